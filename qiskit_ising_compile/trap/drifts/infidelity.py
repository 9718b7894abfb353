"""The infidelity that a trap's drifts give some events, after every echo."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

import numpy as np
from qiskit.circuit import ForLoopOp, QuantumCircuit

from ...basics import Floats, Mask
from ..commands import each_round, num_rounds, unrolled_sizes
from ..events import Action, Event
from ..trap import Trap
from .groups import SECONDS, End, Group, PairGroup, PulseGroup, X, Y, Z, into_groups

_DRIFTS = ("detuning", "pulse_drift", "mode_drift")
_MOST_OPERATIONS_TO_FOLLOW_IN_LOOPS = 20_000
_MOST_IONS_TO_ENUMERATE = 8
_NO_TIME = 1e-15  # Seconds that only rounding leaves.
_ON_ONE_ION = np.array([4, 8, 12, 1, 2, 3])  # XI, YI, ZI, IX, IY, IZ


def drift_infidelities(
    events: Sequence[Event], circuit: QuantumCircuit, trap: Trap, shows: Mask
) -> dict[str, float]:
    if unrolled_sizes(circuit)[1] <= _MOST_OPERATIONS_TO_FOLLOW_IN_LOOPS:
        events = list(_written_out(events))
    return dict(zip(_DRIFTS, np.square(_amplitudes(events, trap, shows)).tolist(), strict=True))


def _written_out(events: Sequence[Event]) -> Iterator[Event]:
    for event in events:
        if isinstance(event, Action) and event.bodies and isinstance(event.operation, ForLoopOp):
            for body in each_round(event.operation, event.bodies):
                yield from _written_out(body.events)
        else:
            yield event


def _amplitudes(events: Sequence[Event], trap: Trap, shows: Mask) -> Floats:
    """The root of each drift's infidelity. Across control flow they add, as if nothing echoed."""
    total, start = np.zeros(len(_DRIFTS)), 0
    for position, event in enumerate(events):
        if isinstance(event, Action) and event.bodies:
            each = [_amplitudes(body.events, trap, shows) for body in event.bodies]
            if isinstance(event.operation, ForLoopOp):
                total += num_rounds(event.operation) * np.mean(each, axis=0)
            else:
                total += np.max(each, axis=0)
            total += _straight_amplitudes(events[start:position], trap, shows)
            start = position + 1
    return total + _straight_amplitudes(events[start:], trap, shows)


def _straight_amplitudes(events: Sequence[Event], trap: Trap, shows: Mask) -> Floats:
    """A turn by φ has the infidelity (φ/2)², and Δ Hz turn an ion by 2π·Δ·t."""
    detuning, pulse_drift = trap.noise.detuning, trap.noise.pulse_drift
    mode_drift = trap.noise.mode_drift if trap.noise.mode_turn(events) else 0.0
    groups = list(into_groups(events, trap))
    seconds = _squared_seconds(groups, shows) if detuning else 0.0
    angles = _squared_angles(groups, trap.num_ions) if pulse_drift else 0.0
    gains = _squared_angles(groups, trap.num_ions, per_hertz=True) if mode_drift else 0.0
    spreads = [math.pi * detuning, pulse_drift / 2, mode_drift / 2]
    return np.sqrt(np.maximum([seconds, angles, gains], 0)) * spreads


def _squared_seconds(groups: Iterable[Group], shows: Mask) -> float:
    """Σ over ions of the squared norm of ∫ Z(t) dt: t² for a wait, and 0 for a perfect echo."""
    total, kept, spins = 0.0, np.zeros((len(shows), 3)), _basis_states(len(shows))
    for group in groups:
        if isinstance(group, End):
            after = group.gap[:, :SECONDS] @ kept[group.ion] + group.gap[:, SECONDS]
            total += shows[group.ion] * _squared(after) - _squared(kept[group.ion])
            kept[group.ion] = 0
        elif isinstance(group, PairGroup):
            (first, second), before = group.ions, np.zeros((16, 2))
            before[4::4, 0], before[1:4, 1] = kept[first], kept[second]
            after = group.transfer.dot(before) + group.added[:, :2]
            total += _squared(after) - _squared(before)
            kept[first], kept[second] = after[4::4, 0], after[1:4, 1]
        else:
            along, across = _precessed(kept, group, spins)
            along *= shows
            total += _squared(along) + _squared(across) / across.shape[1] - _squared(kept)
            mean = across.mean(axis=1)
            kept = np.einsum("iab,bi->ia", group.after, [mean.real, mean.imag, along])
    return total


