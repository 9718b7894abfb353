"""The cheapest way to build one matrix of bound angles, just as they are.

That may be plain pulses, shaped pulses, pairwise gates on a hybrid trap, or a mixture.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ...basics import Floats
from ...synthesis import Pulses, lower_bounds_for
from ...trap.beams.global_tones import GlobalTones
from ...trap.beams.individual import IndividualBeams
from ..prices import Prices
from .graph_cache import GraphCache
from .plan import Plan, plan_of
from .rounding import slack
from .shaping import OnePulse, Shaper

SHAPERS: dict[type, Callable[..., Shaper | OnePulse]] = {
    GlobalTones: Shaper,
    IndividualBeams: OnePulse,
}
"""What plans the shaped pulses of each kind of beams. Every kind may also play plain ones."""


@dataclass(frozen=True)
class MatrixPlanner:
    graphs: GraphCache
    shaper: Shaper | OnePulse | None
    prices: Prices

    def with_miss(self, factor: float | None) -> "MatrixPlanner":
        """One that prices the miss this many times higher, or that is exact for None."""
        if (cost := self.prices.cost).miss is None:
            return self
        cost = replace(cost, miss=None if factor is None else cost.miss * factor)
        return replace(self, prices=replace(self.prices, cost=cost))

    def best(self, plans: list[Plan]) -> Plan:
        """Detuning is left out, since an echo will remove most of it."""
        if len(plans) == 1:
            return plans[0]
        prices = replace(self.prices, detuning=0.0)
        return min(plans, key=prices.rank)

    def plan(self, angles: Floats) -> Plan:
        if not (self.prices.pair and angles.any()):
            return self.split(angles, angles)
        reachable = self._reachable(angles)
        by_gates, by_pulses = self.split(angles, 0 * angles), self.split(angles, reachable)
        return replace(self.best([by_gates, by_pulses]), lower_bound=by_pulses.lower_bound)

    def split(self, angles: Floats, by_pulses: Floats) -> Plan:
        """Pulses for one matrix, and pairwise gates for what they leave of the angles."""
        if not by_pulses.any():
            return self._completed(_no_pulses(len(angles)), angles, by_pulses, by_pulses)
        if isinstance(self.shaper, OnePulse):
            built = self._reachable(by_pulses)
            plan = self.shaper.plan(built) if built.any() else _no_pulses(len(angles))
            return self._completed(plan, angles, by_pulses, built)
        if self.shaper and np.array_equal(by_pulses, angles):
            return replace(self._shaped_or_plain(angles, self.shaper), lower_bound=1)
        return self._plain(angles, by_pulses)

    def _reachable(self, angles: Floats) -> Floats:
        native = self.graphs.options.native
        return angles if native is None else angles * (native != 0)

    def _plain(self, angles: Floats, by_pulses: Floats) -> Plan:
        if not self.prices.trap.has_plain_pulses:
            raise ValueError(
                f"method={self.graphs.options.method!r} needs pulses that couple all pairs "
                "alike, and none of these modes moves all ions alike. Use method='auto'."
            )
        pulses, built, bound = self.graphs.solve(by_pulses, self.prices.cost)
        plan = replace(plan_of(pulses), lower_bound=bound)
        return self._completed(plan, angles, by_pulses, built)

    def _shaped_or_plain(self, angles: Floats, shaper: Shaper) -> Plan:
        """Plain pulses can win where the weights have a pattern, or the modes are few."""
        prices, plans = self.prices, []
        try:
            found = shaper.plans(angles, prices, self.graphs.effort(np.triu(angles) != 0))
            plans = [self._completed(plan, angles, angles, built) for plan, built in found]
        except ValueError:  # Such as a pair that no mode joins.
            if self.prices.pair:
                plans = [self.split(angles, 0 * angles)]
            elif not prices.trap.has_plain_pulses:
                raise
        if not prices.trap.has_plain_pulses:
            return self.best(plans)
        if plans and prices.cost.miss is None and not self.graphs.options.tolerance:
            fewest = lower_bounds_for(angles, self.graphs.options).pulses
            if prices.cost.pulse * fewest > prices.price(best := self.best(plans)):
                return best
        return self.best([self._plain(angles, angles), *plans])

    def _completed(self, plan: Plan, angles: Floats, aimed: Floats, built: Floats) -> Plan:
        if built is aimed is angles:
            return plan
        missed = _left_over(angles, built)
        # What a tolerance alone gives up is not made good, and it stays a cap under a miss price.
        left = missed if self.prices.cost.miss is not None else _left_over(angles, aimed)
        gates = self.prices.is_worth_a_gate(left)
        if self.prices.pair and self.graphs.options.tolerance:
            gates |= np.abs(left) > self.graphs.options.tolerance * np.abs(angles).max()
        missed = missed - left * gates
        miss = float(np.square(missed).sum())
        parts = [plan.method * bool(plan.angles), "pairwise" * bool(gates.any())]
        return replace(
            plan,
            method=" + ".join(filter(None, parts)) or "none",
            pairwise={(i, j): {1.0: float(left[i, j])} for i, j in np.argwhere(gates).tolist()},
            pair_sizes=np.abs(left[gates] - np.pi * np.rint(left[gates] / np.pi)),
            missed={1.0: missed} if miss else {},
            miss=miss,
        )


def _no_pulses(size: int) -> Plan:
    return plan_of(Pulses(np.ones((0, size), np.int8), np.zeros(0), "none"))


def _left_over(angles: Floats, by_pulses: Floats) -> Floats:
    left = np.triu(angles - by_pulses)
    return left * (np.abs(left) > slack(angles))
