"""Pursuit: play the row that best matches what is left of the matrix, again and again.

What is left is the residual. Each row removes about 2/n of its square, so O(n) rows gain
each digit. About 23n count as exact, which from 45 ions up is fewer than one for each pair.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...basics import Floats
from ..constructions.digits import digits
from ..constructions.edge_basis import edge_pulses
from ..model import Budget, Findings, Problem, Pulses
from ..model.pulses import Signs, build_couplings, combined, constant, merged

_METHOD = "pursuit"
_STARTS = (1, 1, 2, 6)
_BOLD = 0.7
"""The caution that takes the fewest rows."""
_THINNED = {2: (40, 3.0), 3: (56, 8.0)}
"""By effort: on so few ions that thinning takes the extra rows back, a higher caution."""
_MOST_STAGES, _MOST_BATCHES, _MOST_ROWS_PER_ION = 24, 2000, 16
_LITTLE, _SETTLED = 0.06, 0.02


def pursuit(
    problem: Problem, known: Findings, budget: Budget, start: Pulses | None = None
) -> Iterator[Pulses]:
    """A short sequence for any problem: each row at its best strength."""
    size, played = problem.num_ions, start or constant(problem.num_ions, 0)
    left = (problem.matrix - played.couplings()) * problem.fixed
    allowed = problem.slack + problem.precision * np.abs(problem.matrix).max()
    for _ in budget.steps(_MOST_BATCHES):
        rows: list[Signs] = []
        strengths: list[float] = []
        matches = dict.fromkeys(problem.directions, math.inf)
        while len(rows) < size // 2 + 2 and (np.abs(left) > allowed).any():
            way = max(matches, key=matches.__getitem__)
            row, matches[way] = _best_row(problem, way * left, budget)
            rows.append(row)
            strengths.append(way * max(matches[way], 0))
            left -= np.outer(strengths[-1] * row, row) * problem.fixed
        played = merged(
            np.vstack([played.signs, *rows]), np.append(played.strengths, strengths), _METHOD
        )
        if (np.abs(left) <= allowed).all():
            yield played
            return
        _refit(problem, played.signs, played.strengths, left)


def cautious_pursuit(problem: Problem, known: Findings, budget: Budget) -> Iterator[Pulses]:
    """Longer and weaker sequences: no row gets over 1/caution of its best strength."""
    most_ions, caution = _THINNED[budget.effort]
    is_thinned = problem.num_ions <= most_ions and not (known.cost.pulse and problem.least_slack)
    if not (is_thinned and known.can_be_beaten_by(len(problem.targets), 0)):
        # Positive strengths take more rows to finish, which leaves fewer to spend on caution.
        caution = 1.5 if problem.signed else 0.9
    yield from _in_stages(problem, known, caution, budget)
    # A bold pursuit is shorter and stronger, so it pays only where pulses are dear.
    hope = 3 * problem.num_ions, 1.1 * min((p.total_strength for p in known.sequences), default=0)
    if known.cost.pulse and problem.signed and problem.grid and known.can_be_beaten_by(*hope):
        yield from _in_stages(problem, known, _BOLD, budget)


def _in_stages(
    problem: Problem, known: Findings, caution: float, budget: Budget
) -> Iterator[Pulses]:
    """Each stage plays all its rows at one strength, half that of the stage before.

    So an integer matrix leaves a residual on a finer grid, and `digits` finishes any stage exactly.
    """
    left, whole = problem.matrix.copy(), np.linalg.norm(problem.matrix)
    step = problem.grid.step if problem.signed and problem.grid else None
    rows: list[Signs] = []
    strengths: list[float] = []
    strength = (step or 1) * 2.0 ** math.floor(math.log2(np.abs(left).max() / (step or 1)) + 1)
    most_rows, played = caution * _MOST_ROWS_PER_ION * len(left), None
    for _ in budget.steps(_MOST_STAGES):
        strength, before, failures = strength / 2, len(rows), 0
        # Caution costs rows, and gains no strength once little is left.
        if np.linalg.norm(left) < _LITTLE * whole or len(rows) >= most_rows:
            if not step:
                break
            caution, most_rows = _BOLD, math.inf
        while failures < 2 * len(problem.directions) and len(rows) < most_rows:
            way = problem.directions[(len(rows) + failures) % len(problem.directions)]
            row, match = _best_row(problem, way * left, budget)
            failures = failures + 1 if match < caution * strength else 0
            if not failures:
                rows.append(row)
                strengths.append(way * strength)
                left -= np.outer(way * strength * row, row) * problem.fixed
        if len(rows) == before:
            continue
        played = merged(rows, strengths, _METHOD)
        if (np.abs(left) <= problem.slack).all():
            break
        if step and np.linalg.norm(left) < whole / 2:
            rests = digits(replace(problem, matrix=left), known, Budget(0, budget.seed()))
            rest = min(rests, key=len, default=None) or edge_pulses(left)
            yield combined([played, rest], _METHOD)
            if rest.total_strength < _SETTLED * played.total_strength:
                return
    yield from pursuit(problem, known, budget, played)


def _best_row(problem: Problem, left: Floats, budget: Budget) -> tuple[Signs, float]:
    """A row that matches ``left`` well, and the strength at which it removes the most."""
    from ..numerics.tabu import climb

    budget.check_time()
    size = problem.num_ions
    starts = budget.random_rows(_STARTS[budget.effort], size)
    found = climb(left, starts, 2 * size, budget)
    matches = ((found @ left) * found).sum(axis=1) / (2 * len(problem.targets))
    return found[matches.argmax()], float(matches.max())


def _refit(problem: Problem, rows: Signs, strengths: Floats, left: Floats) -> None:
    """Gradient steps on all strengths, none of which changes sign.

    Positive pulses alone can hardly take back an overshoot, but weakening an earlier one does.
    """
    signs, rough, before = rows.astype(np.float32), left.astype(np.float32), strengths.copy()
    for _ in range(1 if problem.signed else 4):
        wanted = np.einsum("pi,pi->p", signs @ rough, signs) / (2 * len(problem.targets))
        steps = np.where((strengths + wanted) * strengths > 0, wanted, -strengths)
        if (change := (signs.T * steps.astype(np.float32)) @ signs * problem.fixed).any():
            share = np.clip(np.vdot(rough, change) / np.vdot(change, change), 0, 1)
            strengths += share * steps
            rough -= share * change
    left -= build_couplings(rows, strengths - before) * problem.fixed
