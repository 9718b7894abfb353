"""Events sorted into runs: stretches of a circuit whose effect on Pauli operators is known whole.

An operator on one ion is a vector over X, Y, Z, and one on two ions is a 4 × 4 array over I, X, Y,
Z. An ``ms`` trap is taken in the X basis, so that every pulse is about Z.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from qiskit.circuit import Gate
from qiskit.circuit.library import get_standard_gate_name_mapping

from ...circuit.gate import FULL_ANGLE
from ...synthesis import Floats
from ..events import Action, Event, Precession, Pulse
from ..timing import pair_angle
from ..trap import Trap

X, Y, Z = range(3)
_PAULIS = np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
_PAIR_PAULIS = np.array([np.kron(first, second) for first in _PAULIS for second in _PAULIS])
_ZX, _ZZ = 13, 15
_TO_X_BASIS = np.array([[0, 0, 1], [0, -1, 0], [1, 0, 0]])
_GATES = get_standard_gate_name_mapping()


class Gap(NamedTuple):
    """What lies between entangling operations, for each of some ions."""

    turn: Floats
    """Its single-qubit gates, as one 3 × 3 rotation."""
    seconds: Floats
    """The time that it precessed about X, Y and Z, as seen at the end."""


class PulseRun(NamedTuple):
    """Pulses, each after its gap. Every gap but the first only flips ions or turns them about Z."""

    steps: list[tuple[Gap, Pulse]]


class PairRun(NamedTuple):
    """Gates on one pair of ions, with the gaps before them."""

    ions: list[int]
    transfer: Floats
    """The 16 × 16 map that they make of operators on the pair."""
    seconds: Floats
    """Each ion's precession, as an operator on the pair."""
    angles: Floats
    """The sum of the entangling angles, likewise."""


class End(NamedTuple):
    """An ion's last gap before a measurement, a reset or the end, past which nothing cancels."""

    ion: int
    gap: Gap


Run = PulseRun | PairRun | End


def field_axis(trap: Trap) -> int:
    """The axis of precession."""
    return X if trap.entangler == "ms" else Z


def into_runs(events: Iterable[Event], trap: Trap) -> Iterator[Run]:
    """The events hold no control flow. Runs that share an ion come in their order in time."""
    gaps = _Gaps(trap)
    pulses: list[tuple[Gap, Pulse]] = []
    pairs: dict[int, PairRun] = {}

    def end_pulses() -> Iterator[Run]:
        if pulses:
            yield PulseRun(pulses.copy())
            pulses.clear()

    def end_pairs(ions: Iterable[int]) -> Iterator[Run]:
        for ion in ions:
            if run := pairs.get(ion):
                del pairs[run.ions[0]], pairs[run.ions[1]]
                yield run

    def end(ions: Iterable[int]) -> Iterator[Run]:
        yield from end_pulses()
        for ion in ions:
            yield from end_pairs([ion])
            yield End(ion, gaps.take(ion))

    for event in events:
        if isinstance(event, Precession):
            gaps.wait(event)
        elif isinstance(event, Pulse):
            yield from end_pairs(list(pairs))
            gap = gaps.take(slice(None))
            if np.abs(gap.turn[:, Z, Z]).min() < 1 - 1e-12:
                yield from end_pulses()
            pulses.append((gap, event))
        elif not isinstance(event, Action):
            continue
        elif not isinstance(event.operation, Gate):
            yield from end(event.ions)
        elif len(event.ions) == 1:
            gaps.turn(event)
        else:
            yield from end_pulses()
            run = pairs.get(event.ions[0])
            if run is None or event.ions[1] not in run.ions:
                yield from end_pairs(event.ions)
                run = PairRun(list(event.ions), np.eye(16), np.zeros((2, 16)), np.zeros(16))
            pairs.update(dict.fromkeys(run.ions, _extended(run, gaps.take(run.ions), event)))
    yield from end(range(trap.num_ions))


class _Gaps:
    def __init__(self, trap: Trap) -> None:
        self._axis = field_axis(trap)
        self._turns = np.tile(np.eye(3), (trap.num_ions, 1, 1))
        self._seconds = np.zeros((trap.num_ions, 3))

    def wait(self, precession: Precession) -> None:
        self._seconds[precession.ion, self._axis] += precession.seconds

    def turn(self, action: Action) -> None:
        gate, ion = action.operation, action.ions[0]
        turn = _rotation(gate.name, *map(float, gate.params), in_x_basis=self._axis == X)
        self._turns[ion], self._seconds[ion] = turn @ self._turns[ion], turn @ self._seconds[ion]

    def take(self, ions: int | list[int] | slice) -> Gap:
        gap = Gap(self._turns[ions].copy(), self._seconds[ions].copy())
        self._turns[ions], self._seconds[ions] = np.eye(3), 0
        return gap


def _extended(run: PairRun, gap: Gap, action: Action) -> PairRun:
    turns, waited, angles = np.tile(np.eye(4), (2, 1, 1)), np.zeros((2, 4, 4)), np.zeros(16)
    turns[:, 1:, 1:] = gap.turn
    waited[0, 1:, 0], waited[1, 0, 1:] = gap.seconds
    if action.operation.name == "cx":
        gate, angles[_ZX] = _pair_transfer(None), -FULL_ANGLE
    else:
        theta = float(action.operation.params[0])
        gate, angles[_ZZ] = _pair_transfer(theta), pair_angle(theta)
    if action.ions[0] != run.ions[0]:
        swapped = np.arange(16).reshape(4, 4).T.ravel()
        gate, angles = gate[np.ix_(swapped, swapped)], angles[swapped]
    both = gate @ np.kron(*turns)
    seconds = run.seconds @ both.T + waited.reshape(2, 16) @ gate.T
    return PairRun(run.ions, both @ run.transfer, seconds, both @ run.angles + angles)


@lru_cache(maxsize=1024)
def _rotation(name: str, *angles: float, in_x_basis: bool) -> Floats:
    turn = _transfer(_GATES[name].base_class(*angles).to_matrix(), _PAULIS[1:])
    return _TO_X_BASIS @ turn @ _TO_X_BASIS if in_x_basis else turn


@lru_cache(maxsize=1024)
def _pair_transfer(theta: float | None) -> Floats:
    """Of RZZ(θ), or of a CX from the first ion to the second."""
    if theta is None:
        return _transfer(np.eye(4)[[0, 1, 3, 2]], _PAIR_PAULIS)
    unitary = math.cos(theta / 2) * np.eye(4) - 1j * math.sin(theta / 2) * _PAIR_PAULIS[_ZZ]
    return _transfer(unitary, _PAIR_PAULIS)


def _transfer(unitary: np.ndarray, paulis: np.ndarray) -> Floats:
    """Column b holds the coefficients of U·P_b·U†."""
    images = unitary @ paulis @ unitary.conj().T
    return np.einsum("aij,bji->ab", paulis, images).real / len(unitary)
