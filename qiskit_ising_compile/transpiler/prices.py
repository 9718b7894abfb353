"""Local prices: what the compiler takes one block to add to the estimate, or to the objective.

They know no physics. The beams say how long an operation lasts, and the noise how a sample errs.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from ..basics import Floats, Mask
from ..circuit.gate import FULL_ANGLE
from ..synthesis import Cost, as_cost, count_flips, price, rounded
from ..trap.events import MISS_HAZARD, Entangling, Waiting
from ..trap.schedule import gate_hazard
from ..trap.trap import Trap
from .blocks.plan import Plan

_TIE = 1e-15
"""Each operation errs this much more, so that the fewest win where nothing else errs."""


_SAMPLES = FULL_ANGLE * np.array([0, 1 / 256, 1 / 64, 1 / 16, 1 / 4, 1])


class Rates(NamedTuple):
    """The price of an entangling operation, in parts."""

    each: float = 0.0
    strength: float = 0.0
    second: float = 0.0
    hazards: Floats | None = None
    """If its errors have a price: those of a plain one, at the angles `_SAMPLES`."""

    def of(self, sizes: Any, seconds: Any) -> Any:
        value = self.each + self.strength * sizes / FULL_ANGLE + self.second * seconds
        if self.hazards is None:
            return value
        return value + np.interp(sizes, _SAMPLES, self.hazards) * np.maximum(sizes / FULL_ANGLE, 1)


@dataclass(frozen=True, kw_only=True)
class Prices:
    trap: Trap
    pulse: Rates
    """With the layer of flips that follows it."""
    pair: Rates | None
    """For a pairwise gate, if the trap offers both kinds."""
    cost: Cost
    """The straight line that guides a search for pulses, with the prices of a flip and a miss."""
    detuning: float = 0.0
    """For each ion's (Σ_p t_p P_pi)², with t in seconds."""
    echo_flip: float | None = None
    """For an X that echoes, on a trap whose flips are Z gates, which do not."""

    def price(self, plan: Plan) -> float:
        value = self._by_pulse(plan, self._of_pulses).sum()
        value += price(self.cost, 0, 0, count_flips(plan.signs), plan.miss)
        if self.pair:
            value += self._of_gates(self.pair, plan.pair_sizes).sum()
        if self.detuning and self.echo_flip is not None:
            value += self.echo_flip * len(plan.refocused) * plan.signs.shape[1]
            value += self.detuning * self._squared_seconds_across(plan)
        elif self.detuning:
            value += self.detuning * np.square(self.seconds(plan) @ plan.signs).sum()
        return float(value)

    def rank(self, plan: Plan) -> tuple[float, ...]:
        """Among blocks of one price, the weakest, the shortest, the fewest flips."""
        strength = round(plan.sizes.sum() / FULL_ANGLE, 10)
        return rounded(self.price(plan)), strength, len(plan.sizes), count_flips(plan.signs)

    def seconds(self, plan: Plan) -> Floats:
        """How long the ions stay in each row of signs."""
        return _flip_seconds(self.trap, self.trap.num_ions / 4) + self.pulse_seconds(plan)

    def pulse_seconds(self, plan: Plan) -> Floats:
        return self._by_pulse(plan, self.trap.beams.seconds)

    def is_worth_a_gate(self, angles: Floats) -> Mask:
        """Where missing an angle costs more than a pairwise gate does."""
        if self.pair is None or self.cost.miss is None:
            return (angles != 0) & (self.pair is not None)
        return self.cost.miss * angles**2 > self._of_gates(self.pair, np.abs(angles))

    def _by_pulse(self, plan: Plan, measure: Callable[[Any, Floats], Any]) -> Floats:
        values = measure(plan.sizes, self.trap.interaction.couplings)
        for index, couplings in plan.shaped.items():
            values[index] = measure(plan.sizes[index], couplings)
        return values

    def _of_pulses(self, sizes: Any, couplings: Floats) -> Any:
        rates, trap = self.pulse, self.trap
        if rates.hazards is None or couplings is trap.interaction.couplings:
            return rates.of(sizes, trap.beams.seconds(sizes, couplings) if rates.second else 0)
        pulse = trap.pulse(sizes, couplings)
        return rates.each + rates.second * pulse.seconds + trap.noise.hazard(pulse)

    def _of_gates(self, rates: Rates, sizes: Floats) -> Floats:
        return rates.of(sizes, self.trap.beams.pair_seconds(sizes))

    def _squared_seconds_across(self, plan: Plan) -> float:
        """Under XX pulses: the precession left at the end, and what each pulse turns out of reach
        of a later echo. The pulses are taken as unrelated."""
        reversals = np.searchsorted(plan.refocused, np.arange(len(plan.sizes)), "right")
        seconds, size = (-1.0) ** reversals * self.pulse_seconds(plan), plan.signs.shape[1]
        angles = self._by_pulse(plan, lambda sizes, couplings: sizes * np.linalg.norm(couplings))
        return size * seconds.sum() ** 2 + (seconds.cumsum() - seconds / 2) ** 2 @ angles**2


