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
    form = shape[0] @ tones.weights
    drift = PER_HERTZ * hazards.mode_drift / 2 * shape[0] @ tones.excursions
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
        """The logarithm of the time, with the errors of a drive that is scaled to the peak."""
        envelope = tones.envelope(each)
        power = envelope.real**2 + envelope.imag**2
        lower = power ** (_ORDER - 1)
        mean, built = time_mean(lower * power), form * each @ each
        if built * angle <= 0:
            return 1e3, each
        by_peak, scale = tones.slope(envelope, lower / mean), most**2 / mean ** (1 / _ORDER)
        heated, moved = scale * (heating * each @ each), scale * (drift * each @ each)
        by_errors = (
            2 * scale * (heating + 2 * moved * drift) * each - (heated + 2 * moved**2) * by_peak
        )
        # The other errors grow about as the cube of the time.
        total = by_time + 3 * (heated + moved**2)
        value = (math.log(mean) / _ORDER - math.log(abs(built))) / 2 + math.log(total) / 3
        slope = by_peak / 2 - form * each / built + by_errors / total
        return value, tones.closed(slope)

    start = tones.closed(start[:, 0] + 0.1 * first / np.linalg.norm(first))  # Off its symmetry.
    found = tones.closed(minimize(cost, start, (), "L-BFGS-B", True, options={"maxfun": _STEPS}).x)
    if not abs(built := form * found @ found) > 1e-12:
        return None
    return np.outer([1, np.sign(built)], found) / math.sqrt(abs(built))
