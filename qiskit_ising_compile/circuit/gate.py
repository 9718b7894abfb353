"""The global Ising pulse as a Qiskit gate."""

import math
from typing import ClassVar, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from qiskit.circuit import Gate, Operation, ParameterExpression, QuantumCircuit
from qiskit.circuit.library import MSGate, RXXGate, RZZGate

from ..basics import Floats, check_integer
from ..synthesis import as_native

Angle: TypeAlias = float | ParameterExpression

FULL_ANGLE = math.pi / 2
"""θ of a fully entangling pulse, which has strength 1."""


class _Pairs(QuantumCircuit):
    """A pulse's definition, which Qiskit's OpenQASM 3 exporter refuses while θ is unbound.

    The exporter takes the parameters of a definition for those of its gate whenever they are as
    many, and so would apply 2·γ twice. It raises an error where their numbers differ.
    """

    @property
    def num_parameters(self) -> int:
        count = super().num_parameters
        return count + (count == 1)


class PulseGate(Gate):
    """A gate on each pair, at the angle θ·J_ij. No matrix: level 3 would build it in full."""

    pulse_name: ClassVar[str]
    pair_gate: ClassVar[type[Gate]]

    def __init__(
        self,
        num_qubits: int,
        theta: Angle,
        *,
        native: ArrayLike | None = None,
        label: str | None = None,
    ) -> None:
        check_integer("num_qubits", num_qubits, least=1)
        self.native: Floats | None = None if native is None else as_native(native)
        """J, or None if it is uniform."""
        if self.native is not None and len(self.native) != num_qubits:
            raise ValueError(f"native is for {len(self.native)} ions, not {num_qubits}.")
        Gate.__init__(self, self.pulse_name, int(num_qubits), [theta], label=label)

    def _define(self) -> None:
        definition = _Pairs(self.num_qubits)
        for first, second, coupling in coupled_pairs(self.num_qubits, self.native):
            definition.append(self.pair_gate(self.params[0] * coupling), [first, second])
        self.definition = definition

    def inverse(self, annotated: bool = False) -> "PulseGate":
        return type(self)(self.num_qubits, -self.params[0], native=self.native)

    def __eq__(self, other: object) -> bool:
        # Qiskit's own comparison would build both definitions, at a gate for each pair of ions.
        if not isinstance(other, PulseGate):
            return NotImplemented
        return (
            (self.name, self.num_qubits) == (other.name, other.num_qubits)
            and np.array_equal(np.asarray(self.native), np.asarray(other.native))
            and _same_angle(self.params[0], other.params[0])
        )


class GlobalIsingGate(PulseGate):
    """One pulse on every ion: ``exp(−i θ/2 Σ_{i<j} J_ij Z_i Z_j)``.

    Row i of J, given as ``native``, belongs to the gate's i-th qubit. With uniform J the gate is
    ``RZZ(θ)`` on every pair.
    """

    pulse_name, pair_gate = "global_ising", RZZGate


class GlobalMSGate(PulseGate, MSGate):
    """Qiskit's ``MSGate``, which by itself neither loads from QPY nor exports with a J."""

    pulse_name, pair_gate = "ms", RXXGate


PULSE_GATES = {gate.pulse_name: gate for gate in (GlobalIsingGate, GlobalMSGate)}


def coupled_pairs(num_ions: int, native: Floats | None) -> list[tuple[int, int, float]]:
    """Each pair that a pulse couples, with its J."""
    couplings = np.triu(np.ones((num_ions, num_ions)) if native is None else native, 1)
    first, second = np.nonzero(couplings)
    values = couplings[first, second]
    return list(zip(first.tolist(), second.tolist(), values.tolist(), strict=True))


def as_angle(value: Angle) -> Angle:
    """A float, unless it depends on a parameter. Level 3 fails on an angle such as a − a."""
    if isinstance(value, ParameterExpression) and value.parameters:
        try:
            return float(value.numeric(strict=False))
        except TypeError:
            return value
    return float(value)


def keep_parameters(circuit: QuantumCircuit, source: QuantumCircuit) -> None:
    """Angles may cancel, yet the user still binds every parameter of the source."""
    for parameter in source.parameters:
        if not circuit.has_parameter(parameter):
            circuit.global_phase += 0 * parameter


def is_from_library(operation: Operation) -> bool:
    kind = getattr(operation, "base_class", type(operation))
    return kind.__module__.startswith("qiskit.circuit.library")


def _same_angle(one: Angle, other: Angle) -> bool:
    one, other = as_angle(one), as_angle(other)
    if isinstance(one, float) and isinstance(other, float):
        return math.isclose(one, other, rel_tol=1e-12)
    return bool(one == other)