@lru_cache(maxsize=8)
def prices_of(trap: Trap, objective: str | Cost | None, approximate: bool) -> Prices:
    """An objective of None is the expected error, or without noise the number of pulses."""
    size, errors = trap.num_ions, _of_errors(trap)
    if objective is None and trap.noise:
        prices = errors
    elif objective == "duration":
        layer = _flip_seconds(trap, 0)
        prices = _prices(
            trap, Rates(layer, second=1), Rates(second=1), _flip_seconds(trap, 1) - layer
        )
    else:
        cost = as_cost(objective or "pulses", size)
        rates = Rates(cost.pulse, cost.strength)
        prices = replace(_prices(trap, rates, rates, cost.flip), cost=cost)
    typical = 1, 1 / size, size / 4  # A pulse, its strength and its flips, as a QAOA layer has.
    if approximate and prices.cost.miss is None and (error := price(errors.cost, *typical)) > _TIE:
        miss = MISS_HAZARD * price(prices.cost, *typical) / error
        return replace(prices, cost=replace(prices.cost, miss=miss))
    return prices


def _prices(trap: Trap, pulse: Rates, pair: Rates, flip: float) -> Prices:
    """The search charges every pulse as the shortest one, and its strength on top of that."""
    least = pulse.of(0.0, trap.pulse(0.0).seconds)
    slope = pulse.of(FULL_ANGLE, trap.beams.seconds_per_strength) - pulse.of(0.0, 0.0)
    cost = Cost(pulse=least, strength=slope, flip=flip)
    return Prices(trap=trap, pulse=pulse, pair=pair if trap.pair_gate else None, cost=cost)


def _of_errors(trap: Trap) -> Prices:
    """In units of −ln of the chance of no error."""
    noise, size = trap.noise, trap.num_ions
    second = size * noise.hazard(Waiting([0], [1e-6])) * 1e6

    def rates(sample: Callable[[float], Entangling], layer: float) -> Rates:
        hazards = [noise.hazard(sample(theta)) if noise else 0 for theta in _SAMPLES]
        return Rates(layer + _TIE, second=second, hazards=np.array(hazards))

    gate, seconds = gate_hazard(noise), _flip_seconds(trap, 0)
    flip = gate + second * (_flip_seconds(trap, 1) - seconds)
    layer = second * seconds + _num_global_rotations(trap) * size * gate
    is_xx = trap.entangler == "ms"
    if is_xx and trap.addressing == "full":
        flip = layer = 0.0  # Its flips are Z gates, which are free.
    pulse, pair = rates(trap.pulse, layer), rates(partial(trap.pairwise, [0, size - 1]), 0)
    # Δ Hz turn an ion by 2π·Δ·t, and a turn by φ has the infidelity (φ/2)².
    detuning, echo_flip = (math.pi * noise.detuning) ** 2, gate if is_xx else None
    return replace(_prices(trap, pulse, pair, flip), detuning=detuning, echo_flip=echo_flip)


def _flip_seconds(trap: Trap, num_flips: float) -> float:
    """Of the layer of flips between two pulses, as a straight line in their number."""
    timing = trap.timing
    if trap.addressing == "full":
        return timing.flip
    turns = 1 + (num_flips - 1) / (timing.beams or math.inf)  # The flips take turns at the beams.
    return turns * timing.z_flip + _num_global_rotations(trap) * timing.flip


def _num_global_rotations(trap: Trap) -> int:
    """In a layer of flips. Two make X gates of addressed Zs, which an XX pulse does not need."""
    return 2 * (trap.addressing == "z" and trap.entangler != "ms")
