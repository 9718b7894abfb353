"""How many shaped pulses to play: a walk over the counts, from a guess, while the price falls."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..model.budget import Budget, progress_bar
from ..model.cost import Cost, price
from ..model.limits import TooLargeError
from ..model.pulses import Floats, Signs
from ..numerics.blas import one_thread
from .sequence import ShapedSequence, rebuilt
from .signs import polished, relaxed, star_rows
from .weights import Equations, exact_weights, lasso_weights

MOST_SHAPED_IONS = 128
"""The search holds a few square matrices with a row for each pair, of 0.5 GB each at this size."""
# By effort, for each count of pulses. A step's work is runs × pulses × modes × ions².
_STEPS_PER_ION = (5, 20, 60, 300)
_MOST_RUNS = (1, 2, 4, 16)
_MOST_STEP_WORK = (5e9, 2e10, 6e10, 4e11)
_WORK_OF_A_RUN = (1, 1e5, 4e5, 1e7)
_RIDGES = ((), (1e-4,), (1e-2, 1e-3, 1e-4), (1e-2, 3e-3, 1e-3, 3e-4, 1e-4))
_MOST_SWEEP_WORK = (0, 2e10, 2e11, 3e12)
_MOST_REPAIRS = 4
_DEAREST_FLIP = 8.0


def shaped_sequences(
    angles: Floats,
    vectors: Floats,
    cost: Cost,
    *,
    num_ions: int | None = None,
    exact_price: Callable[[ShapedSequence], float] | None = None,
    effort: int = 2,
    seed: int = 0,
    time_limit: float | None = None,
    progress: bool = False,
) -> list[ShapedSequence]:
    """Checked sequences around the cheapest, shortest first. Only a price on it allows a miss.

    Args:
        angles: The wanted couplings in radians: symmetric, with a zero diagonal.
        vectors: b, with a row for each of those ions and a column for each mode.
        cost: The prices, with strength as in `ShapedSequence`.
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
    import scipy.linalg  # noqa: F401  So that `one_thread` covers its BLAS too.

    budget = Budget(effort, seed, time_limit)
    search = _Search(angles, vectors, num_ions or max(vectors.shape), cost, budget)
    with one_thread(), progress_bar(progress) as budget.bar:
        search.run(exact_price or (lambda sequence: sequence.price(cost)))
    return sorted(search.found, key=lambda each: (len(each), each.total_strength))


