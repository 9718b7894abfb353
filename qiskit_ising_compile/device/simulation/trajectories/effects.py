"""Gates and noise as a few kinds of effect, sorted into layers.

Flips, Z rotations, ZZ couplings and Pauli errors take basis states to basis states, so any number
of them is one diagonal gate and some flips. Only a *mixer*, any other single-qubit gate, ends
that. A *layer* is such a diagonal gate and then mixers, and costs a few passes over a state vector.

An ``ms`` trap is simulated in the X basis, where its pulses are diagonal too.
"""

import cmath
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....circuit.gate import FULL_ANGLE
from ....trap.events import Action, Channels, Entangling, Event, Precession
from ....trap.trap import Trap
from ..precession import with_precession
from .errors import DEPOLARIZING, Channel, Errors, X, Z

_HADAMARD = np.array([[1, 1], [1, -1]]) / math.sqrt(2)


class Mixer(NamedTuple):
    ions: Sequence[int]
    matrix: NDArray[np.inexact]


class Tilt(NamedTuple):
    """The mixer that ``seconds`` of precession are in the X basis."""

    ions: Sequence[int]
    seconds: float


class Shift(NamedTuple):
    """RZ by ``angle`` and by ``seconds`` of precession, and then perhaps a flip."""

    ions: Sequence[int]
    angle: float = 0.0
    seconds: float = 0.0
    flips: bool = False


class Site(NamedTuple):
    """A place where errors can strike."""

    ions: Sequence[int]
    number: int


class Pair(NamedTuple):
    """RZZ(angle·(1 + ε) + δ·per_hertz), with the shot's pulse drift ε and mode drift δ."""

    ions: Sequence[int]
    angle: float
    per_hertz: float


class Ising(NamedTuple):
    """A ZZ pulse."""

    ions: Sequence[int]
    pulse: Entangling


class Parity(NamedTuple):
    """One of two equal CX with only shifts and errors between them, which keep a layer going."""

    ions: Sequence[int]
    per_hertz: float


Effect = Mixer | Tilt | Shift | Site | Pair | Ising | Parity
_MIXERS = (Mixer, Tilt)
_COUPLINGS = (Pair, Ising, Parity)


def to_effects(events: Iterable[Event], trap: Trap, num_ions: int) -> tuple[list[Effect], Errors]:
    """The events hold no measurement, reset or control flow."""
    is_ms = trap.entangler == "ms"
    found = _Effects(is_ms)
    for event in with_precession(events, trap):
        if isinstance(event, Channels):
            found.channels(event)
        elif isinstance(event, Precession):
            kind = Tilt if is_ms else Shift
            found.add(kind([event.ion], seconds=event.seconds))
        elif isinstance(event, Action):
            gate = event.operation.to_matrix()
            found.add(_one_ion_effect(event.ions, _HADAMARD @ gate @ _HADAMARD if is_ms else gate))
        elif event.is_pulse:
            found.add(Ising(event.ions, event))
        elif event.name == "cx":
            found.add(Parity(event.ions, event.pair_per_hertz))
        else:
            found.add(Pair(event.ions, event.theta, event.pair_per_hertz))
    effects = _with_cx_settled(found, trap) if trap.pair_gate == "cx" else found.effects
    basis = [Mixer([ion], _HADAMARD) for ion in range(num_ions) if is_ms]
    return [*basis, *effects, *basis], Errors(found.noise)


def into_layers(effects: Iterable[Effect]) -> list[list[Effect]]:
    """Each effect in the first layer that can take it."""
    layers: dict[int, list[Effect]] = defaultdict(list)
    latest: dict[int, int] = defaultdict(int)
    mixed: set[int] = set()
    for effect in effects:
        if isinstance(effect, _COUPLINGS):
            layer = max(latest[ion] + (ion in mixed) for ion in effect.ions)
            latest.update(dict.fromkeys(effect.ions, layer))
            mixed.difference_update(effect.ions)
        elif isinstance(effect, _MIXERS):
            mixed.update(effect.ions)
        layers[latest[effect.ions[0]]].append(effect)
    return [layers[layer] for layer in range(len(layers))]


