"""What a simulator plays: operations, and the noise between them, in order."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from qiskit.circuit import BreakLoopOp, Clbit, ContinueLoopOp, Operation, QuantumCircuit

from .channels import Channels

JUMPS = BreakLoopOp | ContinueLoopOp


class Pulse(NamedTuple):
    """The ions precess through its ``seconds`` too, with no event of their own."""

    theta: float
    seconds: float


class Action(NamedTuple):
    """Any other operation. Control flow comes with a schedule for each of its bodies.

    A ``for`` loop has one body, or one for each round if its counter is an angle. A body keeps its
    own clbits, which stand for ``clbits`` in order.
    """

    operation: Operation
    ions: Sequence[int]
    clbits: Sequence[Clbit] = ()
    bodies: Sequence[Schedule] = ()


class Precession(NamedTuple):
    """Time that passes for an ion, which a detuning of Δ Hz makes RZ(2π·Δ·seconds).

    A gate acts at the middle of its time. Only a trap with a detuning has these events.
    """

    ion: int
    seconds: float


Event = Pulse | Action | Channels | Precession


@dataclass
class Schedule:
    circuit: QuantumCircuit
    events: list[Event] = field(default_factory=list)
    final_measurements: list[Action] = field(default_factory=list)
    seconds: float = 0.0
    """Without the time in the bodies of control flow."""
