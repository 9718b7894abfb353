"""The loop over the table of methods."""

import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.graphs import graph
from qiskit_ising_compile import Cost
from qiskit_ising_compile.synthesis import Options, lower_bounds_for, pulses_for_edges, shared_rows
from qiskit_ising_compile.synthesis.auto import CONSTRUCTIONS, Method, auto
from qiskit_ising_compile.synthesis.model import Budget
from qiskit_ising_compile.synthesis.model.problem import scaled_problem
from tests.synthesis.exact import adjacency, assert_builds, matrices


def sizes_seen(matrix, cost, **row):
    """The ions of each problem that a method with this row is given, after the constructions."""
    seen = []
    method = Method(lambda problem, known, budget: seen.append(problem.num_ions) or (), **row)
    auto(scaled_problem(matrix, Options())[0], cost, Budget(2, 0), (*CONSTRUCTIONS, method))
    return seen


@pytest.mark.parametrize(
    ("row", "seen"),
    [
        ({}, [20]),
        ({"lowers": "strength"}, []),
        ({"takes": lambda problem: False}, []),
        ({"most_ions": (20, 20, 19, 20)}, []),
        ({"hope": lambda problem: (100, 0, 0)}, []),
        ({"form": "every"}, [20, 9]),
        ({"form": "smaller"}, [9]),
    ],
)
def test_a_row_decides_what_its_method_gets(row, seen):
    with_idle_ions = np.pad(adjacency(graph("gnp-8")), (0, 12))
    row = {"lowers": "pulses", "form": "given"} | row
    assert sizes_seen(with_idle_ions, Cost(pulse=1), **row) == seen


@pytest.mark.parametrize(("most", "seen"), [(10, [10]), (9, [9])])
def test_twins_that_save_little_are_merged_only_to_fit(most, seen):
    matrix = np.pad(adjacency(graph("gnp-8")), (0, 2))
    row = {"lowers": "pulses", "form": "smaller", "most_ions": (most,) * 4}
    assert sizes_seen(matrix, Cost(pulse=1), **row) == seen


def test_nothing_runs_once_the_bound_is_met():
    assert sizes_seen(1 - np.eye(9), Cost(pulse=1, strength=1), lowers="any", form="given") == []


@settings(max_examples=settings.default.max_examples // 2)
@given(matrices(7), st.booleans(), st.integers(0, 8))
def test_every_candidate_is_exact_not_only_the_winner(matrix, signed, num_idle):
    if not matrix.any():
        return
    problem, _ = scaled_problem(np.pad(matrix, (0, num_idle)), Options(signed=signed))
    for pulses in auto(problem, Cost(pulse=1, flip=0.1), Budget(2, 0)).sequences:
        assert_builds(pulses, problem.matrix)
        assert signed or (pulses.strengths > 0).all()


def test_bounds_with_no_search_are_in_the_callers_units():
    bounds = lower_bounds_for(40 * (1 - np.eye(5)), Options())
    assert (bounds.pulses, bounds.strength) == (1, pytest.approx(40))


def test_edges_and_their_rows_without_a_matrix():
    first, second = (pulses_for_edges(np.array([e]), np.ones(1), 6) for e in ([0, 1], [1, 2]))
    assert_builds(first, np.pad([[0, 1], [1, 0]], (0, 4)))
    signs = np.vstack([first.signs, -second.signs])
    rows, which = shared_rows(signs)
    assert len(rows) == 6
    assert (np.abs((rows[which] * signs).sum(axis=1)) == 6).all()


def test_the_small_blocks_of_a_circuit_load_no_numba():
    program = """
import sys, numpy as np, qiskit_ising_compile
star, edges = np.zeros((2, 16, 16))
star[0, 1:7] = 0.5 ** np.arange(6)
edges[[0, 2, 4, 5], [1, 3, 5, 6]] = 1, 1, 0.3**0.5, np.e
for upper in (star, edges):
    qiskit_ising_compile.synthesize(upper + upper.T)
sys.exit("numba" in sys.modules)
"""
    subprocess.run([sys.executable, "-c", program], check=True)
