import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import RZZGate, qaoa_ansatz
from qiskit.quantum_info import SparsePauliOp, Statevector, random_unitary
from qiskit.transpiler import TranspilerError

from qiskit_ising_compile import (
    DepolarizingNoise,
    IonChain,
    Modes,
    PhysicalNoise,
    TrappedIonBackend,
    compare,
    power_law_couplings,
    qaoa_circuit,
    sweep_noise,
)
from qiskit_ising_compile.analysis.energy import as_energy
from qiskit_ising_compile.analysis.qaoa import circuit_at
from qiskit_ising_compile.analysis.scorers import ClassicalSpins
from qiskit_ising_compile.analysis.scorers.scorer import Request
from qiskit_ising_compile.analysis.spins.player import Player
from qiskit_ising_compile.analysis.task import make_task
from qiskit_ising_compile.trap.schedule import schedule
from tests.reference import qaoa

CLEAN = {"pair_error": 0, "t2": math.inf, "single_qubit_error": 0, "readout_error": 0}
HARSH = PhysicalNoise(pair_error=0.03, t2=0.005, single_qubit_error=0.01, readout_error=0.02)
MODES = Modes.of_chain(IonChain(5, axial_frequency=1e6, radial_frequency=4e6), rabi_frequency=2e5)


def random_cost(size, seed, density=0.8):
    rng = np.random.default_rng(seed)
    edges = nx.gnp_random_graph(size, density, seed=seed).edges
    terms = [("ZZ", edge, rng.normal()) for edge in edges] + [("", [], 3)]
    terms += [("Z", [qubit], rng.normal()) for qubit in range(size)]
    return SparsePauliOp.from_sparse_list(terms, size)


def ideal_mean(circuit, cost):
    bare = circuit.remove_final_measurements(inplace=False)
    return Statevector(bare).probabilities() @ as_energy(cost).values()


def by_spins(circuit, cost, compiled, backend, shots=2000, seed=0):
    request = Request(backend.num_qubits, True, shots, seed)
    figures = ClassicalSpins(make_task(circuit, as_energy(cost), 1), request).figures(
        compiled, backend
    )
    return figures["gain_kept"], figures["gain_kept_stderr"]


def by_shots(circuit, cost, compiled, backend, shots):
    counts = backend.run(compiled, shots=shots, seed_simulator=1).result().get_counts()
    outcomes, times = np.array(list(counts.int_outcomes().items())).T
    values = np.repeat(as_energy(cost).values()[outcomes], times) / ideal_mean(circuit, cost)
    return values.mean(), values.std() / math.sqrt(shots)


def compiled_for(backend, circuit, **options):
    return transpile(circuit, backend, seed_transpiler=0, **options)


def assert_agrees(circuit, cost, backend, compiled=None, shots=10_000):
    both = circuit, cost, compiled or compiled_for(backend, circuit), backend
    (ours, error), (theirs, other) = by_spins(*both), by_shots(*both, shots)
    assert abs(ours - theirs) < 3 * math.hypot(error, other) < 0.17
    return theirs


def mixed_by(cost, start, mix, gammas=(0.3, 0.5)):
    circuit = QuantumCircuit(cost.num_qubits)
    for qubit in range(cost.num_qubits):
        start(circuit, qubit)
    for gamma in gammas:
        for qubits, weight in as_energy(cost).terms():
            (circuit.rz, circuit.rzz)[len(qubits) - 1](gamma * weight, *qubits)
        for qubit in range(cost.num_qubits):
            mix(circuit, qubit)
    circuit.measure_all()
    return circuit


@given(
    seed=st.integers(0, 999),
    entangler=st.sampled_from(["cx", "rzz", "global_ising", "ms", "hybrid"]),
    level=st.integers(0, 3),
    gammas=st.lists(st.sampled_from([np.pi, 0.3, -2.0, 1e-3, 7.0]), min_size=1, max_size=3),
)
@settings(max_examples=15)
def test_every_way_to_compile_leaves_the_spins_as_the_input_does(seed, entangler, level, gammas):
    def turn(circuit, qubit):
        circuit.unitary(random_unitary(2, seed + qubit), qubit)

    circuit = mixed_by(random_cost(4, seed, density=1), turn, turn, gammas)
    means = []
    for backend in TrappedIonBackend(4, "rzz"), TrappedIonBackend(5, entangler, effort=0):
        compiled = compiled_for(backend, circuit, optimization_level=level)
        player = Player(backend.target.trap, 5000, np.random.default_rng(seed))
        for event in schedule(compiled, backend.target.trap).events:
            player.play(event)
        means.append(player.heights()[compiled.layout.final_index_layout()].mean(axis=1))
    assert means[1] == pytest.approx(means[0], abs=0.1)


