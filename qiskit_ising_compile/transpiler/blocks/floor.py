"""The fewest pulses that flips could take for a block, found without planning it, which is slow."""

import math
from functools import lru_cache

import numpy as np

from ...basics import Floats
from ...circuit.nominal import trial_values
from .steps import Block

_APART = 1e-7
"""Angles further apart than this are different, whatever the flips may round."""
_UNRELATED_PER_ION = 8


def fewest_pulses(block: Block, size: int) -> int:
    """On ``size`` ions. The flips may build the angles as they are, or modulo π.

    One sequence serves every value of the parameters, so any of them gives a bound.
    """
    index: dict[int, int] = {}
    number = trial_values(angle for *_, angle in block)
    edges = tuple(
        (index.setdefault(a, len(index)), index.setdefault(b, len(index)), number(angle))
        for a, b, angle in block
    )
    return (_of_small_graph if len(edges) <= size else _of_graph)(edges, len(index), size)


def _of_graph(edges: tuple[tuple[int, int, float], ...], num_coupled: int, size: int) -> int:
    angles = np.zeros((num_coupled, num_coupled))
    for first, second, angle in edges:
        angles[first, second] += angle
    angles += angles.T
    wrapped = angles - np.pi * np.ceil(angles / np.pi - 0.5 - _APART)
    if not (np.abs(wrapped) > _APART).any():
        return 0
    ways = [wrapped] if (wrapped == angles).all() else [wrapped, angles]
    return min(_fewest(way, size) for way in ways)


_of_small_graph = lru_cache(1024)(_of_graph)
"""A long circuit has the same few layers of CX gates over and over."""


def _fewest(angles: Floats, size: int) -> int:
    """With k pulses, PᵀWP = A + (Σw)·I has rank k at most, and 2^(k−1) sizes of entry.

    With an idle ion, Σw = 0 takes four pulses, and any other sum takes one for each idle ion.
    """
    num_idle = size - len(angles)
    eigenvalues = np.sort(np.concatenate([np.linalg.eigvalsh(angles), np.zeros(num_idle)]))
    repeats = np.searchsorted(eigenvalues, eigenvalues + _APART) - np.arange(size)
    rank = size - int(repeats.max())
    sizes = np.sort(np.abs(angles[np.triu_indices(len(angles), 1)]))
    num_sizes = 1 + np.count_nonzero(np.diff(sizes) > _APART)
    if num_sizes > _UNRELATED_PER_ION * size and rank >= len(angles) - 1:
        # This alone is no proof. Unrelated weights take about a pulse each, so allow for a quarter.
        return int(num_sizes) // 4
    return max(rank, 1 + math.ceil(math.log2(num_sizes)), min(num_idle + 1, 4))
