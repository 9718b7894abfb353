"""The routes that are worth pricing for one stretch."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .beam import Beam
from .closing import Closing
from .fan_outs import fan_outs
from .fences import Freedom
from .frame import Frame, factors
from .graph_state import disentangle
from .landing import land_rotations
from .moves import Route, count_pulses
from .reading import Reading
from .rotation import Rotation

_WIDEST = (1, 4, 12, 48)
"""The beam, by level of effort."""
_FULL_WIDTH_WORK = 150
"""The Paulis to land, on up to 16 ions, past which the beam narrows to keep the time linear."""


class Effort(NamedTuple):
    level: int
    seed: int
    num_stretches: int
    """They share it."""
    one_pulse: bool


def find_routes(
    rotations: Sequence[Rotation], size: int, freedom: Freedom, effort: Effort
) -> list[Route]:
    """Fan-outs, a search forwards, and from |0…0⟩ a search backwards.

    Nothing but the arguments decides the result, so it can be cached.
    """
    routes: list[Route] = []
    reading = Reading(rotations, size)
    count, may_permute = len(reading.rotations), freedom.may_permute
    work = effort.num_stretches * (count + 2 * size) * max(size / 16, 1)
    width = int(np.clip(_WIDEST[effort.level] * _FULL_WIDTH_WORK / work, 1, _WIDEST[effort.level]))
    beam = Beam(width, np.random.default_rng(effort.seed), effort.one_pulse)

    def needs_no_search() -> bool:
        """A search seldom lands four rotations a move."""
        return bool(routes) and count_pulses(routes[-1].stops) <= count / 2

    # The couplings as they were written, unless most of them are ladders of CX gates.
    if reading.num_pushed <= count + size**2 and all(len(r.ions) <= 2 for r in rotations):
        written = Reading(rotations, size, keep_couplings=True) if reading.num_pushed else reading
        routes.append(Route(written, fan_outs(written.paulis(), size, may_permute)))
        if not reading.num_pushed and needs_no_search():
            return routes
    paulis, closing = reading.paulis(), Closing(reading.frame, may_permute, beam)
    # Couplings may also have stood between Cliffords, such as swaps or a pair of CZ gates.
    are_couplings = paulis and all(len([*factors(pauli)]) <= 2 for pauli in paulis.values())
    if reading.num_pushed and are_couplings and (best := closing.best([Frame(size)])):
        routes.append(Route(reading, [*fan_outs(paulis, size, may_permute), *best[1]]))
        if needs_no_search():
            return routes
    # Backwards is mostly better. Forwards ends a lone rotation in one more move, for certain.
    if not freedom.is_from_zero or count == 1 or (width > 1 and count):
        ends = land_rotations(paulis, Frame(size), beam)
        if best := closing.best([frame for _, frame in ends]):
            routes.append(Route(reading, [*ends[best[0]][0], *best[1]]))
    if freedom.is_from_zero:
        routes.append(_backwards(reading, beam))
    return routes


def _backwards(reading: Reading, beam: Beam) -> Route:
    """From the last frame to the first rotation. The Clifford that is left then acts on |0…0⟩."""
    paulis, found = dict(reversed(reading.paulis().items())), []
    for stops, frame in land_rotations(paulis, reading.frame, beam):
        move = disentangle(frame, beam.one_pulse)
        found.append(Route(reading, [move] * bool(move.pulses) + stops[::-1], frame))
    # All hold the same rotations, so the fewest stops are the fewest moves.
    return min(found, key=lambda r: len(r.stops) if beam.one_pulse else count_pulses(r.stops))