@pytest.mark.parametrize("entangler", ["cx", "rzz", "global_ising", "ms"])
@pytest.mark.parametrize(
    "noise",
    [DepolarizingNoise(0.01, 0.01), HARSH, PhysicalNoise(detuning=100, pulse_drift=0.05)],
    ids=["depolarizing", "physical", "drifts"],
)
def test_it_agrees_with_the_simulator(entangler, noise):
    cost = random_cost(6, 1)
    backend = TrappedIonBackend(7, entangler, noise, effort=1)
    assert assert_agrees(qaoa_circuit(cost, 2), cost, backend, shots=4000) < 0.99


@pytest.mark.parametrize(
    ("size", "options"),
    [
        (6, {"approximate": True, "noise": DepolarizingNoise(0.05)}),
        (6, {"place": True, "native": power_law_couplings(6, 1.5), "noise": HARSH}),
        (6, {"entangler": "hybrid", "noise": DepolarizingNoise(0.02)}),
        (5, {"signed": False, "echo": True, "noise": PhysicalNoise(detuning=300)}),
        (5, {"modes": MODES, "noise": HARSH}),
        (5, {"modes": MODES, "noise": PhysicalNoise(detuning=100, pulse_drift=0.1)}),
        (5, {"modes": MODES, "entangler": "ms", "noise": PhysicalNoise(heating=1000)}),
        (5, {"modes": MODES, "entangler": "cx", "noise": PhysicalNoise(heating=1000)}),
        (5, {"addressing": "z", "entangler": "ms", "noise": HARSH}),
        (5, {"addressing": "z", "entangler": "cx", "noise": DepolarizingNoise(0.01, 0.004)}),
        (5, {"addressing": "z", "noise": PhysicalNoise(detuning=150, t2=0.01)}),
    ],
)
def test_it_agrees_with_the_simulator_under_options(size, options):
    cost, backend = random_cost(size, 2), TrappedIonBackend(size, effort=1, **options)
    assert_agrees(qaoa_circuit(cost, 2), cost, backend, shots=4000)


def test_a_strong_detuning_while_flips_turn_the_ions_across_their_axis():
    graph, noise = nx.complete_graph(7), PhysicalNoise(detuning=1000)
    backend = TrappedIonBackend(7, noise=noise, addressing="z", method="union_of_stars")
    assert assert_agrees(qaoa_circuit(graph), graph, backend) < 0.3


def test_the_error_bars_cover_the_simulator():
    problems = [nx.random_regular_graph(3, 10, seed=1), random_cost(10, 1, density=1)]
    cases = [(problem, layers) for problem in problems for layers in (1, 2, 3, 5)]
    cases += [
        (nx.gnp_random_graph(13, 0.5, seed=1), 2),
        (nx.random_regular_graph(3, 16, seed=1), 1),
    ]
    misses = []
    for problem, layers in cases:
        circuit = qaoa_circuit(problem, layers)
        noise = PhysicalNoise(pair_error=0.01 / layers, t2=0.05 * layers)
        for entangler in "cx", "global_ising":
            backend = TrappedIonBackend(circuit.num_qubits, entangler, noise, effort=0)
            both = circuit, problem, compiled_for(backend, circuit), backend
            shots = 10_000 if circuit.num_qubits == 10 else 1500
            (ours, error), (theirs, other) = by_spins(*both), by_shots(*both, shots)
            assert error < 0.03
            misses.append(abs(ours - theirs) / math.hypot(error, other))
    assert np.mean(np.less(misses, 1)) > 0.68
    assert max(misses) < 3


def test_a_deep_circuit_that_solves_its_problem_by_interference_is_refused():
    rings = nx.disjoint_union_all([nx.cycle_graph(10)] * 3)
    with pytest.raises(ValueError, match="cannot follow so many strong layers"):
        compare(rings, layers=5, simulate=True)


def test_twenty_ions_keep_what_two_copies_of_ten_do():
    graph, noise = nx.random_regular_graph(3, 10, seed=2), DepolarizingNoise(0.01)
    options = {"noise": noise, "layers": 3, "effort": 0}
    one = compare(graph, shots=20_000, **options).lowerings
    two = compare(nx.disjoint_union(graph, graph), **options).lowerings
    for name in "cx", "rzz":
        error = math.hypot(one[name].gain_kept_stderr, two[name].gain_kept_stderr)
        assert two[name].gain_kept == pytest.approx(one[name].gain_kept, abs=2 * error)
        assert two[name].score is two[name].counts is two[name].best is None


