import math

import networkx as nx
import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Gate
from qiskit.exceptions import QiskitError
from qiskit.primitives import BackendEstimatorV2
from qiskit.quantum_info import DensityMatrix, SparsePauliOp, Statevector

from qiskit_ising_compile import DepolarizingNoise, PhysicalNoise, Timing, TrappedIonBackend
from qiskit_ising_compile.circuit.gate import PulseGate
from qiskit_ising_compile.circuit.global_rotation import GlobalRGate
from tests.reference import assert_counts_match, qaoa


def trap(size, noise=None, **times):
    return TrappedIonBackend(size, "ms", noise, addressing="z", timing=Timing(**times))


def by_hand():
    circuit = QuantumCircuit(3)
    circuit.append(GlobalRGate(3, 1.1, 0.4), range(3))
    circuit.z(0)
    circuit.rz(-math.pi / 2, 1)
    circuit.rz(2.25 * math.pi, 2)
    circuit.append(GlobalRGate(3, 0.7, -2.0), range(3))
    return circuit


@pytest.mark.parametrize(
    ("beams", "starts"), [(None, [5, 5, 5, 25]), (2, [5, 5, 15, 25]), (1, [5, 25, 35, 40])]
)
def test_a_z_lasts_by_its_angle_and_waits_for_a_beam(beams, starts):
    first, *steps = trap(3, beams=beams).timeline(by_hand())
    assert (first.name, first.ions, first.angle, first.phase) == ("global_r", (0, 1, 2), 1.1, 0.4)
    assert [step.start * 1e6 for step in steps] == pytest.approx(starts)
    assert [step.duration * 1e6 for step in steps] == pytest.approx([20, 10, 5, 5])
    assert [step.phase for step in steps] == [None, None, None, -2.0]


def test_a_z_errs_as_a_gate_and_a_rotation_as_one_on_each_ion():
    noise = PhysicalNoise(single_qubit_error=0.01, t2=math.inf)
    backend = trap(3, noise)
    assert backend.estimate(by_hand()).error == pytest.approx(1 - 0.99**9)
    properties = backend.target["rz"][(0,)]
    assert (properties.duration, properties.error) == pytest.approx((20e-6, 0.01 * 2 / 3))


@pytest.mark.parametrize("is_dynamic", [False, True])
def test_both_simulators_see_that(is_dynamic):
    circuit = by_hand()
    state = DensityMatrix(circuit).probabilities_dict()
    shrink, noise = (
        (1 - 4 / 3 * 0.1) ** 3,
        PhysicalNoise(single_qubit_error=0.1, readout_error=0, t2=math.inf),
    )
    ones = [sum(p for bits, p in state.items() if bits[ion] == "1") for ion in range(3)]
    ones = [0.5 + shrink * (one - 0.5) for one in ones]
    wanted = {
        bits: math.prod(p if bit == "1" else 1 - p for bit, p in zip(bits, ones, strict=True))
        for bits in state
    }
    circuit.measure_all()
    if is_dynamic:
        circuit.reset(0)
    counts = trap(3, noise).run(circuit, shots=4000, seed_simulator=2).result().get_counts()
    assert_counts_match(counts, wanted)


@pytest.mark.parametrize("entangler", ["ms", "global_ising"])
def test_the_estimate_follows_a_detuning_through_global_rotations(entangler):
    """Two waits about a half turn cancel, and about a quarter turn they add as squares."""
    noise = PhysicalNoise(single_qubit_error=0, t2=math.inf, detuning=10)
    backend = TrappedIonBackend(2, entangler, noise, addressing="z", timing=Timing(flip=0))
    for theta, squares in [(0, 4), (math.pi / 2, 2), (math.pi, 0)]:
        circuit = QuantumCircuit(2)
        circuit.append(GlobalRGate(2, 1.0, 0.0), [0, 1])
        circuit.delay(1, unit="ms")
        circuit.append(GlobalRGate(2, theta, 0.8), [0, 1])
        circuit.delay(1, unit="ms")
        hazard = -math.log1p(-backend.estimate(circuit).error)
        assert hazard == pytest.approx(2 * squares * (math.pi * 10 * 1e-3) ** 2, abs=1e-12)


def test_a_compiled_circuit_gives_the_counts_of_its_input():
    circuit = qaoa(nx.bull_graph())
    wanted = Statevector(circuit).probabilities_dict()
    circuit.measure_all()
    backend = trap(6, DepolarizingNoise(1e-9), beams=1)
    job = backend.run(transpile(circuit, backend), shots=4000, seed_simulator=3)
    assert_counts_match(job.result().get_counts(), wanted)


def test_what_cannot_be_played_or_cannot_act_is_named():
    with pytest.raises(QiskitError, match="plays 'global_r' only on all 4 ions"):
        trap(4).estimate(by_hand())
    with pytest.raises(QiskitError, match="has no 'global_r'"):
        TrappedIonBackend(3).estimate(by_hand())
    with pytest.raises(ValueError, match=r"addressing.*'x'"):
        TrappedIonBackend(3, addressing="x")
    with pytest.warns(UserWarning, match="beams and z_flip cannot act"):
        TrappedIonBackend(3, timing=Timing(beams=1))
    for beams in (0, 1.5, True, np.nan):
        with pytest.raises((TypeError, ValueError), match="beams"):
            Timing(beams=beams)


def test_no_pulse_is_taken_apart_into_its_pairs(monkeypatch):
    monkeypatch.setattr(PulseGate, "_define", None)
    backend = trap(30, PhysicalNoise())
    compiled = transpile(qaoa(nx.cycle_graph(30)), backend)
    assert backend.estimate(compiled).num_pulses == compiled.count_ops()["ms"]


@pytest.mark.parametrize("entangler", ["ms", "global_ising", "cx", "hybrid"])
@pytest.mark.parametrize("size", [2, 4])
def test_qiskits_estimator_measures_along_every_axis(entangler, size):
    circuit, backend = QuantumCircuit(2), TrappedIonBackend(size, entangler, addressing="z")
    circuit.ry(1.0, 0)
    circuit.rx(0.6, 1)
    circuit.cx(0, 1)
    compiled = transpile(circuit, backend)
    paulis = [SparsePauliOp(label) for label in ("XX", "YY", "ZZ", "XY", "YZ", "IX")]
    estimator = BackendEstimatorV2(backend=backend, options={"seed_simulator": 1})
    (result,) = estimator.run(
        [(compiled, [p.apply_layout(compiled.layout) for p in paulis])]
    ).result()
    wanted = [Statevector(circuit).expectation_value(pauli).real for pauli in paulis]
    assert result.data.evs == pytest.approx(wanted, abs=0.07)


def test_every_single_ion_gate_of_the_target_is_played_with_global_beams():
    backend, circuit = trap(3), QuantumCircuit(2, 1)
    for name in backend.target.operation_names:
        gate = backend.target.operation_from_name(name)
        if isinstance(gate, Gate) and gate.num_qubits == 1:
            circuit.append(gate.base_class(*[0.3] * len(gate.params)), [0])
    assert {step.name for step in backend.timeline(circuit)} == {"rz", "global_r"}
    with circuit.if_test((0, 0)):
        circuit.h(1)
        circuit.z(1)
        circuit.h(1)
    circuit.measure(1, 0)
    assert backend.run(circuit, shots=5).result().get_counts() == {"1": 5}
