"""How much of one QAOA layer's gain over a random guess survives on a trap."""

from __future__ import annotations

from typing import Any, NamedTuple

import networkx as nx
import numpy as np
from qiskit import transpile
from qiskit.quantum_info import Statevector

from qiskit_ising_compile import DepolarizingNoise, PhysicalNoise, TrappedIonBackend
from qiskit_ising_compile.analysis.qaoa import best_angles
from qiskit_ising_compile.analysis.energy import as_energy
from qiskit_ising_compile.analysis.qaoa import qaoa_circuit
from qiskit_ising_compile.analysis.score import mean_and_error

NOISES = {"depolarizing": DepolarizingNoise(0.01), "physical": PhysicalNoise()}


class Gain(NamedTuple):
    kept: float
    """1 is the ideal circuit, and 0 a random guess."""
    stderr: float
    num_entangling: int


def gain(problem: Any, shots: int, seed: int = 0, **trap: Any) -> Gain:
    """At the angles that are best without noise. ``trap`` has the backend's keywords."""
    circuit = qaoa_circuit(problem, *best_angles(problem))
    energies = as_energy(problem).values()  # Their mean is 0.
    ideal = Statevector(circuit.remove_final_measurements(inplace=False)).probabilities() @ energies
    backend = TrappedIonBackend(circuit.num_qubits, **trap)
    compiled = transpile(circuit, backend, seed_transpiler=seed)
    counts = backend.run(compiled, shots=shots, seed_simulator=seed).result().get_counts()
    estimate = backend.estimate(compiled)
    kept, stderr = mean_and_error(energies / ideal, counts.int_outcomes())
    return Gain(kept, stderr, estimate.num_pulses + estimate.num_pairwise)


def with_gaussian_weights(graph: nx.Graph, seed: int = 1) -> np.ndarray:
    size = len(graph)
    weights = np.triu(np.random.default_rng(seed).normal(size=(size, size)), 1)
    return (weights + weights.T) * nx.to_numpy_array(graph, range(size))
