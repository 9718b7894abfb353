"""Events sorted into groups, whose effect on Pauli operators is known whole.

An operator on one ion is a vector over X, Y, Z, and one on two ions is a 4 × 4 array over I, X, Y,
Z. An ``ms`` trap is taken in the X basis, so that every pulse is about Z.

An ion's *gap* is what lies between its entangling operations, as a 3 × 4 array. The first three
columns are its gates as one rotation. The last is the time that it precessed about X, Y and Z, as
seen at the end.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, groupby
from typing import NamedTuple

import numpy as np
from qiskit.circuit import Gate

from ...basics import Floats
from ..events import Action, Entangling, Event, Precession
from ..trap import Trap

X, Y, Z, SECONDS = range(4)
_PAULIS = np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
_PAIR_PAULIS = np.array([np.kron(first, second) for first in _PAULIS for second in _PAULIS])
_XZ, _ZX, _ZZ = 7, 13, 15
_HADAMARD = np.array([[0.0, 0, 1], [0, -1, 0], [1, 0, 0]])
_NO_GAP = np.eye(3, 4)


class PulseGroup:
    """Pulses, each after its gap. Every gap but the first only flips ions or turns them about Z.

    That is the rotation ``before``, then the pulses with their flips as signs, and then ``after``.
    """

    def __init__(self, pulses: Sequence[Entangling], gaps: Floats, field_axis: int) -> None:
        self.pulses, self.before = pulses, gaps[0, ..., :SECONDS]
        still = np.broadcast_to(np.eye(3), self.before.shape)
        turns = np.array([*accumulate(gaps[1:, ..., :SECONDS], lambda a, b: b @ a, initial=still)])
        self.after, self._signs = turns[-1], np.sign(turns[..., Z, Z])
        seconds = np.array([pulse.seconds for pulse in pulses])
        self.waited = (gaps[..., None, :, SECONDS] @ turns)[..., 0, :]
        """For each pulse and ion, its precession in the gap, as seen at the first pulse."""
        self.during = seconds[:, None, None] * turns[..., field_axis, :]
        """Likewise in the pulse."""

    def angles(self, start: int, end: int) -> Floats:
        """The RZZ angle that these pulses give each pair."""
        total = np.zeros_like(self.pulses[0].couplings, float)
        for _, alike in groupby(range(start, end), lambda p: id(self.pulses[p].couplings)):
            rows = list(alike)
            signs, thetas = self._signs[rows], [self.pulses[row].theta for row in rows]
            total += self.pulses[rows[0]].couplings * (signs.T * thetas @ signs)
        return total

    def per_hertz(self) -> Floats:
        """What those angles gain for each Hz that the modes drift."""
        total = np.zeros_like(self.pulses[0].couplings, float)
        for pulse, signs in zip(self.pulses, self._signs, strict=True):
            if (pairs := pulse.per_hertz) is not None:
                total += signs[:, None] * pairs * signs
        return total


class PairGroup(NamedTuple):
    """Gates on one pair of ions, with the gaps before them."""

    ions: list[int]
    transfer: Floats
    """The 16 × 16 map that they make of operators on the pair."""
    added: Floats
    """Operators on the pair, as columns: each ion's precession, the angles, and their per_hertz."""


class End(NamedTuple):
    """An ion's last gap before a measurement, a reset or the end, past which nothing cancels."""

    ion: int
    gap: Floats


Group = PulseGroup | PairGroup | End


