"""A stretch as Pauli rotations followed by one Clifford."""

from collections.abc import Iterable

from ...circuit.gate import FULL_ANGLE, Angle
from ..blocks.sums import add_up
from .frame import NEXT, Frame, Pauli, Signed, factors
from .rotation import Rotation, quarters


class Reading:
    """Push every Clifford to the end, and merge equal rotations that nothing keeps apart.

    With ``keep_couplings``, an RZZ(π/2) stays a rotation, so that no Pauli grows wider.
    """

    def __init__(
        self, rotations: Iterable[Rotation], size: int, *, keep_couplings: bool = False
    ) -> None:
        self.rotations: dict[int, tuple[Signed, Angle]] = {}
        """Those that are left, in order, about Paulis of the input. Routes name them by key."""
        self.frame = frame = Frame(size)
        """That of the Clifford after them."""
        self.num_pushed = 0
        """How many entangling gates that Clifford took in."""
        self._latest: dict[Pauli, int] = {}
        self._count = 0
        self._clashes = [[0] * 4 for _ in range(size)]
        """By qubit and axis, the mask of the rotations that have another axis on that qubit."""
        for ions, axes, angle in rotations:
            turns, is_kept = quarters(angle), keep_couplings and len(ions) > 1
            if turns is None or (is_kept and turns & 1):
                angle = angle if turns is None else turns * FULL_ANGLE
                turns = self._add(frame.product(ions, axes), angle, is_kept)
            if turns:
                frame.rotate(ions, axes, turns)
                self.num_pushed += len(ions) > 1 and turns & 1

    def paulis(self) -> dict[int, Pauli]:
        return {key: pauli for key, ((pauli, _), _) in self.rotations.items()}

    def _add(self, signed: Signed, angle: Angle, is_kept: bool) -> int:
        """If the rotation merges into a Clifford, return the quarter turns still to apply."""
        pauli = signed[0]
        key = self._latest.get(pauli, -1)
        if key in self.rotations and not self._anticommuting(pauli) >> key:
            earlier, more = self.rotations[key]
            angle = add_up([angle, more if earlier == signed else -more])
            turns = quarters(angle)
            if turns is None or (is_kept and turns & 1):
                self.rotations[key] = signed, angle
                return 0
            del self.rotations[key]
        else:
            key = self._latest[pauli] = self._count
            self.rotations[key], self._count, turns = (signed, angle), key + 1, 0
        for qubit, axis in factors(pauli):  # The rotation enters the masks, or leaves them.
            self._clashes[qubit][NEXT[axis]] ^= 1 << key
            self._clashes[qubit][NEXT[axis] ^ axis] ^= 1 << key
        return turns

    def _anticommuting(self, pauli: Pauli) -> int:
        mask = 0
        for qubit, axis in factors(pauli):
            mask ^= self._clashes[qubit][axis]
        return mask
