"""Flips or a route for a stretch, whichever the trap's prices make cheaper."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...circuit.gate import FULL_ANGLE
from ...synthesis import Pulses
from ..blocks.floor import fewest_pulses
from ..blocks.plan import Plan, plan_of
from ..blocks.steps import Block, Turn
from ..prices import Prices
from .fences import Stretch
from .frame import Z
from .moves import Move, Route, adjacency
from .player import RouteGates, UniformTrap, play
from .rotation import Rotation


@dataclass(frozen=True)
class Chooser:
    """For ``size`` ions in use. Unless flips are exact, they may drop a block altogether."""

    prices: Prices
    trap: UniformTrap
    size: int
    has_flips: bool
    is_exact: bool

    def choose(
        self, stretch: Stretch, routes: list[Route], plan_at: Callable[[int], Plan]
    ) -> RouteGates | None:
        """The gates of the best route, or None for flips, which win a tie.

        Planning flips is slow, so it stops once their floors and plans cost more than the route.
        """
        steps, (price, gates) = stretch.steps, self._best(routes)
        floors = {i: self._floor(step) for i, step in enumerate(steps) if type(step) is not Turn}
        total, limit = self._of_turns(steps) + sum(floors.values()), price * (1 + 1e-9)
        for index, floor in floors.items():
            if total > limit or total == math.inf:
                break
            total += self.prices.price(plan_at(index)) - floor
        return None if total <= limit else gates

    def _floor(self, step: Turn | Block | Rotation) -> float:
        """What flips cost at least. They cannot play a wide rotation that was kept whole."""
        if not (self.has_flips and isinstance(step, list)):
            return math.inf
        needs_flips = self.is_exact and self.prices.pair is None and not self.trap.one_pulse
        if needs_flips and self.prices.cost.pulse:
            return self.prices.cost.pulse * fewest_pulses(step, self.size)
        return 0.0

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
        moves, shaped = [stop for stop in stops if isinstance(stop, Move)], {}
        thetas = [self.trap.theta(eighths) for move in moves for _, eighths in move.pulses]
        if self.trap.one_pulse:
            shaped = {k: adjacency(m.graph, self.prices.trap.num_ions) for k, m in enumerate(moves)}
            thetas = [FULL_ANGLE] * len(moves)
        plan = plan_of(Pulses(np.ones((len(thetas), 0), np.int8), np.array(thetas), ""))
        return self.prices.price(replace(plan, shaped=shaped))

    def _of_turns(self, gates: Iterable[object]) -> float:
        """Between two pulses or blocks, all the gates of one ion merge."""
        price = self.prices.echo_flip or self.prices.cost.flip  # An RZ is free.
        count, turned = 0, set[int]()
        for gate in gates if price else ():
            if isinstance(gate, Turn):
                turned.update(() if gate.is_about_z() else gate.ions)
            elif isinstance(gate, Rotation):
                turned.update(gate.ions * (gate.axes != (Z,)))
            else:
                count, turned = count + len(turned), set()
        return price * (count + len(turned))
