"""What holds for every input and every option."""

from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.graphs import graph
from qiskit_ising_compile import Cost, synthesize
from qiskit_ising_compile.synthesis.model.findings import lower_bounds
from qiskit_ising_compile.synthesis.model.problem import Problem, divide_native
from tests.synthesis.exact import (
    adjacency,
    assert_builds,
    can_build,
    least_strength,
    matrices,
    random_matrix,
)

OBJECTIVES = st.sampled_from(
    [
        "pulses",
        "strength",
        "duration",
        Cost(pulse=1, flip=0.1),
        Cost(flip=1),
        Cost(pulse=1, strength=5, flip=0.5),
    ]
)
NATIVE_VALUES = st.sampled_from([None, None, (1, 0.5, 0.25), (1, -2), (0, 1), (0, 0.3, 0.7, 1.1)])


def value(sequence, objective):
    if isinstance(objective, Cost):
        return (
            objective.pulse * sequence.num_pulses
            + objective.strength * sequence.total_strength
            + objective.flip * sequence.num_flips
        )
    return {
        "pulses": sequence.num_pulses,
        "strength": sequence.total_strength,
        "duration": sequence.duration(),
    }[objective]


def with_native(matrix, values):
    if values is None:
        return matrix, None
    native = random_matrix(len(matrix), values, seed=1)
    return matrix * (native != 0), native


@settings(max_examples=2 * settings.default.max_examples)
@given(matrices(13), OBJECTIVES, st.booleans(), st.integers(0, 2), NATIVE_VALUES)
def test_exact_and_never_worse_than_union_of_stars(matrix, objective, signed, effort, values):
    matrix, native = with_native(matrix, values)
    options = {"objective": objective, "signed": signed, "native": native}
    sequence = synthesize(matrix, effort=effort, **options)
    stars = synthesize(matrix, method="union_of_stars", **options)
    for each in (sequence, stars):
        assert_builds(each, matrix, 1 if native is None else native)
        assert signed or (each.strengths > 0).all()
        assert each.error == 0
    assert value(sequence, objective) <= value(stars, objective) * (1 + 1e-9)
    assert stars.lower_bound <= value(sequence, objective) * (1 + 1e-9)


@given(matrices(7), OBJECTIVES, st.booleans(), st.sampled_from([1e-6, 0.02, 0.5]), NATIVE_VALUES)
def test_a_tolerance_is_never_passed(matrix, objective, signed, tolerance, values):
    matrix, native = with_native(matrix, values)
    options = {"objective": objective, "signed": signed, "native": native}
    sequence = synthesize(matrix, tolerance=tolerance, **options)
    assert_builds(sequence, matrix, 1 if native is None else native, sequence.error)
    assert sequence.error <= tolerance + 1e-10
    assert signed or (sequence.strengths > 0).all()


@settings(max_examples=2 * settings.default.max_examples)
@given(matrices(5), st.booleans(), NATIVE_VALUES)
def test_lower_bounds_against_enumeration(matrix, signed, values):
    matrix, native = with_native(matrix, values)
    if not matrix.any():
        return
    bounds = lower_bounds(Problem(*divide_native(matrix, native), signed))
    assert not can_build(matrix, bounds.pulses - 1, signed, native)
    assert bounds.strength <= least_strength(matrix, signed, native) * (1 + 1e-7)


@given(st.integers(4, 30), st.integers(1, 8), st.sampled_from([0, 0.01]), st.data())
def test_lower_bounds_against_a_planted_sequence(size, length, slack, data):
    rng = np.random.default_rng(data.draw(st.integers(0, 10**6)))
    signs = rng.choice([-1, 1], (length, size))
    strengths = data.draw(st.sampled_from([rng.integers(-3, 4, length), rng.random(length)]))
    matrix = (signs.T * strengths) @ signs + slack * random_matrix(size, (-1, 1))
    np.fill_diagonal(matrix, 0)
    problem = Problem(*divide_native(matrix, None), bool(strengths.min() < 0), slack * 1.001)
    bounds = lower_bounds(problem)
    assert bounds.pulses <= length
    assert bounds.strength <= np.abs(strengths).sum() + 1e-9


def test_only_an_integer_eigenvalue_can_save_a_pulse():
    # The pentagon's repeated eigenvalues are irrational, and its simple one is 2.
    pentagon = np.roll(np.eye(5), 1, axis=0) + np.roll(np.eye(5), -1, axis=0)
    assert synthesize(pentagon, effort=0).lower_bound == 4


def test_flips_are_counted_from_unflipped_to_unflipped_and_are_few():
    sequence = synthesize(graph("gnp-6"))

    def trip(rows):
        stops = np.array([np.ones(6), *rows, np.ones(6)])
        return (stops[1:] != stops[:-1]).sum(axis=1)

    assert sequence.num_flips == trip(sequence.signs).sum()
    trips = np.array([trip(rows) for rows in permutations(sequence.signs)])
    assert sequence.num_flips <= np.minimum(trips, 6 - trips).sum(axis=1).min() + 2


@pytest.mark.parametrize(
    ("name", "objective"), [("gnp-18", "pulses"), ("gnp123-6", "pulses"), ("gnp-17", "duration")]
)
def test_the_same_seed_gives_the_same_sequence(name, objective):
    first, again = (synthesize(graph(name), objective=objective, seed=5) for _ in range(2))
    assert first == again


def test_another_seed_gives_another_search():
    assert synthesize(graph("gaussian-50"), seed=1) != synthesize(graph("gaussian-50"), seed=2)


@pytest.mark.parametrize("signed", [True, False])
@pytest.mark.parametrize("objective", ["pulses", "duration"])
@pytest.mark.parametrize("name", ["gnp-20", "gaussian-12"])
def test_no_time_means_no_search_but_still_an_answer(name, objective, signed):
    sequence = synthesize(graph(name), objective=objective, signed=signed, effort=3, time_limit=0)
    assert_builds(sequence, adjacency(graph(name)))
    assert sequence.method not in ("pursuit", "column generation")


@given(st.integers(4, 70), st.integers(1, 32), st.integers(0, 2), st.integers(0, 10**6))
def test_few_edges_of_mixed_weights_keep_the_bound_of_the_edge_basis(size, count, effort, seed):
    rng, matrix = np.random.default_rng(seed), np.zeros((size, size))
    weights = rng.choice([1, -1, 2, 0.1, 0.2, 0.3, np.pi, 1e-13], count)
    matrix[tuple(rng.integers(size, size=(2, count)))] = weights
    matrix = np.triu(matrix, 1) + np.triu(matrix, 1).T
    sequence = synthesize(matrix, effort=effort, time_limit=0)
    assert_builds(sequence, matrix)
    assert sequence.num_pulses <= np.count_nonzero(matrix) // 2 + matrix.any(axis=0).sum() + 1


def test_the_coupling_between_twins_is_as_exact_as_the_others():
    cliques = np.kron(np.eye(4), np.ones((3, 3))) - np.eye(12)
    assert_builds(synthesize(cliques, objective=Cost(pulse=1, strength=5, flip=0.2)), cliques)


@pytest.mark.parametrize("price", [10**400, float("nan"), np.float32("inf"), -1])
def test_a_price_past_floating_point_is_a_value_error(price):
    with pytest.raises(ValueError, match="finite and at least 0"):
        Cost(pulse=price)
