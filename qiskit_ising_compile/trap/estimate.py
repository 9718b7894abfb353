"""The duration and error of a compiled circuit, with no simulation."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from qiskit.circuit import ForLoopOp, Gate, Measure, QuantumCircuit

from ..circuit.reports import total_miss
from ..synthesis import Floats
from .commands import num_rounds
from .drifts.error import drift_infidelity
from .events import Channels, Precession, Pulse, Schedule, hazard
from .noise import readout_error
from .prices import MISS_HAZARD
from .schedule import schedule
from .timing import pair_strength
from .trap import Trap


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """One shot. A branch counts as its worst case, and a ``while`` loop as one round."""

    duration: float
    """Seconds."""
    error: float
    """The chance of at least one error, readout included. Drifts and the miss of an approximate
    circuit count by their infidelity."""
    num_pulses: int
    num_pairwise: int
    total_strength: float
    """Σ|θ| / (π/2) over pulses and pairwise gates. A CX counts 1."""


def estimate(circuit: QuantumCircuit, trap: Trap, *, nominal: bool = False) -> Estimate:
    """``nominal`` prices a circuit that is still being compiled, and refuses no angle or loop.

    It takes unbound parameters and loop counters as 0.5, and a delay of unknown length as none.
    """
    return estimate_and_hazard(circuit, trap, nominal=nominal)[0]


def estimate_and_hazard(
    circuit: QuantumCircuit, trap: Trap, *, nominal: bool = False
) -> tuple[Estimate, float]:
    """The hazard is −ln(1 − error). It still tells circuits apart whose error rounds to 1."""
    played = schedule(circuit, trap, nominal=nominal)
    seconds, all_hazard, num_pulses, num_pairwise, strength = _totals(played, trap).tolist()
    all_hazard += drift_infidelity(played, trap) + MISS_HAZARD * total_miss(circuit)
    found = Estimate(
        duration=seconds,
        error=-math.expm1(-all_hazard) + 0.0,
        num_pulses=int(num_pulses),
        num_pairwise=int(num_pairwise),
        total_strength=strength,
    )
    return found, all_hazard


def _totals(played: Schedule, trap: Trap) -> Floats:
    readout = hazard(readout_error(trap.noise))
    all_hazard, num_pulses, num_pairwise, strength = 0.0, 0, 0, 0.0
    nested = np.zeros(5)
    for event in (*played.events, *played.final_measurements):
        if isinstance(event, Channels):
            all_hazard += event.hazard
        elif isinstance(event, Pulse):
            num_pulses += 1
            strength += event.strength
        elif isinstance(event, Precession):
            continue
        elif isinstance(event.operation, ForLoopOp):
            each = [_totals(body, trap) for body in event.bodies]
            nested += num_rounds(event.operation) // len(each) * np.sum(each, axis=0)
        elif event.bodies:
            nested += np.max([_totals(body, trap) for body in event.bodies], axis=0)
        elif isinstance(event.operation, Measure):
            all_hazard += readout
        elif isinstance(event.operation, Gate) and len(event.ions) == 2:
            angles = event.operation.params
            num_pairwise += 1
            strength += pair_strength(float(angles[0])) if angles else 1
    return nested + np.array([played.seconds, all_hazard, num_pulses, num_pairwise, strength])
