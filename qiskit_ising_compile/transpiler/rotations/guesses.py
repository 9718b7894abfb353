"""A quick guess at the moves that a route takes over any stretch of pieces.

It only tells which routes to look for. True prices decide which are kept.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from ...synthesis import Floats, Indices
from ..blocks.steps import Coupling, Turn
from .euler import quarters
from .fan_outs import vertex_cover
from .reading import Part, Reading, WideRotation

_FIRST_RATE = 0.5
"""The moves that a search takes for a rotation, until one has been tried."""
_OPTIMISM = 1.5
"""A search of g moves is guessed this many times √g lower, so that close calls are tried."""


class Guesses:
    """A stretch is the pieces from ``start`` up to ``stop``. The arrays are sums up to each cut."""

    def __init__(
        self, parts: Sequence[Part], reading: Reading, pieces: list[range], is_from_zero: bool
    ) -> None:
        size, self._is_from_zero = reading.frame.size, is_from_zero
        self._most_closing = float(size)
        # A rotation on one qubit needs a move only if the stretch couples it before and after.
        inner, between, crossing, cliffords, fan_outs = np.zeros((5, len(pieces) + 1))
        num_rotations = Counter(rotation.part for rotation in reading.rotations)
        waiting, previous, count = [0] * size, [0] * size, 0
        for stop, piece in enumerate(pieces, 1):
            mark = reading.marks[count]
            for index in piece:
                if isinstance(part := parts[index], Turn):
                    waiting[part.ion] += num_rotations[index]
                    continue
                ions, num_turning, num_clifford = _sizes(part)
                inner[stop] += num_turning
                cliffords[stop] += num_clifford
                fan_outs[stop] += num_turning + num_clifford + bool(num_clifford) / 2
                for ion in ions:
                    (inner if previous[ion] == stop else between)[stop] += waiting[ion]
                    crossing[previous[ion]] += waiting[ion]
                    crossing[stop] -= waiting[ion]
                    waiting[ion], previous[ion] = 0, stop
                count += 1
            cliffords[stop] *= reading.marks[count] != mark
        self._inner, self._between, self._crossing, self._cliffords, self._fan_outs = np.cumsum(
            [inner, between, crossing, cliffords, fan_outs], axis=1
        )
        self._counted = np.cumsum(inner + between + 1e-6)
        self._searched = _FIRST_RATE * self._counted
        self.num_centres = float(self._inner[-1])
        """Those of all blocks' covers, with one for each wide rotation."""

    def moves(self, starts: Indices, stop: int) -> Floats:
        rotations, closing = self._rotations_and_closing(starts, stop)
        searched = self._searched[stop] - self._searched[starts]
        search = rotations * searched / (self._counted[stop] - self._counted[starts])
        search += closing - _OPTIMISM * np.sqrt(search)
        fan_outs = self._fan_outs[stop] - self._fan_outs[starts] + 1
        # One move alone is a graph that flips play as well, unless it starts from |0…0⟩.
        least = np.where(self._is_from_zero & (starts == 0), 0.5, 2)
        return np.maximum(np.minimum(search, fan_outs), least)

    def learn(self, start: int, stop: int, moves: float) -> None:
        """Take a search to do as well on any of these pieces as this route did."""
        (rotations,), (closing,) = self._rotations_and_closing(np.array([start]), stop)
        if rotations:
            rate = max(moves - closing, moves / 2) / rotations
            each = np.diff(self._searched, prepend=0)
            each[start + 1 : stop + 1] = rate * np.diff(self._counted[start : stop + 1])
            self._searched = each.cumsum()
        elif moves > closing > 0:
            self._most_closing *= moves / closing

    def _rotations_and_closing(self, starts: Indices, stop: int) -> tuple[Floats, Floats]:
        between = self._between[stop] - self._between[starts] - self._crossing[starts]
        rotations = self._inner[stop] - self._inner[starts] + np.maximum(between, 0)
        left_open = rotations + (self._cliffords[stop] - self._cliffords[starts]) / 2
        share = np.where(self._is_from_zero & (starts == 0), 0.5, 1)
        return rotations, share * np.minimum(left_open, self._most_closing)


def _sizes(part: list[Coupling] | WideRotation) -> tuple[set[int], int, int]:
    """Its ions, the centres that its rotations take, and how many more its Cliffords do."""
    if isinstance(part, WideRotation):
        return set(part.ions), 1, 2 * len(part.ions)
    turning = [coupling for coupling in part if quarters(coupling.angle) is None]
    num_turning = _num_centres(turning)
    num_more = _num_centres(part) - num_turning if len(turning) < len(part) else 0
    return {ion for coupling in part for ion in coupling[:2]}, num_turning, max(num_more, 0)


def _num_centres(couplings: list[Coupling]) -> int:
    neighbours: dict[int, int] = defaultdict(int)
    for first, second, _ in couplings:
        neighbours[first] |= 1 << second
        neighbours[second] |= 1 << first
    is_matching = len(neighbours) == 2 * len(couplings)
    return len(couplings) if is_matching else len(vertex_cover(neighbours))
