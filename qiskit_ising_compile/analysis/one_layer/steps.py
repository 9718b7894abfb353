"""What happens to the ions, as seen from their frames, in which every coupling is along z."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...basics import Floats
from ...trap.events import Channels

Axis = Sequence[float]
"""A unit vector, which stands for the Pauli operator along it."""
Gap = list[tuple[str, Any]]
"""What befalls one ion between entangling operations, in the laboratory's axes.

Each entry is "gate" and its 3 × 3 rotation, "precession" and its seconds, or "dephasing" or
"depolarizing" and its rate.
"""
PULSE_DRIFT, STEADY = -2, -1
"""The last two rows of the *drifts*, which have a column for each history. Row i is the detuning of
ion i in rad/s, and the steady row holds ones."""


class Turn(NamedTuple):
    """A rotation about the product of the ions' axes, by ``angle`` times a row of the drifts."""

    ions: Sequence[int]
    axes: Sequence[Axis]
    angle: float
    drift: int = STEADY


class Error(NamedTuple):
    """With some chance, the product of the ions' axes is applied."""

    ions: Sequence[int]
    axes: Sequence[Axis]
    chance: float
    dropped: float = 0.0
    """For one term of a sum of such products, the size of its interference with the others."""


class SignedPulse(NamedTuple):
    """RZZ(θ·J_ij·signs_i·signs_j) on each pair, while the ions precess about their ``axes``."""

    theta: float
    couplings: Floats
    signs: Floats
    seconds: float
    axes: Floats


class Start(NamedTuple):
    """The gap before an ion's first coupling. ``frame`` takes its axes to the laboratory's."""

    ion: int
    gap: Gap
    frame: Floats

    def state(self, drifts: Floats) -> Floats:
        """The ion's Bloch vector in each history."""
        return _through(self.gap, drifts[self.ion], 1) @ self.frame


class End(NamedTuple):
    """The gap after an ion's last coupling, and its frame before that gap."""

    ion: int
    gap: Gap
    frame: Floats

    def measured(self, drifts: Floats) -> Floats:
        """What a measurement of Z is before the gap, in each history."""
        return _through(self.gap, drifts[self.ion], -1) @ self.frame


Move = Turn | Error | SignedPulse | Start | End | Channels
"""Channels are depolarizing ones on several ions, which look the same in every frame."""


def _through(gap: Gap, detunings: Floats, direction: int) -> Floats:
    """The z axis, taken forwards or backwards through the gap. Its errors are averaged exactly."""
    vectors = np.tile([0.0, 0.0, 1.0], (len(detunings), 1))
    for kind, value in gap[::direction]:
        if kind == "gate":
            vectors = vectors @ (value.T if direction > 0 else value)
        elif kind == "precession":
            turned = vectors[:, :2] @ [1, 1j] * np.exp(1j * direction * value * detunings)
            vectors[:, 0], vectors[:, 1] = turned.real, turned.imag
        elif kind == "dephasing":
            vectors[:, :2] *= 1 - 2 * value
        else:
            vectors *= 1 - value
    return vectors


def in_frame(ion: int, gap: Gap, frame: Floats) -> tuple[list[Turn | Error], Floats]:
    """The steps of a gap between two couplings, and the frame after it."""
    steps: list[Turn | Error] = []
    for kind, value in gap:
        if kind == "gate":
            frame = value @ frame
        elif kind == "precession":
            steps.append(Turn((ion,), (frame[2].tolist(),), value, drift=ion))
        elif kind == "dephasing":
            steps.append(Error((ion,), (frame[2].tolist(),), value))
        else:
            # X, Y and Z, each with this chance and independently, are the depolarizing channel.
            chance = (1 - (1 - value) ** 0.5) / 2
            steps += [Error((ion,), (axis,), chance) for axis in _XYZ]
    return steps, frame


_XYZ = np.eye(3).tolist()
