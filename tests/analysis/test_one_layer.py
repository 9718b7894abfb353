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
    GlobalIsingGate,
    IonChain,
    Modes,
    PhysicalNoise,
    Timing,
    TrappedIonBackend,
    compare,
    power_law_couplings,
    sweep_noise,
)
from qiskit_ising_compile.analysis.energy import as_energy
from qiskit_ising_compile.analysis.one_layer import gain_kept
from qiskit_ising_compile.analysis.qaoa import best_angles, qaoa_circuit
from qiskit_ising_compile.analysis.task import NoScoreError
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


def by_histories(compiled, backend, gain, shots=2000, seed=0):
    ions = compiled.layout.final_index_layout() if compiled.layout else range(gain.num_qubits)
    return gain_kept(compiled, backend._trap, gain.on_ions(ions, backend.num_qubits), shots, seed)


def by_shots(compiled, backend, gain, shots):
    counts = backend.run(compiled, shots=shots, seed_simulator=1).result().get_counts()
    outcomes, times = np.array(list(counts.int_outcomes().items())).T
    values = np.repeat(gain.values()[outcomes], times)
    return values.mean(), values.std() / math.sqrt(shots)


def assert_agrees(compiled, backend, gain, shots=30_000):
    (ours, error), (theirs, other) = (
        by_histories(compiled, backend, gain, 6000),
        by_shots(compiled, backend, gain, shots),
    )
    assert abs(ours - theirs) < 4 * math.hypot(error, other) < 0.2
    return theirs


def layer(cost, angles=None):
    circuit = qaoa_circuit(cost, *angles or best_angles(cost))
    return circuit, as_energy(cost).scaled(1 / ideal_mean(circuit, cost))


@given(
    seed=st.integers(0, 999),
    entangler=st.sampled_from(["cx", "rzz", "global_ising", "ms", "hybrid"]),
    level=st.integers(0, 3),
    angles=st.lists(st.sampled_from([np.pi / 2, np.pi, -np.pi / 2, 0.3, -2.0, 1e-3]), min_size=4),
)
@settings(max_examples=25)
def test_any_product_state_and_any_measurement_without_noise(seed, entangler, level, angles):
    circuit, cost = QuantumCircuit(4), random_cost(4, seed)
    for qubit in range(4):
        circuit.unitary(random_unitary(2, seed + qubit), qubit)
    for angle, pair in zip(angles, [(0, 1), (2, 1), (0, 2), (3, 2)], strict=False):
        circuit.rzz(angle, *pair)
    for qubit in range(4):
        circuit.unitary(random_unitary(2, seed + qubit + 4), qubit)
    backend = TrappedIonBackend(5, entangler, effort=0)
    compiled = transpile(circuit, backend, optimization_level=level, seed_transpiler=0)
    found = by_histories(compiled, backend, as_energy(cost), shots=2)
    assert found == pytest.approx((ideal_mean(circuit, cost), 0), abs=1e-5)


@pytest.mark.parametrize("entangler", ["cx", "rzz", "global_ising", "ms"])
@pytest.mark.parametrize(
    "noise",
    [DepolarizingNoise(0.02, 0.02), HARSH, PhysicalNoise(detuning=150, pulse_drift=0.06)],
    ids=["depolarizing", "physical", "drifts"],
)
def test_it_agrees_with_the_simulator(entangler, noise):
    circuit, gain = layer(random_cost(4, 1))
    timing = Timing(shortest_pulse=40e-6)
    backend = TrappedIonBackend(5, entangler, noise, timing=timing)
    assert assert_agrees(transpile(circuit, backend, seed_transpiler=0), backend, gain) < 0.99


