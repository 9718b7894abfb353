"""A pulse under a detuning, as pulses that take no time and the precession between them."""

import math
from collections.abc import Iterable, Iterator

import numpy as np
from qiskit.exceptions import QiskitError

from ...trap.events import Entangling, Event, Precession
from ...trap.trap import Trap

_SLICE_ANGLE = 0.25  # Slices misstate the detuning's effect by about a twelfth of its square.
_MOST_SLICES = 10_000


def with_precession(events: Iterable[Event], trap: Trap) -> Iterator[Event]:
    for event in events:
        if not (trap.noise.detuning and isinstance(event, Entangling) and event.is_pulse):
            yield event
        elif trap.entangler != "ms":
            yield event
            yield from _on_all_ions(event.seconds, trap)
        else:
            count = num_slices(event, trap)
            force = event.force and event.force._replace(size=event.force.size / count)
            for done in range(count):
                yield from _on_all_ions(event.seconds / count / (1 if done else 2), trap)
                yield event._replace(theta=event.theta / count, force=force)
            yield from _on_all_ions(event.seconds / count / 2, trap)


def num_slices(pulse: Entangling, trap: Trap) -> int:
    """XX does not commute with precession, so the two alternate."""
    coupling = np.linalg.norm(pulse.couplings, axis=1).max()
    angle = max(abs(pulse.theta) * coupling, math.tau * trap.noise.detuning * pulse.seconds)
    if angle > _MOST_SLICES * _SLICE_ANGLE:
        raise QiskitError(
            f"An ms pulse under a detuning is simulated in slices, and one that turns an ion by "
            f"{angle:.3g} rad needs over {_MOST_SLICES:,}. Lower its angle or the detuning."
        )
    return max(math.ceil(angle / _SLICE_ANGLE), 1)


def _on_all_ions(seconds: float, trap: Trap) -> list[Precession]:
    return [Precession(ion, seconds) for ion in range(trap.num_ions)]
