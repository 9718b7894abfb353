"""The tones of pulses and pairwise gates, against the physics that they are meant to obey."""

import dataclasses
import io
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit, transpile
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import random_statevector

from qiskit_ising_compile import (
    IonChain,
    Modes,
    PhysicalNoise,
    Timing,
    TrappedIonBackend,
    plot_drive,
)
from qiskit_ising_compile.circuit.gate import PULSE_GATES
from qiskit_ising_compile.trap.beams.mode_weights import shaped_angles, shaped_strength
from qiskit_ising_compile.trap.drives import pairs, store
from qiskit_ising_compile.trap.drives.drive import Drive, displacements
from qiskit_ising_compile.trap.drives.tones import Tones
from qiskit_ising_compile.trap.timeline.steps import event_of
from tests.trap.motion import chain_modes, fidelity_in_full, forces, magnus


def pulse(modes, angles, name="global_ising", theta=1.0, **options):
    """Its step and its drive."""
    circuit = QuantumCircuit(size := len(angles))
    circuit.append(PULSE_GATES[name](size, theta, native=angles), range(size))
    backend = TrappedIonBackend(size, name, modes=modes, **options)
    return (step := backend.timeline(circuit)[0]), backend.drive(step)


def gate(modes, ions, theta, entangler=None, **options):
    """A CX for a θ of None."""
    circuit = QuantumCircuit(size := len(modes.vectors))
    circuit.cx(*ions) if theta is None else circuit.rzz(theta, *ions)
    name = entangler or ("cx" if theta is None else "rzz")
    backend = TrappedIonBackend(size, name, modes=modes, **options)
    return (step := backend.timeline(circuit)[0]), backend.drive(step)


def gaussian(modes, strength, seed=0):
    weights = np.random.default_rng(seed).normal(size=len(modes.frequencies))
    return shaped_angles(modes, weights * strength / (shaped_strength(modes, weights) or 1))


def on_pair(size, ions, theta):
    angles = np.zeros((size, size))
    angles[ions] = theta
    return angles + angles.T


def assert_plays(step, drive, angles):
    left, found, _ = magnus(drive)
    size = np.abs(angles).max()
    assert drive.duration == step.duration
    assert drive.peak <= drive.modes.rabi_frequency
    assert np.abs(left).max() <= 1e-4 * size**0.5
    assert np.abs(found - angles).max() <= 2e-4 * size
    assert np.abs(drive.amplitudes @ (1 / drive.frequencies)).max(initial=0) <= 1e-7 * size**0.5


def some_modes(num_ions, num_missing, rabi, direction):
    every, kept = chain_modes(num_ions, rabi, direction), max(1, num_ions - num_missing)
    arrays = every.frequencies[:kept], every.vectors[:, :kept], every.lamb_dicke[:kept]
    return Modes(*arrays, rabi_frequency=rabi)


MODES = st.builds(
    some_modes,
    st.integers(2, 6),
    st.sampled_from([0, 0, 1, 3]),
    st.sampled_from([1e5, 2e5, 2e6]),
    st.sampled_from(["radial", "axial"]),
)
TIMINGS = st.sampled_from([Timing(shortest_pulse=each) for each in (0, 2e-5, 2e-4)])


@settings(max_examples=20)
@given(MODES, st.sampled_from([0, 1e-9, 0.02, 0.2, -1]), TIMINGS, st.integers(0, 99))
def test_a_pulse_by_its_two_magnus_terms(modes, strength, timing, seed):
    angles = gaussian(modes, strength, seed)
    assert_plays(*pulse(modes, angles, timing=timing), angles)


@settings(max_examples=20)
@given(MODES, st.sampled_from([None, 0, 1e-9, 0.3, -1.2]), TIMINGS, st.randoms())
def test_a_pairwise_gate_by_its_two_magnus_terms(modes, theta, timing, random):
    ions = tuple(random.sample(range(size := len(modes.vectors)), 2))
    step, drive = gate(modes, ions, theta, timing=timing)
    assert (drive.ions, len(drive.amplitudes)) == (ions, 2)
    assert step.duration >= timing.shortest_pulse
    assert_plays(step, drive, on_pair(size, ions, math.pi / 2 if theta is None else theta))


