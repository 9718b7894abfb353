"""What a trap is: its ions, its entangling gates, its noise and its times."""

from __future__ import annotations

from dataclasses import dataclass

from ..circuit.interaction import Interaction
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
