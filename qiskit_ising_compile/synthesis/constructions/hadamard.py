"""Hadamard matrices, and the way they replace negative strengths."""

import math

import numpy as np

from ..model.pulses import Pulses, Signs, check_num_signs, merged


def orthogonal_columns(count: int) -> Signs:
    """``count`` orthogonal sign columns, as short as Paley's and Sylvester's matrices allow.

    The first row is all ones.
    """
    order = count
    while (matrix := _hadamard(order)) is None:
        order += 1
    return (matrix * matrix[0])[:, :count]


def _hadamard(order: int) -> Signs | None:
    if order == 1:
        return np.ones((1, 1), np.int8)
    prime = order - 1
    if order % 4 == 0 and all(prime % factor for factor in range(2, math.isqrt(prime) + 1)):
        residues = np.arange(prime)
        character = np.full(prime, -1, np.int8)
        character[residues[1:] ** 2 % prime] = 1
        return np.pad(character[residues - residues[:, None]], (1, 0), constant_values=1)
    half = _hadamard(order // 2) if order % 2 == 0 else None
    return None if half is None else np.block([[half, half], [half, -half]])


def made_positive(pulses: Pulses) -> Pulses:
    """Off the diagonal, −ppᵀ is the sum of the other rows of a Hadamard matrix times p."""
    negative = pulses.strengths < 0
    if not negative.any():
        return pulses
    num_ions = pulses.signs.shape[1]
    others = orthogonal_columns(num_ions)[1:]
    check_num_signs(len(pulses) + int(negative.sum()) * len(others), num_ions)
    rows = (pulses.signs[negative][:, None, :] * others).reshape(-1, num_ions)
    strengths = np.repeat(-pulses.strengths[negative], len(others))
    signs = np.concatenate([pulses.signs[~negative], rows])
    return merged(signs, np.append(pulses.strengths[~negative], strengths), pulses.method)
