"""The order to play pulses in, so that few ions have to flip between one and the next.

Pulses commute and a row may be negated, so this is a round trip from the unflipped row under the
distance min(Hamming, n − Hamming).
"""

import numpy as np
from numpy.typing import NDArray

from ...basics import Indices
from .cost import Cost, price
from .pulses import Pulses, Signs, distinct_rows

_ROWS_AT_ONCE = 2048


def flip_layers(signs: Signs) -> NDArray[np.bool_]:
    """Which ions flip before each pulse, and after the last."""
    flipped = np.zeros((len(signs) + 2, signs.shape[1]), bool)
    flipped[1:-1] = signs < 0
    return flipped[1:] != flipped[:-1]


def count_flips(signs: Signs) -> int:
    return int(np.count_nonzero(flip_layers(signs)))


def full_price(cost: Cost, pulses: Pulses, miss: float = 0) -> float:
    """With the flips of the present order."""
    flips = cost.flip and count_flips(pulses.signs)
    return price(cost, len(pulses), pulses.total_strength, flips, miss)


def ordered(pulses: Pulses) -> Pulses:
    order, signs = order_rows(pulses.signs)
    if count_flips(signs) > count_flips(pulses.signs):
        return pulses
    return Pulses(signs, pulses.strengths[order], pulses.method)


def shared_rows(signs: Signs) -> tuple[Signs, Indices]:
    """The distinct rows in playing order, and which of them each given row is, up to sign."""
    first, which = distinct_rows(signs)
    order, rows = order_rows(signs[first])
    return rows, np.argsort(order)[which]


def order_rows(signs: Signs) -> tuple[Indices, Signs]:
    """The order to play the rows in, and the rows in that order, some of them negated."""
    order = np.arange(len(signs))
    if not len(signs):
        return order, signs
    previous = np.ones((1, signs.shape[1]), np.int8)
    for start in range(0, len(signs), _ROWS_AT_ONCE):
        rows = np.vstack([previous, signs[start : start + _ROWS_AT_ONCE]]).astype(np.float32)
        closeness = np.abs(rows @ rows.T)
        tour, visited = np.zeros(len(rows), np.intp), np.zeros(len(rows), np.float32)
        for step in range(1, len(tour)):  # Always on to the nearest row that is left.
            visited[tour[step - 1]] = np.inf
            tour[step] = (closeness[tour[step - 1]] - visited).argmax()
        order[start : start + _ROWS_AT_ONCE] = start + tour[1:] - 1
        previous = rows[tour[-1:]].astype(np.int8)
    return order, _oriented(signs[order])


def _oriented(signs: Signs) -> Signs:
    """Negate rows so that each step takes the short way, yet the trip ends unflipped."""
    layers = flip_layers(signs).sum(axis=1)
    overlaps = signs.shape[1] - 2 * layers
    ways = np.where(overlaps < 0, -1, 1)
    if ways.prod() < 0:
        ways[np.abs(overlaps).argmin()] *= -1
    return signs * np.cumprod(ways[:-1]).astype(np.int8)[:, None]
