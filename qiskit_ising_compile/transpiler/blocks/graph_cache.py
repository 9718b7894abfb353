"""Synthesis for matrices of angles, with each graph solved once whatever its scale."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np
import rustworkx as rx

from ...basics import Floats, Indices, Mask
from ...circuit.gate import FULL_ANGLE
from ...synthesis import Cost, Options, Pulses, PulseSequence, Solutions, find_solutions, rescaled
from ..choices import uniform_coupling
from .rounding import slack, snapped
from .steps import Block

# Weightings remembered for each set of edges. A cap keeps the time linear in the number of layers.
REMEMBERED = 16
_SHARE_WORTH_A_SEARCH = 1 / 6


@dataclass
class _Solved:
    weights: Floats
    miss_price: float | None
    solutions: Solutions
    by_cost: dict[Cost, PulseSequence] = field(default_factory=dict)

    def cheapest(self, cost: Cost) -> PulseSequence:
        if cost not in self.by_cost:
            self.by_cost[cost] = self.solutions.cheapest(cost)
        return self.by_cost[cost]

    def serves(self, cost: Cost) -> bool:
        """A search keeps the exact sequences, and inexact ones only for prices near its own."""
        return cost.miss is None or is_near(cost.miss, self.miss_price)


class GraphCache:
    """``options.native`` covers the ions in use."""

    def __init__(self, options: Options) -> None:
        self.coupling = uniform_coupling(options.native)
        """The J that all pairs share, if there is one."""
        if self.coupling and options.native is not None:  # Its rounding would hide every pattern.
            native = self.coupling * (1 - np.eye(len(options.native)))
            options = replace(options, native=None if abs(self.coupling - 1) < 1e-10 else native)
        self.options = options
        self._known: dict[bytes, deque[_Solved]] = defaultdict(lambda: deque(maxlen=REMEMBERED))
        self._edges: set[frozenset[tuple[int, int]]] = set()
        self._num_edges = 0

    def expect(self, blocks: Iterable[Block]) -> None:
        """Count the edges of a circuit's distinct graphs, among which the effort is shared."""
        graphs = {frozenset(coupling[:2] for coupling in block) for block in blocks} - self._edges
        self._edges |= graphs
        self._num_edges += sum(map(len, graphs))

    def solve(self, angles: Floats, cost: Cost) -> tuple[Pulses, Floats, int]:
        """Pulses in playing order with θ for strengths, the angles they build, and the fewest
        pulses that there could be."""
        order = _by_component(angles) if self.coupling else np.arange(len(angles))
        upper = np.triu(angles[order][:, order])
        edges, back = upper != 0, np.argsort(order)
        known = self._known[np.packbits(edges).tobytes()]
        solved, factor = self._recall(upper[edges], cost, known)
        if solved is None:
            native = 1.0 if self.coupling else self._native_on(edges)
            ratios, factor = snapped(upper[edges], native)
            upper[edges] = weights = ratios * native
            guide = _cost_at(cost, factor)
            options = replace(self.options, objective=guide, echo=False, effort=self.effort(edges))
            solved = _Solved(weights, guide.miss, find_solutions(upper + upper.T, options))
            known.append(solved)
        sequence = solved.cheapest(_cost_at(cost, factor))
        pulses = Pulses(sequence.signs[:, back], sequence.strengths * factor, sequence.method)
        built = factor * sequence.couplings()[np.ix_(back, back)] if sequence.error else angles
        return pulses, built, min(solved.solutions.bounds.pulses, len(pulses))

    def effort(self, edges: Mask) -> int:
        """A search saves a few per cent on a sparse graph, and takes long.

        So the default effort spends one there only if the graph is a good part of the circuit.
        """
        is_minor = (
            is_sparse(edges | edges.T) and edges.sum() < _SHARE_WORTH_A_SEARCH * self._num_edges
        )
        return 1 if is_minor and self.options.effort == 2 else self.options.effort

    def _native_on(self, edges: Mask) -> Floats:
        """1 where J is zero, since such a pair's angle is only missed."""
        assert self.options.native is not None
        native = self.options.native[edges]
        return np.where(native, native, 1)

    def _recall(
        self, angles: Floats, cost: Cost, known: deque[_Solved]
    ) -> tuple[_Solved | None, float]:
        for solved in known:
            factor = multiple(angles, solved.weights)
            is_playable = factor > 0 or self.options.signed
            if factor and is_playable and solved.serves(_cost_at(cost, factor)):
                return solved, factor
        return None, 0.0


def multiple(angles: Floats, weights: Floats) -> float:
    """The factor that makes the weights into the angles, up to rounding. 0 if there is none."""
    largest = np.abs(angles).argmax()
    factor = float(angles[largest] / weights[largest])
    return factor if (np.abs(factor * weights - angles) <= slack(angles)).all() else 0.0


def is_near(miss_price: float | None, searched_at: float | None) -> bool:
    """Whether a search at one price of the miss serves another. None stands for exact."""
    if miss_price is None or searched_at is None:
        return miss_price is searched_at
    return searched_at / 4 <= miss_price <= searched_at * 4


def is_sparse(edges: Mask) -> bool:
    """Whether a graph has fewer edges than ions on them."""
    return bool(edges.sum() < 2 * edges.any(axis=0).sum())


def _cost_at(cost: Cost, factor: float) -> Cost:
    """The prices for weights that become angles when multiplied by this factor."""
    if not (cost.strength or cost.miss):
        return cost
    return rescaled(replace(cost, strength=cost.strength / FULL_ANGLE), factor)


def _by_component(angles: Floats) -> Indices:
    """Largest component first and idle ions last, so that one CX is the same graph anywhere."""
    graph = rx.PyGraph.from_adjacency_matrix(np.abs(angles))
    components = sorted(map(sorted, rx.connected_components(graph)), key=lambda c: (-len(c), c))
    return np.concatenate(components)
