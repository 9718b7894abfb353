"""Random events against a density matrix from `qiskit.quantum_info`, averaged over the drifts."""

from itertools import combinations, product
from math import pi, tau

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit.circuit.library import (
    CXGate,
    HGate,
    RXGate,
    RYGate,
    RZGate,
    RZXGate,
    RZZGate,
    XGate,
    ZGate,
)
from qiskit.quantum_info import DensityMatrix, SparsePauliOp
from qiskit_aer.noise import depolarizing_error, pauli_error
from scipy.linalg import expm

from qiskit_ising_compile import PhysicalNoise, TrappedIonBackend, power_law_couplings
from qiskit_ising_compile.device.simulation.trajectories import batches
from qiskit_ising_compile.trap.events import Action, Channels, Entangling, Precession
from tests.reference import assert_counts_match

ENTANGLERS = ["global_ising", "ms", "cx", "rzz", "hybrid"]


def depolarizing(ions, rate):
    return [Channels(np.array([ions]), np.array([rate]), "test")]


def dephasing(ion, rate):
    return [Channels(np.array([[ion]]), np.array([rate]), "test", "Z")]


def random_events(trap, rng, length=14, is_noisy=True):
    size = trap.num_ions
    events = [Action(RYGate(rng.normal()), [ion]) for ion in range(size)]
    for kind in rng.integers(5, size=length).tolist():
        pair, angle = rng.choice(size, 2, replace=False).tolist(), 1.5 * rng.normal()
        gates = [XGate(), ZGate(), RZGate(angle), RYGate(pi), HGate(), RXGate(angle)]
        between = [Action(gates[rng.integers(6)], [pair[rng.integers(2)]])]
        if is_noisy:
            between += depolarizing(pair[: rng.integers(1, 3)], 0.05) + dephasing(pair[1], 0.03)
        if trap.noise.detuning:
            between.append(Precession(pair[1], 0.3))
        if kind < 2 and trap.has_pulses:
            events.append(trap.pulse(angle / 2)._replace(seconds=0.4))
        elif kind < 4 and trap.pair_gate == "rzz":
            events.append(trap.pairwise(pair, angle))
        elif kind < 4 and trap.pair_gate == "cx":
            between = [cx := trap.pairwise(pair, None), *between] + [cx] * (kind > 0)
        events += between
    return events + [Action(RXGate(rng.normal()), [ion]) for ion in range(size)]


def probabilities(events, trap, detunings, drift):
    size, letters = trap.num_ions, "XX" if trap.entangler == "ms" else "ZZ"
    state = DensityMatrix.from_int(0, 2**size)
    for event in events:
        if isinstance(event, Entangling) and event.is_pulse:
            angles = event.theta * (1 + drift) * trap.interaction.couplings
            terms = [(letters, pair, angles[pair]) for pair in combinations(range(size), 2)]
            terms += [("Z", [ion], tau * hz * event.seconds) for ion, hz in enumerate(detunings)]
            generator = SparsePauliOp.from_sparse_list(terms, size).to_matrix()
            state = state.evolve(expm(-0.5j * generator))
        elif isinstance(event, Precession):
            state = state.evolve(RZGate(tau * detunings[event.ion] * event.seconds), [event.ion])
        elif isinstance(event, Channels):
            rate, error = event.rates[0], depolarizing_error(event.rates[0], event.width)
            if event.pauli:
                error = pauli_error([("Z", rate), ("I", 1 - rate)])
            state = state.evolve(error.to_quantumchannel(), event.ions[0].tolist())
        elif isinstance(event, Action):
            state = state.evolve(event.operation, event.ions)
        elif event.name == "rzz":
            state = state.evolve(RZZGate((1 + drift) * event.theta), event.ions)
        else:
            state = state.evolve(CXGate(), event.ions).evolve(RZXGate(-drift * pi / 2), event.ions)
    return state.probabilities()


def make_trap(size, entangler, **drifts):
    native = power_law_couplings(size, 1)
    return TrappedIonBackend(size, entangler, PhysicalNoise(**drifts), native)._trap


def assert_sampled(events, trap, wanted, shots):
    trajectories = batches.Trajectories(events, trap, trap.num_ions)
    outcomes = trajectories.sample(shots, np.random.default_rng(1))
    assert_counts_match(dict(enumerate(np.bincount(outcomes))), dict(enumerate(wanted)))


@given(st.sampled_from(ENTANGLERS), st.integers(2, 5), st.booleans(), st.integers(0, 2**32))
@settings(max_examples=20)
def test_gates_and_channels(entangler, size, is_noisy, seed):
    trap = make_trap(size, entangler)
    events = random_events(trap, np.random.default_rng(seed), is_noisy=is_noisy)
    assert_sampled(events, trap, probabilities(events, trap, [], 0), 10_000)


@pytest.mark.parametrize("entangler", ["cx", "hybrid"])
def test_a_state_that_takes_three_groups_of_qubits(entangler):
    trap = make_trap(9, entangler)
    events = random_events(trap, np.random.default_rng(2), length=8, is_noisy=False)
    wanted = probabilities(events, trap, [], 0)
    assert_sampled([*events, *dephasing(0, 0.5)], trap, wanted, 4000)


@pytest.mark.parametrize("entangler", ENTANGLERS)
def test_drifts(entangler):
    trap = make_trap(2, entangler, detuning=0.08, pulse_drift=0.15)
    events = random_events(trap, np.random.default_rng(3), length=6, is_noisy=False)
    nodes, weights = np.polynomial.hermite_e.hermegauss(4)
    wanted = sum(
        (weights[points] / weights.sum()).prod()
        * probabilities(events, trap, 0.08 * nodes[points[:2]], 0.15 * nodes[points[2]])
        for points in map(list, product(range(4), repeat=3))
    )
    assert np.abs(wanted - probabilities(events, trap, [0, 0], 0)).max() > 0.01
    assert_sampled(events, trap, wanted, 40_000)


def test_large_states_go_to_aer(monkeypatch):
    monkeypatch.setattr(batches, "_MOST_IONS_FOR_NUMPY", 0)
    trap = make_trap(2, "cx")
    events = [Action(XGate(), [0]), trap.pairwise([0, 1], None), *dephasing(0, 0.5)]
    events += [Action(HGate(), [1]), *dephasing(1, 0.25), Action(HGate(), [1])]
    assert_sampled(events, trap, [0, 0.25, 0, 0.75], 150)
