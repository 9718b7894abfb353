"""A trap from a TOML file."""

from math import inf
from pathlib import Path

import numpy as np
import pytest

from qiskit_ising_compile import (
    DepolarizingNoise,
    IonChain,
    PhysicalNoise,
    Timing,
    TrappedIonBackend,
    power_law_couplings,
)
from qiskit_ising_compile.trap.modes import Modes
from qiskit_ising_compile.trap.noise import Noise
from qiskit_ising_compile.trap.trap_file import read_trap

EXAMPLE = Path(__file__).parents[2] / "examples/trap.toml"
HEAD = "version = 1\nions = 3\n"
CHAIN = "[native.chain]\naxial_frequency = 5e5\nradial_frequency = 4e6\n"


@pytest.fixture
def load(tmp_path):
    def trap(text, encoding="utf-8", **overrides):
        (tmp_path / "lab.toml").write_bytes(text.encode(encoding))
        return TrappedIonBackend.from_file(tmp_path / "lab.toml", **overrides).target.trap

    return trap


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_the_example_as_any_editor_saves_it(load, encoding):
    trap = load(f"# 5 µs\n{EXAMPLE.read_text()}".replace("\n", "\r\n"), encoding)
    chain = IonChain(10, axial_frequency=0.5e6, radial_frequency=4e6)
    assert trap.modes == Modes.of_chain(chain, rabi_frequency=200e3)
    assert trap.timing == Timing(shortest_pulse=20e-6)
    assert trap.noise == PhysicalNoise(detuning=30, pulse_drift=0.01)


def test_every_kind_of_setting(load):
    trap = load(HEAD + 'entangler = "ms"\nsigned = false\n[noise]\nt2 = inf\n[native]\nalpha = 2')
    assert (trap.entangler, trap.signed, trap.noise) == ("ms", False, PhysicalNoise(t2=inf))
    np.testing.assert_array_equal(trap.interaction.couplings, power_law_couplings(3, 2))
    matrix = [[0, 1, 0.5], [1, 0, -2], [0.5, -2, 0]]
    trap = load(HEAD + f'native.matrix = {matrix}\n[noise]\nmodel = "depolarizing"\nmajor = 0.02')
    assert (trap.interaction.couplings.tolist(), trap.noise) == (matrix, DepolarizingNoise(0.02))


def test_case_does_not_matter(load):
    text = HEAD + 'entangler = "ms"\nsigned = false\n[noise]\nmodel = "physical"\nt2 = 3\n'
    text += CHAIN + 'detuning = 1e4\nrabi_frequency = 1e5\nspecies = "40Ca+"\ndirection = "axial"'
    upper, usual = load(text.upper()), load(text)
    assert (upper.entangler, upper.signed, upper.noise) == ("ms", False, PhysicalNoise(t2=3))
    np.testing.assert_array_equal(upper.interaction.couplings, usual.interaction.couplings)


def test_a_measured_j_takes_the_mean_of_its_triangles(load):
    measured = [[0, 1.02, 0.48], [0.98, 0, 1.01], [0.52, 0.99, 0]]
    with pytest.warns(UserWarning, match="mean of its two triangles") as caught:
        traps = [load(HEAD + f"native.matrix = {measured}")]
    assert len(caught) == 1
    with pytest.warns(UserWarning, match="mean of its two triangles"):
        traps.append(TrappedIonBackend(3, native=measured).target.trap)
    for trap in traps:
        np.testing.assert_allclose(trap.interaction.couplings, power_law_couplings(3, 1))


def test_a_j_in_hertz_gets_one_warning(load):
    with pytest.warns(UserWarning, match="divide it by 2000,") as caught:
        load(HEAD + f"native.matrix = {(2000 * power_law_couplings(3, 0)).tolist()}")
    assert len(caught) == 1


def test_keywords_override_the_file(load):
    text = HEAD + "[noise]\n[native]\nalpha = 1"
    trap = load(text, num_qubits=5, noise=None, entangler="hybrid", effort=1)
    assert (trap.entangler, trap.noise) == ("hybrid", Noise())
    np.testing.assert_array_equal(trap.interaction.couplings, power_law_couplings(5, 1))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("ions = 3", "missing.*version"),
        ("version = 2\nlasers = 3", "version is 2, but this release reads version 1"),
        ("version = 1", "missing.*ions"),
        ("version = 1\nions = 2.5", "int.*ions"),
        ("version = 1\nions = 1000000000", "ions must be from 1 to 4096"),
        (HEAD + "ion = 3", "unknown field `ion`"),
        (HEAD + "entangler = 'cz'", "entangler 'cz'"),
        (HEAD + "signed = 'no'", "signed must be True or False"),
        (HEAD + "timing = 5", r"\[timing\] Expected `object`"),
        (HEAD + "[timing]\nflips = 1", r"\[timing\] .*unknown field `flips`. The keys are flip,"),
        (HEAD + "[timing]\nflip = '5 us'", r"\[timing\] flip must be a number"),
        (HEAD + "[timing]\nflip = 5 us", "not valid TOML.*line 4"),
        (HEAD + "[timing]\nflip = 1e999", r"\[timing\] flip must be finite"),
        (HEAD + "[noise]\nt2 = -1", r"\[noise\] t2"),
        (HEAD + "[noise]\nmajor = 0.1", "major needs.*depolarizing"),
        (HEAD + "[noise]\nmodel = 'depolarizing'", "missing.*major"),
        (HEAD + "[noise]\nmodel = 'thermal'", "model 'thermal'"),
        (HEAD + "[native]", "one of matrix, alpha and chain, but has none"),
        (HEAD + "[native]\nalpha = 1\nmatrix = []", "has alpha and matrix"),
        (HEAD + "[native]\nalpha = nan", r"\[native\] alpha"),
        (HEAD + "[native]\nmatrix = [[0, 1], [1, 0]]", "native is for 2 ions"),
        (HEAD + "[native]\nmatrix = [[0, 1], [2, 0]]", "matrix.*symmetric"),
        (HEAD + "[native]\nmatrix = " + "[" * 5000, "not valid TOML"),
        (HEAD + CHAIN, "chain: .*missing.*detuning"),
        (HEAD + CHAIN + "detuning = 'x'\nrabi_frequency = 1", "detuning must be a number"),
        (HEAD + CHAIN + "detuning = 1e4\nrabi_frequency = 'x'", "rabi_frequency must be"),
        (HEAD + CHAIN + "detuning = 1e4\nrabi_frequency = true", "rabi_frequency must be"),
        (HEAD + CHAIN + "detuning = 1e4\nrabi_frequency = [1, 1e-200, 1]", "rabi_frequency must"),
        (HEAD + CHAIN + "detuning = 1e4\nrabi_frequency = 0", "rabi_frequency must be"),
        (HEAD + CHAIN + "detuning = 1e200\nrabi_frequency = 1", "detuning must be"),
        (HEAD + CHAIN + "detuning = 1e4\nrabi_frequency = 1\nspecies = 1e-320", "species must"),
        (HEAD + CHAIN.replace("5e5", "1e-200") + "detuning = 1\nrabi_frequency = 1", "axial_freq"),
    ],
    ids=lambda text: text[-30:],
)
def test_a_mistake_gets_one_line_that_names_it(load, text, words):
    with pytest.raises(ValueError, match=rf"lab\.toml: .*{words}") as caught:
        load(text)
    assert "\n" not in str(caught.value)


