"""What a trap is: its ions, its entangling gates, its noise and its times."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from qiskit.circuit import Operation

from ..circuit.gate import FULL_ANGLE, Angle
from ..circuit.interaction import Interaction
from ..synthesis import Floats
from .events import Pulse
from .mode_weights import shaped_angles, shaped_seconds, shaped_strength, weights_of
from .modes import Modes
from .noise import Noise
from .timing import Timing

ENTANGLERS = ("global_ising", "ms", "cx", "rzz", "hybrid")
ADDRESSINGS = ("full", "z")


@dataclass(frozen=True, eq=False)
class Trap:
    entangler: str
    interaction: Interaction
    noise: Noise
    signed: bool
    timing: Timing
    modes: Modes | None = None
    """With these a pulse can have any J that they reach. The interaction's own J is uniform."""
    addressing: str = "full"
    """``"z"`` if only a Z rotation reaches a single ion, and all others turn every ion."""
    has_free_flips: bool = False
    """For one way of compiling: its prices are those of full addressing."""

    @property
    def num_ions(self) -> int:
        return self.interaction.num_ions

    @property
    def has_pulses(self) -> bool:
        return self.entangler not in ("cx", "rzz")

    @property
    def pair_gate(self) -> str | None:
        return {"cx": "cx", "rzz": "rzz", "hybrid": "rzz"}.get(self.entangler)

    @cached_property
    def plain_weights(self) -> Floats | None:
        """The weights of the modes in a uniform pulse of θ = 1, if they can play one."""
        return weights_of(self.modes, self.interaction.couplings) if self.modes else None

    @property
    def has_plain_pulses(self) -> bool:
        """A *plain* pulse has the interaction's own J, where a *shaped* one has another."""
        return self.has_pulses and (self.modes is None or self.plain_weights is not None)

    def weights(self, shapes: Floats | None, num_pulses: int) -> Floats:
        """The modes' weights in each pulse at θ = 1. A shape of zeros, or none, is plain."""
        assert self.modes is not None
        plain = 0 * self.modes.frequencies if self.plain_weights is None else self.plain_weights
        if shapes is None:
            return np.tile(plain, (num_pulses, 1))
        return np.where(shapes.any(axis=1, keepdims=True), shapes, plain)

    def couplings(self, shapes: Floats | None, num_pulses: int) -> list[Floats]:
        """The J of each such pulse."""
        own, modes = self.interaction.couplings, self.modes
        if shapes is None or modes is None:
            return [own] * num_pulses
        return [shaped_angles(modes, shape) if shape.any() else own for shape in shapes]

    def read_pulse(
        self, gate: Operation, ions: Sequence[int]
    ) -> tuple[Angle, Floats, Floats | None] | None:
        """θ, J and the modes' weights at θ = 1, if the trap can play the gate as one pulse."""
        if not (found := self.has_pulses and self.interaction.read(gate, ions)):
            return None
        theta, couplings = found
        if couplings is self.interaction.couplings:
            return (theta, couplings, self.plain_weights) if self.has_plain_pulses else None
        weights = weights_of(self.modes, couplings) if self.modes else None
        return None if weights is None else (theta, couplings, weights)

    def pulse(
        self, gate: Operation, ions: Sequence[int], number: Callable[[Angle], float] = float
    ) -> Pulse | None:
        """The pulse that a gate on these ions is, or None if the trap cannot play it as one.

        Only this decides how long a pulse lasts and how it errs. Everything else asks the pulse.
        ``number`` gives the value of an angle.
        """
        if (found := self.read_pulse(gate, ions)) is None:
            return None
        theta, (_, couplings, weights), size = number(found[0]), found, self.num_ions
        if self.modes and weights is not None:
            strength = float(shaped_strength(self.modes, theta * weights))
            seconds = float(shaped_seconds(self.modes, theta * weights, self.timing.shortest_pulse))
            # It is taken to err as a uniform pulse of its strength and length does.
            exposure = max(strength, seconds / (size * self.timing.pulse_per_ion))
        else:
            strength = abs(theta) / FULL_ANGLE
            seconds = self.timing.pulse_seconds(strength, size)
            exposure = self.timing.pulse_exposure(strength, size)
        return Pulse(theta, seconds, couplings, strength, self.interaction, exposure)
