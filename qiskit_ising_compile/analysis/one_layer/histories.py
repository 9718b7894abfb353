"""Many histories at once, each an Ising evolution with angles of its own and then some flips.

An error across an ion's axis flips it, which negates the ion's later angles. What needs no draw
gets none: an error along the axis shrinks the ion's ⟨X + iY⟩, a strike of a depolarizing channel
zeroes it, and a strike on all ions leaves a mean of zero.

Pulses and precession are summed once for all histories. A flip takes the sum so far, twice, with
the sign before it, and the end takes the whole sum with the last sign. The work on a history thus
follows its errors, and not its gates.
"""

import math
from collections.abc import Iterable

import numpy as np

from ...basics import Floats, Indices
from ...trap.events import Channels
from ..energy import Energy
from .closed_form import mean_energies
from .steps import PULSE_DRIFT, End, Error, Move, SignedPulse, Start, Turn

_MOST_RATE = 1 - 1e-12  # A certain error would strike without end.
_ALONG = 1 - 1e-9


class Histories:
    def __init__(self, drifts: Floats, rng: np.random.Generator) -> None:
        size, count = len(drifts) - 2, drifts.shape[1]
        self.dropped = np.zeros(size)
        """For each ion, the interference between parts of an error, which no history has."""
        self.tilt = np.zeros(size)
        """For each ion, a bound on the typical angle that drifts turn it by, across its axis."""
        self.strikes = 0.0
        """The mean number drawn in a history."""
        self._drifts, self._rng, self._next_strike = drifts, rng, rng.exponential()
        self._spreads = np.abs(drifts).mean(axis=1).tolist()
        self._signs, self._phases = np.ones((count, size)), np.zeros((count, size))
        self._angles = np.zeros((count, size, size))  # Added to its transpose at the end.
        self._states = np.tile([0.0, 0, 1], (count, size, 1))
        self._measured = np.zeros((count, size, 3))
        self._pulses, self._seconds = np.zeros((size, size)), np.zeros(size)
        self._is_mixed = np.zeros((count, size), bool)
        self._coherences, self._survival = [1.0] * size, 1.0

    def play(self, steps: Iterable[Move]) -> None:
        for step in steps:
            if isinstance(step, Error):
                self._error(step)
            elif isinstance(step, Turn):
                self._turn(step)
            elif isinstance(step, Channels):
                self._depolarize(step)
            elif isinstance(step, SignedPulse):
                self._pulses += np.outer(step.theta * step.signs, step.signs) * step.couplings
                self._seconds += step.seconds * step.axes[:, 2]
                self.tilt += step.seconds * np.hypot(*step.axes.T[:2]) * self._spreads[:-2]
            elif isinstance(step, Start):
                self._states[:, step.ion] = step.state(self._drifts)
            elif isinstance(step, End):
                self._measured[:, step.ion] = step.measured(self._drifts)

    def mean_energy(self, energy: Energy, which: slice) -> Floats:
        """Of each of some histories, once they have been played."""
        signs, drifts = self._signs[which], self._drifts[:, which]
        states, measured = self._states[which], self._measured[which]
        angles = self._angles[which] + self._angles[which].swapaxes(1, 2)
        scaled = signs * (1 + drifts[PULSE_DRIFT, :, None])
        angles += scaled[:, :, None] * signs[:, None] * self._pulses
        phases = self._phases[which] + signs * self._seconds * drifts[:-2].T
        across = (measured[..., 0] - 1j * signs * measured[..., 1]) * (states[..., :2] @ [1, 1j])
        across *= np.exp(1j * phases) * self._coherences * ~self._is_mixed[which]
        along = signs * measured[..., 2]
        return self._survival * mean_energies(energy, angles, states[..., 2], across, along)

    def _turn(self, turn: Turn) -> None:
        if not (spread := self._spreads[turn.drift]):
            return
        ions, along = turn.ions, math.prod(axis[2] for axis in turn.axes)
        if abs(along) < _ALONG:
            for ion in ions:
                self.tilt[ion] += abs(turn.angle) * spread * math.sqrt(1 - along**2)
        if len(ions) == 1:  # Only its own detuning turns one ion.
            self._seconds[ions[0]] += along * turn.angle
        else:
            signs = self._signs[:, ions[0]] * self._signs[:, ions[1]]
            self._angles[:, ions[0], ions[1]] += (
                along * turn.angle * self._drifts[turn.drift] * signs
            )

    def _error(self, error: Error) -> None:
        ions, axes, chance, dropped = error
        if len(ions) == 1 and abs(axes[0][2]) > _ALONG and not dropped:
            self._coherences[ions[0]] *= 1 - 2 * chance
            return
        struck = self._struck(-math.log1p(-min(2 * chance, _MOST_RATE)) / 2)
        for ion, (x, y, z) in zip(ions, axes, strict=True):
            self.dropped[ion] += dropped + 2 * chance * abs(z) * math.hypot(x, y)
            if struck is not None:
                odd = np.flatnonzero(np.bincount(struck) % 2)
                is_along = self._rng.random(len(odd)) < z**2
                # A half turn about the azimuth φ is RZ(−2φ) and then X.
                across = -2 * math.atan2(y, x) * self._signs[odd, ion]
                self._phases[odd, ion] += np.where(is_along, math.pi, across)
                self._flip(odd[~is_along], np.full((~is_along).sum(), ion))

    def _depolarize(self, channels: Channels) -> None:
        if channels.width == (size := len(self._seconds)):
            self._survival *= float(np.prod(1 - channels.rates))
            return
        means = -np.log1p(-np.minimum(channels.rates, _MOST_RATE))
        if (struck := self._struck(total := float(means.sum()))) is not None:
            rows = self._rng.choice(len(means), len(struck), p=means / total)
            places = np.unique(size * struck[:, None] + channels.ions[rows])
            self._is_mixed.flat[places] = True
            self._flip(*np.divmod(places[self._rng.random(len(places)) < 0.5], size))

    def _struck(self, mean: float) -> Indices | None:
        """The history of each strike, if there is any.

        A random Pauli applied twice is a random Pauli, so a channel may strike a Poisson number of
        times, and one clock serves all channels and histories.
        """
        self.strikes += mean
        self._next_strike -= mean * len(self._signs)
        if self._next_strike > 0:
            return None
        count = 1 + self._rng.poisson(-self._next_strike)
        self._next_strike = self._rng.exponential()
        return self._rng.integers(len(self._signs), size=count)

    def _flip(self, histories: Indices, ions: Indices) -> None:
        """Each ion in the history beside it. A pair whose ions both flip keeps its sign."""
        before, own = self._signs[histories], self._signs[histories, ions]
        self._signs[histories, ions] *= -1
        scaled = own * (1 + self._drifts[PULSE_DRIFT, histories])
        others = before + self._signs[histories]
        self._angles[histories, ions] += scaled[:, None] * others * self._pulses[ions]
        self._phases[histories, ions] += (
            2 * own * self._drifts[ions, histories] * self._seconds[ions]
        )
