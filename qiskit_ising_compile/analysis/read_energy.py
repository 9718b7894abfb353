"""The energy that a bound QAOA circuit was built to minimize."""

import cmath
from collections import defaultdict

import numpy as np
from qiskit.circuit import CircuitInstruction, Gate, QuantumCircuit
from qiskit.quantum_info import Operator

from ..basics import Floats
from ..circuit.reports import block_reports
from ..transpiler.compile_ising_blocks import CompileIsingBlocks
from .energy import Energy, Qubits, walsh_transform
from .ideal import opened

_ROUNDING = 1e-6  # Files often give angles to a few digits.


class _NotQaoaError(Exception):
    pass


def read_energy(circuit: QuantumCircuit, chances: Floats) -> Energy | None:
    """The cost layers' one operator, with the sign under which ``chances`` beat a random guess.

    The circuit holds gates alone, and ``chances`` are its ideal outcomes. None if it is no QAOA, or
    if its fields cannot be told from its mixers.
    """
    if (energy := written_energy(circuit) or _from_blocks(circuit, chances)) is None:
        return None
    return energy.scaled(-1) if chances @ energy.values() > 0 else energy


def written_energy(circuit: QuantumCircuit) -> Energy | None:
    """That operator or its negative, where the gates show it and no outcomes are needed."""
    try:
        return _shared(_Reader(circuit.num_qubits).layers(circuit))
    except _NotQaoaError:
        return None


def _shared(layers: list[Energy]) -> Energy | None:
    """The operator of which every layer is a multiple."""
    layers = [layer for layer in layers if layer.largest_weight > 1e-12]
    if layers and all(_are_parallel(layers[0], layer) for layer in layers[1:]):
        return layers[0].scaled(1 / layers[0].largest_weight)
    return None


def _are_parallel(first: Energy, second: Energy) -> bool:
    weights = [dict(energy.terms()) for energy in (first, second)]
    rows = np.array([[each.get(term, 0) for term in weights[0] | weights[1]] for each in weights])
    one, other = rows / np.linalg.norm(rows, axis=1, keepdims=True)
    return bool(np.abs(one - np.sign(one @ other) * other).max() < 100 * _ROUNDING)


def _from_blocks(circuit: QuantumCircuit, chances: Floats) -> Energy | None:
    """For a QAOA that was rewritten in other gates: its blocks' graph, if the outcomes bear it out.

    Merged single-qubit gates hide the fields, but a field makes an outcome and its complement
    unequally likely. They can hide a coupling's sign too, so every edge's ⟨ZZ⟩ must follow it.
    """
    import networkx as nx

    if np.abs(chances - chances[::-1]).sum() > _ROUNDING:
        return None
    blocks = block_reports(CompileIsingBlocks(effort=0)(circuit))
    layers = [nx.to_numpy_array(block.graph, range(circuit.num_qubits)) for block in blocks]
    is_clifford = all(np.abs(np.sin(2 * angles)).max() < _ROUNDING for angles in layers)
    if is_clifford or (energy := _shared([Energy(angles, {}) for angles in layers])) is None:
        return None
    means = walsh_transform(chances)
    signs = {np.sign(weight * means[2**i + 2**j]) for (i, j), weight in energy.terms()}
    return energy if len(signs) == 1 else None


class _Reader:
    """Follows a circuit of the form |+⟩, cost layer, X mixer, cost layer, X mixer, …

    Each qubit that is put in |+⟩ starts a *variable*. CX gates leave a parity of variables on each
    qubit, so that a Z rotation there is a term of the energy.
    """

    def __init__(self, num_qubits: int) -> None:
        self._parities: list[frozenset[int]] = [frozenset()] * num_qubits
        self._signs = [1] * num_qubits
        self._mixers: list[list[complex]] = []  # For each variable, exp(iθ) of each RX(θ) so far.
        self._unread: dict[int, Floats] = {}  # Gates that may yet add up to a mixer, as H·RZ·H.
        self._angles: dict[int, dict[frozenset[int], float]] = defaultdict(dict)

    def layers(self, circuit: QuantumCircuit) -> list[Energy]:
        for instruction, qubits in opened(circuit, range(circuit.num_qubits), _is_simple):
            if not _is_simple(instruction):
                raise _NotQaoaError
            if len(qubits) == 1:
                self._single(instruction.operation, qubits[0])
            elif self._unread.keys() & qubits:
                raise _NotQaoaError
            else:
                control, target = qubits
                self._parities[target] ^= self._parities[control]
                self._signs[target] *= self._signs[control]
        mixers = self._mixers
        if self._unread or not mixers or any(len(parity) > 1 for parity in self._parities):
            raise _NotQaoaError
        if len(set(map(len, mixers))) > 1 or not np.allclose(mixers, mixers[0], atol=_ROUNDING):
            raise _NotQaoaError
        qubit_of = {variable: q for q, parity in enumerate(self._parities) for variable in parity}
        if len(qubit_of) != sum(map(len, self._parities)):
            raise _NotQaoaError
        # What follows the last mixer changes no outcome.
        return [self._energy(self._angles[k], qubit_of) for k in range(max(len(mixers[0]), 1))]

    def _energy(self, angles: dict[frozenset[int], float], qubit_of: dict[int, int]) -> Energy:
        terms: dict[Qubits, float] = {}
        for parity, angle in angles.items():
            qubits = sorted(qubit_of[variable] for variable in parity)
            terms[tuple(qubits)] = angle * np.prod([self._signs[qubit] for qubit in qubits])
        return Energy.from_terms(terms, len(self._parities))

    def _single(self, gate: Gate, qubit: int) -> None:
        parity = self._parities[qubit]
        if qubit not in self._unread and gate.name in ("rz", "p", "u1"):
            self._rotate(qubit, float(gate.params[0]))  # The matrix would give it only modulo 2π.
            return
        matrix = Operator(gate).data @ self._unread.pop(qubit, np.eye(2))
        (a, b), (c, d) = matrix
        if abs(b) < 1e-12:
            self._rotate(qubit, cmath.phase(d / a))
        elif abs(a) < 1e-12 and abs(b - c) < _ROUNDING:
            self._signs[qubit] *= -1
        elif not parity and self._signs[qubit] == 1 and abs(a - c) < _ROUNDING:
            self._parities[qubit] = frozenset([len(self._mixers)])
            self._mixers.append([])
        elif len(parity) == 1 and abs(a - d) + abs(b - c) < _ROUNDING:
            if sum(parity <= other for other in self._parities) > 1:
                raise _NotQaoaError
            self._mixers[min(parity)].append((a - b) / (a + b))
        else:
            self._unread[qubit] = matrix

    def _rotate(self, qubit: int, angle: float) -> None:
        parity = self._parities[qubit]
        depths = {len(self._mixers[variable]) for variable in parity}
        if len(depths) > 1:
            raise _NotQaoaError
        for depth in depths:
            angles = self._angles[depth]
            angles[parity] = angles.get(parity, 0) + self._signs[qubit] * angle


def _is_simple(instruction: CircuitInstruction) -> bool:
    """CX and Qiskit's own single-qubit gates, with their angles as they were written."""
    is_small = len(instruction.qubits) == 1 or instruction.name == "cx"
    return instruction.is_standard_gate() and is_small
