"""Nominal angles: stand-ins for unbound ones, so that a circuit can be priced before binding."""

from __future__ import annotations

import cmath
import zlib
from collections.abc import Mapping

from qiskit.circuit import Parameter, ParameterExpression, QuantumCircuit

from .gate import Angle

NOMINAL = 0.5


def value_at(angle: ParameterExpression, values: Mapping[Parameter, float]) -> complex | None:
    """It is complex outside the expression's real domain, and None where it is not finite."""
    try:
        value = complex(angle.bind({p: values[p] for p in angle.parameters}).numeric())
    except (ArithmeticError, RuntimeError, TypeError):
        return None
    return value if cmath.isfinite(value) else None


def nominal(angle: Angle) -> float:
    """Its value with every parameter at 0.5, or 0.5 itself if it has no real value there."""
    if not isinstance(angle, ParameterExpression):
        return angle
    value = value_at(angle, dict.fromkeys(angle.parameters, NOMINAL))
    return NOMINAL if value is None or value.imag else value.real


def generic_value(angle: Angle) -> complex:
    """Its value where the parameters are unrelated, so that no two angles agree by chance."""
    if not isinstance(angle, ParameterExpression):
        return angle
    values = {each: zlib.crc32(each.name.encode()) ** 0.5 % 1 for each in angle.parameters}
    return value_at(angle, values) or 0j


def bound_nominally(circuit: QuantumCircuit) -> QuantumCircuit:
    """A compiled circuit with every unbound angle at its nominal value, and no unbound delay."""
    result = circuit.copy_empty_like()
    result.global_phase = nominal(circuit.global_phase)
    for instruction in circuit.data:
        if instruction.is_control_flow():
            bodies = map(bound_nominally, instruction.operation.blocks)
            instruction = instruction.replace(instruction.operation.replace_blocks(bodies))
        elif instruction.is_parameterized():
            if instruction.name == "delay":
                continue
            gate = instruction.operation.copy()
            gate.params, gate.definition = [*map(nominal, gate.params)], None
            instruction = instruction.replace(gate)
        result.append(instruction, copy=False)
    return result
