"""The Pauli channels that every noise model is made of."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..synthesis import Floats, Indices


@dataclass(frozen=True, eq=False)
class Channels:
    """Independent channels, one on each row of ``ions``.

    Depolarizing replaces those ions by the fully mixed state with probability ``rates``. Dephasing
    applies Z to one ion with that probability.
    """

    ions: Indices
    rates: Floats
    is_dephasing: bool = False

    @property
    def width(self) -> int:
        return self.ions.shape[1]

    @property
    def hazard(self) -> float:
        """−ln of the chance that none applies a Pauli other than the identity."""
        share = 1.0 if self.is_dephasing else 1 - 0.25**self.width
        return hazard(share * self.rates)


def hazard(probabilities: Floats | float) -> float:
    """Finite even for a certain error, so that it can serve as a price."""
    return float(-np.log1p(-np.minimum(probabilities, 1 - 1e-16)).sum())


def depolarizing(ions: list[int], rate: float) -> list[Channels]:
    return [Channels(np.array([ions]), np.array([rate]))] if rate else []


def dephasing(ion: int, rate: float) -> list[Channels]:
    return [Channels(np.array([[ion]]), np.array([rate]), is_dephasing=True)] if rate else []
