"""The two spellings of a trap's pulse: writing one, and knowing one on sight."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from qiskit.circuit import CircuitInstruction, Gate, Operation, ParameterExpression
from qiskit.circuit.library import MSGate

from ..basics import Floats
from .gate import (
    PULSE_GATES,
    Angle,
    GlobalIsingGate,
    PulseGate,
    as_angle,
    coupled_pairs,
    is_from_library,
)
from .lookalikes import as_standard


@dataclass(frozen=True, eq=False)
class Interaction:
    """What a trap's pulse does: J·ZZ on all ions, or J·XX if it is named ``"ms"``."""

    name: str
    num_ions: int
    native: Floats | None = None

    @cached_property
    def couplings(self) -> Floats:
        return 1 - np.eye(self.num_ions) if self.native is None else self.native

    def gate(self, theta: Angle, couplings: Floats | None = None) -> Gate:
        """A pulse with this J, unless it is given ``couplings`` of its own."""
        # Unbound pulses must be decomposed for OpenQASM 3. The label lets one name select them all.
        is_labelled = self.name == "ms" and isinstance(theta, ParameterExpression)
        label = GlobalIsingGate.pulse_name if is_labelled else None
        gate = PULSE_GATES[self.name](self.num_ions, theta, label=label)
        # It is checked already, so all pulses share one copy.
        gate.native = self.native if couplings is None or couplings is self.couplings else couplings
        return gate

    def read(self, gate: Operation, ions: Sequence[int]) -> tuple[Angle, Floats] | None:
        """θ and J, with row i for ion i, if the gate is a pulse of this spelling with any J.

        A J that agrees with `couplings` is that very array. Files rename a pulse, so a name proves
        nothing, and a plain gate is known by its definition.
        """
        if not isinstance(gate, Gate) or len(ions) != self.num_ions or len(gate.params) > 1:
            return None
        if not isinstance(gate, PulseGate | MSGate):
            # A library gate is no pulse, and its definition can take long to build.
            return None if is_from_library(gate) else self._read_definition(gate, ions)
        if gate.name != self.name or isinstance(gate.params[0], Sequence):
            return None
        theta, native = as_angle(gate.params[0]), getattr(gate, "native", None)
        if native is self.native and (native is None or list(ions) == sorted(ions)):
            return theta, self.couplings
        couplings = _by_ion(Interaction(self.name, self.num_ions, native).couplings, ions)
        return theta, self.couplings if _agree(couplings, self.couplings) else couplings

    def _read_definition(self, gate: Gate, ions: Sequence[int]) -> tuple[Angle, Floats] | None:
        definition, own = gate.definition, self.couplings
        if definition is None or definition.global_phase != 0 or not own.any():
            return None
        if not all(
            _acts_as("rxx" if self.name == "ms" else "rzz", each) for each in definition.data
        ):
            return None
        index = {qubit: position for position, qubit in enumerate(definition.qubits)}
        found = [(index[i.qubits[0]], index[i.qubits[1]], i.params[0]) for i in definition.data]
        theta = gate.params[0] if gate.params else 1.0
        if definition.parameters:  # Another J than this one shows only once θ is bound.
            pairs = coupled_pairs(self.num_ions, own[np.ix_(ions, ions)])
            return (theta, own) if found == [(i, j, theta * c) for i, j, c in pairs] else None
        angles = np.zeros_like(own)
        for first, second, angle in found:
            angles[first, second] += float(angle)
        angles = _by_ion(angles + angles.T, ions)
        strongest = np.abs(own).argmax()
        multiple = float(angles.flat[strongest] / own.flat[strongest])
        if _agree(angles, multiple * own):
            return multiple, own
        return (theta, angles / theta) if isinstance(theta, float) and theta else (1.0, angles)


def _by_ion(matrix: Floats, ions: Sequence[int]) -> Floats:
    order = np.argsort(ions)
    return matrix if list(ions) == sorted(ions) else matrix[np.ix_(order, order)]


def _acts_as(name: str, instruction: CircuitInstruction) -> bool:
    """OpenQASM 3 has no RZZ or RXX, so a file defines its own."""
    if instruction.is_standard_gate():
        return instruction.name == name
    return bool((found := as_standard(instruction.operation, name)) and abs(found[1]) < 1e-10)


def _agree(one: Floats, other: Floats) -> bool:
    return bool(np.abs(one - other).max() <= 1e-10 * np.abs(other).max())
