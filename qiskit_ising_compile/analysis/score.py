"""How well shots do, given the energy of each outcome."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..basics import Floats

_BEST = 1 - 1e-9


@dataclass(frozen=True, kw_only=True)
class Score:
    """Each figure has its standard error beside it, under the same name with ``_stderr``."""

    approximation_ratio: float
    """(worst − mean) / (worst − best), of the energy or the cut."""
    approximation_ratio_stderr: float
    best_cut_chance: float
    """The chance that a shot is a largest cut, or a state of least energy."""
    best_cut_chance_stderr: float


def as_ratios(energies: Floats) -> Floats:
    """1 for the best outcome and 0 for the worst."""
    return (energies.max() - energies) / np.ptp(energies)


def score(ratios: Floats, counts: Mapping[int, int]) -> Score:
    shots = sum(counts.values())
    mean, stderr = mean_and_error(ratios, counts)
    chance = sum(times for outcome, times in counts.items() if ratios[outcome] > _BEST) / shots
    # Laplace's estimate keeps the error bar honest when the best answer never turns up.
    smoothed = (chance * shots + 1) / (shots + 2)
    return Score(
        approximation_ratio=mean,
        approximation_ratio_stderr=stderr,
        best_cut_chance=chance,
        best_cut_chance_stderr=float(np.sqrt(smoothed * (1 - smoothed) / shots)),
    )


def exact_score(ratios: Floats, chances: Floats | None = None) -> Score:
    """Of outcomes with these chances, or of uniform bits."""
    return Score(
        approximation_ratio=float(np.average(ratios, weights=chances)),
        approximation_ratio_stderr=0.0,
        best_cut_chance=float(np.average(ratios > _BEST, weights=chances)),
        best_cut_chance_stderr=0.0,
    )


def share_of_gain(sampled: Score, noiseless: Score, guess: Score) -> tuple[float, float] | None:
    """The gain kept and its standard error, or None if there is no clear gain to keep."""
    gain = noiseless.approximation_ratio - guess.approximation_ratio
    if abs(gain) <= 1e-9 + 5 * noiseless.approximation_ratio_stderr:
        return None
    kept = (sampled.approximation_ratio - guess.approximation_ratio) / gain
    errors = sampled.approximation_ratio_stderr, kept * noiseless.approximation_ratio_stderr
    return kept, math.hypot(*errors) / abs(gain)


def is_below(sampled: Score, exact: Score) -> bool:
    """Beyond doubt. A few equal shots have no spread, but the chance's error is never 0."""
    margin = 5 * max(sampled.approximation_ratio_stderr, sampled.best_cut_chance_stderr)
    return sampled.approximation_ratio + margin < exact.approximation_ratio


def mean_and_error(values: Floats, counts: Mapping[int, int]) -> tuple[float, float]:
    """The mean of ``values[outcome]`` over the shots, and its standard error."""
    times, seen = np.array(list(counts.values())), values[list(counts)]
    mean = times @ seen / times.sum()
    return float(mean), float(np.sqrt(times @ (seen - mean) ** 2) / times.sum())
