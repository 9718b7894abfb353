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
    """RZZ(angle·(1 + ε)), where ε is the shot's pulse drift."""

    ions: Sequence[int]
    angle: float


class Ising(NamedTuple):
    """A ZZ pulse."""

    ions: Sequence[int]
    pulse: Entangling


class Parity(NamedTuple):
    """One of two equal CX with only shifts and errors between them, which keep a layer going."""

    ions: Sequence[int]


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
        else:
            found.add(Parity(event.ions) if event.name == "cx" else Pair(event.ions, event.theta))
    basis = [Mixer([ion], _HADAMARD) for ion in range(num_ions) if is_ms]
    return [*basis, *_with_lone_cx_written_out(found.effects, trap), *basis], Errors(found.noise)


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
        self._is_ms = is_ms
        self._open_sites: dict[int, int] = {}

    def add(self, effect: Effect) -> None:
        self.effects.append(effect)
        for ion in effect.ions:
            self._open_sites.pop(ion, None)

    def channels(self, channels: Channels) -> None:
        pauli = (X if self._is_ms else Z) if channels.pauli else DEPOLARIZING
        for ions, rate in zip(channels.ions.tolist(), channels.rates.tolist(), strict=True):
            for ion in ions:
                if ion not in self._open_sites:
                    self._open_sites[ion] = len(self.effects)
                    self.effects.append(Site([ion], len(self.effects)))
            self.noise.append(([self._open_sites[ion] for ion in ions], rate, pauli))


def _one_ion_effect(ions: Sequence[int], matrix: NDArray[np.inexact]) -> Effect:
    (upper_left, upper_right), (lower_left, lower_right) = matrix.tolist()
    if abs(upper_right) < 1e-12:
        return Shift(ions, cmath.phase(lower_right / upper_left))
    if abs(upper_left) < 1e-12:
        return Shift(ions, cmath.phase(upper_right / lower_left), flips=True)
    return Mixer(ions, matrix)


def _with_lone_cx_written_out(effects: list[Effect], trap: Trap) -> list[Effect]:
    """A CX with no partner is a coupling between two mixers. Under a pulse drift, none has one."""
    if trap.pair_gate != "cx":
        return effects
    paired = set() if trap.noise.pulse_drift else _paired_cx(effects)
    written: list[Effect] = []
    for position, effect in enumerate(effects):
        if isinstance(effect, Parity) and position not in paired:
            mixer = Mixer(effect.ions[1:], _HADAMARD)
            shifts = [Shift([ion], FULL_ANGLE) for ion in effect.ions]
            written += [mixer, Pair(effect.ions, -FULL_ANGLE), *shifts, mixer]
        else:
            written.append(effect)
    return written


def _paired_cx(effects: list[Effect]) -> set[int]:
    paired: set[int] = set()
    last: dict[int, int] = {}
    for position, effect in enumerate(effects):
        if isinstance(effect, Parity):
            first, second = (last.get(ion) for ion in effect.ions)
            if first is not None and first == second not in paired and effects[first] == effect:
                paired |= {first, position}
        if not isinstance(effect, Shift | Site):
            last.update(dict.fromkeys(effect.ions, position))
    return paired
