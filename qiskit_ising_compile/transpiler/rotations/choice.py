"""Flips or a route for a stretch, whichever the trap's prices make cheaper.

A block that flips play for less than its fan-outs is *cheap*, as a uniform layer is in one pulse.
So besides one way for the whole stretch, its cheap blocks are tried with flips, and what lies
between them in whichever way is cheaper there.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from qiskit.circuit.library import RZGate

from ...synthesis import Pulses
from ..blocks.floor import fewest_pulses
from ..blocks.plan import Plan, plan_of
from ..blocks.steps import Block, Turn, is_diagonal
from ..prices import Prices
from .fan_outs import vertex_cover
from .fences import Stretch
from .frame import Z
from .moves import Move, Route, split_move
from .player import RouteGates, UniformTrap, play
from .rotation import Rotation, quarters

_LEAST_SAVING = 0.1
"""The share of the price that cheap blocks must save to be worth a second search."""


class Choice(NamedTuple):
    """How to play the steps from ``start`` up to ``stop``. None is with flips."""

    start: int
    stop: int
    price: float
    gates: RouteGates | None


@dataclass(frozen=True)
class Chooser:
    """For ``size`` ions in use. Unless flips are exact, they may drop a block altogether."""

    prices: Prices
    trap: UniformTrap
    size: int
    has_flips: bool
    is_exact: bool

    @cached_property
    def turn_price(self) -> float:
        """For a single-qubit gate other than RZ."""
        return self.prices.echo_flip or self.prices.cost.flip

    @cached_property
    def move_price(self) -> float:
        return self._of_moves([split_move([0] * self.size, 1)])

    def choose(
        self,
        stretch: Stretch,
        plan_at: Callable[[int], Plan],
        routes_of: Callable[[Stretch, int], list[Route]],
    ) -> list[Choice]:
        """``routes_of`` takes some of the stretch, and how many such share the effort."""
        steps = stretch.steps
        floors = {i: self._floor(step) for i, step in enumerate(steps) if type(step) is not Turn}

        def by_flips(start: int, stop: int, limit: float) -> float:
            """Planning is slow, so it stops once the floors and plans add up to over the limit."""
            blocks = [index for index in range(start, stop) if index in floors]
            total = self._of_turns(steps[start:stop]) + sum(floors[index] for index in blocks)
            for index in blocks:
                if total > limit or total == math.inf:
                    break
                total += self.prices.price(plan_at(index)) - floors[index]
            return total

        def cheaper(start: int, stop: int, shares: int) -> Choice:
            price, gates = math.inf, None
            is_dear = any(index in floors and index not in cheap for index in range(start, stop))
            if is_dear or (may_gain_across and stop - start == len(steps)):
                price, gates = self._best(routes_of(stretch.cut(start, stop), shares))
            flips = by_flips(start, stop, price := price * (1 + 1e-9))  # Flips win a tie.
            return Choice(start, stop, min(flips, price), None if flips <= price else gates)

        limits = {index: limit for index in floors if (limit := self._of_fan_outs(steps[index]))}
        savings = {i: limit - by_flips(i, i + 1, limit) for i, limit in limits.items()}
        cheap = {index: saving for index, saving in savings.items() if saving > 0}
        # Across several blocks, a search can halve the price of their fan-outs.
        may_gain_across = len(cheap) > 1 and 2 * sum(cheap.values()) < sum(limits.values())
        whole = cheaper(0, len(steps), 1)
        if sum(cheap.values()) <= _LEAST_SAVING * whole.price:
            return [whole]
        cuts, choices, total = sorted({0, len(steps), *cheap, *(i + 1 for i in cheap)}), [], 0.0
        for start, stop in pairwise(cuts):
            choices.append(cheaper(start, stop, len(cuts) // 2))
            if (total := total + choices[-1].price) >= whole.price:
                return [whole]
        return choices

    def _floor(self, step: Turn | Block | Rotation) -> float:
        """What flips cost at least. They cannot play a wide rotation that was kept whole."""
        if not (self.has_flips and isinstance(step, list)):
            return math.inf
        if self.is_exact and self.prices.pair is None and self.prices.cost.pulse:
            return self.prices.cost.pulse * fewest_pulses(step, self.size)
        return 0.0

    def _of_fan_outs(self, step: object) -> float:
        """For the couplings of a block that are no Cliffords."""
        graph: dict[int, int] = defaultdict(int)
        for first, second, angle in step if isinstance(step, list) else ():
            if quarters(angle) is None:
                graph[first] |= 1 << second
                graph[second] |= 1 << first
        return self.move_price * len(vertex_cover(graph))

    def _best(self, routes: list[Route]) -> tuple[float, RouteGates | None]:
        least, best = math.inf, None
        for floor, index in sorted((self._of_moves(r.stops), i) for i, r in enumerate(routes)):
            if floor < least:
                gates = play(routes[index], self.trap)
                price = floor + self._of_turns(gates.with_flips(self.trap.axis))
                if price < least:
                    least, best = price, gates
        return least, best

    def _of_moves(self, stops: Sequence[Move | int]) -> float:
        """Their pulses alone, on no ions."""
        thetas = [self.trap.theta(e) for m in stops if isinstance(m, Move) for _, e in m.pulses]
        plan = plan_of(Pulses(np.ones((len(thetas), 0), np.int8), np.array(thetas), ""))
        return self.prices.price(plan)

    def _of_turns(self, gates: Iterable[object]) -> float:
        """Between two pulses or blocks, all the gates of one ion merge."""
        count, turned = 0, set()
        for gate in gates if self.turn_price else ():
            if isinstance(gate, Turn):
                is_rz = isinstance(gate.gate, RZGate)
                if not (is_rz or (gate.matrix is not None and is_diagonal(gate.matrix))):
                    turned.add(gate.ion)
            elif isinstance(gate, Rotation):
                turned.update(gate.ions * (gate.axes != (Z,)))
            else:
                count, turned = count + len(turned), set()
        return self.turn_price * (count + len(turned))
