"""A compiled circuit as events, with the noise of each operation and of the time between them."""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache

from qiskit.circuit import Gate, QuantumCircuit

from ..circuit.lookalikes import STANDARD_GATES
from .clock import CLASSICAL, timed
from .commands import Command, Routine
from .events import Action, Channels, Event, Precession, Schedule, Waiting
from .noise import Noise
from .timing import FRAME_CHANGES
from .trap import Trap


def schedule(circuit: QuantumCircuit, trap: Trap, *, nominal: bool = False) -> Schedule:
    """Raises ``QiskitError`` for a circuit that the trap cannot play. `check` says ``nominal``."""
    routine = timed(circuit, trap, nominal=nominal)
    return Schedule(circuit, [*stream(routine, trap)], final_measurements(routine), routine.seconds)


def final_measurements(routine: Routine) -> list[Action]:
    """Neither waiting nor reading changes what an ion reads as, so these can be simulated last."""
    return [*map(_action, routine.final)]


def stream(routine: Routine, trap: Trap, in_use: Iterable[int] = ()) -> Iterator[Event]:
    """The other events one at a time, since a wide trap's can be too many to hold.

    An ion that nothing has touched, and that is not ``in_use``, is in |0⟩ and time does nothing to
    it. Time also stops for an ion at the first of its final measurements.
    """
    noise, is_detuned, final = trap.noise, trap.noise.detuning > 0, set(routine.final)
    dephases = bool(noise.after(Waiting([0], [1.0])))
    dephased = dict.fromkeys(in_use, 0.0)  # Until when each ion has its events.
    precessed = dict(dephased)

    def wait(ions: Sequence[int], start: float, acts_at: float) -> list[Event]:
        """An operation's dephasing follows it, and its precession lies on both sides of it."""
        if not (dephases or is_detuned):
            return []
        waits: dict[int, float] = {}
        events: list[Event] = []
        for ion in ions:
            if (seconds := start - dephased.get(ion, start)) > 0:
                waits[ion] = seconds
            if is_detuned and (seconds := acts_at - precessed.get(ion, start)) > 0:
                events.append(Precession(ion, seconds))
            dephased[ion], precessed[ion] = start, acts_at
        return [*noise.after(Waiting([*waits], [*waits.values()])), *events] if waits else events

    measured: set[int] = set()
    for command in routine.commands:
        name, ions, start, event = command.name, command.ions, command.start, command.entangling
        if command in final or name == "delay":
            if command in final:  # The readout cannot see a turn about Z.
                precessed[ions[0]] = start
            yield from wait([ion for ion in ions if ion not in measured], start, start)
            measured.update(ions if command in final else ())
        elif event:
            yield from wait(ions, start, start if event.is_pulse else start + event.seconds / 2)
            yield event
            yield from noise.after(event)
            if event.is_pulse:
                precessed.update(dict.fromkeys(ions, start + event.seconds))
        elif name in CLASSICAL:
            yield from wait([*dict.fromkeys([*ions, *dephased])], start, start)
            bodies = [
                Schedule(body.circuit, [*stream(body, trap, dephased)], seconds=body.seconds)
                for body in command.bodies
            ]
            yield _action(command)._replace(bodies=bodies)
        elif command.phase is not None:  # A global rotation is one gate on each ion.
            yield from wait(ions, start, start + command.duration / 2)
            gate = _gate("r", command.angle, command.phase)
            for ion in ions:
                yield Action(gate, [ion])
                yield from after_gate(noise, ion)
        elif name != "barrier":
            yield from wait(ions, start, start + command.duration / 2)
            yield _action(command)
            if command.is_addressed or (name in STANDARD_GATES and name not in FRAME_CHANGES):
                yield from after_gate(noise, ions[0])
    # What an unmeasured ion does during the readout is of no use to anyone.
    last = [each.start for each in final if each.start + each.duration >= routine.seconds]
    end = max(last, default=routine.seconds)
    yield from wait([ion for ion in dephased if ion not in measured], end, end)


@lru_cache(maxsize=1024)
def after_gate(noise: Noise, ion: int) -> list[Channels]:
    """All single-ion gates that err do so alike."""
    return noise.after(Action(STANDARD_GATES["x"], [ion]))


def gate_hazard(noise: Noise) -> float:
    return sum(channels.hazard for channels in after_gate(noise, 0))


def _action(command: Command) -> Action:
    if command.name in STANDARD_GATES:
        return Action(_gate(command.name, command.angle), command.ions)
    operation = command.instruction.operation
    return Action(operation, command.ions, command.clbits, outer_bits=command.outer_bits)


@lru_cache(maxsize=4096)
def _gate(name: str, angle: float | None, *phase: float) -> Gate:
    """Qiskit's own gate at a number, even where the circuit has a file's or an unbound one."""
    gate = STANDARD_GATES[name]
    return gate if angle is None else type(gate)(angle, *phase)
