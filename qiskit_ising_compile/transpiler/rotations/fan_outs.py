"""A route for rotations on one or two qubits, which is never more than one move from home.

*Home* is the frame that the route starts in. Give each qubit j an axis a_j, its *spine*. A fan-out
from the centre c along an axis b is the move that splits b_c from all other spines. After it the
ions hold b_c, each a_j, and each b_c·σ_j with σ_j ≠ a_j: every coupling at c. While the spines stay
the same, one move leads from any centre to any other, and exchanges their ions.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from .frame import AXES, Pauli, factors, members
from .moves import Move, split_move

_COVER_TRIES = 16


@dataclass(eq=False, slots=True)
class _Run:
    """Consecutive rotations with the same axis on one qubit, which commute there."""

    qubit: int
    position: int
    axis: int
    first_block: int
    """The first that follows all couplings of the earlier runs."""
    singles: list[int] = field(default_factory=list)
    """Those on this qubit alone that are still to be played."""
    num_couplings: int = 0


_Stars = dict[_Run, dict[_Run, list[int]]]
"""For both ends of each coupling in a block, the rotations between them."""


def fan_out_route(
    paulis: dict[int, Pauli], size: int, may_permute: bool, blocks: Sequence[int] | None = None
) -> list[Move | int]:
    """A move for each vertex in a cover of each block, and at most one more for the block.

    ``blocks`` numbers the block of each rotation. Without it, each joins the first that it can.
    """
    runs: list[list[_Run]] = [[] for _ in range(size)]
    stars: dict[int, _Stars] = defaultdict(lambda: defaultdict(lambda: defaultdict(list)))
    latest = [0] * size
    for index, pauli in paulis.items():
        ends = []
        for qubit, axis in factors(pauli):
            if not runs[qubit] or runs[qubit][-1].axis != axis:
                runs[qubit].append(_Run(qubit, len(runs[qubit]), axis, latest[qubit] + 1))
            ends.append(runs[qubit][-1])
        if len(ends) == 1:
            ends[0].singles.append(index)
            continue
        block = blocks[index] if blocks else max(run.first_block for run in ends)
        for run, other in (ends, ends[::-1]):
            stars[block][run][other].append(index)
            run.num_couplings += 1
            latest[run.qubit] = max(latest[run.qubit], block)
    walk = _Walk(runs)
    for block in sorted(stars):
        walk.play_block(stars[block], may_permute)
    walk.go_home()
    return walk.stops


def vertex_cover(neighbours: dict[int, int]) -> list[int]:
    """All but the largest independent set that least degree first finds, from a few starts."""
    everyone, largest = sum(1 << vertex for vertex in neighbours), 0
    for vertex in sorted(neighbours, key=lambda v: neighbours[v].bit_count())[:_COVER_TRIES]:
        chosen, left = 1 << vertex, everyone & ~neighbours[vertex] ^ 1 << vertex
        while left:
            degrees = [((neighbours[v] & left).bit_count(), v) for v in members(left)]
            for degree, other in sorted(degrees):
                chosen, left = chosen | 1 << other, left & ~neighbours[other] ^ 1 << other
                if degree:
                    break
        largest = max(largest, chosen, key=int.bit_count)
        if largest.bit_count() == len(neighbours) - 1:
            break
    return list(members(everyone ^ largest))


class _Walk:
    def __init__(self, runs: list[list[_Run]]) -> None:
        self.stops: list[Move | int] = []
        self._runs, self._done = runs, [0] * len(runs)
        self._centre: _Run | None = None
        self._trip: list[_Run | int] = []
        """The centres and rotations since home. Their moves wait until the spines are settled."""
        self._spines: dict[int, set[int]] = defaultdict(lambda: set(AXES))
        """The axes that each spine may still be."""
        self.go_home()

    def play_block(self, stars: _Stars, may_permute: bool) -> None:
        by_qubit = {run.qubit: run for run in stars}
        graph = {run.qubit: sum(1 << leaf.qubit for leaf in star) for run, star in stars.items()}
        centres = [by_qubit[qubit] for qubit in vertex_cover(graph)]
        # The last centre goes first if it has not turned, and otherwise as late as it can.
        last = self._centre
        centres.sort(key=lambda run: -1 if run is last else bool(last and run.qubit == last.qubit))
        first = centres[0]
        is_stuck = last is not None and first.qubit == last.qubit and first is not last
        if is_stuck or not all(map(self._spines_for, stars)):
            self.go_home()
        for centre in centres:
            if centre is not self._centre:
                if not may_permute:
                    self.go_home()
                self._reach(centre)
                self._centre = centre
                self._trip.append(centre)
            self._play_singles(centre)
            for leaf, indices in stars[centre].items():
                self._reach(leaf)
                self._trip += indices
                del stars[leaf][centre]
                leaf.num_couplings -= len(indices)
                centre.num_couplings -= len(indices)

    def go_home(self) -> None:
        """Write the trip's moves and the last one, then play all that is free on one qubit."""
        if self._centre:
            spines = [min(self._spines[qubit]) << 2 * qubit for qubit in range(len(self._runs))]
            earlier = None
            for stop in self._trip:
                self.stops.append(
                    stop if isinstance(stop, int) else _fan_out(spines, earlier, stop)
                )
                earlier = earlier if isinstance(stop, int) else stop
            self.stops.append(_fan_out(spines, None, self._centre))
        self._centre, self._trip = None, []
        self._spines.clear()
        for qubit, runs in enumerate(self._runs):
            for position in range(self._done[qubit], len(runs)):
                self._done[qubit] = position
                self._play_singles(runs[position])
                if runs[position].num_couplings:
                    break
        self.stops += self._trip  # type: ignore[arg-type]
        self._trip = []

    def _before(self, run: _Run) -> list[_Run]:
        return self._runs[run.qubit][self._done[run.qubit] : run.position]

    def _spines_for(self, run: _Run) -> set[int]:
        """The spines that let a qubit finish its earlier runs, and then couple, away from home."""
        spines = self._spines[run.qubit] - {run.axis}
        for earlier in self._before(run):
            if earlier.singles:
                spines &= {earlier.axis}
        return spines

    def _reach(self, run: _Run) -> None:
        self._spines[run.qubit] = self._spines_for(run)
        for earlier in self._before(run):
            self._play_singles(earlier)
        self._done[run.qubit] = run.position

    def _play_singles(self, run: _Run) -> None:
        self._trip += run.singles
        run.singles = []


def _fan_out(spines: list[int], earlier: _Run | None, centre: _Run) -> Move:
    """To a centre from an earlier one, or between it and home."""
    axes = list(spines)
    axes[centre.qubit] = centre.axis << 2 * centre.qubit
    if earlier:
        axes[centre.qubit] |= earlier.axis << 2 * earlier.qubit
        axes[earlier.qubit] = sum(spines)
    return split_move(axes, 1 << centre.qubit)
