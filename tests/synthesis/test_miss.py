"""A price on the miss."""

from dataclasses import replace
from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qiskit_ising_compile import (
    Cost,
    PulseSequence,
    power_law_couplings,
    synthesize,
)
from qiskit_ising_compile.synthesis import Options, find_solutions
from tests.synthesis.exact import adjacency, matrices, random_matrix, rebuilt

NOISE = Cost(pulse=0.01, miss=0.25)


def at_qaoa_scale(matrix):
    return matrix * np.sqrt(len(matrix) / np.square(matrix).sum())


def missed(sequence, matrix, native=None):
    return (rebuilt(sequence) * (1 if native is None else native) - matrix)[
        np.triu_indices(len(matrix), 1)
    ]


def paid(cost, sequence, matrix, native=None):
    return (
        cost.pulse * sequence.num_pulses
        + cost.strength * sequence.total_strength
        + cost.flip * sequence.num_flips
        + cost.miss * np.square(missed(sequence, matrix, native)).sum()
    )


def least_paid(cost, matrix, native, signed):
    """By trying every set of independent rows, with every sign of their strengths."""
    first, second = np.triu_indices(len(matrix), 1)
    rows = np.array([(1, *rest) for rest in product((1, -1), repeat=len(matrix) - 1)])
    columns, wanted = (
        rows[:, first] * rows[:, second] * native[first, second],
        matrix[first, second],
    )
    least = cost.miss * wanted @ wanted
    for count in range(1, len(wanted) + 1):
        ways = np.array(list(product((1, -1) if signed else (1,), repeat=count)))
        for some in map(np.array, combinations(columns, count)):
            if np.linalg.matrix_rank(some) == count:
                pulls = some @ wanted - ways * cost.strength / cost.miss / 2
                strengths = np.linalg.solve(some @ some.T, pulls.T).T
                values = cost.strength * np.abs(strengths).sum(axis=1)
                values += cost.miss * np.square(strengths @ some - wanted).sum(axis=1)
                allowed = values[signed | (strengths >= 0).all(axis=1)]
                least = min(least, cost.pulse * count + allowed.min(initial=np.inf))
    return least


@pytest.mark.parametrize("signed", [True, False])
@pytest.mark.parametrize("native", [(1,), (1, 0.6, -0.3), (1, 1, 0.5, 0)])
@pytest.mark.parametrize(
    "cost",
    [
        Cost(pulse=0.1, miss=1),
        Cost(pulse=2, miss=1),
        Cost(strength=1, miss=1),
        Cost(strength=1, miss=100),
        Cost(pulse=0.05, strength=0.3, miss=2),
    ],
)
def test_four_ions_reach_the_true_least_price_and_the_bound_stays_below(cost, native, signed):
    matrix, native = random_matrix(4, seed=3), random_matrix(4, native, seed=1)
    sequence = synthesize(matrix, objective=cost, native=native, signed=signed)
    least = least_paid(cost, matrix, native, signed)
    assert 0 < sequence.lower_bound <= least * (1 + 1e-9)
    assert paid(cost, sequence, matrix, native) == pytest.approx(least, rel=1e-3)


