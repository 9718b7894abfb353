"""Every operation of a compiled circuit with its time, for a lab to play."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from qiskit.circuit import QuantumCircuit
from qiskit.exceptions import QiskitError

from .clock import CLASSICAL
from .commands import Routine
from .schedule import timed
from .trap import Trap
from .unroll import check_unrolled_size, each_round


@dataclass(frozen=True, kw_only=True)
class Step:
    """One operation. Times are in seconds."""

    name: str
    """That of its Qiskit instruction."""
    ions: tuple[int, ...]
    angle: float | None
    start: float
    duration: float
    clbit: int | None = None
    """Where a measurement is stored."""


def timeline(circuit: QuantumCircuit, trap: Trap) -> list[Step]:
    routine = timed(circuit, trap)
    check_unrolled_size(circuit)
    steps: list[Step] = []
    _write(routine, 0.0, range(circuit.num_clbits), steps)
    # The sort is stable, so an RZ stays ahead of the gate that starts with it.
    return sorted(steps, key=lambda step: step.start)


def _write(routine: Routine, offset: float, clbits: Sequence[int], steps: list[Step]) -> float:
    """Add the steps of a routine that starts at ``offset``, and return when it ends."""
    clbit_of = dict(zip(routine.circuit.clbits, clbits, strict=True))
    origin = 0.0  # The routine's own clock reads this at ``offset``.
    for command in routine.commands:
        own = [clbit_of[clbit] for clbit in command.instruction.clbits]
        start = offset + (command.start - origin)
        if command.name == "for_loop":
            offset, origin = start, command.start
            for body in each_round(command.instruction.operation, command.bodies):
                offset = _write(body, offset, own, steps)
        elif command.name in CLASSICAL:
            raise QiskitError(
                f"A timeline is one fixed list of operations, and cannot hold '{command.name}'. "
                "backend.estimate(circuit) gives the duration of the worst case."
            )
        elif command.name != "barrier":
            steps.append(
                Step(
                    name=command.name,
                    ions=tuple(command.ions),
                    angle=command.angle,
                    start=start,
                    duration=command.duration,
                    clbit=own[0] if own else None,
                )
            )
    return offset + (routine.seconds - origin)
