"""What a trap is: its ions, its entangling gates, its noise and its times."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from qiskit.circuit import Operation

from ..circuit.gate import FULL_ANGLE, Angle
from ..circuit.interaction import Interaction
from .events import Pulse
from .noise import Noise
from .timing import Timing

ENTANGLERS = ("global_ising", "ms", "cx", "rzz", "hybrid")


@dataclass(frozen=True, eq=False)
class Trap:
    entangler: str
    interaction: Interaction
    noise: Noise
    signed: bool
    timing: Timing

    @property
    def num_ions(self) -> int:
        return self.interaction.num_ions

    @property
    def has_pulses(self) -> bool:
        return self.entangler not in ("cx", "rzz")

    @property
    def pair_gate(self) -> str | None:
        return {"cx": "cx", "rzz": "rzz", "hybrid": "rzz"}.get(self.entangler)

    def pulse(
        self, gate: Operation, ions: Sequence[int], number: Callable[[Angle], float] = float
    ) -> Pulse | None:
        """The pulse that a gate on these ions is, or None if the trap cannot play it as one.

        Only this decides which J a pulse may have, how long it lasts and how it errs. Everything
        else asks the pulse. ``number`` gives the value of an angle.
        """
        interaction, size = self.interaction, self.num_ions
        found = interaction.angle_of(gate, ions) if self.has_pulses else None
        if found is None:
            return None
        theta = number(found)
        strength = abs(theta) / FULL_ANGLE
        return Pulse(
            theta=theta,
            seconds=self.timing.pulse_seconds(strength, size),
            couplings=interaction.couplings,
            strength=strength,
            errs_as=interaction,
            exposure=self.timing.pulse_exposure(strength, size),
        )
