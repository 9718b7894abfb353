"""A circuit as commands on the trap's ions, with its boxes opened.

A loop whose counter is an angle gets a body for each round, since time and noise depend on the
angles. Other loops keep one body.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle, islice
from typing import TypeVar

from qiskit.circuit import (
    Barrier,
    CircuitError,
    CircuitInstruction,
    Clbit,
    ControlFlowOp,
    Delay,
    ForLoopOp,
    Parameter,
    QuantumCircuit,
)
from qiskit.exceptions import QiskitError

from ..circuit.nominal import nominal
from .events import Entangling

MAX_UNROLLED = 1_000_000
"""Operations that writing out a circuit's loops may add."""
Body = TypeVar("Body")


@dataclass(slots=True, eq=False)
class Command:
    """One instruction. `read_commands` makes it, `check` says what it is, and `timed` when."""

    instruction: CircuitInstruction
    name: str
    """`check` makes it the trap's own name, which a file may have changed."""
    ions: Sequence[int]
    outer_bits: Mapping[Clbit, Clbit]
    """Takes the clbits of the body that it stands in to those of the outermost circuit."""
    bodies: "Sequence[Routine]" = ()
    boxed: "Sequence[Command]" = ()
    """A box with a duration ends in a delay, which fills what these commands leave of it."""

    angle: float | None = None
    """As the trap plays it, which is the short way round for an RZZ or an addressed Z."""
    phase: float | None = None
    """Of a global rotation."""
    global_phase: float = 0.0
    """What going the short way round leaves out."""
    is_addressed: bool = False
    """Whether it is a Z that takes a beam, and errs."""
    entangling: Entangling | None = None
    duration: float = 0.0
    start: float = 0.0

    @property
    def clbits(self) -> list[Clbit]:
        return [self.outer_bits[clbit] for clbit in self.instruction.clbits]


@dataclass(eq=False)
class Routine:
    """A whole circuit, or one body of control flow. Its clock starts at 0 and skips its bodies."""

    circuit: QuantumCircuit
    commands: list[Command]
    seconds: float = 0.0
    final: Sequence[Command] = ()
    """The measurements that only waiting and other such measurements follow."""

    def with_bodies(self) -> "Iterator[Routine]":
        """Each one comes after its own bodies."""
        for command in self.commands:
            for body in command.bodies:
                yield from body.with_bodies()
        yield self


def read_commands(circuit: QuantumCircuit, *, bind_counters: bool = True) -> Routine:
    def routine(body: QuantumCircuit, ions: Sequence[int], clbits: Sequence[Clbit]) -> Routine:
        ion_of = dict(zip(body.qubits, ions, strict=True))
        outer_bits = dict(zip(body.clbits, clbits, strict=True))
        commands: list[Command] = []
        for each in body.data:
            command = Command(each, each.name, [ion_of[qubit] for qubit in each.qubits], outer_bits)
            if command.name == "delay":
                command.instruction = _in_whole_steps(each)
            if not each.is_control_flow():
                commands.append(command)
            elif blocks := _blocks(each.operation, bind_counters):
                command.bodies = [routine(block, command.ions, command.clbits) for block in blocks]
                commands += _opened(command) if command.name == "box" else [command]
        return Routine(body, commands)

    if bind_counters:
        check_unrolled_size(circuit, every_loop=False)
    return routine(circuit, range(circuit.num_qubits), circuit.clbits)


def _opened(box: Command) -> list[Command]:
    """Its contents. A duration also makes its ions start together, and wait until it is over."""
    (body,), box.bodies = box.bodies, ()
    contents = body.commands
    if phase := body.circuit.global_phase:
        gate = CircuitInstruction(Barrier(0))
        contents.append(Command(gate, "barrier", (), {}, global_phase=nominal(phase)))
    if box.instruction.operation.duration is None:
        return contents
    barrier = CircuitInstruction(Barrier(len(box.ions)))
    first, last = (Command(barrier, "barrier", box.ions, {}) for _ in range(2))
    box.boxed = [first, *contents, last]
    return [*box.boxed, box]


def _in_whole_steps(delay: CircuitInstruction) -> CircuitInstruction:
    """``transpile`` puts an unbound delay in dt. Bound to a fraction, Qiskit cannot open it."""
    try:
        _ = delay.operation
    except CircuitError:
        return CircuitInstruction(Delay(round(delay.params[0])), delay.qubits)
    return delay


def num_rounds(loop: ForLoopOp) -> int:
    return len(loop.params[0])


def each_round(loop: ForLoopOp, bodies: Sequence[Body]) -> Iterable[Body]:
    return islice(cycle(bodies), num_rounds(loop))


def check_unrolled_size(circuit: QuantumCircuit, *, every_loop: bool = True) -> None:
    if (size := unrolled_sizes(circuit, every_loop)[1]) > MAX_UNROLLED:
        raise QiskitError(
            f"The circuit's loops unroll to {size:,} more operations, and the limit is "
            f"{MAX_UNROLLED:,}. Use fewer rounds."
        )


def unrolled_sizes(circuit: QuantumCircuit, every_loop: bool = True) -> tuple[int, int]:
    """Operations as written, and those that the later rounds of ``for`` loops add."""
    written, added = max(len(circuit.data), 1), 0
    for instruction in circuit.data if circuit.has_control_flow_op() else ():
        if instruction.is_control_flow():
            operation = instruction.operation
            repeats = isinstance(operation, ForLoopOp) and (every_loop or _counts(operation))
            rounds = max(num_rounds(operation), 1) if repeats else 1
            for own, more in (unrolled_sizes(block, every_loop) for block in operation.blocks):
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
