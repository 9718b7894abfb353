"""The tones that fit one duration T, and what they do to each mode.

Tone k lies at k/T and has the amplitude u_k/T, in Hz. Mode m lies at x_m/T. With ``d = k² − x_m²``:

    the mode returns to rest if          Σ_k u_k k/d = 0,
    it still does under a drift if       Σ_k u_k k/d² = 0,
    the carrier turns no axis if         Σ_k u_k/k = 0,
    the mode's weight is                 Σ_k u_k² 4πη² x_m/d,
    and its excursion ∫|α|² dt is        Σ_k u_k² η² T (k² + x_m²) / 2d².

A shift of the mode by 1 Hz adds 8π times its excursion to its weight. Blümel et al.
(arXiv:1905.09292) and Peleg et al. (arXiv:2307.09566) shape pulses in like ways.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import fft

from ...basics import Floats, TooLargeError
from ..modes import Modes

PER_HERTZ = 8 * math.pi
_REACH = 12
"""Tones further than this from every mode would take light and do little."""
_MOST_HARMONICS = 2**18


class Hazards(NamedTuple):
    """What a drive is to avoid, as `PhysicalNoise` gives it."""

    heating: tuple[float, ...]
    """For each mode."""
    mode_drift: float
    scattering: float
    per_second: float
    """Of the whole chain's dephasing."""


class Tones:
    """The last axis of any amplitudes runs over the tones, and one before it over the beams."""

    def __init__(self, modes: Modes, seconds: float) -> None:
        while np.abs((modes.frequencies * seconds + 0.5) % 1 - 0.5).min() < 1e-4:
            seconds += 3e-4 / modes.frequencies.min()  # A tone on a mode makes the sums 0/0.
        self.modes, self.seconds = modes, seconds
        x, eta = modes.frequencies[:, None] * seconds, modes.lamb_dicke[:, None]
        k = np.unique(np.round(x) + np.arange(-_REACH, _REACH + 1))
        self.harmonics = k = k[k > 0]
        self._places = (k - k[0]).astype(int)
        if self._places[-1] > _MOST_HARMONICS:
            raise TooLargeError(
                f"A drive of {seconds:.3g} s on these modes spans over {_MOST_HARMONICS:,} tones. "
                "Check the modes' least gap, rabi_frequency and shortest_pulse."
            )
        d = (k - x) * (k + x)
        self.weights = 4 * math.pi * eta**2 * x / d
        self.excursions = eta**2 * seconds * (k**2 + x**2) / (2 * d**2)
        rows = np.vstack([k / d, k / d**2, 1 / k])
        _, sizes, axes = np.linalg.svd(rows / np.linalg.norm(rows, axis=1)[:, None], False)
        self.conditions = axes[sizes > 1e-13]
        """Orthonormal rows. Modes that T cannot tell apart share theirs."""

    def closed(self, amplitudes: Floats) -> Floats:
        """The nearest that meet the three conditions."""
        return amplitudes - amplitudes @ self.conditions.T @ self.conditions

    def envelope(self, amplitudes: Floats, oversampling: int = 3) -> np.ndarray:
        """``Σ_k u_k exp(−2πikt/T)`` up to a phase, for t up to T/2. The rest mirrors that."""
        size = 2 * fft.next_fast_len((self._places[-1] + 1) * oversampling // 2 + 1, real=True)
        spectrum = np.zeros((*amplitudes.shape[:-1], size), amplitudes.dtype)
        spectrum[..., self._places] = amplitudes
        return fft.rfft(spectrum, overwrite_x=True)

    def slope(self, envelope: np.ndarray, by_power: Floats) -> Floats:
        """The gradient of the `time_mean` of g(|envelope|²), given g′."""
        return 2 * fft.irfft(by_power * envelope)[..., self._places]

    def measure(self, amplitudes: Floats) -> tuple[float, Floats]:
        """A bound on the peak in Hz, and each beam's pulse area in units of π."""
        sizes = np.abs(self.envelope(amplitudes, 16))
        # By Bernstein's inequality, a peak between the samples is at most this much higher.
        return sizes.max() / math.cos(math.pi / 32) / self.seconds, 2 * time_mean(sizes)


def time_mean(samples: Floats) -> Floats:
    return (samples.sum(axis=-1) - (samples[..., 0] + samples[..., -1]) / 2) / (
        samples.shape[-1] - 1
    )
