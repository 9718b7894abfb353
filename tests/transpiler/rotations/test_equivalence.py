"""With rotations, a compiled circuit equals its input up to a global phase and its layout."""

from math import pi

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.library import (
    PauliEvolutionGate,
    PauliProductRotationGate,
    PermutationGate,
    QFTGate,
    get_standard_gate_name_mapping,
)
from qiskit.quantum_info import (
    Operator,
    Pauli,
    SparsePauliOp,
    Statevector,
    random_clifford,
    random_unitary,
)
from qiskit.synthesis import LieTrotter, SuzukiTrotter
from qiskit_aer import AerSimulator

from benchmarks.families import ising_layers, labs, random_rotations
from qiskit_ising_compile import DepolarizingNoise, PhysicalNoise, TrappedIonBackend
from qiskit_ising_compile.transpiler.rotations import landing, wide
from tests.reference import assert_counts_match, num_pulses

STANDARD = get_standard_gate_name_mapping()
NAMES = sorted(set(STANDARD) - {"measure", "reset", "delay", "global_phase"})
COMMON = ["rzz", "cx", "cz", "swap", "h", "s", "t", "rx", "unitary", "pauli", "layer", "barrier"]
ANGLES = st.sampled_from([0, pi / 4, pi / 2, -pi / 2, pi, -3 * pi, 1e3]) | (
    st.integers(-400, 400).map(lambda hundredths: hundredths / 100)
)
A, B = Parameter("a"), Parameter("b")
UNBOUND = st.sampled_from([A, -A, 2 * A, B, A * B, A.sin() + 0.5, pi / 2 - A])


@st.composite
def circuits(draw, angles=ANGLES):
    size = draw(st.integers(3, 5))
    circuit = QuantumCircuit(size)
    kinds = st.sampled_from([name for name in NAMES if STANDARD[name].num_qubits <= 3])
    for name in draw(st.lists(kinds | st.sampled_from(COMMON), min_size=4, max_size=14)):
        qubits = draw(st.permutations(range(size)))
        if name == "unitary":
            circuit.unitary(random_unitary(4, seed=draw(st.integers(0, 99))), qubits[:2])
        elif name == "pauli":
            label = draw(st.text("IXYZ", min_size=size, max_size=size))
            circuit.append(PauliEvolutionGate(SparsePauliOp(label), draw(angles)), qubits)
        elif name == "layer":
            for edge in nx.complete_graph(qubits[:4]).edges:
                circuit.rzz(draw(angles), *edge)
        elif name == "barrier":
            circuit.barrier(qubits[:2])
        else:
            gate = STANDARD[name].base_class(*(draw(angles) for _ in STANDARD[name].params))
            circuit.append(gate, qubits[: gate.num_qubits])
    return circuit


@st.composite
def backends(draw, least):
    size = least + draw(st.integers(0, 1))
    return TrappedIonBackend(
        size,
        entangler=draw(st.sampled_from(["global_ising", "ms"])),
        noise=draw(st.sampled_from([None, None, DepolarizingNoise(0.01)])),
        native=draw(st.sampled_from([None, 0.7 * (1 - np.eye(size)), np.eye(size) - 1])),
        signed=draw(st.booleans()),
        rotations=True,
        effort=draw(st.integers(0, 1)),
    )


def assert_equivalent(circuit, compiled, columns=None):
    """On the first columns of the unitary. Ions that the layout added start in |0⟩."""
    wanted = Operator(circuit.decompose("PauliEvolution")).data[:, :columns]
    found = Operator.from_circuit(compiled).data[: len(wanted), : wanted.shape[1]]
    overlap = np.vdot(wanted, found)
    np.testing.assert_allclose(found, wanted * overlap / abs(overlap), rtol=0, atol=1e-5)


@given(st.data(), circuits(), st.integers(0, 3), st.booleans())
def test_random_circuits(data, circuit, level, from_zero):
    backend = data.draw(backends(circuit.num_qubits))
    layout = data.draw(st.none() | st.permutations(range(backend.num_qubits)))
    options = {"initial_layout": layout and layout[: circuit.num_qubits]}
    compiled = transpile(
        circuit, backend, optimization_level=level, qubits_initially_zero=from_zero, **options
    )
    assert_equivalent(circuit, compiled, 1 if from_zero else None)
    assert backend.estimate(compiled).num_pulses == num_pulses(compiled)


