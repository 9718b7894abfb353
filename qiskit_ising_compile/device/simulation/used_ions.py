"""A schedule on only the ions that it uses, since each one doubles the state."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...trap.events import JUMPS, Action, Channels, Event, Precession, Pulse, Schedule
from ...trap.trap import Trap


def used_ions(played: Schedule, trap: Trap) -> list[int]:
    """Those that a gate, measurement or reset acts on. Time does nothing to the rest, in |0⟩."""
    ions: set[int] = set()
    for event in played.all_events():
        if isinstance(event, Pulse):
            return list(range(trap.num_ions))
        if isinstance(event, Action) and not (event.bodies or isinstance(event.operation, JUMPS)):
            ions.update(event.ions)
    return sorted(ions)


def renumbered(played: Schedule, numbers: Mapping[int, int]) -> Schedule:
    """Without the noise on ions that have no new number."""

    def action(old: Action) -> Action:
        ions = [numbers[ion] for ion in old.ions if ion in numbers]
        return old._replace(ions=ions, bodies=[renumbered(body, numbers) for body in old.bodies])

    events: list[Event] = []
    for event in played.events:
        if isinstance(event, Action):
            events.append(action(event))
        elif isinstance(event, Precession) and event.ion in numbers:
            events.append(event._replace(ion=numbers[event.ion]))
        elif isinstance(event, Channels):
            ions = np.array([[numbers.get(ion, -1) for ion in row] for row in event.ions.tolist()])
            if (kept := ions.min(axis=1) >= 0).any():
                events.append(event._replace(ions=ions[kept], rates=event.rates[kept]))
    final = [action(measurement) for measurement in played.final_measurements]
    return replace(played, events=events, final_measurements=final)
