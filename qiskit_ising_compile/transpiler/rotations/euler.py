"""A single-qubit gate as rotations about X, Y and Z, as few as possible not being Cliffords."""

from __future__ import annotations

import cmath
import math
from functools import lru_cache
from itertools import product

import numpy as np

from ...circuit.gate import FULL_ANGLE, Angle
from ..blocks.steps import TOLERANCE, Turn
from .frame import X, Y, Z

AXIS_OF_GATE = {"rx": X, "ry": Y, "rz": Z}

_TILTS = {
    Z: np.array([[1, 0], [0, 1 + 0j]]),
    X: np.array([[1, -1j], [-1j, 1]]) / math.sqrt(2),
    Y: np.array([[1, -1], [1, 1 + 0j]]) / math.sqrt(2),
}
"""Quarter turns about X and Y, which bring the other axes to Z; and no turn."""


def wrapped(angle: Angle) -> Angle:
    """The same rotation within one turn. Dividing by a rounded π would spoil a large angle."""
    if type(angle) is float and abs(angle) > math.tau:
        return math.atan2(math.sin(angle), math.cos(angle))
    return angle


def quarters(angle: Angle, tolerance: float = TOLERANCE) -> int | None:
    """k if the angle is kπ/2, which makes a rotation a Clifford."""
    if type(angle) is not float or abs(math.sin(2 * angle)) > 2 * tolerance:
        return None
    return round(wrapped(angle) / FULL_ANGLE)


def euler_rotations(turn: Turn) -> list[tuple[int, Angle, int | None]]:
    """The axis, angle and `quarters` of each, in playing order and up to a global phase."""
    if turn.matrix is None:
        assert turn.gate is not None
        return [(AXIS_OF_GATE[turn.gate.name], turn.gate.params[0], None)]
    return _of_matrix(np.asarray(turn.matrix, complex).tobytes())


@lru_cache(maxsize=1024)
def _of_matrix(data: bytes) -> list[tuple[int, Angle, int | None]]:
    matrix = np.frombuffer(data, complex).reshape(2, 2)
    fewest = 4
    for before, after in product(_TILTS, repeat=2):
        first, middle, last = _zyz(_TILTS[after].conj().T @ matrix @ _TILTS[before].conj().T)
        count = sum(quarters(angle) is None for angle in (first, middle, last))
        if count < fewest:
            fewest, best = count, [(Z, first), (Y, middle), (Z, last)]
            best[:0] = [(before, FULL_ANGLE)] * (before != Z)
            best += [(after, FULL_ANGLE)] * (after != Z)
        if fewest <= 1:
            break
    return [(axis, angle, quarters(angle)) for axis, angle in best if quarters(angle) != 0]


def _zyz(matrix: np.ndarray) -> tuple[float, float, float]:
    (a, b), (c, d) = matrix.tolist()
    if abs(c) <= TOLERANCE / 2:
        return cmath.phase(d / a), 0.0, 0.0
    if abs(a) <= TOLERANCE / 2:
        return cmath.phase(-b / c), math.pi, 0.0
    root = cmath.sqrt(a * d - b * c)
    plus, minus = cmath.phase(d / root), cmath.phase(c / root)
    return plus - minus, 2 * math.atan2(abs(c), abs(a)), plus + minus
