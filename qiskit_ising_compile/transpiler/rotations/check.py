"""The check that emitted gates do what their stretch does, at any number of ions.

The stretch is followed by the inverse of the gates. Cliffords go into a tableau, and any other
rotation into a list, where it may cancel an earlier one if it commutes with all in between. The
gates are right if the list ends empty and the tableau as the identity, up to their `Freedom`.

This repeats `reading` and `frame` on purpose, so that a fault there does not hide itself here.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import count

import numpy as np
from qiskit.circuit import Gate

from ...basics import Floats
from ...circuit.gate import FULL_ANGLE, Angle
from ...circuit.nominal import trial_values
from ..blocks.checks import require
from ..blocks.steps import TOLERANCE
from .fences import Freedom
from .frame import X, Y, Z, members
from .rotation import AXIS_OF_GATE, Rotation, quarters

_ROUNDING = 1e-7
"""What may be left of angles that cancel, each of which was rounded to `TOLERANCE`."""

_Pauli = tuple[int, int, int]
"""(x, z, k) is i^k X^x Z^z, with a bit of x and of z for each qubit."""
_Operation = tuple[Sequence[int], Sequence[int], Angle | Floats]
"""Ions, their axes, and the angle of a rotation about that Pauli, or one angle for each pair."""


def check(
    rotations: Iterable[Rotation],
    freedom: Freedom,
    gates: Iterable[tuple[Gate, int | None]],
    ions: Sequence[int],
    num_spare: int,
    coupling: float,
) -> None:
    """Raise unless the gates play the rotations and leave qubit q on ``ions[q]``.

    Each gate comes with its ion, and a pulse with None. Spare ions are numbered last.
    ``coupling`` is the J of all pairs, or 0 if each pulse has its own.
    """
    size = len(ions)
    require(sorted(ions) == list(range(size)), "Two qubits end on one ion")
    require(freedom.may_permute or sorted(ions) == list(ions), "A qubit changes its ion")
    given, played = [*rotations], [*_of_gates(gates, size, num_spare, coupling)]
    number = trial_values(angle for *_, angle in given + played)
    wanted = _Circuit(size)
    wanted.extend([(on, axes, number(x)) for on, axes, x in given], TOLERANCE)
    for axis, rows in wanted.rows.items():
        wanted.rows[axis] = [rows[qubit] for qubit in np.argsort(ions)]
    wanted.extend([(on, axes, -number(x)) for on, axes, x in reversed(played)], _ROUNDING)
    require(not wanted.rotations, "A route's rotations differ from its input's")
    keeps_zero = freedom.is_from_zero and not any(x or power for x, _, power in wanted.rows[Z])
    require(keeps_zero or wanted.rows == _Circuit(size).rows, "A route ends in a wrong frame")


class _Circuit:
    """Pauli rotations, and then a Clifford U. ``rows[σ][ion]`` is U†σU, for X and Z."""

    def __init__(self, size: int) -> None:
        self.rows = {X: [(1 << q, 0, 0) for q in range(size)]}
        self.rows[Z] = [(0, 1 << q, 0) for q in range(size)]
        self.rotations: dict[int, tuple[_Pauli, float]] = {}
        self._positions: dict[tuple[int, int], list[int]] = defaultdict(list)
        self._with_x, self._with_z, self._counter = [0] * size, [0] * size, count()
        """For each qubit, a bit for each rotation that has this factor there."""

    def extend(self, operations: Iterable[_Operation], tolerance: float) -> None:
        rows = self.rows
        for ions, axes, angle in operations:
            if not isinstance(angle, float):
                self._couple(axes[0], angle)
                continue
            x = z = power = 0
            for ion, axis in zip(ions, axes, strict=True):
                one, other, more = (
                    rows[axis][ion] if axis != Y else _times(rows[X][ion], rows[Z][ion], 1)
                )
                x, z, power = x ^ one, z ^ other, power + more + 2 * (z & one).bit_count()
            pauli = x, z, power & 3
            if (turns := quarters(angle)) is None:
                turns = self.rotate(pauli, angle, tolerance)
            if turns & 3:  # k quarter turns about P take a σ that anticommutes to (iP)^k σ.
                pauli = pauli if turns & 1 else (0, 0, 0)
                for ion, axis in zip(ions, axes, strict=True):
                    for other in (X, Z):
                        if other != axis:
                            rows[other][ion] = _times(pauli, rows[other][ion], turns)

    def rotate(self, pauli: _Pauli, angle: float, tolerance: float) -> int:
        """Add a rotation. If it ends as a Clifford, return the quarter turns instead."""
        x, z, _ = pauli
        positions, xs, zs = self._positions[x, z], _ones(x), _ones(z)
        clashes = 0
        if positions:
            for qubit in xs:
                clashes ^= self._with_z[qubit]
            for qubit in zs:
                clashes ^= self._with_x[qubit]
        if positions and clashes.bit_length() <= positions[-1]:
            earlier, more = self.rotations[positions[-1]]
            angle += more if earlier == pauli else -more
            if (turns := quarters(angle, tolerance)) is None:
                self.rotations[positions[-1]] = pauli, angle
                return 0
            del self.rotations[position := positions.pop()]
        elif (turns := quarters(angle, tolerance)) is None:
            positions.append(position := next(self._counter))
            self.rotations[position] = pauli, angle
        else:
            return turns
        bit = 1 << position  # The rotation enters the masks, or leaves them.
        for qubit in xs:
            self._with_x[qubit] ^= bit
        for qubit in zs:
            self._with_z[qubit] ^= bit
        return turns or 0

    def _couple(self, axis: int, angles: Floats) -> None:
        turns = np.rint(angles / FULL_ANGLE).astype(int)
        require(np.abs(angles - turns * FULL_ANGLE).max() <= TOLERANCE, "Pulses are no Clifford")
        along, across = self.rows[axis], self.rows[Y ^ axis]
        products: dict[bytes, _Pauli] = {}
        is_odd = (turns & 1).astype(bool)
        for ion, total in enumerate(turns.sum(axis=1).tolist()):
            if (key := is_odd[ion].tobytes()) not in products:
                products[key] = (0, 0, 0)
                for other in np.flatnonzero(is_odd[ion]).tolist():
                    products[key] = _times(products[key], along[other])
            own = _times(along[ion], across[ion]) if total & 1 else across[ion]
            across[ion] = _times(products[key], own, total)


def _of_gates(
    gates: Iterable[tuple[Gate, int | None]], size: int, num_spare: int, coupling: float
) -> Iterator[_Operation]:
    """Pulses add up to one angle for each pair, through flips and turns about their own axis.

    A spare ion has to lie along that axis, where its couplings are turns of the other ions.
    """
    tilts = [0.0] * num_spare
    along, rows, thetas, signs, fields = 0, [], [], [1] * size, [0.0] * size
    for gate, ion in [*gates, (None, 0)]:
        axis, angle = (AXIS_OF_GATE[gate.name], gate.params[0]) if gate else (0, 0.0)
        if ion is None and not coupling:
            own = getattr(gate, "native", np.zeros((0, 0)))
            require(len(own) == size + num_spare and not own[size:].any(), "A spare ion is lit")
            yield (), (axis,), angle * own[:size, :size]
        elif ion is None:
            require(set(tilts) <= {FULL_ANGLE * (axis == X)}, "A spare ion is off its axis")
            require(gate is not None and gate.num_qubits == size + num_spare, "A pulse is narrow")
            along = axis
            rows.append(signs.copy())
            thetas.append(angle * coupling)
        elif ion >= size:
            require(axis == Y, "A spare ion is turned")
            tilts[ion - size] += angle
        elif rows and axis == Y ^ along and type(angle) is float and angle == math.pi:
            signs[ion] *= -1
        elif rows and axis == along and type(angle) is float:
            fields[ion] += signs[ion] * angle
        else:
            if rows:
                weighted = np.array(rows).T * thetas
                yield (), (along,), weighted @ rows - sum(thetas) * np.eye(size)
                totals = (fields + num_spare * weighted.sum(axis=1)).tolist()
                yield from (((i,), (along,), a) for i, a in enumerate(totals) if a)
                yield from (((i,), (Y ^ along,), math.pi) for i in range(size) if signs[i] < 0)
                rows, thetas, signs, fields = [], [], [1] * size, [0.0] * size
            if gate:
                yield (ion,), (axis,), angle
    require(not any(tilts), "A spare ion is left turned")


def _times(one: _Pauli, other: _Pauli, power: int = 0) -> _Pauli:
    """Their product, times i to that power."""
    power += one[2] + other[2] + 2 * (one[1] & other[0]).bit_count()
    return one[0] ^ other[0], one[1] ^ other[1], power & 3


@lru_cache(maxsize=8192)
def _ones(mask: int) -> list[int]:
    return [*members(mask)]
