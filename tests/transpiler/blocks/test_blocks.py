"""Every spelling of a coupling is found, and a QAOA layer is one block."""

import random
from math import pi

import networkx as nx
import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2, transpile
from qiskit.circuit import Gate, Parameter
from qiskit.circuit.library import CU1Gate, QAOAAnsatz, RZZGate, qaoa_ansatz
from qiskit.quantum_info import Operator, SparsePauliOp

from qiskit_ising_compile import TrappedIonBackend, block_reports, synthesize
from qiskit_ising_compile.transpiler.blocks import graph_cache
from tests.reference import assert_same_unitary, num_pulses, qaoa

GRAPH = nx.house_graph()
FEWEST = synthesize(GRAPH).num_pulses


def cx_rz_cx(circuit, angle, i, j):
    circuit.cx(i, j)
    circuit.rz(angle, j)
    circuit.cx(i, j)


def three_cx(circuit, angle, i, j):
    """The general three-CX form of a two-qubit gate, with two of its coordinates zero."""
    circuit.rz(-pi / 2, j)
    circuit.cx(j, i)
    circuit.rz(angle - pi / 2, i)
    circuit.ry(pi / 2, j)
    circuit.cx(i, j)
    circuit.ry(-pi / 2, j)
    circuit.cx(j, i)
    circuit.rz(pi / 2, i)


def rzx(circuit, angle, i, j):
    circuit.h(j)
    circuit.rzx(angle, i, j)
    circuit.h(j)


def rxx(circuit, angle, i, j):
    circuit.h([i, j])
    circuit.rxx(angle, i, j)
    circuit.h([i, j])


def ryy(circuit, angle, i, j):
    circuit.sxdg([i, j])
    circuit.ryy(angle, i, j)
    circuit.sx([i, j])


def wrapped(circuit, angle, i, j):
    inner = QuantumCircuit(2, name="edge")
    cx_rz_cx(inner, angle, 0, 1)
    circuit.append(inner.to_gate(), [i, j])


SYMBOLIC = {
    "rzz": QuantumCircuit.rzz,
    "cp": QuantumCircuit.cp,
    "crz": QuantumCircuit.crz,
    "cu1": lambda circuit, angle, i, j: circuit.append(CU1Gate(angle), [i, j]),
    **{spelling.__name__: spelling for spelling in (cx_rz_cx, rzx, rxx, ryy, wrapped)},
}
NUMERIC = {
    **SYMBOLIC,
    "three_cx": three_cx,
    "cz": lambda circuit, angle, i, j: circuit.cz(i, j),
    "unitary": lambda circuit, angle, i, j: circuit.unitary(Operator(RZZGate(angle)), [i, j]),
}


def layers(spelling, gammas):
    circuit = QuantumCircuit(len(GRAPH))
    circuit.h(circuit.qubits)
    for gamma in gammas:
        for first, second in GRAPH.edges:
            spelling(circuit, gamma, first, second)
            circuit.t(first)
        circuit.rx(0.6, circuit.qubits)
    return circuit


@pytest.mark.parametrize("level", [0, 2])
@pytest.mark.parametrize("name", NUMERIC)
def test_bound_spellings(name, level):
    circuit = layers(NUMERIC[name], [0.4, 1.3])
    compiled = transpile(circuit, TrappedIonBackend(5, effort=2), optimization_level=level)
    assert_same_unitary(circuit, compiled)
    assert len(block_reports(compiled)) == 2
    assert num_pulses(compiled) <= 2 * FEWEST or name == "cz"


@pytest.mark.parametrize("level", [0, 2])
@pytest.mark.parametrize("name", SYMBOLIC)
def test_unbound_spellings(name, level):
    circuit = layers(SYMBOLIC[name], [2 * Parameter("g0"), 2 * Parameter("g1")])
    compiled = transpile(circuit, TrappedIonBackend(5, effort=2), optimization_level=level)
    assert [block.num_pulses for block in block_reports(compiled)] == [FEWEST] * 2
    values = [0.3, -2.2]
    assert_same_unitary(circuit.assign_parameters(values), compiled.assign_parameters(values))


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("level", range(4))
@pytest.mark.parametrize("ansatz", [qaoa_ansatz, QAOAAnsatz])
def test_library_ansatz(ansatz, level):
    cost = SparsePauliOp.from_sparse_list([("ZZ", edge, 0.5) for edge in GRAPH.edges], 5)
    circuit = ansatz(cost, reps=3)
    compiled = transpile(circuit, TrappedIonBackend(5, effort=2), optimization_level=level)
    assert [block.num_pulses for block in block_reports(compiled)] == [FEWEST] * 3
    values = np.linspace(-1, 2, 6)
    assert_same_unitary(circuit.assign_parameters(values), compiled.assign_parameters(values))


