"""Echo: playing some pulses on their negated rows, so that a static field cancels.

A field on ion i turns it in proportion to its *exposure*, Σ_p t_p P_pi, where pulse p lasts t_p.
Negating a row changes no coupling. These functions take pulses in playing order, and keep to it:
first the rows that stay, then the negated ones backwards. That at most doubles the flips, and
adds two for each ion.
"""

import numpy as np

from ..basics import Floats
from .model.budget import Budget
from .model.pulses import Pulses

_ROWS_AT_ONCE = 256


def halved(pulses: Pulses) -> Pulses:
    """Each pulse in two halves, which cancel however long a pulse lasts."""
    return _out_and_back(pulses, np.zeros(len(pulses)))


def negated(pulses: Pulses, times: Floats) -> Pulses:
    """The same pulses, with the rows negated that lower the sum of squared exposures."""
    from .numerics.tabu import climb

    exposures = pulses.signs * (times / (times.max(initial=0) or 1))[:, None]
    leanings, budget = np.ones(len(pulses)), Budget(0, 0)
    for start in range(0, len(pulses), _ROWS_AT_ONCE):
        some = slice(start, start + _ROWS_AT_ONCE)
        rows = np.vstack([leanings[:start] @ exposures[:start], exposures[some]])
        starts = budget.random_rows(32, len(rows))
        starts[0] = 1
        found = climb(-rows @ rows.T, starts, 10 * len(rows), budget)
        best = found[np.square(found @ rows).sum(axis=1).argmin()]
        leanings[some] = best[1:] * best[0 if start else 1]
    return _out_and_back(pulses, leanings)


def echoed(pulses: Pulses) -> Pulses:
    """Σ_p |w_p| P_pi = 0 on every ion, with at most one pulse split in two for each ion.

    Start from halves. While the split rows are dependent, shift time between the two sides of each
    along that dependence, which keeps every exposure at zero, until one of them is whole.
    """
    times, size = np.abs(pulses.strengths), pulses.signs.shape[1]
    exposed, split = np.zeros(len(pulses)), np.zeros(0, np.intp)
    for start in range(0, len(pulses), 2 * size or 1):
        split = np.append(split, np.arange(len(pulses))[start : start + 2 * size])
        basis, values, _ = np.linalg.svd(pulses.signs[split].astype(float))
        shifts = basis[:, np.count_nonzero(values > 1e-9) :].T
        while len(shifts):
            shift = np.where(np.abs(shifts[0]) > 1e-13, shifts[0], 0)
            with np.errstate(divide="ignore", invalid="ignore"):
                room = (times[split] - np.sign(shift) * exposed[split]) / np.abs(shift)
            whole = np.nanargmin(np.where(shift, room, np.inf))
            exposed[split] += room[whole] * shift
            pivot = np.abs(shifts[:, whole]).argmax()
            shifts = shifts - np.outer(shifts[:, whole] / shifts[pivot, whole], shifts[pivot])
            shifts = np.delete(np.delete(shifts, pivot, 0), whole, 1)
            split = np.delete(split, whole)
    leanings = exposed / times
    is_whole = np.abs(leanings) > 1 - 1e-12
    return _out_and_back(pulses, np.where(is_whole, np.sign(leanings), leanings))


def _out_and_back(pulses: Pulses, leanings: Floats) -> Pulses:
    """A leaning of 1 plays a pulse on its own row, −1 on the negated row, and 0 half on each."""
    shares = np.append(1 + leanings, 1 - leanings[::-1]) / 2
    signs = np.vstack([pulses.signs, -pulses.signs[::-1]])
    strengths = shares * np.append(pulses.strengths, pulses.strengths[::-1])
    return Pulses(signs[shares > 0], strengths[shares > 0], pulses.method)
