from concurrent.futures import ThreadPoolExecutor

import highspy
import networkx as nx
import numpy as np
import pytest
from hypothesis import given

from benchmarks.graphs import atlas, graph
from qiskit_ising_compile import synthesize
from tests.synthesis.exact import adjacency, assert_builds, can_build, least_strength, matrices


def test_stars_give_the_papers_two_pulses_for_a_path():
    sequence = synthesize(nx.path_graph(3), method="union_of_stars")
    assert sorted(sequence.strengths) == pytest.approx([-0.5, 0.5])
    assert_builds(sequence, adjacency(nx.path_graph(3)))


@given(matrices(12))
def test_stars_keep_the_papers_bounds(matrix):
    sequence = synthesize(matrix, method="union_of_stars")
    assert_builds(sequence, matrix)
    assert sequence.num_pulses <= 3 * np.count_nonzero(matrix) // 2 + 1
    if len(weights := set(matrix[matrix != 0])) == 1:
        assert sequence.num_pulses <= 3 * len(matrix) - 2
        assert sequence.total_strength <= (len(matrix) - 1) * abs(weights.pop()) * (1 + 1e-12)


@pytest.mark.parametrize(("size", "total"), [(4, 42), (5, 194), (6, 1247)])
def test_stars_merge_rows_and_take_the_largest_first(size, total):
    assert sum(synthesize(g, method="union_of_stars").num_pulses for g in atlas(size)) == total


@pytest.mark.parametrize(("size", "total"), [(4, 30), (5, 139)])
def test_mip_proves_the_optimum_in_silence(size, total, capfd):
    sequences = [synthesize(each, method="mip") for each in atlas(size)]
    for sequence, each in zip(sequences, atlas(size), strict=True):
        assert_builds(sequence, adjacency(each))
        assert sequence.optimal
    assert sum(sequence.num_pulses for sequence in sequences) == total
    assert capfd.readouterr() == ("", "")


@given(matrices(4))
def test_mip_with_positive_strengths_against_enumeration(matrix):
    sequence = synthesize(matrix, method="mip", signed=False)
    assert_builds(sequence, matrix)
    assert (sequence.strengths > 0).all()
    assert not (sequence.optimal and can_build(matrix, sequence.num_pulses - 1, signed=False))


@pytest.mark.parametrize("signed", [True, False])
@pytest.mark.parametrize("name", ["reg3-8", "gnp-8", "gaussian-6"])
def test_mip_solves_least_strength_as_an_lp(name, signed):
    matrix = 1e-9 * adjacency(graph(name))  # Below the solver's own tolerances.
    sequence = synthesize(matrix, method="mip", objective="strength", signed=signed)
    assert_builds(sequence, matrix)
    assert sequence.total_strength == pytest.approx(least_strength(matrix, signed), abs=0, rel=1e-6)
    assert sequence.optimal


@pytest.mark.parametrize("name", ["gnp-9", "gnp-14"], ids=["all rows", "sampled rows"])
@pytest.mark.parametrize("seconds", [0, 0.1])
def test_mip_out_of_time_returns_at_least_its_start(name, seconds):
    matrix = adjacency(graph(name))
    sequence = synthesize(matrix, method="mip", time_limit=seconds)
    assert_builds(sequence, matrix)
    assert not sequence.optimal
    assert sequence.num_pulses <= synthesize(matrix, method="union_of_stars").num_pulses


@pytest.mark.parametrize(("objective", "most"), [("pulses", 24), ("strength", 16)])
def test_mip_refuses_what_it_cannot_hold(objective, most):
    with pytest.raises(ValueError, match=f"at most {most} ions .* not {most + 1}. Use method="):
        synthesize(nx.path_graph(most + 1), method="mip", objective=objective)


def test_mip_solves_may_overlap_in_threads():
    matrix = adjacency(graph("gnp-8"))  # Too hard to finish, so each takes its whole limit.
    with ThreadPoolExecutor(3) as pool:
        sequences = pool.map(lambda _: synthesize(matrix, method="mip", time_limit=0.5), range(3))
    for sequence in sequences:
        assert_builds(sequence, matrix)


@pytest.mark.parametrize("call", ["setOptionValue", "addRow", "setSolution", "run"])
def test_an_error_in_highs_is_raised(call, monkeypatch):
    monkeypatch.setattr(highspy.Highs, call, lambda *_: highspy.HighsStatus.kError)
    with pytest.raises(RuntimeError, match="HiGHS failed to"):
        synthesize(nx.path_graph(4), method="mip")


def test_mip_proves_nothing_unless_highs_ends_soundly(monkeypatch):
    assert synthesize(nx.path_graph(4), method="mip").optimal
    unknown = highspy.HighsModelStatus.kUnknown
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: unknown)
    assert not synthesize(nx.path_graph(4), method="mip").optimal


def test_mip_stays_exact_under_a_tolerance():
    matrix = adjacency(graph("gaussian-12"))
    assert_builds(synthesize(matrix, method="mip", tolerance=0.3, time_limit=0), matrix)
