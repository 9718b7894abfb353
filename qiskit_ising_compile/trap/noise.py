"""The two noise models: which channels follow each operation."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..circuit.interaction import Interaction
from ..synthesis import Indices, check_number
from .events import Channels


@dataclass(frozen=True)
class DepolarizingNoise:
    """The model of Rajakumar et al. (arXiv:2011.08165): every entangling operation errs alike.

    Args:
        major: λ of the depolarizing channel on all ions after a pulse, and on two ions after a
            pairwise gate, as Aer's ``depolarizing_error`` defines it.
        minor: λ of the depolarizing and of the phase damping after a single-qubit gate other than
            RZ or Z, and the chance of misreading an ion. ``major / 10`` unless given.
    """

    major: float
    minor: float | None = None

    def __post_init__(self) -> None:
        check_number("major", self.major, most=1)
        if self.minor is None:
            object.__setattr__(self, "minor", self.major / 10)
        check_number("minor", self.minor, most=1)


@dataclass(frozen=True, kw_only=True)
class PhysicalNoise:
    """Error that grows with the angle, the number of ion pairs and the time taken.

    The defaults give a fully entangling pulse a process fidelity of 99.7% on 2 ions and 86% on 10,
    beside the 99.6% and 86% that Erhard et al. measured (arXiv:1902.08543).

    Args:
        pair_error: The process infidelity of each pair of ions in a fully entangling operation.
        t2: Seconds in which an ion's coherence falls to 1/e. ``math.inf`` turns dephasing off.
        single_qubit_error: The process infidelity of a single-qubit gate other than RZ or Z.
        readout_error: The chance of misreading an ion.
        detuning: The root mean square, in Hz, of each ion's own frequency offset.
        pulse_drift: The root mean square of one relative error on every entangling angle.

    The last two are drifts: Gaussian, fixed within a shot, and drawn anew for the next.
    """

    pair_error: float = 0.0033
    t2: float = 1.0
    single_qubit_error: float = 1e-4
    readout_error: float = 1e-3
    detuning: float = 0.0
    pulse_drift: float = 0.0

    def __post_init__(self) -> None:
        # The fully mixed state is as wrong as a depolarizing channel can get.
        check_number("pair_error", self.pair_error, most=15 / 16)
        check_number("single_qubit_error", self.single_qubit_error, most=3 / 4)
        check_number("readout_error", self.readout_error, most=1)
        check_number("detuning", self.detuning, most=1e9)
        check_number("pulse_drift", self.pulse_drift, most=1)
        if self.t2 != math.inf:
            check_number("t2", self.t2)
        if not self.t2:
            raise ValueError("t2 must be above 0 seconds. Use math.inf for no dephasing.")


Noise = DepolarizingNoise | PhysicalNoise


def after_pulse(noise: Noise, interaction: Interaction, strength: float) -> list[Channels]:
    if isinstance(noise, DepolarizingNoise):
        return depolarizing(list(range(interaction.num_ions)), noise.major)
    pairs, couplings = interaction.pairs
    rates = 1 - _pair_survival(noise) ** (strength * np.abs(couplings))
    return [Channels(pairs, rates)] if rates.any() else []


def after_pair_gate(noise: Noise, ions: list[int], strength: float) -> list[Channels]:
    if isinstance(noise, DepolarizingNoise):
        return depolarizing(ions, noise.major)
    return depolarizing(ions, 1 - _pair_survival(noise) ** strength)


@lru_cache(maxsize=1024)
def after_single_qubit_gate(noise: Noise, ion: int) -> tuple[Channels, ...]:
    if isinstance(noise, PhysicalNoise):
        return (*depolarizing([ion], 4 / 3 * noise.single_qubit_error),)
    minor = readout_error(noise)
    return *depolarizing([ion], minor), *dephasing(ion, (1 - math.sqrt(1 - minor)) / 2)


def after_waiting(noise: Noise, ion: int, seconds: float) -> list[Channels]:
    return after_waits(noise, {ion: seconds})


def after_waits(noise: Noise, seconds: Mapping[int, float]) -> list[Channels]:
    """For the ``seconds`` of each of some ions."""
    if isinstance(noise, DepolarizingNoise) or noise.t2 == math.inf or not any(seconds.values()):
        return []
    rates = [-math.expm1(-each / noise.t2) / 2 for each in seconds.values()]
    return [Channels(_column(*seconds), np.array(rates), is_dephasing=True)]


def readout_error(noise: Noise) -> float:
    return noise.readout_error if isinstance(noise, PhysicalNoise) else noise.minor or 0.0


def drifts(noise: Noise) -> tuple[float, float]:
    """``detuning`` and ``pulse_drift``."""
    return (noise.detuning, noise.pulse_drift) if isinstance(noise, PhysicalNoise) else (0.0, 0.0)


def depolarizing(ions: list[int], rate: float) -> list[Channels]:
    return [Channels(np.array([ions]), np.array([rate]))] if rate else []


def dephasing(ion: int, rate: float) -> list[Channels]:
    return [Channels(_column(ion), np.array([rate]), is_dephasing=True)] if rate else []


@lru_cache(maxsize=1024)
def _column(*ions: int) -> Indices:
    return np.array(ions)[:, None]


def _pair_survival(noise: PhysicalNoise) -> float:
    return max(1 - 16 / 15 * noise.pair_error, 0.0)
