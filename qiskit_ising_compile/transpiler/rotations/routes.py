"""The routes that are worth pricing for one stretch of a circuit."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .closing import Closing
from .fan_outs import fan_out_route
from .frame import Frame, Pauli, X, weight
from .graph_state import disentangle
from .moves import Route
from .reading import Part, Reading, WideRotation, read
from .search import land_rotations
from .splits import Beam, weights

_WIDEST = (1, 4, 12, 48)
"""The beam, by level of effort."""
_FULL_WIDTH_WORK = 150
"""The Paulis to land, on up to 16 ions, past which the beam narrows to keep the time down."""


class Freedom(NamedTuple):
    """How a route may differ from the stretch that it plays."""

    may_permute: bool = False
    """Qubits may end on one another's ions."""
    is_from_zero: bool = False
    """It only has to be right on |0…0⟩."""
    is_measured: bool = False
    """All that follows is to measure every qubit."""


class Effort(NamedTuple):
    level: int
    seed: int
    num_segments: int
    """They share it."""
    turn: float
    """As in `Beam`."""

    def beam(self, num_rotations: int, size: int) -> Beam:
        """A long or wide circuit gets a narrower one, down to a greedy search."""
        work = self.num_segments * (num_rotations + 2 * size) * max(size / 16, 1)
        widest = _WIDEST[self.level]
        width = int(np.clip(widest * _FULL_WIDTH_WORK / work, 1, widest))
        return Beam(width, self.turn, np.random.default_rng(self.seed))


def routes(
    parts: Sequence[Part], reading: Reading, freedom: Freedom, beam: Beam
) -> Iterator[tuple[Reading, Route]]:
    """Fan-outs, a search forwards, and from |0…0⟩ a search backwards."""
    size, num_rotations = reading.frame.size, len(reading.rotations)
    has_pushed = len(set(reading.marks)) > 1
    # Each block takes a move of fan-outs, where the search takes at most one a rotation.
    if len(reading.marks) <= num_rotations + 2 * size and WideRotation not in map(type, parts):
        written = read(parts, size, keep_couplings=True) if has_pushed else reading
        blocks = [rotation.part for rotation in written.rotations]
        route = Route(fan_out_route(_paulis(written), size, freedom.may_permute, blocks))
        yield written, route
        if not has_pushed and needs_no_search(route, reading):
            return
    early, late, is_measured = _early_and_late(reading, freedom)
    closing = Closing(reading.frame, freedom.may_permute, is_measured, beam)
    # Couplings may have stood between Cliffords, such as swaps or a pair of CZ gates.
    is_narrow = has_pushed and early and all(weight(pauli) <= 2 for pauli in early.values())
    if is_narrow and (best := closing.best([Frame(size)])):
        route = Route([*fan_out_route(early, size, freedom.may_permute), *best[1], *late])
        yield reading, route
        if needs_no_search(route, reading):
            return
    # Backwards is mostly better. Forwards ends a lone rotation in one more move, for certain.
    may_gain = len(early) == 1 or (beam.width > 1 and (early or is_measured))
    if may_gain or not freedom.is_from_zero:
        ends = land_rotations(early, Frame(size), closing.paulis, beam)
        if best := closing.best([frame for _, frame in ends]):
            yield reading, Route([*ends[best[0]][0], *best[1], *late])
    if freedom.is_from_zero:
        yield reading, _backwards(reading, beam)


def needs_no_search(route: Route, reading: Reading) -> bool:
    """A search seldom lands four rotations a move."""
    return route.num_pulses <= len(reading.rotations) / 2


def _paulis(reading: Reading) -> dict[int, Pauli]:
    return {index: rotation.pauli[0] for index, rotation in enumerate(reading.rotations)}


def _early_and_late(reading: Reading, freedom: Freedom) -> tuple[dict[int, Pauli], list[int], bool]:
    """The last rotations on single qubits are *late*: they wait for the last frame, which holds
    them anyway. Also whether a measurement of Z is still all that follows that frame."""
    paulis = _paulis(reading)
    table = reading.frame.view(list(paulis.values()))
    is_wide = weights(table)[:, None] > 1
    has_later = np.logical_or.accumulate((is_wide & (table != 0))[::-1])[::-1]
    is_early = (has_later & (table != 0)).any(axis=1)
    early = {index: paulis[index] for index in np.flatnonzero(is_early).tolist()}
    late = np.flatnonzero(~is_early).tolist()
    return early, late, freedom.is_measured and not (table[late] & X).any()


def _backwards(reading: Reading, beam: Beam) -> Route:
    """From the last frame to the first rotation. The Clifford that is left then acts on |0…0⟩."""
    paulis, found = dict(reversed(_paulis(reading).items())), []
    for stops, frame in land_rotations(paulis, reading.frame, [], beam):
        move = disentangle(frame)
        found.append(Route([move] * bool(move.pulses) + stops[::-1], frame))
    return min(found, key=lambda route: route.num_pulses)
