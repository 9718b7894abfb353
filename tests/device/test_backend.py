from math import pi

import networkx as nx
import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, transpile
from qiskit.circuit import Parameter
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Statevector

from qiskit_ising_compile import (
    DepolarizingNoise,
    GlobalIsingGate,
    PhysicalNoise,
    TrappedIonBackend,
    power_law_couplings,
    synthesize,
)
from tests.reference import assert_counts_match, assert_same_unitary, num_pulses, qaoa

ENTANGLERS = ["global_ising", "ms", "cx", "rzz", "hybrid"]
NOISES = [DepolarizingNoise(0.01), PhysicalNoise()]


def with_pulse(size, theta=0.3, width=None):
    circuit = QuantumCircuit(size)
    circuit.append(GlobalIsingGate(width or size, theta), range(width or size))
    circuit.measure_all()
    return circuit


@pytest.mark.parametrize("entangler", ENTANGLERS)
@pytest.mark.parametrize(("size", "trap_size"), [(1, 1), (2, 2), (2, 3), (4, 4), (4, 10)])
def test_ideal_counts(entangler, size, trap_size):
    circuit = qaoa(nx.path_graph(size))
    circuit.ry(0.5, 0)
    backend = TrappedIonBackend(trap_size, entangler, native=power_law_couplings(trap_size, 1))
    compiled = transpile(circuit.measure_all(inplace=False), backend)
    counts = backend.run(compiled, shots=4000, seed_simulator=1).result().get_counts()
    assert_counts_match(counts, Statevector(circuit).probabilities_dict())


@pytest.mark.parametrize("size", [4, 10])
def test_seeds_lists_and_memory(size):
    backend = TrappedIonBackend(size, noise=DepolarizingNoise(0.02), effort=1)
    compiled = transpile(qaoa(nx.cycle_graph(size), measure=True), backend)

    def memories(seed):
        result = backend.run([compiled] * 2, shots=50, memory=True, seed_simulator=seed).result()
        assert sum(result.get_counts(1).values()) == 50
        return result.get_memory(0), result.get_memory(1)

    first, second = memories(1)
    assert (first, second) == memories(1)
    assert first != second
    assert first != memories(2)[0]


def test_registers_and_wide_classical_memory():
    low, high = ClassicalRegister(70, "low"), ClassicalRegister(2, "high")
    circuit = QuantumCircuit(QuantumRegister(2), low, high)
    circuit.x(1)
    circuit.measure([1, 0], [high[1], low[0]])
    counts = TrappedIonBackend(2).run(circuit, shots=3).result().get_counts()
    assert counts == {"10 " + "0" * 70: 3}


def test_the_target_carries_durations_and_errors():
    target = TrappedIonBackend(3, "cx", DepolarizingNoise(0.02)).target
    assert target["cx"][0, 2].duration == pytest.approx(100e-6)
    assert target["cx"][0, 2].error == pytest.approx(0.02 * 3 / 4)
    assert target["x"][1,].duration == pytest.approx(5e-6)
    assert target["measure"][1,].error == pytest.approx(0.002)


@pytest.mark.parametrize(
    ("circuit", "trap", "message"),
    [
        (qaoa(nx.path_graph(3)), {}, "has no 'rzz'.*Transpile first"),
        (with_pulse(3, width=2), {}, "only on all 3 ions.*Transpile first"),
        (with_pulse(3), {"entangler": "cx"}, "has no 'global_ising'"),
        (with_pulse(3), {"native": power_law_couplings(3, 1)}, "with its own J"),
        (with_pulse(3, -0.3), {"signed": False}, "signed=False"),
        (with_pulse(3, Parameter("t")), {}, r"unbound parameters \(t\)"),
        (with_pulse(4), {}, "4 qubits, but the trap has only 3"),
        ("bell", {}, "Expected a QuantumCircuit"),
    ],
)
def test_run_refuses_what_the_trap_cannot_play(circuit, trap, message):
    with pytest.raises(QiskitError, match=message):
        TrappedIonBackend(3, **trap).run(circuit)


@pytest.mark.parametrize(
    "options",
    [
        {"meas_level": 2, "meas_return": "single"},
        {"meas_return": "avg", "init_qubits": True, "rep_delay": 1e-3},
        {"noise_model": None, "meas_level": None, "parameter_binds": None},
    ],
)
def test_options_that_mean_plain_counts_change_nothing(options):
    backend, circuit = TrappedIonBackend(2), QuantumCircuit(2)
    circuit.h([0, 1])
    circuit.measure_all()
    plain, given = (backend.run(circuit, seed_simulator=1, **each) for each in ({}, options))
    assert given.result().get_counts() == plain.result().get_counts()