def into_groups(events: Iterable[Event], trap: Trap) -> Iterator[Group]:
    """The events hold no control flow. Groups that share an ion come in their order in time."""
    field_axis = X if trap.entangler == "ms" else Z
    gaps = np.tile(_NO_GAP, (trap.num_ions, 1, 1))
    pulses: list[tuple[Entangling, Floats]] = []
    pairs: dict[int, PairGroup] = {}

    def take(ions: int | list[int] | slice) -> Floats:
        taken, gaps[ions] = gaps[ions].copy(), _NO_GAP
        return taken

    def end_pulses() -> Iterator[Group]:
        if pulses:
            played, before = zip(*pulses, strict=True)
            yield PulseGroup(played, np.array(before), field_axis)
            pulses.clear()

    def end_pairs(ions: Iterable[int]) -> Iterator[Group]:
        for ion in ions:
            if group := pairs.get(ion):
                del pairs[group.ions[0]], pairs[group.ions[1]]
                yield group

    def end(ions: Iterable[int]) -> Iterator[Group]:
        yield from end_pulses()
        for ion in ions:
            yield from end_pairs([ion])
            yield End(ion, take(ion))

    for event in events:
        if isinstance(event, Precession):
            gaps[event.ion, field_axis, SECONDS] += event.seconds
        elif isinstance(event, Entangling) and event.is_pulse:
            yield from end_pairs(list(pairs))
            if np.abs(gaps[:, Z, Z]).min() < 1 - 1e-12:
                yield from end_pulses()
            pulses.append((event, take(slice(None))))
        elif isinstance(event, Action) and isinstance(gate := event.operation, Gate):
            (ion,) = event.ions
            gaps[ion] = bloch_rotation(field_axis, gate.name, *gate.params).dot(gaps[ion])
        elif isinstance(event, Action):
            yield from end(event.ions)
        elif isinstance(event, Entangling):
            ions = event.ions
            yield from end_pulses()
            group = pairs.get(ions[0])
            if group is None or ions[1] not in group.ions:
                yield from end_pairs(ions)
                group = PairGroup(list(ions), np.eye(16), np.zeros((16, 4)))
            pairs[ions[0]] = pairs[ions[1]] = _extended(group, take(group.ions), event)
    yield from end(range(trap.num_ions))


def _extended(group: PairGroup, gaps: Floats, event: Entangling) -> PairGroup:
    turns = np.zeros((2, 4, 4))
    turns[:, 0, 0], turns[:, 1:, 1:] = 1, gaps[..., :SECONDS]
    turn = (turns[0, :, None, :, None] * turns[1, :, None]).reshape(16, 16)
    added = turn.dot(group.added)
    added[4::4, 0] += gaps[0, :, SECONDS]
    added[1:4, 1] += gaps[1, :, SECONDS]
    theta, per_hertz = event.theta, event.pair_per_hertz
    if event.name == "rzz":
        gate = _COMMUTING + math.cos(theta) * _ANTICOMMUTING + math.sin(theta) * _QUARTER_TURNED
        added[_ZZ, 2:] += theta, per_hertz
    else:
        is_reversed = event.ions[0] != group.ions[0]
        gate = _CX[is_reversed]
        added[_XZ if is_reversed else _ZX, 2:] += theta, per_hertz
    return PairGroup(group.ions, gate.dot(turn).dot(group.transfer), gate.dot(added))


@lru_cache(maxsize=1024)
def bloch_rotation(
    field_axis: int, name: str, angle: float = math.pi, phase: float = 0.0
) -> Floats:
    """Of H, of R, or of a gate whose name ends in its axis."""
    turn = _HADAMARD
    if name == "r":
        azimuth = bloch_rotation(Z, "z", phase)
        turn = azimuth @ bloch_rotation(Z, "x", angle) @ azimuth.T
    elif name != "h":
        axis, turn = "xyz".index(name[-1]), np.eye(3)
        a, b = (axis + 1) % 3, (axis + 2) % 3
        turn[a, a] = turn[b, b] = math.cos(angle)
        turn[b, a], turn[a, b] = math.sin(angle), -math.sin(angle)
    return _HADAMARD.dot(turn).dot(_HADAMARD) if field_axis == X else turn


def _transfer(unitary: np.ndarray) -> Floats:
    """Column b holds the coefficients of U·P_b·U†."""
    images = unitary @ _PAIR_PAULIS @ unitary.conj().T
    return np.einsum("aij,bji->ab", _PAIR_PAULIS, images).real / 4


_CX = [_transfer(np.eye(4)[order]) for order in ([0, 1, 3, 2], [0, 3, 2, 1])]
# RZZ keeps the Paulis that commute with ZZ, and turns the others by its angle.
_COMMUTING = (np.eye(16) + _transfer(_PAIR_PAULIS[_ZZ])) / 2
_ANTICOMMUTING = np.eye(16) - _COMMUTING
_QUARTER_TURNED = _transfer(np.diag([1, 1j, 1j, 1])) - _COMMUTING
