"""Pulses that each have their own J, against a density matrix that is built here."""

import json
import pickle
from dataclasses import asdict
from itertools import combinations, product
from math import inf, log, log1p, pi, tau

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm3
from qiskit.circuit import Gate
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import DensityMatrix, Operator, SparsePauliOp
from qiskit_aer.noise import depolarizing_error
from scipy.linalg import expm

from qiskit_ising_compile import PhysicalNoise, Timing, TrappedIonBackend
from qiskit_ising_compile.circuit.gate import PULSE_GATES
from qiskit_ising_compile.circuit.interaction import Interaction
from qiskit_ising_compile.device.simulation import on_aer
from qiskit_ising_compile.trap.beams.fixed_j import Beams
from tests.reference import assert_counts_match, through_qpy

QUIET = {"pair_error": 0, "t2": inf, "single_qubit_error": 0, "readout_error": 0}
SPELLINGS = pytest.mark.parametrize("name", ["global_ising", "ms"])
PAIRS = list(combinations(range(3), 2))
_drawn = np.triu(np.random.default_rng(4).normal(size=(3, 3, 3)), 1)
PULSES = list(zip([0.9, -0.6, 0.5], _drawn + _drawn.transpose(0, 2, 1), strict=True))
ORDER = [2, 0, 1]


def strength(angles):
    return np.abs(angles).max() / (pi / 2)


class AnyCouplings(Beams):
    """It plays any J, and lasts by the strongest pair's angle."""

    def plays(self, couplings):
        return True

    def strength(self, sizes, couplings):
        return sizes * strength(couplings)

    def seconds(self, sizes, couplings):
        return 1e-4 * self.strength(sizes, couplings)


def backend(name, **noise):
    result = TrappedIonBackend(3, name, PhysicalNoise(**QUIET | noise), timing=Timing(flip=0))
    vars(result._trap)["beams"] = AnyCouplings(result._trap.interaction, result.timing)
    return result


def turns(name, position):
    """Before each pulse and after the last. Between pulses they are flips."""
    circuit = QuantumCircuit(3)
    if position in (0, len(PULSES)):
        for ion in range(3):
            circuit.rx(0.9 + 0.3 * ion, ion)
    else:
        (circuit.z if name == "ms" else circuit.x)(position)
    return circuit


def circuit_of(name):
    circuit = turns(name, 0)
    for position, (theta, couplings) in enumerate(PULSES, 1):
        circuit.append(PULSE_GATES[name](3, theta, native=couplings[np.ix_(ORDER, ORDER)]), ORDER)
        circuit.compose(turns(name, position), inplace=True)
    return circuit


def evolved(start, name, hertz=(0, 0, 0), stretch=0, pair_error=0):
    """``start`` is a density matrix, or an operator if there is no pair error."""
    apply = type(start).evolve if isinstance(start, DensityMatrix) else Operator.compose
    state = apply(start, Operator(turns(name, 0)))
    for position, (theta, couplings) in enumerate(PULSES, 1):
        angles, size = (1 + stretch) * theta * couplings, strength(theta * couplings)
        terms = [("XX" if name == "ms" else "ZZ", pair, angles[pair]) for pair in PAIRS]
        terms += [("Z", [ion], tau * hz * 1e-4 * size) for ion, hz in enumerate(hertz)]
        state = apply(state, expm(-0.5j * SparsePauliOp.from_sparse_list(terms, 3).to_matrix()))
        for pair in PAIRS if pair_error else ():
            error = depolarizing_error(1 - (1 - 16 / 15 * pair_error) ** strength(angles[pair]), 2)
            state = state.evolve(error.to_quantumchannel(), list(pair))
        state = apply(state, Operator(turns(name, position)))
    return state


