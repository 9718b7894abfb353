"""Moves, which are the Cliffords that pulses play, and routes, which are lists of them.

A move is a CZ graph with any axis of each ion in the place of Z. Flips build every such graph in
at most n + 1 pulses, the complete graph in one, and all the edges across a split in two. With
a beam for each ion, any graph is the J of one pulse.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...basics import Floats
from .frame import Frame, Graph, Pauli, members
from .reading import Reading

EIGHTH = math.pi / 8


class Move(NamedTuple):
    """It is its own inverse. Ions are named by what they hold, so it does not matter where."""

    axes: Sequence[Pauli]
    """For each ion, what its axis holds. The masks number the ions in this order."""
    graph: Graph
    pulses: Sequence[tuple[int, int]]
    """For each, the flipped ions as a bit mask, and θ in eighths of π."""


class Route(NamedTuple):
    """How to play the rotations of a reading, and reach its last frame."""

    reading: Reading
    stops: list[Move | int]
    """Moves, and the key of each rotation at a time when one ion holds it."""
    start: Frame | None = None
    """From |0…0⟩, a route may begin in any frame where each ion holds a product of Zs."""


def count_pulses(stops: Sequence[Move | int]) -> int:
    return sum(len(stop.pulses) for stop in stops if isinstance(stop, Move))


def adjacency(graph: Graph, size: int) -> Floats:
    """With rows of zeros for more ions, up to ``size``."""
    matrix = np.zeros((size, size))
    for ion, row in enumerate(graph):
        matrix[ion, [*members(row)]] = 1
    return matrix


def split_move(axes: Sequence[Pauli], side: int) -> Move:
    """CZ between each ion in the mask ``side`` and each ion outside it.

    θ = π/4 unflipped and −π/4 with the side flipped add up across the split, and cancel elsewhere.
    """
    rest = (1 << len(axes)) - 1 ^ side
    graph = [rest if side >> ion & 1 else side for ion in range(len(axes))]
    return Move(axes, graph, [(0, 2), (side, -2)])


def graph_move(axes: Sequence[Pauli], graph: Graph) -> Move:
    return Move(axes, graph, graph_pulses(graph))


def graph_pulses(graph: Graph) -> list[tuple[int, int]]:
    """Pulses that add up to RZZ(π/2) on each edge and nothing elsewhere, modulo π."""
    everyone = (1 << len(graph)) - 1
    complement = [everyone ^ 1 << ion ^ row for ion, row in enumerate(graph)]
    return min(_factored(graph, 0), _factored(complement, 4), key=len)


def _factored(graph: Graph, offset: int) -> list[tuple[int, int]]:
    """The graph, with ``offset`` more on every pair.

    Take out the split between ion 0's neighbours and the rest, which leaves ion 0 with no edge.
    Over GF(2), the matrix M that is left has an even rank 2r ≤ n − 1, so it is Σ b bᵀ for 2r + 1
    vectors b. Play each as flips at θ = π/8. The number s_i of them that flip ion i is even, as M
    has no diagonal. So modulo π, the pair (i, j) gets

        (2r + 1)·π/8 − (s_i + s_j)·π/4 + M_ij·π/2.

    The middle term is a split, between the ions with s_i/2 odd and even. One pulse at −π/4 plays
    it together with the first split, and one unflipped pulse removes the constant. That is 2r + 3
    pulses, and more than n + 1 only if 2r = n − 1. But then the vectors b span all splits, and
    playing some of them at −π/8 saves the split's pulse.
    """
    everyone, side = (1 << len(graph)) - 1, graph[0]
    rows = _lempel(
        [row ^ (everyone ^ side if side >> i & 1 else side) for i, row in enumerate(graph)]
    )
    is_odd = 0
    for row in rows:
        side ^= is_odd & row
        is_odd ^= row
    negated = _combination(rows, side)
    pulses = [(row, -1 if (negated or 0) >> index & 1 else 1) for index, row in enumerate(rows)]
    if negated is None:
        pulses.append((side, -2))
    unflipped = (offset - sum(eighths for _, eighths in pulses) + 3) % 8 - 3
    return [(0, unflipped), *pulses] if unflipped else pulses


def _lempel(matrix: list[int]) -> list[int]:
    """Rank + 1 vectors b over GF(2) with Σ b bᵀ = the matrix, which has no diagonal (Lempel).

    It is Σ (u vᵀ + v uᵀ) over pairs of vectors. With z the sum of u + v over the earlier pairs,
    take z + u and z + v for each pair, and the last z.
    """
    vectors, total = [], 0
    for index in range(len(matrix)):
        if one := matrix[index]:
            other = matrix[one.bit_length() - 1]
            matrix = [
                row ^ (other if one >> i & 1 else 0) ^ (one if other >> i & 1 else 0)
                for i, row in enumerate(matrix)
            ]
            vectors += [total ^ one, total ^ other]
            total ^= one ^ other
    return [*vectors, total] if vectors else []


def _combination(vectors: list[int], wanted: int) -> int | None:
    """The mask of some vectors whose XOR is the wanted one."""
    basis: list[tuple[int, int]] = []
    for index, vector in enumerate([*vectors, wanted]):
        used = 0
        for pivot, pivot_used in basis:
            if vector ^ pivot < vector:
                vector, used = vector ^ pivot, used ^ pivot_used
        basis.append((vector, used | 1 << index))
    return None if vector else used
