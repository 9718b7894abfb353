import pickle
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import networkx as nx
import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.library import PauliEvolutionGate, qaoa_ansatz
from qiskit.quantum_info import Clifford, Operator, SparsePauliOp, Statevector
from qiskit.transpiler import TranspilerError
from rich.progress import Progress

from qiskit_ising_compile import (
    DepolarizingNoise,
    PhysicalNoise,
    Timing,
    TrappedIonBackend,
    block_reports,
    compare,
    power_law_couplings,
    sweep_noise,
)
from tests.reference import qaoa

WEIGHTED = nx.Graph([(0, 1, {"weight": 3}), (1, 2, {"weight": -1}), (2, 3), (0, 2), (3, 4), (1, 4)])


def cuts_by_networkx(graph):
    sides = ([v for v in graph if state >> v & 1] for state in range(2 ** len(graph)))
    return np.array([nx.cut_size(graph, side, weight="weight") for side in sides])


def test_scores_without_noise_match_the_state():
    circuit = qaoa(WEIGHTED, [0.2], [-0.3])
    circuit.swap(0, 3)
    chances, cuts = Statevector(circuit).probabilities(), cuts_by_networkx(WEIGHTED)
    ratios = (cuts - cuts.min()) / np.ptp(cuts)
    spread = np.sqrt(chances @ (ratios - chances @ ratios) ** 2 / 5000)
    comparison = compare(circuit, graph=WEIGHTED, noise=None, shots=5000)
    for lowering in comparison.lowerings.values():
        score = lowering.score
        assert score.approximation_ratio == pytest.approx(chances @ ratios, abs=4 * spread)
        assert score.approximation_ratio_stderr == pytest.approx(spread, rel=0.1)
        assert score.best_cut_chance == pytest.approx(
            chances[np.isclose(ratios, 1)].sum(), abs=4 * score.best_cut_chance_stderr
        )


def test_the_gain_kept_is_measured_from_a_random_guess_to_the_noiseless_score():
    found = compare(nx.cycle_graph(4), noise=DepolarizingNoise(0.1, 0), shots=10_000, effort=1)
    assert found.angles == ([pytest.approx(np.pi / 4, 1e-4)], [pytest.approx(-np.pi / 8, 1e-4)])
    assert found.noiseless.approximation_ratio == pytest.approx(0.75)
    auto = found.lowerings["auto"]
    assert auto.gain_kept == pytest.approx(0.9**auto.num_entangling, abs=3 * auto.gain_kept_stderr)
    assert auto.gain_kept_stderr == pytest.approx(4 * auto.score.approximation_ratio_stderr)
    assert ["noiseless", *["0.7500"] * 4] in [line.split() for line in str(found).splitlines()]


def test_a_dynamic_circuit_s_noiseless_score_is_sampled():
    circuit = qaoa(nx.cycle_graph(4), [-np.pi / 8], [np.pi / 8], measure=True)
    circuit.x(circuit.qubits)
    found = compare(circuit, graph=nx.cycle_graph(4), noise=None, shots=1000, effort=0)
    assert found.noiseless.approximation_ratio == pytest.approx(0.75, abs=0.03)
    auto = found.lowerings["auto"]
    assert auto.gain_kept == pytest.approx(1, abs=3 * auto.gain_kept_stderr)
    assert auto.gain_kept_stderr > 5 * auto.score.approximation_ratio_stderr


def test_no_gain_is_kept_where_there_is_none():
    found = compare(ghz(superposed=(0, 1, 2)), graph=nx.path_graph(3), shots=2, effort=0)
    assert found.lowerings["auto"].gain_kept is None
    assert "No gain kept" in str(found)


