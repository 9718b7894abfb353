"""The manual's bounds on pulses, and that rotations never cost more than flips."""

from math import pi

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import QFTGate, zz_feature_map
from qiskit.quantum_info import Operator, SparsePauliOp, random_clifford
from qiskit.synthesis import synth_qft_full

from benchmarks.families import (
    evolution,
    ghz,
    heisenberg,
    ising_layers,
    labs,
    max_3sat,
    random_rotations,
    uccsd,
)
from qiskit_ising_compile import (
    DepolarizingNoise,
    PhysicalNoise,
    TrappedIonBackend,
    block_reports,
    power_law_couplings,
)
from qiskit_ising_compile.transpiler.blocks.floor import fewest_pulses
from qiskit_ising_compile.transpiler.rotations.moves import graph_pulses
from tests.reference import num_pulses, qaoa

LEVELS = pytest.mark.parametrize("level", range(4))


def compiled(circuit, level=1, from_zero=False, num_spare=0, **options):
    options = {"rotations": True, "effort": 0, **options}
    backend = TrappedIonBackend(circuit.num_qubits + num_spare, **options)
    return transpile(circuit, backend, optimization_level=level, qubits_initially_zero=from_zero)


def pulses(*args, **options):
    return num_pulses(compiled(*args, **options))


@given(st.integers(1, 14), st.floats(0, 1), st.integers(0, 99))
def test_a_cz_graph_in_n_plus_one_pulses(size, density, seed):
    edges = nx.to_numpy_array(nx.gnp_random_graph(size, density, seed), dtype=int)
    found = graph_pulses((edges @ 2 ** np.arange(size)).tolist())
    built = np.zeros((size, size), int)
    for flipped, eighths in found:
        signs = np.array([-1 if flipped >> ion & 1 else 1 for ion in range(size)])
        built += eighths * np.outer(signs, signs)
    assert (np.triu(built, 1) % 8 == np.triu(4 * edges)).all()
    assert len(found) <= size + 1


@LEVELS
def test_a_circuit_of_cz_gates(level):
    circuit = QuantumCircuit(14)
    circuit.cz(*zip(*nx.gnp_random_graph(14, 0.5, seed=3).edges, strict=True))
    assert pulses(circuit, level) <= 15


@pytest.mark.parametrize("seed", [None, 7])
@pytest.mark.parametrize(
    ("graph", "cover"),
    [
        (nx.complete_graph(9), 8),
        (nx.star_graph(11), 1),
        (nx.complete_bipartite_graph(3, 7), 3),
        (nx.balanced_tree(2, 3), 5),
    ],
)
def test_an_ising_block_takes_two_pulses_for_each_vertex_of_a_cover(graph, cover, seed):
    assert pulses(ising_layers(graph, seed)) <= 2 * cover + 2
    assert pulses(ising_layers(graph, seed, layers=3)) <= 3 * (2 * cover + 2)
    body = QuantumCircuit(len(graph))
    body.for_loop(range(2), None, ising_layers(graph, seed), body.qubits, [])
    assert num_pulses(compiled(body).data[0].operation.blocks[0]) <= 4 * cover


def test_clifford_angles_and_fields_among_the_weights():
    circuit, rng = QuantumCircuit(9), np.random.default_rng(1)
    for first, second in nx.complete_graph(9).edges:
        circuit.rzz(rng.choice([pi / 2, pi, rng.normal()]), first, second)
        circuit.rz(rng.normal(), second)
    assert pulses(circuit) <= 18


@settings(max_examples=20)
@given(st.text("IXYZ", min_size=3, max_size=16), st.sampled_from([0.3, pi / 4]), st.data())
def test_any_pauli_rotation_in_four_pulses(label, time, data):
    level, from_zero = data.draw(st.integers(0, 3)), data.draw(st.booleans())
    assert pulses(evolution(SparsePauliOp(label), time), level, from_zero, num_spare=1) <= 4


@LEVELS
def test_any_clifford_and_any_stabilizer_state(level):
    circuit = random_clifford(9, seed=level).to_circuit()
    assert pulses(circuit, level) <= 3 * 9 + 1
    assert pulses(circuit, level, from_zero=True) <= 9 + 1


