"""A graph means the same in Python as in a file."""

import networkx as nx
import numpy as np
import pytest
import rustworkx as rx
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector

from qiskit_ising_compile import compare, read_problem, sweep_noise, synthesize

EDGES = [(10, 2, 1.0), (2, 9, 2.0), (1, 9, 0.5)]
MATRIX = np.array([[0, 0, 0.5, 0], [0, 0, 2, 1], [0.5, 2, 0, 0], [0, 1, 0, 0]])


def graph_of(kind=int, attribute="weight"):
    return nx.Graph([(kind(u), kind(v), {attribute: weight}) for u, v, weight in EDGES])


@pytest.mark.parametrize("attribute", ["weight", "coupling"])
@pytest.mark.parametrize("kind", [int, float, str])
def test_numbered_vertices_ascend(tmp_path, kind, attribute):
    graph = graph_of(kind, attribute)
    sequence = synthesize(graph)
    assert sequence.labels == tuple(map(kind, (1, 2, 9, 10)))
    assert sequence.couplings() == pytest.approx(MATRIX)
    nx.write_gml(graph_of(int, attribute), tmp_path / "graph")
    assert nx.to_numpy_array(read_problem(tmp_path / "graph")) == pytest.approx(MATRIX)


def test_a_circuit_is_scored_with_the_vertices_in_ascending_order():
    circuit = QuantumCircuit(4)
    circuit.h(range(4))
    for i, j in np.argwhere(np.triu(MATRIX)).tolist():
        circuit.rzz(0.4 * MATRIX[i, j], i, j)
    circuit.rx(-0.6, range(4))
    bits = (np.arange(16)[:, None] >> np.arange(4)) & 1
    cuts = np.einsum("ki,ij,kj->k", bits, MATRIX, 1 - bits)
    ratio = Statevector(circuit).probabilities() @ cuts / cuts.max()
    score = compare(circuit, graph=graph_of(), shots=2, effort=0).noiseless
    assert score.approximation_ratio == pytest.approx(ratio)


def with_vertices(payloads):
    graph = rx.PyGraph()
    graph.add_edge(*graph.add_nodes_from(payloads), 1.0)
    return graph


@pytest.mark.parametrize(
    "use",
    [
        synthesize,
        lambda graph: compare(graph, simulate=False),
        lambda graph: compare(QuantumCircuit(2), graph=graph, simulate=False),
        lambda graph: sweep_noise(graph, [0.01], shots=2),
    ],
)
def test_weights_on_vertices_are_pointed_out(use):
    weighted = nx.path_graph(2)
    weighted.nodes[1]["weight"] = 2.0
    for graph in (weighted, with_vertices([0.5, -1.0]), with_vertices([{"h": 1}, None])):
        with pytest.warns(UserWarning, match="weights on vertices are not read"):
            use(graph)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("payloads", [np.arange(2), ["a", "b"], [{"colour": 1}, None]])
def test_what_else_a_vertex_holds_gets_no_warning(payloads):
    assert synthesize(with_vertices(payloads)).labels == (0, 1)
