"""What the trap refuses, its limits, and prices that no limit may stop."""

import math

import pytest
from qiskit import QuantumCircuit, generate_preset_pass_manager
from qiskit.circuit import Gate, Parameter
from qiskit.exceptions import QiskitError

from qiskit_ising_compile import GlobalIsingGate, PhysicalNoise, TrappedIonBackend
from qiskit_ising_compile.trap.estimate import estimate


def test_the_refusal_of_an_rzz_names_both_ways_out():
    circuit, backend = QuantumCircuit(3), TrappedIonBackend(3)
    circuit.rzz(0.3, 0, 1)
    circuit.measure_all()
    with pytest.raises(QiskitError, match=r'backend=.*translation_method="ising"'):
        backend.run(generate_preset_pass_manager(2, target=backend.target).run(circuit))
    manager = generate_preset_pass_manager(2, target=backend.target, translation_method="ising")
    assert backend.run(manager.run(circuit), shots=3).result().get_counts() == {"000": 3}


@pytest.mark.parametrize("call", ["run", "timeline", "estimate"])
def test_loops_past_the_limit_are_refused_at_once(call):
    circuit = QuantumCircuit(1)
    with circuit.for_loop(range(10**5)), circuit.for_loop(range(10**5)) as counter:
        circuit.rx(0.1, 0)
    if call == "estimate":  # It only needs to unroll a counter that is an angle.
        assert TrappedIonBackend(1).estimate(circuit).duration == pytest.approx(5e4)
        with circuit.for_loop(range(10**7)) as counter:
            circuit.rx(counter, 0)
    with pytest.raises(QiskitError, match=r"unroll to .* the limit is 1,000,000"):
        getattr(TrappedIonBackend(1), call)(circuit)


def test_an_absurd_number_of_shots_is_refused_by_name():
    with pytest.raises(QiskitError, match="shots must be from 1 to 10000000"):
        TrappedIonBackend(1).run(QuantumCircuit(1), shots=10**12)


def test_an_rzz_that_doubles_thirty_times_is_refused_at_once():
    gate = Gate("g", 2, [])
    gate.definition = QuantumCircuit(2)
    gate.definition.x(0)
    for level in range(31):
        inner, gate = gate, Gate("rzz", 2, [0.3]) if level == 30 else Gate(f"g{level}", 2, [])
        gate.definition = QuantumCircuit(2)
        for _ in range(2):
            gate.definition.append(inner, [0, 1], copy=False)
    circuit = QuantumCircuit(2)
    circuit.append(gate, [0, 1], copy=False)
    with pytest.raises(QiskitError, match="expand to more than"):
        TrappedIonBackend(2, "rzz").estimate(circuit)


def test_a_nominal_estimate_takes_what_run_refuses():
    a = Parameter("a")
    unbound, bound = QuantumCircuit(3), QuantumCircuit(3)
    # Where an angle is not real at 0.5, `a` moves away in factors of 0.6 until it is.
    for angle, value in ((-2 * a, 1), ((4 * a).arcsin(), math.asin(0.72)), (1 / (a - 0.5), 3)):
        for circuit, theta in ((unbound, angle), (bound, value)):
            circuit.append(GlobalIsingGate(3, theta), range(3))
            circuit.rzz(theta, 0, 1)
    unbound.rx((a - 1).log(), 0)
    bound.rx(math.log(0.5 / 0.6**2 - 1), 0)
    unbound.delay(Parameter("t"), 0)
    unbound.delay(unbound.add_stretch("s"), 1)
    backend = TrappedIonBackend(3, "hybrid", PhysicalNoise(detuning=10), signed=False)
    found, wanted = estimate(unbound, backend.target.trap, nominal=True)[0], backend.estimate(bound)
    assert (found.duration, found.total_strength) == pytest.approx(
        (wanted.duration, wanted.total_strength)
    )
    assert found.error == pytest.approx(wanted.error, rel=1e-3)

    with unbound.for_loop(range(10**7)) as counter:
        unbound.rzz(counter, 0, 1)
    assert estimate(unbound, backend.target.trap, nominal=True)[0].num_pairwise == 10**7 + 3