@LEVELS
@pytest.mark.parametrize("spelling", ["chain", "star", "tree", "cz", "rxx", "fenced", "part"])
def test_a_ghz_state_in_one_pulse(spelling, level):
    circuit = QuantumCircuit(10 if spelling == "part" else 7)
    if spelling == "fenced":
        circuit.reset(range(7))
    if spelling != "rxx":
        circuit.h(0)
    if spelling == "fenced":
        circuit.barrier()
    for qubit in range(1, 7):
        control = {"star": 0, "tree": (qubit - 1) // 2}.get(spelling, qubit - 1)
        if spelling == "cz":
            circuit.u(pi / 2, 0, pi, qubit)
            circuit.cz(control, qubit)
            circuit.h(qubit)
        elif spelling == "rxx":
            circuit.rxx(pi / 2, 0, qubit)
        else:
            circuit.cx(control, qubit)
    assert pulses(circuit, level, from_zero=True, num_spare=level % 2) == 1
    circuit.measure_all()
    assert pulses(circuit, level, from_zero=True) == 1


@LEVELS
@pytest.mark.parametrize("size", [4, 9])
def test_qft_and_the_zz_feature_map(size, level):
    with_swaps = QuantumCircuit(size).compose(QFTGate(size))
    for circuit in (with_swaps, with_swaps.inverse(), synth_qft_full(size, do_swaps=False)):
        assert pulses(circuit, level) <= 2 * size
    assert pulses(zz_feature_map(size), level) <= 4 * size


@pytest.mark.parametrize("level", [0, 2])
def test_blocks_that_another_device_spelled_out(level):
    """Swaps as three CX gates, and an unbound RZZ between two CZ gates."""
    qft = transpile(synth_qft_full(8), basis_gates=["cx", "u"], optimization_level=0)
    assert pulses(qft, level) <= 2 * 8
    features = transpile(zz_feature_map(8), basis_gates=["cz", "rz", "sx"], optimization_level=0)
    assert pulses(features, level) <= 4 * 8


def test_a_swap_that_cancels_half_of_an_iswap():
    """Together they are one coupling. With the swap in the layout, two would be left."""
    circuit = QuantumCircuit(3)
    circuit.cu(0.3, 0.7, 1.1, 0, 2, 1)
    circuit.iswap(2, 0)
    circuit.swap(0, 2)
    assert pulses(circuit, level=0) <= pulses(circuit, level=0, rotations=False)


def test_any_circuit_of_rotations():
    assert pulses(random_rotations(9, 25, seed=1)) <= 2 * 25 + 3 * 9 + 1


@pytest.mark.parametrize(
    ("circuit", "most"), [(labs(8), 51), (max_3sat(12, 50, 1), 100), (uccsd(3, 1), 125)]
)
def test_higher_order_terms(circuit, most):
    assert pulses(circuit, effort=1) <= most


def test_excitations_that_qiskit_fuses_into_unitaries():
    """Rounding picks the axes of a fused XX + YY, so processors differ. Flips take 305."""
    assert pulses(uccsd(3, 1), level=2, effort=2) <= 120


MIXED = QuantumCircuit(8)
for stretch in (
    ising_layers(nx.complete_graph(8), seed=1),
    qaoa(nx.complete_graph(8)),
    random_rotations(8, 1, seed=2),
    qaoa(nx.complete_bipartite_graph(3, 5)),
):
    MIXED.compose(stretch, inplace=True)
    MIXED.barrier()


def test_each_stretch_takes_the_better_way():
    assert pulses(MIXED) <= 16 + 1 + 4 + 2


def test_reports_describe_the_flips_on_the_ions_where_they_are_played():
    result = compiled(MIXED, num_spare=1)
    reports, ion_of = block_reports(result), result.layout.final_index_layout()
    assert ion_of != sorted(ion_of)
    assert 0 < sum(report.num_pulses for report in reports) < num_pulses(result)
    wanted = nx.relabel_nodes(nx.complete_bipartite_graph(3, 5), dict(enumerate(ion_of)))
    assert nx.utils.edges_equal(reports[-1].graph.edges, wanted.edges)
    for report in reports:
        built = report.signs.T @ np.diag(report.angles) @ report.signs
        np.testing.assert_allclose(
            np.triu(built, 1), np.triu(nx.to_numpy_array(report.graph)), atol=1e-9
        )


@pytest.mark.parametrize(
    ("options", "field"),
    [
        ({}, "num_pulses"),
        ({"signed": False}, "num_pulses"),
        ({"objective": "strength"}, "total_strength"),
        ({"objective": "duration"}, "duration"),
        ({"noise": DepolarizingNoise(0.01)}, "error"),
        ({"noise": DepolarizingNoise(0.01), "entangler": "ms"}, "error"),
        ({"noise": DepolarizingNoise(0.01), "approximate": True}, "error"),
        ({"noise": PhysicalNoise()}, "error"),
    ],
)
def test_never_worse_than_flips(options, field):
    backend = TrappedIonBackend(6, **options)
    cycle, dense = nx.cycle_graph(6), nx.complete_graph(6)
    for circuit in (qaoa(cycle), heisenberg(6), ising_layers(dense, 3), ghz(6), labs(6)):
        flips, rotations = (
            getattr(backend.estimate(compiled(circuit, rotations=on, **options)), field)
            for on in (False, True)
        )
        assert rotations <= flips * (1 + 1e-9)


@pytest.mark.parametrize("level", [1, 2])
def test_never_worse_on_evolutions_of_light_terms(level):
    dense = [("ZZ", edge, 1) for edge in nx.complete_graph(16).edges] + [("ZZZ", range(3), 1)]
    cluster = [("ZXZ", range(first, first + 3), 1) for first in range(14)]
    for terms in (dense, cluster):
        circuit = evolution(SparsePauliOp.from_sparse_list(terms, 16))
        assert pulses(circuit, level) <= pulses(circuit, level, rotations=False)


@pytest.mark.parametrize("options", [{"native": power_law_couplings(6, 1)}, {"echo": True}])
def test_an_uneven_j_or_an_echo_leaves_only_flips(options):
    circuit = ising_layers(nx.complete_graph(6), seed=1)
    assert compiled(circuit, **options) == compiled(circuit, rotations=False, **options)


@settings(max_examples=15)
@given(st.lists(st.sampled_from([0, 0.3, -0.3, 0.6, 1.1, pi, pi + 0.3]), min_size=10, max_size=10))
def test_the_floor_is_below_the_flips(angles):
    block = [(*edge, float(a)) for edge, a in zip(nx.complete_graph(5).edges, angles, strict=True)]
    circuit = QuantumCircuit(5)
    for first, second, angle in block:
        circuit.rzz(angle, first, second)
    assert fewest_pulses(block, 5) <= pulses(circuit, rotations=False, effort=1)


def test_the_same_seed_gives_the_same_circuit():
    assert compiled(labs(7), effort=1) == compiled(labs(7), effort=1)


@pytest.mark.parametrize(("entangler", "num_spare"), [("global_ising", 0), ("ms", 1)])
def test_a_nearly_uniform_j_keeps_its_rotations_and_reports_the_miss(entangler, num_spare):
    circuit, size = QuantumCircuit(8), 8 + num_spare
    circuit.ry(1.1, circuit.qubits)
    circuit.append(QFTGate(8), circuit.qubits)
    options = {"native": power_law_couplings(size, 0.001), "noise": DepolarizingNoise(0.01)}
    options |= {"entangler": entangler, "approximate": True}
    result = compiled(circuit, 1, bool(num_spare), num_spare, **options)
    reports = block_reports(result)
    assert num_pulses(result) == sum(report.num_pulses for report in reports) <= 16
    wanted = Operator(circuit).data[:, : 1 if num_spare else None]
    found = Operator.from_circuit(result).data[:256, : wanted.shape[1]]
    infidelity = 1 - abs(np.vdot(wanted, found) / wanted.shape[1]) ** 2
    # The miss is a mean over all states. With a spare ion only |0…0⟩ can be compared.
    miss = sum(report.miss for report in reports)
    assert infidelity == pytest.approx(miss / 4, rel=0.6 if num_spare else 0.02)
