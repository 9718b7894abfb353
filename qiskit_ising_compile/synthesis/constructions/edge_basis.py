"""Any real weights, from rows that flip at most two ions.

Edge (u, v) is (none − {u} − {v} + {u, v}) / 4, where each set names the ions that a row flips.
Edges share the first three kinds of row, which leaves at most m + n + 1 pulses.
"""

from collections.abc import Iterator

import numpy as np

from ...basics import Floats, Indices
from ..model import Budget, Findings, Problem, Pulses
from ..model.pulses import check_num_signs, combined, constant, merged

_METHOD = "edge basis"
_PASSES = (1, 4, 4, 16)
_DUST = 1e-14
Square = tuple[tuple[int, float], ...]


def edge_basis(problem: Problem, known: Findings, budget: Budget) -> Iterator[Pulses]:
    # The strengths of edges sum to zero, so one unflipped pulse makes up the total.
    total = problem.total or 0.0
    edges = edge_pulses((problem.matrix - total) * problem.fixed)
    yield combined([constant(problem.num_ions, total), edges], _METHOD) if total else edges


def edge_pulses(matrix: Floats) -> Pulses:
    edges = np.argwhere(matrix)
    edges = edges[edges[:, 0] < edges[:, 1]]
    return pulses_for_edges(edges, matrix[tuple(edges.T)], len(matrix))


def pulses_for_edges(edges: Indices, weights: Floats, num_ions: int) -> Pulses:
    """For m × 2 ions and m weights. It writes no n × n matrix, so that one edge is cheap."""
    ions = np.bincount(edges.ravel()).nonzero()[0]
    on_ions = np.bincount(edges.ravel(), weights.repeat(2))[ions]
    strengths = np.concatenate([[weights.sum()], -on_ions, weights]) / 4
    strengths[np.abs(strengths) < 1e-15 * np.abs(weights).max(initial=0)] = 0
    check_num_signs(len(strengths), num_ions)
    signs = np.ones((len(strengths), num_ions), np.int8)
    signs[1 + np.arange(len(ions)), ions] = -1
    signs[np.arange(1 + len(ions), len(signs))[:, None], edges] = -1
    return merged(signs, strengths, _METHOD)


def dense_basis(problem: Problem, known: Findings, budget: Budget) -> Iterator[Pulses]:
    """At most n(n−1)/2 pulses.

    Rows that flip one ion build the couplings of ion 0, and the edge basis mends the other pairs.
    That leaves Σw free. It is chosen so that the median edge vanishes, for the least strength.
    """
    matrix, size = problem.matrix, problem.num_ions
    if size < 3 or (known.sequences and known.fewest_pulses < size * (size - 1) // 2):
        return
    edges = np.column_stack(np.triu_indices(size - 1, 1)) + 1
    excess = matrix[tuple(edges.T)] - matrix[0, edges].sum(axis=1)
    total = -np.sort(excess)[len(excess) // 2]
    kept = np.abs(excess + total) > 4e-15 * np.abs(matrix).max()
    on_ions = (total - matrix[0, 1:]) / 2
    by_ions = Pulses(1 - 2 * np.eye(size, dtype=np.int8)[1:], on_ions, _METHOD)
    by_edges = pulses_for_edges(edges[kept], excess[kept] + total, size)
    yield combined([constant(size, total - on_ions.sum()), by_ions, by_edges], _METHOD)


def shared_squares(problem: Problem, known: Findings, budget: Budget) -> Iterator[Pulses]:
    """The edge basis, with each edge's rows chosen to fall on those of other edges.

    The square of edge (u, v) on a row is that row with u and v flipped in all four ways. At ±¼ of
    the weight it couples u to v and nothing else, whatever the row. Each pass takes every square
    out in turn, and puts it back where it adds the fewest rows. A row is a bit mask of its flips.
    """
    matrix = problem.matrix
    edges = [(u, v, float(matrix[u, v]) / 4) for u, v in np.argwhere(np.triu(matrix)).tolist()]
    sizes = [abs(edge[2]) for edge in edges]
    edges.sort(key=lambda edge: -sizes.count(abs(edge[2])))
    played: dict[int, float] = {}
    squares: list[Square] = [()] * len(edges)

    def play(square: Square, sign: int) -> None:
        for row, strength in square:
            if abs(total := played.pop(row, 0) + sign * strength) > _DUST:
                played[row] = total

    for index in [*range(len(edges))] * _PASSES[budget.effort]:
        play(squares[index], -1)
        first, second, w = edges[index]
        u, v = 1 << first, 1 << second
        budget.rng.shuffle(bases := sorted({row & ~(u | v) for row in played} or {0}))
        shape, added = ((0, w), (u, -w), (v, -w), (u | v, w)), [0] * len(bases)
        for flips, strength in shape:
            for place, base in enumerate(bases):
                if (there := played.get(base | flips)) is None:
                    added[place] += 1
                elif abs(there + strength) <= _DUST:
                    added[place] -= 1
        base = bases[added.index(min(added))]
        squares[index] = tuple((base | flips, strength) for flips, strength in shape)
        play(squares[index], 1)
    signs = [[1 - 2 * (row >> ion & 1) for ion in range(len(matrix))] for row in played]
    yield merged(signs, list(played.values()), "shared squares")