@pytest.mark.parametrize("is_pair", [False, True])
def test_what_the_noise_reads_of_a_drive(is_pair):
    modes = chain_modes(4, light=[0.7, 1, 0.9, 0.8])
    angles = on_pair(4, (3, 0), -0.9) if is_pair else gaussian(modes, 0.3)
    step, drive = gate(modes, (3, 0), -0.9, "hybrid") if is_pair else pulse(modes, angles)
    assert_plays(step, drive, angles)
    force, ions = event_of(step).force, list(step.ions)
    assert force.excursions == pytest.approx(magnus(drive)[2][ions], rel=1e-3, abs=1e-10)
    (near, up, _), (far, down, _) = magnus(drive, 150), magnus(drive, -300)
    slope = (up - down)[np.ix_(ions, ions)] / 450
    assert force.per_hertz == pytest.approx(slope, abs=0.03 * np.abs(slope).max() + 2e-7)
    # The loops open only in second order.
    assert np.abs(far).max() / np.abs(near).max() == pytest.approx(4, rel=0.1)
    turns = np.exp(2j * math.pi * np.outer(drive.frequencies, np.linspace(0, step.duration, 9999)))
    areas = 2 * step.duration * np.abs(drive.amplitudes @ turns).mean(axis=-1)
    assert force.areas == pytest.approx(modes.light[ions] * areas, rel=2e-3)


@pytest.mark.parametrize("rabi", [2e5, 1e6])
def test_three_ions_under_the_full_hamiltonian(rabi):
    modes = chain_modes(3, rabi)
    angles = gaussian(modes, 0.6)
    circuit, start = QuantumCircuit(3), random_statevector(8, seed=1)
    circuit.append(PULSE_GATES["ms"](3, 1.0, native=angles), range(3))
    wanted, drive = start.evolve(circuit).data, pulse(modes, angles, "ms")[1]
    assert abs(np.vdot(start.data, wanted)) < 0.95
    assert fidelity_in_full(drive, start.data, wanted) > 1 - 1e-3


def test_one_tone_gives_the_couplings_of_the_chain():
    chain = IonChain(4, axial_frequency=1e6, radial_frequency=4e6)
    modes, seconds = Modes.of_chain(chain, rabi_frequency=2e5), 1e-3
    for detuning in (5e4, -6e4):
        tone = {"frequencies": np.array([4e6 + detuning]), "amplitudes": np.array([2e5])}
        angles = magnus(Drive(**tone, duration=seconds, modes=modes))[1]
        native = chain.couplings(detuning=detuning, rabi_frequency=2e5, normalized=False)
        # H = Σ J Z Z gives θ = 2JT. The loops are open, which adds a part that does not grow.
        assert angles == pytest.approx(2 * native * seconds, abs=0.01 * np.abs(angles).max())


def test_displacements_along_the_way():
    modes = chain_modes(3)
    drive = pulse(modes, gaussian(modes, 0.5))[1]
    part = dataclasses.replace(drive, duration=0.37 * drive.duration)
    path = displacements(drive, np.array([part.duration]))[:, 0]
    assert modes.vectors * path == pytest.approx(magnus(part)[0], abs=1e-5)


@pytest.mark.parametrize("theta", [-1e-4, 1e-6])
def test_a_faint_gate_between_far_ions_whose_modes_nearly_cancel(theta):
    _, drive = gate(modes := chain_modes(100), (0, 88), theta)
    forms = Tones(modes, drive.duration).weights * drive.duration**2
    first, second = drive.amplitudes
    assert modes.lit[0] * modes.lit[88] @ forms @ (first * second) == pytest.approx(theta, 1e-7)
    assert drive.peak <= modes.rabi_frequency


def test_a_pair_in_a_long_chain():
    step, drive = gate(chain_modes(30), (4, 17), -0.5)
    assert_plays(step, drive, on_pair(30, (4, 17), -0.5))


@pytest.mark.parametrize("is_pair", [False, True])
def test_the_waveform_and_its_peak(is_pair):
    modes = chain_modes(3)
    _, drive = gate(modes, (0, 2), 0.8) if is_pair else pulse(modes, gaussian(modes, 0.5))
    samples = drive.waveform(5e8)
    assert samples.shape == (*drive.amplitudes.shape[:-1], round(drive.duration * 5e8))
    wanted = forces(drive, (np.arange(samples.shape[-1]) + 0.5) / 5e8) / (2 * math.pi)
    np.testing.assert_allclose(samples, wanted[[0, 2] if is_pair else 0], atol=1e-3)
    assert drive.peak == pytest.approx(np.abs(samples).max(), rel=5e-4)
    with pytest.raises(ValueError, match=r"sample_rate=8e\+06 Hz is too low"):
        drive.waveform(8e6)
    with pytest.raises(ValueError, match="gives over"):
        drive.waveform(1e15)


