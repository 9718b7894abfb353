from math import pi

import networkx as nx
import numpy as np
import pytest
from qiskit import transpile
from scipy.constants import atomic_mass, hbar

from qiskit_ising_compile import IonChain, Modes, TrappedIonBackend, power_law_couplings
from qiskit_ising_compile.trap.ion_chain import scale_notes
from tests.reference import assert_same_unitary, qaoa

TRAP = {"axial_frequency": 0.5e6, "radial_frequency": 4e6}


def test_three_ions_have_the_known_positions_and_axial_modes():
    chain = IonChain(3, **TRAP, species="40Ca+")
    frequencies, vectors = chain.modes("axial")
    assert (frequencies / 0.5e6) ** 2 == pytest.approx([1, 3, 5.8])
    assert np.abs(vectors[:, 0]) == pytest.approx([3**-0.5] * 3)
    # (5/4)^(1/3) times the length scale (e² / 4πε₀Mω²)^(1/3), which is 7.063 µm here.
    assert chain.positions == pytest.approx([-7.608e-6, 0, 7.608e-6], abs=2e-9)


@pytest.mark.parametrize("size", [2, 30, 300])
def test_the_breathing_mode_is_root_three_at_any_length(size):
    frequencies, _ = IonChain(size, axial_frequency=1e4, radial_frequency=5e6).modes("axial")
    assert frequencies[:2] == pytest.approx([1e4, 3**0.5 * 1e4])


def test_two_ions_follow_the_closed_form():
    chain = IonChain(2, **TRAP, species=40)
    found = chain.couplings(detuning=3e4, rabi_frequency=[1e5, 2e5], delta_k=1e7, normalized=False)
    beat, common, tilt = 2 * pi * np.array([4.03e6, 4e6, (4e6**2 - 0.5e6**2) ** 0.5])
    modes = 0.5 / (beat**2 - common**2) - 0.5 / (beat**2 - tilt**2)
    wanted = (2 * pi) ** 2 * 2e10 * hbar * 1e14 / (2 * 40 * atomic_mass) * modes
    assert found == pytest.approx(np.array([[0, wanted], [wanted, 0]]))


def test_couplings_are_uniform_near_the_centre_of_mass_and_dipolar_far_from_it():
    chain = IonChain(6, **TRAP)
    assert chain.couplings(detuning=20, rabi_frequency=5e3) == pytest.approx(
        1 - np.eye(6), abs=5e-3
    )
    far = chain.couplings(detuning=1e8, rabi_frequency=1e5)[0, 1:]
    cubed = far * (chain.positions[1:] - chain.positions[0]) ** 3
    assert cubed / cubed[0] == pytest.approx(np.ones(5), rel=1e-2)


def test_power_law():
    np.testing.assert_allclose(power_law_couplings(3, 2), [[0, 1, 0.25], [1, 0, 1], [0.25, 1, 0]])


@pytest.mark.parametrize("layout", [[0, 1, 2, 3], [4, 1, 3, 0]])
def test_a_circuit_stays_exact_on_a_real_chain(layout):
    native = IonChain(5, **TRAP).couplings(detuning=5e4, rabi_frequency=1e5)
    circuit = qaoa(nx.cycle_graph(4))
    compiled = transpile(circuit, TrappedIonBackend(5, native=native), initial_layout=layout)
    assert_same_unitary(circuit, compiled)


def test_bad_input():
    with pytest.raises(ValueError, match=r"unstable.*zigzag"):
        IonChain(30, **TRAP)
    with pytest.raises(ValueError, match="species"):
        IonChain(3, **TRAP, species="Yb")
    chain = IonChain(3, **TRAP)
    with pytest.raises(ValueError, match="on radial mode 1"):
        chain.couplings(detuning=chain.modes()[0][1] - 4e6, rabi_frequency=1e5)
    with pytest.raises(ValueError, match="or 3 of them"):
        chain.couplings(detuning=1e4, rabi_frequency=[1e5, 1e5])
    with pytest.raises(ValueError, match="alpha"):
        power_law_couplings(3, -1)


@pytest.mark.parametrize("scale", [2000, 1e-3])
def test_a_j_far_from_size_one_is_told_its_factor(scale):
    with pytest.warns(UserWarning, match=f"divide it by {0.75 * scale:.4g},"):
        TrappedIonBackend(3, native=scale * np.array([[0, 1, -0.25], [1, 0, 1], [-0.25, 1, 0]]))


def test_no_j_of_our_own_is_far_from_size_one():
    chain = IonChain(100, axial_frequency=5e4, radial_frequency=5e6)
    natives = [power_law_couplings(size, alpha) for size in (1, 2, 1000) for alpha in (0, 3, 1e9)]
    for rabi in (1e5, [1e5] * 2 + [0] * 98):
        natives += [chain.couplings(detuning=each, rabi_frequency=rabi) for each in (3e2, 1e7)]
    assert not [note for native in natives for note in scale_notes(native)]


@pytest.mark.parametrize("unit", [1e3, 1e6])
def test_frequencies_in_kilohertz_or_megahertz_are_refused(unit):
    chain, one_mode = IonChain(3, **TRAP), np.full((3, 1), 3**-0.5)
    for mistake in (
        lambda: IonChain(3, axial_frequency=0.5e6 / unit, radial_frequency=4e6),
        lambda: IonChain(1, axial_frequency=2e6, radial_frequency=12e6 / unit),
        lambda: Modes([4e6 / unit], one_mode, [0.1], rabi_frequency=2e5),
        lambda: Modes.of_chain(chain, rabi_frequency=2e5 / unit),
        lambda: chain.couplings(detuning=5e4 / unit, rabi_frequency=2e5),
        lambda: chain.couplings(detuning=5e4, rabi_frequency=2e5 / unit),
    ):
        with pytest.raises(ValueError, match="in Hz"):
            mistake()


def test_slow_traps_are_real_too():
    Modes.of_chain(IonChain(200, axial_frequency=5e3, radial_frequency=6e5), rabi_frequency=5e3)
    edge = 0.5e6 * 2.4**0.5 * (1 + 1e-5)  # Three ions buckle just below this.
    soft = IonChain(3, axial_frequency=0.5e6, radial_frequency=edge)
    assert Modes.of_chain(soft, rabi_frequency=1e5).frequencies.min() < 5e3
    assert IonChain(2, **TRAP).couplings(detuning=400, rabi_frequency=4e4, delta_k=1e6)[0, 1] > 0


def test_another_species_needs_its_beams_wherever_they_matter():
    calcium, tone = IonChain(3, **TRAP, species="40Ca+"), {"detuning": 5e4, "rabi_frequency": 1e5}
    assert calcium.couplings(**tone) == pytest.approx(calcium.couplings(**tone, delta_k=8.6e6))
    with pytest.raises(ValueError, match="needs delta_k"):
        calcium.couplings(**tone, normalized=False)
    with pytest.raises(ValueError, match="needs delta_k"):
        Modes.of_chain(calcium, rabi_frequency=1e5)
