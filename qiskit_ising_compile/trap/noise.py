"""The noise models: which channels follow each event."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from ..basics import Floats, Indices, as_numbers, check_number
from ..circuit.gate import FULL_ANGLE
from .events import Action, Channels, Entangling, Event, Waiting
from .modes import Modes

Cause = Entangling | Action | Waiting
"""What can err. An `Action` here is a single-ion gate that takes time."""


@dataclass(frozen=True)
class Noise:
    """No noise. Each model adds its own."""

    readout_error = detuning = pulse_drift = mode_drift = 0.0
    readout_source = "readout_error"

    def __bool__(self) -> bool:
        return type(self) is not Noise

    @property
    def drifts(self) -> bool:
        """Whether it has a drift that acts on any trap. For that of the modes, ask `mode_turn`."""
        return bool(self.detuning or self.pulse_drift)

    def mode_turn(self, events: Iterable[Event]) -> float:
        """Σ|change| over all angles of these events, if the modes shift by ``mode_drift``."""
        each = (event.per_hertz for event in events if isinstance(event, Entangling))
        return self.mode_drift * sum(np.abs(pairs).sum() / 2 for pairs in each if pairs is not None)

    def after(self, event: Cause) -> list[Channels]:
        return []

    def hazard(self, event: Cause) -> float:
        return sum(channels.hazard for channels in self.after(event))


@dataclass(frozen=True)
class DepolarizingNoise(Noise):
    """The model of Rajakumar et al. (arXiv:2011.08165): every entangling operation errs alike.

    Args:
        major: λ of the depolarizing channel on all ions after a pulse, and on two ions after a
            pairwise gate, as Aer's ``depolarizing_error`` defines it.
        minor: λ of the depolarizing and of the phase damping after a single-qubit gate other than
            RZ or Z, and the chance of misreading an ion. ``major / 10`` unless given.
    """

    major: float
    minor: float | None = None

    readout_source = "minor"

    def __post_init__(self) -> None:
        check_number("major", self.major, most=1)
        if self.minor is None:
            object.__setattr__(self, "minor", self.major / 10)
        check_number("minor", self.minor, most=1)
        object.__setattr__(self, "readout_error", self.minor)

    def after(self, event: Cause) -> list[Channels]:
        if isinstance(event, Entangling):
            return _depolarizing(event.ions, self.major, "major")
        if isinstance(event, Waiting) or not (minor := self.minor):
            return []
        damping = _dephasing(event.ions, [(1 - math.sqrt(1 - minor)) / 2], "minor")
        return _depolarizing(event.ions, minor, "minor") + damping


@dataclass(frozen=True, kw_only=True)
class PhysicalNoise(Noise):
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
        heating: In quanta a second. A number is the rate of one ion alone, and mode m then heats
            at that times the larger of (Σ_i b_im)² and 0.1. A list gives each mode's own rate.
        mode_drift: The root mean square, in Hz, of one shift of all modes.
        scattering: λ of a depolarizing channel on a lit ion, for each π of its pulse area.

    The last three act only on a trap with modes. ``detuning``, ``pulse_drift`` and ``mode_drift``
    are *drifts*: Gaussian, fixed within a shot, and drawn anew for the next.
    """

    pair_error: float = 0.0033
    t2: float = 1.0
    single_qubit_error: float = 1e-4
    readout_error: float = 1e-3
    detuning: float = 0.0
    pulse_drift: float = 0.0
    heating: float | Sequence[float] = 10.0
    mode_drift: float = 100.0
    scattering: float = 1e-5

    def __post_init__(self) -> None:
        # The fully mixed state is as wrong as a depolarizing channel can get.
        check_number("pair_error", self.pair_error, most=15 / 16)
        check_number("single_qubit_error", self.single_qubit_error, most=3 / 4)
        check_number("readout_error", self.readout_error, most=1)
        check_number("detuning", self.detuning, most=1e9)
        check_number("pulse_drift", self.pulse_drift, most=1)
        check_number("mode_drift", self.mode_drift, most=1e9)
        check_number("scattering", self.scattering, most=1)
        rates = as_numbers("heating", self.heating, float | list[float])
        check_number("heating", float(rates.min()))
        object.__setattr__(self, "heating", tuple(rates.tolist()) if rates.ndim else float(rates))
        if self.t2 != math.inf:
            check_number("t2", self.t2)
        if not self.t2:
            raise ValueError("t2 must be above 0 seconds. Use math.inf for no dephasing.")

    def after(self, event: Cause) -> list[Channels]:
        sources = _SOURCES[type(event)]
        return [each for name in sources for each in sources[name](getattr(self, name), event)]


