"""Moves, which are the Cliffords that pulses play, and routes, which are lists of them.

A move is a CZ graph with any axis of each ion in the place of Z. Flips build every such graph in
at most n + 1 pulses, the complete graph in one, and all the edges across a split in two.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from .frame import Frame, Graph, Pauli

Pulse = tuple[int, int]
"""The flipped ions as a bit mask, and θ in units of π/8."""


class Move(NamedTuple):
    """It is its own inverse. Ions are named by what they hold, so it does not matter where."""

    axes: Sequence[Pauli]
    """For each ion, what its axis holds. The masks number the ions in this order."""
    graph: Graph
    pulses: Sequence[Pulse]


class Route(NamedTuple):
    """How to play a list of rotations and reach the frame that follows them."""

    stops: list[Move | int]
    """Moves, and the index of each rotation at a time when one ion holds it."""
    start: Frame | None = None
    """From |0…0⟩, a route may begin in any frame where each ion holds a product of Zs."""

    @property
    def num_pulses(self) -> int:
        return sum(len(stop.pulses) for stop in self.stops if isinstance(stop, Move))


def split_move(axes: Sequence[Pauli], side: int) -> Move:
    """CZ between each ion in the mask ``side`` and each ion outside it."""
    rest = (1 << len(axes)) - 1 ^ side
    graph = [rest if side >> ion & 1 else side for ion in range(len(axes))]
    return Move(axes, graph, [(0, 2), (side, -2)])


def graph_move(axes: Sequence[Pauli], graph: Graph) -> Move:
    return Move(axes, graph, graph_pulses(graph))


def graph_pulses(graph: Graph) -> list[Pulse]:
    """Pulses that add up to RZZ(π/2) on each edge and nothing elsewhere, modulo π."""
    everyone = (1 << len(graph)) - 1
    complement = [everyone ^ 1 << ion ^ row for ion, row in enumerate(graph)]
    return min(_factored(graph, 0), _factored(complement, 4), key=len)


def _factored(graph: Graph, offset: int) -> list[Pulse]:
    """The graph, with ``offset`` more on every pair. docs/rotations.md has the proof."""
    everyone, side = (1 << len(graph)) - 1, graph[0]
    rows = _lempel(
        [row ^ (everyone ^ side if side >> i & 1 else side) for i, row in enumerate(graph)]
    )
    is_odd = 0
    for row in rows:  # Each ion is flipped an even number of times. Half of that joins the split.
        side ^= is_odd & row
        is_odd ^= row
    negated = _combination(rows, side)
    pulses = [(row, -1 if (negated or 0) >> index & 1 else 1) for index, row in enumerate(rows)]
    if negated is None:
        pulses.append((side, -2))
    unflipped = (offset - sum(eighths for _, eighths in pulses) + 3) % 8 - 3
    return [(0, unflipped), *pulses] if unflipped else pulses


def _lempel(matrix: list[int]) -> list[int]:
    """Rank + 1 vectors b over GF(2) with Σ b bᵀ = the matrix, which has no diagonal."""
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
