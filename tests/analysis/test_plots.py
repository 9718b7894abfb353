import io
import sys

import networkx as nx
import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile

from qiskit_ising_compile import (
    PhysicalNoise,
    TrappedIonBackend,
    block_reports,
    compare,
    plot_sequence,
    plot_sweep,
    plot_timeline,
    plot_tradeoff,
    sweep_noise,
    synthesize,
    tradeoff_curve,
)
from tests.reference import qaoa


def images(figure):
    figure.savefig(io.BytesIO())
    return [image.get_array() for axes in figure.axes for image in axes.images]


@pytest.mark.parametrize("graph", [nx.Graph([("$a_", "b"), ("b", "c")]), nx.cycle_graph(50)])
def test_the_grid_shows_the_signs(graph):
    sequence = synthesize(graph, effort=1)
    assert any(np.array_equal(shown, sequence.signs.T) for shown in images(plot_sequence(sequence)))


def test_a_block_and_an_empty_sequence():
    (block,) = block_reports(transpile(qaoa(nx.house_graph()), TrappedIonBackend(5)))
    assert np.array_equal(images(plot_sequence(block))[0], block.signs.T)
    assert images(plot_sequence(synthesize(nx.empty_graph(2)))) == []


def test_tradeoff():
    curve = tradeoff_curve(nx.gnp_random_graph(8, 0.5, seed=1))
    line = plot_tradeoff(curve).axes[0].lines[0]
    assert line.get_xydata().tolist() == [[s.num_pulses, s.total_strength] for s in curve]


def test_sweep():
    sweep = sweep_noise(nx.cycle_graph(4), [0.1, 0.0], shots=100)
    line = plot_sweep(sweep).axes[0].containers[-1].lines[0]
    ratios = [each.lowerings["auto"].score.approximation_ratio for each in sweep]
    assert line.get_xydata().tolist() == [[0.0, ratios[1]], [0.1, ratios[0]]]
    with pytest.raises(ValueError, match="not simulated"):
        plot_sweep(sweep_noise(nx.cycle_graph(4), [0.1], simulate=False))


def test_a_sweep_with_the_gain_kept_alone():
    sweep = sweep_noise(nx.cycle_graph(16), [0.0, 0.01], shots=2, effort=0)
    axes = plot_sweep(sweep).axes[0]
    assert axes.get_ylabel() == "gain kept"
    kept = sweep[1].lowerings["auto"].gain_kept
    np.testing.assert_allclose(axes.containers[-1].lines[0].get_xydata(), [[0, 1], [0.01, kept]])


def test_comparisons_that_differ_in_depth_are_drawn_against_it():
    ring = nx.cycle_graph(6)
    sweep = [compare(ring, layers=layers, shots=50, effort=0) for layers in (2, 1)]
    axes = plot_sweep(sweep).axes[0]
    assert axes.get_xlabel() == "QAOA layers"
    (ideal,) = (line for line in axes.lines if line.get_label() == "noiseless")
    np.testing.assert_allclose(ideal.get_xydata(), [[1, 3 / 4], [2, 5 / 6]], atol=1e-4)
    with pytest.raises(ValueError, match="both noise and layers"):
        plot_sweep([sweep[0], *sweep_noise(ring, [0.1], shots=50, effort=0)])


def legend_colours(figure):
    lines = {each.get_label(): each.lines[0] for each in figure.axes[0].containers}
    return {label: line.get_color() for label, line in lines.items()}


def test_a_sweep_names_what_varies_and_keeps_each_lowering_s_colour():
    path = nx.path_graph(3)
    noises = [PhysicalNoise(detuning=hertz) for hertz in (0, 500)]
    usual = plot_sweep(sweep_noise(path, noises, shots=10, effort=0))
    other = plot_sweep(sweep_noise(path, [0.1], shots=10, method="union_of_stars"))
    assert usual.axes[0].get_xlabel() == "detuning, root mean square (Hz)"
    assert legend_colours(other).items() < legend_colours(usual).items()
    assert len(set(legend_colours(usual).values())) == 4
    (guess,) = (line for line in usual.axes[0].lines if line.get_label() == "random guess")
    assert list(guess.get_ydata()) == pytest.approx([0.5, 0.5])


def test_a_sweep_shows_an_endless_coherence_time():
    noises = [PhysicalNoise(t2=seconds) for seconds in (np.inf, 0.01)]
    axes = plot_sweep(sweep_noise(nx.path_graph(2), noises, shots=10)).axes[0]
    assert [label.get_text() for label in axes.get_xticklabels()] == ["0.01", "∞"]
    assert list(axes.containers[-1].lines[0].get_xdata()) == list(axes.get_xticks())


def test_a_sweep_of_cross_entropy():
    bell = QuantumCircuit(2)
    bell.h(0)
    bell.cx(0, 1)
    axes = plot_sweep(sweep_noise(bell, [0], shots=10)).axes[0]
    assert axes.get_ylabel() == "linear XEB"
    np.testing.assert_allclose(axes.containers[-1].lines[0].get_xydata(), [[0, 1]])


def test_weights_have_a_legend_and_strengths_a_negative_tick():
    sequence = synthesize(nx.Graph([(0, 1, {"weight": 3}), (1, 2, {"weight": -0.5})]))
    graph, _, bars = plot_sequence(sequence).axes
    assert [text.get_text() for text in graph.get_legend().texts] == ["−0.5", "3"]
    assert 0 > bars.get_yticks()[0] == pytest.approx(sequence.strengths.min())
    assert all(tick == round(tick) for tick in bars.get_xticks())


@pytest.mark.parametrize(("entangler", "label"), [("ms", "pulse"), ("cx", "CX gate")])
def test_a_timeline_shows_each_entangling_step_at_its_time(entangler, label):
    backend = TrappedIonBackend(4, entangler)
    steps = backend.timeline(transpile(qaoa(nx.path_graph(4), measure=True), backend))
    figure = plot_timeline(steps)
    figure.savefig(io.BytesIO())
    drawn = [each for each in figure.axes[0].collections if each.get_label().startswith(label)]
    boxes = [path.get_extents() for each in drawn for path in each.get_paths()]
    spans = {(1e3 * s.start, 1e3 * (s.start + s.duration)) for s in steps if s.name == entangler}
    shown = {(box.x0, box.x1) for box in boxes if box.width}
    np.testing.assert_allclose(sorted(shown), sorted(spans))


def test_an_empty_timeline_and_a_circuit_in_place_of_one():
    assert plot_timeline([]).legends == []
    with pytest.raises(TypeError, match=r"backend\.timeline"):
        plot_timeline(qaoa(nx.path_graph(2)))


def test_without_matplotlib(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match="pip install matplotlib"):
        plot_sequence(synthesize(nx.path_graph(3)))
