"""Ions against time."""

from collections import defaultdict
from collections.abc import Iterable

from ...circuit.gate import PULSE_GATES
from ...circuit.global_rotation import GLOBAL_R
from ...plot_style import BLUE, DARK, LIGHT, MOST_LABELS, ORANGE, Figure, lowering_style, new_figure
from ..timing import FRAME_CHANGES, time_unit
from .steps import Step

_CX, _RZZ = (lowering_style(name)["color"] for name in ("cx", "rzz"))
# The fill, edge and height of each kind of step, in the order in which they are drawn.
_KINDS = {
    "pulse, positive angle": ((BLUE, 0.35), BLUE, 1.0),
    "pulse, negative angle": ((ORANGE, 0.35), ORANGE, 1.0),
    "CX gate": ((_CX, 0.5), _CX, 0.7),
    "RZZ gate": ((_RZZ, 0.5), _RZZ, 0.7),
    "measurement": (LIGHT, "#b8c0c8", 0.7),
    "reset": ("#cc79a7", "#cc79a7", 0.7),
    "delay": ("white", "#b8c0c8", 0.4),
    "flip": (DARK, DARK, 0.7),
    "other rotation": ("#009e73", "#009e73", 0.7),
    "global rotation": ("#009e73", "#009e73", 1.0),
    "addressed Z": (("#7b3294", 0.6), "#7b3294", 0.7),
    "Z rotation (takes no time)": ("#7b3294", "#7b3294", 0.4),
}
_KIND_OF = {
    **dict.fromkeys(FRAME_CHANGES, "Z rotation (takes no time)"),
    GLOBAL_R: "global rotation",
    "cx": "CX gate",
    "rzz": "RZZ gate",
    "x": "flip",
    "measure": "measurement",
    "reset": "reset",
    "delay": "delay",
}


def plot_timeline(timeline: Iterable[Step]) -> Figure:
    """The result of ``backend.timeline``. A line joins the ions of a pairwise gate."""
    steps = list(timeline) if isinstance(timeline, Iterable) else [timeline]
    if strays := [step for step in steps if not isinstance(step, Step)]:
        raise TypeError(f"Pass backend.timeline(compiled), not {type(strays[0]).__name__} objects.")
    num_ions = 1 + max((ion for step in steps for ion in step.ions), default=0)
    end = max((step.start + step.duration for step in steps), default=0)
    unit, seconds = time_unit(end)
    axes = (figure := new_figure(10, min(1.6 + 0.28 * num_ions, 7))).subplots()
    from matplotlib.collections import PolyCollection

    boxes = defaultdict(list)
    for step in steps:
        kind = _kind(step)
        left, right = step.start / seconds, (step.start + step.duration) / seconds
        half = _KINDS[kind][2] / 2
        is_global = step.name in (*PULSE_GATES, GLOBAL_R)
        rows = [(0, num_ions - 1)] if is_global else [(ion, ion) for ion in step.ions]
        for first, last in rows:
            top, bottom = first - half, last + half
            boxes[kind].append([(left, top), (right, top), (right, bottom), (left, bottom)])
        if len(rows) == 2:
            middle, (first, last) = (left + right) / 2, sorted(step.ions)
            boxes[kind].append([(middle, first + half), (middle, last - half)])
    for kind, (fill, edge, _) in _KINDS.items():
        if boxes[kind]:
            # The edge keeps a step in sight when it is narrower than a pixel.
            width = 2 if kind.startswith("Z") else 0.7
            shapes = PolyCollection(boxes[kind], facecolor=fill, edgecolor=edge, linewidth=width)
            axes.add_collection(shapes).set_label(kind)
    axes.hlines(range(num_ions), 0, end / seconds, LIGHT, linewidth=0.8, zorder=0)
    axes.set(xlabel=f"time ({unit})", ylabel="ion")
    axes.set(xlim=(0, end / seconds or 1), ylim=(num_ions - 0.5, -0.5))
    axes.locator_params(
        axis="y", integer=True, min_n_ticks=1, nbins=min(num_ions, MOST_LABELS // 2)
    )
    if any(boxes.values()):
        figure.legend(loc="outside upper center", ncols=5, frameon=False, fontsize=9)
    return figure


def _kind(step: Step) -> str:
    if step.name in PULSE_GATES:
        return f"pulse, {'negative' if (step.angle or 0) < 0 else 'positive'} angle"
    if step.name in FRAME_CHANGES and step.duration:
        return "addressed Z"
    return _KIND_OF.get(step.name, "other rotation")
