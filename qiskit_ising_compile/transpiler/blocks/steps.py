"""The three kinds of step that every circuit is reduced to."""

from __future__ import annotations

import cmath
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from qiskit.circuit import Clbit, Gate, Operation
from qiskit.circuit.library import RZGate

from ...circuit.gate import Angle

Matrix = NDArray[np.complex128]

TOLERANCE = 2e-9
"""Axes this close are parallel. Several angles that were rounded to ten digits stay within it."""


class Turn(NamedTuple):
    """A single-qubit gate. With an unbound angle it is RX, RY or RZ and has no matrix."""

    ion: int
    matrix: Matrix | None
    gate: Gate | None = None
    """None if it did not stand in the circuit, so that it may merge with its neighbours."""


class Coupling(NamedTuple):
    """``RZZ(angle)``."""

    first: int
    second: int
    angle: Angle


class Cnot(NamedTuple):
    """A CX, until it turns out to be part of a network or becomes a coupling."""

    control: int
    target: int


class Fence(NamedTuple):
    """Anything that no coupling may cross, from a measurement to a loop. It is kept as it is."""

    operation: Operation | None
    """None for a fence of our own, which is not written."""
    ions: Sequence[int]
    clbits: Sequence[Clbit] = ()


Step = Turn | Coupling | Fence
Block = list[Coupling]
"""Couplings that commute, and are played together."""


def is_diagonal(matrix: Matrix, tolerance: float = TOLERANCE) -> bool:
    return bool(abs(matrix[0, 1]) <= tolerance)


def is_antidiagonal(matrix: Matrix) -> bool:
    return bool(abs(matrix[0, 0]) <= TOLERANCE)


def turn_about_z(ion: int, angle: Angle) -> Turn:
    if isinstance(angle, float):
        return Turn(ion, z_rotation(angle))
    return Turn(ion, None, RZGate(angle))


def z_rotation(angle: float) -> Matrix:
    return np.array([[cmath.exp(-0.5j * angle), 0], [0, cmath.exp(0.5j * angle)]])
