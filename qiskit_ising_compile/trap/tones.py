"""The search for the tones that give each mode its weight.

A pulse of length T has its tones at k/T, for whole numbers k. Let mode m be at x_m/T, and let tone
k have the amplitude u_k/T. With ``p_m = 1 / 2πη_m²``, two sums then say what the pulse does:

    the mode returns to rest if    Σ_k u_k k / (k² − x_m²) = 0,
    and it then has the weight     c_m = Σ_k u_k² 2x_m / (k² − x_m²) / p_m.

A drift moves every x_m alike. The derivative of the first sum is held at 0 as well. The first two
derivatives of the weights are made as equal among the modes as the power ``Σ_k u_k²`` allows.
Blümel et al. (arXiv:1905.09292) and Peleg et al. (arXiv:2307.09566) shape pulses in like ways.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..basics import Floats
from .beams.mode_weights import centred, free_groups, least_power, power_per_weight
from .modes import Modes

_SLACKS = 0.6 ** np.arange(23)
"""What the power counts beside the squared misses, from loose to tight."""
_STRESS = 8.0
"""What a miss of a weight counts beside one of its derivative."""
_DRIFT = 300.0
"""In Hz. It sets what the second derivative counts beside the first."""
_STEADY, _STEADY_ENOUGH = 0.01, 0.05
"""An unsteadiness that is worth no more power, and one that is worth no new start."""
_NUM_STARTS = 4
_ON_A_MODE = 1e-6
"""A tone that falls on a mode makes the sums 0/0, so they take it to be this far away. The closed
loop then leaves it an amplitude of about the square of this, and the tone is left out."""


@dataclass(frozen=True)
class _Conditions:
    """For amplitudes v, scaled to be near 1: ``rows @ v² = wanted`` and ``v @ closing = 0``."""

    rows: Floats
    """Those of the weights, and then those of their derivatives."""
    wanted: Floats
    closing: Floats
    """Orthonormal columns."""

    @property
    def num_modes(self) -> int:
        return len(self.rows) // 3

    def misses(self, amplitudes: Floats) -> Floats:
        return self.wanted - self.rows @ amplitudes**2

    def unsteadiness(self, amplitudes: Floats) -> float:
        """About the relative error of the weights for each 1/T of drift. Unshaped, it is near 1."""
        return float(np.linalg.norm(self.misses(amplitudes)) / np.sqrt(self.num_modes))

    def closed(self, vectors: Floats) -> Floats:
        return vectors - (vectors @ self.closing) @ self.closing.T


def find_tones(modes: Modes, weights: Floats, seconds: float) -> tuple[Floats, Floats] | None:
    """Frequencies and amplitudes in Hz, within the Rabi frequency. Some pair must be turned."""
    prices = power_per_weight(modes)
    largest = np.abs(weights).max()  # Divided out, or the squares of tiny weights would vanish.
    power = least_power(modes, weights / largest) / 2 / len(weights)
    wanted = centred(modes, weights / largest) * prices.mean() / power
    places = modes.frequencies * seconds
    # The tones that give a mode its weight lie about ``wanted`` places away from it.
    reach = int(6 + 1.5 * np.abs(wanted).max())
    harmonics = np.unique(np.round(places)[:, None] + np.arange(-reach, reach + 1))
    harmonics = harmonics[harmonics > 0]
    conditions = _conditions(modes, places[:, None], harmonics, wanted, min(_DRIFT * seconds, 0.3))
    scale = np.sqrt(power * largest) / seconds

    found: list[Floats] = []
    for seed in range(_NUM_STARTS):
        start = np.random.default_rng(seed).normal(size=len(harmonics))
        found += _solutions(conditions, start, modes.rabi_frequency / scale)
        if any(conditions.unsteadiness(each) < _STEADY_ENOUGH for each in found):
            break
    if not found:
        return None
    apart = np.abs(harmonics - places[:, None]).min(axis=0) > _ON_A_MODE
    return harmonics[apart] / seconds, min(found, key=conditions.unsteadiness)[apart] * scale


def _conditions(modes: Modes, x: Floats, k: Floats, wanted: Floats, drift: float) -> _Conditions:
    prices = power_per_weight(modes)
    below, above = 1 / np.where(np.abs(k - x) > _ON_A_MODE, k - x, _ON_A_MODE), 1 / (k + x)
    derivatives = [_STRESS * (below - above), below**2 + above**2, drift * (below**3 - above**3)]
    rows = np.array(derivatives) * (prices.mean() / prices)[:, None]
    targets = np.array([_STRESS * wanted, 0 * wanted, 0 * wanted])
    for group in free_groups(modes):
        rows[:, group] -= rows[:, group].mean(axis=1, keepdims=True)
        targets[:, group] -= targets[:, group].mean(axis=1, keepdims=True)
    closing, _ = np.linalg.qr(np.vstack([below + above, below**2 - above**2]).T)
    return _Conditions(np.vstack(list(rows)), targets.ravel(), closing)


def _solutions(conditions: _Conditions, start: Floats, most: float) -> Iterator[Floats]:
    """Amplitudes no longer than ``most`` that give the weights, ever steadier and stronger."""
    amplitudes = conditions.closed(start)
    amplitudes *= 2 * np.sqrt(conditions.num_modes) / np.linalg.norm(amplitudes)
    for slack in _SLACKS:
        amplitudes = _descend(conditions, amplitudes, slack)
        if np.linalg.norm(amplitudes) > most:
            return
        exact = _exact(conditions, amplitudes)
        if exact is not None and np.linalg.norm(exact) <= most:
            yield exact
            if conditions.unsteadiness(exact) < _STEADY:
                return


def _descend(conditions: _Conditions, amplitudes: Floats, slack: float) -> Floats:
    """Lower ``|misses|² + slack |v|²``, by the method of Levenberg and Marquardt."""

    def cost(each: Floats) -> float:
        return float(np.sum(conditions.misses(each) ** 2) + slack * each @ each)

    shrink = 0.3
    for _ in range(10):
        jacobian = conditions.closed(2 * conditions.rows * amplitudes)
        gram, misses = jacobian @ jacobian.T, conditions.misses(amplitudes)
        while shrink > 1e-9:
            pull = _solve(gram, slack / shrink, misses + shrink * jacobian @ amplitudes)
            trial = conditions.closed((1 - shrink) * amplitudes + pull @ jacobian)
            if cost(trial) < cost(amplitudes):
                amplitudes, shrink = trial, min(2 * shrink, 1.0)
                break
            shrink /= 3
    return amplitudes


def _exact(conditions: _Conditions, amplitudes: Floats) -> Floats | None:
    """Nearby amplitudes that give the weights exactly, by Gauss–Newton steps of least norm."""
    size = conditions.num_modes
    for _ in range(12):
        misses = conditions.misses(amplitudes)[:size]
        if np.abs(misses).max() < 1e-11:
            return amplitudes
        jacobian = conditions.closed(2 * conditions.rows[:size] * amplitudes)
        pull = _solve(jacobian @ jacobian.T, float(np.mean(misses**2)), misses)
        amplitudes = conditions.closed(amplitudes + pull @ jacobian)
    return None


def _solve(gram: Floats, damping: float, right: Floats) -> Floats:
    from scipy.linalg import cho_factor, cho_solve

    # The rows of a free group add up to zero, so the matrix is singular without a ridge.
    damped = gram + (damping + 1e-13 * gram.trace()) * np.eye(len(gram))
    return cho_solve(cho_factor(damped, check_finite=False), right, check_finite=False)
