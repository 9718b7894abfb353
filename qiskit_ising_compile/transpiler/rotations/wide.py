"""Keeping rotations about wide Paulis whole. Their CX ladders take seconds a thousand to read."""

from collections.abc import Iterable, Iterator
from typing import Any

from qiskit.circuit import Operation, QuantumCircuit
from qiskit.circuit.library import PauliEvolutionGate, PauliProductRotationGate
from qiskit.quantum_info import Pauli
from qiskit.synthesis import SuzukiTrotter
from qiskit.transpiler.passes.synthesis.plugin import HighLevelSynthesisPlugin

from ...circuit.gate import Angle, as_angle
from ..blocks.steps import Block, Fence, Turn
from .frame import X, Y, Z
from .rotation import Rotation

_AXES = {"X": X, "Y": Y, "Z": Z}
_MOST_LADDERS = 100
"""The first this many are taken apart all the same, so that flips can be priced."""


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
        self._kept: dict[int, tuple[Operation, list[Rotation]]] = {}
        """By the gate's id, which holding the gate keeps unique."""

    def keeps(self, operation: Operation) -> bool:
        rotations = _rotations(operation)
        if _are_wide([len(rotation.ions) for rotation in rotations], self._num_ions):
            self._num_seen += len(rotations)
            if self._num_seen > _MOST_LADDERS:
                self._kept[id(operation)] = operation, rotations
        return id(operation) in self._kept

    def unwrapped(
        self, steps: Iterable[Turn | Block | Fence]
    ) -> Iterator[Turn | Block | Fence | Rotation]:
        for step in steps:
            if isinstance(step, Fence) and id(step.operation) in self._kept:
                for qubits, axes, angle in self._kept[id(step.operation)][1]:
                    yield Rotation(tuple(step.ions[qubit] for qubit in qubits), axes, angle)
            else:
                yield step


def _are_wide(weights: list[int], num_ions: int) -> bool:
    """Whether flips have no chance on rotations that touch this many qubits each.

    They could play n/w ladders side by side, but those are 2w − 1 blocks of several pulses.
    """
    mean = sum(weights) / max(len(weights), 1)
    return mean >= 3 and 3 * mean**2 >= num_ions


def _rotations(gate: Operation) -> list[Rotation]:
    """On the gate's own qubits."""
    return [
        Rotation(tuple(qubits), tuple(_AXES[letter] for letter in letters), as_angle(angle))
        for letters, qubits, angle in _pauli_terms(gate)
        if qubits
    ]


def _pauli_terms(gate: Operation) -> list[tuple[str, list[int], Angle]]:
    """Empty unless the gate is a Pauli rotation, or a plain Trotter product of such."""
    if isinstance(gate, PauliProductRotationGate):
        label = gate.pauli().to_label()[::-1]
        qubits = [qubit for qubit, letter in enumerate(label) if letter != "I"]
        return [(label.replace("I", ""), qubits, gate.params[0])]
    if not (isinstance(gate, PauliEvolutionGate) and isinstance(gate.synthesis, SuzukiTrotter)):
        return []
    try:
        if gate.synthesis.settings["insert_barriers"]:
            return []
    except NotImplementedError:  # It has the user's own circuit for each term.
        return []
    terms = gate.synthesis.expand(gate)
    return terms if all(_AXES.keys() >= set(letters) for letters, _, _ in terms) else []
