"""Wide circuits against references of their own, and the checks against planted faults."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.quantum_info import Operator, random_unitary
from qiskit.transpiler import TranspilerError

from qiskit_ising_compile import (
    DepolarizingNoise,
    PhysicalNoise,
    TrappedIonBackend,
    block_reports,
    power_law_couplings,
)
from qiskit_ising_compile.transpiler.blocks import gather, networks, planner, two_qubit

BITS = 64


def phases(circuit, bits):
    """Rows of bits through CX gates, flips and Z rotations: the bits and phase that each gets.

    With XX pulses, the circuit must be such a one in the basis of each ion's gates so far.
    """
    states = np.stack([1 - bits, bits], axis=-1).astype(complex)
    angles = np.full(len(bits), float(circuit.global_phase))
    for instruction in circuit.data:
        name, ions = instruction.name, [circuit.find_bit(q).index for q in instruction.qubits]
        if name == "barrier":
            continue
        if len(ions) == 1:
            states[:, ions[0]] = states[:, ions[0]] @ instruction.matrix.T
            continue
        up, down = states[:, ions].transpose(2, 0, 1)
        spins = (2 * up.conj() * down).real if name == "ms" else abs(up) ** 2 - abs(down) ** 2
        assert np.allclose(abs(spins), 1)
        if name == "cx":
            states[spins[:, 0] < 0, ions[1]] = states[spins[:, 0] < 0, ions[1], ::-1]
        elif (native := getattr(instruction.operation, "native", None)) is None:
            angles -= instruction.params[0] * (spins.sum(axis=1) ** 2 - len(ions)) / 4
        else:
            angles -= instruction.params[0] * (spins @ native * spins).sum(axis=1) / 4
    ends = abs(states).argmax(axis=2)
    amplitudes = np.take_along_axis(states, ends[..., None], 2)[..., 0]
    return ends, np.exp(1j * angles) * amplitudes.prod(axis=1)


@pytest.mark.filterwarnings("ignore:.*cannot act")
@settings(max_examples=8)
@given(
    size=st.integers(20, 200),
    num_active=st.sampled_from([3, 8, 20]),
    density=st.sampled_from([0.2, 1]),
    entangler=st.sampled_from(["global_ising", "ms", "hybrid"]),
    noise=st.sampled_from([None, DepolarizingNoise(0.01), PhysicalNoise()]),
    switches=st.sets(st.sampled_from(["uneven", "unsigned", "place", "echo", "spare", "unbound"])),
    level=st.integers(0, 3),
    seed=st.integers(0, 99),
)
def test_a_phase_polynomial_on_a_wide_trap(
    size, num_active, density, entangler, noise, switches, level, seed
):
    rng, gamma = np.random.default_rng(seed), Parameter("γ") if "unbound" in switches else 0.7
    size = min(size, 40) if switches & {"uneven", "unsigned"} else size
    circuit, active = QuantumCircuit(size), rng.choice(size, num_active, replace=False).tolist()
    for first, second in rng.permutation(np.transpose(np.triu_indices(num_active, 1))):
        a, b, angle = active[first], active[second], gamma * float(rng.integers(1, 4)) / 2
        if (kind := rng.random() / density) < 0.7:
            circuit.rzz(angle, a, b)
        elif kind < 0.9:
            circuit.x(a)
            circuit.t(b)
        elif kind < 1:
            circuit.cx(a, b)
            circuit.rz(angle, b)
            circuit.cx(a, b)
    num_ions = size + 3 * ("spare" in switches)
    native = power_law_couplings(num_ions, 0.3) if "uneven" in switches else None
    options = {name: name in switches for name in ("place", "echo")}
    backend = TrappedIonBackend(
        num_ions, entangler, noise, native, "unsigned" not in switches, effort=0, **options
    )
    compiled = transpile(circuit, backend, optimization_level=level)
    circuit, compiled = (c.assign_parameters([0.7] * c.num_parameters) for c in (circuit, compiled))

    bits, placed = rng.integers(2, size=(BITS, size)), np.zeros((BITS, num_ions), int)
    placed[:, compiled.layout.initial_index_layout(filter_ancillas=True)] = bits
    (wanted_bits, wanted), (found_bits, found) = phases(circuit, bits), phases(compiled, placed)
    assert (found_bits[:, compiled.layout.final_index_layout()] == wanted_bits).all()
    np.testing.assert_allclose(found, wanted, atol=1e-6)
    assert not any(report.miss for report in block_reports(compiled))


@settings(max_examples=8)
@given(st.integers(20, 200), st.integers(0, 99), st.integers(0, 3))
def test_any_gates_on_a_few_qubits_of_a_wide_trap(size, seed, level):
    """The other ions stay in a basis state, so to the active ones they are only a field."""
    rng = np.random.default_rng(seed)
    small, active = QuantumCircuit(3), sorted(rng.choice(size, 3, replace=False).tolist())
    for number in range(3):
        small.unitary(random_unitary(4, seed + number), rng.permutation(3)[:2].tolist())
    circuit = QuantumCircuit(size).compose(small, active)
    compiled = transpile(circuit, TrappedIonBackend(size), optimization_level=level)

    spins, found = rng.choice([-1, 1], size), QuantumCircuit(3)
    spins[active] = 0
    first_spins = spins.copy()
    for instruction in compiled.data:
        ion = compiled.find_bit(instruction.qubits[0]).index
        if instruction.name == "global_ising":
            found.rzz(instruction.params[0], [0, 0, 1], [1, 2, 2])
            found.rz(instruction.params[0] * spins.sum(), range(3))
        elif ion in active:
            found.append(instruction.operation, [active.index(ion)])
        else:
            spins[ion] *= round(abs(instruction.matrix[0, 0]) ** 2 * 2 - 1)
    assert (spins == first_spins).all()
    assert Operator(found).equiv(Operator(small), atol=1e-7)


def two_layers(angle=0.4):
    circuit = QuantumCircuit(4)
    circuit.rzz(angle, [0, 1], [1, 2])
    circuit.rx(0.3, range(4))
    circuit.rzz(angle, [0, 2], [3, 3])
    return circuit


@pytest.mark.parametrize(
    "angle",
    [0.4, Parameter("γ"), (40 * Parameter("γ")).arccos(), (1e4 * Parameter("γ") - 37e3).arccos()],
)
def test_a_wrong_plan_is_caught(monkeypatch, angle):
    plan = planner.Planner.plan

    def flipped(self, terms):
        found = plan(self, terms)
        return replace(found, signs=found.signs * np.array([-1, 1, 1, 1], np.int8))

    monkeypatch.setattr(planner.Planner, "plan", flipped)
    with pytest.raises(TranspilerError, match="angles are off by"):
        transpile(two_layers(angle), TrappedIonBackend(4, "hybrid", objective="strength"))


def test_a_coupling_that_crosses_a_mixer_is_caught(monkeypatch):
    monkeypatch.setattr(gather, "_carry_axis", lambda *_: None)
    with pytest.raises(TranspilerError, match="moved a coupling too far"):
        transpile(two_layers(), TrappedIonBackend(4))


def test_a_wrong_two_qubit_gate_is_caught(monkeypatch):
    monkeypatch.setattr(two_qubit, "ONTO_Z", dict(reversed(two_qubit.ONTO_Z.items())))
    circuit = QuantumCircuit(3)
    circuit.unitary(random_unitary(4, 1), [0, 1])
    with pytest.raises(TranspilerError, match="taken apart wrongly"):
        transpile(circuit, TrappedIonBackend(3))


def test_a_run_that_is_no_network_is_caught(monkeypatch):
    monkeypatch.setattr(networks, "_cnots_of_networks", lambda *_: {0})
    circuit = QuantumCircuit(3)
    circuit.cx(0, 1)
    with pytest.raises(TranspilerError, match="does not end in a permutation"):
        transpile(circuit, TrappedIonBackend(3))


@pytest.mark.parametrize("angle", [1e5 + 0.3, 1e11, 3e16])
def test_a_huge_angle_spoils_no_other(angle):
    circuit = two_layers()
    circuit.rzz(angle, 1, 2)
    compiled = transpile(circuit, TrappedIonBackend(4), optimization_level=0)
    assert Operator(compiled) == Operator(circuit)


LIMITED = [
    (lambda a: (4 * a).arccos(), 0.1),
    (lambda a: (a + 1.5).arcsin(), -1.0),
    (lambda a: (a - 30).log(), 32.0),
    (lambda a: (1e4 * (a - 3.7)).arccos(), 3.70005),
    (lambda a: 1 / (a - 0.5), 2.0),
]
"""Angles that are not real everywhere, each with a value at which it is."""


@pytest.mark.parametrize("name", ["a", "theta"])
@pytest.mark.parametrize(("curve", "value"), LIMITED)
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"rotations": True, "entangler": "ms", "addressing": "z"},
        {"entangler": "hybrid", "noise": PhysicalNoise(), "rotations": True},
    ],
)
def test_an_angle_with_a_limited_domain(name, curve, value, options):
    angle = curve(Parameter(name))
    circuit = two_layers()
    circuit.rzz(angle, 0, 1)
    circuit.rzz(-2 * angle, 1, 2)
    circuit.rx(angle, 1)
    backend = TrappedIonBackend(4, effort=0, **options)
    compiled = transpile(circuit, backend, qubits_initially_zero=False)
    found = Operator.from_circuit(compiled.assign_parameters([value]))
    assert found.equiv(Operator(circuit.assign_parameters([value])), atol=1e-7)


@pytest.mark.parametrize("curve", [curve for curve, _ in LIMITED])
def test_multiples_of_such_an_angle_are_one_graph(curve):
    circuit, angle = QuantumCircuit(3), curve(Parameter("a"))
    circuit.rzz(angle, 0, 1)
    circuit.rzz(-angle, [0, 1], [2, 2])
    assert transpile(circuit, TrappedIonBackend(3)).count_ops()["global_ising"] == 1
