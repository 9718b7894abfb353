"""The timeline, replayed, and Qiskit's scheduling on a trap of pulses."""

from itertools import pairwise
from math import pi

import networkx as nx
import pytest
from qiskit import QuantumCircuit, qasm3, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.library import MSGate
from qiskit.exceptions import QiskitError

from qiskit_ising_compile import GlobalIsingGate, Timing, TrappedIonBackend
from tests.reference import assert_same_unitary, qaoa

TIMING = Timing(flip=2e-6, shortest_pulse=30e-6)


def rows(timeline):
    return [
        (step.name, step.ions, step.angle, round(step.start * 1e6), round(step.duration * 1e6))
        for step in timeline
    ]


def test_steps_come_in_order_of_start():
    circuit = QuantumCircuit(2, 2)
    circuit.h(0)
    circuit.rz(0.5, 0)
    circuit.x(0)
    circuit.delay(1, 1, "us")
    circuit.barrier()
    circuit.append(GlobalIsingGate(2, -pi / 2), [1, 0])
    circuit.measure(0, 1)
    timeline = TrappedIonBackend(2).timeline(circuit)
    assert rows(timeline) == [
        ("h", (0,), None, 0, 5),
        ("delay", (1,), None, 0, 1),
        ("rz", (0,), 0.5, 5, 0),
        ("x", (0,), None, 5, 5),
        ("global_ising", (0, 1), -pi / 2, 10, 100),
        ("measure", (0,), None, 110, 200),
    ]
    assert [step.clbit for step in timeline] == [None] * 5 + [1]


@pytest.mark.parametrize("entangler", ["global_ising", "ms", "cx", "rzz", "hybrid"])
def test_a_replay_gives_the_input_and_no_ion_does_two_things(entangler):
    circuit = qaoa(nx.house_graph(), (0.4, 0.7), (0.3, 0.2))
    backend = TrappedIonBackend(5, entangler, timing=TIMING, effort=1)
    compiled = transpile(circuit, backend)
    timeline, replay = backend.timeline(compiled), QuantumCircuit(5)
    replay.global_phase = compiled.global_phase
    for step in timeline:
        if pulse := {"global_ising": GlobalIsingGate, "ms": MSGate}.get(step.name):
            replay.append(pulse(5, step.angle), step.ions)
        else:
            getattr(replay, step.name)(*[step.angle] * (step.angle is not None), *step.ions)
    assert_same_unitary(circuit, replay)
    lanes = [[step for step in timeline if ion in step.ions] for ion in range(5)]
    for lane in (*lanes, [step for step in timeline if len(step.ions) > 1]):
        assert all(one.start + one.duration <= other.start + 1e-12 for one, other in pairwise(lane))
    end = max(step.start + step.duration for step in timeline)
    assert end == pytest.approx(backend.estimate(compiled).duration)


def test_a_pulse_from_a_file_has_the_name_of_the_trap():
    backend = TrappedIonBackend(3)
    compiled = transpile(qaoa(nx.path_graph(3)), backend)
    loaded = backend.timeline(qasm3.loads(qasm3.dumps(compiled)))
    assert sorted(step.name for step in loaded) == sorted(each.name for each in compiled.data)


def test_loops_are_written_out_on_the_outer_wires():
    counter, body, circuit = Parameter("i"), QuantumCircuit(1, 1), QuantumCircuit(2, 2)
    body.rx(counter, 0)
    body.measure(0, 0)
    circuit.x(0)
    circuit.for_loop([1, 3], counter, body, [1], [1])
    with circuit.for_loop(range(2)):
        circuit.x(0)
    backend = TrappedIonBackend(2)
    assert rows(timeline := backend.timeline(circuit)) == [
        ("x", (0,), None, 0, 5),
        ("rx", (1,), 1, 5, 5),
        ("measure", (1,), None, 10, 200),
        ("rx", (1,), 3, 210, 5),
        ("measure", (1,), None, 215, 200),
        ("x", (0,), None, 415, 5),
        ("x", (0,), None, 420, 5),
    ]
    assert timeline[2].clbit == 1
    assert backend.estimate(circuit).duration == pytest.approx(425e-6)


def test_a_branch_has_no_timeline():
    circuit = QuantumCircuit(1, 1)
    with circuit.if_test((0, 1)):
        circuit.x(0)
    with pytest.raises(QiskitError, match="cannot hold 'if_else'"):
        TrappedIonBackend(1).timeline(circuit)
