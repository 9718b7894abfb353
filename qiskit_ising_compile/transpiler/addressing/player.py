"""Gates without control flow, packed into few layers and played.

A *stop* is anything but a bound single-ion gate, and an ion's *gap* is the product of its gates
since its last stop. Each stop is played after the earliest layer that can close its gaps. An ion
with no stop after a layer is not addressed in it: it turns along, and *owes* the turn back.
"""

from __future__ import annotations

import cmath
import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np
from qiskit.circuit import CircuitInstruction, Qubit
from qiskit.circuit.library import HGate, RGate, RXGate, RZGate

from ...circuit.gate import Angle
from ...circuit.global_rotation import GlobalRGate
from ...trap.timing import Timing
from .layers import QUARTER, TINY, Rotation, Weights, burden, first_quarter_turn, play_layer

_ONTO_Z = {"rz": np.eye(2), "rx": HGate().to_matrix(), "ry": RXGate(QUARTER).to_matrix()}
_MERGES = 0.01  # The weight of a Z that can join another.


@dataclass(eq=False)
class _Stop:
    instruction: CircuitInstruction | None
    """None is the end. An unbound rotation is played as an RZ, and its gaps change its axis."""
    ions: list[int]
    gaps: np.ndarray
    name: str = "end"

    @property
    def is_unbound(self) -> bool:
        return self.name in _ONTO_Z

    def passes_z(self, position: int) -> bool:
        return self.name in (*_ONTO_Z, "rzz", "global_ising") or (self.name, position) == ("cx", 0)

    @property
    def free_shifts(self) -> tuple[float, ...]:
        """A Z on every ion commutes with an XX pulse."""
        return (0.0, math.pi) if self.name == "ms" else (0.0,)


def _stops(instructions: list[CircuitInstruction], qubits: Sequence[Qubit]) -> list[_Stop]:
    index = {qubit: ion for ion, qubit in enumerate(qubits)}
    gaps, stops = np.tile(np.eye(2, dtype=complex), (len(qubits), 1, 1)), []
    for each in instructions:
        ions, after = [index[qubit] for qubit in each.qubits], np.eye(2)
        if each.is_standard_gate() and len(ions) == 1:
            if not each.is_parameterized():
                gaps[ions[0]] = each.matrix @ gaps[ions[0]]
                continue
            gaps[ions[0]], after = _ONTO_Z[each.name] @ gaps[ions[0]], _ONTO_Z[each.name].conj().T
        stops.append(_Stop(each, ions, gaps[ions], each.name))
        gaps[ions] = after
    return [*stops, _Stop(None, [*range(len(qubits))], gaps)]


def _by_level(stops: list[_Stop]) -> dict[int, list[_Stop]]:
    """Layer k ends at level 2k. An unbound RZ between two quarter turns stands in its middle."""
    in_middle: set[_Stop] = set()
    next_is_quarter: dict[int, bool] = {}
    for stop in reversed(stops):
        sines = np.abs(stop.gaps[:, 1, 0])
        is_quarter = np.abs(sines - math.sqrt(0.5)) < TINY / 10
        joins_last = stop.is_unbound and sines[0] <= TINY / 10
        if stop.is_unbound and (is_quarter[0] or joins_last) and next_is_quarter[stop.ions[0]]:
            in_middle.add(stop)
        if not joins_last:
            next_is_quarter.update(zip(stop.ions, is_quarter.tolist(), strict=True))
    reached: dict[Hashable, int] = defaultdict(int)
    levels = defaultdict(list)
    for stop in stops:
        wires = [*stop.ions, *(reached if stop.instruction is None else stop.instruction.clbits)]
        is_tilted = (np.abs(stop.gaps[:, 1, 0]) > TINY / 10).tolist()
        after_gaps = (reached[ion] + more for ion, more in zip(stop.ions, is_tilted, strict=True))
        level = max([0, *after_gaps, *(reached[wire] for wire in wires)])
        level += level % 2 and stop not in in_middle
        reached.update(dict.fromkeys(wires, level))
        levels[level].append(stop)
    return dict(sorted(levels.items()))