@pytest.mark.parametrize(
    ("name", "value", "way_out"),
    [
        ("meas_level", 1, "only counts"),
        ("meas_level", np.arange(3), "only counts"),
        ("meas_return", "all", "memory=True"),
        ("init_qubits", False, "Every shot starts"),
        ("noise_model", object(), "noise=..."),
        ("parameter_binds", [{}], "assign_parameters"),
    ],
)
def test_options_that_ask_for_something_else_are_refused(name, value, way_out):
    with pytest.raises(QiskitError, match=f"cannot take {name}=.*{way_out}"):
        TrappedIonBackend(3).run(with_pulse(3), **{name: value})


def test_run_refuses_bad_options_sizes_and_variables():
    with pytest.raises(QiskitError, match="Unknown option 'shot'"):
        TrappedIonBackend(3).run(with_pulse(3), shot=5)
    with pytest.raises(QiskitError, match="shots must be at least 1"):
        TrappedIonBackend(3).run(with_pulse(3), shots=0)
    with pytest.raises(QiskitError, match="Simulating 50 ions"):
        TrappedIonBackend(50).run(with_pulse(50))
    circuit = with_pulse(3)
    circuit.add_var("flag", True)
    with pytest.raises(QiskitError, match="classical variables"):
        TrappedIonBackend(3).run(circuit)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"num_qubits": 0}, ValueError, "num_qubits"),
        ({"num_qubits": 2.5}, TypeError, "num_qubits"),
        ({"num_qubits": 10**9}, ValueError, "1000000000|1,000,000,000"),
        ({"entangler": "cz"}, ValueError, "'cz'"),
        ({"noise": 0.01}, TypeError, "noise must be"),
        ({"native": np.ones((2, 2)) - np.eye(2)}, ValueError, "native is for 2 ions"),
        ({"objective": "speed"}, ValueError, "'speed'"),
        ({"efort": 1}, TypeError, "Unknown option 'efort'"),
    ],
)
def test_bad_arguments(arguments, error, message):
    with pytest.raises(error, match=message):
        TrappedIonBackend(**{"num_qubits": 3, **arguments})


def test_estimate_of_a_hundred_ions_follows_the_closed_forms():
    graph = nx.random_regular_graph(3, 100, seed=1)
    circuit = QuantumCircuit(100)
    for edge in graph.edges:
        circuit.rzz(pi / 2, *edge)
    backend = TrappedIonBackend(100, noise=DepolarizingNoise(0.001, 0), method="union_of_stars")
    compiled = transpile(circuit, backend)
    estimate, sequence = backend.estimate(compiled), synthesize(graph, method="union_of_stars")
    assert estimate.error == pytest.approx(1 - 0.999 ** num_pulses(compiled))
    pulse_time = estimate.total_strength * 100 * 50e-6
    assert estimate.duration - pulse_time == pytest.approx(estimate.num_pulses * 5e-6, abs=11e-6)
    assert estimate.num_pulses <= sequence.num_pulses


def test_a_noisy_backend_compiles_for_least_error():
    circuit = qaoa(nx.gnp_random_graph(8, 0.5, seed=1))
    backend = TrappedIonBackend(8, noise=PhysicalNoise())
    fewest = TrappedIonBackend(8, noise=PhysicalNoise(), objective="pulses")
    errors = [backend.estimate(transpile(circuit, trap)).error for trap in (backend, fewest)]
    assert errors[0] < errors[1]


@pytest.mark.parametrize("noise", NOISES)
@pytest.mark.parametrize("density", [0.2, 0.6, 0.9])
def test_hybrid_is_never_worse_than_either_gate_alone(noise, density):
    circuit = qaoa(nx.gnp_random_graph(6, density, seed=3), (0.4, 0.9), (0.3, 0.1), measure=True)
    traps = [TrappedIonBackend(6, kind, noise) for kind in ("hybrid", "global_ising", "rzz")]
    hybrid, *alone = (trap.estimate(transpile(circuit, trap)).error for trap in traps)
    assert hybrid <= min(alone) + 1e-12


def test_spare_ions_of_a_hybrid_trap_cost_nothing():
    compiled = transpile(qaoa(nx.complete_graph(4)), TrappedIonBackend(6, "hybrid", NOISES[0]))
    assert (num_pulses(compiled), compiled.count_ops().get("rzz", 0)) == (1, 0)


def test_hybrid_couples_ions_that_the_pulse_does_not():
    circuit = qaoa(nx.cycle_graph(5))
    native = nx.to_numpy_array(nx.path_graph(5))
    compiled = transpile(circuit, TrappedIonBackend(5, "hybrid", NOISES[0], native))
    assert_same_unitary(circuit, compiled)
    assert (num_pulses(compiled), compiled.count_ops()["rzz"]) == (1, 1)


@pytest.mark.parametrize("gamma", [0.4, -0.4, Parameter("g")])
def test_an_unsigned_trap_gets_positive_pulses(gamma):
    compiled = transpile(qaoa(nx.house_graph(), [gamma]), TrappedIonBackend(5, signed=False))
    bound = compiled.assign_parameters([0.2] * compiled.num_parameters)
    assert min(i.params[0] for i in bound.data if i.name == "global_ising") > 0
