"""Angles that a file rounded to ten digits still count as equal."""

import numpy as np

from ...basics import Floats
from ...synthesis import find_grid
from .steps import Block, Coupling

_MOST_LEVELS = 1000
_DROPPED_BELOW = 2.24e-6
"""Qiskit removes a gate whose infidelity is below 1e-12. That of RZZ(θ) is θ²/5."""


def slack(angles: Floats) -> Floats:
    """How far each angle may move: 1e-9·(1 + |θ|), but a tiny one only in its tenth decimal."""
    sizes = np.abs(angles)
    return np.clip(1e-4 * sizes, 1e-10, 1e-9 * (1 + np.minimum(sizes, 20)))


def half_turns(angles: Floats) -> Floats:
    """k for each angle that is kπ, and 0 for every other."""
    turns = np.rint(angles / np.pi)
    return turns * (np.abs(angles - turns * np.pi) <= slack(angles))


def is_dust(angles: Floats) -> np.ndarray:
    """Whether an angle is only what rounding leaves when others cancel."""
    return np.abs(angles) < 5e-10


def is_free(angles: Floats | float) -> np.ndarray:
    """Whether an angle needs no pulse: RZZ(kπ) is only Z gates."""
    angles = np.asarray(angles)
    return is_dust(angles) | (half_turns(angles) != 0)


def dropped_couplings(block: Block, native: Floats) -> Block:
    """What a block lacks of being one pulse, if Qiskit has dropped just that as too weak.

    A steep J gives far pairs such angles, and without them the rest would take many pulses.
    """
    angles = np.zeros_like(native)
    for first, second, angle in block:
        if not isinstance(angle, float):
            return []
        angles[first, second] += angle
    angles += angles.T
    edges = (angles != 0) & (native != 0)
    lacking = (native != 0) & ~edges
    if not (edges.any() and lacking.any()):
        return []
    ratios, factor = snapped(angles[edges], native[edges])
    if (abs(ratios) != 1).any() or factor * abs(native[lacking]).max() >= _DROPPED_BELOW:
        return []
    signs = np.sign(angles * native)
    values, vectors = np.linalg.eigh(signs)
    for index in (-1, 0):  # The flips of a positive pulse, and of a negative one.
        flips = np.sign(vectors[:, index])
        pulse = np.sign(values[index]) * np.outer(flips, flips)
        if (pulse[edges] == ratios).all():
            pulse *= factor * native
            pairs = np.argwhere(np.triu(lacking)).tolist()
            return [Coupling(i, j, float(pulse[i, j])) for i, j in pairs]
    return []


def snapped(angles: Floats, native: Floats | float = 1.0) -> tuple[Floats, float]:
    """Weights and a positive factor, with ``angles = factor · weights · native`` up to rounding.

    Pulses build the angles over J, so that is where a pattern has to be exact. The weights are
    integers if there is a grid. No angle or J may be zero.
    """
    ratios, allowed = angles / native, slack(angles) / np.abs(native)
    sizes = np.abs(ratios)
    order = np.argsort(sizes)
    is_apart = np.diff(sizes[order]) > np.maximum(allowed[order][1:], allowed[order][:-1])
    group = np.empty_like(order)
    group[order] = np.append(0, np.cumsum(is_apart))
    # A weak pair's ratio has few good digits, so each group takes the size that is known best.
    by_precision = np.argsort(allowed / sizes, kind="stable")
    leaders = by_precision[np.unique(group[by_precision], return_index=True)[1]]
    grid = find_grid(np.append(sizes[leaders], 0), allowed[leaders].max(), _MOST_LEVELS)
    if grid and grid.top and (levels := np.rint(ratios / grid.step)).all():
        step = float(ratios[by_precision[0]] / levels[by_precision[0]])
        if (np.abs(levels * step - ratios) <= allowed).all():
            return levels, step
    alike = np.sign(ratios) * sizes[leaders][group]
    alike = np.where(np.abs(alike - ratios) <= allowed, alike, ratios)
    return alike / sizes.max(), float(sizes.max())