@given(circuits(ANGLES | UNBOUND), st.integers(0, 2))
def test_random_circuits_bound_afterwards(circuit, level):
    backend = TrappedIonBackend(circuit.num_qubits, rotations=True, effort=0)
    compiled = transpile(circuit, backend, optimization_level=level, qubits_initially_zero=False)
    assert set(compiled.parameters) == set(circuit.parameters)
    values = [0.83, -1.9][: circuit.num_parameters]
    assert_equivalent(circuit.assign_parameters(values), compiled.assign_parameters(values))


@given(circuits(), st.booleans(), st.integers(0, 1))
def test_final_measurements_see_the_same(circuit, from_zero, num_unmeasured):
    qubits = range(circuit.num_qubits - num_unmeasured)
    measured = QuantumCircuit(circuit.num_qubits, len(qubits)).compose(circuit)
    measured.measure(qubits, qubits)
    backend = TrappedIonBackend(circuit.num_qubits, rotations=True, effort=0)
    compiled = transpile(measured, backend, optimization_level=1, qubits_initially_zero=from_zero)
    ion_of = {
        compiled.find_bit(i.clbits[0]).index: compiled.find_bit(i.qubits[0]).index
        for i in compiled.get_instructions("measure")
    }
    assert [ion_of[qubit] for qubit in qubits] == compiled.layout.final_index_layout()[
        : len(qubits)
    ]
    start = Statevector.from_label(("00000" if from_zero else "+1r-l")[: circuit.num_qubits])
    found = start.evolve(compiled.remove_final_measurements(False))
    wanted = start.evolve(circuit.decompose("PauliEvolution"))
    np.testing.assert_allclose(
        found.probabilities([ion_of[q] for q in qubits]), wanted.probabilities(qubits), atol=1e-6
    )


@pytest.mark.parametrize("angles", [(3, 3, 0), (3, 3, 3), (3, 3, -3), (3, -3, 7), (7, 3, 3)])
def test_a_unitary_with_equal_couplings(angles):
    pair, circuit = QuantumCircuit(2), QuantumCircuit(3)
    pair.unitary(random_unitary(2, seed=1), [0])
    for gate, tenths in zip((pair.rxx, pair.ryy, pair.rzz), angles, strict=True):
        gate(tenths / 10, 0, 1)
    circuit.unitary(Operator(pair), [2, 0])
    compiled = transpile(circuit, TrappedIonBackend(3, effort=0), qubits_initially_zero=False)
    assert Operator(compiled) == Operator(circuit)


@settings(max_examples=15)
@given(st.integers(2, 4), st.integers(0, 999), st.sampled_from([0, 1e-3]))
def test_states_given_by_their_amplitudes(size, seed, error):
    state = Statevector(random_clifford(size, seed).to_circuit()).data + error
    circuit = QuantumCircuit(size)
    circuit.prepare_state(state, normalize=True)
    backend = TrappedIonBackend(size, rotations=True, effort=0)
    compiled = transpile(circuit, backend, optimization_level=1)
    assert_equivalent(circuit, compiled, 1)


@given(st.data())
def test_couplings_between_cliffords_that_undo_one_another(data):
    circuit, pairs = QuantumCircuit(4), st.permutations(range(4)).map(lambda order: order[:2])
    for _ in range(data.draw(st.integers(2, 10))):
        first, second = data.draw(pairs)
        circuit.cz(first, second)
        circuit.rx(data.draw(ANGLES | UNBOUND), second)
        circuit.cz(first, second)
        getattr(circuit, data.draw(st.sampled_from(["h", "s", "t", "id"])))(first)
    backend = TrappedIonBackend(4, rotations=True, effort=0)
    compiled = transpile(circuit, backend, optimization_level=1, qubits_initially_zero=False)
    values = [0.83, -1.9][: circuit.num_parameters]
    assert_equivalent(circuit.assign_parameters(values), compiled.assign_parameters(values))


