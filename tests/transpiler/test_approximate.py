"""``approximate=True``, against matrices and state vectors."""

import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.quantum_info import Operator, process_fidelity, random_statevector, state_fidelity
from qiskit.transpiler import TranspilerError

from qiskit_ising_compile import (
    Cost,
    DepolarizingNoise,
    PhysicalNoise,
    TrappedIonBackend,
    block_reports,
    power_law_couplings,
)
from tests.reference import assert_same_unitary, num_pulses, qaoa, through_qpy

NOISE = DepolarizingNoise(0.01)
PRICED = Cost(pulse=0.01, miss=0.25)


def gaussian(size, seed=0):
    """Twice its weights are angles whose squares add up to 1 on the mean ion."""
    weights = np.triu(np.random.default_rng(seed).normal(size=(size, size)), 1)
    return nx.from_numpy_array((weights + weights.T) * (size / 8 / (weights**2).sum()) ** 0.5)


def squared_miss(report, native=1):
    built = native * (report.signs.T @ np.diag(report.angles) @ report.signs)
    return np.sum(np.triu(built - nx.to_numpy_array(report.graph), 1) ** 2)


@pytest.mark.parametrize("native", [None, power_law_couplings(7, 0.5)], ids=["uniform", "uneven"])
@pytest.mark.parametrize("layers", [1, 3])
def test_the_estimate_is_close_to_the_true_infidelity(layers, native):
    circuit = qaoa(gaussian(7), [0.5, 0.8, 1][-layers:], [0.5, 0.4, 0.3][-layers:])
    backend = TrappedIonBackend(7, native=native, objective=PRICED)
    compiled = transpile(circuit, backend)
    states = [random_statevector(2**7, seed=seed) for seed in range(40)]
    wanted, built = Operator(circuit), Operator(compiled)
    infidelity = 1 - np.mean([state_fidelity(s.evolve(wanted), s.evolve(built)) for s in states])
    assert infidelity > 0.005
    allowed = 0.15 if layers == 1 else 0.5
    assert backend.estimate(compiled).error == pytest.approx(infidelity, rel=allowed)
    for report in block_reports(compiled):
        assert report.miss == pytest.approx(squared_miss(report, 1 if native is None else native))


@settings(max_examples=8)
@given(
    seed=st.integers(0, 99),
    gamma=st.floats(0.05, 3),
    entangler=st.sampled_from(["global_ising", "ms", "hybrid"]),
    noise=st.sampled_from([NOISE, PhysicalNoise(pair_error=0.02)]),
    signed=st.booleans(),
    objective=st.sampled_from([None, "pulses", "duration"]),
)
def test_never_worse_than_exact(seed, gamma, entangler, noise, signed, objective):
    circuit = qaoa(gaussian(4, seed), [gamma], measure=True)
    errors = []
    for approximate in (False, True):
        backend = TrappedIonBackend(
            4, entangler, noise, None, signed, objective, approximate=approximate
        )
        compiled = transpile(circuit, backend, optimization_level=0)
        errors.append(backend.estimate(compiled).error)
    assert errors[1] <= errors[0] + 1e-12


@pytest.mark.parametrize("noise", [NOISE, PhysicalNoise()], ids=["depolarizing", "physical"])
def test_real_weights_err_less(noise):
    circuit = qaoa(gaussian(8), [1])
    exact, rough = (TrappedIonBackend(8, noise=noise, approximate=each) for each in (False, True))
    errors = [each.estimate(transpile(circuit, each)).error for each in (exact, rough)]
    assert errors[1] < (0.7 if noise is NOISE else 1) * errors[0]


def test_a_hybrid_trap_mends_large_misses_and_reports_the_rest():
    graph = nx.complete_graph(7)
    nx.set_edge_attributes(graph, {e: 1 + 0.003 * k for k, e in enumerate(graph.edges)}, "weight")
    graph.edges[0, 1]["weight"] = -2
    circuit, native = qaoa(graph, [0.2]), np.ones((7, 7))
    native[0, 1] = native[1, 0] = 0
    backend = TrappedIonBackend(7, "hybrid", NOISE, native=native, approximate=True)
    compiled = transpile(circuit, backend)
    (report,) = block_reports(compiled)
    assert (report.num_pulses, report.num_pairwise) == (1, 1)
    infidelity = 1 - process_fidelity(Operator(compiled), Operator(circuit))
    assert report.miss / 4 == pytest.approx(infidelity, rel=0.05)


