"""Rotations on 20 to 200 qubits, against Paulis carried through both circuits gate by gate."""

from math import pi

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import Operator, SparsePauliOp, random_clifford

from benchmarks.families import ghz
from qiskit_ising_compile import DepolarizingNoise, TrappedIonBackend
from tests.reference import num_pulses

BASIS = np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[1, 0], [0, -1]], [[0, -1], [1, 0]]])
"""1, X, Z and XZ. An operator is rows of these indices, with a factor and a tag for each row."""
H, ONE = np.array([[1, 1], [1, -1]]) / np.sqrt(2), np.eye(2)


def layers(circuit, spare=()):
    """Each a matrix of RZZ angles, then a single-qubit gate by qubit. Spare ions are in |0⟩."""
    size, spare = circuit.num_qubits, list(spare)
    waiting, angles = {}, np.zeros((size, size))
    for gate in circuit.data:
        qubits = [circuit.find_bit(qubit).index for qubit in gate.qubits]
        if len(qubits) == 1:
            waiting[qubits[0]] = gate.matrix @ waiting.get(qubits[0], ONE)
            continue
        tilted = qubits if gate.name in ("ms", "rxx") else []
        waiting.update({qubit: H @ waiting.get(qubit, ONE) for qubit in tilted})
        assert all(abs(waiting.get(ion, ONE)[0, 1]) < 1e-8 for ion in spare)
        if any(abs(waiting.get(qubit, ONE)[0].prod()) > 1e-8 for qubit in qubits):
            yield angles, waiting
            waiting, angles = {}, np.zeros((size, size))
        signs = np.zeros(size)
        signs[qubits] = [1 if abs(waiting.get(q, ONE)[0, 0]) > 0.5 else -1 for q in qubits]
        native = getattr(gate.operation, "native", None)
        theta = gate.params[0] * (1 if native is None else native[0, 1])
        signs[spare] = 0
        angles += theta * (np.outer(signs, signs) - np.diag(signs**2))
        field = np.diag([1, np.exp(1j * theta * len(spare))])
        waiting.update({qubit: field @ waiting.get(qubit, ONE) for qubit in qubits if spare})
        waiting.update({qubit: H @ waiting.get(qubit, ONE) for qubit in tilted})
    assert all(abs(waiting.get(ion, ONE)[0, 1]) < 1e-8 for ion in spare)
    yield angles, waiting


def summed(rows, factors, tags):
    keys = np.column_stack([rows, tags.view(np.uint8).reshape(-1, 8)])
    _, first, which = np.unique(keys.view(f"V{keys.shape[1]}"), True, True)
    totals = np.zeros(len(first), complex)
    np.add.at(totals, which.ravel(), factors)
    kept = np.abs(totals) > 1e-7
    return rows[first[kept]], totals[kept], tags[first[kept]]


def pulled_back(operator, circuit, spare=()):
    """U†OU."""
    rows, factors, tags = operator
    for angles, later in reversed(list(layers(circuit, spare))):
        turns = np.rint(angles / (pi / 2))  # RZZ(kπ/2) is CZ^k with S^k on both qubits.
        for qubit in np.flatnonzero(turns.sum(axis=1) % 4):
            later[qubit] = later.get(qubit, ONE) @ np.diag([1, 1j ** (turns[qubit].sum() % 4)])
        for qubit, matrix in later.items():
            image = np.einsum("bij,aij->ab", BASIS, matrix.conj().T @ BASIS @ matrix) / 2
            old, new = np.nonzero(np.abs(image[rows[:, qubit]]) > 1e-8)
            factors, tags = factors[old] * image[rows[old, qubit], new], tags[old]
            has_grown, rows = len(old) > len(rows), rows[old]
            rows[:, qubit] = new
            if has_grown:
                rows, factors, tags = summed(rows, factors, tags)
        x, graph = (rows & 1).astype(float), turns % 2
        factors = factors * (-1) ** ((x @ graph * x).sum(axis=1) / 2)
        rows = rows ^ 2 * (x @ graph % 2).astype(np.uint8)
        left = np.triu(angles - turns * pi / 2)
        for pair in np.argwhere(np.abs(left) > 1e-8):
            hit, angle = (rows[:, pair[0]] ^ rows[:, pair[1]]) & 1 == 1, left[tuple(pair)]
            extra = rows[hit]
            extra[:, pair] ^= 2
            rows, factors, tags = summed(
                np.concatenate([rows, extra]),
                np.r_[
                    factors * np.where(hit, np.cos(angle), 1), -1j * np.sin(angle) * factors[hit]
                ],
                np.r_[tags, tags[hit]],
            )
    return summed(rows, factors, tags)


def generators(size, kinds):
    rows = np.concatenate([kind * np.eye(size, dtype=np.uint8) for kind in kinds])
    return rows, np.ones(len(rows), complex), np.arange(len(rows))


def assert_same(found, wanted, on_zero):
    rows, factors, tags = map(np.concatenate, zip(found, wanted, strict=True))
    factors[len(found[0]) :] *= -1
    if on_zero:
        factors, rows = factors * ~(rows & 1).any(axis=1), 0 * rows
    assert np.abs(summed(rows, factors, tags)[1]).max(initial=0) < 1e-5