@settings(max_examples=40)
@given(
    matrices(7),
    st.sampled_from([(1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 3, 0.1)]),
    st.sampled_from([0, 1, 30, 1e4, 1e12]),
    st.sampled_from([None, (1, 0.9), (1, 0.2, -3, 1e-3)]),
    st.fixed_dictionaries(
        {
            "signed": st.booleans(),
            "echo": st.booleans(),
            "tolerance": st.sampled_from([0, 0, 0.3, 0.01, 1e-200]),
            "effort": st.sampled_from([0, 1]),
        }
    ),
)
def test_any_options_give_a_true_report_and_never_lose_to_exact(
    matrix, prices, miss, native, options
):
    scale = np.abs(matrix).max() or 1
    cost = Cost(pulse=prices[0], strength=prices[1] / scale, flip=prices[2], miss=miss / scale**2)
    native = native and random_matrix(len(matrix), native)
    sequence = synthesize(matrix, objective=cost, native=native, **options)
    exact = synthesize(matrix, objective=replace(cost, miss=None), native=native, **options)
    value, left = paid(cost, sequence, matrix, native), missed(sequence, matrix, native)
    assert value <= paid(cost, exact, matrix, native) * (1 + 1e-7) + 1e-7
    assert sequence.lower_bound <= value * (1 + 1e-7)
    assert sequence.miss == pytest.approx(left @ left, rel=1e-4, abs=(1e-9 * scale) ** 2)
    assert sequence.error == pytest.approx(np.abs(left).max() / scale, abs=1e-9)
    assert sequence.error <= (options["tolerance"] or np.inf) + 1e-10
    assert options["signed"] or (sequence.strengths > 0).all()
    assert PulseSequence.from_json(sequence.to_json()) == sequence


def test_real_weights_take_about_one_and_a_half_pulses_an_ion():
    matrix = at_qaoa_scale(random_matrix(16, seed=4))
    sequence = synthesize(matrix, objective=NOISE)
    assert paid(NOISE, sequence, matrix) < 0.28
    assert (sequence.method, sequence.optimal) == ("annealing", False)
    assert synthesize(matrix, objective=NOISE) == sequence


def test_a_price_on_flips_is_part_of_the_search():
    matrix, cost = at_qaoa_scale(random_matrix(12)), replace(NOISE, flip=0.005)
    aware, blind = (synthesize(matrix, objective=each) for each in (cost, NOISE))
    assert paid(cost, aware, matrix) < 0.95 * paid(cost, blind, matrix)


@pytest.mark.parametrize("objective", ["pulses", Cost(pulse=1, miss=0), Cost(pulse=1e300)])
@pytest.mark.parametrize("native", [None, power_law_couplings(9, 1) * (random_matrix(9) < 1.5)])
def test_annealing_spends_a_tolerance_on_fewer_pulses(objective, native):
    matrix = random_matrix(9, seed=2) * (1 if native is None else native != 0)
    capped = synthesize(matrix, objective=objective, native=native, tolerance=0.05)
    assert np.abs(missed(capped, matrix, native)).max() / np.abs(matrix).max() <= 0.05 + 1e-12
    quick = synthesize(matrix, native=native, tolerance=0.05, effort=1)
    assert capped.method == "annealing"
    assert capped.num_pulses < 0.8 * quick.num_pulses


@pytest.mark.parametrize("scale", [1e-29, 1e29])
@pytest.mark.parametrize("pulse", [1e-300, 1e300])
@pytest.mark.parametrize(("miss", "tolerance"), [(0, 0.1), (1e-300, 0), (1e200, 0)])
def test_extreme_prices(scale, pulse, miss, tolerance):
    matrix, native = scale * random_matrix(4), power_law_couplings(4, 1) / scale
    cost = Cost(pulse=pulse, miss=miss)
    sequence = synthesize(matrix, objective=cost, native=native, tolerance=tolerance, effort=1)
    if tolerance:
        assert np.abs(missed(sequence, matrix, native)).max() / np.abs(matrix).max() <= 0.1 + 1e-12
    else:
        assert (sequence.num_pulses == 0) == (miss * scale**2 < pulse)


def test_a_pair_too_weak_for_double_precision():
    matrix, native = 1 - np.eye(4), power_law_couplings(4, 100)
    sequence = synthesize(matrix, objective=Cost(strength=0.01, miss=1), native=native)
    assert sequence.miss == pytest.approx(3, abs=1e-3)
    with pytest.raises(ValueError, match="J is too uneven for this tolerance"):
        synthesize(matrix, objective=NOISE, native=native, tolerance=0.1)


def test_rows_that_gain_ever_less_are_not_added_for_ever():
    matrix, native = random_matrix(24), power_law_couplings(24, 3)
    cost = Cost(pulse=1e-9, miss=1)
    sequence = synthesize(matrix, objective=cost, native=native, effort=0)
    assert paid(cost, sequence, matrix, native) < 278e-9  # There are 276 pairs.


