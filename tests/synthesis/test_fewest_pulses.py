import networkx as nx
import numpy as np
import pytest

from benchmarks.graphs import atlas, graph
from qiskit_ising_compile import synthesize
from tests.synthesis.exact import adjacency, assert_builds, random_matrix


def pulses(matrix, **options):
    sequence = synthesize(matrix, **options)
    assert_builds(sequence, matrix)
    return sequence.num_pulses


@pytest.mark.parametrize("values", [(-1, 0, 1), (-0.3, 0, 0.3), (-1, 1), (0, 7)])
@pytest.mark.parametrize("size", [3, 10, 41])
def test_three_values_take_two_pulses_an_ion(values, size):
    assert pulses(random_matrix(size, values), effort=0) <= 2 * size


@pytest.mark.parametrize("num_digits", [2, 3, 4])
def test_integers_take_two_pulses_an_ion_for_each_ternary_digit(num_digits):
    most = (3**num_digits - 1) // 2
    matrix = random_matrix(40, range(-most, most + 1))
    assert pulses(matrix, effort=0) <= 2 * 40 * num_digits + 1


@pytest.mark.parametrize("density", [0.1, 0.6, 1])
@pytest.mark.parametrize("size", [3, 7, 30])
def test_real_weights(size, density):
    matrix = random_matrix(size) * adjacency(nx.gnp_random_graph(size, density, seed=1))
    most = min(np.count_nonzero(matrix) // 2 + size + 1, size * (size - 1) // 2)
    assert pulses(matrix, effort=0) <= most


@pytest.mark.parametrize(
    ("couplings", "most"),
    [
        (nx.complete_graph(30), 1),
        (nx.complete_bipartite_graph(9, 20), 2),
        (nx.complete_multipartite_graph(5, 6, 7, 8), 4),
        (nx.caveman_graph(20, 2), 20),
        (nx.grid_2d_graph(6, 6), 2 * 18 + 2),
        (nx.complement(nx.grid_2d_graph(6, 6)), 2 * 18 + 2),
        (graph("reg3-100"), 112),
        (graph("gnp-100"), 184),
        (graph("glass-40"), 72),
    ],
)
def test_cover_and_symmetries(couplings, most):
    assert pulses(adjacency(couplings)) <= most


@pytest.mark.parametrize(("size", "total"), [(4, 30), (5, 139), (6, 804)])
def test_the_search_reaches_what_the_mip_proves(size, total):
    assert sum(pulses(adjacency(each)) for each in atlas(size)) == total


@pytest.mark.parametrize("seed", range(8))
def test_eight_vertices_take_nine_pulses(seed):
    assert pulses(adjacency(graph("gnp-8", seed)), effort=3) <= 9


@pytest.mark.parametrize(("name", "most"), [("gnp-10", 11), ("gnp-12", 13), ("reg3-12", 10)])
def test_the_search_beats_the_cover_at_the_size_of_a_trap(name, most):
    matrix = adjacency(graph(name))
    assert pulses(matrix) <= most < pulses(matrix, effort=1)


@pytest.mark.parametrize(("name", "signed"), [("gnp123-7", True), ("gnp-8", False)])
def test_the_search_helps_other_weights_and_positive_strengths(name, signed):
    matrix = adjacency(graph(name))
    assert pulses(matrix, signed=signed) < pulses(matrix, signed=signed, effort=1)


@pytest.mark.parametrize("size", [8, 24])
def test_equal_counts_are_settled_by_strength(size):
    plain, searched = (synthesize(random_matrix(size), effort=effort) for effort in (1, 2))
    assert searched.num_pulses <= plain.num_pulses
    assert searched.total_strength < plain.total_strength / 2


def test_a_tolerance_is_used_and_reported():
    matrix = random_matrix(50)
    for effort in (0, 2):
        sequence = synthesize(matrix, tolerance=0.02, effort=effort)
        assert_builds(sequence, matrix, tolerance=0.02)
        assert sequence.num_pulses <= 401
        missed = np.abs(sequence.couplings() - matrix).max() / np.abs(matrix).max()
        assert sequence.error == pytest.approx(missed)
        assert sequence.error > 0


def test_a_tiny_planted_sequence_is_found_at_low_effort():
    signs = np.array([[1, 1, 1, 1, 1], [1, 1, -1, 1, -1], [1, 1, 1, -1, -1]])
    matrix = (signs.T * [0.2, 0.7, np.pi - 0.9]) @ signs * (1 - np.eye(5))
    assert pulses(matrix, effort=1) == 3


def test_positive_strengths_walk_past_zero_strengths():
    # The weakest sequence has 11 pulses, in a basis of 15 rows.
    assert pulses(adjacency(graph("glass-6")), signed=False) == 9


def test_rounded_weights_that_tie_save_a_pulse():
    matrix = adjacency(graph("gaussian-5", 105))
    assert synthesize(matrix, tolerance=0.02, effort=0).num_pulses == 9
