"""The places where a circuit may change between flips and rotations.

A *piece* is one block, or the blocks from a Clifford to the one that undoes it, as in the CX ladder
of a Pauli rotation. A cut inside of those would leave a Clifford to close on both sides.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from ..blocks.steps import Turn
from .reading import Part, Reading


def cut_pieces(parts: Sequence[Part], reading: Reading) -> list[range]:
    """The parts of each, with the single-qubit gates before it. The last has those after it too."""
    ends = [0, *(index + 1 for index, part in enumerate(parts) if not isinstance(part, Turn))]
    ends[-1] = len(parts)
    following: dict[int, int] = {}
    seen: dict[int, int] = {}
    for count, mark in reversed(list(enumerate(reading.marks))):
        following[count], seen[mark] = seen.get(mark, count + 1), count
    cuts = [0]
    while cuts[-1] < len(ends) - 1:
        cuts.append(following[cuts[-1]])
    return [range(ends[start], ends[stop]) for start, stop in pairwise(cuts)]
