"""Global beams: one row of amplitudes that gives each mode its weight."""

import numpy as np

from ...basics import Floats
from ..beams.mode_weights import free_groups
from .search import Search
from .tones import PER_HERTZ, Hazards, Tones


class _Weights:
    """Over √2, the modes' weights less their free parts have about the norm of the angles."""

    def __init__(self, tones: Tones, hazards: Hazards) -> None:
        modes = tones.modes
        self.free = np.eye(len(modes.frequencies)) / 2**0.5
        for group in free_groups(modes):
            self.free[np.ix_(group, group)] -= 1 / len(group) / 2**0.5
        self.rows = self.free @ np.array([tones.weights, PER_HERTZ * tones.excursions])
        self.heating = 2 * (modes.lit**2).sum(axis=0) * hazards.heating @ tones.excursions
        self.light = np.array(modes.light.sum())

    def values(self, one: Floats, other: Floats, count: int = 2) -> Floats:
        return self.rows[:count] @ (one * other)

    def slope(self, amplitudes: Floats, factors: Floats) -> Floats:
        return (
            2 * amplitudes * (factors.ravel() @ self.rows[: len(factors)].reshape(factors.size, -1))
        )


def global_amplitudes(
    tones: Tones, weights: Floats, hazards: Hazards, limit: float
) -> Floats | None:
    forms = _Weights(tones, hazards)
    wanted = forms.free @ weights
    # A tone gives weight of one sign above a mode, and of the other below it.
    helps = np.maximum(wanted @ forms.rows[0], 0) / np.abs(forms.rows[0]).sum(axis=0)
    start = np.random.default_rng(0).normal(size=len(helps)) * np.sqrt(helps + 0.1 * helps.max())
    return Search(tones, forms, hazards, wanted, limit).run(start)
