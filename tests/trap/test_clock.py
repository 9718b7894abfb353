"""The trap's clock against Qiskit's, and the rules that the trap adds."""

from math import pi

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter

from qiskit_ising_compile import GlobalIsingGate, PhysicalNoise, Timing, TrappedIonBackend
from qiskit_ising_compile.trap.events import Channels, Precession
from qiskit_ising_compile.trap.schedule import schedule

TIMING = Timing(flip=3e-6, pair=70e-6, measure=110e-6, reset=17e-6)
BACKEND = TrappedIonBackend(4, "cx", timing=TIMING)
IONS = st.integers(0, 3)
OPERATIONS = st.one_of(
    st.tuples(st.sampled_from(["x", "h", "z", "reset"]), IONS),
    st.tuples(st.sampled_from(["rx", "rz"]), st.just(0.3), IONS),
    st.tuples(st.just("delay"), st.integers(0, 300_000), IONS),
    st.tuples(st.just("measure"), IONS, st.integers(0, 1)),
    st.tuples(st.just("barrier"), st.lists(IONS, min_size=1, unique=True)),
    # They all share ion 0, so Qiskit too plays them one after another.
    st.tuples(st.just("cx"), st.just(0), st.integers(1, 3)),
)


def built(*operations, size=4):
    circuit = QuantumCircuit(size, 2)
    for name, *arguments in operations:
        getattr(circuit, name)(*arguments)
    return circuit


def microseconds(circuit, backend=BACKEND):
    return pytest.approx(backend.estimate(circuit).duration * 1e6)


@settings(max_examples=200)
@given(st.lists(OPERATIONS, max_size=25), st.booleans())
def test_durations_agree_with_qiskit(operations, is_read_out):
    circuit = built(*operations, ("barrier",))
    if is_read_out:
        circuit.measure([0, 2], [0, 1])
    wanted = circuit.estimate_duration(BACKEND.target)
    assert BACKEND.estimate(circuit).duration == pytest.approx(wanted)
    ends = [step.start + step.duration for step in BACKEND.timeline(circuit)]
    assert max(ends, default=0) == pytest.approx(wanted)


@pytest.mark.parametrize(
    ("operations", "wanted"),
    [
        ([("cx", 0, 1), ("cx", 2, 3)], 140),
        ([("measure", 0, 0), ("cx", 1, 2)], 180),
        ([("measure", 0, 0), ("measure", 1, 1)], 110),
        ([("measure", 0, 0), ("measure", 1, 0)], 220),
        ([("measure", 0, 0), ("barrier",), ("x", 1), ("measure", 1, 1)], 223),
        ([("delay", 107_000, 1), ("x", 1), ("measure", 0, 0)], 110),
        ([("delay", 50_000, 1), ("cx", 1, 2), ("measure", 0, 0)], 230),
    ],
)
def test_entangling_gates_take_turns_and_the_readout_waits(operations, wanted):
    assert microseconds(built(*operations)) == wanted


def test_a_barrier_holds_back_an_untouched_ion():
    noise = PhysicalNoise(t2=0.01, single_qubit_error=0, readout_error=0)
    backend = TrappedIonBackend(4, "cx", noise)
    late = [("barrier",), ("h", 1), ("barrier",), ("h", 1), ("measure", 1, 0)]
    result = backend.run(built(("delay", 0.1, 0, "s"), *late), shots=2000, seed_simulator=1)
    assert result.result().get_counts().get("01", 0) < 5


def test_control_flow_counts_every_round_and_the_longer_branch():
    circuit = built(("x", 3))
    with circuit.for_loop(range(10**9)):
        circuit.x(0)
    with circuit.if_test((0, 1)) as otherwise:
        circuit.x(1)
    with otherwise:
        circuit.cx(1, 2)
    with circuit.for_loop(range(0), Parameter("unused"), None, None, None) as counter:
        circuit.rx(counter, 0)
    assert microseconds(circuit) == 3 + 3e9 + 70
    assert BACKEND.estimate(circuit).num_pairwise == 1


def test_a_counter_sets_the_time_of_its_round():
    circuit = QuantumCircuit(3)
    with circuit.for_loop([1, 2, 5]) as counter:
        circuit.append(GlobalIsingGate(3, counter * pi / 2), range(3))
    assert microseconds(circuit, TrappedIonBackend(3)) == 8 * 150


@given(st.lists(OPERATIONS, max_size=15))
def test_every_moment_dephases_and_precesses_once(operations):
    backend = TrappedIonBackend(4, "cx", PhysicalNoise(t2=1e3, detuning=1), timing=TIMING)
    circuit = built(("z", range(4)), *operations, ("z", range(4)))
    played = schedule(circuit, backend.target.trap)
    dephased, precessed = [0.0] * 4, [0.0] * 4
    for event in played.events:
        if isinstance(event, Precession):
            precessed[event.ion] += event.seconds
        elif isinstance(event, Channels) and event.pauli:
            for (ion,), rate in zip(event.ions, event.rates, strict=True):
                dephased[ion] += 2e3 * rate
    assert precessed == pytest.approx([played.seconds] * 4)
    assert dephased == pytest.approx([played.seconds] * 4, rel=1e-5)


@pytest.mark.parametrize(("unit", "length"), [("us", 3), ("s", 3e-6), ("dt", 3000.2)])
def test_a_delay_is_bound_after_compiling(unit, length):
    circuit = QuantumCircuit(4, 1)
    with circuit.for_loop(range(2)):
        circuit.delay(wait := Parameter("t"), 0, unit)
    circuit.delay(wait, 0, unit)
    circuit.measure(0, 0)
    bound = transpile(circuit, BACKEND).assign_parameters([length])
    assert BACKEND.estimate(bound).duration == pytest.approx(3 * 3e-6 + TIMING.measure)
    assert BACKEND.run(bound, shots=2).result().get_counts() == {"0": 2}
