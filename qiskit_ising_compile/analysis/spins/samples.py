"""Many samples of classical spins, each with its own drifts.

Each ion is seen from a frame in which it is coupled along z. Couplings then keep every z, so they
can be summed once for all samples, and played only when a spin is to leave its axis.
"""

import math
from collections.abc import Sequence

import numpy as np

from ...basics import Floats, Indices
from ...trap.noise import Noise
from ..comparison import NoScoreError

ALIGNED = 1 - 1e-9
_STEP = 0.005
"""In rad². Turns across z are played before their angle times that of all turns exceeds this."""
_MOST_SLICES = 1000
Ions = int | slice


class Samples:
    """The first ``count`` feel the noise. Their twins start alike, and feel none."""

    def __init__(self, num_ions: int, count: int, noise: Noise, rng: np.random.Generator) -> None:
        def drawn(spread: float, *shape: int) -> Floats:
            felt = spread * rng.normal(size=(*shape, count))
            return np.concatenate([felt, 0 * felt], axis=-1, dtype="f")

        self.count, self._noise, self._detuning = count, noise, math.tau * noise.detuning
        self._coins = np.tile(rng.choice([-1, 1], (num_ions, 2, count)).astype("f"), 2)
        self._detunings = drawn(self._detuning, num_ions)
        self._stretches, self._shifts = drawn(noise.pulse_drift), drawn(noise.mode_drift)
        self.vectors = np.zeros((3, num_ions, 2 * count), "f")
        """By component, ion and sample. In single precision, sines are ten times quicker."""
        self.vectors[2] = 1
        # What is yet to be played: turns about z, the pulses' angles, and precession by its axis.
        self._phases = np.zeros_like(self.vectors[0])
        self._angles, self._per_hertz = np.zeros((2, num_ions, num_ions))
        self._has_pulses = False
        self.largest_drift = 0.0  # In radians, of one coupling.
        self._seconds = np.zeros((num_ions, 3))
        self._swings, self._tilts = np.zeros((2, num_ions))  # Their sizes in all, and across z.

    def drift(self, angle: float, per_hertz: float) -> Floats:
        """What the drifts add to an entangling angle in each sample."""
        self._note_drift(angle, per_hertz)
        return angle * self._stretches + per_hertz * self._shifts

    def precession(self, ion: int, seconds: float) -> Floats:
        return seconds * self._detunings[ion]

    def spread(self, ion: int) -> None:
        """Add the quantum spread: ±1 along z as far as the state allows, and ±1 across both."""
        x, y, z = state = self.vectors[:, ion]
        azimuth, (first, second) = np.arctan2(y, x), self._coins[ion]
        cosine, sine = np.cos(azimuth), np.sin(azimuth)
        state += first * [-sine, cosine, 0 * z] + second * [z * cosine, z * sine, -np.hypot(x, y)]

    def wait(self, ion: int, seconds: Floats) -> None:
        """Precess about this vector."""
        x, y, z = (self._detuning * seconds).tolist()
        self._make_room(ion, math.hypot(x, y, z), math.hypot(x, y))
        self._seconds[ion] += seconds

    def pulse(self, angles: Floats, per_hertz: Floats | float, seconds: Floats) -> None:
        """RZZ on all pairs, while each ion precesses. In slices, where the two do not commute."""
        count = 1
        if self._detuning:
            swings = np.linalg.norm(np.c_[angles, self._detuning * seconds], axis=1)
            tilts = self._detuning * np.hypot(*seconds.T[:2])
            if (count := 1 + int(math.sqrt((swings * tilts).max() / _STEP))) > _MOST_SLICES:
                raise NoScoreError(f"a detuned pulse turns an ion by {swings.max():.3g} rad")
        for _ in range(count):
            if self._detuning:
                self._make_room(slice(None), swings / count, tilts / count)
                self._seconds += seconds / count
            self._angles += angles / count
            self._per_hertz += per_hertz / count
            self._has_pulses = True

    def turn_pair(self, ions: Sequence[int], axes: Floats, angles: Floats) -> None:
        """Each ion turns about its axis, by the angle times the other's height along its own."""
        (first, second), sign = ions, float(axes[0, 2] * axes[1, 2])
        is_along = abs(sign) > ALIGNED
        for ion in ions:
            if not is_along:
                self.settle(ion)
            elif self._detuning:
                self._make_room(ion, np.abs(angles).max(), 0.0)
        if is_along:
            self._phases[first] += sign * angles * self.vectors[2, second]
            self._phases[second] += sign * angles * self.vectors[2, first]
        else:
            columns = axes.T[:, :, None].astype("f")
            heights = (columns * self.vectors[:, ions]).sum(axis=0)
            self.vectors[:, ions] = _turned(self.vectors[:, ions], columns, angles * heights[::-1])

    def strike(self, ions: Indices, samples: Indices, axes: Floats) -> None:
        """A half turn of each ion about its axis, in the sample beside it.

        Those samples play what is pending, and then owe as much less when the others play it.
        """
        struck = np.unique(samples)
        self._phases[:, struck] += self._pending(struck)
        vectors = _about_z(self.vectors[:, ions, samples], self._phases[ions, samples])
        self.vectors[:, ions, samples] = 2 * (axes.T * vectors).sum(axis=0) * axes.T - vectors
        self._phases[ions, samples] = 0
        self._phases[:, struck] -= self._pending(struck)

    def settle(self, ions: Ions) -> None:
        """Play all that is pending on these ions."""
        if self._has_pulses:
            self._note_drift(np.abs(self._angles).max(), np.abs(self._per_hertz).max())
            # RZZ(π) is a half turn of both ions, but a spin off the poles would turn by less.
            halves = np.pi * np.round(self._angles / np.pi).astype("f")
            self._phases += self._fields(slice(None)) - halves @ self.vectors[2]
            self._phases += halves.sum(axis=1, keepdims=True)
            self._angles[:], self._per_hertz[:], self._has_pulses = 0, 0, False
        vectors = _about_z(self.vectors[:, ions], self._phases[ions])
        if (seconds := self._seconds[ions].T[..., None].astype("f")).any():
            lengths = np.linalg.norm(seconds, axis=0)
            axes = seconds / np.maximum(lengths, 1e-30)
            vectors = _turned(vectors, axes, lengths * self._detunings[ions])
        self.vectors[:, ions] = vectors
        self._phases[ions] = self._seconds[ions] = self._swings[ions] = self._tilts[ions] = 0

    def _make_room(self, ions: Ions, swing: Floats | float, tilt: Floats | float) -> None:
        if ((self._swings[ions] + swing) * (self._tilts[ions] + tilt)).max() > _STEP:
            self.settle(ions)
        self._swings[ions] += swing
        self._tilts[ions] += tilt

    def _note_drift(self, angle: float, per_hertz: float) -> None:
        drift = math.hypot(angle * self._noise.pulse_drift, per_hertz * self._noise.mode_drift)
        self.largest_drift = max(self.largest_drift, drift)

    def _fields(self, samples: Indices | slice) -> Floats:
        """The angle by which the pending pulses turn each spin."""
        heights = self.vectors[2][:, samples]
        fields = self._angles.astype("f") @ heights * (1 + self._stretches[samples])
        if self._per_hertz.any():
            fields += self._per_hertz.astype("f") @ heights * self._shifts[samples]
        return fields

    def _pending(self, samples: Indices) -> Floats:
        precession = self._seconds[:, 2:].astype("f") * self._detunings[:, samples]
        return precession + (self._fields(samples) if self._has_pulses else 0)


def rotated(x: Floats, y: Floats, angles: Floats) -> tuple[Floats, Floats]:
    cosine, sine = np.cos(angles), np.sin(angles)
    return cosine * x - sine * y, sine * x + cosine * y


def _about_z(vectors: Floats, angles: Floats) -> Floats:
    return np.array([*rotated(vectors[0], vectors[1], angles), vectors[2]])


def _turned(vectors: Floats, axes: Floats, angles: Floats) -> Floats:
    (x, y, z), (a, b, c) = vectors, axes
    across = np.array([b * z - c * y, c * x - a * z, a * y - b * x])
    along = (a * x + b * y + c * z) * axes
    return along + np.cos(angles) * (vectors - along) + np.sin(angles) * across
