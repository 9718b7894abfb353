"""Each channel against a density matrix that is built here from the manual's formulas."""

from itertools import combinations, product
from math import exp, inf, pi

import networkx as nx
import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.quantum_info import DensityMatrix, Kraus, Pauli, Statevector
from qiskit_aer.noise import depolarizing_error, phase_damping_error

from qiskit_ising_compile import (
    DepolarizingNoise,
    GlobalIsingGate,
    PhysicalNoise,
    TrappedIonBackend,
    power_law_couplings,
)
from qiskit_ising_compile.device.simulation import on_aer
from tests.reference import assert_counts_match, num_pulses, qaoa

QUIET = {"pair_error": 0, "t2": inf, "single_qubit_error": 0, "readout_error": 0}


@pytest.fixture(params=["density matrix", "trajectories", "shot by shot"])
def sample(request, monkeypatch):
    """Counts of all qubits, by each of the simulator's three routes."""
    seconds = 0 if request.param == "density matrix" else inf
    monkeypatch.setattr(on_aer, "matrix_seconds", lambda *_: seconds)

    def counts(backend, circuit):
        measured = circuit.copy_empty_like()
        if request.param == "shot by shot":
            measured.reset(measured.qubits)
        measured.compose(circuit, inplace=True)
        measured.measure_all()
        return backend.run(measured, shots=6000, seed_simulator=1).result().get_counts()

    return counts


def depolarized(state, rate, ions):
    return state.evolve(depolarizing_error(rate, len(ions)).to_quantumchannel(), list(ions))


def dephased(state, coherence, ion):
    kraus = [
        np.sqrt((1 + s * coherence) / 2) * Pauli(p).to_matrix() for s, p in ((1, "I"), (-1, "Z"))
    ]
    return state.evolve(Kraus(kraus), [ion])


def misread(state, rate):
    for ion in range(state.num_qubits):
        flip = Kraus([np.sqrt(1 - rate) * np.eye(2), np.sqrt(rate) * Pauli("X").to_matrix()])
        state = state.evolve(flip, [ion])
    return state.probabilities_dict()


def gates(circuit):
    return [(i.operation, [circuit.find_bit(q).index for q in i.qubits]) for i in circuit.data]


@pytest.mark.parametrize("entangler", ["global_ising", "ms", "cx", "rzz"])
def test_depolarizing_model(sample, entangler):
    backend = TrappedIonBackend(3, entangler, DepolarizingNoise(0.1, 0.04))
    compiled = transpile(qaoa(nx.path_graph(3)), backend)
    state = DensityMatrix.from_int(0, 8)
    for gate, ions in gates(compiled):
        state = state.evolve(gate, ions)
        if len(ions) > 1:
            state = depolarized(state, 0.1, ions)
        elif gate.name not in ("rz", "z"):
            state = depolarized(state, 0.04, ions)
            state = state.evolve(phase_damping_error(0.04).to_quantumchannel(), ions)
    assert_counts_match(sample(backend, compiled), misread(state, 0.04))


@pytest.mark.parametrize(
    "trap", [{}, {"native": power_law_couplings(3, 1)}, {"entangler": "ms"}, {"entangler": "rzz"}]
)
def test_physical_gate_and_readout_errors(sample, trap):
    noise = PhysicalNoise(pair_error=0.2, t2=inf, single_qubit_error=0.02, readout_error=0.03)
    backend = TrappedIonBackend(3, noise=noise, **trap)
    compiled = transpile(qaoa(nx.path_graph(3)), backend)
    couplings = trap.get("native", np.ones((3, 3)))
    state = DensityMatrix.from_int(0, 8)
    for gate, ions in gates(compiled):
        state = state.evolve(gate, ions)
        for pair in combinations(ions, 2):
            strength = abs(gate.params[0] * couplings[pair]) / (pi / 2)
            state = depolarized(state, 1 - (1 - 16 / 15 * 0.2) ** strength, pair)
        if len(ions) == 1 and gate.name not in ("rz", "z"):
            state = depolarized(state, 4 / 3 * 0.02, ions)
    assert_counts_match(sample(backend, compiled), misread(state, 0.03))


def test_an_idle_ion_dephases_through_gates_and_delays(sample):
    circuit = QuantumCircuit(3)
    circuit.h(0)
    circuit.barrier()
    circuit.cx(1, 2)
    circuit.barrier()
    circuit.delay(200, 0, unit="us")
    circuit.h(0)
    backend = TrappedIonBackend(3, "cx", PhysicalNoise(**{**QUIET, "t2": 400e-6}))
    coherence = exp(-(5 + 100 + 200) / 400)
    wanted = {"000": (1 + coherence) / 2, "001": (1 - coherence) / 2}
    assert_counts_match(sample(backend, circuit), wanted)


