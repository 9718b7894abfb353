"""From a coupling matrix to checked sequences: gather candidates once, then choose by price."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from ..basics import Floats, TooLargeError
from ..progress import part, progress_bar
from .auto import CONSTRUCTIONS, auto
from .constructions.hadamard import made_positive
from .constructions.union_of_stars import union_of_stars
from .echo import echoed
from .inexact import inexact, reachable
from .model.budget import Budget
from .model.cost import FLIP_SECONDS, Cost, as_cost, price, rescaled, rounded
from .model.findings import Bounds, Findings, lower_bounds
from .model.matrix import Labels
from .model.miss import Wanted, least_price, miss_of, wanted_from
from .model.options import Options
from .model.ordering import count_flips, ordered
from .model.problem import ROUNDING, Problem, scaled_problem
from .model.pulses import Pulses, constant
from .numerics.blas import one_thread
from .sequence import PulseSequence

_PROVED_WITHIN = 1e-7


@one_thread()
def find_solutions(couplings: Floats, options: Options) -> "Solutions":
    """Run the method that the options name, and anneal if the miss has a price."""
    cost, limit = as_cost(options.objective, len(couplings)), options.time_limit
    anneals = cost.miss is not None and options.method == "auto"
    # Under a time limit, annealing gets at least half.
    first = Budget(options.effort, options.seed, limit / 2 if anneals and limit else limit)
    rest = Budget(options.effort, options.seed, limit) if anneals else first
    problem, exponent = scaled_problem(reachable(couplings, options), options)
    wanted = wanted_from(couplings, options)
    exact_cost = rescaled(replace(cost, miss=None), 2.0**exponent)
    with progress_bar("Searching", options.progress):
        with part(0.5 if anneals else 1):
            known = _run(options.method, problem, exact_cost, first)
        exact = [pulses.scaled(2.0**exponent) for pulses in known.eligible]
        with part(0.5 if anneals else 0):
            others = inexact(wanted, cost, exact, rest) if anneals else []
    bounds = replace(known.bounds, strength=math.ldexp(known.bounds.strength, exponent))
    return Solutions(wanted, options, problem, exponent, exact + others, len(exact), bounds)


def lower_bounds_for(couplings: Floats, options: Options) -> Bounds:
    """The pulses and the strength that any exact sequence needs, proved with no search."""
    problem, exponent = scaled_problem(reachable(couplings, options), options)
    bounds = lower_bounds(problem)
    return replace(bounds, strength=math.ldexp(bounds.strength, exponent))


def _run(method: str, problem: Problem, cost: Cost, budget: Budget) -> Findings:
    known = Findings(problem, cost)
    if not problem.matrix.any():
        known.sequences = [replace(constant(problem.num_ions, 0), method=method)]
    elif method == "union_of_stars":
        (stars,) = union_of_stars(problem, known, budget)
        known.sequences = [stars if problem.signed else made_positive(stars)]
    elif method == "mip":
        if problem.num_ions > (most := 24 if cost.pulse or cost.flip else 16):
            raise TooLargeError(
                f"method='mip' holds at most {most} ions for this objective, not "
                f"{problem.num_ions}. Use method='auto'."
            )
        from .searches.mip import mip

        with part(0):
            start = auto(replace(problem, slack=0.0), cost, budget, CONSTRUCTIONS)
        known.sequences = start.sequences
        known.sequences = list(mip(problem, known, budget))
    else:
        return auto(problem, cost, budget)
    return known


@dataclass(frozen=True, eq=False)
class Solutions:
    """Candidate sequences for one matrix, which can be priced for any cost or scale."""

    _wanted: Wanted
    _options: Options
    _problem: Problem
    _exponent: int
    """The problem is for the couplings over 2 to this power."""
    _candidates: list[Pulses]
    _num_exact: int
    """The first so many solve the problem. The others count only where the miss has a price."""
    bounds: Bounds
    _played: dict[int, Pulses] = field(default_factory=dict)
    _missed: dict[int, tuple[float, float]] = field(default_factory=dict)
    _checked: set[int] = field(default_factory=set)

    @one_thread()
    def cheapest(self, objective: str | Cost, labels: Labels = ()) -> PulseSequence:
        """The best on the objective; among equals the truest, weakest, shortest, least flipped."""
        cost = as_cost(objective, self._problem.num_ions)

        def rank(index: int, pulses: Pulses, flips: int) -> tuple[float, ...]:
            miss = 0 if cost.miss is None else self._miss_and_error(index)[0]
            value = price(cost, len(pulses), pulses.total_strength, flips, miss)
            return rounded(value), rounded(miss), rounded(pulses.total_strength), len(pulses), flips

        allowed = self._candidates[: self._num_exact if cost.miss is None else None]
        best: tuple[tuple[float, ...], int] = (math.inf,), 0
        # Ordering is the costly part, so it is left out where flips could not change the choice.
        for floor, index in sorted((rank(i, pulses, 0), i) for i, pulses in enumerate(allowed)):
            if floor > best[0]:
                break
            pulses = self._as_played(index)
            best = min(best, (rank(index, pulses, count_flips(pulses.signs)), index))
        return self._sequence(best[1], objective, labels)

    @one_thread()
    def front(self, labels: Labels) -> list[PulseSequence]:
        """Those that no other beats on both pulses and strength, shortest first."""
        final = self._as_played if self._options.echo else self._candidates.__getitem__
        ranks = [(len(p), rounded(p.total_strength)) for p in map(final, range(self._num_exact))]
        kept: list[int] = []
        for index in sorted(range(len(ranks)), key=ranks.__getitem__):
            if not kept or ranks[index][1] < ranks[kept[-1]][1]:
                kept.append(index)
        return [self._sequence(index, "strength", labels) for index in kept]

    def _as_played(self, index: int) -> Pulses:
        if index not in self._played:
            pulses = ordered(self._candidates[index])
            self._played[index] = echoed(pulses) if self._options.echo else pulses
        return self._played[index]

    def _miss_and_error(self, index: int) -> tuple[float, float]:
        if index not in self._missed:
            couplings = self._wanted.couplings
            # Where J spans many digits, rounding makes even an exact sequence miss.
            is_priced = as_cost(self._options.objective, 1).miss is not None
            if index < self._num_exact and not (self._options.tolerance or is_priced):
                left = couplings * ~self._problem.fixed
            else:
                left = self._wanted.left(self._candidates[index])
            error = float(np.abs(left).max() / np.abs(couplings).max()) if left.any() else 0
            self._missed[index] = (miss_of(left), error) if error > ROUNDING else (0.0, 0.0)
        return self._missed[index]

    def _is_sound(self, index: int) -> bool:
        pulses = self._as_played(index)
        if (np.abs(pulses.signs) != 1).any():
            return False
        if index < self._num_exact:
            return self._problem.is_met_by(pulses.scaled(2.0**-self._exponent))
        is_capped = np.abs(self._wanted.left(pulses)).max(initial=0) <= self._wanted.cap
        return bool(is_capped and (self._options.signed or (pulses.strengths > 0).all()))

    def _sequence(self, index: int, objective: str | Cost, labels: Labels) -> PulseSequence:
        """The one way out: nothing leaves without its couplings rebuilt and compared."""
        pulses, size = self._as_played(index), self._problem.num_ions
        if index not in self._checked and not self._is_sound(index):
            raise RuntimeError(f"The sequence from {pulses.method} misses its couplings: a bug.")
        cost, (miss, error) = as_cost(objective, size), self._miss_and_error(index)
        if index not in self._checked and cost.miss is None and self._options.native is not None:
            self._wanted.check_rounding(pulses)
        self._checked.add(index)

        value = price(cost, len(pulses), pulses.total_strength, count_flips(pulses.signs), miss)
        bound = price(cost, self.bounds.pulses, self.bounds.strength)
        if cost.miss is not None:
            least = least_price(self._wanted, cost, self.bounds.strength, pulses)
            bound = max(least, bound if self._options.tolerance else 0)
        bound, last_flips = float(min(bound, value)), FLIP_SECONDS * (objective == "duration")
        return PulseSequence(
            signs=pulses.signs,
            strengths=pulses.strengths,
            labels=labels or tuple(range(size)),
            method=pulses.method,
            objective=objective,
            lower_bound=round(bound) if objective == "pulses" else bound + last_flips,
            optimal=value <= bound * (1 + _PROVED_WITHIN),
            error=error,
            miss=miss if miss < math.inf else None,
            echo=bool(self._options.echo),
            native=self._options.native,
        )