@pytest.mark.parametrize("entangler", ["cx", "ms"])
def test_a_warm_start_with_its_own_mixer(entangler):
    cost, polar = random_cost(8, 3), np.random.default_rng(0).uniform(1, 2.1, 8)

    def mix(circuit, qubit):
        circuit.ry(-polar[qubit], qubit)
        circuit.rz(-0.7, qubit)
        circuit.ry(polar[qubit], qubit)

    circuit = mixed_by(cost, lambda circuit, qubit: circuit.ry(polar[qubit], qubit), mix)
    backend = TrappedIonBackend(8, entangler, PhysicalNoise(pair_error=0.01), effort=1)
    assert assert_agrees(circuit, cost, backend) < 0.9


def turned_around(circuit, control, target):
    circuit.cx(control, target)
    circuit.rz(0.6, target)
    circuit.h([control, target])
    circuit.cx(target, control)
    circuit.h([control, target])


def on_the_control(circuit, control, target):
    circuit.h([control, target])
    circuit.cx(control, target)
    circuit.rx(0.6, control)
    circuit.cx(control, target)
    circuit.h([control, target])


def waiting_at(angle):
    def couple(circuit, first, second):
        circuit.append(RZZGate(0.6), [first, second])
        circuit.ry(angle, first)
        circuit.delay(1, first, "ms")
        circuit.ry(-angle, first)

    return couple


@pytest.mark.parametrize(
    ("couple", "entangler"),
    [(turned_around, "cx"), (on_the_control, "cx"), (waiting_at(0.8), "rzz")],
)
@pytest.mark.parametrize("noise", [HARSH, PhysicalNoise(detuning=100, pulse_drift=0.05)])
def test_other_ways_to_write_a_coupling(couple, entangler, noise):
    ring, circuit = nx.cycle_graph(4), QuantumCircuit(4)
    circuit.h(circuit.qubits)
    for pair in ring.edges:
        couple(circuit, *pair)
    circuit.rx(-np.pi / 4, circuit.qubits)
    circuit.measure_all()
    backend = TrappedIonBackend(4, entangler, noise)
    compiled = compiled_for(backend, circuit, optimization_level=0)
    assert assert_agrees(circuit_at(ring, [0.6], [-np.pi / 8]), ring, backend, compiled) < 0.95


@pytest.mark.parametrize("layers", [1, 2])
def test_a_drift_that_turns_a_coupling_far_widens_the_error_bar(layers):
    circuit, noise = qaoa_circuit(ring := nx.cycle_graph(5), layers), PhysicalNoise(mode_drift=2e4)
    backend = TrappedIonBackend(5, noise=noise, modes=MODES, method="union_of_stars")
    both = circuit, ring, compiled_for(backend, circuit), backend
    (ours, error), (theirs, other) = by_spins(*both), by_shots(*both, 4000)
    assert 0.05 < error < 0.1
    assert abs(ours - theirs) < 2 * math.hypot(error, other) < 1 - theirs


def test_noise_that_mixes_every_ion_leaves_nothing():
    noise = PhysicalNoise(pair_error=15 / 16)
    for row in compare(nx.cycle_graph(16), noise=noise, layers=2, effort=0).lowerings.values():
        assert row.gain_kept == pytest.approx(0, abs=1e-3)


def test_a_hundred_ions_keep_what_the_manual_says():
    graph = nx.random_regular_graph(3, 100, seed=1)
    found = compare(graph, noise=DepolarizingNoise(0.002, 0), layers=2, effort=0, shots=1600)
    for name in ("union_of_stars", "auto"):
        row = found.lowerings[name]
        assert (row.gain_kept, row.gain_kept_stderr) == pytest.approx(
            (0.998**row.num_entangling, 0), abs=1e-4
        )
    assert 0.94 < found.lowerings["cx"].gain_kept < found.lowerings["rzz"].gain_kept < 1
    assert (found.noiseless, found.lowerings["cx"].score) == (None, None)
    assert "gain kept" in str(found)


def test_one_pulse_on_a_hundred_ions_keeps_the_share_that_no_error_touches():
    graph, noise = nx.complete_graph(100), PhysicalNoise(**CLEAN | {"pair_error": 0.03})
    circuit, backend = circuit_at(graph, [0.1], [0.5]), TrappedIonBackend(100, noise=noise)
    kept, error = by_spins(circuit, graph, compiled_for(backend, circuit), backend, 10_000)
    untouched = (1 - 16 / 15 * 0.03) ** (0.1 / (np.pi / 2) * (2 * 100 - 3))
    assert abs(kept - untouched) < 2 * error < 0.06


