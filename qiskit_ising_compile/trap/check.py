"""What each command is to the trap and how long it lasts, or why the trap cannot play it."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

from qiskit.circuit import (
    Barrier,
    BoxOp,
    CircuitInstruction,
    ControlFlowOp,
    Delay,
    Measure,
    ParameterExpression,
    QuantumCircuit,
    Reset,
    Store,
)
from qiskit.circuit.library import ZGate
from qiskit.exceptions import QiskitError
from qiskit.utils import apply_prefix

from ..circuit.global_rotation import GLOBAL_R, read_global_r
from ..circuit.lookalikes import as_standard
from ..circuit.nesting import check_nesting
from ..circuit.nominal import nominal as nominal_value
from .commands import Command, Routine
from .events import JUMPS
from .timing import DT, FRAME_CHANGES
from .trap import Trap

_ROUNDING = 1e-9


class UnplayableError(QiskitError):
    def __str__(self) -> str:
        return self.message  # Qiskit's own would put backslashes before the quotes.


def check_size(circuit: QuantumCircuit, trap: Trap) -> None:
    if not isinstance(circuit, QuantumCircuit):
        raise QiskitError(f"Expected a QuantumCircuit, not {circuit!r:.60}.")
    if circuit.num_qubits > trap.num_ions:
        raise QiskitError(
            f"The circuit has {circuit.num_qubits} qubits, but the trap has only "
            f"{trap.num_ions} ions."
        )
    try:
        check_nesting(circuit)
    except ValueError as error:
        raise QiskitError(str(error)) from error


def check(routine: Routine, trap: Trap, *, nominal: bool = False) -> None:
    """Fill in each command's name, angle, strength and duration, or raise ``QiskitError``.

    ``nominal`` takes any angle or delay, with a stand-in for each value that is not known yet.
    """
    for each in routine.with_bodies():
        each.commands = [
            part for command in each.commands for part in _as_played(command, trap, nominal)
        ]
    if routine.circuit.parameters and not nominal:
        raise _unbound(routine.circuit.parameters)


def _as_played(command: Command, trap: Trap, nominal: bool) -> Iterator[Command]:
    """RZZ(θ + π) is RZZ(θ) and a Z on both ions, times −i."""
    half_turns = _identify(command, trap, nominal)
    yield command
    for ion in command.ions if half_turns % 2 else ():
        yield from _as_played(Command(CircuitInstruction(ZGate()), "z", [ion], {}), trap, nominal)


def _shorten(command: Command, period: float) -> int:
    """Take whole periods off the angle, and return their number."""
    if command.angle is None or abs(command.angle) <= period / 2 + _ROUNDING:
        return 0
    # Sine and cosine keep the digits of a huge angle.
    angle = 2 * math.atan2(math.sin(command.angle / 2), math.cos(command.angle / 2))
    count = round(angle / period)
    command.angle, command.global_phase = angle - count * period, -count * period / 2
    return count


def _identify(command: Command, trap: Trap, nominal: bool) -> int:
    """Returns the multiples of π that an RZZ has lost."""
    instruction, timing = command.instruction, trap.timing
    number = _nominal_number if nominal else _number
    name, half_turns = command.name, 0
    if instruction.is_standard_gate() and name in timing.one_ion_seconds:
        command.angle = number(params[0]) if (params := instruction.params) else None
        command.duration = timing.one_ion_seconds[name]
        if trap.addressing == "z":
            if name not in FRAME_CHANGES:
                raise _unplayable(command, trap)
            command.is_addressed = True
            _shorten(command, math.tau)
            command.duration = timing.z_seconds(math.pi if command.angle is None else command.angle)
    elif name == trap.pair_gate and (
        instruction.is_standard_gate()
        or instruction.is_parameterized()  # Only a price takes that, for which the name is enough.
        or as_standard(instruction.operation, name)
    ):
        command.angle = number(params[0]) if (params := instruction.params) else None
        half_turns = _shorten(command, math.pi)
        command.entangling = trap.pairwise(command.ions, command.angle)
        command.duration = command.entangling.seconds
    elif isinstance(operation := instruction.operation, Measure | Reset):
        command.duration = timing.measure if isinstance(operation, Measure) else timing.reset
    elif isinstance(operation, Delay | BoxOp):
        command.name, command.duration = "delay", _seconds(operation, nominal)
    elif (
        trap.addressing == "z"
        and len(command.ions) == trap.num_ions
        and (angles := read_global_r(operation))
    ):
        command.name, command.ions, command.duration = GLOBAL_R, range(trap.num_ions), timing.flip
        command.angle, command.phase = map(number, angles)
    elif not isinstance(operation, Barrier | ControlFlowOp | JUMPS | Store):
        if not (found := trap.read_pulse(operation, command.ions)):
            raise _unplayable(command, trap)
        pulse = trap.pulse(number(found[0]), found[1])
        if pulse.theta < 0 and not (trap.signed or nominal):
            raise QiskitError(
                f"This trap has signed=False and cannot play a pulse of θ = {pulse.theta:g}. "
                "Transpile first, with the angles bound if any is negative."
            )
        command.name, command.ions, command.angle = pulse.name, pulse.ions, pulse.theta
        command.entangling, command.duration = pulse, pulse.seconds
    return half_turns


def _unplayable(command: Command, trap: Trap) -> QiskitError:
    reason, remedy = f"has no '{command.name}'", "transpile(circuit, backend)."
    if trap.has_pulses and command.name == trap.interaction.name:
        reason = f"plays '{command.name}' only on all {trap.num_ions} ions, with its own J"
    elif trap.addressing == "z" and command.name == GLOBAL_R:
        reason = f"plays '{GLOBAL_R}' only on all {trap.num_ions} ions"
    elif trap.addressing == "z" and len(command.ions) == 1:
        reason = f"has addressing='z' and so no '{command.name}'"
        remedy = "transpile(circuit, backend=backend), with the backend's own translation_method."
    elif trap.has_pulses and command.name == "rzz":
        remedy = (
            "transpile(circuit, backend=backend). A Target alone leaves 'rzz' in place, unless "
            'you add translation_method="ising".'
        )
    return UnplayableError(
        f"This trap {reason}, and cannot play it on qubits {command.ions}. "
        f"Transpile first: {remedy}"
    )


def _seconds(wait: Delay | BoxOp, nominal: bool) -> float:
    if nominal and (wait.unit == "expr" or getattr(wait.duration, "parameters", None)):
        return 0.0
    if wait.unit == "expr":
        raise QiskitError(
            f"The trap cannot time a {wait.name} that is an expression. Give it a length."
        )
    length = _number(wait.duration)
    return length * DT if wait.unit == "dt" else apply_prefix(length, wait.unit)


def _number(value: Any) -> float:
    if parameters := getattr(value, "parameters", None):
        raise _unbound(parameters)
    try:
        number = float(value)
    except TypeError:  # It is complex.
        number = math.nan
    if not math.isfinite(number):
        raise QiskitError(f"The circuit has the angle {value}. Angles must be finite and real.")
    return number


def _nominal_number(value: Any) -> float:
    return nominal_value(value) if isinstance(value, ParameterExpression) else float(value)


def _unbound(parameters: Iterable[object]) -> QiskitError:
    names = ", ".join(sorted(map(str, parameters))[:5])
    return QiskitError(
        f"The circuit has unbound parameters ({names}). Use assign_parameters first."
    )
