"""Choosing flips or rotations for each *stretch*: consecutive pieces that are played one way.

The best choice is a shortest path over the cuts between pieces. True prices are slow to find, so
flips start at their floor and routes at a guess, and only the shortest path gets true prices. That
is repeated until the shortest path has no others, so it never costs more than flips alone.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ..blocks.plan import Plan
from .guesses import Guesses
from .pieces import cut_pieces
from .player import Played, play
from .prices import Prices
from .reading import Part, read
from .routes import Effort, Freedom, needs_no_search, routes

_MOST_GAIN = 4
"""No route is sought for the whole if flips cost this many times less than a move a centre."""
_LONGEST = 200
"""The most pieces in a route that neither starts nor ends the segment. It keeps the time linear."""
_ROUNDS, _MOST_PARTS = 3, 2000
"""No further path is tried once the segment was searched that many times over, or so many parts."""
_LEAST_SAVING = 0.03
"""The share of the price that a path must hope to save, for its routes to be sought."""
_TIE = 1 + 1e-9
"""A route's price is raised by this factor, so that flips win a tie."""


class _Stretch(NamedTuple):
    start: int
    stop: int
    price: float
    is_route: bool


class Chooser:
    """For one segment. ``plan_at`` gives the flips of the block at an index."""

    def __init__(
        self,
        parts: Sequence[Part],
        freedom: Freedom,
        plan_at: Callable[[int], Plan],
        prices: Prices,
        effort: Effort,
    ) -> None:
        self._parts, self._freedom, self._plan_at, self._prices = parts, freedom, plan_at, prices
        self._reading = read(parts, prices.size)
        self._beam = effort.beam(len(self._reading.rotations), prices.size)
        self._pieces = cut_pieces(parts, self._reading)
        self._guesses = Guesses(parts, self._reading, self._pieces, freedom.is_from_zero)
        self._flips = [prices.floor(parts, piece) for piece in self._pieces]
        self._unplanned = set(range(len(self._pieces)))
        self._routes: dict[int, dict[int, tuple[float, Played]]] = defaultdict(dict)
        """By stop, then by start."""

    def choose(self) -> list[tuple[range, Played | None]]:
        """The parts of each stretch, and its gates unless flips play it."""
        count, limit = len(self._pieces), math.inf
        # The bounds on pulses come from a route for the whole.
        least = self._guesses.num_centres * self._prices.move / _MOST_GAIN
        if not self._plan_flips(range(count), least - sum(self._flips)):
            limit = self._find_route(0, count)
        budget = min(_ROUNDS * len(self._parts), _MOST_PARTS)
        while True:
            path = self._shortest(may_guess=budget > 0)
            total = sum(stretch.price for stretch in path)
            unsought = [s for s in path if s.is_route and s.start not in self._routes[s.stop]]
            unplanned = [s.start for s in path if not s.is_route and s.start in self._unplanned]
            if unsought and total >= limit * (1 - _LEAST_SAVING):
                budget = 0
            elif unplanned:
                self._plan_flips(unplanned, max(limit - total, 0))
            elif unsought:
                for start, stop, guess, _ in unsought:
                    total += self._find_route(start, stop) - guess
                    budget -= len(self._span(start, stop))
                    if total > limit * (1 + _LEAST_SAVING):
                        break
            else:
                return [
                    (self._span(start, stop), self._routes[stop][start][1] if is_route else None)
                    for start, stop, _, is_route in path
                ]

    def _shortest(self, may_guess: bool) -> list[_Stretch]:
        count = len(self._pieces)
        totals, lasts = np.zeros(count + 1), []
        for stop in range(1, count + 1):
            known = self._routes[stop]
            options = [_Stretch(stop - 1, stop, self._flips[stop - 1], False)]
            options += [_Stretch(start, stop, price, True) for start, (price, _) in known.items()]
            if may_guess:
                starts = np.arange(max(stop - _LONGEST, 0) if stop < count else 0, stop)
                starts[0] = 0
                guessed = self._guesses.moves(starts, stop) * self._prices.move * _TIE
                if known:
                    guessed[np.isin(starts, list(known))] = math.inf
                best = (totals[starts] + guessed).argmin()
                options.append(_Stretch(int(starts[best]), stop, guessed[best], True))
            lasts.append(min(options, key=lambda last: totals[last.start] + last.price))
            totals[stop] = totals[lasts[-1].start] + lasts[-1].price
        path = [lasts[-1]]
        while path[-1].start:
            path.append(lasts[path[-1].start - 1])
        return path[::-1]

    def _plan_flips(self, pieces: Iterable[int], slack: float) -> bool:
        """Stop, and return False, once they are more than ``slack`` above their floors."""
        for index in pieces:
            if slack < 0:
                return False
            price = self._prices.of_flips(self._parts, self._pieces[index], self._plan_at)
            slack, self._flips[index] = slack + self._flips[index] - price, price
            self._unplanned.remove(index)
        return slack >= 0

    def _find_route(self, start: int, stop: int) -> float:
        span, prices = self._span(start, stop), self._prices
        parts = self._parts[span.start : span.stop]
        reading = self._reading if len(parts) == len(self._parts) else read(parts, prices.size)
        freedom = self._freedom._replace(
            is_from_zero=self._freedom.is_from_zero and start == 0,
            is_measured=self._freedom.is_measured and stop == len(self._pieces),
        )
        found = routes(parts, reading, freedom, self._beam)
        priced = [(prices.of_pulses(route), each, route) for each, route in found]
        least, best = math.inf, Played([], [])
        for price, each, route in sorted(priced, key=lambda entry: entry[0]):
            if price < least:
                played = play(each, route, prices.drive)
                if (price := price + prices.of_turns(played)) < least:
                    least, best = price, played
        self._routes[stop][start] = least * _TIE, best
        if any(needs_no_search(route, reading) for _, _, route in priced):
            self._guesses.learn(start, stop, len(reading.rotations))
        elif prices.move and priced:
            self._guesses.learn(start, stop, least / prices.move)
        return least * _TIE

    def _span(self, start: int, stop: int) -> range:
        return range(self._pieces[start].start, self._pieces[stop - 1].stop)
