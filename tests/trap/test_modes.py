"""A trap's modes, and the angles, strength and duration that weights on them give."""

import copy
import math
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qiskit_ising_compile import IonChain
from qiskit_ising_compile.trap.beams.mode_weights import (
    free_groups,
    shaped_angles,
    shaped_strength,
    weights_of,
)
from qiskit_ising_compile.trap.modes import Modes
from tests.trap.motion import chain_modes

HALF = math.sqrt(0.5)
PAIR = {
    "frequencies": [4e6, 3.9e6],
    "vectors": [[HALF, HALF], [HALF, -HALF]],
    "lamb_dicke": [0.07, 0.07],
    "rabi_frequency": 2e5,
}


def uniform_mode(modes):
    """The mode that moves all ions alike. A weight of nθ on it alone turns every pair by θ."""
    spreads = np.ptp(modes.vectors, axis=0)
    return int(spreads.argmin()) if spreads.min() < 1e-10 else None


def with_vectors(modes, vectors):
    kept = slice(vectors.shape[1])
    return Modes(modes.frequencies[kept], vectors, modes.lamb_dicke[kept], rabi_frequency=2e5)


def test_lamb_dicke_factor_of_ytterbium():
    modes = chain_modes(4)
    assert modes.lamb_dicke[0] == pytest.approx(0.0681, abs=1e-4)
    assert modes.lamb_dicke**2 * modes.frequencies == pytest.approx(modes.lamb_dicke[0] ** 2 * 4e6)


def test_modes_are_a_value():
    given = np.array([4e6, 3.9e6])
    modes = Modes(**PAIR | {"frequencies": given})
    given[0] = 1
    for same in (Modes(**PAIR), pickle.loads(pickle.dumps(modes)), copy.deepcopy(modes)):
        assert same == modes
        assert hash(same) == hash(modes)
        with pytest.raises(ValueError, match="read-only"):
            same.vectors[0, 0] = 1
    assert modes not in (Modes(**PAIR | {"rabi_frequency": 1e5}), chain_modes(3), None)
    with pytest.raises(AttributeError):
        modes.rabi_frequency = 1.0


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"frequencies": [4e6, 4e6]}, ValueError, r"Modes 0 and 1 have equal frequencies, 4e\+06"),
        ({"frequencies": [4e6, 0]}, ValueError, "frequencies must be above 0, but mode 1 has 0"),
        ({"frequencies": [4e6, math.nan]}, ValueError, "frequencies must be finite"),
        ({"frequencies": [4e6, 10**400]}, ValueError, "frequencies must be numbers.*out of range"),
        ({"frequencies": [4e6, "3e6"]}, ValueError, "frequencies must be numbers.*got `str`"),
        ({"frequencies": [4e6, True]}, ValueError, "got `bool`"),
        ({"frequencies": []}, ValueError, "frequencies must be finite numbers"),
        ({"frequencies": [4e6]}, ValueError, "2 columns, but frequencies has 1"),
        ({"lamb_dicke": 0.07}, ValueError, "lamb_dicke must be numbers"),
        ({"lamb_dicke": [0.07]}, ValueError, "2 columns, but lamb_dicke has 1"),
        ({"lamb_dicke": [0.07, -0.07]}, ValueError, "lamb_dicke must be above 0"),
        ({"vectors": [[1, 0], [0]]}, ValueError, "vectors must be numbers"),
        ({"vectors": [[1, 0]]}, ValueError, "2 modes but only 1 ions"),
        ({"vectors": np.eye(2, dtype=bool)}, ValueError, "got `bool`"),
        ({"vectors": np.eye(2) * 1j}, ValueError, "vectors must be numbers"),
        ({"vectors": [[1, 1], [1, -1]]}, ValueError, "columns 0 and 0 is 2"),
        ({"vectors": [[1, 0.6], [0, 0.8]]}, ValueError, "columns 0 and 1 is 0.6"),
        ({"rabi_frequency": 0}, ValueError, "rabi_frequency must be above 0"),
        ({"rabi_frequency": True}, TypeError, "rabi_frequency must be a number"),
    ],
)
def test_bad_modes(change, error, message):
    with pytest.raises(error, match=message):
        Modes(**PAIR | change)