def test_a_backend_stands_for_its_keywords_and_a_keyword_overrides_it():
    graph, native = nx.house_graph(), power_law_couplings(6, 1)
    trap = {"num_qubits": 6, "native": native, "noise": PhysicalNoise(), "entangler": "ms"}
    trap |= {
        "timing": Timing(flip=1e-5),
        "place": True,
        "approximate": True,
        "effort": 0,
        "seed": 3,
    }
    backend = TrappedIonBackend(**trap)
    for changes in ({}, {"noise": None, "approximate": False, "seed": 0}):
        found = compare(graph, backend=backend, shots=50, **changes)
        assert str(found) == str(compare(graph, shots=50, **trap | changes))
        assert found.noise == changes.get("noise", PhysicalNoise())
    (swept,) = sweep_noise(graph, [0.02], backend=backend, shots=50)
    assert str(swept) == str(compare(graph, shots=50, **trap | {"noise": DepolarizingNoise(0.02)}))


def test_a_column_s_saved_timeline_has_the_angles(tmp_path):
    backend = TrappedIonBackend(3)
    found = compare(nx.path_graph(3), backend=backend, simulate=False, effort=0)
    backend.save_timeline(found.lowerings["auto"].compiled, tmp_path / "timeline.json")
    saved = (tmp_path / "timeline.json").read_text()
    assert all(str(angle) in saved for (angle,) in found.angles)


def test_a_backend_of_pairwise_gates_is_compared_with_pulses():
    found = compare(nx.path_graph(3), backend=TrappedIonBackend(3, "cx"), shots=2)
    assert found.noise is None
    assert "global_ising" in found.lowerings["auto"].compiled.count_ops()
    with pytest.raises(TypeError, match="must be a TrappedIonBackend, not str"):
        compare(nx.path_graph(3), backend="trap.toml")


def test_an_idle_option_is_warned_of_once_and_only_if_no_column_uses_it():
    options = {"place": True, "echo": True, "tolerance": 0.01, "simulate": False, "effort": 0}
    with pytest.warns(UserWarning, match="J is uniform") as caught:
        sweep_noise(nx.path_graph(3), [0.01, 0.02], **options)
    assert len(caught) == 1


def test_a_miss_that_takes_the_couplings_variation_gets_a_note():
    weights = np.triu(1 + 0.05 * np.random.default_rng(1).normal(size=(6, 6)), 1)
    found = compare(weights + weights.T, approximate=True, simulate=False, effort=1)
    assert found.lowerings["approximate"].num_entangling == 1
    assert found.lowerings["approximate"].miss_share == pytest.approx(1, abs=0.01)
    assert found.lowerings["auto"].miss_share is None
    assert "approximate column loses most of what tells one pair from another" in str(found)


def test_a_compiled_circuit_is_scored_by_its_own_wires():
    circuit = qaoa(WEIGHTED, [0.2], [-0.3])
    compiled = transpile(circuit, TrappedIonBackend(6, "rzz"), initial_layout=[2, 0, 5, 1, 3])
    cost = SparsePauliOp.from_sparse_list(
        [("ZZ", edge, weight) for *edge, weight in WEIGHTED.edges(data="weight", default=1)], 5
    )
    for ions in (6, 30):
        options = {"graph": cost.apply_layout(compiled.layout), "num_qubits": ions, "effort": 0}
        for row in compare(compiled, noise=None, **options).lowerings.values():
            assert row.gain_kept == pytest.approx(1, abs=0.06)


def test_auto_beats_cx_on_a_dense_graph_under_the_papers_noise():
    lowerings = compare(nx.gnp_random_graph(8, 0.8, seed=1), shots=100_000).lowerings
    auto, cx = lowerings["auto"].score, lowerings["cx"].score
    assert auto.approximation_ratio > cx.approximation_ratio + 3 * cx.approximation_ratio_stderr
    assert [row.num_entangling for row in lowerings.values()][:3] == [46, 23, 16]


def test_a_circuit_is_scored_on_its_own_graph():
    circuit = qaoa(nx.cycle_graph(4), [-np.pi / 8], [np.pi / 8], measure=True)
    score = compare(circuit, noise=None).lowerings["auto"].score
    assert score.approximation_ratio == pytest.approx(0.75, abs=0.02)


def independent_set(graph):
    terms = [("ZZ", edge, 0.5) for edge in graph.edges] + [("", [], 7)]
    terms += [("Z", [vertex], (1 - degree) / 2) for vertex, degree in graph.degree]
    return SparsePauliOp.from_sparse_list(terms, len(graph))


