"""The mixed-integer and linear programs of Rajakumar et al. (arXiv:2011.08165), on HiGHS."""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from typing import Any

import numpy as np
from highspy import Highs, HighsModelStatus, HighsSolution, HighsStatus

from ...basics import Floats
from ..model import Budget, Findings, Problem, Pulses
from ..model.cost import price
from ..model.findings import dual_bound
from ..model.pulses import Signs, all_rows, distinct_rows
from ..numerics.exact_strengths import solved_exactly

_DEFAULT_SECONDS = 60.0
_MOST_IONS_FOR_ALL_ROWS = 10
_SAMPLED_ROWS = 512


def mip(problem: Problem, known: Findings, budget: Budget) -> Iterator[Pulses]:
    """The cheapest known sequence, and the solver's improvement on it.

    A bound on pulses holds among sequences whose strengths are at most M = Σ|a|, or the largest
    strength of the start if that is more. A sample of the rows proves nothing.
    """
    size, cost, bounds = problem.num_ions, known.cost, known.bounds
    start = min(known.sequences, key=lambda p: price(cost, len(p), p.total_strength))
    yield replace(start, method="mip")
    counts_pulses = bool(cost.pulse or cost.flip)
    complete = not counts_pulses or size <= _MOST_IONS_FOR_ALL_ROWS
    rows = all_rows(size) if complete else budget.random_rows(_SAMPLED_ROWS, size)
    rows = np.vstack([start.signs, rows])
    rows = rows[distinct_rows(rows)[0]]
    initial = np.pad(start.strengths, (0, len(rows) - len(start)))

    solver = Highs()
    seconds = _DEFAULT_SECONDS if budget.time_limit is None else budget.seconds_left
    options: dict[str, Any] = {"output_flag": False, "threads": 1, "random_seed": budget.seed()}
    options |= {"mip_rel_gap": 0.0, "time_limit": seconds}
    # Presolve finds nothing in the LP's dense matrix, and does not heed the time limit.
    options["presolve"] = "on" if counts_pulses else "off"
    for name, value in options.items():
        _check(solver.setOptionValue(name, value), f"set its option {name}")
    _model(solver, problem, known, rows, initial)
    _check(_run(solver, seconds, budget), "solve the model")

    status, solution = solver.getModelStatus(), solver.getSolution()
    least = solver.getInfo().mip_dual_bound
    proves = complete and not np.any(problem.slack)
    is_sound = status in (HighsModelStatus.kOptimal, HighsModelStatus.kTimeLimit)
    if proves and is_sound and counts_pulses and not cost.strength and math.isfinite(least):
        bounds.pulses = max(bounds.pulses, math.ceil(least - 1e-6))
    if proves and not counts_pulses and status == HighsModelStatus.kOptimal:
        values = (duals := np.array(solution.row_dual)) @ problem.columns(rows)
        peak = np.abs(values).max() if problem.signed else values.max()
        bounds.strength = max(bounds.strength, dual_bound(problem, duals, peak))
    if solution.value_valid:
        positive, negative = np.reshape(solution.col_value, (-1, len(rows)))[:2]
        if exact := solved_exactly(problem, Pulses(rows, positive - negative, "mip")):
            yield exact


def _model(solver: Highs, problem: Problem, known: Findings, rows: Signs, initial: Floats) -> None:
    """The variables are each strength's positive and negative part, and a binary b for each row."""
    count, cost = len(rows), known.cost
    # HiGHS's tolerances are absolute, so the larger price has to be 1.
    unit = max(each_pulse := cost.pulse or cost.flip, cost.strength)
    most = math.inf, math.inf if problem.signed else 0
    positive, negative = (solver.addVariables(count, obj=cost.strength / unit, ub=u) for u in most)
    for signs, target in zip(problem.columns(rows), problem.targets, strict=True):
        entries = 2 * count, np.arange(2 * count), np.append(signs, -signs)
        _check(solver.addRow(target, target, *entries), "read the model")
    if each_pulse:
        big_m = max(np.abs(problem.targets).sum(), np.abs(initial).max())
        is_played = solver.addBinaries(count, obj=each_pulse / unit)
        solver.addConstrs(positive + negative <= big_m * is_played)
        solver.addConstr(is_played.sum() >= known.bounds.pulses)
        solution = HighsSolution()
        solution.col_value = [*initial.clip(min=0), *(-initial).clip(min=0), *(initial != 0) * 1.0]
        _check(solver.setSolution(solution), "take its start")


def _run(solver: Highs, seconds: float, budget: Budget) -> HighsStatus:
    """Solve on a thread of our own, so that Ctrl-C and the progress bar stay alive.

    HiGHS's ``startSolve`` would do that too, but allows only one solve at a time in a process.
    """
    solver.HandleUserInterrupt = True
    with ThreadPoolExecutor(1) as thread:
        running = thread.submit(solver.run)
        try:
            for _ in budget.steps(math.ceil(10 * seconds)):
                if wait([running], 0.1).done:
                    break
            return running.result()
        finally:
            solver.cancelSolve()


def _check(status: HighsStatus, task: str) -> None:
    if status == HighsStatus.kError:
        raise RuntimeError(f"HiGHS failed to {task}. Use method='auto'.")
