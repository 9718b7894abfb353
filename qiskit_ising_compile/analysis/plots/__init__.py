"""Pictures, one a file. Each is a matplotlib ``Figure``, which a notebook shows by itself."""

from ...plot_style import load_pyplot, lowering_style
from ...trap.timeline.plot import plot_timeline
from .drive import plot_drive
from .sequence import plot_sequence
from .sweep import plot_sweep
from .tradeoff import plot_tradeoff

__all__ = [
    "load_pyplot",
    "lowering_style",
    "plot_drive",
    "plot_sequence",
    "plot_sweep",
    "plot_timeline",
    "plot_tradeoff",
]
