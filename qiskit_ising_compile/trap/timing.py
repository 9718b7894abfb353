"""How long each operation lasts, in seconds."""

import math
from dataclasses import asdict, dataclass
from functools import cached_property

import numpy as np

from ..basics import Floats, check_integer, check_number
from ..synthesis import FLIP_SECONDS, STRENGTH_SECONDS_PER_ION

DT = 1e-9
_LONG_UNITS = (("days", 86400.0), ("hours", 3600.0), ("s", 1.0))
FRAME_CHANGES = ("rz", "z")
"""With full addressing these only shift the phase of later beams: no time, and no error."""


@dataclass(frozen=True, kw_only=True)
class Timing:
    """A trap's times in seconds. The default gate times are those of arXiv:2011.08165.

    Args:
        flip: A single-qubit gate other than RZ or Z, or a global rotation.
        pulse_per_ion: A pulse of strength 1 (θ = π/2) lasts this long for each ion in the trap.
        pair: A CX, or an RZZ of strength 1.
        shortest_pulse: The motion must close its loop in phase space, so no pulse or pairwise gate
            is shorter than this. Zero gives the paper's ideal pulses.
        measure: A measurement.
        reset: A reset.
        z_flip: With ``addressing="z"``, an addressed Z by π. Other angles last in proportion.
        beams: With ``addressing="z"``, how many ions can be addressed at once. None is all.
    """

    flip: float = FLIP_SECONDS
    pulse_per_ion: float = STRENGTH_SECONDS_PER_ION
    pair: float = 2 * STRENGTH_SECONDS_PER_ION
    shortest_pulse: float = 20e-6
    measure: float = 200e-6
    reset: float = 20e-6
    z_flip: float = 20e-6
    beams: int | None = None

    def __post_init__(self) -> None:
        times = asdict(self)
        if (beams := times.pop("beams")) is not None:
            check_integer("beams", beams, least=1)
            object.__setattr__(self, "beams", int(beams))
        for name, seconds in times.items():
            check_number(name, seconds)
            if seconds > 1e9:
                raise ValueError(f"{name} is in seconds, and must be at most 1e9, not {seconds!r}.")
            if not seconds and name in ("pulse_per_ion", "pair"):
                raise ValueError(f"{name} must be above 0 seconds, not {seconds!r}.")
            object.__setattr__(self, name, float(seconds))

    @cached_property
    def one_ion_seconds(self) -> dict[str, float]:
        """By the name of the instruction."""
        return {
            **dict.fromkeys(FRAME_CHANGES, 0.0),
            **dict.fromkeys(("rx", "ry", "x", "h"), self.flip),
            "measure": self.measure,
            "reset": self.reset,
        }

    def z_seconds(self, angle: float) -> float:
        """Of an addressed Z between −π and π."""
        return abs(angle) / math.pi * self.z_flip

    def z_layer_seconds(self, angles: Floats) -> float:
        """Of Zs between −π and π on different ions, if the beams can share them evenly."""
        sizes = np.abs(angles)
        return max(sizes.max(), sizes.sum() / (self.beams or math.inf)) / math.pi * self.z_flip


def time_unit(seconds: float) -> tuple[str, float]:
    """The name and length of the longest unit that fits ten times, or else of the millisecond."""
    return next((unit for unit in _LONG_UNITS if seconds >= 10 * unit[1]), ("ms", 1e-3))
