"""A box is played as its contents."""

import pytest
from qiskit import QuantumCircuit
from qiskit.exceptions import QiskitError

from qiskit_ising_compile import GlobalIsingGate, PhysicalNoise, TrappedIonBackend
from qiskit_ising_compile.trap.estimate import estimate

BACKEND = TrappedIonBackend(3, "hybrid", PhysicalNoise(detuning=200, pulse_drift=0.02))


def boxed(body, qubits, clbits, **options):
    circuit = QuantumCircuit(3, 2)
    circuit.box(body, qubits, clbits, **options)
    return circuit


def memory(circuit, backend=BACKEND):
    return backend.run(circuit, shots=50, memory=True, seed_simulator=1).result().get_memory()


@pytest.mark.parametrize("has_loop", [False, True])
def test_nested_boxes_on_other_wires_are_their_contents(has_loop):
    body = QuantumCircuit(3, 2)
    body.h([0, 1])
    body.append(GlobalIsingGate(3, 0.7), range(3))
    body.rzz(0.4, 0, 2)
    body.rx(0.9, 0)
    body.measure([0, 2], [0, 1])
    circuit = boxed(boxed(body, [1, 2, 0], [1, 0]), [0, 2, 1], [0, 1])
    plain = QuantumCircuit(3, 2).compose(body, [2, 1, 0], [1, 0])
    if has_loop:
        rounds, (circuit, plain) = (circuit, plain), (QuantumCircuit(3, 2), QuantumCircuit(3, 2))
        for outer, inner in zip((circuit, plain), rounds, strict=True):
            outer.for_loop(range(2), None, inner, range(3), range(2))
    assert BACKEND.timeline(circuit) == BACKEND.timeline(plain)
    assert BACKEND.estimate(circuit) == BACKEND.estimate(plain)
    assert memory(circuit) == memory(plain)


def test_a_condition_in_a_box_reads_the_bits_that_the_box_was_given():
    body = QuantumCircuit(2, 2)
    body.x(0)
    body.measure(0, 0)
    with body.if_test((0, 1)), body.box():
        body.x(1)
    body.measure(1, 1)
    assert set(memory(boxed(body, [2, 0], [1, 0]), TrappedIonBackend(3))) == {"11"}


@pytest.mark.parametrize("length", [{"duration": 40, "unit": "us"}, {"duration": 40_000}], ids=str)
@pytest.mark.parametrize("rounds", [0, 3])
def test_a_box_with_a_duration_holds_its_ions_that_long(length, rounds):
    circuit = QuantumCircuit(3)
    circuit.x(0)
    with circuit.box(**length):
        circuit.x(1)
        with circuit.for_loop(range(rounds)):
            circuit.x(0)
    circuit.h(0)
    *_, wait, last = steps = BACKEND.timeline(circuit)
    assert steps[1].start == pytest.approx(5e-6)
    assert (wait.name, wait.duration) == ("delay", pytest.approx((35 - 5 * rounds) * 1e-6))
    assert (last.name, last.start) == ("h", pytest.approx(45e-6))
    assert BACKEND.estimate(circuit).duration == pytest.approx(50e-6)


def test_a_box_that_is_too_short_says_so():
    circuit = QuantumCircuit(3)
    with circuit.box(duration=1, unit="us"):
        circuit.x(0)
    with pytest.warns(UserWarning, match="A box of 1e-06 s holds 5e-06 s"):
        assert BACKEND.estimate(circuit).duration == pytest.approx(5e-6)


def test_a_box_of_unknown_length_has_only_a_nominal_estimate():
    circuit = QuantumCircuit(3)
    with circuit.box(duration=circuit.add_stretch("s")):
        circuit.x(0)
    with pytest.raises(QiskitError, match="cannot time a box that is an expression"):
        BACKEND.estimate(circuit)
    assert estimate(circuit, BACKEND._trap, nominal=True)[0].duration == pytest.approx(5e-6)
