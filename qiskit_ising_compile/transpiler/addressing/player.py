"""Gates without control flow, packed into few layers and played.

A *stop* is anything but a bound single-ion gate, and an ion's *gap* is the product of its gates
since its last stop. Each stop is played after the earliest layer that can close its gaps. An ion
with no stop after a layer is not addressed in it: it turns along, and *owes* the turn back.
"""

import cmath
import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np
from qiskit.circuit import CircuitInstruction, Qubit
from qiskit.circuit.library import RGate, RZGate

from ...circuit.gate import Angle
from ...circuit.global_rotation import GlobalRGate
from ...trap.timing import Timing
from ..blocks.steps import ONTO_Z
from .layers import TINY, Rotation, burden, first_quarter_turn, play_layer


@dataclass(eq=False)
class _Stop:
    instruction: CircuitInstruction | None
    """None is the end. An unbound rotation is played as an RZ, and its gaps change its axis."""
    ions: list[int]
    gaps: np.ndarray
    name: str = "end"

    @property
    def is_unbound(self) -> bool:
        return self.name in ONTO_Z

    def passes_z(self, position: int) -> bool:
        return self.name in (*ONTO_Z, "rzz", "global_ising") or (self.name, position) == ("cx", 0)


def _stops(instructions: list[CircuitInstruction], qubits: Sequence[Qubit]) -> list[_Stop]:
    index = {qubit: ion for ion, qubit in enumerate(qubits)}
    gaps, stops = np.tile(np.eye(2, dtype=complex), (len(qubits), 1, 1)), []
    for each in instructions:
        ions, after = [index[qubit] for qubit in each.qubits], np.eye(2)
        if each.is_standard_gate() and len(ions) == 1:
            if not each.is_parameterized():
                gaps[ions[0]] = each.matrix @ gaps[ions[0]]
                continue
            gaps[ions[0]], after = ONTO_Z[each.name] @ gaps[ions[0]], ONTO_Z[each.name].conj().T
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

    def _wanted(self, stops: list[_Stop]) -> tuple[list[int], np.ndarray]:
        """The ions, and the gate that each needs before its first stop."""
        first = {i: gap for s in stops[::-1] for i, gap in zip(s.ions, s.gaps, strict=True)}
        return [*first], np.array([*first.values()]) @ self._owed[[*first]]

    def _layer(self, stops: list[_Stop], second_half: list[_Stop], most: int) -> None:
        if not any(stop.ions for stop in stops):
            return
        ions, gates = self._wanted(stops)
        for rotation in play_layer(gates, self._timing, most):
            self._address(ions, rotation.before)
            if second_half:
                later, gates = self._wanted(second_half)
                angles = first_quarter_turn(gates, rotation.phi)
                self._address(later, np.where(np.isin(later, ions), 0.0, angles))
            self._rotate(rotation)

    def _stop(self, stop: _Stop) -> None:
        owed = stop.gaps @ self._owed[stop.ions]
        diagonal = np.exp(1j * np.angle(owed.diagonal(axis1=1, axis2=2)))  # The rest is rounding.
        self._owed[stop.ions] = diagonal[:, None] * np.eye(2)
        if due := [k for k in range(len(stop.ions)) if not stop.passes_z(k)]:
            angles = np.angle(diagonal[due, 1] / diagonal[due, 0])
            self._address([stop.ions[k] for k in due], angles)
        if stop.instruction is not None and stop.is_unbound:
            self._rz(stop.ions[0], stop.instruction.params[0])
        elif stop.instruction is not None:
            self._played.append(stop.instruction)

    def _address(self, ions: list[int], angles: np.ndarray) -> None:
        for position in np.flatnonzero(burden(angles)).tolist():
            ion, angle = ions[position], math.remainder(angles[position], math.tau)
            self._owed[ion] *= cmath.exp(0.5j * angle), cmath.exp(-0.5j * angle)
            self._rz(ion, angle)

    def _rz(self, ion: int, angle: Angle) -> None:
        self._played.append(CircuitInstruction(RZGate(angle), (self._qubits[ion],)))

    def _rotate(self, rotation: Rotation) -> None:
        theta, phi = abs(rotation.theta), rotation.phi + math.pi * (rotation.theta < 0)
        phi = math.remainder(phi, math.tau) + 0.0
        self._owed = self._owed @ RGate(-theta, phi).to_matrix()
        gate = GlobalRGate(len(self._qubits), theta, phi)
        self._played.append(CircuitInstruction(gate, self._qubits))
