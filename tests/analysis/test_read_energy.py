import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import QAOAAnsatz, qaoa_ansatz
from qiskit.quantum_info import SparsePauliOp, Statevector

from qiskit_ising_compile import TrappedIonBackend
from qiskit_ising_compile.analysis.read_energy import read_energy
from tests.reference import qaoa

BASES = [["rz", "sx", "x", "cx"], ["u", "cx"], ["rz", "rx", "cz"], ["rz", "rx", "h", "rzz"]]


@st.composite
def problems(draw, largest_angle):
    """An operator on four qubits, and its QAOA at any angles."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    orders = draw(st.sampled_from([[2], [1, 2], [1], [1, 2, 3, 4]]))
    supports = {tuple(sorted(rng.permutation(4)[: rng.choice(orders)])) for _ in range(6)}
    least = draw(st.sampled_from([-1, 0.1]))
    terms = [("Z" * len(qubits), qubits, rng.uniform(least, 1)) for qubits in sorted(supports)]
    cost = SparsePauliOp.from_sparse_list(terms, 4)
    circuit = qaoa_ansatz(cost, reps=draw(st.integers(1, 3)))
    angles = rng.uniform(-largest_angle, largest_angle, circuit.num_parameters)
    return cost, circuit.assign_parameters(angles)


def read(circuit):
    return read_energy(circuit, Statevector(circuit).probabilities())


def assert_is_the_cost(circuit, cost):
    energies = cost.to_matrix().diagonal().real / np.abs(cost.coeffs).max()
    sign = -np.sign(Statevector(circuit).probabilities() @ energies)
    np.testing.assert_allclose(read(circuit).values(), sign * energies, atol=1e-6)


@given(problems(largest_angle=5))
def test_the_whole_operator_is_read_with_the_sign_that_beats_a_guess(problem):
    cost, circuit = problem
    assert_is_the_cost(circuit, cost)


@given(problems(largest_angle=0.7), st.sampled_from([*BASES, None]), st.integers(0, 3))
def test_a_rewritten_circuit_is_read_rightly_or_not_at_all(problem, basis, level):
    cost, circuit = problem
    target = {"basis_gates": basis} if basis else {"backend": TrappedIonBackend(4, effort=0)}
    rewritten = transpile(circuit, **target, optimization_level=level, seed_transpiler=1)
    if read(rewritten) is not None:
        assert_is_the_cost(rewritten, cost)


@pytest.mark.parametrize("basis", [["rz", "sx", "x", "cx"], ["u", "cx"], ["rx", "ry", "rxx"]])
def test_max_cut_is_read_in_other_gates(basis):
    graph = nx.house_graph()
    circuit = qaoa(graph, [0.3, 0.5], [-0.4, -0.2])
    circuit = transpile(circuit, basis_gates=basis, optimization_level=1)
    np.testing.assert_allclose(read(circuit).pairs, nx.to_numpy_array(graph), atol=1e-6)


@pytest.mark.filterwarnings("ignore")
def test_nested_evolution_gates():
    cost = SparsePauliOp(["ZZZ", "IZZ", "ZII"], [1, -2, 0.5])
    assert_is_the_cost(QAOAAnsatz(cost, reps=2).assign_parameters([-0.4, -0.2, 0.1, 0.3]), cost)


def test_phase_gates_flips_swaps_and_a_mixer_between_hadamards():
    circuit = QuantumCircuit(3)
    circuit.h([0, 1, 2])
    circuit.x(0)
    circuit.cp(0.8, 0, 1)
    circuit.x(0)
    circuit.swap(1, 2)
    circuit.p(0.3, 1)
    circuit.h([0, 1, 2])
    circuit.rz(0.6, [0, 1, 2])
    circuit.h([0, 1, 2])
    assert_is_the_cost(circuit, SparsePauliOp(["ZIZ", "IIZ", "ZII", "IZI"], [0.4, -0.4, 0.4, 0.3]))


def test_a_sign_that_other_gates_hide_is_not_guessed():
    graph = nx.Graph([(0, 2, {"weight": 0.7}), (1, 3, {"weight": -0.9}), (2, 3, {"weight": 0.4})])
    plain, hidden = QuantumCircuit(4), QuantumCircuit(4)
    for first, second, weight in graph.edges(data="weight"):
        plain.rxx(0.8 * weight, first, second)
        hidden.rxx(0.8 * weight * (-1 if first == 1 else 1), first, second)
    hidden.z(1)  # It undoes that sign, since the Z that belongs in front does nothing to |0⟩.
    for circuit in (plain, hidden):
        circuit.rz(0.6, range(4))
        circuit.h(range(4))
        assert Statevector(circuit).equiv(Statevector(qaoa(graph)))
    np.testing.assert_allclose(read(plain).pairs * -0.9, nx.to_numpy_array(graph, range(4)))
    assert read(hidden) is None


def test_other_circuits_have_no_energy():
    bell = QuantumCircuit(2)
    bell.h(0)
    bell.cx(0, 1)
    two_graphs = qaoa(nx.path_graph(3))
    two_graphs.rzz(0.3, 0, 2)
    two_graphs.rx(0.4, [0, 1, 2])
    quench = QuantumCircuit(2)
    quench.rx(0.3, [0, 1])
    quench.rzz(0.3, 0, 1)
    quench.rx(0.3, [0, 1])
    assert [read(circuit) for circuit in (bell, two_graphs, quench)] == [None] * 3