def _precessed(kept: Floats, group: PulseGroup, spins: Floats) -> tuple[Floats, np.ndarray]:
    """Each ion's Z, and its X + iY for each of the basis states ``spins`` and their negations.

    With the other ions in a basis state, a pulse only turns an ion about Z. So pulses add up for as
    long as there is no precession about X or Y.
    """
    start = np.einsum("iab,ib->ia", group.before, kept)
    along = start[:, Z] + (group.waited + group.during)[..., Z].sum(axis=0)
    across, waited, during = (
        (v[..., X] + 1j * v[..., Y])[..., None] for v in (start, group.waited, group.during)
    )
    cuts = np.flatnonzero((np.abs(waited) + np.abs(during)).max(axis=1) > _NO_TIME)
    for first, end in pairwise(sorted({0, *cuts.tolist(), len(group.pulses)})):
        half = group.angles(first, end) @ spins.T / 2
        turn = np.exp(1j * half)
        # The pulse turns the precession as it builds up, and so averages part of it away.
        left = np.divide(turn.imag, half, out=np.ones_like(half), where=half != 0)
        turns = np.stack([turn, turn.conj()])
        across = ((across + waited[first]) * turns + during[first] * left) * turns
    return along, np.hstack(list(across))


def _basis_states(num_ions: int) -> Floats:
    """A row of ±1 for each state of a small trap, up to its negation, or as large a sample."""
    count = 2 ** (min(num_ions, _MOST_IONS_TO_ENUMERATE) - 1)
    if num_ions <= _MOST_IONS_TO_ENUMERATE:
        return 1.0 - 2 * (np.arange(count)[:, None] >> np.arange(num_ions) & 1)
    return np.random.default_rng(0).choice([-1.0, 1.0], (count, num_ions))


def _squared_angles(groups: Iterable[Group], num_ions: int, per_hertz: bool = False) -> float:
    """The squared norm of the sum of all entangling terms. For one block it is Σ_{i<j} A_ij².

    With ``per_hertz``, it is of what they gain for each Hz that the modes drift.
    """
    # Entry [i, a, j, b] belongs to Pauli a on ion i times Pauli b on ion j.
    total, kept = 0.0, np.zeros((num_ions, 3, num_ions, 3))
    alone = np.zeros((num_ions, 3))  # Terms that pairwise gates have moved onto one ion.
    for group in groups:
        if isinstance(group, End):
            kept[group.ion] = kept[:, :, group.ion] = alone[group.ion] = 0
        elif isinstance(group, PairGroup):
            total += _through_pair(kept, alone, group, group.added[:, 2 + per_hertz])
        else:
            kept, angles = _turned(kept, group.before), group.angles(0, len(group.pulses))
            added = group.per_hertz() if per_hertz else angles
            total += np.vdot(added, added + 2 * kept[:, Z, :, Z]) / 2
            kept[:, Z, :, Z] += added
            # A coupling spreads all but a cosine of an ion's X and Y to the other ion.
            left = np.where(np.arange(3) == Z, 1, np.cos(angles).prod(axis=1)[:, None, None])
            kept, alone[:] = _turned(kept, group.after * left), 0
    return total


def _through_pair(kept: Floats, alone: Floats, group: PairGroup, added: Floats) -> float:
    """Update the terms, and return what the group adds to the squared norm."""
    first, second = group.ions
    before = np.zeros((4, 4))
    before[1:, 1:] = kept[first, :, second]
    before[1:, 0], before[0, 1:] = alone[first], alone[second]
    after = (group.transfer.dot(before.ravel()) + added).reshape(4, 4)
    # A term with a third ion stays on two if it ends on just one ion of the pair.
    within = group.transfer[_ON_ONE_ION[:, None], _ON_ONE_ION]
    rows = within.dot(kept[group.ions].reshape(6, -1)).reshape(2, 3, -1, 3)
    rows[0, :, second], rows[1, :, first] = after[1:, 1:], after[1:, 1:].T
    for ion, row in zip(group.ions, rows, strict=True):
        row[:, ion] = 0
        kept[ion], kept[:, :, ion] = row, row.transpose(1, 2, 0)
    alone[first], alone[second] = after[1:, 0], after[0, 1:]
    return _squared(after) - _squared(before)


def _turned(kept: Floats, turns: Floats) -> Floats:
    """The terms are symmetric in their two ions, so each side takes the same product."""
    half = (turns @ kept.reshape(len(kept), 3, -1)).reshape(3 * len(kept), -1)
    return (turns @ half.T.reshape(len(kept), 3, -1)).reshape(kept.shape)


def _squared(terms: np.ndarray) -> float:
    return np.vdot(terms, terms).real
