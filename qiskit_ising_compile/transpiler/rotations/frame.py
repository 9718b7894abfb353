"""Paulis as integers, and the frame that a Clifford makes of the ions.

Qiskit's ``Pauli`` and ``Clifford`` take tens of microseconds for a product or a gate, and a long
circuit needs millions.
"""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

X, Z, Y = AXES = 1, 2, 3
"""The product of two axes is their XOR, and 0 is the identity."""

Pauli = int
"""Two bits for each qubit hold its axis. The sign is left out."""
Signed = tuple[Pauli, int]
"""(P, k) is i^k times P's X factors times its Z factors."""
Table = NDArray[np.uint8]
"""A row for each Pauli, and its axis on each qubit."""
Graph = Sequence[int]
"""The neighbours of each ion, as a bit mask."""

NEXT = {X: Y, Y: Z, Z: X}


class Frame:
    """What the ions hold after a Clifford U: for the axis σ of each, the Pauli U†σU."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.held: list[list[Signed]] = [
            [(0, 0), *((axis << 2 * ion, int(axis == Y)) for axis in AXES)] for ion in range(size)
        ]
        """By ion, then by axis."""
        self.x_bits = (4**size - 1) // 3

    def copy(self) -> "Frame":
        other = Frame(0)
        other.size, other.x_bits = self.size, self.x_bits
        other.held = [list(axes) for axes in self.held]
        return other

    def times(self, one: Signed, other: Signed) -> Signed:
        swaps = (one[0] >> 1 & other[0] & self.x_bits).bit_count()
        return one[0] ^ other[0], (one[1] + other[1] + 2 * swaps) & 3

    def turn(self, ion: int, axis: int, quarters: int) -> None:
        """Apply a rotation by that many times π/2."""
        held, second = self.held[ion], NEXT[axis]
        third = axis ^ second
        for _ in range(quarters & 3):
            pauli, power = held[third]
            held[second], held[third] = (pauli, power ^ 2), held[second]

    def product(self, ions: Sequence[int], axes: Sequence[int]) -> Signed:
        """What these axes of these ions hold together."""
        product = self.held[ions[0]][axes[0]]
        for index in range(1, len(ions)):
            product = self.times(product, self.held[ions[index]][axes[index]])
        return product

    def rotate(self, ions: Sequence[int], axes: Sequence[int], quarters: int) -> None:
        """The same about a Pauli P on many ions. A quarter turn takes an anticommuting σ to iPσ."""
        if len(ions) == 1 or not quarters & 1:
            for ion, axis in zip(ions, axes, strict=True):
                self.turn(ion, axis, quarters)
            return
        pauli, power = self.product(ions, axes)
        for ion, axis in zip(ions, axes, strict=True):
            self._multiply(ion, axis, (pauli, power + quarters))

    def entangle(self, vertices: Iterable[tuple[int, int]], graph: Graph) -> None:
        """Apply CZ along each edge. A vertex is an ion and the axis that stands in for its Z."""
        vertices = list(vertices)
        factors = [self.held[ion][axis] for ion, axis in vertices]
        products: dict[int, Signed] = {}
        for (ion, axis), neighbours in zip(vertices, graph, strict=True):
            if neighbours not in products:
                product = (0, 0)
                for other in members(neighbours):
                    product = self.times(product, factors[other])
                products[neighbours] = product
            self._multiply(ion, axis, products[neighbours])

    def _multiply(self, ion: int, fixed: int, factor: Signed) -> None:
        held, second = self.held[ion], NEXT[fixed]
        held[second] = self.times(factor, held[second])
        held[second ^ fixed] = self.times(factor, held[second ^ fixed])

    def places(self) -> dict[Pauli, tuple[int, int]]:
        """The ion and axis that hold each Pauli."""
        return {held[axis][0]: (ion, axis) for ion, held in enumerate(self.held) for axis in AXES}

    def along(self, axes: Sequence[int]) -> list[Pauli]:
        """What one given axis of each ion holds."""
        return [held[axis][0] for held, axis in zip(self.held, axes, strict=True)]

    def paulis(self, axes: Sequence[int] = AXES) -> list[Pauli]:
        return [held[axis][0] for held in self.held for axis in axes]

    def view(self, paulis: Sequence[Pauli]) -> Table:
        """Paulis of the input as they stand on the ions: UPU†.

        One has an X part on an ion if it anticommutes with that ion's Z, and the other way round.
        """
        table, own = as_table(paulis, self.size), as_table(self.paulis((Z, X)), self.size)
        parts = anticommute(table, own).astype(np.uint8)
        return (parts[:, ::2] | parts[:, 1::2] << 1).astype(np.uint8)


def members(mask: int) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


def factors(pauli: Pauli) -> Iterator[tuple[int, int]]:
    """Each qubit that a Pauli touches, with its axis."""
    while pauli:
        shift = (pauli.bit_length() - 1) & ~1
        axis = pauli >> shift
        yield shift >> 1, axis
        pauli ^= axis << shift


def as_table(paulis: Sequence[Pauli], size: int) -> Table:
    width = (size + 3) // 4
    data = np.frombuffer(b"".join(pauli.to_bytes(width, "little") for pauli in paulis), np.uint8)
    axes = data.reshape(len(paulis), width, 1) >> np.array([0, 2, 4, 6], np.uint8) & 3
    return axes.reshape(len(paulis), 4 * width)[:, :size].astype(np.uint8)


def as_mask(flags: NDArray[np.bool_] | Table) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def anticommute(rows: Table, columns: Table) -> NDArray[np.bool_]:
    left, right = np.hstack([rows & 1, rows >> 1]), np.hstack([columns >> 1, columns & 1])
    return (left.astype(np.float32) @ right.astype(np.float32).T).astype(np.int32) & 1 == 1
