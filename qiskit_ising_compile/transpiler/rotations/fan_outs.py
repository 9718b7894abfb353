"""A route for rotations on one or two qubits: 2τ + 2 pulses for a block with a vertex cover of τ.

Put a *centre* c alone on one side of a split with Z, and give all other ions X. That is a CX from
c to every ion, a *fan-out*, after which ion j holds Z_c Z_j: every coupling at c has landed. The
same move from the ion of another centre d leaves Z_d Z_j on every ion j, and Z_c Z_d on the ion of
c. That is the fan-out from d, with the ions of c and d exchanged. So a cover takes τ moves, and one
more to go *home*, to the frame where each ion holds its own qubit. The blocks of a QFT are stars,
which follow one another without going home: 2n pulses.

Any axes will do for Z and X. The one in the place of X is the qubit's *resting axis*. Its ion holds
that throughout, so rotations about it need no trip home. Each is chosen only on going home.
"""

from collections import defaultdict
from dataclasses import dataclass, field

from .frame import AXES, Pauli, factors, members
from .moves import Move, split_move


@dataclass(eq=False, slots=True)
class _Group:
    """Consecutive rotations with the same axis on one qubit, which commute there."""

    qubit: int
    position: int
    axis: int
    first_block: int
    """The first that follows all couplings of the qubit's earlier groups."""
    singles: list[int] = field(default_factory=list)
    """The rotations on this qubit alone that are still to be played."""
    num_couplings: int = 0


_Stars = dict[_Group, dict[_Group, list[int]]]
"""For both ends of each coupling in a block, the rotations between them."""


def fan_outs(paulis: dict[int, Pauli], size: int, may_permute: bool) -> list[Move | int]:
    """The stops of a route that ends at home. Each coupling joins the first block that it can."""
    groups: list[list[_Group]] = [[] for _ in range(size)]
    blocks: dict[int, _Stars] = defaultdict(lambda: defaultdict(lambda: defaultdict(list)))
    latest = [0] * size
    for key, pauli in paulis.items():
        ends = []
        for qubit, axis in factors(pauli):
            if not groups[qubit] or groups[qubit][-1].axis != axis:
                groups[qubit].append(_Group(qubit, len(groups[qubit]), axis, latest[qubit] + 1))
            ends.append(groups[qubit][-1])
        if len(ends) == 1:
            ends[0].singles.append(key)
            continue
        block = max(ends[0].first_block, ends[1].first_block)
        for group, other in (ends, ends[::-1]):
            blocks[block][group][other].append(key)
            group.num_couplings += 1
            latest[group.qubit] = max(latest[group.qubit], block)
    walk = _Walk(groups)
    for block in sorted(blocks):
        walk.play_block(blocks[block], may_permute)
    walk.go_home()
    return walk.stops


def vertex_cover(neighbours: dict[int, int]) -> list[int]:
    """The neighbours of a vertex of least degree, and so on in what is left. They are bit masks."""
    left, cover = sum(1 << vertex for vertex in neighbours), 0
    while rows := [row for vertex in members(left) if (row := neighbours[vertex] & left)]:
        cover |= min(rows, key=int.bit_count)
        left &= ~cover
    return list(members(cover))


class _Walk:
    def __init__(self, groups: list[list[_Group]]) -> None:
        self.stops: list[Move | int] = []
        self._groups, self._done = groups, [0] * len(groups)
        self._centre: _Group | None = None
        self._trip: list[_Group | int] = []
        """The centres and rotations since home."""
        self._resting: dict[int, set[int]] = defaultdict(lambda: set(AXES))
        """The resting axes that each qubit may still take."""
        self.go_home()

    def play_block(self, stars: _Stars, may_permute: bool) -> None:
        by_qubit, last = {group.qubit: group for group in stars}, self._centre
        graph = {one.qubit: sum(1 << leaf.qubit for leaf in star) for one, star in stars.items()}
        centres = [by_qubit[qubit] for qubit in vertex_cover(graph)]
        # No move leads from a qubit to itself, so the last centre's qubit goes as late as it can.
        centres.sort(key=lambda each: bool(last and each.qubit == last.qubit and each is not last))
        is_stuck = last and centres[0].qubit == last.qubit and centres[0] is not last
        if is_stuck or not all(map(self._resting_for, stars)):
            self.go_home()
        for centre in centres:
            if centre is not self._centre:
                if not may_permute:
                    self.go_home()
                self._reach(centre)
                self._centre = centre
                self._trip.append(centre)
            self._play_singles(centre)
            for leaf, keys in stars[centre].items():
                self._reach(leaf)
                self._trip += keys
                del stars[leaf][centre]
                leaf.num_couplings -= len(keys)
                centre.num_couplings -= len(keys)

    def go_home(self) -> None:
        """Write the trip's moves and the last one, then play all that is free on one qubit."""
        if self._centre:
            resting = [min(self._resting[qubit]) << 2 * qubit for qubit in range(len(self._groups))]
            earlier = None
            for stop in self._trip:
                self.stops.append(stop if isinstance(stop, int) else _move(resting, earlier, stop))
                earlier = earlier if isinstance(stop, int) else stop
            self.stops.append(_move(resting, None, self._centre))
        self._centre, self._trip = None, []
        self._resting.clear()
        for qubit, groups in enumerate(self._groups):
            for position in range(self._done[qubit], len(groups)):
                self._done[qubit] = position
                self.stops += groups[position].singles
                groups[position].singles = []
                if groups[position].num_couplings:
                    break

    def _before(self, group: _Group) -> list[_Group]:
        return self._groups[group.qubit][self._done[group.qubit] : group.position]

    def _resting_for(self, group: _Group) -> set[int]:
        """The axes that let a qubit finish its earlier groups, and then couple, away from home."""
        needed = ({earlier.axis} for earlier in self._before(group) if earlier.singles)
        return (self._resting[group.qubit] - {group.axis}).intersection(*needed)

    def _reach(self, group: _Group) -> None:
        self._resting[group.qubit].discard(group.axis)
        if self._done[group.qubit] < group.position:
            self._resting[group.qubit] = self._resting_for(group)
            for earlier in self._before(group):
                self._play_singles(earlier)
            self._done[group.qubit] = group.position

    def _play_singles(self, group: _Group) -> None:
        self._trip += group.singles
        group.singles = []


def _move(resting: list[int], earlier: _Group | None, centre: _Group) -> Move:
    """To a centre from an earlier one, or between it and home."""
    axes = list(resting)
    axes[centre.qubit] = centre.axis << 2 * centre.qubit
    if earlier:
        axes[centre.qubit] |= earlier.axis << 2 * earlier.qubit
        axes[earlier.qubit] = sum(resting)
    return split_move(axes, 1 << centre.qubit)
