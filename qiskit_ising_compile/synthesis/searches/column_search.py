"""Few pulses for small integer weights: fix the strengths, and search for each ion's column.

With strengths of ±¼ and ±½, the coupling of two ions depends only on the rows where their columns
differ. So each placed ion gives one linear equation for the column of the next.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import cycle

import numpy as np

from ..constructions.signed_stars import add_stars
from ..model import Budget, Findings, Problem, Pulses
from ..model.grid import Grid, is_whole
from ..model.problem import every_pair
from ..model.pulses import Integers, combined, constant, merged, rows_from_bits

_METHOD = "column search"
_MOST_ROWS = {2: 26, 3: 30}
# A core of k rows holds about k ions, and is the quicker to search the fewer rows it has.
_CORE_ROWS = {2: (16, 18, 20), 3: (18, 20, 22, 20, 22)}
_CORE_ROUNDS = {2: 4, 3: 30}
_ROUNDS = {2: 12, 3: 200}
_WORK_PER_ROUND = 2_000_000
_EIGHTHS_ROWS = 32
_EIGHTHS_IONS = 24
_EIGHTHS_ROUNDS = {2: 1, 3: 10}
_EIGHTHS_WORK = 20_000_000


def column_search(problem: Problem, known: Findings, budget: Budget) -> Iterator[Pulses]:
    """Ever shorter sequences, until one length fails or the bound is reached."""
    from ..numerics.lift_and_refill import place_columns

    size, most_rows, grid = problem.num_ions, _MOST_ROWS[budget.effort], problem.grid
    assert grid
    if not (splits := list(_splits(problem, grid))):
        return
    if grid.top == 1 and size > 16:
        # The whole may be out of reach. Then each ion that is left over takes a star.
        for num_rows in _CORE_ROWS[budget.effort]:
            yield from _core_and_stars(problem, grid, num_rows, budget)
    rounds = budget.steps(_ROUNDS[budget.effort], "Column search")
    length = min(known.fewest_pulses - 1, most_rows, math.ceil((1.2 + 0.2 * grid.top) * size))
    while length >= known.bounds.pulses and size <= most_rows:
        tries = []
        for origin, total in splits:
            shift = constant(size, grid.value(origin))
            if (quarters := _quarters(length - len(shift), total)) is not None:
                wanted = np.rint(4 * (grid.levels(problem.matrix) - origin)).astype(np.int64)
                tries.append((shift, quarters, (total - wanted) // 2, np.full(size, -1)))
        # Few rows have few columns, so a short search exhausts them.
        work = min(_WORK_PER_ROUND, 200 * 2**length)
        for (shift, quarters, distances, columns), _ in zip(cycle(tries), rounds):
            place_columns(distances, quarters, columns, False, work, budget.stream())
            if columns.min() >= 0:
                rows = rows_from_bits(columns, len(quarters)).T
                found = combined([shift, Pulses(rows, quarters * grid.step / 4, _METHOD)], _METHOD)
                break
        else:
            return
        yield found
        length = len(found) - 1


def _splits(problem: Problem, grid: Grid) -> Iterator[tuple[float, int]]:
    """Ways to split the matrix: the level of a constant, and the rest's Σw in quarters of a step.

    The constants worth trying are none at all, which saves a pulse, and the middle of the grid.
    """
    zero = -grid.lowest / grid.step
    origins = [zero] if -1 <= zero <= grid.top + 1 and is_whole(4 * zero) else []
    mean = grid.levels(problem.matrix)[every_pair(problem.num_ions)].mean()
    if not origins or abs(mean - zero) > 0.6:
        origins.append(round(2 * mean) / 2)
    for origin in origins:
        # Σw is the coupling of two equal columns. It works best on a level next to the mean.
        levels = [math.ceil(mean), math.ceil(mean) - 1]
        if problem.total is not None:
            level = (problem.total - grid.lowest) / grid.step
            levels = [round(level)] if is_whole(level) else []
        yield from ((origin, round(4 * (level - origin))) for level in levels)


def _quarters(num_rows: int, total: int) -> Integers | None:
    """Strengths of ±1 that sum to ``total``, with a single 2 where parity demands it."""
    doubles = [2] * ((num_rows - total) % 2)
    singles, rest = num_rows - len(doubles), total - sum(doubles)
    if abs(rest) > singles:
        return None
    return np.array(doubles + [1] * ((singles + rest) // 2) + [-1] * ((singles - rest) // 2))


def _core_and_stars(problem: Problem, grid: Grid, num_rows: int, budget: Budget) -> list[Pulses]:
    """Place what fits, beside one more column at ½ from all of them, which the rest share."""
    from ..numerics.lift_and_refill import place_columns

    size = problem.num_ions
    levels = grid.levels(problem.matrix) * every_pair(size)
    total = 4 if problem.total is None or problem.total > grid.value(0.5) else 0
    quarters = _quarters(num_rows, total)
    assert quarters is not None
    distances = (total - np.pad(4 * levels, (1, 0), constant_values=2)) // 2
    columns = np.full(size + 1, -1)
    for _ in budget.steps(_CORE_ROUNDS[budget.effort], "Column search, in part"):
        place_columns(distances, quarters, columns, True, _WORK_PER_ROUND, budget.stream())
    if columns[0] < 0:
        return []
    centres = columns[1:] < 0
    rows = rows_from_bits(np.where(centres, columns[0], columns[1:]), num_rows).T
    built = add_stars(levels.astype(float), Pulses(rows, quarters / 4, _METHOD), centres, _METHOD)
    return [combined([constant(size, grid.lowest), built.scaled(grid.step)], _METHOD)]


def eighths(problem: Problem, found: list[Pulses], budget: Budget) -> Iterator[Pulses]:
    """The middle of the trade-off curve: strengths of ±⅛ take more rows, but under twice as many.

    It yields the shortest such sequence that is weaker than all those ``found`` that are as short.
    """
    size, grid = problem.num_ions, problem.grid
    assert grid
    if not (problem.signed and size <= _EIGHTHS_IONS and is_whole(8 * grid.lowest / grid.step)):
        return
    from ..numerics.lift_and_refill import place_columns

    unit = grid.step / 8
    wanted = np.rint(problem.matrix / unit).astype(np.int64)
    # Σw, the coupling of two equal columns, must match the others modulo 4. It is best near them.
    level = np.floor((problem.targets.mean() - grid.lowest) / grid.step)
    totals = [round(grid.value(level + offset) / unit) for offset in (0, 0.5, 1)]
    for length in range(size + 2, _EIGHTHS_ROWS + 1):
        weakest = min((p.total_strength for p in found if len(p) <= length), default=np.inf)
        if (length - totals[0]) % 2 or weakest <= length * unit * (1 + 1e-9):
            continue
        attempts = [(total, np.full(size, -1)) for total in totals if abs(total) <= length]
        for turn in budget.steps(_EIGHTHS_ROUNDS[budget.effort] * len(attempts), "Eighths"):
            total, columns = attempts[turn % len(attempts)]
            ways = np.where(np.arange(length) < (length + total) // 2, 1, -1)
            work = min(_EIGHTHS_WORK, 200 * 2**length)
            place_columns((total - wanted) // 2, ways, columns, False, work, budget.stream())
            if columns.min() >= 0:
                yield merged(rows_from_bits(columns, length).T, ways * unit, _METHOD)
                return
