"""A pairwise gate: two beams with equal amplitudes, or opposite ones for the other sign.

The least power is an extreme eigenvector of the angle's form (Blümel et al., arXiv:1905.09292).
But the laser limits the peak, so that is only the start of a search for a flatter envelope.
"""

import math

import numpy as np
from scipy.optimize import minimize
from scipy.sparse.linalg import LinearOperator, eigsh

from ...basics import Floats
from .tones import PER_HERTZ, Hazards, Tones, time_mean

_ORDER = 8
"""The mean of the power to this exponent stands in for its peak."""
_STEPS = 20


def pair_amplitudes(tones: Tones, shape: Floats, hazards: Hazards, limit: float) -> Floats | None:
    """For an angle of 1. The shape has the product and the squares of the ions' lit vectors."""
    form, drift = shape[0] @ tones.weights, shape[0] @ tones.excursions
    heating = 2 * shape[1] * hazards.heating @ tones.excursions
    size, most = len(form), limit * tones.seconds
    if size - len(tones.conditions) < 2 or not form.any():
        return None
    closed_form = LinearOperator((size, size), lambda u: tones.closed(form * u), dtype=float)
    first = tones.closed(np.random.default_rng(0).normal(size=size))
    (angle,), start = eigsh(closed_form, 1, v0=first, tol=0.05, ncv=min(size, 12))
    # Halving the peak halves the time, and so the errors that go with time.
    by_time = hazards.per_second * tones.seconds + 2.4 * hazards.scattering * most

    def cost(each: Floats) -> tuple[float, Floats]:
        """The logarithm of the time, and the other errors as a share of those of time."""
        envelope = tones.envelope(each)
        power = envelope.real**2 + envelope.imag**2
        lower = power ** (_ORDER - 1)
        mean, built = time_mean(lower * power), form * each @ each
        if built * angle <= 0:
            return 1e3, each
        by_peak, scale = tones.slope(envelope, lower / mean), most**2 / mean ** (1 / _ORDER)
        heated = scale * (heating * each @ each) / by_time
        moved = scale * (drift * each @ each) * PER_HERTZ * hazards.mode_drift / 2
        slope = (0.5 - heated - 2 * moved**2 / by_time) * by_peak - form * each / built
        slope += (
            2 * scale * (heating + moved * PER_HERTZ * hazards.mode_drift * drift) * each / by_time
        )
        value = (math.log(mean) / _ORDER - math.log(abs(built))) / 2 + heated + moved**2 / by_time
        return value, tones.closed(slope)

    start = tones.closed(start[:, 0] + 0.1 * first / np.linalg.norm(first))  # Off its symmetry.
    found = tones.closed(minimize(cost, start, (), "L-BFGS-B", True, options={"maxfun": _STEPS}).x)
    if not abs(built := form * found @ found) > 1e-12:
        return None
    return np.outer([1, np.sign(built)], found) / math.sqrt(abs(built))
