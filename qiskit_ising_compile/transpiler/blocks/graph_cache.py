"""Synthesis for matrices of angles, with each graph solved once whatever its scale."""

from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache
from typing import Generic, TypeVar

import numpy as np
import rustworkx as rx

from ...basics import Floats, Indices, Mask
from ...circuit.gate import FULL_ANGLE
from ...synthesis import Cost, Options, Pulses, PulseSequence, find_solutions, rescaled
from ..choices import uniform_coupling
from .rounding import slack, snapped
from .steps import Block

_REMEMBERED = 16
"""Weightings for each set of edges. A cap keeps the time linear in the number of layers."""
_SHARES = (1 / 18, 1 / 6)
"""The shares of a circuit's edges from which a sparse graph is worth effort 1 and effort 2."""
_Solved = tuple[Callable[[Cost], PulseSequence], int]
"""A graph's cheapest sequence at any prices, and the fewest pulses that there could be."""
_Found = TypeVar("_Found")


class Memory(Generic[_Found]):
    """What searches have found, which serves any multiple of their angles up to rounding.

    It serves prices of the miss near its own, and exact requests too if it ``keeps_exact`` ones.
    """

    def __init__(self, signed: bool, keeps_exact: bool) -> None:
        self._signed, self._keeps_exact = signed, keeps_exact
        self._known: dict[bytes, deque[tuple[Floats, float | None, _Found]]] = {}

    def recall(
        self, angles: Floats, cost: Cost, search: Callable[[], tuple[_Found, Floats, float]]
    ) -> tuple[_Found, float]:
        """What was found for some weights, and the factor that makes those into the angles.

        If nothing serves, ``search`` returns what it finds, its weights, and that factor.
        """
        edges = angles != 0
        known = self._known.setdefault(np.packbits(edges).tobytes(), deque(maxlen=_REMEMBERED))
        angles, largest = angles[edges], np.abs(angles[edges]).argmax()
        for weights, searched_at, found in known:
            factor = float(angles[largest] / weights[largest])
            is_multiple = (np.abs(factor * weights - angles) <= slack(angles)).all()
            is_playable = is_multiple and (factor > 0 or self._signed)
            if is_playable and self._serves(rescaled(cost, factor).miss, searched_at):
                return found, factor
        found, weights, factor = search()
        known.append((weights[edges], rescaled(cost, factor).miss, found))
        return found, factor

    def _serves(self, miss_price: float | None, searched_at: float | None) -> bool:
        if miss_price is None or searched_at is None:
            return miss_price is None and (self._keeps_exact or searched_at is None)
        return searched_at / 4 <= miss_price <= searched_at * 4


class GraphCache:
    """``options.native`` covers the ions in use."""

    def __init__(self, options: Options) -> None:
        self.coupling = uniform_coupling(options.native)
        """The J that all pairs share, if there is one."""
        if self.coupling and options.native is not None:  # Its rounding would hide every pattern.
            native = self.coupling * (1 - np.eye(len(options.native)))
            options = replace(options, native=None if abs(self.coupling - 1) < 1e-10 else native)
        self.options = options
        self._memory = Memory[_Solved](options.signed, keeps_exact=True)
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

        def search() -> tuple[_Solved, Floats, float]:
            native = 1.0 if self.coupling else self._native_on(edges)
            ratios, factor = snapped(upper[edges], native)
            upper[edges], guide = ratios * native, _cost_at(cost, factor)
            options = replace(self.options, objective=guide, echo=False, effort=self.effort(edges))
            solutions = find_solutions(upper + upper.T, options)
            return (cache(solutions.cheapest), solutions.bounds.pulses), upper, factor

        (cheapest, bound), factor = self._memory.recall(upper, cost, search)
        sequence = cheapest(_cost_at(cost, factor))
        pulses = Pulses(sequence.signs[:, back], sequence.strengths * factor, sequence.method)
        built = factor * sequence.couplings()[np.ix_(back, back)] if sequence.error else angles
        return pulses, built, min(bound, len(pulses))

    def effort(self, edges: Mask) -> int:
        """A search saves a few per cent on a sparse graph, and takes long.

        So the default effort falls there, the smaller a part of the circuit the graph is.
        """
        if self.options.effort != 2 or not is_sparse(edges | edges.T):
            return self.options.effort
        return sum(int(edges.sum()) >= share * self._num_edges for share in _SHARES)

    def _native_on(self, edges: Mask) -> Floats:
        """1 where J is zero, since such a pair's angle is only missed."""
        assert self.options.native is not None
        native = self.options.native[edges]
        return np.where(native, native, 1)


def is_sparse(edges: Mask) -> bool:
    """Whether a graph has fewer than three edges at the mean ion that has any."""
    return bool(edges.sum() < 3 * edges.any(axis=0).sum())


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
