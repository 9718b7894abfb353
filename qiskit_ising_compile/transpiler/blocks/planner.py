"""The cheapest way to play one block."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...circuit.gate import FULL_ANGLE
from ...synthesis import (
    Floats,
    Pulses,
    build_couplings,
    divide_native,
    lower_bounds_for,
    pulses_for_edges,
    simpler_graphs,
)
from ...trap.prices import Prices
from .echo import with_best_echo, with_full_echo
from .graph_cache import GraphCache
from .plan import Plan, joined, plan_of, scaled
from .rounding import slack
from .shaping import Shaper
from .terms import Term, Weights
from .wraps import promising_wraps


class Planner:
    def __init__(
        self, graphs: GraphCache, shaper: Shaper | None, num_ions: int, prices: Prices
    ) -> None:
        self._graphs, self._shaper, self._size, self.prices = graphs, shaper, num_ions, prices
        self._options, self._is_hybrid = graphs.options, prices.pair is not None

    def with_miss(self, factor: float | None) -> Planner:
        """One that prices the miss this many times higher, or that is exact for None."""
        if (cost := self.prices.cost).miss is None:
            return self
        cost = replace(cost, miss=None if factor is None else cost.miss * factor)
        return Planner(self._graphs, self._shaper, self._size, replace(self.prices, cost=cost))

    def plan(self, terms: list[Term]) -> Plan:
        if len(terms) > 1:
            plan = self._plan_terms(terms)
        else:
            plan = self._plan_term(terms[0] if terms else Term(1.0, {}))
        if plan.has_unbound_miss and self.prices.cost.miss is not None:
            factors = plan.factors()
            if np.linalg.matrix_rank(factors) < factors.shape[1]:  # Its miss could not be told.
                return self._plan_exactly(terms)
        if plan.angles and self._options.echo:
            return with_full_echo(plan, self.prices)
        if plan.angles and self.prices.detuning:
            return with_best_echo(plan, self.prices)
        return plan

    def _plan_exactly(self, terms: list[Term]) -> Plan:
        unbound = (term for term in terms if not isinstance(term.scale, float))
        if not (self._is_hybrid or all(map(self._is_reachable, unbound))):
            raise ValueError(
                "An unbound angle couples ions where J is zero, and no pulse is left to report "
                "that miss by. Bind the parameters before compiling, or try place=True."
            )
        return self.with_miss(None).plan(terms)

    def _best(self, plans: list[Plan]) -> Plan:
        """Detuning is left out, since an echo will remove most of it."""
        if len(plans) == 1:
            return plans[0]
        prices = replace(self.prices, detuning=0.0)
        return min(plans, key=lambda plan: prices.rank(plan.played))

    def _plan_terms(self, terms: list[Term]) -> Plan:
        # A term on one edge shares more rows with the others in the edge basis than solved alone.
        has_basis = self._options.signed and self.prices.trap.has_plain_pulses
        can_share = has_basis and not self._is_hybrid
        shares = [can_share and len(t.weights) == 1 and self._is_reachable(t) for t in terms]
        apart = [
            self._in_edge_basis(term) if shared else self._plan_term(term)
            for term, shared in zip(terms, shares, strict=True)
        ]
        options = [joined(apart)]
        if not all(shares) and has_basis and all(map(self._is_reachable, terms)):
            options.append(joined([self._in_edge_basis(term) for term in terms]))
        if self._is_hybrid:
            options.append(joined([self._all_pairwise(term) for term in terms]))
        return replace(self._best(options), lower_bound=max(plan.lower_bound for plan in apart))

    def _plan_term(self, term: Term) -> Plan:
        angles, unit = self._matrix(term.weights), self._unit(term)
        if isinstance(term.scale, float):
            wraps, bound = promising_wraps(angles * term.scale, self._graphs)
            plans = [self._plan_modulo_pi(*wrap) for wrap in wraps]
            bound = min(bound, *(plan.lower_bound for plan in plans))
            return replace(self._best(plans), lower_bound=bound)
        return scaled(self._plan_matrix(angles / unit), term.scale, unit)

    def _unit(self, term: Term) -> float:
        """What to divide a term's weights by, so that they are the angles to price it at."""
        if isinstance(term.scale, float):
            return 1 / term.scale
        weights = np.array(list(term.weights.values()))
        largest = float(np.abs(weights).max())
        if self.prices.cost.miss is None:
            return largest / FULL_ANGLE
        # QAOA works best about where the squared angles add up to 1 on the mean ion.
        num_ions = len({ion for pair in term.weights for ion in pair})
        return largest * float(np.linalg.norm(weights / largest)) * (2 / num_ions) ** 0.5

    def _plan_modulo_pi(self, left: Floats, turns: Floats) -> Plan:
        plan, coupling = self._plan_matrix(left), self._graphs.coupling
        if plan.shapes is not None or plan.sizes.max(initial=0) * abs(coupling or 0) <= FULL_ANGLE:
            return replace(plan, half_turns=turns)
        assert coupling
        # With uniform J, a whole pulse of θ·J = π is also only Z gates.
        thetas, period = np.array(plan.thetas), np.pi / abs(coupling)
        extra = np.rint(thetas / period) if self._options.signed else np.floor(thetas / period)
        thetas -= period * extra
        kept = np.abs(thetas) > 1e-13
        return replace(
            plan,
            signs=plan.signs[kept],
            angles=[{1.0: theta} for theta in thetas[kept].tolist()],
            sizes=np.abs(thetas[kept]),
            half_turns=turns + build_couplings(plan.signs, extra * np.sign(coupling)),
            lower_bound=min(plan.lower_bound, int(kept.sum())),
        )

    def _plan_matrix(self, angles: Floats) -> Plan:
        if not (self._is_hybrid and angles.any()):
            return self._split(angles, angles)
        best, bound = self._split(angles, 0 * angles), 0
        for index, simpler in enumerate(self._pulse_parts(angles)):
            # What the pulses leave to gates and to the miss may already cost too much.
            rest = self._completed(self._no_pulses(), angles, simpler, simpler)
            if self.prices.price(rest.played) < self.prices.price(best.played):
                plan = self._split(angles, simpler)
                best, bound = self._best([best, plan]), bound if index else plan.lower_bound
        return replace(best, lower_bound=bound)

    def _no_pulses(self) -> Plan:
        return plan_of(Pulses(np.ones((0, self._size), np.int8), np.zeros(0), ""))

    def _pulse_parts(self, angles: Floats) -> Iterator[Floats]:
        """What pulses might build on a hybrid trap: all that they can, or a simpler graph."""
        native = self._options.native
        reachable = angles if native is None else angles * (native != 0)
        yield reachable
        if not (reachable.any() and self.prices.trap.has_plain_pulses):
            return
        weights, fixed = divide_native(reachable, native)
        if self.prices.cost.miss is not None:  # Weights that are nearly equal count as equal.
            typical = np.median(np.abs(weights[fixed & (weights != 0)]))
            weights = typical * np.rint(weights / typical)
        for simpler in simpler_graphs(weights, fixed):
            yield simpler if native is None else simpler * native

    def _split(self, angles: Floats, by_pulses: Floats) -> Plan:
        """Pulses for one matrix, and pairwise gates for what they leave of the angles."""
        if not by_pulses.any():
            return self._completed(self._no_pulses(), angles, by_pulses, by_pulses)
        if self._shaper and np.array_equal(by_pulses, angles):
            return replace(self._shaped_or_plain(angles, self._shaper), lower_bound=1)
        return self._plain(angles, by_pulses)

    def _plain(self, angles: Floats, by_pulses: Floats) -> Plan:
        if not self.prices.trap.has_plain_pulses:
            raise ValueError(
                f"method={self._options.method!r} needs pulses that couple all pairs alike, and "
                "none of these modes moves all ions alike. Use method='auto'."
            )
        found, bound = self._graphs.solve(by_pulses, self.prices.linear_costs())
        plans = [self._completed(plan_of(p), angles, by_pulses, built) for p, built in found]
        return replace(self._best(plans), lower_bound=bound)

    def _shaped_or_plain(self, angles: Floats, shaper: Shaper) -> Plan:
        """Plain pulses can win where the weights have a pattern, or the modes are few."""
        prices, plans = self.prices, []
        try:
            found = shaper.plans(angles, prices, self._graphs.effort(np.triu(angles) != 0))
            plans = [self._completed(plan, angles, angles, built) for plan, built in found]
        except ValueError:  # Such as a pair that no mode joins.
            if self._is_hybrid:
                plans = [self._split(angles, 0 * angles)]
            elif not prices.trap.has_plain_pulses:
                raise
        if not prices.trap.has_plain_pulses:
            return self._best(plans)
        if plans and prices.cost.miss is None and not self._options.tolerance:
            fewest = lower_bounds_for(angles, self._options).pulses
            if prices.cost.pulse * fewest > prices.price((best := self._best(plans)).played):
                return best
        return self._best([self._plain(angles, angles), *plans])

    def _completed(self, plan: Plan, angles: Floats, aimed: Floats, built: Floats) -> Plan:
        missed = _left_over(angles, built)
        # What a tolerance alone gives up is not made good, and it stays a cap under a miss price.
        left = missed if self.prices.cost.miss is not None else _left_over(angles, aimed)
        gates = self.prices.is_worth_a_gate(left)
        if self._is_hybrid and self._options.tolerance:
            gates |= np.abs(left) > self._options.tolerance * np.abs(angles).max()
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

    def _in_edge_basis(self, term: Term) -> Plan:
        edges, unit = np.array(list(term.weights)), self._unit(term)
        weights = np.array(list(term.weights.values())) / unit
        if self._options.native is not None:
            weights /= self._options.native[tuple(edges.T)]
        plan = plan_of(pulses_for_edges(edges, weights, self._size))
        return replace(scaled(plan, term.scale, unit), lower_bound=1)

    def _all_pairwise(self, term: Term) -> Plan:
        unit = self._unit(term)
        angles = self._matrix(term.weights) / unit
        return scaled(self.with_miss(None)._split(angles, 0 * angles), term.scale, unit)

    def _is_reachable(self, term: Term) -> bool:
        native = self._options.native
        return native is None or all(native[pair] for pair in term.weights)

    def _matrix(self, weights: Weights) -> Floats:
        matrix = np.zeros((self._size, self._size))
        if weights:
            matrix[tuple(zip(*weights, strict=True))] = list(weights.values())
        return matrix + matrix.T


def _left_over(angles: Floats, by_pulses: Floats) -> Floats:
    left = np.triu(angles - by_pulses)
    return left * (np.abs(left) > slack(angles))
