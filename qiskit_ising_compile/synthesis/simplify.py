"""Graphs of few pulses that differ from a given graph on few pairs.

A trap that also has pairwise gates can play such a graph, and correct those pairs one by one.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations_with_replacement

import numpy as np

from ..basics import Floats, Indices, Mask

_MOST_SWEEPS = 10


def simpler_graphs(weights: Floats, fixed: Mask) -> Iterator[Floats]:
    """Groups of ions with one weight between each two groups, and graphs of a single weight."""
    yield np.where(fixed, _most_common(weights[fixed]), 0.0)
    common = _most_common(weights[fixed & (weights != 0)])
    is_common = _is_close(weights, common) & fixed
    yield np.where(is_common, common, 0.0)
    yield common * (weights != 0)
    yield common * _is_close(np.abs(weights), abs(common)) * np.sign(weights * common)

    is_idle = ~weights.any(axis=1)
    splits = [np.zeros(len(weights), bool)]
    for pattern in (is_common - fixed * is_common[fixed].mean(), np.sign(weights)):
        vectors = np.linalg.eigh(pattern)[1]
        splits += [vectors[:, 0] > 0, vectors[:, -1] > 0]
    for split in splits:
        groups = _settled(weights, fixed, np.where(is_idle, 2, split))
        yield _table(weights, fixed, groups)[np.ix_(groups, groups)] * fixed


def _table(weights: Floats, fixed: Mask, groups: Indices) -> Floats:
    table = np.zeros((groups.max() + 1,) * 2)
    for one, other in combinations_with_replacement(range(len(table)), 2):
        between = np.outer(groups == one, groups == other) & fixed
        table[one, other] = table[other, one] = _most_common(weights[between])
    return table


def _settled(weights: Floats, fixed: Mask, groups: Indices) -> Indices:
    """Move each ion to the group where the fewest of its pairs need a correction."""
    for _ in range(_MOST_SWEEPS):
        table, before = _table(weights, fixed, groups), groups.copy()
        for ion in range(len(groups)):
            groups[ion] = (_is_close(table[:, groups], weights[ion]) & fixed[ion]).sum(1).argmax()
        if (groups == before).all():
            break
    return groups


def _most_common(values: Floats) -> float:
    if not values.any():
        return 0.0
    keys = np.round(values / np.abs(values).max(), 8)
    _, first, counts = np.unique(keys, return_index=True, return_counts=True)
    return float(values[first[counts.argmax()]])


def _is_close(values: Floats, other: Floats | float) -> Mask:
    return np.isclose(values, other, rtol=1e-8, atol=0)
