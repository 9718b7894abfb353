"""A compiled circuit as events, with the noise of each operation and of the time between them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache

from qiskit.circuit import Gate, QuantumCircuit
from qiskit.circuit.library import get_standard_gate_name_mapping

from .clock import CLASSICAL, last_measurements, timed
from .commands import Command, Routine
from .events import Action, Event, Precession, Schedule
from .noise import after_pair_gate, after_pulse, after_single_qubit_gate, after_waiting, drifts
from .timing import FRAME_CHANGES
from .trap import Trap

_GATES = {
    name: gate for name, gate in get_standard_gate_name_mapping().items() if isinstance(gate, Gate)
}


def schedule(circuit: QuantumCircuit, trap: Trap, *, nominal: bool = False) -> Schedule:
    """Raises ``QiskitError`` for a circuit that the trap cannot play. `check` says ``nominal``."""
    routine = timed(circuit, trap, nominal=nominal)
    # Neither waiting nor reading changes what an ion reads as, so these can be simulated last.
    final = last_measurements(routine.commands, repeated=True)
    player, measurements = _Ions(trap, in_use=()), []
    for command in routine.commands:
        if command in final:
            player.retire(command.ions[0], command.start)
            measurements.append(_action(command))
        elif command.name != "barrier":
            player.play(command)
    # What an unmeasured ion does during the readout is of no use to anyone.
    last = [each.start for each in final if each.start + each.duration >= routine.seconds]
    player.wait_all(max(last, default=routine.seconds))
    return Schedule(circuit, player.events, measurements, routine.seconds)


class _Ions:
    """The events so far. Time does nothing to an ion that nothing has touched, which is in |0⟩."""

    def __init__(self, trap: Trap, in_use: Iterable[int]) -> None:
        self.events: list[Event] = []
        self._trap, self._is_detuned = trap, drifts(trap.noise)[0] > 0
        self._dephased_until = dict.fromkeys(in_use, 0.0)
        self._precessed_until = dict(self._dephased_until)
        self._retired: set[int] = set()
        self._after_gate = [after_single_qubit_gate(trap.noise, i) for i in range(trap.num_ions)]

    def play(self, command: Command) -> None:
        trap, name, ions, start = self._trap, command.name, command.ions, command.start
        pulse = command.pulse
        self._wait(ions, start, start if pulse or name == "delay" else start + command.duration / 2)
        if pulse:
            self.events += [pulse, *after_pulse(trap.noise, pulse.errs_as, pulse.exposure)]
            self._precessed_until.update(dict.fromkeys(ions, start + command.duration))
        elif name in CLASSICAL:
            self.wait_all(start)
            self.events.append(_action(command)._replace(bodies=[*map(self._body, command.bodies)]))
        elif name != "delay":
            self.events.append(_action(command))
            if command.strength is not None:
                exposure = trap.timing.pair_exposure(command.strength)
                self.events += after_pair_gate(trap.noise, list(ions), exposure)
            elif name in _GATES and name not in FRAME_CHANGES:
                self.events += self._after_gate[ions[0]]

    def wait_all(self, until: float) -> None:
        self._wait(list(self._dephased_until), until, until)

    def retire(self, ion: int, at: float) -> None:
        """Time stops for an ion at the first of its final measurements."""
        self._wait([ion], at, at)
        self._retired.add(ion)

    def _wait(self, ions: Sequence[int], start: float, acts_at: float) -> None:
        """An operation's dephasing follows it, and its precession lies on both sides of it."""
        dephased, precessed = self._dephased_until, self._precessed_until
        for ion in ions:
            if ion in self._retired:
                continue
            if (seconds := start - dephased.get(ion, start)) > 0:
                self.events += after_waiting(self._trap.noise, ion, seconds)
            if self._is_detuned and (seconds := acts_at - precessed.get(ion, start)) > 0:
                self.events.append(Precession(ion, seconds))
            dephased[ion], precessed[ion] = start, acts_at

    def _body(self, body: Routine) -> Schedule:
        player = _Ions(self._trap, in_use=self._dephased_until)
        for command in body.commands:
            if command.name != "barrier":
                player.play(command)
        player.wait_all(body.seconds)
        return Schedule(body.circuit, player.events, seconds=body.seconds)


def _action(command: Command) -> Action:
    if command.name in _GATES:
        return Action(_gate(command.name, command.angle), command.ions)
    operation = command.instruction.operation
    return Action(operation, command.ions, command.clbits, outer_bits=command.outer_bits)


@lru_cache(maxsize=4096)
def _gate(name: str, angle: float | None) -> Gate:
    """Qiskit's own gate at a number, even where the circuit has a file's or an unbound one."""
    return _GATES[name] if angle is None else type(_GATES[name])(angle)
