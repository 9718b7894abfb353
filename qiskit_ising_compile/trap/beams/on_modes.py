"""What all beams with several tones share: real drives, and pairwise gates on the same modes."""

import warnings
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...basics import TooLargeError
from ..drives.drive import Drive
from ..drives.store import Order, Solved, store_of
from ..drives.tones import Hazards
from ..events import Entangling, Force
from ..modes import Modes
from ..noise import Noise, PhysicalNoise, heating_rates
from .fixed_j import Beams, Sizes

MAX_DRIVEN_MODES = 128


@dataclass(frozen=True, eq=False)
class OnModes(Beams):
    modes: Modes
    noise: Noise

    can_shape = True

    def order(self, pulse: Entangling) -> Order:
        """What to ask the store for. The pulse turns some pair."""
        raise NotImplementedError

    def pair_seconds(self, sizes: Sizes) -> Any:
        """Time to tell a typical mode from the next, and time for the light. Both are fitted."""
        modes, for_modes = self.modes, 2.6 * self._per_gap
        force = modes.lamb_dicke.mean() * modes.light.mean() * modes.peak_limit
        for_light = 0.55 * np.sqrt(sizes) * len(modes.vectors) ** (1 / 3) / force
        return np.maximum(np.hypot(for_modes, for_light), self.timing.shortest_pulse)

    def pair_force(self, size: float) -> Force:
        area = self.modes.peak_limit * self.pair_seconds(size) * (size > 0)
        return Force(self.modes, np.full(2, area), np.zeros((2, len(self.modes.frequencies))))

    def driven(self, event: Entangling) -> Entangling:
        if len(self.modes.frequencies) > MAX_DRIVEN_MODES:
            warnings.warn(f"{_TOO_MANY} Times and errors follow rules of thumb.", stacklevel=2)
        elif found := self._solved(event):
            order, solved = found
            force = solved.force._replace(size=order.size)
            return event._replace(seconds=solved.tones.seconds, force=force)
        return event

    def drive(self, event: Entangling) -> Drive:
        if len(self.modes.frequencies) > MAX_DRIVEN_MODES:
            raise TooLargeError(_TOO_MANY)
        if found := self._solved(event):
            return found[1].drive(found[0].size, found[0].ions)
        ions = (() if self.modes.individual_beams else None) if event.is_pulse else (*event.ions,)
        tones, none = np.zeros(0), np.zeros(0 if ions is None else (len(ions), 0))
        seconds, modes = event.seconds, self.modes
        return Drive(frequencies=tones, amplitudes=none, duration=seconds, ions=ions, modes=modes)

    def _solved(self, event: Entangling) -> tuple[Order, Solved] | None:
        if not (event.theta and event.couplings.any()):
            return None
        order = self.order(event) if event.is_pulse else self._pair_order(event)
        return order, store_of(self.modes, self._hazards).solved(order)

    def _pair_order(self, gate: Entangling) -> Order:
        from ..drives.pairs import pair_amplitudes

        one, other = self.modes.lit[[*gate.ions]]
        shape = np.array([one * other, one**2 + other**2])  # Mirror images in a chain share it.
        size = abs(gate.theta) if gate.name == "cx" else gate.theta
        guess, shortest = float(self.pair_seconds(abs(size))), self.timing.shortest_pulse
        return Order(
            pair_amplitudes, shape, gate.couplings, size, (*gate.ions,), guess, shortest, False
        )

    @cached_property
    def _per_gap(self) -> float:
        """One over the mean gap between modes."""
        return (len(self.modes.frequencies) - 1) / (np.ptp(self.modes.frequencies) or 1)

    @cached_property
    def _hazards(self) -> Hazards:
        """No source counts for nothing, so that a drive is sound under any noise, or none."""
        usual = PhysicalNoise()
        noise = self.noise if isinstance(self.noise, PhysicalNoise) else usual
        heating, least = (heating_rates(each.heating, self.modes) for each in (noise, usual))
        return Hazards(
            tuple(np.maximum(heating, least / 100).tolist()),
            max(noise.mode_drift, usual.mode_drift / 10),
            max(noise.scattering, usual.scattering / 100),
            len(self.modes.vectors) / 2 / min(noise.t2, usual.t2 * 100),
        )


_TOO_MANY = f"Drives are solved for up to {MAX_DRIVEN_MODES} modes, and this trap has more."
