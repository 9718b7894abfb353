"""The price of a plan."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...circuit.gate import FULL_ANGLE
from ...synthesis import Cost, Floats, Mask, count_flips, price, rounded
from ...trap.prices import TrapPrices
from .plan import Plan


@dataclass(frozen=True)
class Pricing:
    """``cost`` is for pulses, with its miss in rad². `TrapPrices` adds what is not linear."""

    cost: Cost
    trap: TrapPrices

    def price(self, plan: Plan) -> float:
        trap, strengths = self.trap, plan.sizes / FULL_ANGLE
        strength = np.maximum(strengths - trap.least_strength, 0).sum()
        value = price(self.cost, len(strengths), strength, count_flips(plan.signs), plan.miss)
        if trap.pair:
            value += price(
                trap.pair, len(plan.pairwise), self._pair_strengths(plan.pair_sizes).sum()
            )
        if trap.detuning and trap.echo_flip is not None:
            value += trap.echo_flip * len(plan.refocused) * plan.signs.shape[1]
            value += trap.detuning * self._squared_seconds_across(plan)
        elif trap.detuning:
            value += trap.detuning * np.square(self.seconds(plan) @ plan.signs).sum()
        return float(value)

    def rank(self, plan: Plan) -> tuple[float, ...]:
        """Among plans of one price, the weakest, the shortest, the fewest flips."""
        strength = round(plan.sizes.sum() / FULL_ANGLE, 10)
        return rounded(self.price(plan)), strength, len(plan.angles), count_flips(plan.signs)

    def seconds(self, plan: Plan) -> Floats:
        """How long the ions stay in each row of signs."""
        return self.trap.flip_seconds + self.pulse_seconds(plan)

    def pulse_seconds(self, plan: Plan) -> Floats:
        strengths = np.maximum(plan.sizes / FULL_ANGLE, self.trap.least_strength)
        return strengths * self.trap.strength_seconds

    def linear_costs(self) -> list[Cost]:
        """With a shortest pulse: as a bound, as if all were shorter, and as if all were longer."""
        cost = self.cost
        if not (floor := cost.strength * self.trap.least_strength):
            return [cost]
        return [cost, replace(cost, strength=0), replace(cost, pulse=max(cost.pulse - floor, 0))]

    def is_worth_a_gate(self, angles: Floats) -> Mask:
        """Where missing an angle costs more than a pairwise gate does."""
        if (pair := self.trap.pair) is None or self.cost.miss is None:
            return (angles != 0) & (pair is not None)
        gate = pair.pulse + pair.strength * self._pair_strengths(np.abs(angles))
        return self.cost.miss * angles**2 > gate

    def _squared_seconds_across(self, plan: Plan) -> float:
        """Under XX pulses: the precession left at the end, and what each pulse turns out of reach
        of a later echo. The pulses are taken as unrelated, and J as 1."""
        reversals = np.searchsorted(plan.refocused, np.arange(len(plan.sizes)), "right")
        seconds, size = (-1.0) ** reversals * self.pulse_seconds(plan), plan.signs.shape[1]
        turned = (np.cumsum(seconds) - seconds / 2) * plan.sizes
        return size * (seconds.sum() ** 2 + (size - 1) * turned @ turned)

    def _pair_strengths(self, sizes: Floats) -> Floats:
        return np.maximum(sizes / FULL_ANGLE - self.trap.least_pair_strength, 0)
