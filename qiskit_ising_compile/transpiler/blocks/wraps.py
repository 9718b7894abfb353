"""Which multiples of π to take out of a block's angles. RZZ(kπ) is only Z gates."""

from typing import NamedTuple

import numpy as np

from ...basics import Floats
from .graph_cache import GraphCache, is_sparse
from .rounding import half_turns, is_free, slack, snapped


class Wrap(NamedTuple):
    """The angles that pulses are to build, and the k of the kπ that each leaves out."""

    angles: Floats
    half_turns: Floats


def promising_wraps(angles: Floats, graphs: GraphCache) -> list[Wrap]:
    """Angles within ±π/2 are the weakest, and positive ones may suit a trap that is not signed.

    The angles as they are count only if they have a pattern, which wrapping would spoil.
    """
    options, whole = graphs.options, half_turns(angles)
    native = np.ones_like(angles) if options.native is None else options.native
    choices = [np.ceil((angles - slack(angles)) / np.pi - 0.5)]
    if not options.signed:
        choices.append(np.floor((angles + slack(angles)) / np.pi))
    # On a sparse graph with a uniform J only equal angles help, and they stay equal.
    edges = np.triu(angles * native != 0)
    if choices[0][edges].any() and not (graphs.coupling and is_sparse(angles != 0)):
        sizes = np.abs(snapped(angles[edges], native[edges])[0])
        if len(np.unique(sizes)) < len(sizes) or not (sizes % 1).any():
            choices.append(whole * (native == 0))
    return [
        Wrap(np.where(is_free(angles) & (turns == whole), 0, angles - np.pi * turns), turns)
        for turns in choices
    ]