def test_a_circuit_with_fields_is_scored_by_them_and_noise_lowers_its_score():
    cost = independent_set(nx.gnp_random_graph(8, 0.5, seed=2))
    circuit = qaoa_ansatz(cost).assign_parameters([-0.5106, 0.2688])
    ideal, noisy = sweep_noise(circuit, [0, 0.05], shots=10_000, effort=1, progress=False)
    assert ideal.random_guess.approximation_ratio == pytest.approx(31 / 46)
    for name, lowering in ideal.lowerings.items():
        assert lowering.score.approximation_ratio == pytest.approx(0.8448, abs=0.005)
        assert 0.7 < noisy.lowerings[name].score.approximation_ratio < 0.83


def test_a_wide_evolution_gate_is_read_without_its_matrix(monkeypatch):
    monkeypatch.setattr(PauliEvolutionGate, "to_matrix", pytest.fail, raising=False)
    circuit = QuantumCircuit(14)
    circuit.h(circuit.qubits)
    circuit.append(PauliEvolutionGate(independent_set(nx.path_graph(14)), 0.5), circuit.qubits)
    circuit.rx(-0.8, circuit.qubits)
    found = compare(circuit, noise=None, shots=200, effort=0)
    guess = found.random_guess.approximation_ratio
    assert found.lowerings["auto"].score.approximation_ratio > guess + 0.1


def test_an_operator_as_the_problem_and_as_the_score():
    cost = SparsePauliOp(["IIII", "IIIZ", "ZIZI", "IZZZ", "ZZZZ"], [1e9, 1, -2, 0.7, 0.5])
    energies = cost[1:].to_matrix().diagonal().real
    ratios = (energies.max() - energies) / np.ptp(energies)
    found = compare(cost, noise=None, effort=1)
    circuit = found.lowerings["cx"].compiled.remove_final_measurements(inplace=False)
    expected = Statevector(circuit).probabilities() @ ratios
    assert expected > ratios.mean() + 0.2
    reversed_ = compare(circuit, graph=-cost, noise=None, effort=1)
    for comparison, ratio in ((found, expected), (reversed_, 1 - expected)):
        for lowering in comparison.lowerings.values():
            assert lowering.score.approximation_ratio == pytest.approx(ratio, abs=0.015)
    assert ["below a random guess" in str(each) for each in (found, reversed_)] == [False, True]
    assert found.random_guess.best_cut_chance == pytest.approx(np.isclose(ratios, 1).mean())
    rows = [line.split() for line in str(found).splitlines()]
    assert ["random", "guess", *[f"{ratios.mean():.4f}"] * 4] in rows
    assert "cut" not in str(found).lower()


def test_a_routed_circuit_is_scored_with_its_layout_and_warned_of_without():
    cost = independent_set(nx.house_graph())
    circuit = qaoa_ansatz(cost).assign_parameters([-0.5, 0.4])
    energies = cost.to_matrix().diagonal().real
    ratio = (energies.max() - Statevector(circuit).probabilities() @ energies) / np.ptp(energies)
    line = {"coupling_map": [[i, i + 1] for i in range(4)], "initial_layout": [3, 0, 4, 1, 2]}
    routed = transpile(circuit, **line, optimization_level=0, seed_transpiler=1)
    for graph in (None, cost.apply_layout(routed.layout)):
        found = compare(routed, graph=graph, noise=None, effort=0).lowerings["auto"].score
        assert found.approximation_ratio == pytest.approx(ratio, abs=0.015)
    assert "apply_layout" in str(compare(routed, graph=cost, simulate=False, effort=0))


@pytest.mark.parametrize(("bits", "is_noted"), [([0, 1, 2], False), ([1, 0, 2], True)])
def test_permuted_measurements_get_a_note(bits, is_noted):
    circuit = qaoa(nx.path_graph(3))
    circuit.add_register(ClassicalRegister(3))
    circuit.measure(range(3), bits)
    found = compare(circuit, graph=nx.path_graph(3), simulate=False, effort=0)
    assert ("another order" in str(found)) == is_noted


