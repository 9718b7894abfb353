"""The three kinds of step that every circuit is reduced to."""

import cmath
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from qiskit.circuit import Clbit, Gate, Operation
from qiskit.circuit.library import HGate, RXGate, RZGate

from ...circuit.gate import Angle

Matrix = NDArray[np.complex128]

TOLERANCE = 2e-9
"""Axes this close are parallel. Several angles that were rounded to ten digits stay within it."""

ONTO_Z = {"rx": HGate().to_matrix(), "ry": RXGate(np.pi / 2).to_matrix(), "rz": np.eye(2) + 0j}
"""For each rotation, a gate that takes its axis to Z."""


class Turn(NamedTuple):
    """A single-qubit gate. With an unbound angle it is RX, RY or RZ and has no matrix."""

    ion: int
    matrix: Matrix | None
    gate: Gate | None = None
    """None if it did not stand in the circuit, so that it may merge with its neighbours."""

    @property
    def ions(self) -> Sequence[int]:
        return self[:1]

    def is_about_z(self, tolerance: float = TOLERANCE) -> bool:
        if self.matrix is None:
            return isinstance(self.gate, RZGate)
        return is_diagonal(self.matrix, tolerance)


class Coupling(NamedTuple):
    """``RZZ(angle)``."""

    first: int
    second: int
    angle: Angle

    @property
    def ions(self) -> Sequence[int]:
        return self[:2]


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


FlatStep = Turn | Coupling | Fence
Block = list[Coupling]
"""Couplings that commute, and are played together."""


def is_diagonal(matrix: Matrix, tolerance: float = TOLERANCE) -> bool:
    return bool(abs(matrix[0, 1]) <= tolerance)


def axis_sign(matrix: Matrix) -> int:
    """1 if a gate keeps the Z axis, −1 if it reverses it, and 0 if it tilts it."""
    return is_diagonal(matrix) - bool(abs(matrix[0, 0]) <= TOLERANCE)


def turn_about_z(ion: int, angle: Angle) -> Turn:
    if isinstance(angle, float):
        return Turn(ion, z_rotation(angle))
    return Turn(ion, None, RZGate(angle))


def z_rotation(angle: float) -> Matrix:
    return np.array([[cmath.exp(-0.5j * angle), 0], [0, cmath.exp(0.5j * angle)]])
