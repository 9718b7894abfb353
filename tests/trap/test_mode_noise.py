"""Heating, scattering and the modes' drift under hand-made forces, against density matrices."""

from functools import reduce
from itertools import combinations
from math import exp, inf, log1p

import networkx as nx
import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import RXXGate, RZXGate, RZZGate
from qiskit.quantum_info import DensityMatrix, Operator
from qiskit_aer.noise import depolarizing_error, pauli_error

from qiskit_ising_compile import PhysicalNoise, Timing, TrappedIonBackend
from qiskit_ising_compile.circuit.gate import PULSE_GATES
from qiskit_ising_compile.device.simulation import on_aer
from qiskit_ising_compile.device.simulation.trajectories.batches import _mode_drifts
from qiskit_ising_compile.device.simulation.trajectories.effects import into_layers, to_effects
from qiskit_ising_compile.trap.beams.on_modes import OnModes
from qiskit_ising_compile.trap.events import Force
from qiskit_ising_compile.trap.schedule import schedule
from tests.reference import assert_counts_match, qaoa
from tests.trap.motion import chain_modes

QUIET = {"pair_error": 0, "t2": inf, "single_qubit_error": 0, "readout_error": 0}
QUIET |= {"heating": 0, "mode_drift": 0, "scattering": 0}
ENTANGLERS = pytest.mark.parametrize("entangler", ["global_ising", "ms", "rzz", "cx"])
MODES = chain_modes(3)
# The middle ion has no light, so that some rates are zero.
AREAS, EXCURSIONS = np.array([2.0, 0, 1]), np.outer([1e-4, 0, 3e-4], [1, 2, 1])
PER_HERTZ = 1e-3 * np.array([[0, 1, -0.6], [1, 0, 0.4], [-0.6, 0.4, 0]])
DRIFTING = {"global_ising": RZZGate, "ms": RXXGate, "rzz": RZZGate, "cx": RZXGate}


@pytest.fixture(autouse=True)
def forces(monkeypatch):
    def driven(_, event):
        ions = list(event.ions)
        force = Force(MODES, AREAS[ions], EXCURSIONS[ions], PER_HERTZ[np.ix_(ions, ions)])
        return event._replace(force=force)

    monkeypatch.setattr(OnModes, "driven", driven)


def backend(entangler, **noise):
    noise = PhysicalNoise(**QUIET | noise)
    return TrappedIonBackend(3, entangler, noise, modes=MODES, timing=Timing(flip=0))


def circuit_of(entangler):
    """Entangling gates with flips between them. No CX has a partner."""
    circuit = QuantumCircuit(3)
    for ion in range(3):
        circuit.rx(0.5 + 0.3 * ion, ion)
    for flipped, (theta, pair) in enumerate([(0.7, (0, 2)), (0.4, (2, 1)), (0.5, (0, 2))]):
        if entangler == "cx":
            circuit.cx(*pair)
        elif entangler == "rzz":
            circuit.rzz(theta, *pair)
        else:
            circuit.append(PULSE_GATES[entangler](3, theta), range(3))
        (circuit.z if entangler == "ms" else circuit.x)(flipped)
    circuit.rx(0.9, range(3))
    return circuit


def operations(circuit, hertz=0.0, heating=0.0, scattering=0.0):
    """With their ions, by the manual's formulas."""
    for instruction in circuit.data:
        name, ions = instruction.name, [circuit.find_bit(each).index for each in instruction.qubits]
        yield instruction.operation, ions
        for pair in combinations(ions, 2):
            yield DRIFTING[name](hertz * PER_HERTZ[pair]), list(pair)
        for place, ion in enumerate(ions if len(ions) > 1 and heating + scattering else ()):
            axis = "X" if name == "ms" or (name, place) == ("cx", 1) else "Z"
            chance = (1 - exp(-4 * heating * EXCURSIONS[ion].sum())) / 2
            yield pauli_error([(axis, chance), ("I", 1 - chance)]).to_quantumchannel(), [ion]
            mixing = depolarizing_error(1 - exp(-scattering * AREAS[ion]), 1)
            yield mixing.to_quantumchannel(), [ion]


def chances(circuit, mode_drift=0.0, **others):
    nodes, weights = np.polynomial.hermite_e.hermegauss(41 if mode_drift else 1)
    states = [
        reduce(
            lambda state, each: state.evolve(*each),
            operations(circuit, mode_drift * node, **others),
            DensityMatrix.from_int(0, 8),
        ).data
        for node in nodes
    ]
    return DensityMatrix(np.average(states, axis=0, weights=weights)).probabilities_dict()