@pytest.mark.parametrize("seed", range(12))
def test_layers_whose_gates_are_interleaved(seed):
    rng = random.Random(seed)
    graph = nx.random_regular_graph(3, 6, seed=seed)
    circuit = QuantumCircuit(6)
    for gamma in (0.2, 0.5, 0.9):
        left = dict(graph.degree)
        for edge in rng.sample(list(graph.edges), 9):
            circuit.rzz(gamma, *edge)
            for vertex in edge:
                left[vertex] -= 1
                (circuit.rz if left[vertex] else circuit.rx)(0.7, vertex)
    compiled = transpile(circuit, TrappedIonBackend(6))
    assert_same_unitary(circuit, compiled)
    assert [block.graph.number_of_edges() for block in block_reports(compiled)] == [9] * 3


def test_layers_that_meet_on_one_edge_which_qiskit_fuses():
    circuit, edges = QuantumCircuit(5), list(nx.complete_graph(5).edges)
    for layer in range(3):
        circuit.rzz(0.4 + 0.1 * layer, *zip(*edges[:: (-1) ** layer], strict=True))
        circuit.rx(0.6, range(5))
    compiled = transpile(circuit.decompose("rzz"), TrappedIonBackend(5))
    assert [block.num_pulses for block in block_reports(compiled)] == [1, 1, 1]


def test_a_gate_is_known_by_its_definition_and_not_its_name():
    impostor = Gate("global_ising", 3, [0.3])
    impostor.definition = QuantumCircuit(3)
    impostor.definition.rxx(0.3, 0, 1)
    circuit = QuantumCircuit(3)
    circuit.append(impostor, range(3))
    backend = TrappedIonBackend(3)
    compiled = transpile(circuit, backend)
    assert_same_unitary(circuit, compiled)
    assert backend.estimate(compiled).num_pulses == 2


def test_angles_rounded_to_ten_digits_count_as_equal():
    program = """OPENQASM 2.0; include "qelib1.inc"; qreg q[3]; h q;
    rzz(0.7853981634) q[0],q[1]; rzz(0.7853981633) q[1],q[2]; rzz(pi/4) q[0],q[2];"""
    circuit = qasm2.loads(program, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    compiled = transpile(circuit, TrappedIonBackend(3))
    assert num_pulses(compiled) == 1
    assert_same_unitary(circuit, compiled, 1e-9)


def test_angles_that_differ_by_a_millionth_do_not():
    circuit = QuantumCircuit(3)
    for angle, edge in zip([0.5, 0.5, 0.500001], nx.complete_graph(3).edges, strict=True):
        circuit.rzz(angle, *edge)
    assert_same_unitary(circuit, transpile(circuit, TrappedIonBackend(3)), 1e-12)


@pytest.mark.parametrize("step", [0.7, pi / 2, 2.0])
def test_integer_weights_keep_their_bound_past_a_quarter_turn(step):
    weights = np.random.default_rng(0).integers(-4, 5, (24, 24))  # Two balanced ternary digits.
    circuit = QuantumCircuit(24)
    for first, second in nx.complete_graph(24).edges:
        circuit.rzz(step * weights[first, second], first, second)
    assert num_pulses(transpile(circuit, TrappedIonBackend(24, effort=0))) <= 2 * 24 * 2 + 1


def test_gates_side_by_side_share_a_block():
    circuit = QuantumCircuit(6)
    circuit.cx([0, 2, 4], [1, 3, 5])
    compiled = transpile(circuit, TrappedIonBackend(6))
    assert_same_unitary(circuit, compiled)
    assert len(block_reports(compiled)) == 1


def test_equal_graphs_are_solved_once(monkeypatch):
    solved, solve = [], graph_cache.find_solutions
    monkeypatch.setattr(
        graph_cache, "find_solutions", lambda *args: solved.append(args) or solve(*args)
    )
    transpile(qaoa(GRAPH, (0.1, -0.3, Parameter("g")), (0.2,) * 3), TrappedIonBackend(5))
    assert len(solved) == 1


@pytest.mark.parametrize("curve", [lambda a, b: a * b, lambda a, b: a.sin() + 0.5])
def test_multiples_of_one_expression_are_one_graph(curve):
    graph = nx.complete_bipartite_graph(2, 3)
    graph.add_weighted_edges_from([(0, 1, -1), (2, 3, -1), (2, 4, -1), (3, 4, -1)])
    circuit = qaoa(graph, [curve(Parameter("a"), Parameter("b"))])
    compiled = transpile(circuit, TrappedIonBackend(5))
    assert num_pulses(compiled) == 1
    values = [0.3, 0.9][: circuit.num_parameters]
    assert_same_unitary(circuit.assign_parameters(values), compiled.assign_parameters(values))


def test_one_layer_of_flips_between_pulses():
    compiled = transpile(qaoa(GRAPH), TrappedIonBackend(5), optimization_level=0)
    assert compiled.depth() <= 2 + 2 * num_pulses(compiled) + 1


def test_ms_changes_basis_only_at_the_ends_of_a_block():
    circuit = qaoa(GRAPH)
    compiled = transpile(circuit, TrappedIonBackend(5, entangler="ms"))
    assert_same_unitary(circuit, compiled)
    names = [instruction.name for instruction in compiled.data]
    pulses = [position for position, name in enumerate(names) if name == "ms"]
    assert set(names[pulses[0] : pulses[-1]]) == {"ms", "z"}
    assert len(pulses) == FEWEST