@pytest.mark.parametrize(
    ("size", "options"),
    [
        (6, {"approximate": True, "noise": DepolarizingNoise(0.05)}),
        (6, {"place": True, "native": power_law_couplings(6, 1.5), "noise": HARSH}),
        (6, {"entangler": "hybrid", "noise": DepolarizingNoise(0.02)}),
        (5, {"signed": False, "echo": True, "noise": PhysicalNoise(detuning=300)}),
        (5, {"modes": MODES, "noise": HARSH}),
        (5, {"modes": MODES, "noise": PhysicalNoise(detuning=100, pulse_drift=0.2)}),
        (12, {"noise": PhysicalNoise(pair_error=0.01)}),
    ],
)
def test_it_agrees_with_the_simulator_under_options(size, options):
    circuit, gain = layer(random_cost(size, 2))
    backend = TrappedIonBackend(size, effort=1, **options)
    assert_agrees(transpile(circuit, backend, seed_transpiler=0), backend, gain, 120_000 // size)


@pytest.mark.parametrize(
    ("entangler", "noise"),
    [
        ("ms", HARSH),
        ("cx", DepolarizingNoise(0.01, 0.004)),
        ("global_ising", DepolarizingNoise(0.01, 0.01)),
        ("global_ising", PhysicalNoise(detuning=150, t2=0.01)),
    ],
)
def test_it_agrees_with_the_simulator_when_only_z_is_addressed(entangler, noise):
    circuit, gain = layer(random_cost(4, 1))
    backend = TrappedIonBackend(5, entangler, noise, addressing="z", timing=Timing(beams=1))
    assert (
        assert_agrees(transpile(circuit, backend, seed_transpiler=0), backend, gain, 10_000) < 0.99
    )


@pytest.mark.parametrize(
    ("entangler", "drift"),
    [("cx", {"pulse_drift": 0.08}), ("ms", {"detuning": 800}), ("rzz", {"pulse_drift": 0.6})],
)
def test_a_drift_that_costs_much_and_has_no_echo(entangler, drift):
    circuit, gain = layer(random_cost(5, 3))
    compiled = transpile(circuit, TrappedIonBackend(5, entangler), seed_transpiler=0)
    backend = TrappedIonBackend(5, entangler, PhysicalNoise(**CLEAN, **drift))
    assert 0.3 < assert_agrees(compiled, backend, gain, 10_000) < 0.9


def ring_written_with(couple):
    circuit = QuantumCircuit(4)
    circuit.h(circuit.qubits)
    for pair in nx.cycle_graph(4).edges:
        couple(circuit, *pair)
    circuit.rx(-np.pi / 4, circuit.qubits)
    circuit.measure_all()
    return circuit, layer(nx.cycle_graph(4), ([np.pi / 4], [-np.pi / 8]))[1]


def turned_around(circuit, control, target):
    circuit.cx(control, target)
    circuit.rz(np.pi / 4, target)
    circuit.h([control, target])
    circuit.cx(target, control)
    circuit.h([control, target])


def on_the_control(circuit, control, target):
    circuit.h([control, target])
    circuit.cx(control, target)
    circuit.rx(np.pi / 4, control)
    circuit.cx(control, target)
    circuit.h([control, target])


@pytest.mark.parametrize("couple", [turned_around, on_the_control])
@pytest.mark.parametrize("noise", [HARSH, PhysicalNoise(detuning=100, pulse_drift=0.05)])
def test_other_ways_to_write_a_coupling_in_cx_gates(couple, noise):
    circuit, gain = ring_written_with(couple)
    assert_agrees(circuit, TrappedIonBackend(4, "cx", noise), gain, 10_000)


def waiting_at(angle):
    def couple(circuit, first, second):
        circuit.append(RZZGate(np.pi / 4), [first, second])
        circuit.rz(0.7, first)
        circuit.ry(angle, first)
        circuit.delay(1, first, "ms")
        circuit.ry(-angle, first)
        circuit.rz(-0.7, first)

    return ring_written_with(couple)


def test_dephasing_across_the_axis_is_exact_and_much_oblique_dephasing_is_refused():
    backend = TrappedIonBackend(4, "rzz", PhysicalNoise(t2=0.004))
    circuit, gain = waiting_at(np.pi / 2)
    assert assert_agrees(circuit, backend, gain) < 0.7
    circuit, gain = waiting_at(0.8)
    assert_agrees(circuit, TrappedIonBackend(4, "rzz", PhysicalNoise(t2=0.05)), gain)
    with pytest.raises(NoScoreError, match="oblique"):
        by_histories(circuit, backend, gain)


@pytest.mark.parametrize("angle", [np.pi / 2, 0.8])
def test_a_detuning_while_an_ion_waits_turned_away(angle):
    circuit, gain = waiting_at(angle)
    backend = TrappedIonBackend(4, "rzz", PhysicalNoise(detuning=60))
    assert assert_agrees(circuit, backend, gain, 10_000) < 0.95


@pytest.mark.parametrize("pair_error", [0.03, 3e-4])
def test_the_error_bars_cover_the_truth_even_when_errors_are_rare(pair_error):
    circuit, gain = layer(random_cost(6, 4))
    noise = PhysicalNoise(**CLEAN | {"pair_error": pair_error})
    backend = TrappedIonBackend(6, "rzz", noise)
    compiled = transpile(circuit, backend, seed_transpiler=0)
    truth, _ = by_histories(compiled, backend, gain, 100_000)
    means, errors = np.array([by_histories(compiled, backend, gain, 200, s) for s in range(150)]).T
    sigmas = np.abs(means - truth) / errors
    assert (sigmas < 1).mean() > 0.6
    assert (sigmas < 2).mean() > 0.91
    assert errors.mean() < 2.5 * means.std()


def test_a_hundred_ions_keep_what_the_manual_says():
    graph = nx.random_regular_graph(3, 100, seed=1)
    found = compare(graph, noise=DepolarizingNoise(0.002, 0), effort=0, shots=1600)
    for name in ("union_of_stars", "auto"):
        row = found.lowerings[name]
        assert (row.gain_kept, row.gain_kept_stderr) == pytest.approx(
            (0.998**row.num_entangling, 0)
        )
    assert 0.97 < found.lowerings["cx"].gain_kept < found.lowerings["rzz"].gain_kept < 1
    assert (found.noiseless, found.lowerings["cx"].score) == (None, None)
    assert "gain kept" in str(found)


def test_one_pulse_on_a_hundred_ions_keeps_the_share_that_no_error_touches():
    circuit = QuantumCircuit(100)
    backend = TrappedIonBackend(100, noise=PhysicalNoise(**CLEAN | {"pair_error": 0.03}))
    circuit.h(circuit.qubits)
    circuit.append(GlobalIsingGate(100, 0.1), circuit.qubits)
    circuit.rx(-np.pi / 4, circuit.qubits)
    star = as_energy(nx.star_graph(99))
    ideal, _ = by_histories(circuit, TrappedIonBackend(100), star)
    each_edge = -math.sin(0.1) * math.cos(0.1) ** 98 + (1 - math.cos(0.2) ** 98) / 4
    assert ideal == pytest.approx(99 * each_edge)
    kept, error = by_histories(circuit, backend, star.scaled(1 / ideal), 10_000)
    untouched = (1 - 16 / 15 * 0.03) ** (0.1 / (np.pi / 2) * (2 * 100 - 3))
    assert abs(kept - untouched) < 3 * error < 0.1


def test_angles_at_a_hundred_ions_with_fields_are_a_minimum():
    cost = random_cost(100, 5, density=0.3)
    (gamma,), (beta,) = best_angles(cost)
    backend = TrappedIonBackend(100, "rzz")
    means = [
        by_histories(qaoa_circuit(cost, [gamma * a], [beta * b]), backend, as_energy(cost), 2)[0]
        for a, b in [(1, 1), (0.95, 1), (1.05, 1), (1, 0.95), (1, 1.05)]
    ]
    assert means[0] < min(means[1:]) < 0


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
            assert row.gain_kept == pytest.approx(kept)


def test_a_small_problem_on_a_long_chain():
    found = compare(nx.cycle_graph(5), num_qubits=40, noise=None, effort=0)
    assert [row.gain_kept for row in found.lowerings.values()] == pytest.approx([1] * 4)


def test_rotations_leave_an_empty_cell_and_a_note():
    found = compare(random_cost(16, 1, density=1), rotations=True, effort=0, shots=2)
    assert found.lowerings["rotations"].gain_kept is None
    assert found.lowerings["auto"].gain_kept > 0
    assert "No gain kept for rotations: its gates couple an ion along more" in str(found)
    assert "no ranking" in str(found)


@pytest.mark.parametrize(
    ("problem", "reason"),
    [
        (qaoa(nx.cycle_graph(26), [0.2, 0.3], [0.4, 0.1]), "not one QAOA layer"),
        (SparsePauliOp("I" * 23 + "ZZZ"), "more than two qubits"),
        (QuantumCircuit(26), "no cost operator"),
        (qaoa(nx.cycle_graph(26), [0.2], [np.pi / 2]), "gains nothing"),
    ],
)
def test_what_is_not_one_layer_says_why(problem, reason):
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
