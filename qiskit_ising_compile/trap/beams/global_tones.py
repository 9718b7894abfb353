"""Global beams with several tones, which give each mode of the ions' motion a weight."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...basics import Floats
from ..drives.store import Order
from ..events import Entangling, Force
from .fixed_j import Sizes
from .mode_weights import resolving_seconds, shaped_strength, weights_of
from .on_modes import OnModes


@dataclass(frozen=True, eq=False)
class GlobalTones(OnModes):
    """The interaction's own J is uniform, which takes a centre-of-mass mode."""

    def plays(self, couplings: Floats) -> bool:
        return self._weights(couplings) is not None

    def strength(self, sizes: Sizes, couplings: Floats) -> Any:
        return sizes * shaped_strength(self.modes, self.weights(couplings))

    def seconds(self, sizes: Sizes, couplings: Floats) -> Any:
        for_light = self._amplitude(sizes, couplings) * 1.5 / self.modes.peak_limit
        return np.maximum(for_light, self._shortest)

    @property
    def seconds_per_strength(self) -> float:
        return float(self.seconds(math.pi / 2, self.interaction.couplings)) - self._shortest

    def force(self, size: float, couplings: Floats) -> Force:
        weights, light = size * np.abs(self.weights(couplings)), self.modes.light
        excursions = self.modes.lit**2 * weights * self.seconds(size, couplings) / 20
        return Force(self.modes, 1.6 * light * self._amplitude(size, couplings), excursions)

    def weights(self, couplings: Floats) -> Floats:
        """Zeros if no weights give this J."""
        weights = self._weights(couplings)
        return 0 * self.modes.frequencies if weights is None else weights

    def order(self, pulse: Entangling) -> Order:
        from ..drives.weights import global_amplitudes

        weights = pulse.theta * self.weights(pulse.couplings)
        size = float(np.abs(weights).max())
        guess = float(self.seconds(abs(pulse.theta), pulse.couplings))
        angles = pulse.theta / size * pulse.couplings
        return Order(global_amplitudes, weights / size, angles, size, None, guess, self._shortest)

    def _amplitude(self, sizes: Sizes, couplings: Floats) -> Any:
        """Roughly, its root mean square times T. A tone 2/T off a mode needs ``u² = c/πη²``.

        The factors that this is used with are fitted to drives, as benchmarks/drives.py shows.
        """
        return np.sqrt(
            sizes * (np.abs(self.weights(couplings)) @ self.modes.lamb_dicke**-2) / math.pi
        )

    @cached_property
    def _shortest(self) -> float:
        return max(resolving_seconds(self.modes), self.timing.shortest_pulse)

    def _weights(self, couplings: Floats) -> Floats | None:
        is_plain = couplings is self.interaction.couplings
        return self._plain_weights if is_plain else weights_of(self.modes, couplings)

    @cached_property
    def _plain_weights(self) -> Floats | None:
        return weights_of(self.modes, self.interaction.couplings)
