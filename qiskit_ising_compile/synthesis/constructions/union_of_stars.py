"""The construction of Rajakumar et al. (arXiv:2011.08165)."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..model import Budget, Findings, Problem, Pulses
from ..model.pulses import merged
from .edge_basis import edge_pulses


def has_equal_weights(problem: Problem) -> bool:
    weights = problem.matrix[problem.matrix != 0]
    return bool(weights.size and np.ptp(weights) <= 1e-13 * abs(weights[0]))


def union_of_stars(problem: Problem, known: Findings, budget: Budget) -> Iterator[Pulses]:
    """At most 3n − 2 pulses for equal weights, and 3m + 1 for any."""
    matrix = problem.matrix
    if not has_equal_weights(problem):
        # One four-row biclique for each edge, with equal rows merged, is the edge basis.
        yield replace(edge_pulses(matrix), method="union_of_stars")
        return
    remaining = matrix != 0
    degrees = remaining.sum(axis=1)
    rows = []
    while degrees.any():
        centre = degrees.argmax()
        leaves = remaining[centre].copy()
        outside = ~leaves
        outside[centre] = False
        rows += [outside, outside | leaves, np.zeros_like(leaves), leaves]
        remaining[:, centre] = False
        degrees -= leaves
        degrees[centre] = 0
    strengths = np.tile([0.25, -0.25], len(rows) // 2)
    stars = merged(1 - 2 * np.array(rows, np.int8), strengths, "union_of_stars")
    yield stars.scaled(matrix[matrix != 0][0])
