"""What a compiled circuit keeps when it is extended or compiled again: its layout and its miss."""

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.library import PauliProductRotationGate, QFTGate
from qiskit.quantum_info import Operator, Pauli, SparsePauliOp, Statevector, process_fidelity

from qiskit_ising_compile import (
    DepolarizingNoise,
    TrappedIonBackend,
    block_reports,
    power_law_couplings,
)
from tests.reference import assert_same_unitary, num_pulses, through_qpy

NOISE = DepolarizingNoise(0.01)
CASES = {
    "placed": ({"native": power_law_couplings(4, 2), "place": True}, {}),
    "placed among spare ions": ({"native": power_law_couplings(6, 2), "place": True}, {}),
    "rotations": ({"rotations": True}, {"qubits_initially_zero": False}),
    "given": ({}, {"initial_layout": [2, 0, 3, 1]}),
    "pairwise": ({"entangler": "cx"}, {"initial_layout": [2, 0, 3, 1]}),
}


def source():
    circuit = QuantumCircuit(4)
    circuit.x(0)
    circuit.h([1, 2, 3])
    circuit.rzz(0.7, [0, 0, 1], [3, 2, 3])
    circuit.append(QFTGate(3), [1, 2, 3])
    return circuit


@pytest.mark.parametrize("level", [0, 2])
@pytest.mark.parametrize("case", CASES)
def test_a_folded_circuit_keeps_its_layout(case, level):
    trap, options = CASES[case]
    backend = TrappedIonBackend(len(trap.get("native", "1234")), **trap)
    first = through_qpy(transpile(source(), backend, **options))
    folded = first.compose(first.inverse()).compose(first)
    again = transpile(folded, backend, optimization_level=level, qubits_initially_zero=False)
    assert first.layout.final_index_layout() != [0, 1, 2, 3]
    observable = SparsePauliOp("IIIZ").apply_layout(through_qpy(again).layout)
    assert Statevector(again).expectation_value(observable) == pytest.approx(-1)
    found = Operator.from_circuit(again).data[:16, :16]
    assert Operator(found).equiv(Operator(source()))


def test_layouts_compose_onto_a_wider_trap():
    circuit = transpile(source(), TrappedIonBackend(4), initial_layout=[2, 0, 3, 1])
    for ions in ([4, 0, 1, 3], [1, 2, 3, 4, 0]):
        circuit = transpile(circuit, TrappedIonBackend(5, "rzz"), initial_layout=ions)
    assert circuit.layout.initial_index_layout(filter_ancillas=True) == [2, 0, 4, 1]
    assert_same_unitary(source(), circuit)


def ladder_then_weights():
    rng, gamma = np.random.default_rng(1), Parameter("γ")
    circuit = QuantumCircuit(6)
    circuit.cx(range(5), range(1, 6))
    circuit.barrier()
    for first, second in np.transpose(np.triu_indices(6, 1)).tolist():
        circuit.rzz(gamma * rng.normal(), first, second)
    return circuit


@pytest.mark.parametrize("rotations", [False, True])
def test_an_unbound_miss_is_read_from_its_own_pulses(rotations):
    backend = TrappedIonBackend(6, noise=NOISE, approximate=True, rotations=rotations, effort=1)
    circuit, prefix = ladder_then_weights(), QuantumCircuit(6)
    compiled = transpile(circuit, backend, qubits_initially_zero=False)
    prefix.rzz(0.3, 0, 1)
    extended = compiled.compose(transpile(prefix, TrappedIonBackend(6)), front=True)
    again = transpile(compiled.compose(prefix, front=True), TrappedIonBackend(6))
    for value in (0.0, 0.1, 0.3):
        bound, wanted = compiled.assign_parameters([value]), circuit.assign_parameters([value])
        infidelity = 1 - process_fidelity(Operator.from_circuit(bound), Operator(wanted))
        miss = sum(report.miss for report in block_reports(bound))
        assert miss == pytest.approx(4 * infidelity, rel=0.05, abs=1e-9)
        for longer in (extended, again):
            error = TrappedIonBackend(6).estimate(longer.assign_parameters([value])).error
            assert -4 * np.log1p(-error) == pytest.approx(miss, abs=1e-9)
    assert miss > 0.001


@pytest.mark.parametrize("entangler", ["global_ising", "hybrid"])
def test_an_angle_that_cancels_itself(entangler):
    gamma, circuit = Parameter("γ"), QuantumCircuit(3)
    circuit.rzz(gamma, 0, 1)
    circuit.rzz(gamma - gamma, 1, 2)
    backend = TrappedIonBackend(3, entangler, NOISE, approximate=True, rotations=True)
    bound = transpile(circuit, backend, qubits_initially_zero=False).assign_parameters([0.2])
    assert process_fidelity(
        Operator.from_circuit(bound), Operator(circuit.assign_parameters([0.2]))
    ) == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("method", [None, "ising_pairwise", "translator"])
def test_a_hybrid_trap_plays_what_any_lowering_makes_of_a_pauli_rotation(method):
    circuit = QuantumCircuit(3)
    circuit.append(PauliProductRotationGate(Pauli("XYZ"), 0.3), range(3))
    backend = TrappedIonBackend(3, "hybrid", rotations=True)
    compiled = transpile(circuit, backend, translation_method=method, qubits_initially_zero=False)
    assert backend.estimate(compiled).duration > 0
    assert Operator.from_circuit(compiled).equiv(Operator(circuit))


@pytest.mark.parametrize("level", range(4))
@pytest.mark.parametrize(
    "trap", [{}, {"entangler": "cx"}, {"entangler": "hybrid", "noise": NOISE, "rotations": True}]
)
def test_boxes_compile_and_run(trap, level):
    circuit, backend = QuantumCircuit(3), TrappedIonBackend(4, **trap)
    with circuit.box():
        circuit.x(0)
        circuit.cx(0, 1)
        with circuit.box():
            circuit.swap(1, 2)
    circuit.measure_all()
    compiled = transpile(circuit, backend, optimization_level=level)
    assert (compiled.count_ops()["box"], num_pulses(compiled)) == (1, 0)
    counts = backend.run(compiled, shots=50, seed_simulator=1).result().get_counts()
    assert max(counts, key=counts.get) == "101"
