"""How many shaped pulses to play: a walk over the counts, from a guess, while the price falls."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache
from typing import NamedTuple

import numpy as np

from ...basics import Floats, TooLargeError
from ...progress import part, progress_bar
from ..model.budget import Budget
from ..model.cost import Cost, price
from ..model.miss import miss_of
from ..model.ordering import full_price, ordered
from ..model.problem import ROUNDING
from ..model.pulses import Pulses, Signs, distinct_rows
from ..numerics.blas import one_thread
from .equations import Equations
from .signs import polished, relaxed, star_rows, weak_signs
from .weights import exact_weights, lasso_weights

MOST_SHAPED_IONS = 128
"""The search holds a few square matrices with a row for each pair, of 0.5 GB each at this size."""
_MOST_SWEEP_WORK = (0, 2e9, 2.6e11, 2e13)
"""By effort, for the whole walk. A sweep of flips takes about pulses × ions × pairs²."""
_MOST_REPAIRS = 3
_AT_REST = 1e-12
_DEAREST_FLIP = 16.0
"""Rows that are more alike than this makes them need very strong pulses."""


class Fit(NamedTuple):
    """Shaped pulses in playing order, and how well they fit the wanted angles."""

    pulses: Pulses
    """Each strength is a mode's weight c over (ions in the trap) · π/2. Where a constant is free,
    each pulse has the median 0."""
    couplings: Floats
    """The angles that they build, with a zero diagonal."""
    miss: float
    """Σ_{i<j} (built − wanted)². 0 when exact."""

    def price(self, cost: Cost) -> float:
        return full_price(cost, self.pulses, self.miss)


def shaped_sequences(
    angles: Floats,
    vectors: Floats,
    cost: Cost,
    *,
    num_ions: int | None = None,
    exact_price: Callable[[Fit], float] | None = None,
    effort: int = 2,
    seed: int = 0,
    time_limit: float | None = None,
    progress: bool = False,
) -> list[Fit]:
    """Checked sequences around the cheapest, shortest first. Only a price on it allows a miss.

    Args:
        angles: The wanted couplings in radians: symmetric, with a zero diagonal.
        vectors: b, with a row for each of those ions and a column for each mode.
        cost: The prices, with strength as in `Fit`.
        num_ions: The ions in the trap, which divide the strength. By default the rows or the
            columns of ``vectors``, whichever are more.
        exact_price: What a sequence really costs, where ``cost`` only comes close. The search
            starts where ``cost`` points, and goes the way that this price falls.

    Raises:
        ValueError: If no mode joins a wanted pair strongly enough, and the miss has no price.
    """
    if vectors.ndim != 2 or angles.shape != (len(vectors),) * 2:
        raise ValueError(f"Angles of shape {angles.shape} do not fit vectors of {vectors.shape}.")
    if len(angles) > MOST_SHAPED_IONS:
        raise TooLargeError(
            f"Shaped pulses are limited to {MOST_SHAPED_IONS} ions in use, not {len(angles)}."
        )
    given, num_ions = Equations(angles, vectors), num_ions or max(vectors.shape)
    if angles.any() and cost.miss is None:
        given.check_reach(_AT_REST)
    no_pulses = np.zeros((0, len(angles)), np.int8), np.zeros((0, vectors.shape[1]))
    nothing = _fit(given, *no_pulses, num_ions)
    if not angles.any() or np.abs(given.shapes).max(initial=0) < _AT_REST:
        return [nothing]

    import scipy.linalg  # noqa: F401  Now, so that `one_thread` covers its BLAS too.

    budget = Budget(effort, seed, time_limit)
    with one_thread(), progress_bar("Shaping pulses", progress):
        search = _Search(given, given.scaled(), num_ions, cost, budget)
        search.found += [] if cost.miss is None else [nothing]
        with part(0.1):
            search.try_few()
        with part(0.9):
            search.walk(exact_price or (lambda sequence: sequence.price(cost)))
    if not search.found:
        given.check_reach(math.inf)
    return sorted(search.found, key=lambda each: (len(each.pulses), each.pulses.total_strength))


@dataclass
class _Search:
    given: Equations
    scaled: Equations
    num_ions: int
    cost: Cost
    budget: Budget
    found: list[Fit] = field(default_factory=list)
    sweep_work: float = 0

    def try_few(self) -> None:
        """Angles that few pulses build: a chain's own J, or the edges of a few ions."""
        size, fewest = len(self.given.angles), self.scaled.fewest_pulses
        if self.keep_exact(np.ones((1, size), np.int8)):
            return
        if len(stars := star_rows(self.scaled)) <= fewest + 1:
            self.keep_exact(stars)
        for count in range(1, min(fewest, self.budget.effort + 1)):
            runs = max(2, 8 * 16**2 // max(size, 16) ** 2)
            if self.keep_exact(relaxed(self.scaled, count, runs, 150, self.budget)[0]):
                return

    def walk(self, price_of: Callable[[Fit], float]) -> None:
        counts = _counts(self.scaled.fewest_pulses, self.cost.miss is not None)

        @cache
        def price_at(place: int) -> float:
            with part(1 / 3):  # Most walks try a count and its two neighbours.
                return min(map(price_of, self.try_count(counts[place])), default=math.inf)

        def may_gain(place: int) -> bool:
            if not (0 <= place < len(counts) and self.found):
                return 0 <= place < len(counts)  # With no sequence yet, the time limit has to wait.
            least = min(each.price(self.cost) for each in self.found)
            return self.budget.seconds_left > 0 and self.cost.pulse * counts[place] < least

        start = min(range(len(counts)), key=lambda place: self.guess(counts[place]))
        if not may_gain(0):
            return
        while price_at(start) == math.inf and may_gain(start + 1):
            start += 1
        for way in (-1, 1):
            place = start
            while may_gain(place + way) and price_at(place + way) < 0.99 * price_at(place):
                place += way
            if place != start:
                return

    def guess(self, count: int) -> float:
        fewest = self.scaled.fewest_pulses
        if self.cost.miss is None and count == fewest:
            return math.inf  # It may fail, so it comes second.
        miss = max(1 - count / (fewest + 1), 0) ** 3 * float(np.square(self.given.targets).sum())
        flips = count * len(self.given.angles) / 3
        return price(self.cost, count, self.strength_guess(count), flips, miss)

    def strength_guess(self, count: int) -> float:
        """A fit to Gaussian angles on radial modes."""
        size, fewest = len(self.given.angles), self.scaled.fewest_pulses
        weights = size * (1 + size**1.5 / 41 / max(count - fewest, 1) ** 0.5)
        return weights * min(count / fewest, 1) * self.strength_unit

    @property
    def strength_unit(self) -> float:
        return self.scaled.weight_unit / self.num_ions / (math.pi / 2)

    def try_count(self, count: int) -> list[Fit]:
        scaled, budget, size = self.scaled, self.budget, len(self.given.angles)
        # The strength goes with the root of what the search for signs lowers.
        paid = self.cost.strength * self.strength_guess(count) / 2
        worth = self.cost.flip * count * size
        flip_price = worth and worth / max(paid, worth / _DEAREST_FLIP)
        # A count takes a small share of the work, or what one sweep needs while that lasts.
        work = count * max(scaled.vectors.shape) * len(scaled.targets) ** 2
        affordable = int((_MOST_SWEEP_WORK[budget.effort] - self.sweep_work) / work)
        most_sweeps = min(affordable, max(1, affordable // 55))
        signs, sweeps = weak_signs(scaled, count, most_sweeps, budget, flip_price)
        self.sweep_work += sweeps * work
        if self.cost.miss is not None:
            return self.keep_inexact(signs)
        may_fail = count == scaled.fewest_pulses and affordable < sweeps + _MOST_REPAIRS
        for repair in range(0 if may_fail else _MOST_REPAIRS):
            if found := self.keep_exact(signs):
                return found
            # Dependent equations go unseen where their targets nearly agree. Noise parts them.
            noise = np.triu(budget.rng.normal(0, repair * size**-0.5, (size, size)), 1)
            noisy = replace(scaled, angles=scaled.angles + noise + noise.T)
            signs = polished(noisy, signs, 1e-6, budget.unlimited())
        return self.keep_exact(signs)

    def keep_exact(self, signs: Signs) -> list[Fit]:
        solutions = exact_weights(self.scaled, signs, self.budget)
        return [each for weights in solutions for each in self.keep(signs, weights)]

    def keep_inexact(self, signs: Signs) -> list[Fit]:
        for_weight = self.cost.strength * self.strength_unit / 2
        for_miss = (self.cost.miss or 0) * self.scaled.angle_unit * self.scaled.angle_unit
        shrinkage = max(for_weight / for_miss if for_weight < 1e3 * for_miss else 1e3, 1e-7)
        found = self.keep(signs, lasso_weights(self.scaled, signs, shrinkage, self.budget))
        # Where the miss is that dear, what the lasso's rounds leave undone would count.
        is_dear = shrinkage < 1e-3 and len(signs) >= self.scaled.fewest_pulses
        return found + self.keep_exact(signs) if is_dear else found

    def keep(self, signs: Signs, weights: Floats) -> list[Fit]:
        sequence = _fit(self.given, signs, weights * self.scaled.weight_unit, self.num_ions)
        if sequence.miss and (self.cost.miss is None or not math.isfinite(sequence.miss)):
            return []
        self.found.append(sequence)
        return [sequence]


def _fit(given: Equations, signs: Signs, weights: Floats, num_ions: int) -> Fit:
    """The one way out: nothing leaves without its couplings rebuilt and compared."""
    # Add up equal rows, and drop idle ones.
    (first, which), unit = distinct_rows(signs), num_ions * math.pi / 2
    sums = (which == np.arange(len(first))[:, None]) @ weights
    kept = np.abs(sums).max(axis=1, initial=0) > 1e-14 * np.abs(weights).max(initial=0)
    pulses = ordered(Pulses(signs[first[kept]], sums[kept] / unit, "shaped"))
    built = given.built(pulses.signs, unit * pulses.strengths)
    left = built - given.angles
    is_exact = np.abs(left).max(initial=0) <= ROUNDING * np.abs(given.angles).max(initial=0)
    # A miss too small for a float must not pass for none.
    return Fit(pulses, built, 0.0 if is_exact else max(miss_of(left), math.ulp(0)))


def _counts(fewest: int, may_miss: bool) -> list[int]:
    """Close together just above the fewest, where each further pulse saves much strength."""
    most = 3 * fewest + 2
    spare = {int(1.5**power) for power in range(int(math.log(most, 1.5)))} | {0, most}
    fewer = range(fewest - 1, 0, -math.ceil(fewest / 10)) if may_miss else ()
    return sorted([*fewer, *(fewest + each for each in spare)])
