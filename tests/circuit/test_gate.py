import pickle
from contextlib import nullcontext

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm3, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.library import MSGate
from qiskit.quantum_info import Operator

from qiskit_ising_compile import GlobalIsingGate, TrappedIonBackend
from qiskit_ising_compile.circuit.gate import GlobalMSGate

NATIVE = np.array([[0, 1, 0.3], [1, 0, -0.5], [0.3, -0.5, 0]])


@pytest.mark.parametrize("native", [None, NATIVE])
def test_unitary_and_qubit_order(native):
    couplings = 1 - np.eye(3) if native is None else native
    spins = np.array([[1 - 2 * (state >> ion & 1) for ion in range(3)] for state in range(8)])
    energies = np.array([row @ couplings @ row / 2 for row in spins])
    gate = GlobalIsingGate(3, 0.7, native=native)
    np.testing.assert_allclose(Operator(gate).data, np.diag(np.exp(-0.35j * energies)), atol=1e-14)
    assert Operator(gate.inverse()) == Operator(gate).adjoint()


def test_ms_is_qiskits_gate():
    assert isinstance(GlobalMSGate(3, 0.7), MSGate)
    assert Operator(GlobalMSGate(3, 0.7)) == Operator(MSGate(3, 0.7))
    assert Operator(GlobalMSGate(3, 0.7, native=NATIVE)) == Operator(
        MSGate(3, (0.7 * NATIVE).tolist())
    )


def test_binding_after_the_definition_was_built():
    circuit = QuantumCircuit(3)
    circuit.append(GlobalIsingGate(3, 2 * Parameter("t")), range(3))
    assert circuit.decompose().count_ops() == {"rzz": 3}
    assert Operator(circuit.assign_parameters([0.35])) == Operator(GlobalIsingGate(3, 0.7))


def test_equality():
    gate = GlobalIsingGate(3, 0.7, native=NATIVE)
    assert gate == pickle.loads(pickle.dumps(gate))
    assert gate != GlobalIsingGate(3, 0.7)
    assert gate != GlobalIsingGate(3, 0.8, native=NATIVE)
    assert gate != GlobalMSGate(3, 0.7, native=NATIVE)


def test_bad_input():
    with pytest.raises(ValueError, match="at least 1"):
        GlobalIsingGate(0, 0.1)
    with pytest.raises(ValueError, match="for 3 ions, not 4"):
        GlobalIsingGate(4, 0.1, native=NATIVE)


@pytest.mark.parametrize("entangler", ["global_ising", "ms"])
@pytest.mark.parametrize("kind", ["multiple", "partly bound", "substituted", "loop"])
def test_qiskit_refuses_to_export_an_unbound_pulse(entangler, kind):
    circuit, (a, b) = QuantumCircuit(3), map(Parameter, "ab")
    with circuit.for_loop(range(1, 4)) if kind == "loop" else nullcontext(a) as value:
        circuit.rzz(0.3 * value * (b if kind == "partly bound" else 1), 0, 1)
    compiled = transpile(circuit, TrappedIonBackend(3, entangler))
    compiled.decompose()  # The definitions are kept, and bound in place.
    values = {"partly bound": {b: 2}, "substituted": {a: 2 * b}}.get(kind, {})
    circuit, compiled = (each.assign_parameters(values) for each in (circuit, compiled))
    with pytest.raises(qasm3.QASM3ExporterError, match="parameter mismatch"):
        qasm3.dumps(compiled)
    if kind != "loop":
        wanted = Operator(circuit.assign_parameters([0.7]))
        assert wanted.equiv(qasm3.loads(qasm3.dumps(compiled.assign_parameters([0.7]))))