def assert_plays(circuit, compiled, from_zero, is_measured):
    size, width = circuit.num_qubits, compiled.num_qubits
    starts, ends = compiled.layout.initial_index_layout(), compiled.layout.final_index_layout()
    plain = transpile(circuit, basis_gates=["u", "rzz"], optimization_level=0)
    if is_measured:
        measured = {i.clbits[0]: i.qubits[0] for i in compiled.get_instructions("measure")}
        assert [compiled.find_bit(measured[bit]).index for bit in compiled.clbits] == ends
        compiled = compiled.remove_final_measurements(False)
    wanted = generators(size, [2] if from_zero else [1, 2])
    at_end = pulled_back(wanted, plain.inverse())
    placed = np.zeros((len(at_end[0]), width), np.uint8)
    placed[:, ends] = at_end[0]
    rows, *rest = pulled_back((placed, *at_end[1:]), compiled, starts[size:] * from_zero)
    assert not rows[:, starts[size:]].any()
    assert_same((rows[:, starts[:size]], *rest), wanted, from_zero)


def test_the_reference_agrees_with_matrices():
    circuit = random_circuit(3, 5, max_operands=2, seed=1)
    plain = transpile(circuit, basis_gates=["u", "rzz"], optimization_level=0)
    rows, factors, _ = pulled_back((np.uint8([[1, 3, 2]]), np.ones(1), np.arange(1)), plain)

    def matrix(row):
        return np.kron(BASIS[row[2]], np.kron(BASIS[row[1]], BASIS[row[0]]))

    unitary = Operator(circuit).data
    found = sum(factor * matrix(row) for row, factor in zip(rows, factors, strict=True))
    np.testing.assert_allclose(found, unitary.conj().T @ matrix([1, 3, 2]) @ unitary, atol=1e-7)


def sparse_clifford(size, rng):
    circuit, some = QuantumCircuit(size), rng.choice(size, 9, replace=False)
    for name in rng.choice(["cx", "cz", "swap", "iswap", "cy"], rng.integers(1, 7)):
        pair = rng.choice(some, 2, replace=False).tolist()
        getattr(circuit, rng.choice(["h", "s", "sx", "y"]))(pair[0])
        getattr(circuit, name)(*pair)
    return circuit


def dense_clifford(size, rng):
    size = 20 + size // 20
    return random_clifford(size, rng).to_circuit()


def fan_out(size, rng):
    """A rotation about a Pauli on about half of the qubits."""
    circuit = QuantumCircuit(size)
    label = "".join(rng.choice(list("IIIXYZ"), size - 3)) + "XYZ"
    circuit.append(PauliEvolutionGate(SparsePauliOp(label), rng.normal()), circuit.qubits)
    return circuit


def scattered(size, rng):
    """Any gates on four qubits, some with unbound angles."""
    circuit, active = QuantumCircuit(size), rng.choice(size, 4, replace=False).tolist()
    few = random_circuit(4, 3, max_operands=3, seed=int(rng.integers(999)))
    circuit.compose(few, active, inplace=True)
    for other in active[1:]:
        circuit.rzz(Parameter(f"w{other}") if rng.random() < 0.5 else 0.3, active[0], other)
    return circuit


@pytest.mark.parametrize("family", [sparse_clifford, dense_clifford, fan_out, scattered])
@settings(max_examples=max(settings.default.max_examples // 8, 5), phases=[Phase.generate])
@given(seed=st.integers(0, 2**32))
def test_wide_circuits_with_any_options(family, seed):
    rng = np.random.default_rng([seed, len(family.__name__)])
    circuit = family(int(20 * 10 ** rng.random()), rng)
    from_zero, is_measured, signed, is_laid_out = (rng.random(4) < 0.5).tolist()
    width = circuit.num_qubits + int(rng.choice([0, 0, 1, 7]))
    backend = TrappedIonBackend(
        width,
        entangler=str(rng.choice(["global_ising", "ms"])),
        noise=[None, None, DepolarizingNoise(0.01)][rng.integers(3)],
        native=[None, 0.7 * (1 - np.eye(width)), np.eye(width) - 1][rng.integers(3)],
        signed=signed,
        rotations=True,
        effort=0,
    )
    compiled = transpile(
        circuit.measure_all(inplace=False) if is_measured else circuit,
        backend,
        optimization_level=int(rng.integers(4)),
        qubits_initially_zero=from_zero,
        initial_layout=rng.permutation(width)[: circuit.num_qubits].tolist()
        if is_laid_out
        else None,
    )
    values = rng.normal(size=circuit.num_parameters)
    bound = [each.assign_parameters(values) for each in (circuit, compiled)]
    assert_plays(*bound, from_zero, is_measured)


def compiled_plainly(circuit, from_zero):
    backend = TrappedIonBackend(circuit.num_qubits, rotations=True)
    compiled = transpile(circuit, backend, optimization_level=0, qubits_initially_zero=from_zero)
    assert_plays(circuit, compiled, from_zero, is_measured=False)
    return compiled


@pytest.mark.parametrize(("from_zero", "most"), [(False, 3 * 40 + 1), (True, 40 + 1)])
def test_a_clifford_on_many_qubits(from_zero, most):
    circuit = random_clifford(40, seed=5).to_circuit()
    assert num_pulses(compiled_plainly(circuit, from_zero)) <= most


def test_a_ghz_state_on_200_qubits():
    assert num_pulses(compiled_plainly(ghz(200), from_zero=True)) == 1


@pytest.mark.parametrize(("size", "other"), [(26, 25), (40, 25), (62, 61), (64, 31)])
@pytest.mark.parametrize("from_zero", [False, True])
def test_a_lone_gate_between_distant_qubits(size, other, from_zero):
    circuit = QuantumCircuit(size)
    circuit.h(0)
    (circuit.cx if from_zero else circuit.cz)(0, other)
    assert num_pulses(compiled_plainly(circuit, from_zero)) > 0


def test_a_complete_bipartite_graph_on_122_qubits():
    circuit = QuantumCircuit(122)
    for qubit in range(61):
        circuit.cz(qubit, range(61, 122))
    backend = TrappedIonBackend(122, rotations=True)
    assert num_pulses(transpile(circuit, backend, qubits_initially_zero=False)) == 2
