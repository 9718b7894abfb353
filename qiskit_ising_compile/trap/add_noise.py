"""Timed commands as events, with the noise of each operation and of the time between them."""

from __future__ import annotations

from collections.abc import Iterable

from qiskit.circuit.library import RZZGate

from .clock import CLASSICAL, last_measurements
from .commands import Command, Routine
from .events import Action, Event, Precession, Pulse, Schedule
from .noise import after_pair_gate, after_pulse, after_single_qubit_gate, after_waiting, drifts
from .timing import FRAME_CHANGES
from .trap import Trap


def add_noise(routine: Routine, trap: Trap) -> Schedule:
    # Waiting does not change what an ion reads as, so these can be simulated at the very end.
    final = last_measurements(routine.commands, ignoring=("barrier", "delay"))
    writer, measurements = _Writer(trap, in_use=()), []
    for command in routine.commands:
        if command in final:
            writer.retire(command.ions[0], command.start)
            measurements.append(_action(command))
        else:
            writer.write(command)
    # What an unmeasured ion does during the readout is of no use to anyone.
    last = [each.start for each in final if each.start + each.duration >= routine.seconds]
    writer.wait_all(max(last, default=routine.seconds))
    return Schedule(routine.circuit, writer.events, measurements, routine.seconds)


class _Writer:
    """An ion that nothing has touched is in |0⟩, where time does nothing to it."""

    def __init__(self, trap: Trap, in_use: Iterable[int]) -> None:
        self.events: list[Event] = []
        self._trap, self._is_detuned = trap, drifts(trap.noise)[0] > 0
        self._dephased_until = dict.fromkeys(in_use, 0.0)
        self._precessed_until = dict(self._dephased_until)
        self._retired: set[int] = set()

    def write(self, command: Command) -> None:
        trap, name, ions, start = self._trap, command.name, command.ions, command.start
        if name == "barrier":
            return
        is_pulse = name == trap.interaction.name
        acts_at = start if is_pulse or name == "delay" else start + command.duration / 2
        for ion in ions:
            self._wait(ion, start, acts_at)
        if name in CLASSICAL:
            self.wait_all(start)
            self.events.append(_action(command)._replace(bodies=[*map(self._body, command.bodies)]))
        elif is_pulse:
            assert command.angle is not None
            self.events.append(Pulse(command.angle, command.duration))
            self._precessed_until.update(dict.fromkeys(ions, start + command.duration))
        elif name != "delay":
            self.events.append(_action(command))

        if command.strength is not None and is_pulse:
            exposure = trap.timing.pulse_exposure(command.strength, trap.num_ions)
            self.events += after_pulse(trap.noise, trap.interaction, exposure)
        elif command.strength is not None:
            exposure = trap.timing.pair_exposure(command.strength)
            self.events += after_pair_gate(trap.noise, list(ions), exposure)
        elif command.instruction.is_standard_gate() and name not in FRAME_CHANGES:
            self.events += after_single_qubit_gate(trap.noise, ions[0])

    def wait_all(self, until: float) -> None:
        for ion in self._dephased_until:
            self._wait(ion, until, until)

    def retire(self, ion: int, at: float) -> None:
        """Time stops for an ion at its last measurement."""
        if ion in self._dephased_until:
            self._wait(ion, at, at)
        self._retired.add(ion)

    def _wait(self, ion: int, start: float, acts_at: float) -> None:
        """An operation's dephasing follows it, and its precession lies on both sides of it."""
        if ion in self._retired:
            return
        if (seconds := start - self._dephased_until.get(ion, start)) > 0:
            self.events += after_waiting(self._trap.noise, ion, seconds)
        if self._is_detuned and (seconds := acts_at - self._precessed_until.get(ion, start)) > 0:
            self.events.append(Precession(ion, seconds))
        self._dephased_until[ion], self._precessed_until[ion] = start, acts_at

    def _body(self, body: Routine) -> Schedule:
        writer = _Writer(self._trap, in_use=self._dephased_until)
        for command in body.commands:
            writer.write(command)
        writer.wait_all(body.seconds)
        return Schedule(body.circuit, writer.events, seconds=body.seconds)


def _action(command: Command) -> Action:
    instruction = command.instruction
    operation = RZZGate(command.angle) if command.name == "rzz" else instruction.operation
    if instruction.is_standard_gate() and operation.is_parameterized():  # In a nominal estimate.
        operation = type(operation)(command.angle)
    return Action(operation, command.ions, instruction.clbits)
