"""What the estimate adds up and a simulator plays: operations, and the noise between them."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from qiskit.circuit import BreakLoopOp, Clbit, ContinueLoopOp, Operation, QuantumCircuit

from ..basics import Floats, Indices
from ..circuit.gate import PULSE_GATES
from .modes import Modes

JUMPS = BreakLoopOp | ContinueLoopOp
MISS_HAZARD = 0.25
"""Missing each pair's angle by δ costs an infidelity of about this times Σδ²."""


class Force(NamedTuple):
    """What a drive does beside its angles, to each ion of its event.

    Drives of one shape share the arrays, which are for a ``size`` of 1.
    """

    modes: Modes
    unit_areas: Floats
    unit_excursions: Floats
    unit_per_hertz: Floats | None = None
    size: float = 1.0

    @property
    def areas(self) -> Floats:
        """The integral of the force's envelope, in units of π."""
        return abs(self.size) ** 0.5 * self.unit_areas

    @property
    def excursions(self) -> Floats:
        """∫|α|² dt in seconds, with a column for each mode."""
        return abs(self.size) * self.unit_excursions

    @property
    def per_hertz(self) -> Floats | None:
        """What each pair's angle gains for each Hz that all modes drift. None for a guess."""
        return None if self.unit_per_hertz is None else self.size * self.unit_per_hertz


class Entangling(NamedTuple):
    """A pulse or a pairwise gate. It turns its i-th and j-th ion by θ·J_ij.

    A CX is such a turn by −π/2, with a quarter turn of each ion. Ions precess all through a pulse,
    with no event of their own.
    """

    name: str
    ions: Sequence[int]
    theta: float
    couplings: Floats
    """Its own J. Events that have the same one may share the array."""
    seconds: float
    strength: float
    force: Force | None = None
    """On a trap with modes."""

    @property
    def per_hertz(self) -> Floats | None:
        return self.force.per_hertz if self.force else None

    @property
    def pair_per_hertz(self) -> float:
        """Of a pairwise gate. For a CX it is of the angle about ZX."""
        return 0.0 if (pairs := self.per_hertz) is None else pairs.item(1)

    @property
    def is_pulse(self) -> bool:
        return self.name in PULSE_GATES


class Action(NamedTuple):
    """Any other operation. Its ions and clbits are those of the outermost circuit.

    Control flow comes with a schedule for each of its bodies. A ``for`` loop has one body, or one
    for each round if its counter is an angle.
    """

    operation: Operation
    ions: Sequence[int]
    clbits: Sequence[Clbit] = ()
    bodies: "Sequence[Schedule]" = ()
    outer_bits: Mapping[Clbit, Clbit] = {}
    """Takes the clbits that its condition names to those of the outermost circuit."""


class Waiting(NamedTuple):
    """Time that passes for each of some ions."""

    ions: Sequence[int]
    seconds: Sequence[float]


class Precession(NamedTuple):
    """Time that passes for an ion, which a detuning of Δ Hz makes RZ(2π·Δ·seconds).

    A gate acts at the middle of its time. Only a trap with a detuning has these events.
    """

    ion: int
    seconds: float


class Channels(NamedTuple):
    """Independent Pauli channels, one on each row of ``ions``.

    With probability ``rates`` it applies its ``pauli``, "Z" or "X", to one ion. With none it is
    depolarizing, and replaces those ions by the fully mixed state.
    """

    ions: Indices
    rates: Floats
    source: str
    """The field of the noise that they come from."""
    pauli: str = ""

    @property
    def width(self) -> int:
        return self.ions.shape[1]

    @property
    def hazard(self) -> float:
        """−ln of the chance that none applies a Pauli other than the identity."""
        share = 1.0 if self.pauli else 1 - 0.25**self.width
        return hazard(share * (self.rates.item() if len(self.rates) == 1 else self.rates))


def hazard(probabilities: Floats | float) -> float:
    """Finite even for a certain error, so that it can serve as a price."""
    if isinstance(probabilities, float):  # Most are one number, for which NumPy is slow.
        return -math.log1p(-min(probabilities, 1 - 1e-16))
    return float(-np.log1p(-np.minimum(probabilities, 1 - 1e-16)).sum())


Event = Entangling | Action | Channels | Precession


@dataclass
class Schedule:
    circuit: QuantumCircuit
    events: list[Event] = field(default_factory=list)
    final_measurements: list[Action] = field(default_factory=list)
    """In order. One ion may be read several times, with a readout error of its own each time."""
    seconds: float = 0.0
    """Without the time in the bodies of control flow."""

    def all_events(self) -> Iterator[Event]:
        """With those in the bodies of control flow, and the final measurements."""
        for event in (*self.events, *self.final_measurements):
            yield event
            for body in event.bodies if isinstance(event, Action) else ():
                yield from body.all_events()
