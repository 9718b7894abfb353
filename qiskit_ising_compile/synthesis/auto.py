"""The table of methods, and the loop that ``method="auto"`` makes over it.

A method is ``run(problem, known, budget)``, which yields `Pulses`. To add one, give it a row.
`Method` explains the columns, and `model/problem.py` what a form and a twin are.
"""

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from operator import attrgetter

import numpy as np

from ..basics import MAX_IONS, TooLargeError
from ..progress import part
from .constructions.digits import digits
from .constructions.edge_basis import dense_basis, edge_basis
from .constructions.hadamard import made_positive
from .constructions.packing import clique_packing, edge_packing, equal_parts, is_sparse, no_packing
from .constructions.union_of_stars import has_equal_weights, union_of_stars
from .model import Budget, Findings, Problem, Pulses
from .model.cost import Cost
from .model.problem import forms_of
from .model.pulses import merged
from .searches.annealing import within_tolerance
from .searches.backtracking import backtracking
from .searches.basis_exchange import basis_exchange
from .searches.pursuit import cautious_pursuit, pursuit
from .searches.strength_lp import column_generation, thinning

Hope = tuple[float, float, float]


@dataclass(frozen=True)
class Method:
    run: Callable[[Problem, Findings, Budget], Iterable[Pulses]]
    lowers: str
    """It runs only if the cost has a price on this: "pulses", "strength" or "any". A method
    marked "strength*" also runs whenever strengths must be positive, as it is then short too."""
    form: str
    """Which of `forms_of` it gets: "given", "every", or "smaller". That is the one with twins
    merged where this saves many ions or the given one is too large, and else the given one."""
    most_ions: tuple[int, ...] = (MAX_IONS,) * 4
    """At efforts 0 to 3."""
    takes: Callable[[Problem], bool] = lambda problem: True
    hope: Callable[[Problem], Hope] | None = lambda problem: (0, 0, 0)
    """The pulses, strength and flips that it reaches at best. It is skipped if those, or the lower
    bounds, would not beat the best so far. With None, the method decides that itself."""


def _is_new(p: Problem) -> bool:
    """Stars and edges pass over idle ions anyway, so a form that merges only those adds nothing."""
    if p.column_of is None or p.total or p.num_ions < 5:
        return True
    return bool(p.matrix[np.bincount(p.column_of) > 1].any())


def _has_pattern(p: Problem) -> bool:
    """A complete graph may be of low rank, and many integer weights have sums that cancel."""
    return bool(p.targets.all()) or 8 < p.num_levels < 100


def _levels(most: int) -> Callable[[Problem], bool]:
    return lambda p: p.signed and 1 < p.num_levels <= most


def _for_exchange(p: Problem) -> bool:
    """Backtracking does better on two levels. Where no coupling recurs, strengths seldom cancel."""
    recurs = len(np.unique(np.abs(p.targets).round(9))) < len(p.targets)
    return not _levels(2)(p) and (recurs or p.num_ions < 6)


def _each_edge(p: Problem) -> Hope:
    """On five ions or more, an ion whose couplings do not cancel has a row of its own too."""
    has_own_rows = p.num_ions >= 5 and not p.total
    on_ions = np.count_nonzero(np.abs((p.matrix * p.fixed).sum(axis=1)) > 1e-9) * has_own_rows
    return p.num_edges + int(on_ions), np.abs(p.matrix).sum() / 8, p.num_edges


def _each_pair(p: Problem, most_rows: float = math.inf, strength: float = 0) -> Hope:
    """A pulse for each coupling or fewer, on rows that differ in many signs."""
    rows = min(most_rows, len(p.targets) - 1)
    return rows, strength, rows * p.num_ions / 5


def _each_ion(p: Problem) -> Hope:
    """It takes several rows for each ion before the strength falls much."""
    return _each_pair(p, min(3 * p.num_ions, len(p.targets) / 4))


def _pursued(p: Problem, share: float = 1) -> Hope:
    """About n rows shrink what is left by a factor of e."""
    left = p.least_slack / np.abs(p.targets).max() + p.precision
    rows, strength = -0.8 * p.num_ions * math.log(left), 1.35 * p.targets.std() * p.num_ions**0.5
    share *= 1 if p.signed else 1.5
    return _each_pair(p, share * rows, share * strength)


