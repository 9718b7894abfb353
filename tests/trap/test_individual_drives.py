"""A beam for each ion, against the physics that its tones are meant to obey."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import random_statevector

from qiskit_ising_compile.circuit.gate import PULSE_GATES
from qiskit_ising_compile.trap.drives import rows
from qiskit_ising_compile.trap.timeline.steps import event_of
from tests.trap.motion import chain_modes, fidelity_in_full, magnus
from tests.trap.test_drives import assert_plays, pulse


def block(size, seed, scale=0.4, density=1.0):
    rng = np.random.default_rng(seed)
    upper = np.triu(rng.normal(size=(size, size)) * (rng.random((size, size)) < density), 1)
    return scale * (upper + upper.T)


@settings(max_examples=15)
@given(
    size=st.integers(2, 7),
    seed=st.integers(0, 99),
    scale=st.sampled_from([1e-6, 0.1, 1]),
    density=st.sampled_from([0.3, 1]),
    rabi=st.sampled_from([1e5, 2e6]),
    direction=st.sampled_from(["radial", "axial"]),
)
def test_the_tones_of_every_beam_give_any_block(size, seed, scale, density, rabi, direction):
    light = np.random.default_rng(seed).uniform(0.6, 1, size)
    modes = chain_modes(size, rabi, direction, light=light, individual_beams=True)
    angles = block(size, seed, scale, density)
    step, drive = pulse(modes, angles)
    assert_plays(step, drive, angles)
    assert drive.ions == tuple(np.flatnonzero(angles.any(axis=0)))
    assert drive.amplitudes.shape == (len(drive.ions), len(drive.frequencies))


def test_twenty_ions():
    angles = block(20, 1, 0.23)
    assert_plays(*pulse(chain_modes(20, individual_beams=True), angles), angles)


def test_the_noise_reads_each_beam_and_nothing_of_a_dark_ion():
    angles = block(5, 2)
    angles[1] = angles[:, 1] = 0
    step, drive = pulse(chain_modes(5, individual_beams=True), angles)
    force = event_of(step).force
    assert force.excursions == pytest.approx(magnus(drive)[2], rel=1e-3, abs=1e-10)
    slope = (magnus(drive, 100)[1] - magnus(drive, -100)[1]) / 200
    assert force.per_hertz == pytest.approx(slope, abs=0.01 * np.abs(slope).max() + 1e-7)
    assert (force.areas > 0).tolist() == [True, False, True, True, True]


@pytest.mark.parametrize("rabi", [2e5, 1e6])
def test_three_ions_under_the_full_hamiltonian(rabi):
    angles = np.array([[0, 1.2, -0.7], [1.2, 0, 0.3], [-0.7, 0.3, 0]])
    circuit, start = QuantumCircuit(3), random_statevector(8, seed=1)
    circuit.append(PULSE_GATES["ms"](3, 1.0, native=angles), range(3))
    drive = pulse(chain_modes(3, rabi, individual_beams=True), angles, "ms")[1]
    assert fidelity_in_full(drive, start.data, start.evolve(circuit).data) > 1 - 1e-3


def test_a_wrong_drive_never_leaves(monkeypatch):
    solve = rows.row_amplitudes
    monkeypatch.setattr(rows, "row_amplitudes", lambda *given: solve(*given) * [[1], [1], [1.001]])
    with pytest.raises(QiskitError, match=r"'global_ising', number 1 .*No tones.*rabi_frequency"):
        pulse(chain_modes(3, individual_beams=True), block(3, 0))
