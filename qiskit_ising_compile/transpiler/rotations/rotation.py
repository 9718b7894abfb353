"""Every gate as rotations about Paulis, up to a global phase."""

import cmath
import math
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np
from qiskit.circuit.library import RXGate, RYGate, RZGate

from ...circuit.gate import FULL_ANGLE, Angle
from ..blocks.steps import TOLERANCE, Block, Matrix, Turn
from .frame import X, Y, Z

AXIS_OF_GATE = {"rx": X, "ry": Y, "rz": Z, "ms": X, "global_ising": Z}
GATE_OF_AXIS = {X: RXGate, Y: RYGate, Z: RZGate}


class Rotation(NamedTuple):
    """``exp(−i angle/2 · P)``, where P has these axes on these ions."""

    ions: tuple[int, ...]
    axes: tuple[int, ...]
    angle: Angle


def as_rotations(
    steps: Iterable[Turn | Block | Rotation], index: Mapping[int, int]
) -> Iterator[Rotation]:
    """``index`` numbers the ions in use."""
    for step in steps:
        if isinstance(step, list):
            for first, second, angle in step:
                yield Rotation((index[first], index[second]), (Z, Z), _wrapped(angle))
        elif isinstance(step, Rotation):
            yield Rotation(tuple(index[ion] for ion in step.ions), step.axes, _wrapped(step.angle))
        elif step.matrix is None:
            assert step.gate is not None
            yield Rotation((index[step.ion],), (AXIS_OF_GATE[step.gate.name],), step.gate.params[0])
        else:
            for axis, angle in _euler(np.asarray(step.matrix, complex).tobytes()):
                yield Rotation((index[step.ion],), (axis,), angle)


def quarters(angle: Angle, tolerance: float = TOLERANCE) -> int | None:
    """k if the angle is kπ/2, which makes a rotation a Clifford."""
    if type(angle) is not float or abs(math.sin(2 * angle)) > 2 * tolerance:
        return None
    return round(angle / FULL_ANGLE)


def _wrapped(angle: Angle) -> Angle:
    """The same rotation within one turn. Dividing by a rounded π would spoil a large angle."""
    if type(angle) is float and abs(angle) > math.tau:
        return math.atan2(math.sin(angle), math.cos(angle))
    return angle


@lru_cache(maxsize=1024)
def _euler(data: bytes) -> list[tuple[int, float]]:
    """A matrix as axes and angles in playing order, as few as possible not being Cliffords."""
    matrix, fewest = np.frombuffer(data, complex).reshape(2, 2), 4
    # A quarter turn on either side lets X or Y take the place of Z.
    for before, after in product([(Z, 0.0), (X, FULL_ANGLE), (Y, FULL_ANGLE)], repeat=2):
        angles = _zyz(_inverse(*after) @ matrix @ _inverse(*before))
        if (count := sum(quarters(angle) is None for angle in angles)) < fewest:
            fewest, best = count, [before, *zip((Z, Y, Z), angles, strict=True), after]
        if fewest <= 1:
            break
    best = [(axis, angle) for axis, angle in best if quarters(angle) != 0]
    for axis, angle in best:  # `check` starts from these, so they are checked here.
        matrix = matrix @ _inverse(axis, angle)
    if np.abs(matrix - matrix[0, 0] * np.eye(2)).max() > 1e-6:
        raise RuntimeError("A single-qubit gate differs from its Euler angles. Is it unitary?")
    return best


@lru_cache(maxsize=16)
def _inverse(axis: int, angle: float) -> Matrix:
    return GATE_OF_AXIS[axis](-angle).to_matrix()


def _zyz(matrix: Matrix) -> tuple[float, float, float]:
    (a, b), (c, d) = matrix.tolist()
    if abs(c) <= TOLERANCE / 2:
        return cmath.phase(d / a), 0.0, 0.0
    if abs(a) <= TOLERANCE / 2:
        return cmath.phase(-b / c), math.pi, 0.0
    root = cmath.sqrt(a * d - b * c)
    plus, minus = cmath.phase(d / root), cmath.phase(c / root)
    return plus - minus, 2 * math.atan2(abs(c), abs(a)), plus + minus
