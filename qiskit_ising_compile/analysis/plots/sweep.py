"""Each lowering's score against the noise, or against the depth."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...basics import Floats
from ...plot_style import DARK, Figure, lowering_style, new_figure
from ...trap.noise import DepolarizingNoise, PhysicalNoise
from ..comparison import Comparison, Lowering

_DEPTH = "QAOA layers"
_AXIS_LABELS = {
    DepolarizingNoise: {
        "major": "error of a pulse or a two-qubit gate",
        "minor": "error of a single-qubit gate or a readout",
    },
    PhysicalNoise: {
        "pair_error": "error of an ion pair in a fully entangling operation",
        "detuning": "detuning, root mean square (Hz)",
        "pulse_drift": "relative drift of entangling angles, root mean square",
        "heating": "heating of one ion (quanta a second)",
        "mode_drift": "drift of the modes, root mean square (Hz)",
        "scattering": "scattering for each π of pulse area",
        "t2": "coherence time (s)",
        "single_qubit_error": "error of a single-qubit gate",
        "readout_error": "error of a readout",
    },
}


def plot_sweep(sweep: Sequence[Comparison]) -> Figure:
    """The result of `sweep_noise`, against the part of the noise that it varies.

    Comparisons under one noise that differ in their ``layers`` are drawn against those.
    """
    label, rates = _varied(sweep)
    order, first = np.argsort(rates), sweep[0]
    axes = (figure := new_figure(6.4, 4.4)).subplots()
    places = rates[order]
    if np.isinf(places[-1]):  # No scale has a place for it, so the points are spaced evenly.
        places = np.arange(len(rates), dtype=float)
        axes.set_xticks(places, [f"{rate:g}".replace("inf", "∞") for rate in rates[order]])
    elif label == _DEPTH:
        axes.set_xticks(places)
    elif places[0] > 0 and places[-1] > 20 * places[0]:
        axes.set_xscale("log")
    measures = [name for each in sweep for row in each.lowerings.values() for name in _figures(row)]
    if not measures:
        raise ValueError("This sweep was not simulated, so it has no scores.")
    measure = measures[0]
    for name in first.lowerings:
        rows = (sweep[index].lowerings[name] for index in order)
        points = np.array([_figures(row).get(measure, (np.nan, np.nan)) for row in rows])
        if not np.isnan(points).all():
            axes.errorbar(places, *points.T, capsize=2, markersize=5, **lowering_style(name))
    if all(each.noiseless for each in sweep):
        ideal = [score.approximation_ratio for i in order if (score := sweep[i].noiseless)]
        axes.plot(places, ideal, ".--", color=DARK, linewidth=0.8, label="noiseless")
    if first.random_guess or measure != "approximation ratio":
        guess = first.random_guess.approximation_ratio if first.random_guess else 0
        axes.axhline(guess, color=DARK, linestyle=":", label="random guess")
    axes.set(xlabel=label, ylabel=measure)
    axes.legend(fontsize=9, loc="upper center", bbox_to_anchor=(0.5, -0.15), ncols=2, frameon=False)
    return figure


def _varied(sweep: Sequence[Comparison]) -> tuple[str, Floats]:
    """The axis label and values of the first field of the noise that changes, or of the depth."""
    if len({each.noise for each in sweep}) == 1 and len({each.layers for each in sweep}) > 1:
        return _DEPTH, np.array([each.layers for each in sweep])
    if len({each.layers for each in sweep if each.angles}) > 1:
        raise ValueError("These comparisons differ in both noise and layers. Plot one at a time.")
    for kind, labels in _AXIS_LABELS.items():
        if sweep and all(isinstance(each.noise, kind) for each in sweep):
            fields = [
                (label, np.array([np.mean(getattr(each.noise, name)) for each in sweep]))
                for name, label in labels.items()
            ]
            return max(fields, key=lambda field: len(set(field[1])) > 1)
    raise ValueError("The sweep needs one or more comparisons under one kind of noise.")


def _figures(lowering: Lowering) -> dict[str, Any]:
    """Its scores, each with its error, and the most telling first."""
    score, kept = lowering.score, (lowering.gain_kept, lowering.gain_kept_stderr)
    ratio = (score.approximation_ratio, score.approximation_ratio_stderr) if score else None
    figures = {"approximation ratio": ratio, "linear XEB": lowering.linear_xeb, "gain kept": kept}
    return {name: pair for name, pair in figures.items() if pair and pair[0] is not None}