@SPELLINGS
@pytest.mark.parametrize(
    ("route", "noise"),
    [
        *product(["density matrix", "trajectories", "shot by shot"], [{"pair_error": 0.1}]),
        *product(["trajectories", "shot by shot"], [{"pulse_drift": 0.4}]),
    ],
    ids=str,
)
def test_every_simulator_plays_each_pulse(name, route, noise, monkeypatch):
    monkeypatch.setattr(on_aer, "matrix_seconds", lambda *_: inf if route == "trajectories" else 0)
    circuit, is_dynamic = QuantumCircuit(3), route == "shot by shot"
    circuit.reset(range(is_dynamic))
    circuit.compose(circuit_of(name), inplace=True)
    circuit.measure_all()
    nodes, weights = np.polynomial.hermite_e.hermegauss(7 if "pulse_drift" in noise else 1)
    start, error = DensityMatrix.from_int(0, 8), noise.get("pair_error", 0)
    states = [evolved(start, name, stretch=0.4 * node, pair_error=error).data for node in nodes]
    wanted = DensityMatrix(np.average(states, axis=0, weights=weights)).probabilities_dict()
    job = backend(name, **noise).run(circuit, shots=800 if is_dynamic else 20_000, seed_simulator=1)
    assert_counts_match(job.result().get_counts(), wanted)


@SPELLINGS
@pytest.mark.parametrize("drift", [{"detuning": 1.0}, {"pulse_drift": 1e-4}], ids=str)
def test_the_estimate_follows_each_pulses_drift(name, drift):
    start = Operator(np.eye(8))
    offsets = [{"hertz": row} for row in np.eye(3)] if "detuning" in drift else [{"stretch": 1e-4}]
    overlaps = [np.vdot(evolved(start, name), evolved(start, name, **each)) for each in offsets]
    wanted = sum(1 - abs(overlap / 8) ** 2 for overlap in overlaps)
    assert backend(name, **drift).estimate(circuit_of(name)).error == pytest.approx(
        wanted, rel=1e-4
    )


@SPELLINGS
@pytest.mark.parametrize(
    "stored", [lambda c: c, through_qpy, lambda c: qasm3.loads(qasm3.dumps(c))]
)
def test_times_noise_and_couplings_are_each_pulses_own(name, stored):
    circuit, trap = stored(circuit_of(name)), backend(name, pair_error=0.01)
    sizes = np.array([strength(theta * couplings) for theta, couplings in PULSES])
    each = np.array([strength(theta * each[pair]) for theta, each in PULSES for pair in PAIRS])
    found, rates = trap.estimate(circuit), 1 - (1 - 16 / 15 * 0.01) ** each
    assert (found.total_strength, 1e4 * found.duration) == pytest.approx([sizes.sum()] * 2)
    assert log1p(-found.error) == pytest.approx(sum(log(1 - 15 / 16 * rate) for rate in rates))
    pulses = [step for step in trap.timeline(circuit) if step.couplings is not None]
    for step, (theta, couplings) in zip(pulses, PULSES, strict=True):
        np.testing.assert_allclose(step.couplings, theta * couplings, atol=1e-9)
    with pytest.raises(QiskitError, match="cannot play it"):
        TrappedIonBackend(3, name).estimate(circuit)


def test_steps_differ_by_their_couplings_and_stay_plain_values():
    def step(couplings):
        circuit = QuantumCircuit(3)
        circuit.append(PULSE_GATES["ms"](3, 0.3, native=couplings), range(3))
        return backend("ms").timeline(circuit)[0]

    one, negated = step(PULSES[0][1]), step(-PULSES[0][1])
    assert len({one, negated, pickle.loads(pickle.dumps(one))}) == 2
    assert json.dumps(asdict(one)) == json.dumps(asdict(negated))


def test_every_gate_in_a_files_definition_is_looked_into():
    pulse = Gate("global_ising", 3, [0.3])
    pulse.definition = QuantumCircuit(3)
    for pair, kind in zip(PAIRS, ["rxx", "rzz", "rzz"], strict=True):
        inner = Gate("rzz", 2, [0.3])
        inner.definition = QuantumCircuit(2)
        getattr(inner.definition, kind)(0.3, 0, 1)
        pulse.definition.append(inner, pair)
    assert Interaction("global_ising", 3).read(pulse, range(3)) is None
