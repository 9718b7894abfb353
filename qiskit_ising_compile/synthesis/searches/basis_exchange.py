"""Few pulses for any weights on few ions: a random walk over bases that favours zero strengths.

A basis is one row for each equation, independent, so it fixes the strengths. As in the simplex
method, the tableau writes every row, and in its last column the targets, in terms of the basis.
"""

from collections.abc import Iterator

import numpy as np

from ...basics import Floats, Indices
from ..model import Budget, Findings, Problem, Pulses
from ..model.pulses import all_rows, shortest, weakest

_WALKS = {1: 3, 2: 4, 3: 48}
_PATIENCE = 75
"""A walk ends after this many steps without a gain."""
_ROWS_WEIGHED = 48
_GREEDS = (3, 2, 1, 2)
_ZERO, _LEAST_PIVOT = 1e-8, 1e-3


def basis_exchange(problem: Problem, known: Findings, budget: Budget) -> Iterator[Pulses]:
    """The sequences met that no other beats on both pulses and strength."""
    from ..numerics.exact_strengths import independent, solved_exactly

    met = list(starts := known.starts(problem))
    # Few ions have few bases to visit. Few swaps keep every strength positive, so those walks
    # get stuck sooner.
    walks = min(_WALKS[budget.effort], 2**problem.num_ions // 4) * (1 if problem.signed else 3)
    for walk in budget.steps(walks * bool(met)):
        choices = shortest(met), weakest(met), starts[budget.rng.integers(len(starts))]
        met += _walk(
            problem, independent(problem, choices[walk % 4 % 3]), _GREEDS[walk % 4], budget
        )
        if len(shortest(met)) <= known.bounds.pulses:
            break
    least = np.inf
    for pulses in sorted(met, key=lambda pulses: (len(pulses), pulses.total_strength)):
        if pulses.total_strength < least - _ZERO and (exact := solved_exactly(problem, pulses)):
            least = exact.total_strength
            yield exact


def _walk(problem: Problem, start: Pulses, greed: float, budget: Budget) -> Iterator[Pulses]:
    rows, count = np.vstack([start.signs, all_rows(problem.num_ions)]), len(problem.targets)
    tableau, basis = np.column_stack([problem.columns(rows), problem.targets]), np.full(count, -1)
    for row in [*range(len(start)), *budget.rng.permutation(len(rows))]:
        if (sizes := np.abs(tableau[:, row]) * (basis < 0)).max() > _LEAST_PIVOT:
            _pivot(tableau, basis, row, int(sizes.argmax()))
    fewest, steps_left = count + 1, 1
    while steps_left and budget.seconds_left:
        used = np.abs(tableau[:, -1]) > _ZERO
        yield Pulses(rows[basis[used]], tableau[used, -1], "basis exchange")
        steps_left = _PATIENCE if used.sum() < fewest else steps_left - 1
        fewest = min(fewest, used.sum())
        _step(tableau, basis, problem.signed, greed, budget.rng)


def _step(
    tableau: Floats, basis: Indices, signed: bool, greed: float, rng: np.random.Generator
) -> None:
    """Swap a row of zero strength for any other, then make a swap that tends to add zeros."""
    is_used = np.abs(tableau[:, -1]) > _ZERO
    used, unused = np.flatnonzero(is_used), np.flatnonzero(~is_used)
    noise = rng.random((2, tableau.shape[1] - 1))
    if len(unused):
        place = unused[rng.integers(len(unused))]
        _pivot(tableau, basis, (noise[0] * (np.abs(tableau[place, :-1]) > 0.1)).argmax(), place)
    # An entering row ends the zeros that it touches. Strengths whose ratios tie vanish together.
    lost = (np.abs(tableau[unused, :-1]) > _ZERO).sum(axis=0)
    is_open = np.bincount(basis, minlength=len(lost)) == 0
    if not signed:
        is_open &= (tableau[unused, :-1] < _ZERO).all(axis=0)
    entering = np.flatnonzero(is_open)[np.argsort((lost + 3 * noise[1])[is_open])[:_ROWS_WEIGHED]]
    entries = tableau[used][:, entering]
    ratios = entries / tableau[used, -1:]
    ties = (np.abs(ratios[:, None] - ratios) < _ZERO).sum(axis=0)
    allowed = np.abs(entries) > _LEAST_PIVOT
    if not signed:
        allowed &= (ratios > 0) & (ratios > ratios.max(axis=0) - _ZERO)
    odds = greed * (ties - lost[entering]) - np.log(ties) + rng.gumbel(size=ties.shape)
    if allowed.any():
        place, choice = divmod(np.where(allowed, odds, -np.inf).argmax(), len(entering))
        _pivot(tableau, basis, entering[choice], used[place])


def _pivot(tableau: Floats, basis: Indices, row: int | np.intp, place: int | np.intp) -> None:
    column = tableau[:, row] - (np.arange(len(basis)) == place)
    changed = np.abs(column) > _ZERO
    tableau[changed] -= column[changed, None] * (tableau[place] / tableau[place, row])
    basis[place] = row