def test_ions_dephase_through_a_pulse(sample):
    layers = [QuantumCircuit(3) for _ in range(2)]
    layers[0].h(range(3))
    layers[0].append(GlobalIsingGate(3, pi / 4), range(3))
    layers[1].rx(0.7, range(3))
    state = DensityMatrix(layers[0])
    for ion in range(3):
        state = dephased(state, exp(-(5 + 0.5 * 3 * 50) / 150), ion)
    backend = TrappedIonBackend(3, noise=PhysicalNoise(**{**QUIET, "t2": 150e-6}))
    counts = sample(backend, layers[0].compose(layers[1]))
    assert_counts_match(counts, state.evolve(layers[1]).probabilities_dict())


def test_noise_acts_inside_a_loop():
    circuit = QuantumCircuit(3)
    with circuit.for_loop(range(3)):
        circuit.append(GlobalIsingGate(3, 0.3), range(3))
    circuit.measure_all()
    backend = TrappedIonBackend(3, noise=DepolarizingNoise(0.2, 0))
    wanted = {"".join(bits): (1 - 0.8**3) / 8 for bits in product("01", repeat=3)}
    wanted["000"] += 0.8**3
    counts = backend.run(circuit, shots=4000, seed_simulator=1).result().get_counts()
    assert_counts_match(counts, wanted)


def test_gain_over_a_random_cut_shrinks_with_each_pulse():
    graph, shots = nx.random_regular_graph(3, 12, seed=1), 40_000
    circuit = qaoa(graph, [-0.3], [0.39])
    backend = TrappedIonBackend(12, noise=DepolarizingNoise(0.04, 0), effort=1)
    compiled = transpile(circuit.measure_all(inplace=False), backend)
    counts = backend.run(compiled, shots=shots, seed_simulator=1).result().get_counts()

    def gain(chances):
        cuts = {bits: sum(bits[~i] != bits[~j] for i, j in graph.edges) for bits in chances}
        return sum(chance * cuts[bits] for bits, chance in chances.items()) - 9

    found = gain({bits: count / shots for bits, count in counts.items()})
    ideal = gain(Statevector(circuit).probabilities_dict())
    assert found == pytest.approx(ideal * 0.96 ** num_pulses(compiled), abs=0.06)
    assert ideal > 2


@pytest.mark.parametrize(("size", "measured"), [(2, 0.996), (10, 0.86)])
def test_defaults_match_the_innsbruck_fidelities(size, measured):
    circuit = QuantumCircuit(size)
    circuit.append(GlobalIsingGate(size, pi / 2), range(size))
    estimate = TrappedIonBackend(size, noise=PhysicalNoise()).estimate(circuit)
    assert 1 - estimate.error == pytest.approx(measured, abs=0.005)


def test_a_pairwise_gate_is_a_pulse_on_two_ions():
    pulse, pair = QuantumCircuit(2), QuantumCircuit(2)
    pulse.append(GlobalIsingGate(2, 0.6), [0, 1])
    pair.rzz(0.6, 0, 1)
    backend = TrappedIonBackend(2, "hybrid", PhysicalNoise())
    one, other = backend.estimate(pulse), backend.estimate(pair)
    assert (one.error, one.duration) == pytest.approx((other.error, other.duration))


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: DepolarizingNoise(1.5), "major must be from 0 to 1"),
        (lambda: DepolarizingNoise(0.1, -0.1), "minor must be from 0 to 1"),
        (lambda: DepolarizingNoise(float("nan")), "major"),
        (lambda: PhysicalNoise(pair_error=0.95), "pair_error must be from 0 to 0.9375"),
        (lambda: PhysicalNoise(single_qubit_error=0.8), "single_qubit_error"),
        (lambda: PhysicalNoise(readout_error=2), "readout_error"),
        (lambda: PhysicalNoise(t2=0), "t2 must be above 0"),
        (lambda: PhysicalNoise(t2=-1), "t2"),
        (lambda: PhysicalNoise(detuning=1e200), "detuning"),
        (lambda: PhysicalNoise(pulse_drift=5), "pulse_drift must be from 0 to 1"),
    ],
)
def test_rates_out_of_range(build, message):
    with pytest.raises(ValueError, match=message):
        build()