@pytest.mark.parametrize("weight", [1e-3, 1, 1e3])
def test_an_unbound_graph_is_priced_where_qaoa_works_and_reports_its_bound_miss(weight):
    graph, gamma = gaussian(7), Parameter("g")
    backend = TrappedIonBackend(7, noise=NOISE, approximate=True)
    compiled = through_qpy(transpile(qaoa(graph, [weight * gamma]), backend))
    (at_one,) = block_reports(transpile(qaoa(graph, [1]), backend))
    assert num_pulses(compiled) == pytest.approx(at_one.num_pulses, abs=1)
    assert "g" in block_reports(compiled)[0].miss
    for value in (0, 0.3, -0.9):
        bound = compiled.assign_parameters([value / weight])
        infidelity = 1 - process_fidelity(Operator(bound), Operator(qaoa(graph, [value])))
        miss = block_reports(bound)[0].miss
        assert miss / 4 == pytest.approx(infidelity, rel=0.05, abs=1e-12)
        assert TrappedIonBackend(7).estimate(bound).error == pytest.approx(-math.expm1(-miss / 4))


def test_a_bound_part_that_is_left_out_counts_beside_an_unbound_one():
    circuit = qaoa(gaussian(6), [Parameter("g")], [0])
    circuit.data = [each for each in circuit.data if each.name == "rzz"]
    circuit.rzz(0.1, 0, 1)
    circuit.rzz(-0.15, 2, 3)
    circuit.rzz(0.05, 1, 4)
    compiled = transpile(circuit, TrappedIonBackend(6, objective=PRICED), optimization_level=1)
    one, other = (Operator(each.assign_parameters([0.5])) for each in (circuit, compiled))
    (report,) = block_reports(compiled.assign_parameters([0.5]))
    assert report.miss / 4 == pytest.approx(1 - process_fidelity(one, other), rel=0.05)


def test_the_misses_of_trotter_steps_add_up():
    """Each step alone is not worth a pulse, but all of them together are a large angle."""
    circuit = qaoa(nx.complete_graph(4), [0.02] * 20, [0.01] * 20)
    backend = TrappedIonBackend(4, objective=PRICED)
    assert_same_unitary(circuit, transpile(circuit, backend))
    assert num_pulses(transpile(qaoa(nx.complete_graph(4), [0.02]), backend)) == 0


def test_a_block_that_is_left_out_is_reported():
    circuit = QuantumCircuit(3)
    circuit.rzz(0.3, 0, 2)
    native = [[0, 1, 0], [1, 0, 1], [0, 1, 0]]
    backend = TrappedIonBackend(3, noise=NOISE, native=native, approximate=True)
    compiled = transpile(circuit, backend)
    (report,) = block_reports(compiled)
    assert (report.num_pulses, report.miss) == (0, pytest.approx(0.09))
    assert backend.estimate(compiled).error == pytest.approx(1 - math.cos(0.15) ** 2, rel=0.01)


def test_a_tolerance_reports_its_miss_too():
    backend = TrappedIonBackend(7, tolerance=0.2)
    (report,) = block_reports(transpile(qaoa(gaussian(7), [1]), backend))
    assert report.miss == pytest.approx(squared_miss(report))
    assert report.miss > 0


def test_loops_and_a_trap_that_never_errs_stay_exact():
    layer = qaoa(gaussian(5), [0.3])
    perfect = TrappedIonBackend(5, noise=DepolarizingNoise(0), approximate=True)
    assert_same_unitary(layer, transpile(layer, perfect))
    looped = QuantumCircuit(5)
    looped.for_loop(range(9), None, layer, looped.qubits, [])
    compiled = transpile(looped, TrappedIonBackend(5, noise=NOISE, approximate=True))
    assert [report.miss for report in block_reports(compiled)] == [0]


def test_it_needs_a_price():
    with pytest.raises(ValueError, match="noise"):
        TrappedIonBackend(3, approximate=True)


@pytest.mark.parametrize("entangler", ["global_ising", "ms", "hybrid", "cx"])
def test_compiling_again_does_not_hide_an_earlier_miss(entangler):
    first = TrappedIonBackend(5, objective=Cost(pulse=0.05, miss=0.25))
    compiled = transpile(qaoa(gaussian(5)), first, optimization_level=1)
    error = first.estimate(compiled).error
    assert error > 0.01
    compiled.rzz(0.3, 0, 1)
    backend = TrappedIonBackend(5, entangler, DepolarizingNoise(1e-12))
    for _ in range(2):
        compiled = transpile(compiled, backend, optimization_level=1)
        assert backend.estimate(compiled).error == pytest.approx(error)


def test_an_unbound_miss_that_no_pulse_can_report_is_refused():
    circuit = QuantumCircuit(3)
    circuit.rzz(Parameter("g"), 0, 2)
    chain = nx.to_numpy_array(nx.path_graph(3))
    backend = TrappedIonBackend(3, noise=NOISE, native=chain, approximate=True)
    with pytest.raises(TranspilerError, match="Bind the parameters"):
        transpile(circuit, backend)
    (report,) = block_reports(transpile(circuit.assign_parameters([0.2]), backend))
    assert report.miss == pytest.approx(0.04)