def infidelity(circuit, hertz):
    ideal, drifted = (
        reduce(lambda a, b: a.compose(*b), operations(circuit, each), Operator(np.eye(8))).data
        for each in (0, hertz)
    )
    return 1 - abs(np.vdot(ideal, drifted) / 8) ** 2


def counts(trap, circuit, shots, **options):
    job = trap.run(circuit.measure_all(inplace=False), shots=shots, seed_simulator=1, **options)
    return job.result().get_counts()


@ENTANGLERS
@pytest.mark.parametrize("route", ["trajectories", "aer", "dynamic"])
@pytest.mark.parametrize(
    "noise", [{"heating": 100}, {"scattering": 0.2}, {"mode_drift": 2500}], ids=str
)
def test_every_simulator_plays_each_source(entangler, route, noise, monkeypatch):
    monkeypatch.setattr(on_aer, "matrix_seconds", lambda *_: inf if route == "trajectories" else 0)
    circuit, played = circuit_of(entangler), QuantumCircuit(3)
    played.reset(range(route == "dynamic"))
    trap = backend(entangler, **noise | {"heating": [noise.get("heating", 0)] * 3})
    is_slow = route == "dynamic" or (route == "aer" and "mode_drift" in noise)
    method, shots = "aer" if route == "aer" else "automatic", 1500 if is_slow else 100_000
    found = counts(trap, played.compose(circuit), shots, method=method)
    assert_counts_match(found, chances(circuit, **noise))
    with pytest.raises(AssertionError):
        assert_counts_match(found, chances(circuit))


@pytest.mark.parametrize("others", [{"scattering": 0.2}, {"detuning": 1e-3}], ids=str)
def test_shots_that_err_drift_too_and_slices_share_the_drift(others):
    circuit = circuit_of("ms")
    found = counts(backend("ms", mode_drift=900, **others), circuit, 20_000)
    assert_counts_match(found, chances(circuit, 900, scattering=others.get("scattering", 0)))


@pytest.mark.parametrize("mode_drift", [1, 900, 1e5])
def test_the_grid_of_drifts_gives_every_mean_of_the_gaussian(mode_drift):
    trap = backend("ms", mode_drift=mode_drift)._trap
    drifts, weights = _mode_drifts(trap.noise, schedule(circuit_of("ms"), trap).events)
    rates = np.linspace(0, 3 * np.abs(PER_HERTZ).sum() / 2, 200)
    wanted = np.exp(-((rates * mode_drift) ** 2) / 2)
    np.testing.assert_allclose(np.cos(np.outer(rates, drifts)) @ weights, wanted, atol=1e-10)


@pytest.mark.parametrize("flipped", [[], [0], [1]])
def test_two_cx_stay_one_layer_and_keep_their_infidelity(flipped):
    circuit, trap = QuantumCircuit(3), backend("cx", mode_drift=1)._trap
    circuit.cx(0, 1)
    circuit.rz(0.8, 1)
    for ion in flipped:
        circuit.x(ion)
    circuit.rz(0.3, 1)
    circuit.cx(0, 1)
    effects, errors = to_effects(schedule(circuit, trap).events, trap, 3)
    assert len(into_layers(effects)) == 1
    assert errors.mean == pytest.approx(infidelity(circuit, 1), rel=1e-4)


def test_two_cx_drift_about_zx():
    circuit = QuantumCircuit(3)
    circuit.ry(0.7, [0, 1])
    circuit.cx([0, 0], [1, 1])
    circuit.ry(-0.7, [0, 1])
    assert_counts_match(
        counts(backend("cx", mode_drift=400), circuit, 50_000), chances(circuit, 400)
    )


@ENTANGLERS
def test_the_estimate_follows_the_drift(entangler):
    unaware = TrappedIonBackend(3, entangler, effort=1)
    layer = transpile(qaoa(nx.path_graph(3), [0.3]), unaware)
    for circuit in (layer, circuit_of(entangler)):
        budget = backend(entangler, mode_drift=1).estimate(circuit).budget
        assert budget == pytest.approx({"mode_drift": infidelity(circuit, 1)}, rel=0.01)


@ENTANGLERS
def test_each_source_has_its_own_part_of_the_budget(entangler):
    sources = vars(PhysicalNoise(detuning=30, pulse_drift=0.01))
    circuit = circuit_of(entangler).measure_all(inplace=False)
    found = backend(entangler, **sources).estimate(circuit)
    alone = {
        name: -log1p(-backend(entangler, **{name: value}).estimate(circuit).error)
        for name, value in sources.items()
    }
    assert found.budget == pytest.approx(alone)
    assert list(found.budget.values()) == sorted(found.budget.values(), reverse=True)
    assert sum(alone.values()) == pytest.approx(-log1p(-found.error))