def test_a_weaker_laser_is_slower_for_pulses_and_gates_alike():
    strong, weak = chain_modes(5), chain_modes(5, 2e4)
    assert 7 < gate(weak, (1, 3), None)[0].duration / gate(strong, (1, 3), None)[0].duration < 25
    fast, slow = (pulse(modes, gaussian(modes, 1))[0].duration for modes in (strong, weak))
    assert 7 < slow / fast < 25


def test_a_drive_is_solved_for_the_noise():
    def excursion(rates):
        modes = chain_modes(5)
        drive = gate(modes, (0, 4), 1.0, noise=PhysicalNoise(heating=rates))[1]
        return magnus(drive)[2][:, 0].sum()

    assert excursion([1e5, 0, 0, 0, 0]) < 0.8 * excursion([0, 0, 0, 0, 0])


def test_a_drive_does_not_depend_on_what_was_solved_before():
    modes, found = chain_modes(4), []
    for thetas in ([0.5], [0.1, 2.0, -0.5, 0.55, 0.5]):
        store.store_of.cache_clear()
        drives = [
            (pulse(modes, gaussian(modes, 1), theta=t)[1], gate(modes, (0, 1), t)[1])
            for t in thetas
        ]
        found.append([(each.duration, each.amplitudes.tolist()) for each in drives[-1]])
    assert found[0] == found[1]


def test_one_solution_serves_near_sizes_and_mirror_images(monkeypatch):
    modes = chain_modes(6)
    first = gate(modes, (0, 2), 0.95)[1]
    monkeypatch.setattr(pairs, "eigsh", None)
    mirrored = gate(modes, (5, 3), -0.95 * 0.9999)[1]
    assert mirrored.amplitudes[0] == pytest.approx(first.amplitudes[0] * 0.9999**0.5, 1e-9)


@pytest.mark.parametrize("spoil", [lambda u: u * 1.001, np.abs, lambda u: u * np.nan])
def test_a_wrong_drive_never_leaves(monkeypatch, spoil):
    solve = pairs.pair_amplitudes
    monkeypatch.setattr(pairs, "pair_amplitudes", lambda *given: spoil(solve(*given)))
    with pytest.raises(QiskitError, match="No tones were found"):
        gate(chain_modes(2), (0, 1), 1.0)


def test_no_drive_is_an_error_that_names_the_gate_and_a_way_out():
    with pytest.raises(QiskitError, match=r"'rzz' on ions \[0, 2\], number 1 .* ions are lit"):
        gate(chain_modes(3, light=[0, 1, 1]), (0, 2), 1.0)


def test_too_many_modes_get_rules_of_thumb_and_no_drive():
    with (
        pytest.warns(UserWarning, match="rules of thumb"),
        pytest.raises(ValueError, match="up to 128"),
    ):
        gate(chain_modes(129), (0, 1), 1.0)


@pytest.mark.parametrize("entangler", ["ms", "hybrid", "cx"])
def test_transpile_solves_no_drive(entangler, monkeypatch):
    monkeypatch.setattr(store.Store, "solved", None)
    circuit = QuantumCircuit(4)
    circuit.rzz(0.4, [0, 1], [2, 3])
    backend = TrappedIonBackend(4, entangler, PhysicalNoise(), modes=chain_modes(4))
    assert transpile(circuit, backend).size(lambda each: len(each.qubits) > 1)


@pytest.mark.parametrize("theta", [0, 0.3, None])
def test_the_plot_shows_every_tone_and_a_closed_loop_for_each_mode(theta):
    modes = chain_modes(3)
    _, drive = gate(modes, (0, 1), 0.4) if theta is None else pulse(modes, gaussian(modes, theta))
    figure = plot_drive(drive)
    figure.savefig(io.BytesIO())
    spectrum, loops = figure.axes
    tips = [segment[1, 1] for segment in spectrum.collections[1].get_segments()]
    assert tips == pytest.approx(np.atleast_2d(drive.amplitudes)[0] / 1e3)
    assert "each sideband" in spectrum.get_ylabel()
    paths = [line.get_xydata() for line in loops.lines[::2]]
    assert len(paths) == 3
    assert all(np.allclose(path[0], path[-1]) for path in paths)
    with pytest.raises(TypeError, match=r"Pass backend\.drive\(step\)"):
        plot_drive(modes)


@pytest.mark.parametrize("noise", [{"heating": 1000}, {"heating": 100, "t2": math.inf}])
def test_a_gate_that_is_solved_for_the_noise_errs_no_more_than_the_usual_one(noise):
    modes, noise = chain_modes(8), PhysicalNoise(**noise)
    usual, own = (event_of(gate(modes, (0, 1), None, noise=each)[0]) for each in (None, noise))
    assert own.seconds < 1.5 * usual.seconds
    assert noise.hazard(own) < noise.hazard(usual)