def test_an_operator_of_couplings_is_its_graph():
    ring = nx.cycle_graph(4)
    cost = SparsePauliOp.from_sparse_list([("ZZ", edge, 1) for edge in ring.edges], 4)
    of_cost, of_ring = (compare(each, shots=100).lowerings["auto"] for each in (cost, ring))
    assert (of_cost.score, of_cost.counts) == (of_ring.score, of_ring.counts)


def test_the_best_shot_names_the_vertices_of_a_largest_cut():
    graph = nx.relabel_nodes(WEIGHTED, dict(enumerate("edcba")))
    found = compare(graph, layers=2, shots=300, native=power_law_couplings(5, 2), place=True)
    for row in found.lowerings.values():
        assert sum(row.counts.values()) == 300
        assert row.best.bits in row.counts
        assert row.best.ones == tuple(
            v for v, bit in zip(graph, row.best.bits[::-1], strict=True) if bit == "1"
        )
        assert row.best.cost == nx.cut_size(graph, row.best.ones, weight="weight")
        assert row.best.cost == cuts_by_networkx(WEIGHTED).max()
    assert (
        f"{row.best.bits}, with cut {row.best.cost:g}. Its ones are the vertices {[*row.best.ones]}"
        in str(found)
    )


def test_the_best_shot_of_an_operator_costs_its_value_with_the_constant():
    cost = SparsePauliOp(["III", "IIZ", "ZZI", "IZI"], [10, 1, -2, -0.5])
    assert compare(cost, shots=200).lowerings["cx"].best == ("001", pytest.approx(6.5), (0,))


@pytest.mark.parametrize(
    ("cost", "message"),
    [
        (SparsePauliOp(["ZZI", "IXZ"]), r"ZX on qubits \[0, 1\] is not diagonal"),
        (SparsePauliOp(["III", "IZZ", "XII"], [1e13, 1, 1]), "not diagonal"),
        (np.diag([1, 2, 3]), "diagonal .* any other cost as a SparsePauliOp"),
        ("cost.qubo", "read_problem"),
        (SparsePauliOp("IZZ", 1j), "real and finite"),
        (SparsePauliOp("IZZ", np.nan), "real and finite"),
        (SparsePauliOp("IZZ", np.array([Parameter("a")])), "unbound parameters"),
        (Operator(np.eye(8)[::-1]), "not Operator"),
    ],
)
def test_other_operators_are_refused(cost, message):
    with pytest.raises((ValueError, TypeError), match=message):
        compare(cost)
    with pytest.raises((ValueError, TypeError), match=message):
        compare(ghz(), graph=cost)


@pytest.mark.parametrize("entangler", ["ms", "hybrid"])
def test_a_trap_with_spare_ions_and_another_entangler(entangler):
    noise = DepolarizingNoise(1e-6)
    found = compare(nx.cycle_graph(4), num_qubits=5, entangler=entangler, noise=noise, effort=1)
    for lowering in found.lowerings.values():
        assert lowering.compiled.num_qubits == 5
        assert lowering.score.approximation_ratio == pytest.approx(0.75, abs=0.02)


def test_approximate_adds_a_column_that_beats_cx_on_real_weights():
    weights = np.triu(np.random.default_rng(1).normal(size=(8, 8)), 1)
    usual, more = (
        compare(weights + weights.T, approximate=wanted, shots=10_000, effort=1)
        for wanted in (False, True)
    )
    added = more.lowerings.pop("approximate")
    assert str(more).split("Best shot")[0] == str(usual).split("Best shot")[0]
    cx, auto = usual.lowerings["cx"].score, usual.lowerings["auto"]
    assert added.score.approximation_ratio > cx.approximation_ratio
    assert added.num_entangling < auto.num_entangling / 2
    assert added.miss == pytest.approx(block_reports(added.compiled)[0].miss)
    assert (auto.miss, added.lower_bound) == (None, None)


