"""Weights on a grid, as a sum of matrices with entries −1, 0 and 1: one for each digit.

Each takes at most 2n pulses by `signed_stars`, so d ternary digits take at most 2nd + 1.
"""

import math
from collections.abc import Iterator

import numpy as np

from ..model import Budget, Findings, Problem, Pulses
from ..model.grid import digits_of
from ..model.problem import every_pair
from ..model.pulses import check_num_signs, combined, constant
from .signed_stars import cover, switched_cover


def digits(problem: Problem, known: Findings, budget: Budget) -> Iterator[Pulses]:
    """A constant, plus integer multiples of the grid's step, digit by digit."""
    by_edges = problem.num_edges + np.count_nonzero(problem.matrix.any(axis=1)) + 1
    # A digit takes four pulses or more, so a fine grid on few edges loses to the edge basis.
    if not (grid := problem.grid) or (grid.top > 2 and 4 * math.log(2 * grid.top, 3) >= by_edges):
        return
    size = problem.num_ions
    levels, pairs = grid.levels(problem.matrix), every_pair(size)

    def shifted(parts: list[Pulses], level: float, method: str) -> Pulses:
        scaled = [part.scaled(grid.step) for part in parts]
        return combined([constant(size, grid.value(level)), *scaled], method)

    if grid.top == 0:
        yield constant(size, grid.lowest)
        return
    if grid.top == 1:
        for part in switched_cover((2 * levels - 1) * pairs, budget):
            yield shifted([part], 0.5, part.method)
    zero = round(-grid.lowest / grid.step)
    origins = {zero} if grid.value(zero) == 0 else set()
    if not origins or 8 * problem.num_edges > size**2:
        origins |= {grid.top // 2, (grid.top + 1) // 2}
    for origin in sorted(origins):
        integers = (levels - origin) * pairs
        for base in (3, 2) if 1 < np.abs(integers).max() < 8 else (3,):
            places = digits_of(integers, base)
            check_num_signs(2 * size * len(places) + 1, size)
            parts = [cover(digit, budget).scaled(base**place) for place, digit in enumerate(places)]
            yield shifted(parts, origin, "digits" if len(parts) > 1 else parts[0].method)
