"""How much entangling angle a relative drift acts on, after opposite angles cancel."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ...synthesis import Floats
from ..trap import Trap
from .runs import End, PairRun, PulseRun, Run, Z

_ON_ONE_ION = [4, 8, 12, 1, 2, 3]  # XI, YI, ZI, IX, IY, IZ


def squared_angles(runs: Iterable[Run], trap: Trap) -> float:
    """The squared norm of the sum of all entangling terms. For one block it is Σ_{i<j} A_ij²."""
    # Entry [i, j, a, b] belongs to Pauli a on ion i times Pauli b on ion j.
    total, kept = 0.0, np.zeros((trap.num_ions, trap.num_ions, 3, 3))
    alone = np.zeros((trap.num_ions, 3))  # Terms that pairwise gates have moved onto one ion.
    for run in runs:
        if isinstance(run, End):
            kept[run.ion] = kept[:, run.ion] = alone[run.ion] = 0
        elif isinstance(run, PairRun):
            total += _through_pair(kept, alone, run)
        else:
            total += _through_pulses(kept, run, trap)
            alone[:] = 0
    return max(total, 0.0)


def _through_pair(kept: Floats, alone: Floats, run: PairRun) -> float:
    """Update the terms, and return what the run adds to the squared norm."""
    ions, (first, second) = run.ions, run.ions
    before = np.zeros((4, 4))
    before[1:, 1:] = kept[first, second]
    before[1:, 0], before[0, 1:] = alone[ions]
    after = (run.transfer @ before.ravel() + run.angles).reshape(4, 4)
    # A term with a third ion stays on two if it ends on just one ion of the pair.
    within = run.transfer[np.ix_(_ON_ONE_ION, _ON_ONE_ION)].reshape(2, 3, 2, 3)
    kept[ions] = np.einsum("iajb,jkbc->ikac", within, kept[ions])
    kept[:, ions] = kept[ions].transpose(1, 0, 3, 2)
    kept[first, second], kept[second, first] = after[1:, 1:], after[1:, 1:].T
    kept[ions, ions], alone[ions] = 0, (after[1:, 0], after[0, 1:])
    return float(np.sum(after**2) - np.sum(before**2))


def _through_pulses(kept: Floats, run: PulseRun, trap: Trap) -> float:
    """Likewise. The pulses add up to one angle for each pair, and all later gaps follow those."""
    _turn(kept, run.steps[0][0].turn)
    later, signs = np.tile(np.eye(3), (trap.num_ions, 1, 1)), []
    for position, (gap, _) in enumerate(run.steps):
        later = gap.turn @ later if position else later
        signs.append(np.sign(later[:, Z, Z]))
    angles = sum(
        pulse.couplings * np.outer(pulse.theta * row, row)
        for (_, pulse), row in zip(run.steps, signs, strict=True)
    )
    added = np.sum(angles * (angles + 2 * kept[:, :, Z, Z])) / 2
    kept[:, :, Z, Z] += angles
    # A coupling spreads all but a cosine of an ion's X and Y to the other ion.
    later[:, :, :Z] *= np.cos(angles).prod(axis=1)[:, None, None]
    _turn(kept, later)
    return float(added)


def _turn(kept: Floats, turns: Floats) -> None:
    kept[:] = turns[:, None] @ kept @ turns.transpose(0, 2, 1)
