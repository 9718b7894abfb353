"""What a trap is: its ions, its entangling gates, its noise and its times."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from qiskit.circuit import Operation

from ..basics import Floats, check_choice, check_flag, check_integer, check_num_ions
from ..circuit.gate import FULL_ANGLE, Angle
from ..circuit.interaction import Interaction
from ..synthesis import as_native
from .beams.fixed_j import Beams
from .beams.global_tones import GlobalTones
from .beams.individual import IndividualBeams
from .events import Entangling
from .modes import Modes
from .noise import Noise, PhysicalNoise, heating_rates
from .timing import Timing

ENTANGLERS = ("global_ising", "ms", "cx", "rzz", "hybrid")
ADDRESSINGS = ("full", "z")
_PAIR = 1 - np.eye(2)


@dataclass(frozen=True, eq=False)
class Trap:
    """The one list of a trap's options. `TrappedIonBackend` documents them."""

    num_ions: int
    entangler: str = "global_ising"
    noise: Noise = field(default_factory=Noise)
    native: Floats | None = None
    signed: bool = True
    timing: Timing = field(default_factory=Timing)
    modes: Modes | None = None
    addressing: str = "full"

    def __post_init__(self) -> None:
        check_integer("num_qubits", self.num_ions, least=1)
        check_num_ions(self.num_ions)
        check_choice("entangler", self.entangler, ENTANGLERS)
        check_choice("addressing", self.addressing, ADDRESSINGS)
        check_flag("signed", self.signed)
        noise, timing, modes, size = self.noise, self.timing, self.modes, int(self.num_ions)
        if not isinstance(noise, Noise | None):
            raise TypeError(f"noise must be a DepolarizingNoise or PhysicalNoise, not {noise!r}.")
        if not isinstance(timing, Timing):
            raise TypeError(f"timing must be a Timing, not {timing!r}.")
        if not isinstance(modes, Modes | None):
            raise TypeError(f"modes must be a Modes, as from Modes.of_chain, not {modes!r:.60}.")
        native = None if self.native is None else as_native(self.native)
        if modes and native is not None:
            raise ValueError("Give modes or native, not both: with modes, each pulse has its J.")
        for name, rows in ("modes", modes.vectors if modes else None), ("native", native):
            if rows is not None and len(rows) != size:
                raise ValueError(f"{name} is for {len(rows)} ions, but the trap has {size}.")
        if modes and isinstance(noise, PhysicalNoise):
            heating_rates(noise.heating, modes)
        vars(self).update(num_ions=size, noise=noise or Noise(), native=native)

    @cached_property
    def interaction(self) -> Interaction:
        name = "ms" if self.entangler == "ms" else "global_ising"
        light = self.modes.light if self.modes else np.ones(1)
        if self.has_individual_beams:  # Each makes up for its ion's light, unless there is none.
            light = np.sign(light)
        if light.min() < 1:  # The centre of mass gives this J.
            return Interaction(name, self.num_ions, np.outer(light, light) - np.diag(light**2))
        return Interaction(name, self.num_ions, self.native)

    @cached_property
    def beams(self) -> Beams:
        if self.modes:
            kind = IndividualBeams if self.modes.individual_beams else GlobalTones
            return kind(self.interaction, self.timing, self.modes, self.noise)
        return Beams(self.interaction, self.timing)

    @property
    def has_individual_beams(self) -> bool:
        return bool(self.modes and self.modes.individual_beams)

    @property
    def has_pulses(self) -> bool:
        return self.entangler not in ("cx", "rzz")

    @property
    def has_plain_pulses(self) -> bool:
        return self.has_pulses and self.beams.plays(self.interaction.couplings)

    @property
    def pair_gate(self) -> str | None:
        return {"cx": "cx", "rzz": "rzz", "hybrid": "rzz"}.get(self.entangler)

    def read_pulse(self, gate: Operation, ions: Sequence[int]) -> tuple[Angle, Floats] | None:
        """θ and J, if the trap can play the gate as one pulse."""
        found = self.interaction.read(gate, ions) if self.has_pulses else None
        if found and self.has_individual_beams and isinstance(found[0], float) and found[0] < 0:
            found = found if self.signed else (-found[0], -found[1])  # Its J can take the sign.
        return found if found and self.beams.plays(found[1]) else None

    def pulse(self, theta: float, couplings: Floats | None = None) -> Entangling:
        """With the trap's own J, unless it is given another."""
        own, size = self.interaction, self.num_ions
        couplings = own.couplings if couplings is None else couplings
        strength = float(self.beams.strength(abs(theta), couplings))
        seconds = float(self.beams.seconds(abs(theta), couplings))
        force = self.beams.force(abs(theta), couplings)
        return Entangling(own.name, range(size), theta, couplings, seconds, strength, force)

    def pairwise(self, ions: Sequence[int], theta: float | None) -> Entangling:
        """An RZZ within ±π/2, or for None a CX."""
        name, theta = ("cx", -FULL_ANGLE) if theta is None else ("rzz", theta)
        strength, seconds = abs(theta) / FULL_ANGLE, float(self.beams.pair_seconds(abs(theta)))
        force = self.beams.pair_force(abs(theta))
        return Entangling(name, ions, theta, _PAIR, seconds, strength, force)