@pytest.mark.parametrize("measured", [[], [2, 0], [3, 1, 4, 0, 5, 2]])
def test_rotations_add_a_column_that_is_scored_like_the_others(measured):
    rng = np.random.default_rng(1)
    terms = [("ZZZ", rng.permutation(6)[:3], rng.normal()) for _ in range(8)]
    circuit = qaoa_ansatz(SparsePauliOp.from_sparse_list(terms, 6)).assign_parameters([-0.3, 0.3])
    circuit.add_register(ClassicalRegister(6))
    for clbit, qubit in enumerate(measured):
        circuit.measure(qubit, clbit)
    lowerings = compare(circuit, rotations=True, noise=None, effort=0).lowerings
    assert list(lowerings) == ["cx", "rzz", "union_of_stars", "auto", "rotations"]
    assert lowerings["rotations"].num_entangling < lowerings["auto"].num_entangling / 2
    ratios = [lowering.score.approximation_ratio for lowering in lowerings.values()]
    assert min(ratios) > 0.65
    assert np.ptp(ratios) < 0.02


def test_placed_qubits_are_scored_in_the_problem_s_order():
    graph = nx.Graph([(0, 4, {"weight": 3}), (4, 1), (1, 3, {"weight": -2}), (3, 2)])
    options = {"native": power_law_couplings(5, 2), "place": True, "noise": None, "effort": 1}
    lowerings = compare(graph, **options).lowerings
    assert lowerings["auto"].compiled.layout.final_index_layout() != list(range(5))
    ratios = [lowering.score.approximation_ratio for lowering in lowerings.values()]
    assert np.ptp(ratios) < 0.02


