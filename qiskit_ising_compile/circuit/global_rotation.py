"""One rotation of every ion, as a beam that covers the whole chain plays it."""

import cmath
import math

import numpy as np
from qiskit.circuit import Gate, Operation, QuantumCircuit
from qiskit.circuit.library import RGate
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Operator

from .gate import Angle, PulseGate, is_from_library

GLOBAL_R = "global_r"


class GlobalRGate(Gate):
    """Qiskit's ``R(θ, φ)`` on each qubit: ``exp(−i θ/2 Σ_i (cos φ X_i + sin φ Y_i))``."""

    def __init__(self, num_qubits: int, theta: Angle, phi: Angle, label: str | None = None) -> None:
        super().__init__(GLOBAL_R, num_qubits, [theta, phi], label=label)

    def _define(self) -> None:
        definition = QuantumCircuit(self.num_qubits)
        definition.r(*self.params, definition.qubits)
        self.definition = definition

    def inverse(self, annotated: bool = False) -> "GlobalRGate":
        return GlobalRGate(self.num_qubits, -self.params[0], self.params[1])


def read_global_r(gate: Operation) -> tuple[Angle, Angle] | None:
    """θ and φ, if the gate is one ``R(θ, φ)`` on each of its qubits, up to a phase.

    Files rename a gate, so a plain one is known by its definition.
    """
    if isinstance(gate, GlobalRGate):
        return gate.params[0], gate.params[1]
    is_known = isinstance(gate, PulseGate) or is_from_library(gate)  # And slow to define.
    if is_known or not isinstance(gate, Gate) or gate.definition is None:
        return None
    steps = gate.definition.data
    ions = {each.qubits for each in steps if len(each.qubits) == 1}
    if not 0 < len(ions) == len(steps) == gate.num_qubits:
        return None
    if any(each.params != steps[0].params for each in steps):
        return None
    if all(each.is_standard_gate() and each.name == "r" for each in steps):
        return steps[0].params[0], steps[0].params[1]
    try:  # OpenQASM has no R, so a file defines its own.
        first, *others = (Operator(each.operation) for each in steps)
    except (QiskitError, TypeError):
        return None
    (cosine, _), (sine, _) = first.data / cmath.sqrt(np.linalg.det(first.data))
    angles = 2 * math.atan2(abs(sine), cosine.real), cmath.phase(1j * sine)
    for theta, phi in [steps[0].params] * (len(steps[0].params) == 2) + [angles]:
        if all(each.equiv(RGate(theta, phi), 0, 1e-10) for each in (first, *others)):
            return theta, phi
    return None
