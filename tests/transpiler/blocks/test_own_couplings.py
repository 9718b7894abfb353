"""A pattern in the angles over J takes as few pulses as it does on a uniform J."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter

from qiskit_ising_compile import (
    IonChain,
    Modes,
    TrappedIonBackend,
    block_reports,
    power_law_couplings,
    synthesize,
)
from tests.reference import assert_same_unitary, num_pulses

SIZE = 24
CHAIN = IonChain(SIZE, axial_frequency=3e6 / SIZE**0.9, radial_frequency=4e6)
NATIVES = [power_law_couplings(SIZE, 3), CHAIN.couplings(detuning=5e5, rabi_frequency=2e5)]
ROUNDINGS = [
    float,
    lambda angle: float(f"{angle:.10g}"),
    lambda angle: round(float(angle), 10),
]
SIDES = np.where(np.arange(SIZE) % 3, 1.0, -1.0)
ALL, FLIPPED = np.ones((SIZE, SIZE)), np.outer(SIDES, SIDES)
PATTERNS = [ALL, FLIPPED, (ALL - FLIPPED) / 2, ALL + 2**0.5 * FLIPPED]


def evolution(angles, rounded=float, scale=1, num_layers=1):
    circuit = QuantumCircuit(len(angles))
    for layer in range(num_layers):
        for first, second in np.argwhere(np.triu(angles, 1)).tolist():
            circuit.rzz(scale * rounded(angles[first, second] * (1 + layer / 7)), first, second)
        circuit.rx(0.3, circuit.qubits)
    return circuit


@settings(max_examples=16)
@given(
    native=st.sampled_from(NATIVES),
    pattern=st.sampled_from(PATTERNS),
    rounded=st.sampled_from(ROUNDINGS),
    time=st.sampled_from([(0.3137, 1), (2.1371, 1), (0.9137, Parameter("t"))]),
    options=st.sampled_from([{}, {"signed": False}, {"entangler": "ms"}]),
    num_spare=st.sampled_from([0, 3]),
    num_layers=st.integers(1, 2),
)
def test_a_pattern_times_j(native, pattern, rounded, time, options, num_spare, num_layers):
    used = np.s_[: SIZE - num_spare, : SIZE - num_spare]
    plain = transpile(evolution(0.1 * pattern[used]), TrappedIonBackend(SIZE, effort=0, **options))
    circuit = evolution((time[0] * pattern * native)[used], rounded, time[1], num_layers)
    compiled = transpile(circuit, TrappedIonBackend(SIZE, native=native, effort=0, **options))
    assert 0 < num_pulses(compiled) <= num_layers * num_pulses(plain)
    if pattern is ALL or pattern is FLIPPED:
        assert num_pulses(compiled) == num_layers


@pytest.mark.parametrize("rounded", ROUNDINGS)
@pytest.mark.parametrize("time", [3.137e-4, -3.137e-4, 0.3137, 2.1371])
def test_one_pulse_equals_the_input_even_where_qiskit_drops_weak_pairs(rounded, time):
    native = power_law_couplings(7, 3)
    circuit = evolution(time * native * FLIPPED[:7, :7], rounded)
    compiled = transpile(circuit, TrappedIonBackend(7, native=native))
    assert num_pulses(compiled) == 1
    assert_same_unitary(circuit, compiled, atol=1e-8)


@pytest.mark.parametrize(("time", "level"), [(3.137e-4, 1), (0.01, 2)])
def test_a_pair_that_the_user_left_out_stays_out(time, level):
    native = power_law_couplings(7, 3)
    angles = time * native
    angles[0, 6] = 0
    backend = TrappedIonBackend(7, native=native)
    compiled = transpile(evolution(angles), backend, optimization_level=level)
    assert not block_reports(compiled)[0].graph.has_edge(0, 6)
    assert_same_unitary(evolution(angles), compiled, atol=1e-8)


@pytest.mark.parametrize("rounded", ROUNDINGS)
@pytest.mark.parametrize("time", [0.3137, 2.1371])
def test_one_tone_is_one_shaped_pulse(rounded, time):
    chain = IonChain(7, axial_frequency=0.6e6, radial_frequency=4e6)
    circuit = evolution(time * chain.couplings(detuning=1e5, rabi_frequency=2e5), rounded)
    backend = TrappedIonBackend(7, modes=Modes.of_chain(chain, rabi_frequency=2e5))
    compiled = transpile(circuit, backend)
    assert num_pulses(compiled) == 1
    assert_same_unitary(circuit, compiled)


@pytest.mark.parametrize("native", NATIVES)
@pytest.mark.parametrize("method", ["auto", "union_of_stars"])
def test_synthesize_finds_a_subgraph_of_j(native, method):
    graph = nx.to_numpy_array(nx.gnp_random_graph(SIZE, 0.4, seed=1))
    found = synthesize(0.3137 * graph * native, native=native, method=method, effort=0)
    assert found.num_pulses == synthesize(graph, method=method, effort=0).num_pulses
