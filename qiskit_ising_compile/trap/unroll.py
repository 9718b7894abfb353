"""A circuit as commands. A loop whose counter is an angle gets a body for each round."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import cycle, islice
from typing import TypeVar

from qiskit.circuit import (
    CircuitError,
    CircuitInstruction,
    ControlFlowOp,
    Delay,
    ForLoopOp,
    Parameter,
    QuantumCircuit,
)
from qiskit.exceptions import QiskitError

from .commands import Command, Routine
from .limits import MAX_UNROLLED

Body = TypeVar("Body")


def unroll(circuit: QuantumCircuit, *, bind_counters: bool = True) -> Routine:
    """Time and noise depend on the angles, so such rounds differ. Other loops keep one body."""

    def routine(body: QuantumCircuit, ions: Sequence[int]) -> Routine:
        ion_of = dict(zip(body.qubits, ions, strict=True))
        commands = [Command(_whole(each), [ion_of[q] for q in each.qubits]) for each in body.data]
        for command in commands:
            if command.instruction.is_control_flow():
                blocks = _blocks(command.instruction.operation, bind_counters)
                command.bodies = [routine(block, command.ions) for block in blocks]
        return Routine(body, [c for c in commands if c.bodies or c.instruction.name != "for_loop"])

    if bind_counters:
        check_unrolled_size(circuit, every_loop=False)
    return routine(circuit, range(circuit.num_qubits))


def _whole(instruction: CircuitInstruction) -> CircuitInstruction:
    """``transpile`` puts an unbound delay in dt. Bound to a fraction, Qiskit cannot open it."""
    if instruction.name == "delay":
        try:
            _ = instruction.operation
        except CircuitError:
            return CircuitInstruction(Delay(round(instruction.params[0])), instruction.qubits)
    return instruction


def num_rounds(loop: ForLoopOp) -> int:
    return len(loop.params[0])


def each_round(loop: ForLoopOp, bodies: Sequence[Body]) -> Iterable[Body]:
    return islice(cycle(bodies), num_rounds(loop))


def check_unrolled_size(circuit: QuantumCircuit, *, every_loop: bool = True) -> None:
    if (size := unrolled_size(circuit, every_loop=every_loop)) > MAX_UNROLLED:
        raise QiskitError(
            f"The circuit's loops unroll to {size:,} more operations, and the limit is "
            f"{MAX_UNROLLED:,}. Use fewer rounds."
        )


def unrolled_size(circuit: QuantumCircuit, *, every_loop: bool = True) -> int:
    """The operations that writing out ``for`` loops would add."""
    return _size(circuit, every_loop)[1]


def _size(circuit: QuantumCircuit, every_loop: bool) -> tuple[int, int]:
    """Operations as written, and those that later rounds add."""
    written, added = max(len(circuit.data), 1), 0
    for instruction in circuit.data if circuit.has_control_flow_op() else ():
        if instruction.is_control_flow():
            operation = instruction.operation
            repeats = isinstance(operation, ForLoopOp) and (every_loop or _counts(operation))
            rounds = max(num_rounds(operation), 1) if repeats else 1
            for own, more in (_size(block, every_loop) for block in operation.blocks):
                written, added = written + own, added + rounds * (own + more) - own
    return written, added


def _blocks(operation: ControlFlowOp, bind_counters: bool) -> Sequence[QuantumCircuit]:
    if not isinstance(operation, ForLoopOp):
        return operation.blocks
    values, counter, body = operation.params
    if bind_counters and _counts(operation):
        return [body.assign_parameters({counter: value}) for value in values]
    return [body] if values else []


def _counts(loop: ForLoopOp) -> bool:
    _, counter, body = loop.params
    return isinstance(counter, Parameter) and counter in body.parameters
