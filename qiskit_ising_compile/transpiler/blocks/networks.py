"""CX gates and Z rotations that are only couplings and a permutation, as in a swap network.

Under CX gates each wire holds a *parity*: the XOR of some qubits, kept as a bit mask. A Z rotation
on a parity of two qubits is their coupling. A *network* is a connected set of CX gates after which
each wire holds one qubit again, with no rotation on more than two. Its CX gates need not be played.
"""

import cmath
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from qiskit.circuit.library import PermutationGate

from ...circuit.gate import Angle, as_angle
from .checks import check_pair, require
from .steps import (
    Cnot,
    Coupling,
    Fence,
    FlatStep,
    Matrix,
    Turn,
    is_diagonal,
    turn_about_z,
    z_rotation,
)
from .sums import Phase
from .swaps import moved


class _Rotation(NamedTuple):
    parity: int
    angle: Angle
    phase: float = 0.0


@dataclass(eq=False)
class _Tangle:
    """Connected CX gates that may yet end as a network."""

    wires: set[int]
    cnots: list[int] = field(default_factory=list)


def without_networks(
    steps: list[FlatStep | Cnot], size: int, may_permute: bool, phase: Phase
) -> list[FlatStep | Cnot]:
    """The same steps with each network as couplings, and then the permutation as one fence.

    This replays the parities, so it also checks the networks that were found.
    """
    if not (unplayed := _cnots_of_networks(steps, size, may_permute)):
        return steps
    parities = [1 << wire for wire in range(size)]
    kept: list[FlatStep | Cnot] = []

    def qubits_of(wires: Sequence[int]) -> dict[int, int]:
        is_permuted = all(_is_alone(wire, parities, range(size)) for wire in wires)
        require(is_permuted, "A network of CX gates does not end in a permutation")
        return {wire: parities[wire].bit_length() - 1 for wire in wires}

    for position, step in enumerate(steps):
        if isinstance(step, Cnot) and position in unplayed:
            parities[step.target] ^= parities[step.control]
        elif isinstance(step, Cnot):
            kept.append(Cnot(*qubits_of(step).values()))
        elif (rotation := _rotation(step, parities)) and (
            isinstance(step, Coupling) or rotation.parity.bit_count() > 1
        ):
            kept += _on_qubits(rotation, phase)
        elif rotation and isinstance(step, Turn):
            kept.append(step._replace(ion=rotation.parity.bit_length() - 1))
        else:
            kept.append(moved(step, qubits_of(step.ions)))
    if (ends := list(qubits_of(range(size)).values())) != sorted(ends):
        kept.append(Fence(PermutationGate(ends), range(size)))
    return kept


def as_cnots(matrix: Matrix, low: int, high: int, phase: Phase) -> list[FlatStep | Cnot] | None:
    """A two-qubit unitary that Qiskit fused from CX gates and Z rotations, if it is one.

    It may have taken in other single-qubit gates at one end. ``low`` is its qubit 0.
    """
    into, back = Cnot(low, high), Cnot(high, low)
    cnots = {(3, 2): [into], (1, 3): [back], (2, 3): [into, back], (3, 1): [back, into]}
    cnots |= {(1, 2): [], (2, 1): [into, back, into]}
    for before, after in _outer_gates(matrix):
        bare = np.kron(*after).conj().T @ matrix @ np.kron(*before).conj().T
        images = np.abs(bare).argmax(axis=0)
        values = bare[images, range(4)]
        bare[images, range(4)] = 0
        is_bare = max(np.abs(bare).max(), *abs(1 - abs(values))) <= 1e-12
        if images[0] or tuple(images[1:3]) not in cnots or not is_bare:
            continue
        signs = np.array([[1, 1, 1, 1], [1, -1, 1, -1], [1, 1, -1, -1], [1, -1, -1, 1]])
        angles = signs @ np.angle(values) / -2
        shared, on_low, on_high, on_both = (angles - np.pi * round(angles[3] / np.pi)).tolist()
        steps: list[FlatStep | Cnot] = [
            Turn(low, z_rotation(on_low) @ before[1]),
            Turn(high, z_rotation(on_high) @ before[0]),
            Coupling(low, high, on_both),
            *cnots[tuple(images[1:3])],
            Turn(low, after[1]),
            Turn(high, after[0]),
        ]
        check_pair(steps, low, -shared / 2, matrix)
        phase.append(-shared / 2)
        return steps
    return None


