"""The check accepts right gates and refuses wrong ones."""

from math import pi

import networkx as nx
import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.library import QFTGate, RYGate, RZGate
from qiskit.quantum_info import Operator, random_clifford
from qiskit.transpiler import TranspilerError

from benchmarks.families import ising_layers, random_rotations
from qiskit_ising_compile import TrappedIonBackend
from qiskit_ising_compile.transpiler.rotations import check, frame, reading, rewriter, rotation
from qiskit_ising_compile.transpiler.rotations.fences import Freedom
from tests.reference import num_pulses

MIXED = random_rotations(4, 5, seed=1).compose(random_clifford(4, seed=1).to_circuit())


def compiled(circuit, from_zero=False, num_spare=0, **options):
    backend = TrappedIonBackend(circuit.num_qubits + num_spare, rotations=True, effort=0, **options)
    return transpile(circuit, backend, optimization_level=1, qubits_initially_zero=from_zero)


def what_counts(gates, ions, freedom, width):
    """The unitary on the ions in use, as much of it as the freedom leaves fixed."""
    circuit = QuantumCircuit(width)
    for gate, ion in gates:
        circuit.append(gate, range(width) if ion is None else [ion])
    circuit.assign_parameters(np.linspace(0.2, 2, circuit.num_parameters), inplace=True)
    size = len(ions)
    order = [sum((row >> q & 1) << ion for q, ion in enumerate(ions)) for row in range(2**size)]
    matrix = Operator(circuit).data[order, : 1 if freedom.is_from_zero else 2**size]
    return np.outer(matrix, matrix.conj())


def spoiled(gates, ions, rng):
    gates, ions, at = list(gates), list(ions), rng.integers(len(gates))
    gate, ion = gates[at]
    kind = rng.integers(7)
    if kind == 0:
        del gates[at]
    elif kind == 1:
        gates[at] = gate.inverse(), ion
    elif kind == 2:
        gates.insert(rng.integers(len(gates)), gates.pop(at))
    elif kind == 3:
        gates.insert(at, (RYGate(1e-4), rng.integers(len(ions))))
    elif kind == 4:
        gates.append((RYGate(pi), rng.integers(len(ions))))
    elif kind == 5:
        gates.insert(rng.choice([0, len(gates)]), (RZGate(pi / 2), rng.integers(len(ions))))
    else:
        ions[:2] = ions[1::-1]
    return gates, ions


@pytest.mark.parametrize(
    ("circuit", "options"),
    [
        (MIXED, {}),
        (MIXED, {"from_zero": True}),
        (MIXED, {"entangler": "ms", "num_spare": 1, "from_zero": True, "signed": False}),
        (ising_layers(nx.complete_graph(5), None), {}),
    ],
)
def test_every_planted_fault_that_matters_is_caught(monkeypatch, circuit, options):
    calls = []
    monkeypatch.setattr(rewriter, "check", lambda one, *rest: calls.append([[*one], *rest]))
    width = compiled(circuit, **options).num_qubits
    stretch, freedom, gates, ions, *rest = calls[0]
    check.check(stretch, freedom, gates, ions, *rest)
    right, rng, caught = what_counts(gates, ions, freedom, width), np.random.default_rng(0), 0
    for _ in range(25):
        changed = spoiled(gates, ions, rng)
        try:
            check.check(stretch, freedom, *changed, *rest)
        except RuntimeError:
            caught += 1
        else:
            np.testing.assert_allclose(what_counts(*changed, freedom, width), right, atol=1e-8)
    assert caught >= 15


def test_a_fault_in_the_frame_raises(monkeypatch):
    monkeypatch.setattr(frame.Frame, "times", lambda _, a, b: (a[0] ^ b[0], a[1] + b[1] & 3))
    with pytest.raises(TranspilerError, match="This is a bug"):
        compiled(MIXED)


def test_merging_rotations_that_do_not_commute_raises(monkeypatch):
    monkeypatch.setattr(reading.Reading, "_anticommuting", lambda *_: 0)
    with pytest.raises(TranspilerError, match="rotations differ"):
        compiled(ising_layers(nx.complete_graph(7), seed=1, layers=2))


def test_angles_on_both_sides_of_the_tolerance():
    assert num_pulses(compiled(QuantumCircuit(36).compose(QFTGate(36)))) <= 72


@pytest.mark.parametrize("angle", [1e9, 3e16, 1e22])
def test_a_large_angle_is_not_taken_for_a_clifford(angle):
    (found,) = rotation.as_rotations([[(0, 1, angle)]], [0, 1])
    assert rotation.quarters(found.angle) is None
    assert np.exp(1j * found.angle) == pytest.approx(np.exp(1j * angle))


@pytest.mark.parametrize(
    "angle", [(40 * Parameter("a")).arccos(), (1e4 * Parameter("a") - 37e3).arcsin()]
)
def test_a_wrong_angle_with_a_limited_domain_is_caught(angle):
    wanted = [rotation.Rotation((0,), (frame.Z,), angle)]
    check.check(wanted, Freedom(), [(RZGate(angle), 0)], [0, 1], 0, 1.0)
    with pytest.raises(RuntimeError, match="rotations differ"):
        check.check(wanted, Freedom(), [(RZGate(-angle), 0)], [0, 1], 0, 1.0)
