"""Nominal angles: stand-ins for unbound ones, so that a circuit can be priced before binding."""

import cmath
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping

from qiskit.circuit import Parameter, ParameterExpression, QuantumCircuit

from .gate import Angle

NOMINAL = 0.5
_FACTORS = [sign * 0.6**power for sign in (1, -1) for power in sorted(range(-15, 16), key=abs)]
"""From 1 outwards, to about 2,000 times larger and smaller, and then the same below zero."""
_OFF_THE_AXIS = [0.9 + 0.1j, 0.5 + 0.2j]

Values = Mapping[Parameter, float]


def value_at(angle: ParameterExpression, values: Mapping[Parameter, complex]) -> complex | None:
    """Outside the expression's real domain it is complex or None, and at a pole None."""
    try:
        value = complex(angle.bind({p: values[p] for p in angle.parameters}).numeric())
    except (ArithmeticError, RuntimeError, TypeError):
        return None
    return value if cmath.isfinite(value) else None


def trials(
    angles: Iterable[ParameterExpression], start: Callable[[Parameter], float]
) -> Iterator[dict[ParameterExpression, float]]:
    """The angles at each multiple of the ``start`` values that makes all of them real.

    A narrow domain can lie between those. So the last multiples are complex, where an expression
    such as arccos has a value too. Adding its two parts keeps every linear relation among angles.
    """
    angles = [*dict.fromkeys(angles)]
    starts = {each: start(each) for angle in angles for each in angle.parameters}
    for factor in [*_FACTORS, *_OFF_THE_AXIS]:
        point, found = {each: factor * value for each, value in starts.items()}, {}
        for angle in angles:
            if (value := value_at(angle, point)) is None or (value.imag and not factor.imag):
                break
            found[angle] = value.real + value.imag
        else:
            yield found


def nominal(angle: Angle, values: Values | None = None) -> float:
    """Its value with each parameter at its given value or at 0.5, or nearby if it is not real."""
    if not isinstance(angle, ParameterExpression):
        return angle
    given = values or {}
    return next(trials([angle], lambda each: given.get(each, NOMINAL)), {angle: NOMINAL})[angle]


def trial_values(angles: Iterable[Angle]) -> Callable[[Angle], float]:
    """The value of each of these angles at one point, where the parameters are unrelated, so that
    no two angles agree by chance."""
    unbound = [angle for angle in angles if isinstance(angle, ParameterExpression)]
    found = next(trials(unbound, lambda each: zlib.crc32(each.name.encode()) ** 0.5 % 1), None)
    if found is None:
        raise ValueError(
            "An unbound angle is infinite at every value that was tried, so the result cannot be "
            "checked. Bind the parameters before compiling."
        )
    return lambda angle: found[angle] if isinstance(angle, ParameterExpression) else angle


def bound_nominally(circuit: QuantumCircuit, values: Values | None = None) -> QuantumCircuit:
    """A compiled circuit with every unbound angle at its nominal value, and no unbound delay."""
    result = circuit.copy_empty_like()
    result.global_phase = nominal(circuit.global_phase, values)
    for instruction in circuit.data:
        if instruction.is_control_flow():
            bodies = (bound_nominally(body, values) for body in instruction.operation.blocks)
            instruction = instruction.replace(instruction.operation.replace_blocks(bodies))
        elif instruction.is_parameterized():
            if instruction.name == "delay":
                continue
            gate = instruction.operation.copy()
            gate.params, gate.definition = [nominal(each, values) for each in gate.params], None
            instruction = instruction.replace(gate)
        result.append(instruction, copy=False)
    return result
