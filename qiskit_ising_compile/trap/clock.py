"""When each command starts.

As in Qiskit, a command starts as soon as its ions and clbits are free. The trap adds four rules:

- Entangling operations share the ions' motion, so they run one after another.
- An addressed Z waits for one of the trap's beams.
- The readout, which is every measurement that nothing follows, waits for the last gate. It does
  not wait for one that a delay puts off on an unmeasured ion, as late scheduling does.
- Control flow starts when everything before it has ended, and nothing runs beside it.
"""

import warnings
from bisect import bisect_right, insort
from collections import defaultdict
from collections.abc import Hashable, Sequence
from itertools import dropwhile

from qiskit.circuit import CONTROL_FLOW_OP_NAMES, QuantumCircuit

from ..progress import progress_bar, track
from .check import UnplayableError, check, check_size
from .commands import Command, Routine, num_rounds, read_commands
from .timing import DT
from .trap import Trap

CLASSICAL = frozenset({*CONTROL_FLOW_OP_NAMES, "break_loop", "continue_loop", "store"})
_MOTION = "motion"


def timed(circuit: QuantumCircuit, trap: Trap, *, nominal: bool = False) -> Routine:
    """The circuit's commands, checked, with their starts and the seconds of every body."""
    check_size(circuit, trap)
    routine = read_commands(circuit, bind_counters=not nominal)
    check(routine, trap, nominal=nominal)
    if trap.beams.can_shape and not nominal:
        _solve_drives(routine, trap)
    for each in routine.with_bodies():
        readout = {*_last_measurements(each.commands)} if each is routine else set()
        each.seconds = _set_starts(each.commands, readout, trap.timing.beams, nominal)
    routine.final = _last_measurements(routine.commands, repeated=True)
    return routine


def _solve_drives(routine: Routine, trap: Trap) -> None:
    commands = [c for each in routine.with_bodies() for c in each.commands if c.entangling]
    with progress_bar("Solving drives"):
        for command in track(commands):
            assert command.entangling
            try:
                command.entangling = trap.beams.driven(command.entangling)
            except ValueError as error:
                ions = "" if command.entangling.is_pulse else f" on ions {command.ions}"
                place = f"number {commands.index(command) + 1} of those that entangle"
                raise UnplayableError(f"The '{command.name}'{ions}, {place}: {error}") from error
            command.duration = command.entangling.seconds


def _last_measurements(commands: Sequence[Command], *, repeated: bool = False) -> list[Command]:
    """Those that nothing follows on their ion or clbit.

    With ``repeated``, barriers, delays and other such measurements may follow.
    """
    last = []
    used_later: set[Hashable] = set()
    for command in reversed([*dropwhile(lambda each: each.name != "measure", commands)]):
        if command.name in CLASSICAL:
            break
        if is_last := command.name == "measure" and used_later.isdisjoint(_wires(command)):
            last.append(command)
        if not (repeated and (is_last or command.name in ("barrier", "delay"))):
            used_later.update(_wires(command))
    return last[::-1]


def _set_starts(
    commands: Sequence[Command], readout: set[Command], num_beams: int | None, nominal: bool
) -> float:
    beams: list[float] = []  # When each one that was used is free again, in order.
    free_at: dict[Hashable, float] = defaultdict(float)
    delayed: set[int] = set()
    earliest = gates_end = end = 0.0
    for command in commands:
        if command in readout:
            continue
        if command.name in CLASSICAL:
            earliest = end
        elif command.boxed:
            command.duration = _left_of_box(command, nominal)
        wires, start = _wires(command), earliest
        for wire in wires:
            if free_at[wire] > start:
                start = free_at[wire]
        if command.is_addressed and num_beams:
            if (num_free := bisect_right(beams, start)) or len(beams) == num_beams:
                start = max(start, beams.pop(max(num_free - 1, 0)))
            insort(beams, start + command.duration)
        command.start, finish = start, start + command.duration
        for wire in wires:
            free_at[wire] = finish
        end = max(end, finish)
        if command.name == "delay":
            delayed.update(command.ions)
        elif command.entangling or command.name in CLASSICAL:
            delayed.difference_update(command.ions)
        if command.name != "barrier" and delayed.isdisjoint(command.ions):
            gates_end = max(gates_end, finish)
    start = max([gates_end, *(free_at[wire] for each in readout for wire in _wires(each))])
    for command in readout:
        command.start, end = start, max(end, start + command.duration)
    return end


def _left_of_box(box: Command, nominal: bool) -> float:
    used = box.boxed[-1].start - box.boxed[0].start + sum(map(_in_bodies, box.boxed))
    if used > box.duration + DT and not nominal:
        warnings.warn(
            f"A box of {box.duration:.3g} s holds {used:.3g} s of operations, and so lasts that "
            "long. Give it a longer duration, or none.",
            stacklevel=2,
        )
    return max(box.duration - used, 0.0)


def _in_bodies(command: Command) -> float:
    """The seconds of a loop's rounds, or of the longest branch."""
    each = [body.seconds + sum(map(_in_bodies, body.commands)) for body in command.bodies]
    if command.name == "for_loop":
        return num_rounds(command.instruction.operation) * sum(each) / len(each)
    return max(each, default=0.0)


def _wires(command: Command) -> Sequence[Hashable]:
    """What it holds while it lasts."""
    if command.entangling:
        return [*command.ions, _MOTION]
    if command.name == "measure":
        return [*command.ions, *command.clbits]
    return command.ions
