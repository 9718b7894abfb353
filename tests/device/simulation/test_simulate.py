from math import inf, pi

import networkx as nx
import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.classical import expr
from qiskit.exceptions import QiskitError

from qiskit_ising_compile import (
    DepolarizingNoise,
    GlobalIsingGate,
    PhysicalNoise,
    TrappedIonBackend,
)
from qiskit_ising_compile.device.simulation import on_aer, simulate
from qiskit_ising_compile.progress import listening
from tests.reference import assert_counts_match, qaoa


def counts(backend, circuit, shots=5):
    return backend.run(circuit, shots=shots, seed_simulator=1).result().get_counts()


@pytest.mark.parametrize("entangler", ["cx", "global_ising", "ms"])
@pytest.mark.parametrize("ions", [(0, 1), (39, 17)])
@pytest.mark.parametrize("is_dynamic", [False, True])
def test_unused_ions_of_a_wide_trap_cost_nothing(entangler, ions, is_dynamic):
    circuit = QuantumCircuit(40, 2)
    circuit.x(ions[0])
    circuit.delay(10, unit="us")
    circuit.barrier()
    circuit.measure(ions[0], 0)
    if is_dynamic:
        body = QuantumCircuit(40)
        body.x(ions[1])
        circuit.if_test((0, 1), body, range(40), [])
    circuit.measure(ions[1], 1)
    noise = PhysicalNoise(single_qubit_error=0, readout_error=0, t2=1e3, detuning=1e-3)
    found = counts(TrappedIonBackend(40, entangler, noise), circuit)
    assert found == {"11" if is_dynamic else "01": 5}


def test_a_pulse_in_a_branch_uses_every_ion():
    circuit = QuantumCircuit(40, 1)
    with circuit.if_test((0, 0)):
        circuit.append(GlobalIsingGate(40, 0.1), range(40))
    with pytest.raises(QiskitError, match="Simulating 40 ions"):
        TrappedIonBackend(40).run(circuit)


CONDITIONS = {
    "bit": lambda bits: (bits[0], 1),
    "register": lambda bits: (bits, 1),
    "expression": lambda bits: expr.logic_and(bits[0], expr.logic_not(bits[1])),
    "register expression": lambda bits: expr.equal(bits, 1),
}


def conditional_flip(kind, name):
    """Measures qubit 0 into clbit 0, and flips qubit 1 if that gave 1."""
    bits = ClassicalRegister(2, name)
    body = QuantumCircuit(QuantumRegister(2), bits)
    body.measure(0, 0)
    if kind == "switch":
        with body.switch(bits) as case, case(1):
            body.x(1)
    elif kind == "while":
        with body.while_loop((bits[0], 1)):
            body.x(1)
            body.break_loop()
    else:
        with body.if_test(CONDITIONS[kind](bits)):
            body.x(1)
    return body


@pytest.mark.parametrize("kind", [*CONDITIONS, "switch", "while"])
@pytest.mark.parametrize("name", ["c", "inner"])
@pytest.mark.parametrize("outer", ["counted loop", "loop", "nested ifs"])
def test_a_condition_in_a_body_reads_the_bits_that_the_body_was_given(kind, name, outer):
    circuit, body = QuantumCircuit(2, 2), conditional_flip(kind, name)
    if outer == "counted loop":
        counter = Parameter("i")
        rounds = body.copy_empty_like()
        rounds.rx(counter * pi, 0)
        circuit.for_loop([0, 1], counter, rounds.compose(body), [0, 1], [1, 0])
    elif outer == "loop":
        circuit.x(0)
        circuit.for_loop([7], None, body, [0, 1], [1, 0])
    else:
        circuit.x(0)
        middle = QuantumCircuit(2, 2)
        middle.if_test((middle.clbits[0], 0), body, [0, 1], [0, 1])
        circuit.if_test((0, 0), middle, [0, 1], [1, 0])
    circuit.measure(1, 0)
    assert counts(TrappedIonBackend(2), circuit) == {"11": 5}


@pytest.mark.parametrize(("jump", "turns"), [("break_loop", 2 * 1), ("continue_loop", 2 * 5)])
def test_jumps_in_a_loop_whose_counter_is_an_angle(jump, turns):
    circuit = QuantumCircuit(2, 2)
    with circuit.for_loop(range(2)):
        circuit.reset(0)
        with circuit.for_loop([1, 2, 4]) as counter:
            circuit.measure(0, 0)
            circuit.x(0)
            with circuit.if_test((0, 1)):
                getattr(circuit, jump)()
            circuit.rx(counter * 0.25, 1)
    circuit.rx(-0.25 * turns, 1)
    circuit.measure([0, 1], [0, 1])
    found = counts(TrappedIonBackend(2), circuit, 300)
    assert found == {"00" if jump == "break_loop" else "01": 300}


ROUTES = {"density matrix": 0, "trajectories": inf}


