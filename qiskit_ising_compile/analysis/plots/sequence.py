"""A pulse sequence beside the graph that it builds."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...basics import Floats
from ...circuit.gate import FULL_ANGLE
from ...circuit.reports import BlockReport
from ...plot_style import BLUE, DARK, LIGHT, MOST_LABELS, ORANGE, Axes, Figure, new_figure
from ...synthesis import PulseSequence


def plot_sequence(sequence: PulseSequence | BlockReport) -> Figure:
    """The grid of flips over the strengths, beside the graph that they build.

    It takes a `PulseSequence`, or a bound block from `block_reports`. Every plot needs the ``plot``
    extra, and returns a matplotlib ``Figure``.
    """
    figure = new_figure(9, 4.2)
    import networkx as nx
    from matplotlib.colors import ListedColormap

    labels: Sequence[Any]
    if isinstance(sequence, BlockReport):
        if any(isinstance(angle, str) for angle in sequence.angles):
            raise ValueError("This block has unbound angles. Bind the circuit, then transpile it.")
        labels, strengths = range(len(sequence.graph)), np.array(sequence.angles) / FULL_ANGLE
        weights, meaning = nx.to_numpy_array(sequence.graph, labels), "RZZ angle (rad)"
        miss = sequence.miss
        missed = f", miss {miss:.2g} rad²" if isinstance(miss, float) and miss else ""
    else:
        labels, strengths, weights = sequence.labels, sequence.strengths, sequence.couplings()
        meaning, missed = "edge weight", ""
    names = [str(label).replace("$", r"\$")[:20] for label in labels]
    count = len(strengths)
    axes = figure.subplot_mosaic(
        [["graph", "grid"], ["graph", "bars"]], width_ratios=[2, 3], height_ratios=[3, 1]
    )
    grid, bars = axes["grid"], axes["bars"]
    _draw_graph(axes["graph"], weights, names, meaning)

    grid.sharex(bars)
    if count:
        colours, extent = ListedColormap([DARK, LIGHT]), (0.5, count + 0.5, len(names) - 0.5, -0.5)
        grid.imshow(sequence.signs.T, colours, vmin=-1, vmax=1, aspect="auto", extent=extent)
    grid.locator_params(axis="y", integer=True)
    if len(names) <= MOST_LABELS:
        grid.set_yticks(range(len(names)), names, fontsize=min(10, 200 / max(len(names), 1)))
        grid.hlines(np.arange(len(names)) + 0.5, 0.5, count + 0.5, "white", linewidth=1)
        if count <= 2 * MOST_LABELS:
            grid.vlines(np.arange(count) + 0.5, -0.5, len(names) - 0.5, "white", linewidth=1)
    grid.set(ylabel="ion (dark: flipped)", ylim=(max(len(names), 1) - 0.5, -0.5))
    total = np.abs(strengths).sum()
    grid.set_title(f"{_counted(count, 'pulse')}, total strength {total:.4g}{missed}")
    grid.tick_params(labelbottom=False, length=0)
    for colour, heights in ((BLUE, strengths.clip(min=0)), (ORANGE, strengths.clip(max=0))):
        bars.stairs(heights, np.arange(count + 1) + 0.5, fill=True, color=colour)
    bars.axhline(0, color=DARK, linewidth=0.6)
    bars.set(xlabel="pulse", ylabel="strength", xlim=(0.5, max(count, 1) + 0.5))
    bars.locator_params(axis="x", integer=True, min_n_ticks=1)
    # A short axis has room for few ticks, and matplotlib's own may all be of one sign.
    ticks = np.unique([strengths.min(initial=0), 0, strengths.max(initial=0)])
    ticks = ticks[(ticks != 0) | (np.abs(ticks[ticks != 0]) > np.ptp(ticks) / 5).all()]
    bars.set_yticks(ticks, [f"{tick:.3g}".replace("-", "−") for tick in ticks])
    return figure


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def _draw_graph(axes: Axes, weights: Floats, names: list[str], meaning: str) -> None:
    from matplotlib.lines import Line2D

    largest = np.abs(weights).max(initial=0)
    edges = np.argwhere(np.abs(np.triu(weights)) > 1e-9 * largest)
    axes.set_title(f"{len(names)} vertices, {_counted(len(edges), 'edge')}")
    if len(names) > MOST_LABELS:
        image = axes.imshow(weights, "RdBu", vmin=-largest, vmax=largest)
        axes.figure.colorbar(image, ax=axes, shrink=0.6, label=meaning)
        axes.set(xlabel="vertex", ylabel="vertex")
        return
    turns = np.linspace(0, 2 * np.pi, len(names), endpoint=False)
    places, values = np.c_[np.sin(turns), np.cos(turns)], weights[tuple(edges.T)]

    def look(weight: float) -> dict[str, Any]:
        return {
            "color": BLUE if weight > 0 else ORANGE,
            "linewidth": 0.2 + 1.5 * abs(weight) / largest,
        }

    for edge, weight in zip(edges, values, strict=True):
        axes.add_line(Line2D(*places[edge].T, **look(weight)))
    if len(edges):
        sides = [side for side in (values[values < 0], values[values > 0]) if len(side)]
        ends = {f"{weight:.3g}": weight for side in sides for weight in (side.min(), side.max())}
        axes.legend(
            [Line2D([], [], **look(weight)) for weight in ends.values()],
            [text.replace("-", "−") for text in ends],
            title=meaning,
            loc="upper center",
            bbox_to_anchor=(0.5, 0.02),
            ncols=4,
            frameon=False,
            fontsize=8,
            columnspacing=1,
            handlelength=1.2,
        )
    _name_vertices(axes, places, names)
    axes.set_axis_off()


def _name_vertices(axes: Axes, places: Floats, names: list[str]) -> None:
    """Short names sit on their vertices. Long ones would cover each other, and point outwards."""
    longest = max(map(len, names), default=0)
    if longest <= 3:
        box = {"boxstyle": "round", "facecolor": LIGHT, "edgecolor": DARK}
        look: dict[str, Any] = {"ha": "center", "va": "center", "bbox": box}
        for (x, y), name in zip(places, names, strict=True):
            axes.text(x, y, name, size=min(10, 220 / len(names)), **look)
        reach = 1.2
    else:
        axes.plot(*places.T, "o", color=DARK, markersize=3)
        for (x, y), name in zip(places, names, strict=True):
            side, turn = ("left", 0) if x >= 0 else ("right", 180)
            look = {"ha": side, "va": "center", "rotation": np.degrees(np.arctan2(y, x)) + turn}
            axes.text(
                1.08 * x, 1.08 * y, name, size=min(8, 90 / longest), rotation_mode="anchor", **look
            )
        reach = min(1.2 + 0.08 * longest, 2.1)
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
