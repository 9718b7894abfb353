"""The compiler's answers to a detuning and to a shortest pulse."""

import networkx as nx
import numpy as np
import pytest
from qiskit import transpile
from qiskit.circuit import Parameter

from qiskit_ising_compile import PhysicalNoise, Timing, TrappedIonBackend, block_reports
from tests.reference import assert_same_unitary, num_pulses, qaoa

GRAPH = nx.gnp_random_graph(6, 0.5, seed=2)
IDEAL = Timing(shortest_pulse=0)


def exposures(circuit):
    """Σ_p |θ_p| P_pi, read off the gates and not the reports."""
    signs, total = np.ones(circuit.num_qubits), 0
    for instruction in circuit.data:
        if instruction.name == "global_ising":
            total = total + abs(instruction.params[0]) * signs
        elif np.any(total) and instruction.name == "x":
            signs[circuit.find_bit(instruction.qubits[0]).index] *= -1
    return total


@pytest.mark.parametrize("level", range(4))
@pytest.mark.parametrize("num_parameters", [0, 1, 2])
def test_the_echo_option_cancels_a_static_field(num_parameters, level):
    circuit = qaoa(GRAPH, [Parameter("a") if num_parameters else 0.4], [0])
    if num_parameters == 2:
        circuit = qaoa(nx.path_graph(6), [Parameter("b")], [0]).compose(circuit, front=True)
        circuit.data = [each for each in circuit.data if each.name == "rzz"]
    values = [0.3, -0.5][:num_parameters]
    compiled = transpile(circuit, TrappedIonBackend(6, echo=True), optimization_level=level)
    compiled = compiled.assign_parameters(values)
    np.testing.assert_allclose(exposures(compiled), 0, atol=1e-9)
    assert_same_unitary(circuit.assign_parameters(values), compiled)


@pytest.mark.parametrize("level", [0, 3])
@pytest.mark.parametrize("entangler", ["global_ising", "ms"])
@pytest.mark.parametrize("size", [6, 7])
def test_a_detuned_trap_echoes(size, entangler, level):
    circuit = qaoa(GRAPH)
    calm, detuned = (
        TrappedIonBackend(size, entangler, PhysicalNoise(detuning=hertz)) for hertz in (0, 1000)
    )
    plain, echoed = (transpile(circuit, each, optimization_level=level) for each in (calm, detuned))
    assert_same_unitary(circuit, echoed)
    if size == 6:
        base = calm.estimate(plain).error
        assert detuned.estimate(echoed).error - base < 0.2 * (detuned.estimate(plain).error - base)


def test_a_slight_detuning_or_a_given_objective_adds_no_pulse():
    def pulses(hertz, **options):
        backend = TrappedIonBackend(6, noise=PhysicalNoise(detuning=hertz), **options)
        return num_pulses(transpile(qaoa(GRAPH), backend))

    assert pulses(1) == pulses(0)
    assert pulses(1000, objective="pulses") == pulses(0, objective="pulses")


def test_a_long_shortest_pulse_favours_few_pulses():
    circuit, slow = qaoa(nx.gnp_random_graph(12, 0.5, seed=2)), Timing(shortest_pulse=200e-6)
    backend = TrappedIonBackend(12, objective="duration", timing=slow)
    unaware = transpile(circuit, TrappedIonBackend(12, objective="duration", timing=IDEAL))
    aware = transpile(circuit, backend)
    assert block_reports(aware)[0].num_pulses < num_pulses(unaware)
    assert backend.estimate(aware).duration < backend.estimate(unaware).duration


@pytest.mark.parametrize("gamma", [0.3, Parameter("g")])
def test_xx_pulses_get_an_echo_quicker_than_their_couplings(gamma):
    circuit = qaoa(nx.random_regular_graph(3, 8, seed=1), [gamma])
    calm, detuned = (
        TrappedIonBackend(8, "ms", PhysicalNoise(detuning=hz), timing=IDEAL) for hz in (0, 1000)
    )
    values = [0.3] * circuit.num_parameters
    plain, echoed = (transpile(circuit, each).assign_parameters(values) for each in (calm, detuned))
    assert_same_unitary(circuit.assign_parameters(values), echoed)
    assert detuned.estimate(echoed).error < calm.estimate(plain).error + 0.02
    assert len(block_reports(echoed)) == 1
