"""A circuit as Pauli rotations followed by one Clifford."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

from ...circuit.gate import FULL_ANGLE, Angle
from ..blocks.gather import Block
from ..blocks.steps import Turn
from ..blocks.sums import add_up
from .euler import euler_rotations, quarters, wrapped
from .frame import NEXT, Frame, Pauli, Signed, Z, factors


class WideRotation(NamedTuple):
    """A rotation about a Pauli, mostly on many ions, which was not taken apart into couplings."""

    ions: Sequence[int]
    axes: Sequence[int]
    angle: Angle


Part = Turn | Block | WideRotation


class Rotation(NamedTuple):
    """``exp(−i angle/2 · pauli)``."""

    pauli: Signed
    angle: Angle
    part: int
    """The index of the part that it came from."""


class Reading(NamedTuple):
    rotations: list[Rotation]
    frame: Frame
    """That of the Clifford after them."""
    marks: list[int]
    """A number for the Clifford so far, at the start and after each part that is no turn.

    Two marks are equal exactly if their Cliffords differ only by single-ion gates.
    """


def read(parts: Iterable[Part], size: int, *, keep_couplings: bool = False) -> Reading:
    """Push every Clifford to the end, and merge equal rotations that nothing keeps apart.

    With ``keep_couplings``, an RZZ(π/2) stays a rotation, so none touches more than two qubits.
    """
    reader = _Reader(size, keep_couplings)
    for part in parts:
        reader.add(part)
    rotations = [rotation for rotation in reader.rotations if rotation]
    return Reading(rotations, reader.frame, reader.marks)


class _Reader:
    def __init__(self, size: int, keep_couplings: bool) -> None:
        self.frame, self._keep_couplings = Frame(size), keep_couplings
        self.rotations: list[Rotation | None] = []
        self._ion_marks = [0] * size
        self._numbers: dict[Hashable, int] = {}
        self.marks = [self._mark(range(size))]
        self._part = -1
        self._latest: dict[Pauli, int] = {}
        self._clashes = [[0] * 4 for _ in range(size)]
        """By qubit and axis, the mask of the rotations that have another axis on that qubit."""

    def add(self, part: Part) -> None:
        frame, held = self.frame, self.frame.held
        self._part += 1
        moved: list[int] = []
        if isinstance(part, Turn):
            for axis, angle, turns in euler_rotations(part):
                if turns := self._rotate(held[part.ion][axis], angle) if turns is None else turns:
                    frame.turn(part.ion, axis, turns)
        elif isinstance(part, WideRotation):
            pauli = (0, 0)
            for ion, axis in zip(part.ions, part.axes, strict=True):
                pauli = frame.times(pauli, held[ion][axis])
            if (turns := quarters(part.angle)) is None:
                turns = self._rotate(pauli, part.angle)
            for _ in range(turns & 3):
                self._quarter_turn(part, pauli)
            moved += part.ions if turns & 1 else ()
        else:
            for first, second, angle in part:
                if (turns := quarters(angle)) is None or (self._keep_couplings and turns & 1):
                    pauli = frame.times(held[first][Z], held[second][Z])
                    angle = angle if turns is None else turns * FULL_ANGLE
                    turns = self._rotate(pauli, angle, self._keep_couplings)
                if turns:
                    frame.couple(first, second, turns)
                    moved += (first, second) if turns & 1 else ()
        if not isinstance(part, Turn):
            self.marks.append(self._mark(moved))

    def _mark(self, moved: Iterable[int]) -> int:
        for ion in moved:
            _, x, z, y = self.frame.held[ion]
            self._ion_marks[ion] = self._number(frozenset((x[0], z[0], y[0])))
        return self._number(tuple(self._ion_marks))

    def _number(self, value: Hashable) -> int:
        return self._numbers.setdefault(value, len(self._numbers))

    def _quarter_turn(self, part: WideRotation, pauli: Signed) -> None:
        """It sends each σ that anticommutes with P to iPσ."""
        for ion, axis in zip(part.ions, part.axes, strict=True):
            held = self.frame.held[ion]
            for other in (NEXT[axis], NEXT[axis] ^ axis):
                held[other] = self.frame.times((pauli[0], pauli[1] + 1), held[other])

    def _rotate(self, pauli: Signed, angle: Angle, keep: bool = False) -> int:
        """Add a rotation. If it merges into a Clifford, return the quarter turns still to apply."""
        index, angle = self._latest.get(pauli[0], -1), wrapped(angle)
        earlier = self.rotations[index] if index >= 0 else None
        if earlier and not self._anticommuting(pauli[0]) >> index:
            angle = add_up([angle, earlier.angle if earlier.pauli == pauli else -earlier.angle])
            turns = quarters(angle)
            if turns is None or (keep and turns & 1):
                self.rotations[index] = Rotation(pauli, angle, earlier.part)
                return 0
            self.rotations[index] = None
            self._toggle(pauli[0], index)
            return turns
        index = self._latest[pauli[0]] = len(self.rotations)
        self.rotations.append(Rotation(pauli, angle, self._part))
        self._toggle(pauli[0], index)
        return 0

    def _anticommuting(self, pauli: Pauli) -> int:
        mask = 0
        for qubit, axis in factors(pauli):
            mask ^= self._clashes[qubit][axis]
        return mask

    def _toggle(self, pauli: Pauli, index: int) -> None:
        bit = 1 << index
        for qubit, axis in factors(pauli):
            clashes = self._clashes[qubit]
            clashes[NEXT[axis]] ^= bit
            clashes[NEXT[axis] ^ axis] ^= bit
