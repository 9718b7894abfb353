"""The duration and error of a compiled circuit, with no simulation."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import chain

import numpy as np
from qiskit.circuit import ForLoopOp, QuantumCircuit

from ..basics import Floats
from ..circuit.reports import total_miss
from .clock import timed
from .commands import num_rounds
from .drifts.infidelity import drift_infidelities
from .events import MISS_HAZARD, Channels, Entangling, Event, Precession, hazard
from .schedule import final_measurements, stream
from .trap import Trap

_HARMLESS = ("global_ising", "barrier", "delay")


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
    budget: dict[str, float] = field(default_factory=dict, hash=False)
    """For each field of the noise that acts, and for ``"miss"``, −ln of the chance that it does not
    strike. The largest comes first, and they add up to −ln(1 − error)."""


def estimate(
    circuit: QuantumCircuit, trap: Trap, *, nominal: bool = False
) -> tuple[Estimate, float]:
    """With its hazard, −ln(1 − error), which still tells circuits apart whose error rounds to 1.

    ``nominal`` prices a circuit that is still being compiled, and refuses no angle or loop. It
    takes unbound parameters and loop counters as 0.5, and a delay of unknown length as none.
    """
    routine = timed(circuit, trap, nominal=nominal)
    events = chain(stream(routine, trap), final_measurements(routine))
    played = (c.entangling for each in routine.with_bodies() for c in each.commands if c.entangling)
    has_drifts = trap.noise.drifts or (trap.modes and trap.noise.mode_turn(played))
    drifting: list[Event] | None = [] if has_drifts else None
    totals, budget = _totals(events, routine.seconds, trap, drifting)
    seconds, num_pulses, num_pairwise, strength = totals.tolist()
    budget["miss"] = MISS_HAZARD * total_miss(circuit)
    if drifting:
        # Under ZZ pulses alone an ion stays in |0⟩, so no measurement can show that it turned.
        used = [i for c in routine.commands if c.name not in _HARMLESS for i in c.ions]
        shows = np.isin(range(trap.num_ions), used) | (not routine.final)
        budget |= drift_infidelities(drifting[: -len(routine.final) or None], circuit, trap, shows)
    all_hazard = sum(budget.values())
    found = Estimate(
        duration=seconds,
        error=-math.expm1(-all_hazard) + 0.0,
        num_pulses=int(num_pulses),
        num_pairwise=int(num_pairwise),
        total_strength=strength,
        budget={name: part for name, part in sorted(budget.items(), key=lambda x: -x[1]) if part},
    )
    return found, all_hazard


def _totals(
    events: Iterable[Event], seconds: float, trap: Trap, others: list[Event] | None = None
) -> tuple[Floats, dict[str, float]]:
    """With the hazard of each source. ``others`` gains the events that are no channels."""
    readout = hazard(trap.noise.readout_error)
    num_pulses, num_pairwise, strength, nested = 0, 0, 0.0, np.zeros(4)
    budget: dict[str, float] = defaultdict(float)
    for event in events:
        if isinstance(event, Channels):
            budget[event.source] += event.hazard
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
                rounds = num_rounds(event.operation) // len(each)
            else:
                worst = max((parts for _, parts in each), key=lambda parts: sum(parts.values()))
                rounds, each = 1, [(np.max([totals for totals, _ in each], axis=0), worst)]
            for totals, parts in each:
                nested += rounds * totals
                for source, part in parts.items():
                    budget[source] += rounds * part
        elif event.operation.name == "measure":
            budget[trap.noise.readout_source] += readout
    return nested + np.array([seconds, num_pulses, num_pairwise, strength]), budget
