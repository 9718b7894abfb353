"""What has happened to each shot and has not yet reached its state vector.

In order, that is a diagonal gate and then, on each ion, a 2 × 2 matrix, a Z rotation and perhaps a
flip. An effect changes only these few numbers. The last axis of each array is the *row*, which is
one shot or several that are alike.
"""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ....basics import Floats, Indices
from ....trap.events import Entangling
from ....trap.trap import Trap
from .effects import Effect, Ising, Mixer, Pair, Shift, Site, Tilt
from .errors import Strikes, X, Z
from .states import IDENTITY, Amplitudes, Layer

_Angles = dict[tuple[int, int], Floats]
"""Of the RZZ on each pair."""


class Pending:
    def __init__(self, trap: Trap, num_ions: int, hertz: Floats, rng: np.random.Generator) -> None:
        """``hertz`` is the mode drift of each row."""
        shape, self._hertz = (num_ions, len(hertz)), hertz
        self._signs = np.ones(shape)  # −1 for a flip.
        self._phases = np.zeros(shape)
        self._matrices: dict[int, Amplitudes] = {}
        detuning, pulse_drift = trap.noise.detuning, trap.noise.pulse_drift
        self._frequencies = (
            rng.normal(0, math.tau * detuning, shape) if detuning else np.zeros(shape)
        )
        self._pulse_drift = rng.normal(0, pulse_drift, len(hertz)) if pulse_drift else np.zeros(1)

    @property
    def flips(self) -> Indices:
        """A bit for each ion."""
        return (1 << np.arange(len(self._signs))) @ (self._signs < 0)

    def play(self, effects: Sequence[Effect], strikes: Strikes) -> Layer:
        """Take the effects of one layer, and hand over what the state vectors need of them."""
        signs, phases = self._signs, self._phases
        angles: _Angles = defaultdict(lambda: np.zeros(signs.shape[1]))
        pulses: list[tuple[Entangling, Floats]] = []
        for effect in effects:
            ion = effect.ions[0]
            if isinstance(effect, Site):
                if effect.number in strikes:
                    rows, paulis = strikes[effect.number]
                    np.negative.at(signs[ion], rows[paulis & X > 0])
                    np.add.at(phases[ion], rows[paulis & Z > 0], math.pi)
            elif isinstance(effect, Shift):
                if effect.angle:
                    phases[ion] += effect.angle * signs[ion]
                if effect.seconds:
                    phases[ion] += effect.seconds * self._frequencies[ion] * signs[ion]
                if effect.flips:
                    signs[ion] *= -1
            elif isinstance(effect, Mixer | Tilt):
                self._mix(ion, effect)
            elif isinstance(effect, Ising):
                pulses.append((effect.pulse, signs.copy()))
            else:
                other, pair = effect.ions[1], (min(effect.ions), max(effect.ions))
                if isinstance(effect, Pair):
                    angle = effect.angle * (1 + self._pulse_drift) + effect.per_hertz * self._hertz
                    angles[pair] += angle * signs[ion] * signs[other]
                else:
                    # CX swaps the target's Z with the pair's ZZ, and hands on the control's flip.
                    angles[pair], phases[other] = phases[other].copy(), angles[pair]
                    signs[other] *= signs[ion]
        if played := [(pulse.theta * pulse.couplings, rows) for pulse, rows in pulses]:
            self._add_pulses(played, 1 + self._pulse_drift, angles)
        if gains := [(each.per_hertz, rows) for each, rows in pulses if each.per_hertz is not None]:
            self._add_pulses(gains, self._hertz, angles)
        mixers, self._matrices = self._matrices, {}
        return Layer(*self._factors(angles), mixers)

    def _mix(self, ion: int, effect: Mixer | Tilt) -> None:
        if isinstance(effect, Mixer):
            gate = effect.matrix.astype(np.complex64)[:, :, None]
        else:
            half = _unit(self._frequencies[ion] * (effect.seconds / 2))
            cosine, sine = half.real, -1j * half.imag
            gate = np.array([[cosine, sine], [sine, cosine]])
        upper, lower = self._matrices.get(ion, IDENTITY)
        lower = lower * _unit(self._phases[ion])
        flipped = self._signs[ion] < 0
        upper, lower = np.where(flipped, lower, upper), np.where(flipped, upper, lower)
        self._matrices[ion] = gate[:, :1] * upper + gate[:, 1:] * lower
        self._phases[ion], self._signs[ion] = 0, 1

    def _add_pulses(
        self, pulses: Sequence[tuple[Floats, Floats]], scale: Floats, angles: _Angles
    ) -> None:
        """Each pulse comes as its angles, or as their gain for each Hz, with its signs."""
        played, signs = (np.array(each) for each in zip(*pulses, strict=True))
        for ion in range(len(self._signs)):
            later = np.s_[:, ion + 1 :]
            sums = np.einsum("pi,pr,pir->ir", played[:, ion][later], signs[:, ion], signs[later])
            for other, angle in enumerate(sums * scale, ion + 1):
                angles[ion, other] += angle

    def _factors(self, angles: _Angles) -> tuple[Indices, Amplitudes]:
        """RZZ(a) is exp(i·a·(x + y − 2xy)) on the bits x and y, up to a phase."""
        phases: _Angles = defaultdict(lambda: np.zeros(self._signs.shape[1]))
        for (first, second), angle in angles.items():
            phases[first, second] = -2 * angle
            phases[first, first] += angle
            phases[second, second] += angle
        factors = np.array([_unit(phase) for phase in phases.values()], np.complex64)
        return np.array(list(phases), int).reshape(-1, 2), factors.reshape(-1, self._signs.shape[1])


def _unit(phases: Floats) -> Amplitudes:
    """exp(i·phases). NumPy's sine is far quicker in single precision."""
    reduced = (phases - math.tau * np.rint(phases / math.tau)).astype(np.float32)
    result = np.empty(phases.shape, np.complex64)
    result.real, result.imag = np.cos(reduced), np.sin(reduced)
    return result
