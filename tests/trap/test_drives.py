"""The tones of a shaped pulse, against the physics that they are meant to obey."""

import dataclasses
import io
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator, random_statevector

from qiskit_ising_compile import IonChain
from qiskit_ising_compile.analysis.plots.drive import plot_drive
from qiskit_ising_compile.trap import drives
from qiskit_ising_compile.trap.beams.mode_weights import (
    shaped_angles,
    shaped_seconds,
    shaped_strength,
)
from qiskit_ising_compile.trap.drives import Drive, Drives, NoDriveError, displacements, solve_drive
from qiskit_ising_compile.trap.modes import Modes
from tests.trap.motion import at_rest, chain_modes, driven, magnus, turned


def solved(modes, weights, shortest=0.0):
    return solve_drive(modes, weights, float(shaped_seconds(modes, weights, shortest)))


def gaussian(modes, strength, seed=0):
    weights = np.random.default_rng(seed).normal(size=len(modes.frequencies))
    return weights * strength / (shaped_strength(modes, weights) or 1)


def assert_plays(drive, modes, weights):
    left, angles = magnus(drive, modes)
    assert np.linalg.norm(drive.amplitudes) <= modes.rabi_frequency
    assert np.abs(left).max() <= 1e-5 * np.abs(weights).max() ** 0.5
    assert np.abs(angles - shaped_angles(modes, weights)).max() <= 1e-4 * np.abs(weights).max()


@settings(max_examples=25)
@given(
    num_ions=st.integers(1, 7),
    num_missing=st.sampled_from([0, 0, 1, 3]),
    direction=st.sampled_from(["radial", "axial"]),
    rabi=st.sampled_from([1e5, 2e5, 2e6]),
    strength=st.sampled_from([0, 1e-200, 1e-6, 0.02, 0.2, -1]),
    is_one_mode=st.booleans(),
    shortest=st.sampled_from([0, 3e-4]),
    seed=st.integers(0, 99),
)
def test_the_two_magnus_terms(
    num_ions, num_missing, direction, rabi, strength, is_one_mode, shortest, seed
):
    every, kept = chain_modes(num_ions, rabi, direction), max(1, num_ions - num_missing)
    arrays = every.frequencies[:kept], every.vectors[:, :kept], every.lamb_dicke[:kept]
    modes = Modes(*arrays, rabi_frequency=rabi)
    one_mode = strength * num_ions * np.eye(kept)[seed % kept]
    weights = one_mode if is_one_mode else gaussian(modes, strength, seed)
    assert_plays(solved(modes, weights, shortest), modes, weights)


@pytest.mark.parametrize(
    "weights",
    [
        *(gaussian(chain_modes(10), strength) for strength in (0.01, 0.2, 1)),
        *(10 * theta * np.eye(10)[0] for theta in (0.15, -math.pi / 2, math.pi)),
    ],
)
def test_ten_ions_withstand_a_drift(weights):
    modes = chain_modes(10)
    drive, wanted = solved(modes, weights), shaped_angles(modes, weights)
    assert_plays(drive, modes, weights)
    for drift in (300, -300):
        _, angles = magnus(drive, modes, drift, per_period=12)
        assert np.abs(angles - wanted).max() < 0.005 * np.abs(wanted).max()
    near, far = (np.abs(magnus(drive, modes, drift, 12)[0]).max() for drift in (100, 200))
    assert far / near == pytest.approx(4, rel=0.1)  # The loops open only in second order.


def test_a_stretched_pulse_is_as_steady_as_a_short_one():
    modes = chain_modes(10)
    weights = gaussian(modes, 0.2)
    drive, wanted = solved(modes, weights, 1e-3), shaped_angles(modes, weights)
    assert drive.duration == 1e-3
    assert np.abs(magnus(drive, modes, 300, 12)[1] - wanted).max() < 0.005 * np.abs(wanted).max()
    assert len(solved(modes, weights, 1.0).frequencies) < 100


@pytest.mark.parametrize("offset", [0, 1e-7, 2e-6, 1e-4])
def test_a_tone_may_fall_on_a_mode(offset):
    modes, weights = chain_modes(3), np.array([0, 0, 1e-3])
    seconds = math.ceil(shaped_seconds(modes, weights) * modes.frequencies[1]) + offset
    assert_plays(solve_drive(modes, weights, seconds / modes.frequencies[1]), modes, weights)