_signed, _annealed = attrgetter("signed"), partial(_pursued, share=0.75)
# Dense real weights have no construction of positive strength, so a pursuit runs at any effort.
_ANY, _DENSE = (MAX_IONS,) * 4, (512,) * 4
# fmt: off
CONSTRUCTIONS = (
    #      run                lowers       form         most_ions         takes, hope
    Method(digits,            "any",       "every",     _ANY,             _is_new),
    Method(equal_parts,       "any",       "every",     _ANY),
    Method(edge_basis,        "any",       "every",     _ANY,             _is_new, _each_edge),
    Method(dense_basis,       "any",       "every",     _ANY,             hope=None),
    Method(union_of_stars,    "any",       "given",     _ANY,             has_equal_weights),
    Method(clique_packing,    "strength*", "given",     _ANY),
    Method(edge_packing,      "strength*", "given",     _ANY,             is_sparse),
)
SEARCHES = (
    Method(column_generation, "strength*", "given",     (0, 0, 16, 20)),
    Method(backtracking,      "pulses",    "smaller",   (0, 0, 14, 14),   _levels(4)),
    Method(basis_exchange,    "pulses",    "smaller",   (0, 0, 10, 11),   _for_exchange),
    Method(basis_exchange,    "pulses",    "smaller",   (0, 6, 0, 0),     _has_pattern),
    Method(column_generation, "pulses",    "smaller",   (0, 0, 16, 20),   hope=_each_pair),
    Method(cautious_pursuit,  "strength",  "given",     (0, 0, 256, 600), _signed, _each_ion),
    Method(cautious_pursuit,  "strength",  "given",     (0, 0, 110, 256), hope=_each_ion),
    Method(pursuit,           "pulses",    "given",     (0, 0, 256, 600), _signed, _pursued),
    Method(pursuit,           "pulses",    "given",     (0, 0, 110, 256), hope=_pursued),
    Method(pursuit,           "strength*", "given",     _DENSE,           no_packing, _pursued),
    Method(within_tolerance,  "pulses",    "given",     (0, 0, 24, 64),   hope=_annealed),
    Method(thinning,          "any",       "given",     _ANY,             hope=None),
    Method(column_generation, "strength",  "smaller",   (0, 0, 22, 28),   hope=_each_pair),
)
# fmt: on


def auto(
    problem: Problem, cost: Cost, budget: Budget, table: Iterable[Method] = CONSTRUCTIONS + SEARCHES
) -> Findings:
    """Run each method of the table, once, if it takes the problem and could beat the best yet."""
    known, forms, done = Findings(problem, cost), forms_of(problem), set()
    refusal = TooLargeError(
        f"With signed=False, a dense matrix of unrelated weights is limited to {_DENSE[0]} ions, "
        f"not {problem.num_ions}. Round the weights to a few levels."
    )
    runs = [(method, form) for method in table for form in _forms_for(method, forms, budget.effort)]
    for method, form in runs:
        with part(1 / len(runs)), suppress(TimeoutError):
            if (method.run, form) in done or not _may_gain(method, form, known):
                continue
            done.add((method.run, form))
            # With no sequence to return yet, the time limit has to wait.
            its_budget = budget if known.sequences else budget.unlimited()
            try:
                for pulses in method.run(form, known, its_budget):
                    known.sequences += _for_the_whole(pulses, form)
            except TooLargeError as error:
                refusal = error
    if not known.sequences:
        raise refusal
    return known


def _forms_for(method: Method, forms: list[Problem], effort: int) -> list[Problem]:
    given, last, most = forms[0], forms[-1], method.most_ions[effort]
    # Merging twins fixes Σw, which may cost a pulse or the proof.
    merges = last.total is not None and given.num_ions > min(most, max(11, 1.25 * last.num_ions))
    smaller = last if merges and given.signed else given
    by_name = {"given": [given], "every": forms, "smaller": [smaller]}
    return [form for form in by_name[method.form] if form.num_ions <= most]


def _may_gain(method: Method, form: Problem, known: Findings) -> bool:
    cost = known.cost
    prices = {"pulses": cost.pulse or cost.flip, "strength": cost.strength}
    prices["strength*"] = cost.strength or not form.signed
    if not (prices.get(method.lowers, True) and method.takes(form)):
        return False
    if not (known.sequences and method.hope):
        return True
    is_shortest = method.lowers == "pulses" and known.fewest_pulses <= known.bounds.pulses
    return not is_shortest and known.can_be_beaten_by(*method.hope(form))


def _for_the_whole(pulses: Pulses, form: Problem) -> list[Pulses]:
    """The pulses on every ion and, if need be, with positive strengths, where they can be."""
    if form.total is not None:
        if not form.has_total_of(pulses):
            return []
        pulses = merged(pulses.signs[:, form.column_of], pulses.strengths, pulses.method)
    if form.signed:
        return [pulses]
    # A negative pulse becomes about n positive ones, so few are worth writing out.
    is_short = np.count_nonzero(pulses.strengths < 0) <= max(4, 2**20 / pulses.signs.shape[1] ** 2)
    return [made_positive(pulses)] if is_short else []
