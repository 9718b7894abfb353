"""Least strength as a linear program over all 2^(n−1) rows, by column generation.

It is solved on a pool of rows, and its duals say which rows to add. The LP calls them columns.
A row's direction is the sign of its strength.
"""

import math
from collections.abc import Iterator

import numpy as np

from ...basics import Floats
from ..model import Budget, Findings, Problem, Pulses
from ..model.findings import dual_bound
from ..model.pulses import Signs, best_rows, distinct_rows, weakest

_METHOD = "column generation"
_MOST_ROUNDS = 200
_LOOSE, _TIGHT = 0.05, 1e-10
_MOST_WORK = (5e9, 5e9, 1e10, 2e11)
"""Multiplications for thinning, by effort. Where nothing else will do, the last applies."""


def column_generation(problem: Problem, known: Findings, budget: Budget) -> Iterator[Pulses]:
    """Improve on the weakest sequence, and raise the bound by what the duals prove."""
    from ..numerics.exact_strengths import exact_vertex
    from ..numerics.interior_point import least_sum

    if not (starts := known.starts(problem)):
        return
    start, bounds = weakest(starts), known.bounds
    rows, directions = start.signs, np.sign(start.strengths)
    solved, gap = None, _LOOSE
    for _ in budget.steps(_MOST_ROUNDS):
        amounts, duals = least_sum(problem.columns(rows) * directions, problem.targets, gap, budget)
        if not budget.seconds_left:
            break
        used = amounts > 1e-11
        solved = Pulses(rows[used], (amounts * directions)[used], _METHOD)
        new_rows, new_directions, peak = _rows_to_add(problem, duals)
        if problem.total is None:
            bounds.strength = max(bounds.strength, dual_bound(problem, duals, peak))
        if peak < 1 + 1e-8 and gap == _TIGHT:
            break
        # Near a degenerate optimum even unused rows hold the duals in place: dropping them cycles.
        if peak > 1.1:
            kept = np.argsort(-amounts, kind="stable")[: 4 * len(duals)]
            rows, directions = rows[kept], directions[kept]
        gap = min(gap, (peak - 1) / 5) if peak > 1 + 5e-4 and gap > _TIGHT else _TIGHT
        rows, directions = np.vstack([rows, new_rows]), np.append(directions, new_directions)
        # The direction joins the row as one more sign, in a way that survives negating it.
        kept = distinct_rows(np.column_stack([rows, rows[:, 0] * directions]))[0]
        rows, directions = rows[kept], directions[kept]
    if solved and (exact := exact_vertex(problem, solved)):
        yield exact


def _rows_to_add(problem: Problem, duals: Floats) -> tuple[Signs, Floats, float]:
    """Rows worth about the 1 that they cost or more, their directions, and the best worth."""
    form = np.zeros_like(problem.matrix)  # Y such that pᵀYp is what the duals pay for row p.
    form[problem.pairs] = duals / 2
    form = form + form.T
    found = [best_rows(way * form, 2 * len(duals))[0] for way in problem.directions]
    rows, ways = np.vstack(found), np.repeat(problem.directions, len(found[0])).astype(float)
    worth = ways * ((rows @ form) * rows).sum(axis=1)
    best = np.argsort(-worth, kind="stable")[: min(2 * len(duals), np.count_nonzero(worth > 0.98))]
    return rows[best], ways[best], float(worth.max())


def thinning(problem: Problem, known: Findings, budget: Budget) -> Iterator[Pulses]:
    """Cut a weak sequence down to a pulse for each coupling, at no more strength."""
    count, cost = len(problem.targets), known.cost
    fitting = min((p.total_strength for p in known.sequences if len(p) <= count), default=math.inf)
    # It seldom takes off more than a tenth of the strength.
    long = [p for p in known.sequences if len(p) > count and 0.9 * p.total_strength < fitting]
    if not long:
        return
    # Least strength promises at most a pulse for each coupling. Other costs just pay for more.
    is_promised = not (cost.pulse or cost.flip) and weakest(long).total_strength < fitting / 2
    is_needed = is_promised or fitting == math.inf
    may_win = cost.strength or (budget.effort > 1 and known.can_be_beaten_by(count - 1, 0, count))
    most_work = _MOST_WORK[-1 if is_needed else budget.effort]
    affordable = [p for p in long if len(p) * count * max(count, len(p) - count) <= most_work]
    if affordable and (is_needed or (may_win and budget.seconds_left)):
        from ..numerics.exact_strengths import exact_vertex

        if exact := exact_vertex(problem, weakest(affordable)):
            yield exact
