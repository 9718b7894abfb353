"""Total strength against the number of pulses."""

from collections.abc import Sequence

import numpy as np

from ...plot_style import BLUE, DARK, Figure, new_figure
from ...synthesis import PulseSequence


def plot_tradeoff(curve: Sequence[PulseSequence]) -> Figure:
    """The result of `tradeoff_curve`, with its lower bound on strength."""
    if not curve:
        raise ValueError("The curve has no sequences.")
    axes = (figure := new_figure(5.5, 3.8)).subplots()
    points = np.array([(sequence.num_pulses, sequence.total_strength) for sequence in curve]).T
    axes.plot(*points, "o-", color=BLUE, drawstyle="steps-post", label="sequences found")
    axes.axhline(curve[-1].lower_bound, color=DARK, linestyle=":", label="lower bound")
    axes.set(xlabel="pulses", ylabel="total strength", ylim=(0, 1.1 * points[1].max() or 1))
    axes.locator_params(axis="x", integer=True, min_n_ticks=1)
    axes.legend()
    return figure
