"""The trap's times, in estimates, the Target, the noise and the compiler's prices."""

import math
from functools import partial

import networkx as nx
import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile

from qiskit_ising_compile import (
    GlobalIsingGate,
    PhysicalNoise,
    TrappedIonBackend,
    power_law_couplings,
)
from qiskit_ising_compile.trap.timing import Timing
from tests.reference import qaoa
from tests.trap.motion import chain_modes

TIMING = Timing(
    flip=2e-6, pulse_per_ion=30e-6, pair=70e-6, shortest_pulse=45e-6, measure=1e-3, reset=9e-6
)


def one_pulse(theta):
    circuit = QuantumCircuit(3)
    circuit.append(GlobalIsingGate(3, theta), range(3))
    return circuit


def test_every_time_reaches_the_estimate_and_the_target():
    backend = TrappedIonBackend(3, "hybrid", timing=TIMING)
    circuit = one_pulse(math.pi)
    circuit.reset(0)
    circuit.x(0)
    circuit.rzz(math.pi / 2, 0, 1)
    circuit.rzz(0.01, 1, 2)
    circuit.measure_all()
    assert backend.estimate(circuit).duration == pytest.approx((180 + 9 + 2 + 70 + 45 + 1e3) / 1e6)
    listed = {name: backend.target[name][0,].duration for name in ("x", "rz", "measure", "reset")}
    assert listed == {"x": 2e-6, "rz": 0, "measure": 1e-3, "reset": 9e-6}
    assert backend.target["rzz"][0, 1].duration == 70e-6


def test_a_weak_pulse_lasts_as_the_shortest_one_and_errs_by_its_own_angle():
    noise, strength = PhysicalNoise(t2=math.inf), 1e-3 / (math.pi / 2)
    weak = TrappedIonBackend(3, noise=noise).estimate(one_pulse(1e-3))
    assert (weak.duration, weak.total_strength) == pytest.approx((20e-6, strength))
    assert weak.error == pytest.approx(3 * noise.pair_error * strength, rel=0.01)


@pytest.mark.parametrize("entangler", ["global_ising", "ms", "cx", "rzz", "hybrid"])
@pytest.mark.parametrize(
    "trap",
    [{}, {"native": power_law_couplings(4, 1)}, {"addressing": "z"}, {"modes": chain_modes(4)}],
)
def test_nothing_slower_errs_less(entangler, trap):
    backend = partial(TrappedIonBackend, 4, entangler, PhysicalNoise(), **trap)
    compiled = transpile(qaoa(nx.diamond_graph(), [0.05], measure=True), backend())
    error = backend().estimate(compiled).error
    by_strength = () if "modes" in trap else ("pulse_per_ion", "pair")
    for name in ("flip", "shortest_pulse", "measure", *by_strength):
        slower = backend(timing=Timing(**{name: 1e-3})).estimate(compiled).error
        assert slower > error * (1 + 1e-3 if name == "shortest_pulse" else 1 - 1e-12)


@pytest.mark.parametrize("options", [{"objective": "duration"}, {"noise": PhysicalNoise()}])
def test_a_long_shortest_pulse_stops_the_choice_of_many_weak_ones(options):
    circuit = QuantumCircuit(12)
    for pair in np.argwhere(np.triu(np.random.default_rng(1).random((12, 12)) < 0.5, 1)).tolist():
        circuit.rzz(1.3, *pair)
    slow = TrappedIonBackend(12, timing=Timing(shortest_pulse=1e-3), **options)
    ideal = Timing(shortest_pulse=0)
    aware = slow.estimate(transpile(circuit, slow))
    unaware = slow.estimate(transpile(circuit, TrappedIonBackend(12, timing=ideal, **options)))
    assert aware.num_pulses < unaware.num_pulses
    assert aware.duration < 0.8 * unaware.duration


@pytest.mark.parametrize(
    ("make", "error", "words"),
    [
        (lambda: Timing(flip=-1), ValueError, "flip must be finite and at least 0, not -1"),
        (lambda: Timing(measure=math.nan), ValueError, "measure"),
        (lambda: Timing(pair=0), ValueError, "pair must be above 0"),
        (lambda: Timing(reset="1"), TypeError, "reset must be a number"),
        (lambda: TrappedIonBackend(2, timing=1e-6), TypeError, "timing must be a Timing"),
        (lambda: TrappedIonBackend(2, place="yes"), TypeError, "place must be True or False"),
        (lambda: TrappedIonBackend(2, approximate=True), ValueError, "noise=.*miss="),
    ],
)
def test_bad_settings_are_named(make, error, words):
    with pytest.raises(error, match=words):
        make()


def test_a_time_that_would_overflow_the_estimate_is_refused():
    with pytest.raises(ValueError, match="flip is in seconds, and must be at most 1e9"):
        Timing(flip=1e200)
