"""When annealing runs and where it starts: for a price on the miss, and for the trade-off curve."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ..basics import Floats
from .auto import auto
from .model.budget import Budget
from .model.cost import Cost, as_cost
from .model.miss import Wanted, wanted_from
from .model.options import Options
from .model.problem import Problem, divide_native, every_pair, scaled_problem
from .model.pulses import Pulses, constant, shortest
from .searches.annealing import annealing
from .searches.column_search import eighths

_MOST_IONS = 512
_MOST_IONS_FOR_THE_CURVE = 12
"""On more, annealing seldom lands on an exact sequence."""
_REORDERED_IONS = (0, 0, 30, 60)
"""By effort."""


def reachable(couplings: Floats, options: Options) -> Floats:
    """With a price on the miss, a pair with J = 0 is missed, unless the tolerance forbids that."""
    if as_cost(options.objective, 1).miss is None:
        return couplings
    wanted = wanted_from(couplings, options)
    divide_native(np.zeros_like(couplings), options.native)  # Refuses a J of the wrong size.
    for name, matrix in (("coupling", couplings), ("native coupling", wanted.native)):
        if (largest := np.abs(matrix).max(initial=0)) and not 1e-30 <= largest <= 1e30:
            raise ValueError(
                f"With a price on the miss, the largest {name} must be from 1e-30 to 1e30, "
                f"not {largest:g}. Rescale it."
            )
    couplings = np.where((wanted.native == 0) & (np.abs(couplings) <= wanted.cap), 0, couplings)
    if options.tolerance:
        _check_rounding(couplings, wanted)
    return couplings


def _check_rounding(couplings: Floats, wanted: Wanted) -> None:
    """The strengths that a weak pair needs must cancel on the strong pairs, to within the cap."""
    strength = float(np.abs(divide_native(couplings, wanted.native)[0]).max(initial=0))
    rounding = 1e-14 * strength * float(np.abs(wanted.native).max(initial=0))
    if rounding > max(wanted.cap, 1e-9 * np.abs(couplings).max(initial=0)):
        raise ValueError(
            f"J is too uneven for this tolerance: a weak pair needs a strength of {strength:g}, "
            "whose rounding would pass the cap on the strong pairs. Set the weakest entries of "
            "native to zero, or drop the tolerance."
        )


def inexact(wanted: Wanted, cost: Cost, exact: list[Pulses], budget: Budget) -> list[Pulses]:
    """Sequences of many lengths that miss the couplings, within the cap."""
    size, starts = len(wanted.couplings), [shortest(exact)]
    nothing = [replace(constant(size, 0), method="annealing")] if wanted.cap == math.inf else []
    can_anneal = len(starts[0]) and size <= _MOST_IONS and wanted.suits_single_precision
    if not can_anneal or (nothing and not cost.miss):
        return nothing

    # Few distinct weights take few pulses where J is uniform, and those suit a J that nearly is.
    # Each order of the ions gives another such sequence.
    if np.ptp(wanted.native[every_pair(size)]):
        for _try in range(max(_REORDERED_IONS[budget.effort] // size, 1)):
            ions = budget.rng.permutation(size)
            couplings = wanted.couplings[ions][:, ions]
            uniform, _ = scaled_problem(couplings, Options(signed=wanted.signed))
            if _has_few_weights(uniform):
                found = shortest(auto(uniform, Cost(pulse=1), budget).sequences)
                starts.append(replace(found, signs=found.signs[:, np.argsort(ions)]))
    return nothing + annealing(wanted, cost, starts, budget)


def curve_middle(problem: Problem, exact: list[Pulses], budget: Budget) -> list[Pulses]:
    """Exact sequences between the shortest and the weakest."""
    if budget.effort < 2 or problem.num_ions <= 3 or not _has_few_weights(problem):
        return []
    is_small = problem.num_ions <= _MOST_IONS_FOR_THE_CURVE
    annealed = _annealed_exactly(problem, exact, budget) if is_small else []
    return [*annealed, *eighths(problem, exact + annealed, budget)]


def _annealed_exactly(problem: Problem, exact: list[Pulses], budget: Budget) -> list[Pulses]:
    """A dear miss often falls to zero."""
    from .numerics.exact_strengths import solved_exactly

    wanted = Wanted(problem.matrix, problem.fixed.astype(float), problem.signed)
    starts = list({len(p): p for p in sorted(exact, key=lambda p: -p.total_strength)}.values())
    costs = Cost(pulse=1, strength=20, miss=400), Cost(pulse=1, strength=60, miss=4e4)
    near = (pulses for cost in costs for pulses in annealing(wanted, cost, starts, budget))
    return [pulses for each in near if (pulses := solved_exactly(problem, each))]


def _has_few_weights(problem: Problem) -> bool:
    return problem.grid is not None and problem.grid.top < 7
