"""Beams of one tone. Other kinds replace what they do differently."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...basics import Floats
from ...circuit.gate import FULL_ANGLE
from ...circuit.interaction import Interaction
from ..drives.drive import Drive
from ..events import Entangling, Force
from ..timing import Timing

Sizes = Floats | float
"""|θ| of one operation, or of several."""


@dataclass(frozen=True, eq=False)
class Beams:
    """A *plain* pulse has the interaction's own J. A *shaped* one has another."""

    interaction: Interaction
    timing: Timing

    can_shape = False

    def plays(self, couplings: Floats) -> bool:
        """Whether one pulse can have this J."""
        return couplings is self.interaction.couplings

    def strength(self, sizes: Sizes, couplings: Floats) -> Any:
        return sizes / FULL_ANGLE

    def seconds(self, sizes: Sizes, couplings: Floats) -> Any:
        """How long pulses of this J last. Where they need a drive, this is a rule of thumb."""
        needed = sizes / FULL_ANGLE * self.seconds_per_strength
        return np.maximum(needed, self.timing.shortest_pulse)

    @property
    def seconds_per_strength(self) -> float:
        """What a search should take a pulse's strength to add to its length."""
        return self.interaction.num_ions * self.timing.pulse_per_ion

    def pair_seconds(self, sizes: Sizes) -> Any:
        return np.maximum(sizes / FULL_ANGLE * self.timing.pair, self.timing.shortest_pulse)

    def weights(self, couplings: Floats) -> Floats:
        """What a report or a table gives as the shape of a pulse: a weight for each mode."""
        return np.zeros(0)

    def cells(self, couplings: Floats) -> dict[str, float]:
        """The shape of a pulse in a CSV file, by the names of its columns."""
        return {f"mode {mode}": each for mode, each in enumerate(self.weights(couplings).tolist())}

    def force(self, size: float, couplings: Floats) -> Force | None:
        """Of a pulse, by a rule of thumb."""
        return None

    def pair_force(self, size: float) -> Force | None:
        return None

    def driven(self, event: Entangling) -> Entangling:
        """With the duration and the force of its real drive."""
        return event

    def drive(self, event: Entangling) -> Drive:
        raise ValueError(
            "Only a trap with modes has drives. Give TrappedIonBackend modes=Modes(...)."
        )
