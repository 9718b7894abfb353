"""The cheapest way to play one block.

Each of its terms becomes a matrix of bound angles for `MatrixPlanner`: a bound term modulo π, and
an unbound one at a typical value. The terms' plans are then joined, and echoed.
"""

from dataclasses import replace

import numpy as np

from ...basics import Floats
from ...circuit.gate import FULL_ANGLE
from ...synthesis import build_couplings, pulses_for_edges
from .echo import with_best_echo, with_full_echo
from .matrix_planner import MatrixPlanner
from .plan import Plan, joined, plan_of, scaled
from .rounding import is_free
from .shaping import OnePulse
from .terms import Term, Weights
from .typical import typical_scale
from .wraps import Wrap, promising_wraps


def check_reachable(terms: list[Term], native: Floats | None, ions: list[int]) -> None:
    """Refuse a coupling that no pulse can give. The terms number only these ``ions`` of J."""
    if native is None:
        return
    for scale, weights in terms:
        for pair, weight in weights.items():
            first, second = (ions[index] for index in pair)
            if native[first, second] or (isinstance(scale, float) and is_free(scale * weight)):
                continue
            raise ValueError(
                f"Ions {first} and {second} need a coupling, but the native coupling J is zero "
                "there. Place them on ions that interact (place=True, --place or "
                "initial_layout), or use a hybrid trap if neither is dark."
            )


class Planner:
    def __init__(self, matrices: MatrixPlanner, num_ions: int) -> None:
        self._matrices, self._size, self.prices = matrices, num_ions, matrices.prices
        self._graphs, self._options = matrices.graphs, matrices.graphs.options
        self._is_hybrid = self.prices.pair is not None
        self.needs_no_flips = isinstance(matrices.shaper, OnePulse)

    def with_miss(self, factor: float | None) -> "Planner":
        return Planner(self._matrices.with_miss(factor), self._size)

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

    def _plan_terms(self, terms: list[Term]) -> Plan:
        # A term on one edge shares more rows with the others in the edge basis than solved alone.
        has_basis = self._options.signed and self.prices.trap.has_plain_pulses
        has_basis &= not self.needs_no_flips  # No basis has fewer pulses than terms.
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
        bound = max(plan.lower_bound for plan in apart)
        return replace(self._matrices.best(options), lower_bound=bound)

    def _plan_term(self, term: Term) -> Plan:
        angles, unit = self._matrix(term.weights), self._unit(term)
        if isinstance(term.scale, float):
            wraps = promising_wraps(angles * term.scale, self._graphs)
            shaper, whole = self._matrices.shaper, angles * term.scale
            is_wrapped = all(wrap.half_turns.any() for wrap in wraps)
            if isinstance(shaper, OnePulse):
                del wraps[1:]  # The weakest angles come first.
            elif shaper and is_wrapped and shaper.one_pulse(whole) is not None:
                wraps.append(Wrap(whole, 0 * whole))
            plans = [self._plan_modulo_pi(*wrap) for wrap in wraps]
            bound = min(plan.lower_bound for plan in plans)
            return replace(self._matrices.best(plans), lower_bound=bound)
        return scaled(self._matrices.plan(angles / unit), term.scale, unit)

    def _unit(self, term: Term) -> float:
        """What to divide a term's weights by, so that they are the angles to price it at."""
        if isinstance(term.scale, float):
            return 1 / term.scale
        if self.prices.cost.miss is None:
            return float(max(map(abs, term.weights.values()))) / FULL_ANGLE
        return 1 / typical_scale(term.weights)

    def _plan_modulo_pi(self, left: Floats, turns: Floats) -> Plan:
        plan, coupling = self._matrices.plan(left), self._graphs.coupling
        if plan.shaped or plan.sizes.max(initial=0) * abs(coupling or 0) <= FULL_ANGLE:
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
        return scaled(self._matrices.with_miss(None).split(angles, 0 * angles), term.scale, unit)

    def _is_reachable(self, term: Term) -> bool:
        native = self._options.native
        return native is None or all(native[pair] for pair in term.weights)

    def _matrix(self, weights: Weights) -> Floats:
        matrix = np.zeros((self._size, self._size))
        if weights:
            matrix[tuple(zip(*weights, strict=True))] = list(weights.values())
        return matrix + matrix.T