@dataclass
class _Search:
    angles: Floats
    vectors: Floats
    num_ions: int
    cost: Cost
    budget: Budget
    found: list[ShapedSequence] = field(default_factory=list)

    def run(self, price_of: Callable[[ShapedSequence], float]) -> None:
        nothing = np.zeros((0, len(self.angles)), np.int8), np.zeros((0, self.vectors.shape[1]))
        self.keep(*nothing)
        reach = np.linalg.norm(Equations(self.angles, self.vectors).shapes, axis=1)
        if not self.angles.any() or (self.found and not reach.any()):
            return
        self.check_reach(reach)
        self.try_few()
        prices: dict[int, float] = {}

        def price_at(place: int) -> float:
            if place not in prices:
                found = self.try_count(self.counts[place])
                prices[place] = min(map(price_of, found), default=math.inf)
            return prices[place]

        def may_gain(place: int) -> bool:
            least = min((each.price(self.cost) for each in self.found), default=math.inf)
            is_open = 0 <= place < len(self.counts) and self.budget.seconds_left > 0
            return is_open and self.cost.pulse * self.counts[place] < least

        start = min(range(len(self.counts)), key=lambda place: self.guess(self.counts[place]))
        if self.found and not any(map(may_gain, range(start + 1))):
            return
        while price_at(start) == math.inf and not self.found:
            if (start := start + 1) == len(self.counts):
                self.check_reach(reach, math.inf)
        for way in (-1, 1):
            place = start
            while may_gain(place + way) and price_at(place + way) < 0.98 * price_at(place):
                place += way
            if place != start:
                return

    def check_reach(self, reach: Floats, least: float = 1e-12) -> None:
        """Flips single out any pair, so a coupling needs only one mode that moves both its ions."""
        reach = np.where(self.equations.targets != 0, reach, math.inf)
        if self.cost.miss is None and reach.min() < least:
            i, j = (ions[reach.argmin()] for ions in self.equations.pairs)
            raise ValueError(
                f"Ions {i} and {j} need a coupling, but no mode moves both enough to build it "
                f"exactly: |b_im b_jm| is at most {reach.min():.2g}. Give more modes, or allow a "
                "miss with approximate=True."
            )

    @cached_property
    def equations(self) -> Equations:
        """Scaled as the search for signs expects. A complete set of modes stays about as it is."""
        angles = self.angles / np.abs(self.angles).max()
        largest = np.linalg.norm(Equations(angles, self.vectors).shapes, 2) * math.sqrt(2)
        angles *= math.sqrt(len(angles)) / np.linalg.norm(angles)
        return Equations(angles, self.vectors / math.sqrt(largest or 1))

    @cached_property
    def units(self) -> tuple[float, float]:
        """What an angle of 1 and a weight of 1 in the scaled equations stand for."""
        angle = np.abs(self.angles).max() / np.abs(self.equations.angles).max()
        return angle, angle * (
            np.abs(self.equations.vectors).max() / np.abs(self.vectors).max()
        ) ** 2

    @cached_property
    def fewest(self) -> int:
        """The pulses that have as many free weights as there are pairs."""
        shapes = self.equations.shapes
        return math.ceil(len(shapes) / np.linalg.matrix_rank(shapes, 1e-4))

    @cached_property
    def counts(self) -> list[int]:
        """Close together just above the fewest, where each further pulse saves much strength."""
        fewer = range(self.fewest - 1, 0, -math.ceil(self.fewest / 10))
        more = {min(int(1.5**power), 3 * self.fewest + 2) for power in range(30)}
        counts = [self.fewest, *(self.fewest + each for each in more)]
        return sorted(counts if self.cost.miss is None else [*fewer, *counts])

    def strength_guess(self, count: int) -> float:
        """Fitted to Gaussian weights on radial modes."""
        size, spare = len(self.angles), max(count - self.fewest, 1)
        weights = size * self.units[1] * (1 + size**1.5 / 41 / spare**0.5)
        return weights / self.num_ions / (math.pi / 2) * min(count / self.fewest, 1)

    def guess(self, count: int) -> float:
        if self.cost.miss is None and count == self.fewest:
            return math.inf  # It often fails, so it is tried second.
        miss = max(1 - count / (self.fewest + 1), 0) ** 3 * np.square(self.angles).sum() / 2
        flips = count * len(self.angles) / 3
        return price(self.cost, count, self.strength_guess(count), flips, miss)

    def try_few(self) -> None:
        """Angles that few pulses build: a chain's own J, or the edges of a few ions."""
        size = len(self.angles)
        if self.keep_exact(np.ones((1, size), np.int8)):
            return
        if len(stars := star_rows(self.equations)) <= self.fewest + 1:
            self.keep_exact(stars)
        for count in range(1, min(self.fewest, self.budget.effort + 1)):
            runs = max(2, 8 * 16**2 // max(size, 16) ** 2)
            if self.keep_exact(relaxed(self.equations, count, runs, 150, self.budget)[0]):
                return

    def try_count(self, count: int) -> list[ShapedSequence]:
        equations, budget, effort = self.equations, self.budget, self.budget.effort
        (num_pairs, num_modes), size = equations.shapes.shape, len(self.angles)
        work = count * num_modes * size**2
        runs = max(1, min(_MOST_RUNS[effort], int(_WORK_OF_A_RUN[effort] / work)))
        steps = int(min(_STEPS_PER_ION[effort] * size, _MOST_STEP_WORK[effort] / work))
        # The strength goes with the root of the objective.
        paid = self.cost.strength * self.strength_guess(count) / 2
        worth = self.cost.flip * count * size
        flip_price = worth and worth / max(paid, worth / _DEAREST_FLIP)
        starts = relaxed(equations, count, runs, steps, budget, flip_price)
        # With pulses to spare the equations are well conditioned, and single flips gain nothing.
        sweeps = int(_MOST_SWEEP_WORK[effort] / (count * num_modes * num_pairs**2))
        ridges = _RIDGES[effort][-sweeps:] if sweeps and count <= 1.5 * self.fewest + 1 else ()
        ends = []
        for signs in starts:
            value = 0.0
            for ridge in ridges if budget.seconds_left else ():
                signs, value = polished(equations, signs, ridge, budget, flip_price)
            ends.append((value or math.inf, signs))
        signs = min(ends, key=lambda end: end[0])[1]
        if self.cost.miss is not None:
            return self.keep_inexact(signs)
        for repair in range(_MOST_REPAIRS if count > self.fewest or effort else 1):
            if found := self.keep_exact(signs):
                return found
            # Dependent equations go unseen where their targets nearly agree. Noise parts them.
            noise = np.triu(budget.rng.normal(0, size**-0.5, (size, size)), 1)
            noisy = replace(equations, angles=equations.angles + (noise + noise.T) * repair / 2)
            signs = polished(noisy, signs, 1e-6, budget.unlimited())[0]
        return self.keep_exact(signs)

    def keep_exact(self, signs: Signs) -> list[ShapedSequence]:
        solutions = exact_weights(self.equations, signs, self.budget)
        return [each for weights in solutions for each in self.keep(signs, weights)]

    def keep_inexact(self, signs: Signs) -> list[ShapedSequence]:
        angle, weight = self.units
        dear = self.cost.strength * weight / self.num_ions / math.pi
        cheap = (self.cost.miss or 0) * angle * angle
        shrinkage = max(dear / cheap if dear < 1e3 * cheap else 1e3, 1e-7)
        return self.keep(signs, lasso_weights(self.equations, signs, shrinkage, self.budget))

    def keep(self, signs: Signs, weights: Floats) -> list[ShapedSequence]:
        """The one way out: nothing leaves without its couplings rebuilt and compared."""
        if len(weights):
            weights = weights * self.units[1]
            if self.equations.has_free_constant:
                weights -= np.median(weights, axis=1, keepdims=True)
        sequence = rebuilt(self.angles, self.vectors, signs, weights, self.num_ions)
        if sequence.miss and (self.cost.miss is None or not math.isfinite(sequence.miss)):
            return []
        self.found.append(sequence)
        return [sequence]