def test_timing_reaches_every_column():
    (comparison,) = sweep_noise(nx.path_graph(3), [0.01], timing=Timing(shortest_pulse=1), shots=2)
    for lowering in comparison.lowerings.values():
        assert lowering.duration == pytest.approx(lowering.num_entangling, abs=0.01)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"approximate": "yes"}, "True or False"),
        ({"approximate": True, "noise": None}, "this trap has none"),
        ({"entangler": "cx"}, "Leave `entangler` out"),
        ({"simulate": "no"}, "True, False or None"),
        ({"shots": 10**9}, "shots"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        compare(nx.path_graph(3), **options)


@pytest.mark.parametrize("problem", [nx.empty_graph(0), QuantumCircuit()])
def test_an_empty_problem(problem):
    with pytest.raises(ValueError, match="no qubits"):
        compare(problem)


def test_only_the_approximate_column_plays_pulses_where_j_is_zero():
    native = nx.to_numpy_array(nx.path_graph(3))
    with pytest.raises(TranspilerError, match="J is zero"):
        compare(nx.cycle_graph(3), native=native)
    comparison = compare(nx.cycle_graph(3), native=native, approximate=True)
    assert list(comparison.lowerings) == ["cx", "rzz", "approximate"]
    assert comparison.lowerings["approximate"].miss > 0
    assert "No auto column: Ions 0 and 2" in str(comparison)


def test_a_long_duration_gets_a_fitting_unit():
    circuit = QuantumCircuit(2)
    circuit.delay(20 * 3600, unit="s")
    assert "duration (hours) 20 20" in " ".join(str(compare(circuit, simulate=False)).split())


def ghz(superposed=(0,)):
    circuit = QuantumCircuit(3)
    circuit.h(superposed)
    circuit.cx([0, 1], [1, 2])
    return circuit


def test_any_other_circuit_is_scored_by_cross_entropy():
    auto = compare(ghz(), noise=DepolarizingNoise(0.1, 0), shots=20_000).lowerings["auto"]
    found, stderr = auto.linear_xeb
    assert found == pytest.approx(0.9**auto.num_entangling, abs=4 * stderr)
    assert stderr < 0.01
    assert "Scored by linear XEB" in str(compare(ghz(), shots=2))


def test_first_resets_and_last_measurements_do_not_make_a_circuit_dynamic():
    inner = qaoa(nx.cycle_graph(4), [-np.pi / 8], [np.pi / 8], measure=True)
    circuit = inner.copy_empty_like()
    circuit.reset(circuit.qubits)
    circuit.append(inner, circuit.qubits, circuit.clbits)
    circuit.delay(1, 0, "us")
    score = compare(circuit, noise=None, shots=1000, effort=0).lowerings["auto"].score
    assert score.approximation_ratio == pytest.approx(0.75, abs=0.03)


def test_an_initial_state_and_a_clifford_are_scored():
    circuit = QuantumCircuit(3)
    circuit.initialize([0.6, 0.8], 0)
    circuit.append(Clifford(ghz(superposed=[2])), circuit.qubits)
    found, stderr = compare(circuit, noise=None, effort=0).lowerings["auto"].linear_xeb
    assert found == pytest.approx(1, abs=4 * stderr)


def ghz_then(step):
    circuit = ghz()
    circuit.add_register(ClassicalRegister(1))
    step(circuit)
    circuit.h(0)
    return circuit


@pytest.mark.parametrize(
    ("problem", "reason"),
    [
        (QuantumCircuit(30), "30 qubits are past the limit"),
        (qaoa(nx.cycle_graph(4), [Parameter("g")]), "unbound parameters"),
        (ghz(superposed=(0, 1, 2)), "uniform outcomes"),
        (nx.empty_graph(2), "no edges"),
        (ghz_then(lambda circuit: circuit.reset(1)), "dynamic"),
        (ghz_then(lambda circuit: circuit.measure(0, 0)), "dynamic"),
    ],
)
def test_what_cannot_be_scored_says_why(problem, reason):
    comparison = compare(problem, effort=1)
    assert comparison.lowerings["auto"].score is None
    assert reason in str(comparison)
    with pytest.raises(ValueError, match=reason):
        compare(problem, simulate=True)


def test_tables_for_a_terminal_and_for_jupyter():
    comparison = pickle.loads(pickle.dumps(compare(nx.complete_graph(4), shots=100)))
    lines = str(comparison).splitlines()
    assert lines[1].split() == ["cx", "rzz", "union_of_stars", "auto"]
    assert lines[2].split() == ["pulses", "or", "gates", "12", "6", "5", "1"]
    assert max(map(len, lines)) <= 80
    assert "<td>pulses or gates</td><td>12</td><td>6</td>" in comparison._repr_html_()


NOISES = [0.05, PhysicalNoise(), 0]


def sweep(**options):
    results = sweep_noise(nx.cycle_graph(4), NOISES, shots=200, **options)
    assert [each.noise for each in results] == [
        DepolarizingNoise(0.05),
        NOISES[1],
        DepolarizingNoise(0),
    ]
    return list(map(str, results))


def test_a_sweep_is_the_same_on_threads():
    with ThreadPoolExecutor(2) as executor:
        assert sweep(executor=executor) == sweep(progress=False)


def test_a_sweep_is_the_same_on_a_dask_cluster():
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        assert sweep(executor=client.get_executor()) == sweep()


@pytest.mark.parametrize("threads", [0, 2])
def test_the_bar_moves_with_the_shots_and_ends_full(threads, monkeypatch):
    shares = []
    monkeypatch.setattr(Progress, "advance", lambda self, task, share: shares.append(share))
    with ThreadPoolExecutor(2) as executor:
        sweep(executor=executor if threads else None)
    assert sum(shares) == pytest.approx(1)
    assert max(shares) <= 1 / 4


def test_an_interrupted_sweep_stops_its_threads(monkeypatch):
    shares, interrupted = [], Event()

    def interrupt(futures):
        raise KeyboardInterrupt

    def advance(self, task, share):
        shares.append(share)
        interrupted.wait()

    monkeypatch.setattr(Progress, "advance", advance)
    monkeypatch.setattr("qiskit_ising_compile.analysis.sweep.as_completed", interrupt)
    with ThreadPoolExecutor(1) as executor:
        try:
            with pytest.raises(KeyboardInterrupt):
                sweep(executor=executor)
        finally:
            interrupted.set()
    assert len(shares) <= 1


def test_a_sweep_shows_progress(capsys, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    sweep()
    assert "Sweeping" in capsys.readouterr().err
