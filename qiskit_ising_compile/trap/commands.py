"""A circuit's instructions on the trap's ions, as the steps of `schedule` hand them on."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from qiskit.circuit import CircuitInstruction, QuantumCircuit


@dataclass(slots=True, eq=False)
class Command:
    """One instruction. `unroll` makes it, `check` says what it is, and `set_times` when."""

    instruction: CircuitInstruction
    ions: Sequence[int]
    bodies: Sequence[Routine] = ()

    name: str = ""
    """The trap's own name for it, which a file may have changed."""
    angle: float | None = None
    strength: float | None = None
    """Of an entangling operation."""
    duration: float = 0.0

    start: float = 0.0


@dataclass(eq=False)
class Routine:
    """A whole circuit, or one body of control flow. Its clock starts at 0 and skips its bodies."""

    circuit: QuantumCircuit
    commands: list[Command]
    seconds: float = 0.0

    def with_bodies(self) -> Iterator[Routine]:
        yield self
        for command in self.commands:
            for body in command.bodies:
                yield from body.with_bodies()
