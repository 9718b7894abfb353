"""Amplitudes that give the wanted angles, with little error and within the peak.

Angles are quadratic in the amplitudes. L-BFGS on an augmented Lagrangian gets near them while it
lowers the errors, and Gauss–Newton steps of least norm then meet them exactly.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.optimize import minimize
from scipy.sparse.linalg import LinearOperator, lsqr

from ...basics import Floats
from .tones import Hazards, Tones, time_mean

_STIFFNESSES = (10.0, 30.0, 100.0)
"""What a relative miss of the angles counts beside the errors, round by round."""
_STEPS = 50
_HEADROOM, _PEAK_PRICE = 0.8, 300.0
"""Power above this share of the limit has a price, as the peak between samples is higher."""


class Forms(Protocol):
    """Two sets of quadratic forms: the angles, and what they gain for each Hz of drift.

    Both are scaled so that their squares add up as those of all pairs' angles do.
    """

    heating: Floats
    """The infidelity that each squared amplitude adds."""
    light: Floats
    """For each beam, the sum of the shares of its field that the ions get."""

    def values(self, one: Floats, other: Floats, count: int = 2) -> Floats:
        """The two sets, or only the first, stacked, as symmetric bilinear forms."""

    def slope(self, amplitudes: Floats, factors: Floats) -> Floats:
        """The gradient of ``Σ factors · values(amplitudes, amplitudes)``."""


@dataclass
class Search:
    tones: Tones
    forms: Forms
    hazards: Hazards
    wanted: Floats
    limit: float
    """On the peak, in Hz."""

    def run(self, start: Floats) -> Floats | None:
        """None if the angles were not met. The peak may be past its limit."""
        amplitudes, size = self.tones.closed(start), np.linalg.norm(self.wanted)
        built = np.linalg.norm(self.forms.values(amplitudes, amplitudes)[0])
        if not built > 1e-9 * np.linalg.norm(self.forms.values(start, start)[0]):
            return None
        amplitudes *= np.sqrt(size / built)
        pull, unit = np.zeros_like(self.wanted), np.linalg.norm(amplitudes)

        def cost(flat: Floats, stiffness: float) -> tuple[float, Floats]:
            each = unit * flat.reshape(start.shape)
            angles, drifts = self.forms.values(each, each)
            miss = (angles - self.wanted) / size
            value, slope, by_drifts = self._errors(each, drifts, error, _PEAK_PRICE)
            factors = np.array([(pull + stiffness * miss) / size, by_drifts])
            slope = self.tones.closed(slope + self.forms.slope(each, factors))
            return value + np.vdot(pull + stiffness / 2 * miss, miss), unit * slope.ravel()

        error = self._errors(amplitudes, self.forms.values(amplitudes, amplitudes)[1], 1.0, 0.0)[0]
        for stiffness in _STIFFNESSES:
            options = {"maxiter": _STEPS, "ftol": 1e-6}
            found = minimize(
                cost, amplitudes.ravel() / unit, (stiffness,), "L-BFGS-B", True, options=options
            )
            amplitudes = unit * found.x.reshape(start.shape)
            pull += stiffness * (self.forms.values(amplitudes, amplitudes)[0] - self.wanted) / size
        return self._exact(amplitudes)

    def _errors(
        self, amplitudes: Floats, drifts: Floats, unit: float, peak_price: float
    ) -> tuple[float, Floats, Floats]:
        """In this unit, with the price of the peak. Then its gradients by the two arrays."""
        forms, hazards, envelope = self.forms, self.hazards, self.tones.envelope(amplitudes)
        power, most = envelope.real**2 + envelope.imag**2, (self.limit * self.tones.seconds) ** 2
        sizes = np.sqrt(power + 0.01 * np.mean(self.wanted**2) ** 0.5)  # Smooth at zero.
        excess = np.maximum(power / most - _HEADROOM, 0)
        by_area = 1.5 * hazards.scattering * forms.light[..., None] / unit
        by_drifts = hazards.mode_drift**2 / 2 * drifts / unit
        heating = forms.heating * amplitudes / unit
        peak_price /= forms.light.size
        value = time_mean(by_area * sizes + peak_price * excess**2).sum()
        value += np.vdot(heating, amplitudes) + np.vdot(by_drifts, drifts) / 2
        slope = self.tones.slope(envelope, by_area / (2 * sizes) + 2 * peak_price / most * excess)
        return value, slope + 2 * heating, by_drifts

    def _exact(self, amplitudes: Floats) -> Floats | None:
        forms, closed, shape = self.forms, self.tones.closed, amplitudes.shape

        def forward(step: Floats) -> Floats:
            return 2 * forms.values(amplitudes, closed(step.reshape(shape)), 1)[0].ravel()

        def backward(miss: Floats) -> Floats:
            return closed(forms.slope(amplitudes, miss.reshape(1, -1))).ravel()

        jacobian = LinearOperator(
            (self.wanted.size, amplitudes.size), forward, backward, dtype=float
        )
        for _ in range(10):
            amplitudes = closed(amplitudes)
            miss = self.wanted - forms.values(amplitudes, amplitudes)[0]
            if np.abs(miss).max() < 1e-10 * np.abs(self.wanted).max():
                return amplitudes
            step = lsqr(jacobian, miss.ravel(), atol=0, btol=1e-4, iter_lim=300)[0]
            amplitudes = amplitudes + step.reshape(shape)
        return None
