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
