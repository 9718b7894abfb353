"""A sequence of shaped pulses, and the check that each passes before it leaves synthesis."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...basics import Floats
from ..model.cost import Cost, price
from ..model.miss import miss_of
from ..model.ordering import count_flips, shared_rows
from ..model.problem import ROUNDING
from ..model.pulses import Signs


@dataclass(frozen=True, eq=False)
class ShapedSequence:
    """Pulses that build ``A_ij = Σ_p P_pi P_pj Σ_m c_pm b_im b_jm``, in the order of playing."""

    signs: Signs
    """P: a row for each pulse and a column for each ion. −1 means flipped."""
    weights: Floats
    """c, in radians: a row for each pulse and a column for each mode."""
    couplings: Floats
    """The angles that it builds, with a zero diagonal."""
    miss: float
    """Σ_{i<j} (built − wanted)². 0 when exact."""
    total_strength: float
    """Σ|c| / (ions in the trap) / (π/2). Where a constant is free, each pulse has the median 0."""

    def __len__(self) -> int:
        return len(self.signs)

    def price(self, cost: Cost) -> float:
        return price(cost, len(self), self.total_strength, count_flips(self.signs), self.miss)


def rebuilt(
    angles: Floats, vectors: Floats, signs: Signs, weights: Floats, num_ions: int
) -> ShapedSequence:
    """Merge equal rows, drop idle ones, order the rest, and work out afresh what they build."""
    is_played = np.abs(weights).max(axis=1, initial=0) > 1e-14 * np.abs(weights).max(initial=0)
    rows, which = shared_rows(signs[is_played])
    if len(rows) == len(signs) and count_flips(signs) < count_flips(rows):
        rows, which = signs, np.arange(len(signs))
    summed = np.zeros((len(rows), weights.shape[1]))
    np.add.at(summed, which, weights[is_played])
    built = np.zeros_like(angles)
    for row, weight in zip(rows, summed, strict=True):
        flipped = row[:, None] * vectors
        built += np.triu((flipped * weight) @ flipped.T, 1)
    built = built + built.T
    is_exact = np.abs(built - angles).max(initial=0) <= ROUNDING * np.abs(angles).max(initial=0)
    # A miss too small for a float must not pass for none.
    miss = 0.0 if is_exact else max(miss_of(built - angles), math.ulp(0))
    strength = float(np.abs(summed).sum()) / num_ions / (math.pi / 2)
    return ShapedSequence(rows, summed, built, miss, strength)