def test_a_ladder_of_cx_gates_is_no_qaoa():
    circuit = qaoa(nx.path_graph(26))
    circuit.cx(range(25), range(1, 26))
    with pytest.raises(ValueError, match="is no QAOA"):
        compare(circuit, graph=nx.path_graph(26), simulate=True)


def test_a_user_s_own_layer_is_scored_as_the_same_layer_of_its_cost():
    cost = random_cost(16, 6, density=0.2)
    options = {"noise": PhysicalNoise(), "effort": 0, "shots": 1000}
    found = compare(cost, **options)
    (gamma,), (beta,) = found.angles
    circuit = QuantumCircuit(16)
    circuit.reset(circuit.qubits)
    circuit.compose(qaoa_ansatz(cost).assign_parameters([beta, gamma / 2]), inplace=True)
    permuted, order = circuit.copy(), [5, 1, 2, 3, 4, 0, *range(6, 16)]
    permuted.swap(0, 5)
    for own in (
        compare(circuit, **options),
        compare(permuted, graph=cost.apply_layout(order), **options),
    ):
        assert own.angles is None
        for name in ("cx", "rzz", "auto"):
            kept = found.lowerings[name].gain_kept
            assert own.lowerings[name].gain_kept == pytest.approx(kept, abs=0.03)


def test_fields_alone_and_a_readout_that_tells_nothing():
    fields = random_cost(16, 1, density=0)
    for error, kept in ((0.1, 0.8), (0.5, 0)):
        noise = PhysicalNoise(**CLEAN | {"readout_error": error})
        for row in compare(fields, noise=noise, shots=2).lowerings.values():
            assert row.gain_kept == pytest.approx(kept, abs=1e-5)


def test_a_small_problem_on_a_long_chain():
    found = compare(nx.cycle_graph(5), num_qubits=40, noise=None, effort=0)
    assert [row.gain_kept for row in found.lowerings.values()] == pytest.approx([1] * 4)


def test_rotations_leave_an_empty_cell_and_a_note():
    found = compare(random_cost(16, 1, density=1), rotations=True, effort=0, shots=2)
    assert found.lowerings["rotations"].gain_kept is None
    assert found.lowerings["auto"].gain_kept > 0
    assert "No gain kept for rotations: classical spins cannot follow" in str(found)
    assert "no ranking" in str(found)


@pytest.mark.parametrize(
    ("problem", "reason"),
    [
        (SparsePauliOp("I" * 23 + "ZZZ"), "more than two qubits"),
        (QuantumCircuit(26), "no cost operator"),
        (qaoa(nx.cycle_graph(26), [0.2], [np.pi / 2]), "gains nothing"),
    ],
)
def test_what_is_no_qaoa_says_why(problem, reason):
    found = compare(problem, effort=0)
    assert found.lowerings["auto"].gain_kept is None
    assert reason in str(found)
    assert "no ranking" in str(found)
    with pytest.raises(ValueError, match=reason):
        compare(problem, simulate=True)


def test_a_backend_s_modes_reach_the_table_and_union_of_stars_needs_the_centre_of_mass():
    cost, options = random_cost(5, 1, density=1), {"shots": 2, "effort": 0}
    found = compare(cost, backend=TrappedIonBackend(5, modes=MODES), **options).lowerings
    assert found["auto"].num_entangling <= 5 < found["union_of_stars"].num_entangling
    vectors = np.linalg.qr(np.random.default_rng(1).normal(size=(5, 5)))[0]
    modes = Modes(MODES.frequencies, vectors, MODES.lamb_dicke, rabi_frequency=2e5)
    found = compare(cost, modes=modes, **options)
    assert list(found.lowerings) == ["cx", "rzz", "auto"]
    assert "No union_of_stars column" in str(found)
    with pytest.raises(TranspilerError):
        compare(cost, modes=modes, method="union_of_stars", **options)


def test_the_limits_on_size():
    with pytest.raises(ValueError, match="301 ions are past the limit of 300"):
        compare(nx.cycle_graph(301), simulate=True)
    edge, options = nx.path_graph(2), {"num_qubits": 101, "effort": 0, "shots": 2}
    assert "or 300 with simulate=True" in str(compare(edge, **options))
    assert compare(edge, simulate=True, **options).lowerings["auto"].gain_kept > 0.5


def test_the_bar_ends_full(monkeypatch):
    from rich.progress import Progress

    shares = []
    monkeypatch.setattr(Progress, "advance", lambda self, task, share: shares.append(share))
    sweep_noise(nx.cycle_graph(16), [PhysicalNoise(pulse_drift=0.01)], effort=0, shots=2)
    assert sum(shares) == pytest.approx(1)
    assert max(shares) < 1 / 8
