"""A beam for each ion, with tones of its own. One pulse then plays any couplings."""

from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from ...basics import Floats
from ...circuit.gate import FULL_ANGLE
from ..drives.store import Order
from ..events import Entangling, Force
from .fixed_j import Sizes
from .mode_weights import resolving_seconds
from .on_modes import OnModes


@dataclass(frozen=True, eq=False)
class IndividualBeams(OnModes):
    def plays(self, couplings: Floats) -> bool:
        light = self.modes.light
        return len(couplings) == len(light) and not couplings[light == 0].any()

    def strength(self, sizes: Sizes, couplings: Floats) -> Any:
        """That of its strongest pair."""
        return sizes * np.abs(couplings).max() / FULL_ANGLE

    def seconds(self, sizes: Sizes, couplings: Floats) -> Any:
        """An ion needs the light of one pairwise gate for all its angles together."""
        load = np.linalg.norm(couplings, axis=1).max()
        return np.maximum(self.pair_seconds(sizes * load), self._shortest(couplings))

    def cells(self, couplings: Floats) -> dict[str, float]:
        pairs = combinations(range(len(couplings)), 2)
        return {f"pair {i} {j}": float(couplings[i, j]) for i, j in pairs}

    def force(self, size: float, couplings: Floats) -> Force:
        loads = size * np.linalg.norm(couplings, axis=1)
        excursions = self.modes.lit**2 * loads[:, None] * self.seconds(size, couplings) / 100
        areas = 0.7 * np.sqrt(len(loads) * loads) / self.modes.lamb_dicke.mean()
        return Force(self.modes, areas, excursions)

    def order(self, pulse: Entangling) -> Order:
        from ..drives.rows import row_amplitudes

        angles = pulse.theta * pulse.couplings
        size, ions = float(np.abs(angles).max()), np.flatnonzero(angles.any(axis=0))
        guess = float(self.seconds(abs(pulse.theta), pulse.couplings))
        shape, shortest = angles / size, self._shortest(angles)
        own = shape[np.ix_(ions, ions)]
        lit = (*ions.tolist(),)  # A block has one drive, so a finer ladder costs little.
        return Order(row_amplitudes, shape, own, size, lit, guess, shortest, rungs_per_octave=16)

    def _shortest(self, couplings: Floats) -> float:
        """The more ions are lit, the finer the modes must be told apart."""
        seconds = max(0.3 * resolving_seconds(self.modes), 5.5 * self._per_gap)
        return max(couplings.any(axis=0).mean() * seconds, self.timing.shortest_pulse)