MODES_CHAIN = CHAIN.replace("native", "modes") + "rabi_frequency = 2e5\n"
ONE_MODE = "[modes]\nfrequencies = [4e6]\nlamb_dicke = [0.07]\nrabi_frequency = 2e5\n"


@pytest.fixture
def read(tmp_path):
    def keywords(text, **overrides):
        (tmp_path / "lab.toml").write_text(HEAD + text)
        return vars(read_trap(tmp_path / "lab.toml", overrides))

    return keywords


def test_modes_as_measured_or_of_a_chain(read):
    measured = Modes([4e6], [[0.58]] * 3, [0.07], rabi_frequency=2e5)
    assert read(ONE_MODE + "vectors = [[0.58], [0.58], [0.58]]")["modes"] == measured
    chain = IonChain(5, axial_frequency=5e5, radial_frequency=4e6, species="40Ca+")
    expected = Modes.of_chain(chain, rabi_frequency=2e5, direction="axial", delta_k=1e7)
    text = MODES_CHAIN + "species = '40Ca+'\ndirection = 'axial'\ndelta_k = 1e7"
    assert read(text, num_ions=5)["modes"] == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ONE_MODE, r"\[modes\] .*missing.*vectors"),
        (ONE_MODE + "vectors = [[1], [0]]", "modes is for 2 ions, but the trap has 3"),
        (ONE_MODE + "vectors = [[true], [0], [0]]", "vectors must be numbers.*bool"),
        (ONE_MODE + MODES_CHAIN, "unknown field `chain`"),
        (MODES_CHAIN + "detuning = 5e4", r"\[modes\] chain: .*unknown field `detuning`"),
        (CHAIN.replace("native", "modes"), "missing.*rabi_frequency"),
        (MODES_CHAIN + "[native]\nalpha = 1", "modes or native, not both"),
    ],
)
def test_bad_modes(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


@pytest.mark.filterwarnings("error")
def test_one_tone_is_unsigned_unless_told(load):
    tone = CHAIN + "detuning = 5e4\nrabi_frequency = 1e5"
    assert not load(HEAD + tone).signed
    assert load(HEAD + "signed = true\n" + tone).signed
    assert load(HEAD + tone, signed=True).signed
    assert load(HEAD + tone, native=None).signed


@pytest.mark.parametrize(("size", "rabi"), [(3, 1e5), (3, 4e5), (6, 1e5)])
def test_one_tone_is_timed_by_its_laser(load, size, rabi):
    text = HEAD + CHAIN + f"detuning = 5e4\nrabi_frequency = {rabi}\n[timing]\nshortest_pulse = 0"
    pulse = load(text, num_qubits=size).pulse(0.7)
    chain = IonChain(size, axial_frequency=5e5, radial_frequency=4e6)
    rates = chain.couplings(detuning=5e4, rabi_frequency=rabi, normalized=False)
    assert 0.7 * pulse.couplings == pytest.approx(2 * rates * pulse.seconds)
    assert load(text + "\npulse_per_ion = 1e-5").timing.pulse_per_ion == pytest.approx(1e-5)


@pytest.mark.filterwarnings("error")
def test_a_file_of_another_species_opens_without_delta_k(load):
    keys = 'species = "40Ca+"\nrabi_frequency = 1e5\n'
    with pytest.warns(UserWarning, match="Add delta_k"):
        modes = load(HEAD + CHAIN.replace("native", "modes") + keys).modes
    chain = IonChain(3, axial_frequency=5e5, radial_frequency=4e6, species="40Ca+")
    wanted = Modes.of_chain(chain, rabi_frequency=1e5, delta_k=2**1.5 * np.pi / 355e-9)
    assert modes.lamb_dicke == pytest.approx(wanted.lamb_dicke)
    with pytest.warns(UserWarning, match="Add delta_k"):
        load(HEAD + CHAIN + keys + "detuning = 5e4")
    load(HEAD + CHAIN + keys + "detuning = 5e4\n[timing]\npulse_per_ion = 1e-5")