def test_many_small_misses_that_add_up_are_refused():
    with pytest.raises(ValueError, match="close to dependent"):
        with_vectors(chain_modes(20), np.eye(20) - 1 / 20)


def test_bad_chain():
    chain = IonChain(2, axial_frequency=1e6, radial_frequency=4e6)
    with pytest.raises(TypeError, match="chain must be an IonChain, not 2"):
        Modes.of_chain(2, rabi_frequency=2e5)
    with pytest.raises(ValueError, match="Unknown direction 'up'"):
        Modes.of_chain(chain, rabi_frequency=2e5, direction="up")


@pytest.mark.parametrize("seed", range(5))
def test_measured_vectors_become_orthonormal_and_keep_their_centre_of_mass(seed):
    exact = chain_modes(8)
    measured = exact.vectors[:, ::-1] + 0.01 * np.random.default_rng(seed).normal(size=(8, 8))
    modes = with_vectors(exact, measured)
    assert modes.vectors.T @ modes.vectors == pytest.approx(np.eye(8), abs=1e-13)
    assert modes.vectors == pytest.approx(measured, abs=0.04)
    assert uniform_mode(modes) == 7
    assert with_vectors(exact, modes.vectors) == modes


def test_a_mode_that_is_measured_to_be_uneven_stays_so():
    cos, sin = math.cos(0.75), math.sin(0.75)
    for vectors in (np.array([[cos, sin], [sin, -cos]]), np.round([[cos, sin], [sin, -cos]], 3)):
        assert uniform_mode(Modes(**PAIR | {"vectors": vectors})) is None


@pytest.mark.parametrize("num_ions", [2, 3, 10, 100])
def test_the_centre_of_mass_gives_a_uniform_pulse_of_the_usual_strength(num_ions):
    modes = chain_modes(num_ions)
    weights = -0.3 * num_ions * np.eye(num_ions)[uniform_mode(modes)]
    assert shaped_angles(modes, weights) == pytest.approx(-0.3 * (1 - np.eye(num_ions)))
    assert shaped_strength(modes, weights) == pytest.approx(0.3 / (math.pi / 2))


@given(st.sampled_from([2, 3, 4, 7, 100]), st.integers(0, 2), st.integers(0, 99))
def test_angles_give_back_their_weakest_weights(num_ions, num_missing, seed):
    every = chain_modes(num_ions)
    modes = with_vectors(every, every.vectors[:, : max(1, num_ions - num_missing)])
    weights = np.random.default_rng(seed).normal(size=len(modes.frequencies))
    expected = weights if num_missing else weights - np.median(weights)
    assert weights_of(modes, shaped_angles(modes, weights)) == pytest.approx(expected, abs=1e-11)


def test_angles_that_the_modes_cannot_play():
    modes, one_pair = chain_modes(4), np.zeros((4, 4))
    assert not weights_of(modes, one_pair).any()
    one_pair[0, 1] = one_pair[1, 0] = 1e-12
    assert weights_of(modes, one_pair) is None
    assert weights_of(modes, 1 - np.eye(3)) is None


def test_free_groups_are_all_the_freedom_there_is():
    apart = with_vectors(chain_modes(4), np.kron(np.eye(2), PAIR["vectors"]))
    partly = with_vectors(apart, apart.vectors[:, :3])
    for modes in (*map(chain_modes, range(2, 8)), apart, partly):
        size = len(modes.frequencies)
        rank = np.linalg.matrix_rank(shaped_angles(modes, np.eye(size)).reshape(size, -1), 1e-9)
        assert len(free_groups(modes)) == size - rank
    weights = weights_of(apart, shaped_angles(apart, np.array([5.0, 7, -1, 0])))
    assert weights == pytest.approx([-1, 1, -0.5, 0.5])


def test_strength_depends_on_the_angles_alone():
    modes, weights = chain_modes(6), np.random.default_rng(0).normal(size=(5, 6))
    wanted = [shaped_strength(modes, 3 - each) for each in weights]
    assert shaped_strength(modes, weights) == pytest.approx(wanted)
