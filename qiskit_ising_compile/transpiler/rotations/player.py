"""A route as gates: quarter turns, flips and pulses, and each rotation on the ion that holds it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from ...circuit.gate import FULL_ANGLE, Angle
from .frame import AXES, NEXT, Frame, Signed, X, Z, members
from .moves import Move, Route
from .reading import Reading

EIGHTH = math.pi / 8


class Rotate(NamedTuple):
    ion: int
    axis: int
    angle: Angle


class Drive(NamedTuple):
    """What the trap's pulse does to the ions in use."""

    axis: int
    signed: bool
    num_spare: int
    """Ions that wait in an eigenstate of the pulse, and so turn each of the others."""
    coupling: float
    """J, the same for every pair."""

    def playable(self, eighths: int) -> int:
        """The same pulse modulo π, with a θ that the trap can play."""
        return eighths if self.signed else eighths % int(math.copysign(8, self.coupling))

    def theta(self, eighths: int) -> float:
        return self.playable(eighths) * EIGHTH / self.coupling


class Played(NamedTuple):
    gates: list[Rotate | float]
    """A number is a pulse, by its θ."""
    ions: list[int]
    """Where each qubit ends."""


def play(reading: Reading, route: Route, drive: Drive) -> Played:
    size = reading.frame.size
    player = _Player(route.start.copy() if route.start else Frame(size), drive)
    if route.start:
        for ion, held in enumerate(route.start.held):
            zs = next(held[axis][0] for axis in AXES if not held[axis][0] & route.start.x_bits)
            player.bring(ion, (zs, 0), Z)
        player.gates.clear()  # That was only to name what |0…0⟩ already is.
    places = player.frame.places()
    for stop in route.stops:
        if isinstance(stop, Move):
            player.move(stop, [places[pauli] for pauli in stop.axes])
            places = player.frame.places()
        else:
            pauli, angle, _ = reading.rotations[stop]
            ion, axis = places[pauli[0]]
            is_same = player.frame.held[ion][axis] == pauli
            player.gates.append(Rotate(ion, axis, angle if is_same else -angle))
    ions = [places[held[Z][0]][0] for held in reading.frame.held]
    for ion, held in zip(ions, reading.frame.held, strict=True):
        player.bring(ion, held[Z], Z)
        if held[X][0] in places:  # If not, a measurement follows.
            player.bring(ion, held[X], X, about=Z)
    return Played(player.gates, ions)


class _Player:
    """Single-ion Cliffords are never undone: the frame records them."""

    def __init__(self, frame: Frame, drive: Drive) -> None:
        self.frame, self._drive = frame, drive
        self.gates: list[Rotate | float] = []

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
        axis, _, num_spare, _ = self._drive
        ions, size = [ion for ion, _ in places], len(places)
        for ion, now in places:
            if now != axis:
                self._turn(ion, now ^ axis, 1)
        # RZZ(kπ/2) is CZ^k with RZ(kπ/2) on both ions. Count each ion's RZ, and the spare ions'.
        flipped, own, foreign = 0, [0] * size, [0] * size
        for row, eighths in move.pulses:
            eighths = self._drive.playable(eighths)
            if 2 * (row ^ flipped).bit_count() > size:
                row ^= (1 << size) - 1
            for index in members(row ^ flipped):
                self.gates.append(Rotate(ions[index], _flip(axis), math.pi))
            self.gates.append(self._drive.theta(eighths))
            flipped, balance = row, size - 2 * row.bit_count()
            signs = [-eighths if row >> index & 1 else eighths for index in range(size)]
            own = [total + sign * balance - eighths for total, sign in zip(own, signs, strict=True)]
            if num_spare:
                foreign = [total + sign for total, sign in zip(foreign, signs, strict=True)]
        self.frame.entangle([(ion, axis) for ion in ions], move.graph)
        for index, ion in enumerate(ions):
            self.frame.turn(ion, axis, own[index] // 4)
            if extra := foreign[index] * num_spare % 16:
                self.gates.append(
                    Rotate(ion, axis, (1 if flipped >> index & 1 else -1) * extra * EIGHTH)
                )
        for index in members(flipped):
            self.frame.turn(ions[index], _flip(axis), 2)

    def _turn(self, ion: int, axis: int, quarters: int) -> None:
        self.frame.turn(ion, axis, quarters)
        self.gates.append(Rotate(ion, axis, quarters * FULL_ANGLE))


def _flip(axis: int) -> int:
    return X if axis == Z else Z
