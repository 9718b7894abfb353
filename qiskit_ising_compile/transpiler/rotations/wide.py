"""Keeping rotations about wide Paulis whole. Their CX ladders take seconds a thousand to read."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from qiskit.circuit import Operation, QuantumCircuit
from qiskit.circuit.library import PauliEvolutionGate, PauliProductRotationGate
from qiskit.quantum_info import Pauli
from qiskit.synthesis import SuzukiTrotter
from qiskit.transpiler.passes.synthesis.plugin import HighLevelSynthesisPlugin

from ...circuit.gate import Angle, as_angle
from ...synthesis import Cost
from ...trap.prices import Prices
from ..blocks.steps import Fence
from .frame import X, Y, Z
from .reading import Part, WideRotation

_AXES = {"X": X, "Y": Y, "Z": Z}
_MOST_LADDERS = 100
"""The first this many are taken apart all the same, so that flips can be priced."""


def beats_ladders(cost: Cost, prices: Prices) -> bool:
    """Whether one move is cheaper than the three blocks, or more, of a wide rotation's ladder.

    Where strength has a price, flips can play many ladders side by side for the price of one.
    """
    return bool(cost.pulse) and not cost.strength and cost.miss is None and prices.pair is None


class AsPauliRotations(HighLevelSynthesisPlugin):
    """For a `PauliEvolutionGate`. The Target lists the result, so Qiskit leaves it alone."""

    def __init__(self, num_ions: int) -> None:
        self._num_ions = num_ions

    def run(self, high_level_object: Operation, *_: Any, **options: Any) -> QuantumCircuit | None:
        terms = _pauli_terms(high_level_object)
        weights = [len(qubits) for _, qubits, _ in terms if qubits]
        # Flips may do well on the CX network that Qiskit finds for a few light terms.
        is_light = len(weights) > 1 and sum(weights) <= 4 * _MOST_LADDERS
        if is_light or not _are_wide(weights, self._num_ions):
            return None
        circuit = QuantumCircuit(high_level_object.num_qubits)
        for letters, qubits, angle in terms:
            if qubits:
                gate = PauliProductRotationGate(Pauli(letters[::-1]), angle, label="")
                circuit.append(gate, qubits, copy=False)
            else:
                circuit.global_phase -= angle / 2
        return circuit


class KeptWhole:
    """The gates that stand among the steps as fences, until the blocks are gathered."""

    def __init__(self, num_ions: int) -> None:
        self._num_ions, self._num_seen = num_ions, 0
        self._kept: dict[int, tuple[Operation, list[WideRotation]]] = {}
        """By the gate's id, which holding the gate keeps unique."""

    def keeps(self, operation: Operation) -> bool:
        rotations = _rotations(operation)
        if _are_wide([len(rotation.ions) for rotation in rotations], self._num_ions):
            self._num_seen += len(rotations)
            if self._num_seen > _MOST_LADDERS:
                self._kept[id(operation)] = operation, rotations
        return id(operation) in self._kept

    def unwrapped(self, steps: Iterable[Part | Fence]) -> Iterator[Part | Fence]:
        for step in steps:
            if isinstance(step, Fence) and id(step.operation) in self._kept:
                for qubits, axes, angle in self._kept[id(step.operation)][1]:
                    yield WideRotation([step.ions[qubit] for qubit in qubits], axes, angle)
            else:
                yield step


def _are_wide(weights: list[int], num_ions: int) -> bool:
    """Whether flips have no chance on rotations that touch this many qubits each.

    They could play n/w ladders side by side, but those are 2w − 1 blocks of several pulses.
    """
    mean = sum(weights) / max(len(weights), 1)
    return mean >= 3 and 3 * mean**2 >= num_ions


def _rotations(gate: Operation) -> list[WideRotation]:
    """On the gate's own qubits."""
    if isinstance(gate, PauliProductRotationGate):
        pauli = gate.pauli()
        axes = X * pauli.x + Z * pauli.z
        qubits = np.flatnonzero(axes)
        rotation = WideRotation(qubits.tolist(), axes[qubits].tolist(), as_angle(gate.params[0]))
        return [rotation] if len(qubits) else []
    return [
        WideRotation(qubits, [_AXES[letter] for letter in letters], as_angle(angle))
        for letters, qubits, angle in _pauli_terms(gate)
        if qubits
    ]


def _pauli_terms(gate: Operation) -> list[tuple[str, list[int], Angle]]:
    """Empty unless the gate is a plain Trotter product of Paulis."""
    if not (isinstance(gate, PauliEvolutionGate) and isinstance(gate.synthesis, SuzukiTrotter)):
        return []
    try:
        if gate.synthesis.settings["insert_barriers"]:
            return []
    except NotImplementedError:  # It has the user's own circuit for each term.
        return []
    terms = gate.synthesis.expand(gate)
    return terms if all(_AXES.keys() >= set(letters) for letters, _, _ in terms) else []