@pytest.mark.parametrize("route", [*ROUTES, "dynamic"])
def test_every_route_gives_the_same_chances_and_reports_all_shots(route, monkeypatch):
    monkeypatch.setattr(on_aer, "matrix_seconds", lambda *_: ROUTES[route])
    monkeypatch.setattr(on_aer, "_MOST_INSTRUCTIONS_PER_PIECE", 20_000)
    circuit = QuantumCircuit(6, 1)
    circuit.reset(range(route == "dynamic"))
    circuit.x(0)
    circuit.cx(range(5), range(1, 6))
    circuit.measure(5, 0)
    backend, reports = TrappedIonBackend(6, "cx", DepolarizingNoise(0.2, 0)), []
    with listening(reports.append):
        found = counts(backend, circuit, 3000)
    assert_counts_match(found, {"0": (1 - 0.8**5) / 2, "1": (1 + 0.8**5) / 2})
    assert sum(reports) == pytest.approx(1)
    assert (np.count_nonzero(reports) == 1) == (route == "density matrix")

    monkeypatch.setattr(on_aer, "_MOST_INSTRUCTIONS_PER_PIECE", 10**6)
    assert counts(backend, circuit, 3000) == found


@pytest.mark.parametrize(
    ("size", "shots", "wanted"), [(11, 4000, "trajectories"), (4, 100_000, "density_matrix")]
)
def test_choice_of_route(size, shots, wanted, monkeypatch):
    methods = []

    def run(circuit, shots, seed, method="statevector"):
        methods.append(method)
        return [0] * shots

    monkeypatch.setattr(on_aer, "run", run)
    circuit = qaoa(nx.complete_graph(size), measure=True)
    backend = TrappedIonBackend(size, "cx", DepolarizingNoise(0.3, 0))
    counts(backend, transpile(circuit, backend), shots)
    assert (methods or ["trajectories"]) == [wanted]


def test_shots_with_and_without_errors_come_in_random_order():
    circuit = QuantumCircuit(12)
    circuit.x(range(12))
    circuit.measure_all()
    backend = TrappedIonBackend(12, noise=PhysicalNoise(single_qubit_error=0.05, readout_error=0))
    memory = backend.run(circuit, shots=4000, memory=True, seed_simulator=1).result().get_memory()
    right = (1 - 0.05 * 2 / 3) ** 12
    for part in np.split(np.array(memory) == "1" * 12, 4):
        assert_counts_match(dict(enumerate(np.bincount(part))), {0: 1 - right, 1: right})


@pytest.mark.parametrize("has_barrier", [False, True])
def test_measuring_again_needs_no_second_state_and_misreads_anew(has_barrier, monkeypatch):
    monkeypatch.delattr(on_aer, "dynamic")
    circuit = QuantumCircuit(1, 3)
    circuit.ry(pi / 3, 0)
    for clbit in (0, 1, 0):
        circuit.measure(0, clbit)
        if has_barrier:
            circuit.barrier()
    backend = TrappedIonBackend(1, noise=PhysicalNoise(single_qubit_error=0, readout_error=0.1))
    wanted = {"000": 0.75 * 0.81 + 0.25 * 0.01, "011": 0.25 * 0.81 + 0.75 * 0.01}
    assert_counts_match(counts(backend, circuit, 20_000), wanted | {"001": 0.09, "010": 0.09})


NOISES = {
    "none": None,
    "depolarizing": DepolarizingNoise(0.03),
    "physical": PhysicalNoise(pair_error=0.05, t2=2e-3, readout_error=0.03),
    "detuning": PhysicalNoise(detuning=500),
    "pulse drift": PhysicalNoise(pulse_drift=0.4),
}


@pytest.mark.parametrize("noise", NOISES)
@pytest.mark.parametrize("entangler", ["global_ising", "ms", "cx", "rzz"])
def test_aer_on_request_agrees_with_our_own_simulator(entangler, noise, monkeypatch):
    backend = TrappedIonBackend(3, entangler, NOISES[noise], objective="pulses")
    compiled = transpile(qaoa(nx.path_graph(3), measure=True), backend)
    with monkeypatch.context() as patch:
        patch.setattr(on_aer, "run", None)
        patch.setattr(on_aer, "matrix_seconds", lambda *_: inf)
        chances = {
            bits: count / 40_000 for bits, count in counts(backend, compiled, 40_000).items()
        }
    monkeypatch.setattr(simulate, "Trajectories", None)
    job = backend.run(compiled, shots=1000, seed_simulator=2, method="aer")
    assert_counts_match(job.result().get_counts(), chances)


def test_aer_on_request_is_refused_at_once_where_it_cannot_run(monkeypatch):
    monkeypatch.setattr(simulate, "most_ions", lambda: 3)
    backend = TrappedIonBackend(3)
    compiled = transpile(qaoa(nx.path_graph(3), measure=True), backend)
    with pytest.raises(QiskitError, match="Simulating 3 ions"):
        backend.run(compiled, method="aer")
    with pytest.raises(QiskitError, match=r"Unknown method 'Aer'\. Use 'automatic', 'aer'"):
        backend.run(compiled, method="Aer")
