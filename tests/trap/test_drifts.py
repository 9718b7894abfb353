"""Drifts in estimates, against closed forms and against unitaries that are built here."""

from math import inf, log1p, pi, remainder

import networkx as nx
import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import Operator, SparsePauliOp
from scipy.linalg import expm

from qiskit_ising_compile import (
    GlobalIsingGate,
    PhysicalNoise,
    Timing,
    TrappedIonBackend,
    power_law_couplings,
)
from tests.reference import qaoa

QUIET = {"pair_error": 0, "t2": inf, "single_qubit_error": 0, "readout_error": 0}
ENTANGLERS = ["global_ising", "ms", "cx", "rzz", "hybrid"]


def estimated(circuit, entangler="global_ising", native=None, flip=0.0, **drift):
    noise, timing = PhysicalNoise(**QUIET, **drift), Timing(flip=flip)
    backend = TrappedIonBackend(circuit.num_qubits, entangler, noise, native, timing=timing)
    return -log1p(-backend.estimate(circuit).error)


def exact(circuit, entangler, native, flip, detuning=0.0, pulse_drift=0.0):
    """The same from the timeline's unitary, with a small offset of each drift in turn."""
    size = circuit.num_qubits
    steps = TrappedIonBackend(size, entangler, None, native, timing=Timing(flip=flip)).timeline(
        circuit
    )

    def pauli(terms):
        return SparsePauliOp.from_sparse_list(terms, size).to_matrix()

    axis = "XX" if entangler == "ms" else "ZZ"
    ising = pauli([(axis, [i, j], native[i, j]) for i in range(size) for j in range(i)])

    def unitary(ion, hertz, stretch):
        field, total, clock = pi * hertz * pauli([("Z", [ion], 1)]), Operator(np.eye(2**size)), None
        for step in steps:
            is_pulse = step.name in ("global_ising", "ms")
            if ion in step.ions:
                middle = step.start + step.duration / 2 * (not is_pulse)
                waited = middle - (step.start if clock is None else clock)
                total = total.compose(np.diag(np.exp(-1j * waited * field.diagonal())))
                clock = middle + step.duration * is_pulse
            if is_pulse:
                exponent = step.angle * (1 + stretch) / 2 * ising + step.duration * field
                total = total.compose(expm(-1j * exponent))
                continue
            kind = get_standard_gate_name_mapping()[step.name].base_class
            total = total.compose(kind() if step.angle is None else kind(step.angle), step.ions)
            if len(step.ions) == 2:
                term = ("ZX", -pi / 2) if step.name == "cx" else ("ZZ", remainder(step.angle, pi))
                total = total.compose(
                    expm(-0.5j * stretch * pauli([(term[0], step.ions, term[1])]))
                )
        end = max(step.start + step.duration for step in steps)
        return expm(-1j * (end - (end if clock is None else clock)) * field) @ total.data

    ideal = unitary(0, 0, 0)
    offsets = [(ion, detuning, 0) for ion in range(size)] if detuning else [(0, 0, pulse_drift)]
    return sum(1 - abs(np.vdot(ideal, unitary(*each)) / 2**size) ** 2 for each in offsets)


def waits(*gates):
    circuit = QuantumCircuit(1)
    circuit.delay(1, unit="ms")
    for gate in gates:
        getattr(circuit, gate)(0)
        circuit.delay(1, unit="ms")
    return circuit


@pytest.mark.parametrize("entangler", ENTANGLERS)
@pytest.mark.parametrize(("gates", "squared"), [("", 1), ("z", 4), ("x", 0), ("h", 2), ("xx", 1)])
def test_a_wait_and_its_echo(entangler, gates, squared):
    found = estimated(waits(*gates), entangler, detuning=20)
    assert found == pytest.approx(squared * (pi * 20 * 1e-3) ** 2, abs=1e-15)


