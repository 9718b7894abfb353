from itertools import combinations, product
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from qiskit.quantum_info import SparsePauliOp, Statevector
from scipy.linalg import expm

from qiskit_ising_compile import qaoa_circuit, read_problem
from qiskit_ising_compile.analysis.angles import search
from qiskit_ising_compile.analysis.angles.landscapes import of_spins, of_states
from qiskit_ising_compile.analysis.angles.search import best_angles
from qiskit_ising_compile.analysis.energy import as_energy
from qiskit_ising_compile.analysis.qaoa import circuit_at

PORTFOLIO = read_problem(Path(__file__).parents[2] / "examples" / "portfolio10.qubo")


def operator(terms, size):
    return SparsePauliOp.from_sparse_list([("Z" * len(q), q, w) for q, w in terms], size)


def max_cut(graph):
    return operator([(edge, 1) for edge in graph.edges], len(graph))


def random_operator(orders, seed):
    rng = np.random.default_rng(seed)
    terms = [qubits for order in orders for qubits in combinations(range(5), order)]
    return operator([(qubits, rng.normal(0.5)) for qubits in terms], 5)


def mean_energy(cost, gammas, betas):
    circuit = circuit_at(cost, gammas, betas).decompose("PauliEvolution")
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
    monkeypatch.setattr(search, "_MOST_AMPLITUDES", 0)
    cost = operator([((0, 1, 2), 1), ((2, 3, 4), -0.7), ((4, 5), 0.5)], 6)
    assert mean_energy(cost, *best_angles(cost)) <= 0.98 * best_of_a_grid(cost)


def gain(cost, angles):
    return cost.to_matrix(sparse=True).diagonal().real.mean() - mean_energy(cost, *angles)


def independent_set(graph):
    fields = [((vertex,), (1 - degree) / 2) for vertex, degree in graph.degree]
    return 0.5 * max_cut(graph) + operator(fields, len(graph))


def test_the_circuit_escapes_a_local_optimum():
    circuit = qaoa_circuit(PORTFOLIO, layers=2)
    assert (circuit.num_parameters, circuit.count_ops()["measure"]) == (0, 10)
    energies = PORTFOLIO.to_matrix(sparse=True).diagonal().real
    mean = Statevector(circuit.remove_final_measurements(inplace=False)).probabilities() @ energies
    assert (energies.max() - mean) / np.ptp(energies) > 0.9455


@pytest.mark.parametrize(
    "cost",
    [
        PORTFOLIO,
        max_cut(nx.complete_graph(10)),
        max_cut(nx.random_regular_graph(3, 10, seed=1)),
        independent_set(nx.gnp_random_graph(10, 0.5, seed=1)),
    ],
)
def test_classical_spins_find_most_of_the_gain_and_more_with_each_layer(cost, monkeypatch):
    best = [gain(cost, best_angles(cost, layers)) for layers in (1, 2, 4)]
    monkeypatch.setattr(search, "_MOST_AMPLITUDES", 0)
    found = [gain(cost, best_angles(cost, layers)) for layers in (1, 2, 4)]
    assert best == sorted(best)
    assert found == sorted(found)
    assert min(np.divide(found, best)) > 0.92


def test_thirty_copies_of_a_problem_get_its_angles():
    copies = sum(PORTFOLIO.apply_layout(range(k, 300, 30), 300) for k in range(30))
    found = gain(PORTFOLIO, best_angles(copies, 2))
    assert found == pytest.approx(gain(PORTFOLIO, best_angles(PORTFOLIO, 2)), rel=1e-3)


def test_five_layers_on_a_long_ring_cut_nearly_their_known_share():
    # Five layers see twelve vertices of a ring, and at best cut 11/12 of its edges.
    short = max_cut(nx.cycle_graph(12))
    assert gain(short, best_angles(nx.cycle_graph(200), 5)) > 0.92 * 10


def test_the_gradients_are_those_of_the_means():
    cost = random_operator([1, 2], 3)
    energy, angles = as_energy(cost), np.array([0.3, -0.5, 0.6, -0.2])
    exact = of_states(energy.parts())
    assert exact(angles)[0] == pytest.approx(mean_energy(cost, angles[::2], angles[1::2]))
    for landscape in exact, of_spins(energy):
        slopes = [
            (landscape(angles + d)[0] - landscape(angles - d)[0]) / 0.004 for d in 0.002 * np.eye(4)
        ]
        assert landscape(angles)[1] == pytest.approx(slopes, abs=0.01)


def test_one_layer_on_a_hundred_ions_is_the_best_for_its_ring():
    assert np.ravel(best_angles(nx.cycle_graph(100))) == pytest.approx(
        [np.pi / 4, -np.pi / 8], 1e-3
    )


def test_of_two_equally_good_mixers_the_weaker_is_taken():
    chain = operator([((q, q + 1, q + 2), 1) for q in range(28)], 30)
    assert np.abs(best_angles(chain, 2)[1]).max() < np.pi / 4


def test_an_empty_problem():
    with pytest.raises(ValueError, match="no qubits"):
        qaoa_circuit(nx.Graph())


@pytest.mark.parametrize("layers", [0, 11, 1.5])
def test_the_limits_on_layers(layers):
    with pytest.raises((ValueError, TypeError), match="layers must be"):
        qaoa_circuit(nx.path_graph(3), layers)
