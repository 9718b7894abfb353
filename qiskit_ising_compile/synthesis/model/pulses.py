"""Rows of signs with their strengths: what every method returns."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...basics import Floats, Indices, TooLargeError

Signs = NDArray[np.int8]
Integers = NDArray[np.int64]

_ROWS_AT_ONCE = 4096
_MOST_SIGNS = 2**28
"""Entries of the sign matrix P, at one byte each."""


@dataclass(frozen=True, eq=False)
class Pulses:
    """A sign matrix P and strengths w, in no particular order."""

    signs: Signs
    strengths: Floats
    """One for each pulse. A shaped pulse has a row of them instead, with one for each mode."""
    method: str

    def __len__(self) -> int:
        return len(self.strengths)

    @property
    def total_strength(self) -> float:
        return float(np.abs(self.strengths).sum())

    def scaled(self, factor: float) -> "Pulses":
        return replace(self, strengths=self.strengths * factor)

    def couplings(self) -> Floats:
        return build_couplings(self.signs, self.strengths)


def check_num_signs(num_pulses: int, num_ions: int) -> None:
    if num_pulses * num_ions > _MOST_SIGNS:
        raise TooLargeError(
            f"{num_pulses} pulses on {num_ions} ions are past the limit of {_MOST_SIGNS} signs. "
            "Use fewer distinct weights, or allow an approximation with `tolerance`."
        )


def build_couplings(signs: Signs, strengths: Floats) -> Floats:
    """PᵀWP with a zero diagonal."""
    built = np.zeros((signs.shape[1],) * 2)
    for start in range(0, len(signs), _ROWS_AT_ONCE):
        rows = signs[start : start + _ROWS_AT_ONCE].astype(float)
        built += (rows.T * strengths[start : start + _ROWS_AT_ONCE]) @ rows
    np.fill_diagonal(built, 0)
    return built


def rows_from_bits(codes: NDArray[np.integer], num_ions: int) -> Signs:
    """Bit i of a code says whether ion i is flipped."""
    return (1 - 2 * (codes[:, None] >> np.arange(num_ions) & 1)).astype(np.int8)


def all_rows(num_ions: int) -> Signs:
    """Every row up to sign: the last ion is never flipped."""
    return rows_from_bits(np.arange(2 ** (num_ions - 1)), num_ions)


def distinct_rows(signs: Signs) -> tuple[Indices, Indices]:
    """Where each row, up to sign, first stands, and which of those each row is."""
    packed = np.packbits(signs != signs[:, :1], axis=1)
    data, width, seen = packed.tobytes(), packed.shape[1] or 1, dict[bytes, int]()
    firsts = [seen.setdefault(data[k * width : (k + 1) * width], k) for k in range(len(signs))]
    first = np.array([*seen.values()], np.intp)
    return first, first.searchsorted(firsts)


def merged(signs: ArrayLike, strengths: ArrayLike, method: str) -> Pulses:
    """Add up rows that are equal up to sign, and drop those that cancel."""
    rows, weights = np.asarray(signs, np.int8), np.asarray(strengths, float)
    first, which = distinct_rows(rows)
    sums = np.bincount(which, weights, len(first)).astype(float)
    kept = np.abs(sums) > 1e-14 * np.bincount(which, np.abs(weights), len(first))
    return Pulses(rows[first[kept]], sums[kept], method)


def combined(parts: Iterable[Pulses], method: str) -> Pulses:
    """The pulses for the sum of the parts' couplings."""
    signs, strengths = zip(*((part.signs, part.strengths) for part in parts), strict=True)
    return merged(np.concatenate(signs), np.concatenate(strengths), method)


def constant(num_ions: int, coupling: float) -> Pulses:
    """The same coupling on every pair: one unflipped pulse, or none for zero."""
    return merged(np.ones((1, num_ions)), [coupling], "constant")


def shortest(candidates: Iterable[Pulses]) -> Pulses:
    return min(candidates, key=lambda pulses: (len(pulses), pulses.total_strength))


def weakest(candidates: Iterable[Pulses]) -> Pulses:
    return min(candidates, key=lambda pulses: (pulses.total_strength, len(pulses)))


def best_rows(form: Floats, count: int) -> tuple[Signs, float]:
    """About ``count`` rows p with the largest pᵀYp, and the true maximum, in 2^(n−1) steps."""
    split = len(form) // 2
    low = rows_from_bits(np.arange(2**split), split).astype(float)
    high = all_rows(len(form) - split).astype(float)
    low_values = ((low @ form[:split, :split]) * low).sum(axis=1)
    high_values = ((high @ form[split:, split:]) * high).sum(axis=1)
    left = np.column_stack([2 * low @ form[:split, split:], low_values, np.ones(len(low))])
    right = np.column_stack([high, np.ones(len(high)), high_values]).T
    # The best partner of each low half: rows that differ a lot serve better than near copies.
    partners, values = np.zeros(len(low), np.intp), np.zeros(len(low))
    for start in range(0, len(low), 64):
        table = left[start : start + 64] @ right
        partners[start : start + 64] = table.argmax(axis=1)
        values[start : start + 64] = table.max(axis=1)
    top = np.argsort(-values, kind="stable")[:count]
    return np.hstack([low[top], high[partners[top]]]).astype(np.int8), float(values.max())
