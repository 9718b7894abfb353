"""The tones that play a shaped pulse: solved when asked for, checked, and kept."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..basics import Floats, TooLargeError
from ..progress import progress_bar, track
from ..synthesis import one_thread
from .beams.mode_weights import power_per_weight, shaped_seconds, weakest
from .modes import Modes
from .tones import find_tones

MAX_DRIVEN_MODES = 128
"""The work grows as the cube of the modes, from seconds a drive at 100."""
_ACCURACY = 1e-7


@dataclass(frozen=True, kw_only=True, eq=False)
class Drive:
    """The tones of one pulse. The beams play ``f(t) = 2π Σ_k amplitudes_k sin(2π frequencies_k t)``
    from t = 0 to ``duration``, and with σ = Z for ``global_ising`` and X for ``ms``,

        H/ħ = f(t) Σ_m η_m Σ_i b_im σ_i (a_m e^(−iν_m t) + a_m† e^(iν_m t)).

    Every mode returns to rest, so that the ions get ``exp(−i/2 Σ_{i<j} θ_ij σ_i σ_j)`` up to a
    global phase, whatever their motion was. If all modes drift alike, the loops stay closed to
    first order. The angles are as steady as the power allows. Their error grows with the drift
    times the duration, and it cannot cancel to first order where there are fewer modes than ions.

    This is the Lamb–Dicke limit. It leaves out the carrier, higher orders in η, heating, unequal
    light on the ions, and any mode that ``modes`` does not list. The Rabi frequency limits
    ``√Σ amplitudes²``, and the peak of f/2π can be several times that.
    """

    frequencies: Floats
    """Of the tones, in Hz. Each fits a whole number of periods into the pulse."""
    amplitudes: Floats
    """Of the tones, in Hz and signed. A pulse that turns no pair has no tones."""
    duration: float
    """In seconds."""
    modes: Modes = field(repr=False)

    def __post_init__(self) -> None:
        self.frequencies.flags.writeable = self.amplitudes.flags.writeable = False


class NoDriveError(ValueError):
    """No tones were found for a pulse."""


class Drives:
    """The drives of one trap's pulses. Equal pulses are solved once."""

    def __init__(self, modes: Modes) -> None:
        self._modes = modes
        self._solved: dict[tuple[bytes, float], Drive] = {}

    def solve(self, pulses: Sequence[tuple[Floats, float]]) -> list[Drive]:
        """The drive of each pulse, given as its weights and its seconds."""
        keys = [self._key(*pulse) for pulse in pulses]
        new = [
            each
            for each in dict(zip(keys, pulses, strict=True)).items()
            if each[0] not in self._solved
        ]
        with progress_bar("Solving drives", None if new else False):
            for key, pulse in track(new):
                self._solved[key] = solve_drive(self._modes, *pulse)
        return [self._solved[key] for key in keys]

    def _key(self, weights: Floats, seconds: float) -> tuple[bytes, float]:
        """The same for weights that differ by a free constant or by rounding."""
        weights = weakest(self._modes, weights)
        largest = np.abs(weights).max() or 1.0
        shape = np.round(weights / largest, 10) + 0.0  # The sum turns −0 into 0.
        return shape.tobytes() + f"{largest:.10e}".encode(), seconds


def solve_drive(modes: Modes, weights: Floats, seconds: float) -> Drive:
    """The checked drive of a pulse, which should last at least `shaped_seconds`.

    Raises:
        NoDriveError: If none is found.
        TooLargeError: Past `MAX_DRIVEN_MODES`.
    """
    if len(weights) > MAX_DRIVEN_MODES:
        raise TooLargeError(
            f"Drives are solved for up to {MAX_DRIVEN_MODES} modes, and the trap has "
            f"{len(weights)}. The pulses' angles and durations need no drive."
        )
    weights = weakest(modes, weights)
    tones: tuple[Floats, Floats] | None = np.zeros(0), np.zeros(0)
    if weights.any():
        import scipy.linalg  # noqa: F401  (Loaded first, so that its BLAS is limited too.)

        repeats = _num_repeats(modes, weights, seconds)
        with one_thread():
            tones = find_tones(modes, weights / repeats, seconds / repeats)
    if tones is not None:
        drive = Drive(frequencies=tones[0], amplitudes=tones[1], duration=seconds, modes=modes)
        if _plays(drive, weights):
            return drive
    longer = 1.5 * max(seconds, float(shaped_seconds(modes, weights)))
    raise NoDriveError(
        f"No tones were found that close the loops of all {len(weights)} modes and give these "
        f"angles in {seconds:.3g} s, within rabi_frequency={modes.rabi_frequency:g} Hz. Give "
        f"the pulse more time, as with Timing(shortest_pulse={longer:.2g})."
    )


def displacements(drive: Drive, times: Floats) -> np.ndarray:
    """``α_m(t) = −iη_m ∫₀ᵗ f e^(iν_m t′) dt′``, with a row for each mode.

    The mode is displaced by α_m times ``Σ_i b_im σ_i``.
    """
    tones, hertz = drive.frequencies, drive.modes.frequencies[:, None]
    response = drive.amplitudes / ((tones - hertz) * (tones + hertz))
    phases = 2 * math.pi * np.outer(tones, times)
    forced = (response * tones) @ np.cos(phases) - 1j * hertz * (response @ np.sin(phases))
    integrals = (response @ tones)[:, None] - np.exp(2j * math.pi * hertz * times) * forced
    return -1j * drive.modes.lamb_dicke[:, None] * integrals


def _num_repeats(modes: Modes, weights: Floats, seconds: float) -> int:
    """A pulse with time to spare is played as a short one repeated, which a drift harms less."""
    counts = range(2, int(seconds / shaped_seconds(modes, 0 * weights)) + 1)
    return 1 + bisect_right(
        counts, seconds, key=lambda count: count * float(shaped_seconds(modes, weights / count))
    )


def _plays(drive: Drive, weights: Floats) -> bool:
    """Whether the drive is within the power, closes every loop and gives the weights."""
    modes, seconds = drive.modes, drive.duration
    tones, hertz = drive.frequencies, modes.frequencies[:, None]
    response = 2 * seconds * hertz / ((tones - hertz) * (tones + hertz))
    played = response @ drive.amplitudes**2 / power_per_weight(modes)
    largest = np.abs(weights).max()
    return bool(
        np.linalg.norm(drive.amplitudes) <= modes.rabi_frequency
        and np.abs(displacements(drive, np.array([seconds]))).max() <= _ACCURACY * largest**0.5
        and np.abs(weakest(modes, played - weights)).max() <= _ACCURACY * largest
    )
