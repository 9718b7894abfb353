"""What all pictures share: colours, and a figure that needs no window."""

import io
from types import ModuleType
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes as Axes
    from matplotlib.figure import Figure as Figure
else:  # Matplotlib is optional, and slow to load.
    Axes, Figure = "Axes", "Figure"

PLOT_SUFFIXES = (".png", ".svg", ".pdf")
BLUE, ORANGE, DARK, LIGHT = "#0072b2", "#d55e00", "#33373d", "#e9ecef"
MOST_LABELS = 40
_LOWERINGS = {
    "cx": ("#7f7f7f", "s", "CX gates"),
    "rzz": ("#e69f00", "D", "pairwise RZZ gates"),
    "union_of_stars": ("#56b4e9", "^", "global pulses, union-of-stars"),
    "auto": (BLUE, "o", "global pulses, auto"),
    "mip": (ORANGE, "X", "global pulses, integer program"),
    "rotations": ("#cc79a7", "P", "global pulses with rotations"),
    "approximate": ("#009e73", "v", "global pulses, approximate"),
}


def lowering_style(name: str) -> dict[str, Any]:
    """The colour, marker and label of a comparison's column, as keywords for matplotlib."""
    colour, marker, label = _LOWERINGS.get(name, (DARK, "*", f"global pulses, {name}"))
    return {"color": colour, "marker": marker, "label": label}


def load_pyplot() -> ModuleType:
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError(
            "Plots need matplotlib: pip install matplotlib, or this package's [plot] extra."
        ) from error
    return pyplot


def new_figure(width: float, height: float) -> Figure:
    """Made by pyplot, so that a notebook can show it, and then released from pyplot's list."""
    pyplot = load_pyplot()
    figure = pyplot.figure(figsize=(width, height), layout="constrained")
    pyplot.close(figure)
    return figure


def picture_bytes(figure: Figure, suffix: str) -> bytes:
    file = io.BytesIO()
    figure.savefig(file, format=suffix[1:], dpi=150)
    return file.getvalue()