def test_a_block_has_the_closed_forms():
    rng, size = np.random.default_rng(1), 30
    signs, thetas = rng.choice([-1, 1], (12, size)), rng.normal(size=12) / 10
    native, circuit = power_law_couplings(size, 1), QuantumCircuit(size)
    for row, theta in zip(signs, thetas, strict=True):
        circuit.x(np.flatnonzero(row < 0).tolist())
        circuit.append(GlobalIsingGate(size, theta, native=native), range(size))
        circuit.x(np.flatnonzero(row < 0).tolist())
    seconds = np.maximum(np.abs(thetas) / (pi / 2) * size * 50e-6, 20e-6)
    angles = native * (signs.T * thetas @ signs)
    turned, stretched = np.sum((pi * 30 * seconds @ signs) ** 2), np.sum((0.02 * angles) ** 2) / 8
    found = estimated(circuit, native=native, detuning=30, pulse_drift=0.02)
    assert found == pytest.approx(turned + stretched)


def compiled_layers(entangler, layers, native):
    circuit = qaoa(nx.diamond_graph(), [0.2, 0.35, 0.45][:layers], [0.45, 0.3, 0.15][:layers])
    return transpile(circuit, TrappedIonBackend(4, entangler, native=native, effort=1))


@pytest.mark.parametrize("entangler", ENTANGLERS)
@pytest.mark.parametrize("drift", [{"detuning": 0.1}, {"pulse_drift": 1e-4}], ids=str)
@pytest.mark.parametrize(("layers", "allowed"), [(1, 0.01), (3, 0.12)])
def test_qaoa_against_its_unitary(entangler, drift, layers, allowed):
    native = power_law_couplings(4, 0.5)
    arguments = compiled_layers(entangler, layers, native), entangler, native, 5e-6
    assert estimated(*arguments, **drift) == pytest.approx(exact(*arguments, **drift), rel=allowed)


def test_gates_on_one_pair_are_exact_in_either_order():
    rng, circuit = np.random.default_rng(2), QuantumCircuit(2)
    for _ in range(8):
        circuit.ry(rng.normal(), 0)
        circuit.rx(rng.normal(), 1)
        circuit.cx(*rng.permutation(2).tolist())
    for drift in ({"detuning": 0.1}, {"pulse_drift": 1e-4}):
        arguments = circuit, "cx", 1 - np.eye(2), 5e-6
        assert estimated(*arguments, **drift) == pytest.approx(exact(*arguments, **drift), rel=1e-4)


@pytest.mark.parametrize(("rounds", "squared"), [(4, 0), (5, 1), (10**6, 10**12)])
def test_a_loop_echoes_unless_it_is_too_long_to_follow(rounds, squared):
    circuit = QuantumCircuit(1)
    with circuit.for_loop(range(rounds)):
        circuit.delay(1, unit="us")
        circuit.x(0)
    found = estimated(circuit, detuning=0.1)
    assert found == pytest.approx(squared * (pi * 1e-7) ** 2, abs=1e-25)


def test_a_branch_may_undo_the_echo():
    circuit = QuantumCircuit(1, 1)
    circuit.delay(1, unit="ms")
    circuit.x(0)
    with circuit.if_test((0, 1)):
        circuit.x(0)
    circuit.delay(1, unit="ms")
    assert estimated(circuit, detuning=20) == pytest.approx((pi * 20 * 2e-3) ** 2)


@pytest.mark.parametrize("spare", [0, 3])
def test_a_spare_ion_of_a_measured_circuit_feels_no_detuning(spare):
    circuit = QuantumCircuit(2)
    circuit.h([0, 1])
    circuit.rzz(1.0, 0, 1)
    circuit.measure_all()
    backend = TrappedIonBackend(2 + spare, noise=PhysicalNoise(detuning=100), objective="pulses")
    compiled = transpile(circuit, backend, optimization_level=0)
    (pulse,) = (step for step in backend.timeline(compiled) if step.name == "global_ising")
    expected = 2 * (np.pi * 100 * pulse.duration) ** 2
    assert backend.estimate(compiled).budget["detuning"] == pytest.approx(expected, rel=0.1)