@pytest.mark.parametrize("pauli", ["Z", "X"])
def test_the_schrodinger_equation_of_three_ions(pauli):
    chain = IonChain(3, axial_frequency=4e5, radial_frequency=1e6)
    modes, weights = Modes.of_chain(chain, rabi_frequency=3e5), np.array([1.1, -0.7, 0.2])
    drive, angles = solved(modes, weights), shaped_angles(modes, weights)
    circuit = QuantumCircuit(3)
    for i, j in ((0, 1), (0, 2), (1, 2)):
        getattr(circuit, f"r{2 * pauli.lower()}")(angles[i, j], i, j)
    before = at_rest(random_statevector(8, seed=1).data, modes, levels=8)
    after = driven(before, drive, modes, start=1.234e-5, pauli=pauli)
    assert abs(np.vdot(turned(before, Operator(circuit).data), after)) == pytest.approx(1, abs=1e-5)
    assert abs(np.vdot(before, after)) < 0.98


def test_one_tone_gives_the_couplings_of_the_chain():
    chain = IonChain(4, axial_frequency=1e6, radial_frequency=4e6)
    modes, seconds = Modes.of_chain(chain, rabi_frequency=2e5), 1e-3
    for detuning in (5e4, -6e4):
        tone = {"frequencies": np.array([4e6 + detuning]), "amplitudes": np.array([2e5])}
        _, angles = magnus(Drive(**tone, duration=seconds, modes=modes), modes)
        native = chain.couplings(detuning=detuning, rabi_frequency=2e5, normalized=False)
        # H = Σ J Z Z gives θ = 2JT. The loops are open, which adds a part that does not grow.
        assert angles == pytest.approx(2 * native * seconds, abs=0.01 * np.abs(angles).max())


def test_displacements_along_the_way():
    modes = chain_modes(3)
    drive = solved(modes, gaussian(modes, 0.5))
    part = dataclasses.replace(drive, duration=0.37 * drive.duration)
    path = displacements(drive, np.array([0, part.duration]))
    assert pytest.approx(np.array([np.zeros(3), magnus(part, modes)[0]]), abs=1e-5) == path.T


def test_thirty_ions():
    modes = chain_modes(30)
    weights = gaussian(modes, 0.2)
    assert_plays(solved(modes, weights), modes, weights)


def test_equal_pulses_are_solved_once():
    modes, weights = chain_modes(3), np.array([1.0, 0.0, -0.3])
    cache = Drives(modes)
    pulses = [weights, weights + 0.1, -weights, 2 * weights]
    first, again, *others = cache.solve([(each, 1e-4) for each in pulses])
    assert first is again is cache.solve([(weights, 1e-4)])[0]
    for drive, each in zip([first, *others], [weights, *pulses[2:]], strict=True):
        assert_plays(drive, modes, each)
    assert cache.solve([(weights, 2e-4)])[0].duration == 2e-4
    assert np.array_equal(solve_drive(modes, weights, 1e-4).amplitudes, first.amplitudes)


def test_no_drive_is_an_error_that_names_the_pulse_and_a_way_out():
    modes, weights = chain_modes(3), np.array([9.0, 0, 0])
    with pytest.raises(NoDriveError, match=r"^No tones .* in 1e-05 s.*shortest_pulse="):
        Drives(modes).solve([(weights, 1e-5)])


@pytest.mark.parametrize("spoil", [lambda r: r * 1.001, lambda r: np.abs(r), lambda r: r * np.nan])
def test_a_wrong_drive_never_leaves(monkeypatch, spoil):
    modes, weights = chain_modes(3), np.array([1.0, 0, 0])
    good = solved(modes, weights)
    monkeypatch.setattr(drives, "find_tones", lambda *_: (good.frequencies, spoil(good.amplitudes)))
    with pytest.raises(NoDriveError):
        solved(modes, weights)


def test_too_many_modes_are_refused():
    with pytest.raises(ValueError, match="up to 128 modes, and the trap has 129"):
        solve_drive(chain_modes(129), np.arange(129.0), 1.0)


@pytest.mark.parametrize("strength", [0, 0.3])
def test_the_plot_shows_every_tone_and_a_closed_loop_for_each_mode(strength):
    modes = chain_modes(3)
    drive = solved(modes, gaussian(modes, strength))
    figure = plot_drive(drive)
    figure.savefig(io.BytesIO())
    spectrum, loops = figure.axes
    tips = [segment[1, 1] for segment in spectrum.collections[1].get_segments()]
    assert tips == pytest.approx(drive.amplitudes / 1e3)
    paths = [line.get_xydata() for line in loops.lines[::2]]
    assert len(paths) == 3
    assert all(np.allclose(path[0], path[-1]) for path in paths)
    with pytest.raises(TypeError, match=r"Pass backend\.drive\(step\)"):
        plot_drive(modes)
