"""The tones of one pulse or pairwise gate, as a lab gets them."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...basics import Floats, TooLargeError, check_number
from ..modes import Modes

_MOST_SAMPLES = 2**28


@dataclass(frozen=True, kw_only=True, eq=False)
class Drive:
    """A beam plays ``f(t) = 2π Σ_k amplitudes_k sin(2π frequencies_k t)`` from 0 to ``duration``.

    Each tone is a red and a blue sideband, at ± its frequency from the carrier, and *each* of the
    two has the carrier Rabi frequency ``amplitude``. A lab that shares it between them plays a
    quarter of each angle. With f_i the beam on ion i, and σ = X for ``ms`` and otherwise Z,

        H/ħ = Σ_i light_i f_i(t) σ_i Σ_m η_m b_im (a_m e^(−iν_m t) + a_m† e^(iν_m t)).

    Every mode returns to rest, also to first order in a drift, so that the ions get
    ``exp(−i/2 Σ_{i<j} θ_ij σ_i σ_j)`` up to a global phase, whatever their motion was. The drive of
    a CX is that of RZZ(π/2), which single-ion gates make into a CX.

    This is the Lamb–Dicke limit, with only the modes that ``modes`` lists.
    """

    frequencies: Floats
    """Of the tones, in Hz. Each fits a whole number of periods into the duration."""
    amplitudes: Floats
    """Of the tones, in Hz and signed. With ``ions``, there is a row for each of them."""
    duration: float
    """In seconds."""
    ions: tuple[int, ...] | None = None
    """Those that have a beam of their own. None for global beams."""
    modes: Modes = field(repr=False)

    def __post_init__(self) -> None:
        self.frequencies.flags.writeable = self.amplitudes.flags.writeable = False

    @cached_property
    def peak(self) -> float:
        """The largest ``|f| / 2π`` of any beam, in Hz."""
        from scipy import fft

        harmonics, peak = np.rint(self.frequencies * self.duration).astype(int), 0.0
        size = fft.next_fast_len(32 * int(harmonics.max(initial=1)), real=True)
        for row in np.atleast_2d(self.amplitudes):
            sizes = np.abs(fft.rfft(np.bincount(harmonics, row, size)).imag)
            # The top of the parabola through each local maximum and its neighbours.
            left, middle, right = sizes[:-2], sizes[1:-1], sizes[2:]
            is_top = (middle > left) & (middle >= right)
            rise = (left - right)[is_top] ** 2 / (2 * middle - left - right)[is_top] / 8
            peak = max(peak, float((middle[is_top] + rise).max(initial=0)))
        return peak

    def waveform(self, sample_rate: float) -> Floats:
        """f / 2π in Hz at the times (k + ½) / sample_rate, shaped like ``amplitudes``.

        Raises:
            ValueError: Unless the rate is over twice the highest tone.
        """
        check_number("sample_rate", sample_rate)
        if sample_rate <= (least := 2 * self.frequencies.max(initial=0)):
            raise ValueError(
                f"sample_rate={sample_rate:g} Hz is too low for these tones. It must be over "
                f"{least:g} Hz, which is twice the highest."
            )
        count, beams = round(self.duration * sample_rate), self.amplitudes.shape[:-1]
        if count * math.prod(beams) > _MOST_SAMPLES:
            raise TooLargeError(
                f"sample_rate={sample_rate:g} gives over {_MOST_SAMPLES:,} samples."
            )
        # The samples come in blocks, so that one product of matrices gives them all.
        width, speeds = math.isqrt(count) + 1, 2j * math.pi * self.frequencies / sample_rate
        starts = np.exp(np.outer(np.arange(width) * width, speeds))
        within = np.exp(np.outer(speeds, np.arange(width) + 0.5))
        rows = [
            ((starts * row) @ within).imag.ravel()[:count] for row in np.atleast_2d(self.amplitudes)
        ]
        return np.reshape(rows, (*beams, count))


def displacements(drive: Drive, times: Floats) -> np.ndarray:
    """``α_m(t) = −iη_m ∫₀ᵗ f e^(iν_m t′) dt′``, by beam if there are several, mode and time.

    The beam on ion i displaces the mode by α_m times ``light_i b_im σ_i``.
    """
    tones, hertz = drive.frequencies, drive.modes.frequencies[:, None]
    response = drive.amplitudes[..., None, :] / ((tones - hertz) * (tones + hertz))
    phases = 2 * math.pi * np.outer(tones, times)
    forced = (response * tones) @ np.cos(phases) - 1j * hertz * (response @ np.sin(phases))
    integrals = (response @ tones)[..., None] - np.exp(2j * math.pi * hertz * times) * forced
    return -1j * drive.modes.lamb_dicke[:, None] * integrals