@pytest.mark.parametrize("level", range(4))
def test_the_permutation_joins_those_of_swaps_and_of_the_layout(level):
    circuit = ising_layers(nx.complete_graph(6), seed=1)
    circuit.append(PermutationGate([1, 2, 0]), [0, 3, 4])
    circuit.append(QFTGate(4), [4, 0, 2, 1])
    backend = TrappedIonBackend(7, rotations=True, effort=0)
    options = {"initial_layout": [3, 5, 0, 6, 4, 2], "qubits_initially_zero": False}
    compiled = transpile(circuit, backend, optimization_level=level, **options)
    assert_equivalent(circuit, compiled)
    observable = SparsePauliOp(["XZIYZI", "IIIZZX", "YIXIIZ"], [1, 2, 3])
    found = Statevector(compiled).expectation_value(observable.apply_layout(compiled.layout))
    assert found == pytest.approx(Statevector(circuit).expectation_value(observable))


@pytest.mark.parametrize(
    "options",
    [
        {"entangler": "hybrid"},
        {"entangler": "hybrid", "noise": DepolarizingNoise(0.01)},
        {"noise": PhysicalNoise(detuning=100)},
        {"native": 1 / (1 + abs(np.arange(5) - np.arange(5)[:, None])) - np.eye(5), "place": True},
        {"echo": True},
        {"method": "union_of_stars"},
    ],
)
def test_other_options(options):
    circuit = ising_layers(nx.complete_graph(5), seed=2).compose(labs(5))
    backend = TrappedIonBackend(5, rotations=True, effort=0, **options)
    assert_equivalent(circuit, transpile(circuit, backend, qubits_initially_zero=False))


@pytest.mark.parametrize("level", [1, 2])
@pytest.mark.parametrize("from_zero", [False, True])
def test_wide_rotations_kept_whole_across_several_windows(monkeypatch, level, from_zero):
    monkeypatch.setattr(wide, "_MOST_LADDERS", 1)
    monkeypatch.setattr(landing, "_WINDOW", 7)
    circuit = random_rotations(5, 12, seed=3)
    operator = SparsePauliOp(["XYZII", "IIIII", "IZIIX", "YYIZX", "IIIYI"], [1, 2, -3, 0.4, 5])
    for synthesis in (LieTrotter(reps=2), SuzukiTrotter(2), LieTrotter(insert_barriers=True)):
        circuit.append(PauliEvolutionGate(operator, A, synthesis=synthesis), [3, 0, 4, 1, 2])
    for label, angle in (("XZY", pi / 2), ("-YIXZ", pi / 4), ("YIXZ", -pi / 4), ("III", 1)):
        gate = PauliProductRotationGate(Pauli(label), angle)
        circuit.append(gate, [4, 0, 2, 1][: gate.num_qubits])
    backend = TrappedIonBackend(6, rotations=True, effort=0)
    compiled = transpile(
        circuit, backend, optimization_level=level, qubits_initially_zero=from_zero
    )
    bound = [each.assign_parameters([0.37]) for each in (circuit, compiled)]
    assert_equivalent(*bound, 1 if from_zero else None)


def test_fences_and_control_flow_keep_the_counts():
    layer = ising_layers(nx.complete_graph(6), seed=4)
    circuit = QuantumCircuit(6, 5).compose(layer)
    circuit.measure(2, 0)
    with circuit.if_test((circuit.clbits[0], 1)) as otherwise:
        circuit.compose(layer, inplace=True)
    with otherwise:
        circuit.compose(random_clifford(4, seed=1).to_circuit(), [4, 0, 1, 2], inplace=True)
    circuit.reset(3)
    with circuit.for_loop(range(2)):
        circuit.compose(random_rotations(6, 2, seed=1).decompose(), inplace=True)
    circuit.compose(layer, inplace=True)
    circuit.measure(range(1, 5), range(1, 5))
    simulator, backend = AerSimulator(seed_simulator=1), TrappedIonBackend(7, rotations=True)
    many = simulator.run(circuit, shots=20_000).result().get_counts()
    compiled = transpile(circuit, backend, optimization_level=0, qubits_initially_zero=False)
    counts = backend.run(compiled, shots=1500, seed_simulator=1).result().get_counts()
    assert_counts_match(counts, {outcome: count / 20_000 for outcome, count in many.items()})
    assert compiled.get_instructions("measure")[0].qubits != (compiled.qubits[2],)
