"""A route as gates: quarter turns, runs of pulses, and each rotation on the ion that holds it."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...basics import Floats
from ...circuit.gate import FULL_ANGLE
from ...synthesis import Pulses, flip_layers
from .frame import AXES, NEXT, Frame, Signed, X, Y, Z, members
from .moves import EIGHTH, Move, Route, adjacency
from .rotation import Rotation


class UniformTrap(NamedTuple):
    """All that a route needs to know of a trap whose pairs share one J."""

    axis: int
    """That of the pulse: Z, or X for ``ms``. The other of the two flips an ion."""
    coupling: float
    signed: bool
    num_spare: int
    """Ions that wait in an eigenstate of the pulse, and so turn each of the others."""
    one_pulse: bool
    """Whether a move is one pulse with its graph for J. Spare ions then stay dark."""

    def playable(self, eighths: int) -> int:
        """The same pulse modulo π, with a θ that the trap can play."""
        return eighths if self.signed else eighths % int(math.copysign(8, self.coupling))

    def theta(self, eighths: int) -> float:
        return self.playable(eighths) * EIGHTH / self.coupling


class RouteGates(NamedTuple):
    steps: list[Rotation | Pulses | Floats]
    """A run of pulses has θs for its strengths, and leaves the ions flipped as in its last row.
    A matrix is the J of one fully entangling pulse."""
    ions: list[int]
    """Where each qubit ends."""

    def with_flips(self, axis: int) -> Iterator[Rotation | Floats | float]:
        """With the flips between pulses along this axis spelled out, and each pulse as its θ."""
        for step in self.steps:
            if not isinstance(step, Pulses):
                yield step
                continue
            for flips, theta in zip(flip_layers(step.signs), step.strengths.tolist(), strict=False):
                for ion in flips.nonzero()[0].tolist():
                    yield Rotation((ion,), (Y ^ axis,), math.pi)
                yield theta


def play(route: Route, trap: UniformTrap) -> RouteGates:
    reading, start = route.reading, route.start
    player = _Player(start.copy() if start else Frame(reading.frame.size), trap)
    if start:
        for ion, held in enumerate(start.held):
            zs = next(held[axis][0] for axis in AXES if not held[axis][0] & start.x_bits)
            player.bring(ion, (zs, 0), Z)
        player.steps.clear()  # That was only to name what |0…0⟩ already is.
    places = player.frame.places()
    for stop in route.stops:
        if isinstance(stop, Move):
            player.move(stop, [places[pauli] for pauli in stop.axes])
            places = player.frame.places()
        else:
            pauli, angle = reading.rotations[stop]
            ion, axis = places[pauli[0]]
            is_same = player.frame.held[ion][axis] == pauli
            player.steps.append(Rotation((ion,), (axis,), angle if is_same else -angle))
    ions = [places[held[Z][0]][0] for held in reading.frame.held]
    for ion, held in zip(ions, reading.frame.held, strict=True):
        player.bring(ion, held[Z], Z)
        player.bring(ion, held[X], X, about=Z)
    return RouteGates(player.steps, ions)


class _Player:
    """Single-ion Cliffords are never undone: the frame records them."""

    def __init__(self, frame: Frame, trap: UniformTrap) -> None:
        self.frame, self._trap = frame, trap
        self.steps: list[Rotation | Pulses | Floats] = []

    def bring(self, ion: int, pauli: Signed, axis: int, about: int = 0) -> None:
        """Turn an ion that holds the Pauli, so that it does on this axis and with this sign."""
        held = self.frame.held[ion]
        now = next(other for other in AXES if held[other][0] == pauli[0])
        is_same = held[now] == pauli
        if now != axis:
            self._turn(ion, now ^ axis, 1 if (NEXT[now] == axis) == is_same else -1)
        elif not is_same:
            self._turn(ion, about or NEXT[axis], 2)

    def move(self, move: Move, places: Sequence[tuple[int, int]]) -> None:
        trap, axis, size = self._trap, self._trap.axis, len(places)
        ions = [ion for ion, _ in places]
        for (ion, now), edges in zip(places, move.graph, strict=True):
            if now != axis and (edges or not trap.one_pulse):
                self._turn(ion, now ^ axis, 1)
        self.frame.entangle([(ion, axis) for ion in ions], move.graph)
        if trap.one_pulse:
            order = [*np.argsort(ions), *range(size, size + trap.num_spare)]
            self.steps.append(adjacency(move.graph, len(order))[np.ix_(order, order)])
            for ion, edges in zip(ions, move.graph, strict=True):
                self.frame.turn(ion, axis, edges.bit_count())  # For the reason given below.
            return
        signs, flipped = np.ones((len(move.pulses), size), np.int8), 0
        for row, (mask, _) in enumerate(move.pulses):
            # A row and its negative are the same pulse. Take the one with fewer flips.
            flipped = mask ^ (1 << size) - 1 if 2 * (mask ^ flipped).bit_count() > size else mask
            for index in members(flipped):
                signs[row, ions[index]] = -1
        eighths = np.array([trap.playable(each) for _, each in move.pulses])
        self.steps.append(Pulses(signs, eighths * EIGHTH / trap.coupling, "rotations"))
        # RZZ(kπ/2) is CZ^k with RZ(kπ/2) on both ions, and a coupling to a spare ion is an RZ.
        own = ((eighths * signs.sum(axis=1)) @ signs - eighths.sum()) // 4
        extra = (eighths @ signs * trap.num_spare % 16 * -signs[-1]).tolist()
        for ion, (turns, sign) in enumerate(zip(own.tolist(), signs[-1].tolist(), strict=True)):
            self.frame.turn(ion, axis, turns)
            if sign < 0:
                self.frame.turn(ion, Y ^ axis, 2)
            if extra[ion]:
                self.steps.append(Rotation((ion,), (axis,), extra[ion] * EIGHTH))

    def _turn(self, ion: int, axis: int, quarters: int) -> None:
        self.frame.turn(ion, axis, quarters)
        self.steps.append(Rotation((ion,), (axis,), quarters * FULL_ANGLE))
