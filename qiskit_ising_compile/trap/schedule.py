"""A compiled circuit as the trap plays it, in four steps: unroll, check, time, add noise."""

from __future__ import annotations

from qiskit.circuit import QuantumCircuit

from .add_noise import add_noise
from .check import check, check_size
from .clock import set_times
from .commands import Routine
from .events import Schedule
from .trap import Trap
from .unroll import unroll


def timed(circuit: QuantumCircuit, trap: Trap, *, nominal: bool = False) -> Routine:
    """Raises ``QiskitError`` for a circuit that the trap cannot play. `check` says ``nominal``."""
    check_size(circuit, trap)
    routine = unroll(circuit, bind_counters=not nominal)
    check(routine, trap, nominal=nominal)
    set_times(routine)
    return routine


def schedule(circuit: QuantumCircuit, trap: Trap, *, nominal: bool = False) -> Schedule:
    return add_noise(timed(circuit, trap, nominal=nominal), trap)
