"""Inexact sequences that are cheap once their miss is paid for.

Rows that match what is left are added until they stop paying. Then, round after round, the cheapest
sequence so far is made a step longer or shorter, heated and cooled.

It fits J ⊙ PᵀWP to A by least squares, or by a lasso if strength has a price. Under a tolerance,
pairs past the cap weigh more and more until none is left. It works in single precision, so it
leaves a miss below about 10⁻⁶ of a coupling to the exact methods.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from ...basics import Floats
from ..model import Budget, Findings, Problem, Pulses
from ..model.cost import Cost, price
from ..model.miss import Wanted, miss_of
from ..model.ordering import full_price, ordered
from ..model.pulses import constant, merged, shortest

# By effort. A sweep offers every sign one change, and its work is rows times ions squared.
_SWEEPS_PER_ION = (0, 50, 700, 20_000)
_MOST_WORK = (0, 1e9, 4e9, 4e10)
_SHORT_ROUNDS = 12
"""Where the rounds are few, these first find the right length, for a quarter more sweeps."""
_MOST_STEPS, _MOST_ROWS_PER_ION = 250, 16
"""With a very uneven J and a dear miss, new rows could go on paying, ever less, for hours."""
_SWEEPS_AT_ONCE = 500
_SETTLE = np.zeros(8)


def annealing(wanted: Wanted, cost: Cost, start: Pulses, budget: Budget) -> list[Pulses]:
    """The cheapest sequence found of each length, for lengths up to a little past the best."""
    wanted, cost, unit = _near_one(wanted, cost)
    size, cap = len(wanted.native), wanted.cap
    # A cap makes the miss matter even where it is free.
    for_cap = price(cost, 1, cap, 1) / (size * cap**2) if cap < math.inf else 0
    search = _Search(wanted, cost, max(cost.miss or 0, for_cap), budget)
    with suppress(TimeoutError):
        search.lengthen(constant(size, 0))
        if 0 < len(start) <= 2 * len(search.best) + size:
            search.shorten(search.cooled(_at_best_scale(start, wanted)))
        rounds = _rounds(size, len(search.best), budget.effort)
        for index in budget.steps(len(rounds)):
            to_go = len(rounds) - 1 - index
            if len(pulses := search.resized(search.best, (0, -1, 1)[to_go % 3])):
                # A row freezes near w² / n. Milder rounds spare the strong rows.
                freezing = pulses.strengths**2 / size
                hot = 2.5 * freezing.mean()
                cold = np.clip(freezing.min(), hot / 3000, hot / 30)
                temperatures = np.geomspace(hot / (4, 1, 2, 1)[to_go % 4], cold, rounds[index])
                search.keep(search.cooled(pulses, temperatures))
        search.shorten(search.best)
        search.lengthen(search.best)
    return [pulses.scaled(unit) for _, pulses in search.kept.values()]


def _near_one(wanted: Wanted, cost: Cost) -> tuple[Wanted, Cost, float]:
    """A, J and the prices scaled to suit single precision, and the unit of strength."""
    largest, strongest = (float(np.abs(each).max()) for each in (wanted.couplings, wanted.native))
    unit, cap = largest / strongest, wanted.cap / largest
    strength = cost.strength and min(max(cost.strength * unit, 1e-300), 1e300)
    dearest = max(cost.pulse, strength, cost.flip)
    # Past these limits the answer no longer changes: no pulses, or every digit.
    miss = cost.miss and min(max(cost.miss * largest * largest / dearest, 1e-40), 1e40)
    pulse, strength, flip = (each / dearest for each in (cost.pulse, strength, cost.flip))
    scaled = Wanted(wanted.couplings / largest, wanted.native / strongest, wanted.signed, cap)
    return scaled, Cost(pulse=pulse, strength=strength, flip=flip, miss=miss), unit


def _at_best_scale(pulses: Pulses, wanted: Wanted) -> Pulses:
    """Or no pulses, if they would have to cancel to more digits than single precision has."""
    pulses = pulses.scaled(1 / np.abs(pulses.strengths).max())
    built = wanted.native * pulses.couplings()
    overlap, square = np.vdot(built, wanted.couplings), np.vdot(built, built)
    return pulses.scaled(float(overlap / square) if abs(overlap) < 1e6 * square else 0)


def _rounds(size: int, length: int, effort: int) -> list[int]:
    """The sweeps of each round. Many rounds suit a few ions, and one slow one suits many."""
    sweeps = min(_SWEEPS_PER_ION[effort], 2 ** (size + 5)) * size  # Few ions have few rows.
    # A long sequence has many weak rows, which gain little from sweeps.
    visits = min(sweeps * 2 * size, _MOST_WORK[effort] / size**2)
    sweeps = min(sweeps, int(visits / (length + 1)))
    count = math.ceil(sweeps / (16 * size**2 + 200))
    short = [sweeps // (4 * _SHORT_ROUNDS)] * _SHORT_ROUNDS * (count < _SHORT_ROUNDS)
    return [each for each in short + [sweeps // count for _ in range(count)] if each >= 10]


def _damping(native: Floats) -> float:
    """n / 10 for a uniform J. None for a very uneven one, which needs strong rows that cancel."""
    size = len(native)
    evenness = np.square(native).sum() ** 2 / (native**4).sum() / (size * (size - 1))
    return size * max(float(evenness) - 0.3, 0.0) / 7


@dataclass
class _Search:
    wanted: Wanted
    cost: Cost
    miss_price: float
    """What guides the search. Sequences are judged by ``cost``."""
    budget: Budget
    kept: dict[int, tuple[float, Pulses]] = field(default_factory=dict)
    """The least price at each length, and its sequence."""

    @property
    def best(self) -> Pulses:
        nothing = 0, constant(len(self.wanted.native), 0)
        return min(self.kept.values(), key=lambda each: each[0], default=nothing)[1]

    def keep(self, pulses: Pulses) -> None:
        """First stress the pairs past the cap, with a new row now and then, until none is."""
        wanted, stress = self.wanted, np.ones_like(self.wanted.native)
        for step in range(1, 100):
            left = wanted.left(pulses)
            if (excess := np.abs(left) / wanted.cap).max() < 1 - 1e-9:
                value = full_price(self.cost, pulses, miss_of(left))
                if value < self.kept.get(len(pulses), (math.inf,))[0]:
                    self.kept[len(pulses)] = value, pulses
                return
            stress = np.minimum(stress * np.clip(1.1 * excess, 1, 2), 1e3)
            stressed = Wanted(stress * wanted.couplings, stress * wanted.native, wanted.signed)
            pulses = replace(self, wanted=stressed).resized(pulses, step % 4 == 0)

    def lengthen(self, pulses: Pulses) -> None:
        """Add rows until well past the cheapest length."""
        least, failures = math.inf, 0
        for _ in range(_MOST_STEPS):
            if failures == 6 or len(pulses) > _MOST_ROWS_PER_ION * len(self.wanted.native):
                return
            value = full_price(self.cost, pulses)
            value += self.miss_price * miss_of(self.wanted.left(pulses))
            least, failures = (value, 0) if value < least * (1 - 1e-4) else (least, failures + 1)
            if failures or self.wanted.cap == math.inf:
                self.keep(pulses)
            pulses = self.resized(pulses, 1)

    def shorten(self, pulses: Pulses) -> None:
        while len(pulses) and np.abs(self.wanted.left(pulses)).max() < 2 * self.wanted.cap:
            self.keep(pulses)
            pulses = self.resized(pulses, -1)

    def resized(self, pulses: Pulses, way: int) -> Pulses:
        """A step shorter (−1) by the weakest rows, or longer (1) by those that match best."""
        from ..numerics.tabu import climb

        count, size, signed = 1 + len(pulses) // 24, len(self.wanted.native), self.wanted.signed
        kept = np.sort(np.argsort(np.abs(pulses.strengths), kind="stable")[count * (way < 0) :])
        signs, strengths = pulses.signs[kept], pulses.strengths[kept]
        pull, stiffness = self._pull_and_stiffness(pulses)
        for _ in range(count * (way > 0)):
            starts = self.budget.random_rows(2, size)
            forms = (pull, -pull) if signed else (pull,)
            rows = np.vstack([climb(form, starts, 2 * size, self.budget) for form in forms])
            matches = ((rows @ pull) * rows).sum(axis=1) / 2
            best = (np.abs(matches) if signed else matches).argmax()
            signs, strengths = np.vstack([signs, rows[best]]), np.append(strengths, matches[best])
            pull -= stiffness * np.outer(matches[best] * rows[best], rows[best])
        return self.cooled(Pulses(signs, strengths, ""))

    def cooled(self, pulses: Pulses, temperatures: Floats = _SETTLE[:0]) -> Pulses:
        """After a sweep at each temperature, a few at zero, and a refit."""
        from ..numerics.anneal import anneal, refitted

        shrinkage, flip = self.cost.strength / self.miss_price / 2, self.cost.flip / self.miss_price
        total, damping = miss_of(self.wanted.native), _damping(self.wanted.native)
        settings = damping, shrinkage / total, flip / total, bool(self.wanted.signed)
        pieces = np.split(temperatures, range(0, len(temperatures), _SWEEPS_AT_ONCE))[1:]
        for piece in [*pieces, _SETTLE]:
            self.budget.check_time()
            pulses = ordered(pulses) if flip else pulses
            rows = np.ones((len(pulses) + 2, len(self.wanted.native)), np.float32)
            strengths, fields = np.zeros(len(rows), np.float32), np.zeros(rows.shape[1], np.float32)
            rows[1:-1], strengths[1:-1] = pulses.signs, pulses.strengths
            # Afresh for each piece, as single precision drifts.
            pull, stiffness = (each.astype(np.float32) for each in self._pull_and_stiffness(pulses))
            anneal(pull, stiffness, rows, strengths, fields, piece, *settings, self.budget.stream())
            pulses = Pulses(rows[1:-1].astype(np.int8), strengths[1:-1].astype(float), "")
        pulses = merged(pulses.signs, pulses.strengths, "annealing")
        return refitted(pulses, self.wanted, shrinkage)

    def _pull_and_stiffness(self, pulses: Pulses) -> tuple[Floats, Floats]:
        weights = self.wanted.native / miss_of(self.wanted.native)
        return weights * self.wanted.left(pulses), weights * self.wanted.native


def within_tolerance(problem: Problem, known: Findings, budget: Budget) -> Iterator[Pulses]:
    """Spend a tolerance on fewer pulses: the miss is free up to the cap."""
    if not (cap := problem.least_slack):
        return
    # These weights give every pair the same cap.
    weights = cap / np.where(problem.fixed, problem.slack, np.inf)
    wanted = Wanted(weights * problem.matrix, weights, problem.signed, cap)
    if wanted.suits_single_precision:
        start = shortest(known.sequences or [constant(problem.num_ions, 0)])
        yield from annealing(wanted, known.cost, start, budget)
