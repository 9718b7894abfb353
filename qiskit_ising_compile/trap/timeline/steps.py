"""Every operation of a compiled circuit with its time, for a lab to play."""

from dataclasses import InitVar, astuple, dataclass

import numpy as np
from qiskit.circuit import QuantumCircuit
from qiskit.exceptions import QiskitError

from ...basics import Floats
from ..clock import CLASSICAL, timed
from ..commands import Routine, check_unrolled_size, each_round
from ..events import Entangling
from ..trap import Trap


@dataclass(frozen=True, kw_only=True)
class Step:
    """One operation. Times are in seconds."""

    name: str
    """That of its Qiskit instruction."""
    ions: tuple[int, ...]
    """A pulse lists every ion, and a CX its control first."""
    angle: float | None
    """In radians, or None. An RZZ lies within ±π/2, and an addressed Z within ±π."""
    start: float
    """From the start of the shot."""
    duration: float
    """Zero for a Z rotation, unless the trap has ``addressing="z"``."""
    clbit: int | None = None
    """Where a measurement is stored."""
    phase: float | None = None
    """Of ``"global_r"``, which is Qiskit's R(angle, phase) on every ion."""
    # It is no field, so that `asdict` of a step stays plain numbers.
    event: InitVar[Entangling | None] = None

    def __post_init__(self, event: Entangling | None) -> None:
        object.__setattr__(self, "event", event)

    @property
    def couplings(self) -> Floats | None:
        """A pulse's n × n RZZ angles, or RXX angles if it is ``ms``. None for any other step."""
        event = event_of(self)
        return event.theta * event.couplings if event and event.is_pulse else None

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Step) or astuple(self) != astuple(other):
            return False
        return np.array_equal(np.asarray(self.couplings), np.asarray(other.couplings))


def event_of(step: Step) -> Entangling | None:
    return vars(step)["event"]


def timeline(circuit: QuantumCircuit, trap: Trap) -> tuple[list[Step], float]:
    """The steps, and the global phase that they lack of the circuit's unitary."""
    routine = timed(circuit, trap)
    check_unrolled_size(circuit)
    steps: list[Step] = []
    phases: list[float] = []
    _write(routine, 0.0, circuit, steps, phases)
    # The sort is stable, so an RZ stays ahead of the gate that starts with it.
    return sorted(steps, key=lambda step: step.start), sum(phases)


def _write(
    routine: Routine,
    offset: float,
    outermost: QuantumCircuit,
    steps: list[Step],
    phases: list[float],
) -> float:
    """Add the steps of a routine that starts at ``offset``, and return when it ends."""
    origin = 0.0  # The routine's own clock reads this at ``offset``.
    phases += [float(routine.circuit.global_phase), *(c.global_phase for c in routine.commands)]
    for command in routine.commands:
        start = offset + (command.start - origin)
        if command.name == "for_loop":
            offset, origin = start, command.start
            for body in each_round(command.instruction.operation, command.bodies):
                offset = _write(body, offset, outermost, steps, phases)
        elif command.name in CLASSICAL:
            raise QiskitError(
                f"A timeline is one fixed list of operations, and cannot hold '{command.name}'. "
                "backend.estimate(circuit) gives the duration of the worst case."
            )
        elif command.name != "barrier":
            is_measure = command.name == "measure"
            steps.append(
                Step(
                    name=command.name,
                    ions=tuple(command.ions),
                    angle=command.angle,
                    start=start,
                    duration=command.duration,
                    clbit=outermost.find_bit(*command.clbits).index if is_measure else None,
                    phase=command.phase,
                    event=command.entangling,
                )
            )
    return offset + (routine.seconds - origin)