class Player:
    def __init__(self, qubits: Sequence[Qubit], timing: Timing) -> None:
        self._qubits, self._timing = tuple(qubits), timing
        self._owed = np.tile(np.eye(2, dtype=complex), (len(qubits), 1, 1))
        self._played: list[CircuitInstruction] = []
        self._after_z: set[int] = set()  # The ions whose last instruction is an RZ.

    def play(
        self, instructions: list[CircuitInstruction]
    ) -> tuple[list[CircuitInstruction], float]:
        """With the global phase that is left over."""
        levels = _by_level(_stops(instructions, self._qubits))
        for level, stops in levels.items():
            # Each half of a layer with a middle is one quarter turn.
            is_half = level % 2 or level - 1 in levels
            self._layer(stops, levels.get(level + 1, []) if level % 2 else [], 1 if is_half else 2)
            for stop in stops:
                self._stop(stop)
        return self._played, float(np.angle(self._owed[:, 0, 0]).sum())

    def _wanted(self, stops: list[_Stop]) -> tuple[list[int], np.ndarray, list[bool]]:
        """The ions, the gate that each needs before its first stop, and whether that passes a Z."""
        first: dict[int, tuple[np.ndarray, bool]] = {}
        for stop in reversed(stops):
            for position, (ion, gap) in enumerate(zip(stop.ions, stop.gaps, strict=True)):
                first[ion] = gap, stop.passes_z(position)
        gaps, passes = zip(*first.values(), strict=True)
        return [*first], np.array(gaps) @ self._owed[[*first]], [*passes]

    def _layer(self, stops: list[_Stop], second_half: list[_Stop], most: int) -> None:
        if not any(stop.ions for stop in stops):
            return
        ions, gates, passes = self._wanted(stops)
        first = np.where([ion in self._after_z for ion in ions], _MERGES, 1.0)
        weights = Weights(first, np.where(passes, _MERGES, 1.0), stops[0].free_shifts)
        for rotation in play_layer(gates, weights, self._timing, most):
            self._address(ions, rotation.before)
            if second_half:
                later, gates, _ = self._wanted(second_half)
                angles = first_quarter_turn(gates, rotation.phi)
                self._address(later, np.where(np.isin(later, ions), 0.0, angles))
            self._rotate(rotation)

    def _stop(self, stop: _Stop) -> None:
        owed = stop.gaps @ self._owed[stop.ions]
        diagonal = np.exp(1j * np.angle(owed.diagonal(axis1=1, axis2=2)))  # The rest is rounding.
        self._owed[stop.ions] = diagonal[:, None] * np.eye(2)
        if due := [k for k in range(len(stop.ions)) if not stop.passes_z(k)]:
            angles = np.angle(diagonal[due, 1] / diagonal[due, 0])
            shift = min(stop.free_shifts, key=lambda shift: burden(angles - shift).sum())
            self._address([stop.ions[k] for k in due], angles - shift)
        if stop.instruction is None:
            return
        if stop.is_unbound:
            self._rz(stop.ions[0], stop.instruction.params[0])
            return
        self._played.append(stop.instruction)
        self._after_z.difference_update(stop.ions)

    def _address(self, ions: list[int], angles: np.ndarray) -> None:
        for position in np.flatnonzero(burden(angles)).tolist():
            ion, angle = ions[position], math.remainder(angles[position], math.tau)
            self._owed[ion] *= cmath.exp(0.5j * angle), cmath.exp(-0.5j * angle)
            self._rz(ion, angle)

    def _rz(self, ion: int, angle: Angle) -> None:
        self._played.append(CircuitInstruction(RZGate(angle), (self._qubits[ion],)))
        self._after_z.add(ion)

    def _rotate(self, rotation: Rotation) -> None:
        theta, phi = abs(rotation.theta), rotation.phi + math.pi * (rotation.theta < 0)
        phi = math.remainder(phi, math.tau) + 0.0
        self._owed = self._owed @ RGate(-theta, phi).to_matrix()
        gate = GlobalRGate(len(self._qubits), theta, phi)
        self._played.append(CircuitInstruction(gate, self._qubits))
        self._after_z.clear()
