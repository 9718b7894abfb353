"""When annealing runs and where it starts, where the miss has a price."""

import math
from dataclasses import replace

import numpy as np

from ..basics import Floats
from .model.budget import Budget
from .model.cost import Cost, as_cost
from .model.miss import Wanted, wanted_from
from .model.options import Options
from .model.problem import divide_native
from .model.pulses import Pulses, constant, shortest
from .searches.annealing import annealing

_MOST_IONS = 512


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
    size, start = len(wanted.couplings), shortest(exact)
    nothing = [replace(constant(size, 0), method="annealing")] if wanted.cap == math.inf else []
    can_anneal = len(start) and size <= _MOST_IONS and wanted.suits_single_precision
    if not can_anneal or (nothing and not cost.miss):
        return nothing
    return nothing + annealing(wanted, cost, start, budget)