def test_what_rounding_takes_from_an_exact_sequence_is_a_miss():
    matrix = 0.7 * adjacency(nx.cycle_graph(36))
    native = np.exp(-np.abs(np.subtract.outer(range(36), range(36))))
    sequence = synthesize(matrix, objective=NOISE, native=native, effort=0)
    assert sequence.miss == pytest.approx(np.square(missed(sequence, matrix, native)).sum())
    assert sequence.miss < np.square(matrix).sum() / 2


@pytest.mark.parametrize("tolerance", [0, 0.01])
def test_without_a_price_that_rounding_is_refused(tolerance):
    native = np.exp(-np.abs(np.subtract.outer(range(40), range(40))))
    with pytest.raises(ValueError, match="J is too uneven"):
        synthesize(nx.cycle_graph(40), native=native, tolerance=tolerance, effort=0)


def test_an_exact_sequence_stays_where_it_is_cheapest():
    sequence = synthesize(nx.complete_bipartite_graph(3, 4), objective=NOISE)
    assert (sequence.num_pulses, sequence.miss, sequence.error) == (2, 0, 0)
    assert sequence.optimal


def test_couplings_too_weak_to_pay_for_a_pulse_get_none():
    sequence = synthesize(1e-3 * adjacency(nx.path_graph(5)), objective=NOISE)
    assert (sequence.num_pulses, sequence.error, sequence.optimal) == (0, pytest.approx(1), True)
    assert sequence.miss == pytest.approx(4e-6)


@pytest.mark.parametrize("method", ["auto", "union_of_stars", "mip"])
def test_a_pair_that_does_not_interact_is_a_miss(method):
    matrix = np.array([[0, 1, 0.2], [1, 0, 1], [0.2, 1, 0]])
    options = {"objective": NOISE, "native": adjacency(nx.path_graph(3)), "method": method}
    sequence = synthesize(matrix, **options)
    assert (sequence.miss, sequence.error) == pytest.approx((0.04, 0.2))
    assert synthesize(matrix, tolerance=0.25, **options).error <= 0.25
    with pytest.raises(ValueError, match="Ions 0 and 2 need a coupling"):
        synthesize(matrix, tolerance=0.1, **options)


@pytest.mark.parametrize("size", [0, 1, 3])
def test_nothing_to_build(size):
    sequence = synthesize(nx.empty_graph(size), objective=NOISE)
    assert (sequence.num_pulses, sequence.miss, sequence.optimal) == (0, 0, True)


def test_one_search_serves_other_prices():
    matrix = at_qaoa_scale(random_matrix(12))
    solutions = find_solutions(matrix, Options(objective=NOISE, effort=1))
    lengths = [solutions.cheapest(replace(NOISE, miss=m)).num_pulses for m in (0, 0.05, 0.25, 1)]
    assert lengths[0] == 0
    assert lengths == sorted(set(lengths))
    assert solutions.cheapest("pulses").miss == 0


def test_a_time_limit_of_zero_still_gives_a_true_report():
    matrix = random_matrix(8)
    sequence = synthesize(matrix, objective=NOISE, time_limit=0)
    assert sequence.miss == pytest.approx(np.square(missed(sequence, matrix)).sum())


def test_bad_input():
    with pytest.raises(ValueError, match="Cost's miss must be finite and at least 0, not -1"):
        Cost(pulse=1, miss=-1)
    with pytest.raises(ValueError, match="native is for 3 ions, but the couplings are for 4"):
        synthesize(random_matrix(4), objective=NOISE, native=np.ones((3, 3)))
    with pytest.raises(
        ValueError, match=r"largest coupling must be from 1e-30 to 1e30, not 1e\+40"
    ):
        synthesize(1e40 * adjacency(nx.path_graph(3)), objective=NOISE)
