import subprocess
import sys

import networkx as nx
import numpy as np
import pytest
import rustworkx as rx
import scipy.sparse
from qiskit.circuit import Parameter
from qiskit.quantum_info import SparsePauliOp

from qiskit_ising_compile import Cost, synthesize, tradeoff_curve
from tests.synthesis.exact import assert_builds, random_matrix

CHAIN = np.array([[0, 1.5, 0], [1.5, 0, -2], [0, -2, 0]])


def rustworkx_chain():
    graph = rx.PyGraph()
    graph.add_nodes_from("abc")
    graph.add_edges_from([(0, 1, None), (0, 1, 0.5), (2, 1, {"weight": -2})])
    return graph


@pytest.mark.parametrize(
    "couplings",
    [
        CHAIN,
        CHAIN.tolist(),
        scipy.sparse.csr_array(CHAIN),
        nx.Graph([(2, 1, {"weight": -2}), (1, 0, {"weight": 1.5})]),
        nx.MultiGraph([(0, 1), (1, 0, {"weight": 0.5}), (1, 2, {"weight": -2})]),
        rustworkx_chain(),
        SparsePauliOp(["IZZ", "ZZI", "III", "IZZ"], [1, -2, 9, 0.5]),
    ],
)
def test_every_kind_of_input(couplings):
    sequence = synthesize(couplings)
    assert_builds(sequence, CHAIN)
    assert sequence.labels == (0, 1, 2)


def test_other_labels_keep_the_graphs_order():
    sequence = synthesize(nx.Graph([("z", 5, {"weight": 1.5}), (5, "a", {"weight": -2})]))
    assert sequence.labels == ("z", 5, "a")
    assert_builds(sequence, CHAIN)


@pytest.mark.parametrize("signed", [True, False])
@pytest.mark.parametrize("objective", ["pulses", "strength", "duration"])
@pytest.mark.parametrize("method", ["auto", "union_of_stars", "mip"])
def test_the_smallest_inputs(method, objective, signed):
    options = {"method": method, "objective": objective, "signed": signed}
    for size in (0, 1, 2, 5):
        empty = synthesize(nx.empty_graph(size), **options)
        assert empty.signs.shape == (0, size)
        assert empty.optimal
    pair = np.array([[0, -0.7], [-0.7, 0]])
    sequence = synthesize(pair, **options)
    assert_builds(sequence, pair)
    assert sequence.num_pulses == 1 or method == "union_of_stars"


def test_native_couplings_are_divided_out():
    native = random_matrix(7, (0.2, 0.5, 1))
    assert synthesize(3 * native, native=native).strengths.tolist() == pytest.approx([3])
    sequence = synthesize(matrix := random_matrix(7, (0, 1), seed=1), native=native)
    assert_builds(sequence, matrix, native)
    np.testing.assert_allclose(sequence.couplings(), matrix, atol=1e-10)


def test_a_pair_that_does_not_interact_is_free():
    chain = nx.to_numpy_array(nx.path_graph(30))
    assert synthesize(chain, native=chain).num_pulses == 1


@pytest.mark.parametrize(
    ("couplings", "error", "message"),
    [
        (np.zeros((2, 3)), ValueError, r"square matrix, not of shape \(2, 3\)"),
        ([[0, 1], [1]], ValueError, "its rows differ"),
        ([[0, 1], [2, 0]], ValueError, r"symmetric, but entry \(0, 1\) is 1.0"),
        ([[0, 1j], [1j, 0]], ValueError, r"real, but entry \(0, 1\) is 1j"),
        ([[0, np.nan], [np.nan, 0]], ValueError, r"finite, but entry \(0, 1\) is nan"),
        (np.eye(2), ValueError, r"diagonal of couplings must be zero, but entry \(0, 0\) is 1"),
        (1e300 * CHAIN, ValueError, "Rescale the weights"),
        ("graph.txt", TypeError, "matrix of real numbers, not 'graph.txt'"),
        (nx.Graph([("a", "a")]), ValueError, "Vertex 'a' has a self-loop"),
        (nx.DiGraph([(0, 1)]), ValueError, "directed"),
        (rx.PyDiGraph(), ValueError, "directed"),
        (nx.Graph([(0, 1, {"weight": "2"})]), TypeError, r"Edge \(0, 1\) has weight '2'"),
        (nx.Graph([(0, 1, {"weight": np.inf})]), ValueError, "has weight inf"),
        (SparsePauliOp("XZ"), ValueError, r"term ZX on qubits \[0, 1\] is not a ZZ coupling"),
        (SparsePauliOp("ZZ", np.array([Parameter("a")])), TypeError, "unbound parameters"),
        (nx.empty_graph(4097), ValueError, "4097 ions are past the limit of 4096"),
        (scipy.sparse.coo_array((10**6, 10**6)), ValueError, "1000000 ions are past the limit"),
    ],
)
def test_bad_couplings(couplings, error, message):
    with pytest.raises(error, match=message):
        synthesize(couplings)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"method": "best"}, ValueError, "Unknown method 'best'. Use 'auto'"),
        ({"objective": "time"}, ValueError, "Unknown objective 'time'.* or a Cost"),
        ({"effort": 4}, ValueError, "effort must be from 0 to 3, not 4"),
        ({"effort": 1.5}, TypeError, "effort must be an integer"),
        ({"seed": -1}, ValueError, "seed must be at least 0"),
        ({"tolerance": 2}, ValueError, "below 1, not 2"),
        ({"time_limit": -1}, ValueError, "time_limit must be finite and at least 0"),
        ({"signed": "no"}, TypeError, "signed must be True or False"),
        ({"native": np.ones((2, 2))}, ValueError, "native is for 2 ions, but .* for 3"),
        ({"native": np.eye(3)}, ValueError, "Ions 0 and 1 need a coupling, but .* zero there"),
    ],
)
def test_bad_options(options, error, message):
    with pytest.raises(error, match=message):
        synthesize(CHAIN, **options)


def test_bad_costs_and_curve_options():
    with pytest.raises(ValueError, match="needs a positive price"):
        Cost()
    with pytest.raises(ValueError, match="flip must be finite and at least 0, not -1"):
        Cost(pulse=1, flip=-1)
    with pytest.raises(TypeError, match="Leave `objective` out"):
        tradeoff_curve(CHAIN, objective="pulses")
    with pytest.raises(TypeError, match="Unknown option 'efort'"):
        tradeoff_curve(CHAIN, efort=1)


def test_a_sign_matrix_past_the_limit_is_refused():
    with pytest.raises(ValueError, match=r"past the limit of 268435456 signs.*tolerance"):
        synthesize(random_matrix(900))


def test_progress_shows_only_when_asked(capsys, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    quiet = synthesize(random_matrix(6), objective="strength")
    assert capsys.readouterr() == ("", "")
    assert synthesize(random_matrix(6), objective="strength", progress=True) == quiet
    output, shown = capsys.readouterr()
    assert not output
    assert "Searching" in shown
    assert "100%" in shown


def test_small_and_large_graphs_need_no_heavy_import():
    program = """
import sys, rustworkx, qiskit_ising_compile
for size in (8, 100):
    qiskit_ising_compile.synthesize(rustworkx.undirected_gnp_random_graph(size, 0.5, seed=1))
heavy = {"numba", "highspy", "matplotlib", "networkx", "rich"} & set(sys.modules)
sys.exit(", ".join(heavy) or None)
"""
    subprocess.run([sys.executable, "-c", program], check=True)
