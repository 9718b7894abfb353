"""The infidelity that a trap's drifts give a schedule."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np
from qiskit.circuit import ForLoopOp

from ...synthesis import Floats
from ..commands import each_round, num_rounds, unrolled_size
from ..events import Action, Event, Schedule
from ..noise import drifts
from ..trap import Trap
from .detuning import squared_seconds
from .pulse_drift import squared_angles
from .runs import into_runs

_MOST_OPERATIONS_TO_FOLLOW_IN_LOOPS = 20_000


def drift_infidelity(played: Schedule, trap: Trap) -> float:
    if not any(drifts(trap.noise)):
        return 0.0
    events = played.events
    if unrolled_size(played.circuit) <= _MOST_OPERATIONS_TO_FOLLOW_IN_LOOPS:
        events = list(_written_out(events))
    return float(np.sum(_amplitudes(events, trap) ** 2))


def _written_out(events: Sequence[Event]) -> Iterator[Event]:
    for event in events:
        if isinstance(event, Action) and isinstance(event.operation, ForLoopOp):
            for body in each_round(event.operation, event.bodies):
                yield from _written_out(body.events)
        else:
            yield event


def _amplitudes(events: Sequence[Event], trap: Trap) -> Floats:
    """The root of each drift's infidelity. Across control flow they add, as if nothing echoed."""
    total, start = np.zeros(2), 0
    for position, event in enumerate(events):
        if isinstance(event, Action) and event.bodies:
            each = [_amplitudes(body.events, trap) for body in event.bodies]
            if isinstance(event.operation, ForLoopOp):
                total += num_rounds(event.operation) * np.mean(each, axis=0)
            else:
                total += np.max(each, axis=0)
            total += _straight_amplitudes(events[start:position], trap)
            start = position + 1
    return total + _straight_amplitudes(events[start:], trap)


def _straight_amplitudes(events: Sequence[Event], trap: Trap) -> Floats:
    """A turn by φ has the infidelity (φ/2)², and Δ Hz turn an ion by 2π·Δ·t."""
    detuning, pulse_drift = drifts(trap.noise)
    runs = list(into_runs(events, trap))
    seconds = math.sqrt(squared_seconds(runs, trap)) if detuning else 0.0
    angle = math.sqrt(squared_angles(runs, trap)) if pulse_drift else 0.0
    return np.array([math.pi * detuning * seconds, pulse_drift * angle / 2])
