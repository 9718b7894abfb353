"""The duration and error of a compiled circuit, with no simulation."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain

import numpy as np
from qiskit.circuit import ForLoopOp, QuantumCircuit

from ..basics import Floats
from ..circuit.reports import total_miss
from .clock import timed
from .commands import num_rounds
from .drifts.infidelity import drift_infidelity
from .events import MISS_HAZARD, Channels, Entangling, Event, Precession, hazard
from .schedule import final_measurements, stream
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
    """Global pulses."""
    num_pairwise: int
    """CX and RZZ gates."""
    total_strength: float
    """``Σ|θ| / (π/2)`` over pulses and pairwise gates. A CX counts 1."""


def estimate(
    circuit: QuantumCircuit, trap: Trap, *, nominal: bool = False
) -> tuple[Estimate, float]:
    """With its hazard, −ln(1 − error), which still tells circuits apart whose error rounds to 1.

    ``nominal`` prices a circuit that is still being compiled, and refuses no angle or loop. It
    takes unbound parameters and loop counters as 0.5, and a delay of unknown length as none.
    """
    routine = timed(circuit, trap, nominal=nominal)
    events = chain(stream(routine, trap), final_measurements(routine))
    drifting: list[Event] | None = [] if trap.noise.drifts else None
    totals = _totals(events, routine.seconds, trap, drifting)
    seconds, all_hazard, num_pulses, num_pairwise, strength = totals.tolist()
    all_hazard += MISS_HAZARD * total_miss(circuit)
    if drifting:
        all_hazard += drift_infidelity(
            drifting[: len(drifting) - len(routine.final)], circuit, trap
        )
    found = Estimate(
        duration=seconds,
        error=-math.expm1(-all_hazard) + 0.0,
        num_pulses=int(num_pulses),
        num_pairwise=int(num_pairwise),
        total_strength=strength,
    )
    return found, all_hazard


def _totals(
    events: Iterable[Event], seconds: float, trap: Trap, others: list[Event] | None = None
) -> Floats:
    """``others`` gains the events that are no channels."""
    readout = hazard(trap.noise.readout_error)
    all_hazard, num_pulses, num_pairwise, strength = 0.0, 0, 0, 0.0
    nested = np.zeros(5)
    for event in events:
        if isinstance(event, Channels):
            all_hazard += event.hazard
            continue
        if others is not None:
            others.append(event)
        if isinstance(event, Entangling):
            num_pulses += event.is_pulse
            num_pairwise += not event.is_pulse
            strength += event.strength
        elif isinstance(event, Precession):
            continue
        elif event.bodies:
            each = [_totals(body.events, body.seconds, trap) for body in event.bodies]
            if isinstance(event.operation, ForLoopOp):
                nested += num_rounds(event.operation) // len(each) * np.sum(each, axis=0)
            else:
                nested += np.max(each, axis=0)
        elif event.operation.name == "measure":
            all_hazard += readout
    return nested + np.array([seconds, all_hazard, num_pulses, num_pairwise, strength])
