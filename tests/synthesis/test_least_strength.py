from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.graphs import graph
from qiskit_ising_compile import Cost, synthesize, tradeoff_curve
from tests.synthesis.exact import adjacency, assert_builds, least_strength, matrices


@given(matrices(8), st.booleans())
def test_least_strength_is_the_enumerated_lp(matrix, signed):
    sequence = synthesize(matrix, objective="strength", signed=signed)
    assert_builds(sequence, matrix)
    assert sequence.total_strength == pytest.approx(least_strength(matrix, signed), 1e-6, 0)
    assert sequence.optimal
    assert sequence.num_pulses <= len(matrix) * (len(matrix) - 1) // 2


@pytest.mark.parametrize(
    ("name", "signed", "least"),
    [
        ("reg3-16", True, 1.802),
        ("gnp-16", True, 2.394),
        ("reg3-12", False, 2.625),
        ("gnp-16", False, 4),
    ],
)
def test_proved_up_to_sixteen_ions(name, signed, least):
    sequence = synthesize(graph(name), objective="strength", signed=signed)
    assert sequence.total_strength == pytest.approx(least, abs=5e-4)
    assert sequence.optimal


@pytest.mark.parametrize(
    ("name", "signed", "most"),
    [("gnp-24", True, 2.96), ("reg3-24", False, 2.9), ("gnp-40", True, 3.9)],
)
def test_past_enumeration(name, signed, most):
    matrix = adjacency(graph(name))
    sequence = synthesize(matrix, objective="strength", signed=signed)
    assert_builds(sequence, matrix)
    assert 0.7 * sequence.total_strength < sequence.lower_bound <= sequence.total_strength + 1e-9
    assert sequence.total_strength <= most + 1e-9
    assert sequence.num_pulses <= len(matrix) * (len(matrix) - 1) // 2


@pytest.mark.parametrize("signed", [True, False])
@pytest.mark.parametrize("name", ["reg3-300", "scalefree-100"])
def test_packing_takes_strength_one_for_each_colour(name, signed):
    matrix = adjacency(graph(name))
    sequence = synthesize(matrix, objective="strength", signed=signed, effort=0)
    assert_builds(sequence, matrix)
    assert sequence.total_strength <= matrix.sum(axis=1).max() + 1 + 1e-9


@pytest.mark.parametrize(("name", "signed"), [("gaussian-36", False), ("reg3real-48", True)])
def test_unrelated_weights_end_at_a_vertex(name, signed):
    matrix = adjacency(graph(name))
    sequence = synthesize(matrix, objective="strength", signed=signed)
    assert_builds(sequence, matrix)
    assert sequence.num_pulses <= len(matrix) * (len(matrix) - 1) // 2
    assert sequence.total_strength < 1.6 * sequence.lower_bound


@pytest.mark.parametrize(("name", "effort", "gain"), [("reg3-100", 1, 12), ("gnp-100", 2, 4)])
def test_duration_against_union_of_stars(name, effort, gain):
    sequence = synthesize(graph(name), objective="duration", effort=effort)
    assert_builds(sequence, adjacency(graph(name)))
    assert gain * sequence.duration() <= synthesize(graph(name), method="union_of_stars").duration()


def test_a_pursuit_that_runs_out_of_rows_still_ends_weak():
    # Hubs leave a sparse residual, which each row matches poorly.
    assert synthesize(graph("scalefree-100"), objective="strength").total_strength < 3.3


def test_thinning_may_end_far_below_a_pulse_for_each_pair():
    sequence = synthesize(graph("reg3-12"), objective="duration")
    assert (sequence.num_pulses, sequence.total_strength) == (13, pytest.approx(1.75))


def test_a_mixed_cost_lands_between_the_extremes():
    between = synthesize(graph("reg3-40"), objective=Cost(pulse=1, strength=10), effort=1)
    shortest = synthesize(graph("reg3-40"), effort=1)
    assert between.num_pulses > shortest.num_pulses
    assert between.num_pulses + 10 * between.total_strength < 0.7 * (
        shortest.num_pulses + 10 * shortest.total_strength
    )


def test_tradeoff_curve_runs_from_fewest_pulses_to_least_strength():
    matrix = adjacency(graph("gnp-12"))
    curve = tradeoff_curve(matrix)
    assert len(curve) > 2
    for sequence in curve:
        assert_builds(sequence, matrix)
    for shorter, weaker in pairwise(curve):
        assert shorter.num_pulses < weaker.num_pulses
        assert shorter.total_strength > weaker.total_strength
    assert curve[0].num_pulses <= synthesize(matrix).num_pulses
    assert np.isclose(curve[-1].total_strength, least_strength(matrix))
