"""Gates and noise as a few kinds of step, sorted into layers.

Flips, Z rotations, ZZ couplings and Pauli errors take basis states to basis states, so any number
of them is one diagonal gate and some flips. Only a *turn*, any other single-qubit gate, ends that.
A *layer* is such a diagonal gate and then turns, and costs a few passes over a state vector.

An ``ms`` trap is simulated in the X basis, where its pulses are diagonal too.
"""

from __future__ import annotations

import cmath
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....circuit.gate import FULL_ANGLE
from ....synthesis import Floats
from ....trap.events import Action, Channels, Event, Precession, Pulse
from ....trap.noise import drifts
from ....trap.timing import pair_angle
from ....trap.trap import Trap
from ..precession import with_precession
from .errors import DEPOLARIZING, Channel, Errors, X, Z

_HADAMARD = np.array([[1, 1], [1, -1]]) / math.sqrt(2)


class Turn(NamedTuple):
    ions: Sequence[int]
    matrix: NDArray[np.inexact]


class Tilt(NamedTuple):
    """The turn that ``seconds`` of precession are in the X basis."""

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
    """RZZ(angle + ε·drifting), where ε is the shot's pulse drift."""

    ions: Sequence[int]
    angle: float
    drifting: float


class Ising(NamedTuple):
    """A ZZ pulse."""

    ions: Sequence[int]
    theta: float
    couplings: Floats


class Parity(NamedTuple):
    """One of two equal CX with only shifts and errors between them, which keep a layer going."""

    ions: Sequence[int]


Step = Turn | Tilt | Shift | Site | Pair | Ising | Parity
_TURNS = (Turn, Tilt)
_COUPLINGS = (Pair, Ising, Parity)


def to_steps(events: Iterable[Event], trap: Trap, num_ions: int) -> tuple[list[Step], Errors]:
    """The events hold no measurement, reset or control flow."""
    is_ms = trap.entangler == "ms"
    writer = _Writer(is_ms)
    for event in with_precession(events, trap):
        if isinstance(event, Channels):
            writer.channels(event)
        elif isinstance(event, Precession):
            kind = Tilt if is_ms else Shift
            writer.add(kind([event.ion], seconds=event.seconds))
        elif isinstance(event, Pulse):
            writer.add(Ising(range(num_ions), event.theta, event.couplings))
        else:
            writer.gate(event)
    basis = [Turn([ion], _HADAMARD) for ion in range(num_ions) if is_ms]
    return [*basis, *_with_lone_cx_written_out(writer.steps, trap), *basis], Errors(writer.noise)


def into_layers(steps: Iterable[Step]) -> list[list[Step]]:
    """Each step in the first layer that can take it."""
    layers: dict[int, list[Step]] = defaultdict(list)
    latest: dict[int, int] = defaultdict(int)
    turned: set[int] = set()
    for step in steps:
        if isinstance(step, _COUPLINGS):
            layer = max(latest[ion] + (ion in turned) for ion in step.ions)
            latest.update(dict.fromkeys(step.ions, layer))
            turned.difference_update(step.ions)
        elif isinstance(step, _TURNS):
            turned.update(step.ions)
        layers[latest[step.ions[0]]].append(step)
    return [layers[layer] for layer in range(len(layers))]


class _Writer:
    def __init__(self, is_ms: bool) -> None:
        self.steps: list[Step] = []
        self.noise: list[Channel] = []
        self._is_ms = is_ms
        self._open_sites: dict[int, int] = {}

    def add(self, step: Step) -> None:
        self.steps.append(step)
        for ion in step.ions:
            self._open_sites.pop(ion, None)

    def channels(self, channels: Channels) -> None:
        pauli = (X if self._is_ms else Z) if channels.is_dephasing else DEPOLARIZING
        for ions, rate in zip(channels.ions.tolist(), channels.rates.tolist(), strict=True):
            for ion in ions:
                if ion not in self._open_sites:
                    self._open_sites[ion] = len(self.steps)
                    self.steps.append(Site([ion], len(self.steps)))
            self.noise.append(([self._open_sites[ion] for ion in ions], rate, pauli))

    def gate(self, action: Action) -> None:
        operation, ions = action.operation, list(action.ions)
        if operation.name == "cx":
            self.add(Parity(ions))
        elif operation.name == "rzz":
            theta = float(operation.params[0])
            self.add(Pair(ions, theta, pair_angle(theta)))
        else:
            matrix = operation.to_matrix()
            self.add(_one_ion_step(ions, _HADAMARD @ matrix @ _HADAMARD if self._is_ms else matrix))


def _one_ion_step(ions: list[int], matrix: NDArray[np.inexact]) -> Step:
    (upper_left, upper_right), (lower_left, lower_right) = matrix.tolist()
    if abs(upper_right) < 1e-12:
        return Shift(ions, cmath.phase(lower_right / upper_left))
    if abs(upper_left) < 1e-12:
        return Shift(ions, cmath.phase(upper_right / lower_left), flips=True)
    return Turn(ions, matrix)


def _with_lone_cx_written_out(steps: list[Step], trap: Trap) -> list[Step]:
    """A CX with no partner is a coupling between two turns. Under a pulse drift, none has one."""
    if trap.pair_gate != "cx":
        return steps
    paired = set() if drifts(trap.noise)[1] else _paired_cx(steps)
    written: list[Step] = []
    for position, step in enumerate(steps):
        if isinstance(step, Parity) and position not in paired:
            turn = Turn(step.ions[1:], _HADAMARD)
            shifts = [Shift([ion], FULL_ANGLE) for ion in step.ions]
            written += [turn, Pair(step.ions, -FULL_ANGLE, -FULL_ANGLE), *shifts, turn]
        else:
            written.append(step)
    return written


def _paired_cx(steps: list[Step]) -> set[int]:
    paired: set[int] = set()
    last: dict[int, int] = {}
    for position, step in enumerate(steps):
        if isinstance(step, Parity):
            first, second = (last.get(ion) for ion in step.ions)
            if first is not None and first == second not in paired and steps[first] == step:
                paired |= {first, position}
        if not isinstance(step, Shift | Site):
            last.update(dict.fromkeys(step.ions, position))
    return paired