def _outer_gates(matrix: Matrix) -> Iterator[tuple[list[Matrix], list[Matrix]]]:
    """Guesses at the gates before and after, each on the high and the low qubit."""
    one = np.eye(2, dtype=complex)
    yield [one, one], [one, one]
    # CX gates leave |00⟩ alone, so the first row shows gates before, and the first column after.
    left, _, right = np.linalg.svd(matrix[0].reshape(2, 2))
    yield [left.T, right], [one, one]
    left, _, right = np.linalg.svd(matrix[:, 0].reshape(2, 2))
    yield [one, one], [left, right.T]


def _cnots_of_networks(steps: list[FlatStep | Cnot], size: int, may_permute: bool) -> set[int]:
    """Their positions. A tangle is followed until it ends as a network, or cannot be one."""
    parities = [1 << wire for wire in range(size)]
    tangle_of: dict[int, _Tangle] = {}
    found: set[int] = set()

    def is_done(wire: int, tangle: _Tangle) -> bool:
        return _is_alone(wire, parities, tangle.wires) and (
            may_permute or parities[wire] == 1 << wire
        )

    def give_up(tangle: _Tangle) -> None:
        """Its CX gates will be played, so each of its wires counts as one qubit again."""
        qubits = 0
        for wire in tangle.wires:
            qubits |= parities[wire]
        for wire in sorted(tangle.wires):
            del tangle_of[wire]
            parities[wire], qubits = qubits & -qubits, qubits & qubits - 1

    for position, step in enumerate(steps):
        if isinstance(step, Cnot):
            other, tangle = sorted(
                (tangle_of.get(w) or _Tangle({w}) for w in step), key=lambda t: len(t.cnots)
            )
            if other is not tangle:
                tangle.wires |= other.wires
                tangle.cnots += other.cnots
                tangle_of.update(dict.fromkeys(tangle.wires, tangle))
            tangle.cnots.append(position)
            parities[step.target] ^= parities[step.control]
            if all(is_done(wire, tangle) for wire in [step.target, *tangle.wires]):
                found.update(tangle.cnots)
                for wire in tangle.wires:
                    del tangle_of[wire]
        elif wires := [wire for wire in step.ions if wire in tangle_of]:
            for wire in () if _rotation(step, parities) else wires:
                if wire in tangle_of and is_done(wire, tangle_of[wire]):
                    tangle_of.pop(wire).wires.remove(wire)
                elif wire in tangle_of:
                    give_up(tangle_of[wire])
    return found


def _is_alone(wire: int, parities: list[int], wires: set[int] | range) -> bool:
    """Whether the wire holds one qubit, which none of the other wires does."""
    own = parities[wire]
    return own.bit_count() == 1 and sum(bool(parities[other] & own) for other in wires) == 1


def _rotation(step: FlatStep, parities: list[int]) -> _Rotation | None:
    """None unless the step is a Z rotation that could be played with no CX gate."""
    if isinstance(step, Coupling):
        found = _Rotation(parities[step.first] ^ parities[step.second], step.angle)
    elif isinstance(step, Fence):
        return None
    elif step.gate is not None and step.gate.name == "rz":
        found = _Rotation(parities[step.ion], as_angle(step.gate.params[0]))
    elif step.matrix is not None and is_diagonal(step.matrix, 1e-13):
        down, up = map(cmath.phase, step.matrix.diagonal())
        found = _Rotation(parities[step.ion], up - down, (up + down) / 2)
    else:
        return None
    is_free = isinstance(found.angle, float) and abs(math.sin(found.angle)) < 1e-13
    return found if found.parity.bit_count() <= 2 or is_free else None


def _on_qubits(rotation: _Rotation, phase: Phase) -> list[FlatStep]:
    parity, angle, own_phase = rotation
    qubits = [qubit for qubit in range(parity.bit_length()) if parity >> qubit & 1]
    phase.append(own_phase)
    if len(qubits) <= 2:
        return [
            Coupling(qubits[0], qubits[1], angle) if qubits[1:] else turn_about_z(qubits[0], angle)
        ]
    half_turns = round(angle / math.pi)  # Each is −i times a Z on every qubit.
    phase.append(-half_turns * math.pi / 2)
    return [Turn(qubit, np.diag([1, (-1 + 0j) ** half_turns])) for qubit in qubits]
