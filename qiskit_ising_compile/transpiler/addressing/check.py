"""That addressed gates equal the gates that they replace, at any size and with the global phase.

Both lists must hold the same other operations, in the same order on every wire. Up to each of
those, the single-ion gates of the two differ by one 2 × 2 matrix on each ion. The lists are equal
if those matrices commute with every operation, and are only a phase at the end.
"""

import random
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence

import numpy as np
from qiskit.circuit import CircuitInstruction, Qubit
from qiskit.circuit.library import RGate
from qiskit.transpiler import TranspilerError

from ...circuit.gate import Angle
from ...circuit.global_rotation import GLOBAL_R

_TOLERANCE = 1e-8


def check_addressed(
    given: Sequence[CircuitInstruction],
    played: Sequence[CircuitInstruction],
    phase: float,
    qubits: Sequence[Qubit],
) -> None:
    """Raise ``TranspilerError`` unless ``given`` is ``played`` times exp(i·phase)."""
    stand_ins: dict[Angle, float] = defaultdict(random.Random(0).random)
    wanted, wanted_end = _products(given, qubits, stand_ins)
    found, found_end = _products(played, qubits, stand_ins)
    is_equal = wanted.keys() == found.keys() and all(
        each is found[key][0] and _commutes(_between(gates, found[key][1]), each.name)
        for key, (each, gates) in wanted.items()
    )
    left = _between(wanted_end, found_end)
    turn = np.prod(left[:, 0, 0]) * np.exp(-1j * phase)
    if not (is_equal and _commutes(left, "end") and abs(turn - 1) < _TOLERANCE):
        raise TranspilerError(
            "The addressed circuit differs from its input. This is a fault in "
            "qiskit-ising-compile. Please report it, with the circuit."
        )


def _products(
    instructions: Sequence[CircuitInstruction],
    qubits: Sequence[Qubit],
    stand_ins: Mapping[Angle, float],
) -> tuple[dict[Hashable, tuple[CircuitInstruction, np.ndarray]], np.ndarray]:
    """Each ion's single-ion gates so far, at each other operation and at the end.

    An operation is known by its wires, and by how many came before it on each.
    """
    index = {qubit: ion for ion, qubit in enumerate(qubits)}
    so_far = np.tile(np.eye(2, dtype=complex), (len(qubits), 1, 1))
    counts: dict[Hashable, int] = defaultdict(int)
    found: dict[Hashable, tuple[CircuitInstruction, np.ndarray]] = {}
    for each in instructions:
        if each.name == GLOBAL_R:
            so_far = RGate(*each.params).to_matrix() @ so_far
        elif each.is_standard_gate() and len(each.qubits) == 1:
            ion, matrix = index[each.qubits[0]], each.matrix
            if matrix is None:
                matrix = each.operation.base_class(stand_ins[each.params[0]]).to_matrix()
            so_far[ion] = matrix.dot(so_far[ion])
        elif ions := [index[qubit] for qubit in each.qubits]:
            wires = (*ions, *each.clbits)
            for wire in wires:
                counts[wire] += 1
            found[wires, tuple(counts[wire] for wire in wires)] = each, so_far[ions]
    return found, so_far


def _between(wanted: np.ndarray, found: np.ndarray) -> np.ndarray:
    return wanted @ found.conj().transpose(0, 2, 1)


def _commutes(matrices: np.ndarray, name: str) -> bool:
    if np.abs(matrices[:, 1, 0]).max() > _TOLERANCE:
        return False
    turns = (matrices[:, 1, 1] / matrices[:, 0, 0])[name == "cx" :]
    return name in ("rzz", "global_ising") or bool(np.abs(turns - 1).max() < _TOLERANCE)
