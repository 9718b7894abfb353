"""Which multiples of π to take out of a block's angles. RZZ(kπ) is only Z gates."""

from __future__ import annotations

import sys
from itertools import compress
from typing import NamedTuple

import numpy as np

from ...basics import Floats
from ...synthesis import Options, find_grid, lower_bounds_for
from .graph_cache import GraphCache, is_sparse
from .rounding import half_turns, is_free, slack, snapped

_MOST_LEVELS = 100


class Wrap(NamedTuple):
    """The angles that pulses are to build, and the k of the kπ that each leaves out."""

    angles: Floats
    half_turns: Floats


def promising_wraps(angles: Floats, graphs: GraphCache) -> tuple[list[Wrap], int]:
    """The wraps worth solving, and a lower bound on the pulses of any other.

    Angles within ±π/2 are the weakest. Others count only if they keep a pattern that those lose.
    """
    options = graphs.options
    first, *others = _wraps(angles, options)
    if not others or not options.signed:
        return [first, *others], sys.maxsize
    if graphs.coupling and is_sparse(angles != 0):  # Only equal angles help, and they stay.
        return [first], min(lower_bounds_for(wrap.angles, options).pulses for wrap in others)
    disorders = np.array([_disorder(wrap.angles, options) for wrap in [first, *others]])
    keeps_pattern = (disorders[1:] < disorders[0]).any(axis=1)
    return [first, *compress(others, keeps_pattern)], int(disorders[1:, 0].min())


def _wraps(angles: Floats, options: Options) -> list[Wrap]:
    """Take out multiples of π: down to ±π/2, whole ones alone, none, and up to positive angles."""
    whole = half_turns(angles)
    choices = [np.ceil((angles - slack(angles)) / np.pi - 0.5), whole]
    choices.append(whole * (0 if options.native is None else options.native == 0))
    if not options.signed:
        choices.append(np.floor((angles + slack(angles)) / np.pi))
    return [
        Wrap(np.where(is_free(angles) & (turns == whole), 0, angles - np.pi * turns), turns)
        for index, turns in enumerate(choices)
        if not any((turns == earlier).all() for earlier in choices[:index])
    ]


def _disorder(angles: Floats, options: Options) -> Floats:
    """The lower bound on pulses, the number of distinct sizes, and the levels of their grid."""
    native = np.ones_like(angles) if options.native is None else options.native
    if not (edges := (angles != 0) & (native != 0)).any():
        return np.zeros(3)
    weights = np.zeros_like(angles)
    weights[edges] = snapped(angles[edges], native[edges])[0]
    values = np.unique(weights / np.abs(weights).max())
    grid = find_grid(values, 1e-8, _MOST_LEVELS)
    sizes = np.unique(np.abs(values).round(8))
    pulses = lower_bounds_for(weights * native, options).pulses
    return np.array([pulses, len(sizes), grid.top if grid else np.inf])