class _Effects:
    def __init__(self, is_ms: bool) -> None:
        self.effects: list[Effect] = []
        self.noise: list[Channel] = []
        self._paulis = {"": DEPOLARIZING, "Z": X if is_ms else Z, "X": Z if is_ms else X}
        self._open_sites: dict[int, int] = {}

    def add(self, effect: Effect) -> None:
        self.effects.append(effect)
        for ion in effect.ions:
            self._open_sites.pop(ion, None)

    def channels(self, channels: Channels) -> None:
        paulis = [self._paulis[channels.pauli]] * channels.width
        for ions, rate in zip(channels.ions.tolist(), channels.rates.tolist(), strict=True):
            for ion in ions:
                if ion not in self._open_sites:
                    self._open_sites[ion] = len(self.effects)
                    self.effects.append(Site([ion], len(self.effects)))
            self.noise.append(([self._open_sites[ion] for ion in ions], rate, paulis))


def _one_ion_effect(ions: Sequence[int], matrix: NDArray[np.inexact]) -> Effect:
    (upper_left, upper_right), (lower_left, lower_right) = matrix.tolist()
    if abs(upper_right) < 1e-12:
        return Shift(ions, cmath.phase(lower_right / upper_left))
    if abs(upper_left) < 1e-12:
        return Shift(ions, cmath.phase(upper_right / lower_left), flips=True)
    return Mixer(ions, matrix)


def _with_cx_settled(found: _Effects, trap: Trap) -> list[Effect]:
    """A CX with no partner is a coupling between two mixers. Under a pulse drift, none has one.

    The mode drift of partners would cost a layer for each CX. It is small, so ``found`` gains a
    random Z⊗X of the same infidelity in its place.
    """
    paired = {} if trap.noise.pulse_drift else _paired_cx(found.effects)
    written: list[Effect] = []
    for position, effect in enumerate(found.effects):
        if isinstance(effect, Parity) and position not in paired:
            mixer, pair = Mixer(effect.ions[1:], _HADAMARD), effect.ions
            shifts = [Shift([ion], FULL_ANGLE) for ion in pair]
            written += [mixer, Pair(pair, -FULL_ANGLE, effect.per_hertz), *shifts, mixer]
            continue
        written.append(effect)
        if spread := paired.get(position, 0) * trap.noise.mode_drift:
            sites = [-2 * position, 1 - 2 * position]  # Other sites have no negative number.
            written += [Site([ion], site) for ion, site in zip(effect.ions, sites, strict=True)]
            found.noise.append((sites, -math.expm1(-(spread**2) / 2) / 2, [Z, X]))
    return written


def _paired_cx(effects: list[Effect]) -> dict[int, float]:
    """By position: 0 for the first of two partners, and for the second their summed per_hertz."""
    paired: dict[int, float] = {}
    last: dict[int, int] = {}
    # What the shifts since then have made of the control's Z, and of the target's X as X + iY.
    signs: dict[int, int] = defaultdict(int)
    turns: dict[int, complex] = defaultdict(complex)
    for position, effect in enumerate(effects):
        if isinstance(effect, Shift):
            (ion,) = effect.ions
            turns[ion] *= cmath.exp(1j * effect.angle)
            if effect.flips:
                signs[ion], turns[ion] = -signs[ion], turns[ion].conjugate()
        elif isinstance(effect, Parity):
            control, target = effect.ions
            first, second = last.get(control), last.get(target)
            if first is not None and first == second not in paired and effects[first] == effect:
                summed = effect.per_hertz * (1 + signs[control] * turns[target])
                paired |= {first: 0.0, position: abs(summed)}
            signs[control], turns[target] = 1, 1
        if not isinstance(effect, Shift | Site):
            last.update(dict.fromkeys(effect.ions, position))
    return paired
