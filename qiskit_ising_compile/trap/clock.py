"""When each command starts.

As in Qiskit, a command starts as soon as its ions and clbits are free. The trap adds three rules:

- Entangling operations share the ions' motion, so they run one after another.
- The readout, which is every measurement that nothing follows, waits for the last gate. It does
  not wait for one that a delay puts off on an unmeasured ion, as late scheduling does.
- Control flow starts when everything before it has ended, and nothing runs beside it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence

from qiskit.circuit import CONTROL_FLOW_OP_NAMES

from .commands import Command, Routine

CLASSICAL = frozenset({*CONTROL_FLOW_OP_NAMES, "break_loop", "continue_loop", "store"})
_MOTION = "motion"


def set_times(routine: Routine) -> None:
    """Fill in each command's start, and the seconds of the routine and of its bodies."""
    for each in routine.with_bodies():
        readout = last_measurements(each.commands) if each is routine else set()
        each.seconds = _set_starts(each.commands, readout)


def last_measurements(commands: Sequence[Command], ignoring: Sequence[str] = ()) -> set[Command]:
    """Those that nothing follows on their ion or clbit, except commands of the ignored names."""
    last = set()
    used_later: set[Hashable] = set()
    for command in reversed(commands):
        if command.name in CLASSICAL:
            break
        if command.name == "measure" and used_later.isdisjoint(_wires(command)):
            last.add(command)
        if command.name not in ignoring:
            used_later.update(_wires(command))
    return last


def _set_starts(commands: Sequence[Command], readout: set[Command]) -> float:
    free_at: dict[Hashable, float] = defaultdict(float)
    delayed: set[int] = set()
    earliest = gates_end = end = 0.0
    for command in commands:
        if command in readout:
            continue
        if command.name in CLASSICAL:
            earliest = end
        wires = _wires(command)
        command.start = max([earliest, *(free_at[wire] for wire in wires)])
        finish = command.start + command.duration
        free_at.update(dict.fromkeys(wires, finish))
        end = max(end, finish)
        if command.name == "delay":
            delayed.update(command.ions)
        elif command.strength is not None or command.name in CLASSICAL:
            delayed.difference_update(command.ions)
        if command.name != "barrier" and delayed.isdisjoint(command.ions):
            gates_end = max(gates_end, finish)
    start = max([gates_end, *(free_at[wire] for each in readout for wire in _wires(each))])
    for command in readout:
        command.start, end = start, max(end, start + command.duration)
    return end


def _wires(command: Command) -> Sequence[Hashable]:
    """What it holds while it lasts."""
    if command.strength is not None:
        return [*command.ions, _MOTION]
    if command.name == "measure":
        return [*command.ions, *command.instruction.clbits]
    return command.ions
