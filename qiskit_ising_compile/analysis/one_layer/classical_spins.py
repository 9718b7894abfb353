"""What drifts across the ions' axes do to the mean, estimated with classical spins.

These are a detuning under XX pulses, and a drift of the angle of a CX. Each ion is a vector that
turns in the field of the others, and starts with a random ±1 on the two axes across its state
(Schachenmayer et al., arXiv:1408.4441). That is exact for ⟨X⟩, ⟨Y⟩ and ⟨YZ⟩ in an Ising evolution,
and close for the rest. Every sample is played without those drifts and with them, and only the
difference is used.
"""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from ...basics import Floats
from ..energy import Energy
from ..task import NoScoreError
from .steps import PULSE_DRIFT, STEADY, End, Move, SignedPulse, Start, Turn

_SLICE_ANGLE, _MOST_SLICES = 0.25, 1000
# By component and copy: the first copy feels only what is along the axis.
_FELT = np.array([[0.0, 1], [0, 1], [1, 1]])[:, None, :, None]


def energies_without_and_with(
    steps: Iterable[Move], energy: Energy, drifts: Floats, rng: np.random.Generator
) -> Floats:
    """Two rows, with a column for each of the drifts'. Errors between couplings are left out."""
    # Opposite drifts on the same spins cancel the first order, whose mean is zero.
    opposite = -drifts
    opposite[STEADY] = 1
    spins = _Spins(np.c_[drifts, opposite], np.tile(rng.choice([-1, 1], (2, *drifts.shape)), 2))
    values = np.zeros(spins.vectors.shape[1:])
    for step in steps:
        if isinstance(step, Turn):
            spins.turn(step)
        elif isinstance(step, SignedPulse):
            spins.pulse(step)
        elif isinstance(step, Start):
            spins.start(step)
        elif isinstance(step, End):
            values[step.ion] = spins.measure(step)
    energies = (np.tensordot(energy.pairs / 2, values, 1) + energy.fields[:, None, None]) * values
    return energies.sum(axis=0).reshape(2, 2, -1).mean(axis=1)


class _Spins:
    def __init__(self, drifts: Floats, coins: Floats) -> None:
        self._drifts, self._coins, size = drifts, coins, len(drifts) - 2
        self._detuning = np.abs(drifts[:size]).mean()
        self.vectors = np.zeros((3, size, 2, drifts.shape[1]))
        """By component, ion, copy and sample."""
        self.vectors[2] = 1
        self._seconds = np.zeros((size, 3))  # Precession that is yet to be played, by its axis.

    def start(self, start: Start) -> None:
        state = start.state(self._drifts)
        azimuth, polar = np.arctan2(state[:, 1], state[:, 0]), np.arccos(state[:, 2].clip(-1, 1))
        level = np.array([-np.sin(azimuth), np.cos(azimuth), 0 * azimuth])
        upright = np.array([level[1], -level[0], 0 * polar]) * np.cos(polar)
        upright[2] = -np.sin(polar)
        first, second = self._coins[:, start.ion]
        self.vectors[:, start.ion] = (state.T + first * level + second * upright)[:, None]

    def measure(self, end: End) -> Floats:
        self._precess([end.ion])
        return np.einsum("acs,sa->cs", self.vectors[:, end.ion], end.measured(self._drifts))

    def turn(self, turn: Turn) -> None:
        ions, axes = list(turn.ions), np.array(turn.axes)
        if len(ions) == 1:
            self._seconds[ions[0]] += turn.angle * axes[0]
        elif (angles := turn.angle * self._drifts[turn.drift]).any():
            self._precess(ions)
            felt = axes.T[:, :, None, None] * _FELT
            heights = (felt * self.vectors[:, ions]).sum(axis=0)
            self._rotate(ions, felt * angles * heights[::-1])

    def pulse(self, pulse: SignedPulse) -> None:
        """Precession and coupling alternate, in slices."""
        couplings = np.outer(pulse.theta * pulse.signs, pulse.signs) * pulse.couplings
        turned = self._detuning * pulse.seconds * np.abs(pulse.axes[:, :2]).max()
        angle = max(np.linalg.norm(couplings, axis=1).max(), turned) if turned > 1e-9 else 0
        if (count := max(math.ceil(angle / _SLICE_ANGLE), 1)) > _MOST_SLICES:
            raise NoScoreError(f"a detuned pulse turns an ion by {angle:.3g} rad")
        for _ in range(count):
            self._seconds += pulse.seconds / count / 2 * pulse.axes
            self._precess(slice(None))
            x, y, z = self.vectors
            angles = np.tensordot(couplings / count, z, 1) * (1 + self._drifts[PULSE_DRIFT])
            cosine, sine = np.cos(angles), np.sin(angles)
            x[:], y[:] = cosine * x - sine * y, sine * x + cosine * y
            self._seconds += pulse.seconds / count / 2 * pulse.axes

    def _precess(self, ions: Sequence[int] | slice) -> None:
        if self._detuning:
            seconds = self._seconds[ions].T[:, :, None, None] * _FELT
            self._rotate(ions, seconds * self._drifts[:-2][ions, None])
            self._seconds[ions] = 0

    def _rotate(self, ions: Sequence[int] | slice, turns: Floats) -> None:
        """About each vector of ``turns``, by its length."""
        angles = np.sqrt((turns**2).sum(axis=0))
        (a, b, c), (x, y, z) = turns / np.maximum(angles, 1e-30), self.vectors[:, ions]
        cosine, sine = np.cos(angles), np.sin(angles)
        along = (a * x + b * y + c * z) * (1 - cosine)
        self.vectors[:, ions] = (
            cosine * x + sine * (b * z - c * y) + along * a,
            cosine * y + sine * (c * x - a * z) + along * b,
            cosine * z + sine * (a * y - b * x) + along * c,
        )
