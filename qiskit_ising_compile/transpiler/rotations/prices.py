"""The two ways to play a circuit, priced alike by the trap's objective."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np

from ...synthesis import Pulses
from ...trap.prices import Prices as Pricing
from ..blocks.floor import fewest_pulses
from ..blocks.plan import Plan, plan_of
from ..blocks.steps import Matrix, Turn, is_diagonal
from .frame import Z
from .moves import Move, Route, split_move
from .player import Drive, Played, Rotate
from .reading import Part


class Prices:
    """For ``size`` ions in use. Unless flips are exact, they may drop a block altogether."""

    def __init__(self, pricing: Pricing, drive: Drive, size: int, is_exact: bool) -> None:
        self._pricing, self.drive, self.size = pricing, drive, size
        self._has_floor = is_exact and pricing.pair is None
        self.turn = pricing.echo_flip or pricing.cost.flip
        """For a single-qubit gate other than RZ."""
        self.move = self.of_pulses(Route([split_move([0] * size, 1)]))
        self.turn_share = self.turn / (self.move + self.turn)

    def of_pulses(self, route: Route) -> float:
        """As if no ion were ever flipped, which is the most that a detuning can cost."""
        moves = (stop for stop in route.stops if isinstance(stop, Move))
        thetas = np.array([self.drive.theta(e) for move in moves for _, e in move.pulses])
        signs = np.ones((len(thetas), self.size), np.int8)
        return self._pricing.price(plan_of(Pulses(signs, thetas, "")).played)

    def of_turns(self, played: Played) -> float:
        """Between two pulses, all the gates of one ion merge."""
        count = 0
        turned: set[int] = set()
        for gate in played.gates:
            if not isinstance(gate, Rotate):
                count, turned = count + len(turned), set()
            elif gate.axis != Z:
                turned.add(gate.ion)
        return self.turn * (count + len(turned))

    def of_flips(self, parts: Sequence[Part], span: range, plan_at: Callable[[int], Plan]) -> float:
        """A block's first flips merge with the gates before it, and its last are taken to."""
        total = 0.0
        waiting: dict[int, list[Turn]] = {}
        for index in span:
            if isinstance(part := parts[index], Turn):
                waiting.setdefault(part.ion, []).append(part)
                continue
            if not isinstance(part, list):
                return math.inf
            plan = plan_at(index)
            total += self._pricing.price(plan.played)
            if plan.angles and self.turn:
                turned = [ion for ion, turns in waiting.items() if _is_tilted(turns)]
                merged = np.count_nonzero(plan.signs[0, turned] < 0) + (plan.signs[-1] < 0).sum()
                total += self.turn * len(turned) - self._pricing.cost.flip * merged
                waiting = {}
        return total + (self.turn and self.turn * sum(map(_is_tilted, waiting.values())))

    def floor(self, parts: Sequence[Part], span: range) -> float:
        """What the flips cost at least, found without planning them."""
        if any(not isinstance(parts[index], Turn | list) for index in span):
            return math.inf
        cost = self._pricing.cost
        blocks = [part for index in span if isinstance(part := parts[index], list)]
        if not (self._has_floor and cost.pulse):
            return 0.0
        return cost.pulse * sum(fewest_pulses(block, self.size) for block in blocks)


def _is_tilted(turns: list[Turn]) -> bool:
    matrix: Matrix = np.eye(2, dtype=complex)
    for turn in turns:
        if turn.matrix is not None:
            matrix = turn.matrix @ matrix
        elif turn.gate is not None and turn.gate.name != "rz":
            return True
    return not is_diagonal(matrix)
