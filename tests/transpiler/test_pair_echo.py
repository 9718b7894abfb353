"""The echo of pairwise gates."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import Operator, process_fidelity
from qiskit.transpiler import TranspilerError

from qiskit_ising_compile import PhysicalNoise, TrappedIonBackend, compare
from qiskit_ising_compile.transpiler import lowering, pair_echo
from tests.reference import assert_counts_match, assert_same_unitary, qaoa
from tests.transpiler.test_modes import gaussian, modes_of

DETUNED = PhysicalNoise(detuning=30)


@pytest.mark.parametrize("addressing", ["full", "z"])
@pytest.mark.parametrize("entangler", ["cx", "rzz", "hybrid"])
@settings(max_examples=8)
@given(seed=st.integers(0, 999), level=st.integers(0, 3), gamma=st.sampled_from([1.1, "unbound"]))
def test_an_echoed_circuit_equals_its_input(entangler, addressing, seed, level, gamma):
    circuit = qaoa(gaussian(4, seed), [Parameter("g") if gamma == "unbound" else gamma])
    circuit.compose(random_circuit(4, 4, seed=seed), inplace=True)
    for control, target in np.random.default_rng(seed).permuted([range(4)] * 6, axis=1)[:, :2]:
        circuit.cx(control, target)
        circuit.rz(0.3, target)
    backend = TrappedIonBackend(4, entangler, DETUNED, addressing=addressing, echo=True)
    values = [0.7] * circuit.num_parameters
    compiled = transpile(circuit, backend, optimization_level=level).assign_parameters(values)
    assert_same_unitary(circuit.assign_parameters(values), compiled)
    assert backend.estimate(compiled).duration > 0


def infidelity(backend, compiled, hertz):
    """Replayed from the timeline, with each ion turning about Z at its own rate."""
    size = compiled.num_qubits
    plain, turning, now = QuantumCircuit(size), QuantumCircuit(size), np.zeros(size)
    for step in backend.timeline(compiled):
        for ion in step.ions:
            turning.rz(2 * np.pi * hertz[ion] * (step.start + step.duration / 2 - now[ion]), ion)
            now[ion] = step.start + step.duration / 2
        for each in plain, turning:
            if step.name == "global_r":
                each.r(step.angle, step.phase, step.ions)
            else:
                getattr(each, step.name)(*[step.angle][: step.angle is not None], *step.ions)
    return 1 - process_fidelity(Operator(turning), Operator(plain))


@pytest.mark.parametrize("gamma", [0.4, Parameter("g")])
@pytest.mark.parametrize("options", [{}, {"addressing": "z"}, {"modes": modes_of(6)}])
@pytest.mark.parametrize("entangler", ["cx", "rzz"])
def test_the_echo_removes_most_of_a_detuning(entangler, options, gamma):
    circuit, found = qaoa(gaussian(6), [gamma]), []
    for noise in PhysicalNoise(), PhysicalNoise(detuning=100):
        backend = TrappedIonBackend(6, entangler, noise, **options)
        compiled = transpile(circuit, backend).assign_parameters([0.4] * circuit.num_parameters)
        found.append(infidelity(backend, compiled, [10, -8, 5, 12, -10, 7]))
    assert found[1] < 0.15 * found[0]


def test_qiskits_optimization_leaves_the_flips_in_place():
    backend = TrappedIonBackend(50, "rzz", DETUNED, modes=modes_of(50))
    circuit = qaoa(gaussian(50), [0.54], measure=True)
    budget = backend.estimate(transpile(circuit, backend)).budget
    assert budget["detuning"] < 0.02 * budget["t2"]


def test_compare_echoes_its_pairwise_columns():
    def errors(hertz, **options):
        noise, graph = PhysicalNoise(detuning=hertz), nx.random_regular_graph(3, 12, seed=1)
        table = compare(graph, noise=noise, simulate=False, effort=0, **options).lowerings
        return np.array([-np.log1p(-table[name].error) for name in ("cx", "rzz")])

    calm, bare = errors(0), errors(30, objective="pulses")
    for echoed in errors(30), errors(30, objective="pulses", echo=True):
        assert (echoed - calm < 0.2 * (bare - calm)).all()


def test_no_echo_where_it_cannot_pay(monkeypatch):
    circuit = qaoa(gaussian(5))
    slight = transpile(circuit, TrappedIonBackend(5, "rzz", PhysicalNoise(detuning=0.01)))
    assert "barrier" not in slight.count_ops()
    monkeypatch.delattr(lowering, "echoed")
    assert transpile(circuit, TrappedIonBackend(5, "rzz", PhysicalNoise())) == slight


@pytest.mark.parametrize("addressing", ["full", "z"])
def test_measurements_and_control_flow_see_no_flip(addressing):
    circuit = QuantumCircuit(4, 4)
    circuit.h(0)
    for ion in range(3):
        circuit.cx(ion, ion + 1)
    circuit.measure(3, 3)
    with circuit.if_test((3, 1)):
        circuit.x(0)
    circuit.cx(0, 1)
    circuit.cx(1, 2)
    circuit.cx(3, 0)
    circuit.measure(range(3), range(3))
    backend = TrappedIonBackend(4, "cx", echo=True, addressing=addressing)
    compiled = transpile(circuit, backend)
    assert "barrier" in compiled.count_ops()
    counts = backend.run(compiled, shots=200, seed_simulator=1).result().get_counts()
    assert_counts_match(counts, {"0000": 0.5, "1011": 0.5})


def test_the_check_finds_a_flip_that_passes_a_gate_wrongly(monkeypatch):
    monkeypatch.setattr(pair_echo, "_PASSED", (*pair_echo._PASSED, "rx"))
    circuit = qaoa(gaussian(4), [0.3, 0.4], [0.2, 0.1])
    with pytest.raises(TranspilerError, match="echo changed the circuit"):
        transpile(circuit, TrappedIonBackend(4, "rzz", echo=True), optimization_level=0)
