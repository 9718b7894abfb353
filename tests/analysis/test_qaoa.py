from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest
from qiskit.quantum_info import SparsePauliOp, Statevector
from scipy.linalg import expm

from qiskit_ising_compile.analysis import qaoa
from qiskit_ising_compile.analysis.qaoa import best_angles, qaoa_circuit


def operator(terms, size):
    return SparsePauliOp.from_sparse_list([("Z" * len(q), q, w) for q, w in terms], size)


def max_cut(graph):
    return operator([(edge, 1) for edge in graph.edges], len(graph))


def random_operator(orders, seed):
    rng = np.random.default_rng(seed)
    terms = [qubits for order in orders for qubits in combinations(range(5), order)]
    return operator([(qubits, rng.normal(0.5)) for qubits in terms], 5)


def mean_energy(cost, gammas, betas):
    circuit = qaoa_circuit(cost, gammas, betas).decompose("PauliEvolution")
    circuit.remove_final_measurements()
    return Statevector(circuit).expectation_value(cost).real


def best_of_a_grid(cost):
    energies, size = cost.to_matrix().diagonal().real, cost.num_qubits
    mixer = SparsePauliOp.from_sparse_list([("X", [q], 1) for q in range(size)], size).to_matrix()
    mixers = [expm(-1j * beta * mixer) for beta in np.linspace(-np.pi / 2, np.pi / 2, 31)]
    gammas = np.linspace(0, np.pi / 2, 30) / np.abs(cost.coeffs).max()
    states = (mix @ np.exp(-0.5j * gamma * energies) for gamma, mix in product(gammas, mixers))
    return min(np.abs(state) ** 2 @ energies for state in states) / 2**size


@pytest.mark.parametrize(("layers", "share"), [(1, 3 / 4), (2, 5 / 6), (3, 7 / 8)])
def test_angles_reach_the_known_optimum_on_a_ring(layers, share):
    ring = max_cut(nx.cycle_graph(8))
    assert mean_energy(ring, *best_angles(ring, layers)) == pytest.approx(8 - 16 * share, abs=1e-4)


@pytest.mark.parametrize(
    "cost",
    [
        *map(max_cut, [nx.complete_graph(5), nx.path_graph(2), nx.star_graph(4)]),
        *(random_operator(orders, 1) for orders in ([1], [2], [1, 2], [3], [2, 4], [1, 2, 3, 5])),
        1e6 * random_operator([1, 2], 2),
    ],
)
def test_no_point_of_a_grid_beats_the_angles(cost):
    assert mean_energy(cost, *best_angles(cost)) <= best_of_a_grid(cost) + 1e-6


def test_without_a_state_vector_the_angles_are_close_where_terms_form_no_loop(monkeypatch):
    monkeypatch.setattr(qaoa, "MOST_QUBITS_FOR_STATES", 0)
    cost = operator([((0, 1, 2), 1), ((2, 3, 4), -0.7), ((4, 5), 0.5)], 6)
    assert mean_energy(cost, *best_angles(cost)) <= 0.98 * best_of_a_grid(cost)
