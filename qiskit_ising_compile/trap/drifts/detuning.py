"""How far a detuning turns the ions, after every echo."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ...synthesis import Floats
from ..trap import Trap
from .runs import End, PairRun, PulseRun, Run, X, Y, Z, field_axis

_MOST_IONS_TO_ENUMERATE = 8


def squared_seconds(runs: Iterable[Run], trap: Trap) -> float:
    """Σ over ions of the squared norm of ∫ Z(t) dt: t² for a wait, and 0 for a perfect echo."""
    total, kept = 0.0, np.zeros((trap.num_ions, 3))
    spins = _basis_states(trap.num_ions)
    for run in runs:
        if isinstance(run, End):
            after = run.gap.turn @ kept[run.ion] + run.gap.seconds
            total += np.sum(after**2) - np.sum(kept[run.ion] ** 2)
            kept[run.ion] = 0
        elif isinstance(run, PairRun):
            before = np.zeros((2, 4, 4))
            before[0, 1:, 0], before[1, 0, 1:] = kept[run.ions]
            after = (before.reshape(2, 16) @ run.transfer.T + run.seconds).reshape(2, 4, 4)
            total += np.sum(after**2) - np.sum(before**2)
            kept[run.ions] = after[0, 1:, 0], after[1, 0, 1:]
        else:
            after = _through_pulses(kept, run, spins, trap)
            total += np.sum(after**2) / len(spins) - np.sum(kept**2)
            kept = after.mean(axis=2)
    return max(float(total), 0.0)


def _through_pulses(kept: Floats, run: PulseRun, spins: Floats, trap: Trap) -> Floats:
    """With the other ions in a basis state, a pulse only turns an ion about Z.

    The result has each ion's vector for each of the basis states ``spins``.
    """
    vectors = np.repeat(kept[:, :, None], len(spins), axis=2)
    signs = np.ones(trap.num_ions)
    for position, (gap, pulse) in enumerate(run.steps):
        vectors = gap.turn @ vectors + gap.seconds[:, :, None]
        signs = signs * np.sign(gap.turn[:, Z, Z]) if position else signs
        angles = pulse.theta * (pulse.couplings * signs) @ spins.T
        half_turns = np.exp(0.5j * angles)
        across = (vectors[:, X] + 1j * vectors[:, Y]) * half_turns
        if field_axis(trap) == Z:
            vectors[:, Z] += pulse.seconds
        else:  # The pulse turns the precession as it builds up, and so averages part of it away.
            across += pulse.seconds * np.sinc(angles / (2 * np.pi))
        across *= half_turns
        vectors[:, X], vectors[:, Y] = across.real, across.imag
    return vectors


def _basis_states(num_ions: int) -> Floats:
    """A row of ±1 for every state of a small trap, or a fixed sample that is as large."""
    count = 2 ** min(num_ions, _MOST_IONS_TO_ENUMERATE)
    if num_ions <= _MOST_IONS_TO_ENUMERATE:
        return 1.0 - 2 * (np.arange(count)[:, None] >> np.arange(num_ions) & 1)
    half = np.random.default_rng(0).choice([-1.0, 1.0], (count // 2, num_ions))
    return np.vstack([half, -half])
