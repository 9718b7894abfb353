"""Pulses shaped over the modes, against a plain rebuild and a linear program."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from benchmarks.shaped import at_qaoa_scale, chain
from qiskit_ising_compile import Cost, power_law_couplings
from qiskit_ising_compile.synthesis import count_flips, shaped_sequences
from tests.synthesis.exact import matrices, random_matrix

PULSES = Cost(pulse=1)
COSTS = st.sampled_from([PULSES, Cost(strength=1), Cost(pulse=1, strength=3, flip=0.2)])


def vectors_of(size):
    return chain(size).modes()[1]


def gaussian(size):
    return at_qaoa_scale(random_matrix(size))


def built_by(signs, weights, vectors):
    angles = np.einsum("pi,pj,pm,im,jm->ij", signs, signs, weights, vectors, vectors, optimize=True)
    return angles * (1 - np.eye(len(vectors)))


def weights_of(fit, vectors):
    return fit.pulses.strengths * max(vectors.shape) * np.pi / 2


def length(fit):
    return len(fit.pulses)


def checked(angles, vectors, cost=PULSES, **options):
    """The family, once all that it says of itself is found true."""
    family = shaped_sequences(angles, vectors, cost, **options)
    for each in family:
        assert np.isin(each.pulses.signs, (-1, 1)).all()
        built = built_by(each.pulses.signs.astype(float), weights_of(each, vectors), vectors)
        rounding = 1e-10 * np.abs(angles).max()
        assert np.abs(built - each.couplings).max() <= rounding
        if each.miss:
            assert cost.miss is not None
            assert each.miss == pytest.approx(
                np.square(built - angles).sum() / 2, 1e-3, rounding**2
            )
        else:
            assert np.abs(built - angles).max() <= rounding
    assert family
    assert [*map(length, family)] == sorted(map(length, family))
    return family


def cheapest(angles, vectors, cost, **options):
    return min(checked(angles, vectors, cost, **options), key=lambda each: each.price(cost))


@given(matrices(11), st.integers(0, 1), st.sampled_from([1e-40, 1, 1e40]), st.integers(0, 99))
def test_any_angles_take_about_half_a_pulse_an_ion(angles, effort, scale, seed):
    family = checked(scale * angles, vectors_of(len(angles)), effort=effort, seed=seed)
    assert length(family[0]) <= (len(angles) + 1) // 2 + 1


@settings(max_examples=settings.default.max_examples // 2)
@given(matrices(7), COSTS, st.sampled_from([None, 0, 0.3, 1e9]), st.data())
def test_spare_ions_few_modes_and_vectors_that_are_a_little_off(angles, cost, miss, data):
    size, rng = len(angles), np.random.default_rng(data.draw(st.integers(0, 99)))
    vectors = vectors_of(size + data.draw(st.integers(0, 5)))
    vectors = vectors[rng.permutation(len(vectors))[:size], : data.draw(st.integers(1, 12))]
    vectors = vectors + data.draw(st.sampled_from([0, 1e-11, 1e-3])) * rng.normal(
        size=vectors.shape
    )
    checked(
        angles, vectors, Cost(**vars(cost) | {"miss": miss}), effort=data.draw(st.integers(0, 1))
    )


@pytest.mark.parametrize("size", [33, 40])
def test_a_long_chain_with_no_time_to_search(size):
    assert length(checked(gaussian(size), vectors_of(size), time_limit=0)[0]) <= (size + 3) // 2


@pytest.mark.parametrize("size", [9, 10])
def test_the_limit_is_reached_beside_a_weaker_sequence(size):
    shortest, *_, longest = checked(gaussian(size), vectors_of(size))
    assert (length(shortest), length(longest)) == (5, 6)
    assert longest.pulses.total_strength < 1.3


def test_the_strength_is_the_least_for_its_signs():
    angles, vectors = gaussian(8), vectors_of(8)
    best = cheapest(angles, vectors, Cost(pulse=1, strength=40))
    pairs = list(combinations(range(8), 2))
    signs, weights = best.pulses.signs, weights_of(best, vectors)
    rows = np.array(
        [np.outer(signs[:, i] * signs[:, j], vectors[i] * vectors[j]) for i, j in pairs]
    )
    rows = rows.reshape(len(pairs), -1)
    targets = [angles[pair] for pair in pairs]
    least = linprog(np.ones(2 * rows.shape[1]), A_eq=np.hstack([rows, -rows]), b_eq=targets).fun
    from_medians = np.abs(weights - np.median(weights, axis=1, keepdims=True)).sum()
    assert best.pulses.total_strength == pytest.approx(from_medians / 8 / (np.pi / 2))
    assert least * (1 - 1e-7) <= from_medians <= least * 1.01


def test_one_pulse_is_found_with_or_without_flips():
    vectors, rng = vectors_of(14), np.random.default_rng(0)
    (uniform,) = checked(np.pi / 2 * (1 - np.eye(14)), vectors, effort=0)
    assert (length(uniform), count_flips(uniform.pulses.signs)) == (1, 0)
    assert uniform.pulses.total_strength == pytest.approx(1)
    angles = built_by(rng.choice([-1, 1], (1, 14)), rng.normal(size=(1, 14)), vectors)
    assert length(checked(angles, vectors)[0]) == 1


def test_the_edges_of_an_ion_take_one_more_pulse_and_two_flips():
    angles = gaussian(12)
    angles[np.ix_(*[np.delete(range(12), [3, 6])] * 2)] = 0
    shortest = checked(angles, vectors_of(12), effort=0)[0]
    assert (length(shortest), count_flips(shortest.pulses.signs)) == (3, 4)


def test_spare_ions_save_pulses():
    assert length(checked(gaussian(8), vectors_of(16)[4:12], effort=1)[0]) < 8 / 2 + 1


def test_each_price_lowers_what_it_is_on():
    angles, vectors = gaussian(12), vectors_of(12)
    costs = Cost(pulse=1, strength=2), Cost(strength=1), Cost(pulse=1, strength=2, flip=1)
    plain, weak, still = (cheapest(angles, vectors, cost, effort=1) for cost in costs)
    assert length(plain) <= 8 < length(weak)
    assert weak.pulses.total_strength < 0.75 * plain.pulses.total_strength
    assert count_flips(still.pulses.signs) < 0.8 * count_flips(plain.pulses.signs)
    cost = Cost(pulse=0.1, strength=0.1, miss=0.25)
    rough = cheapest(angles, vectors, cost, effort=1)
    assert length(rough) < 6
    assert rough.price(cost) < 0.9 * min(plain.price(cost), 0.25 * np.square(angles).sum() / 2)


def test_the_search_follows_the_exact_price():
    angles, vectors, cost = gaussian(10), vectors_of(10), Cost(pulse=1, strength=20)
    plain = checked(angles, vectors, cost, effort=0)
    led = checked(angles, vectors, cost, effort=0, exact_price=lambda each: 1 / length(each))
    assert length(led[-1]) > length(plain[-1])


def test_a_pair_that_no_mode_moves_is_an_error_or_a_miss():
    angles, tilt = gaussian(5), vectors_of(5)[:, 1:2]  # The middle ion rests.
    with pytest.raises(ValueError, match=r"Ions (. and 2|2 and .) need a coupling, but no mode"):
        shaped_sequences(angles, tilt, PULSES)
    best = cheapest(angles, tilt, Cost(pulse=1e-9, miss=1), effort=1)
    assert best.miss == pytest.approx(np.square(angles[2]).sum(), rel=1e-4)
    angles[2] = angles[:, 2] = 0
    checked(angles, tilt, effort=1)


def test_the_seed_decides():
    angles, vectors = power_law_couplings(9, 1) * gaussian(9), vectors_of(9)
    first, again, other = (checked(angles, vectors, effort=1, seed=s)[-1] for s in (1, 1, 2))
    assert np.array_equal(first.pulses.strengths, again.pulses.strengths)
    assert not np.array_equal(first.pulses.strengths, other.pulses.strengths)


def test_no_angles_and_bad_shapes():
    assert [*map(length, shaped_sequences(np.zeros((1, 1)), np.ones((1, 1)), PULSES))] == [0]
    with pytest.raises(ValueError, match="do not fit"):
        shaped_sequences(gaussian(4), vectors_of(5), PULSES)
    with pytest.raises(ValueError, match="limited to 128 ions in use, not 129"):
        shaped_sequences(np.zeros((129, 129)), np.eye(129), PULSES)
