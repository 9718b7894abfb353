"""Finding a stabilizer state that gates other than Cliffords prepare, as `initialize` does."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from ...circuit.gate import FULL_ANGLE
from ..blocks.steps import Coupling, Turn, z_rotation
from .frame import members
from .reading import Part

_MOST_QUBITS = 12
_TOLERANCE = 1e-7
_H = np.array([[1, 1], [1, -1 + 0j]]) / np.sqrt(2)

State = NDArray[np.complex128]


def as_cliffords(parts: Sequence[Part], size: int) -> list[Part] | None:
    """Cliffords that make the same state from |0…0⟩, if it is an entangled stabilizer state.

    A product state is left alone: that is mostly a circuit whose answer we are not to work out.
    """
    if size > _MOST_QUBITS or (state := _simulated(parts, size)) is None:
        return None
    cliffords = _guessed(state, size)
    if not cliffords or (found := _simulated(cliffords, size)) is None:
        return None
    phase = np.exp(1j * np.angle(np.vdot(found, state)))
    return cliffords if np.linalg.norm(state - phase * found) <= _TOLERANCE else None


def _guessed(state: State, size: int) -> list[Part]:
    """A stabilizer state lies on an affine space of bit strings, with a quadratic form for phases.

    In rising order, the strings at 1, 2, 4, … are a basis, each with a *pivot* bit of its own.
    """
    support = np.flatnonzero(np.abs(state) > _TOLERANCE)
    origin, space = int(support[0]), np.sort(support ^ support[0]).tolist()
    rows = [space[1 << k] for k in range((len(space) - 1).bit_length())]
    basis = {row.bit_length() - 1: row for row in rows}
    quarters = np.rint(np.angle(state / state[origin]) / FULL_ANGLE)[np.arange(len(state)) ^ origin]
    edges = [(pivot, other) for pivot, row in basis.items() for other in members(row ^ 1 << pivot)]
    for (one, row), (other, column) in combinations(basis.items(), 2):
        if (quarters[row ^ column] - quarters[row] - quarters[column]) % 4:
            edges.append((one, other))
    if not edges:
        return []
    parts: list[Part] = [Turn(qubit, _H) for qubit in range(size)]
    parts.append([Coupling(*edge, FULL_ANGLE) for edge in edges])
    for qubit in range(size):
        own = quarters[basis[qubit]] if qubit in basis else 2 * (origin >> qubit & 1)
        # RZZ(π/2) is CZ with a quarter turn on both qubits.
        matrix = z_rotation((own - sum(qubit in edge for edge in edges)) * FULL_ANGLE)
        parts.append(Turn(qubit, matrix if qubit in basis else _H @ matrix))
    return parts


def _simulated(parts: Sequence[Part], size: int) -> State | None:
    """None unless all are bound gates on one or two qubits."""
    signs = 1.0 - 2 * (np.arange(2**size) >> np.arange(size)[:, None] & 1)
    state = np.eye(1, 2**size, dtype=complex)[0]
    for part in parts:
        if isinstance(part, Turn) and part.matrix is not None:
            state = (part.matrix @ state.reshape(-1, 2, 2**part.ion)).ravel()
        elif isinstance(part, list) and all(type(angle) is float for _, _, angle in part):
            state *= np.exp(-0.5j * sum(angle * signs[a] * signs[b] for a, b, angle in part))
        else:
            return None
    return state