def _pair_error(error: float, event: Entangling) -> list[Channels]:
    kept = max(1 - 16 / 15 * error, 0.0) ** (abs(event.theta) / FULL_ANGLE)
    if not event.is_pulse:
        return _depolarizing(event.ions, 1 - kept, "pair_error")
    pairs, places = _pairs(len(event.ions))
    rates = 1 - kept ** np.abs(event.couplings.take(places))
    if not (acts := rates > 0).all():
        pairs, rates = pairs[acts], rates[acts]
    return [Channels(pairs, rates, "pair_error")] if len(pairs) else []


def _heating(heating: float | Sequence[float], event: Entangling) -> list[Channels]:
    """It turns each ion about its axis by a Gaussian angle. The ions' correlations are dropped."""
    if not (force := event.force):
        return []
    variances = 8 * force.excursions @ heating_rates(heating, force.modes)
    rates = -np.expm1(-variances / 2) / 2
    if event.name == "cx":
        each = zip(event.ions, rates, "ZX", strict=True)
        return [c for ion, rate, pauli in each for c in _dephasing([ion], [rate], "heating", pauli)]
    return _dephasing(event.ions, rates.tolist(), "heating", "X" if event.name == "ms" else "Z")


def heating_rates(heating: float | Sequence[float], modes: Modes) -> Floats:
    if not isinstance(heating, Sequence):
        return heating * np.maximum(modes.vectors.sum(axis=0) ** 2, 0.1)
    if len(heating) != (count := len(modes.frequencies)):
        raise ValueError(f"heating lists {len(heating)} rates, but there are {count} modes.")
    return np.array(heating)


def _scattering(rate: float, event: Entangling) -> list[Channels]:
    if not (rate and event.force and event.force.areas.any()):
        return []
    return [Channels(_column(*event.ions), -np.expm1(-rate * event.force.areas), "scattering")]


def _single_qubit_error(error: float, gate: Action) -> list[Channels]:
    return _depolarizing(gate.ions, 4 / 3 * error, "single_qubit_error")


def _t2(t2: float, waiting: Waiting) -> list[Channels]:
    return _dephasing(waiting.ions, [-math.expm1(-t / t2) / 2 for t in waiting.seconds], "t2")


_SOURCES: dict[type, dict[str, Callable[[Any, Any], list[Channels]]]] = {
    Entangling: {"pair_error": _pair_error, "heating": _heating, "scattering": _scattering},
    Action: {"single_qubit_error": _single_qubit_error},
    Waiting: {"t2": _t2},
}
"""For each kind of event, the fields of `PhysicalNoise` that act on it."""
NOISE_MODELS = {"physical": PhysicalNoise, "depolarizing": DepolarizingNoise}


def _depolarizing(ions: Sequence[int], rate: float, source: str) -> list[Channels]:
    """One channel on all these ions."""
    return [Channels(np.array([ions]), np.array([rate]), source)] if rate else []


def _dephasing(
    ions: Sequence[int], rates: Sequence[float], source: str, pauli: str = "Z"
) -> list[Channels]:
    return [Channels(_column(*ions), np.array(rates), source, pauli)] if any(rates) else []


@lru_cache(maxsize=4)
def _pairs(count: int) -> tuple[Indices, Indices]:
    """Of a pulse's ions, and the place of each in the flattened J."""
    first, second = np.triu_indices(count, 1)
    return np.column_stack([first, second]), first * count + second


@lru_cache(maxsize=1024)
def _column(*ions: int) -> Indices:
    return np.array(ions)[:, None]
