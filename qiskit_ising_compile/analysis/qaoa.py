"""The QAOA circuit of a problem."""

from collections.abc import Sequence
from typing import Any

from qiskit.circuit import QuantumCircuit
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp

from ..trap.timeline.file import qaoa_metadata
from .angles.search import best_angles
from .energy import as_energy


def qaoa_circuit(problem: Any, layers: int = 1) -> QuantumCircuit:
    """QAOA at the best angles found without noise, measured and ready for ``transpile``.

    Args:
        problem: A Max-Cut graph or matrix, or a diagonal ``SparsePauliOp`` to minimize.
        layers: From 1 to 10. ``circuit.metadata["ising_qaoa"]`` has the γ and the β of each.
    """
    if not (energy := as_energy(problem)).num_qubits:
        raise ValueError("The problem has no qubits or vertices.")
    return circuit_at(energy, *best_angles(energy, layers))


def circuit_at(problem: Any, gammas: Sequence[float], betas: Sequence[float]) -> QuantumCircuit:
    """Each layer is exp(−iγH/2), which is RZZ(γ·w) on an edge, and then RX(2β) on every qubit."""
    energy = as_energy(problem)
    circuit = QuantumCircuit(energy.num_qubits)
    circuit.metadata = qaoa_metadata(gammas, betas, energy.labels)
    circuit.h(circuit.qubits)
    for gamma, beta in zip(gammas, betas, strict=True):
        for qubits, weight in energy.terms():
            if len(qubits) <= 2:
                (circuit.rz, circuit.rzz)[len(qubits) - 1](gamma * weight, *qubits)
            else:
                product = SparsePauliOp("Z" * len(qubits))
                circuit.append(PauliEvolutionGate(product, gamma * weight / 2), qubits)
        circuit.rx(2 * beta, circuit.qubits)
    circuit.measure_all()
    return circuit
