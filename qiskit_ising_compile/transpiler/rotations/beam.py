"""The steps of both beam searches: two-pulse moves that land a Pauli, drawn at random.

Give each ion an axis and split the ions in two. Let A and B be the products of the axes on the two
sides. The move multiplies a Pauli by A if it anticommutes with B, and by B if it does with A.

So one move lands any Pauli. Write it as A·σ with σ on one ion, and give that ion an axis other than
σ. Then A·σ anticommutes with B and commutes with A, and becomes σ. The other axes of B are free,
and a search picks them to land more Paulis at once and to keep the rest on few ions.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...basics import Floats
from .frame import AXES, Frame, Table, as_mask
from .moves import Move, split_move

Flags = NDArray[np.bool_]

_AXES = np.array(AXES, np.uint8)
_ONE_HOT = np.eye(4, 3, -1, np.float32)
_MOST_CHILDREN, _DRAWS_PER_CHILD = 3, 32
"""Each route of the beam is continued with the best 3 of 96 moves."""
_FORCED = np.float32(1e3)


class Beam(NamedTuple):
    """The settings of a beam search, which follows the ``width`` best routes so far."""

    width: int
    rng: np.random.Generator
    one_pulse: bool
    """Whether every move is one pulse, as with a beam for each ion."""

    @property
    def num_children(self) -> int:
        return min(self.width, _MOST_CHILDREN)

    def best(self, scores: Floats) -> list[int]:
        """The proposals to follow up. Those with one score are mostly one move."""
        if self.width == 1:
            return [int(scores.argmin())]
        return np.unique(scores, return_index=True)[1][: self.num_children].tolist()


class Split(NamedTuple):
    """One move, or with a row for each, several."""

    axes: Table
    side: Flags
    """The ions of A."""

    def row(self, index: int) -> "Split":
        return Split(self.axes[index], self.side[index])

    def applied(self, table: Table) -> Table:
        sides = np.array([self.side, ~self.side])
        clashes = ((table != 0) & (table != self.axes)).astype(np.float32) @ sides.T
        one, other = sides * self.axes
        products = np.array([0 * one, other, one, self.axes])
        return table ^ products.take((clashes.astype(np.intp) & 1) @ [1, 2], axis=0)

    def weights_after(self, table: Table) -> NDArray[np.int32]:
        """For each move and each Pauli, the number of ions that it would touch."""
        sides = np.array([self.side, ~self.side])
        touched = (sides.astype(np.float32) @ (table.T != 0).astype(np.float32)).astype(np.int32)
        equal = (_one_hot(sides * self.axes) @ _one_hot(table).T).astype(np.int32)
        multiplied = sides.sum(axis=2, dtype=np.int32)[..., None] - equal
        one, other = np.where((touched - equal)[::-1] & 1, multiplied, touched)
        return one + other

    def play(self, frame: Frame) -> Move:
        axes = self.axes.tolist()
        move = split_move(frame.along(axes), as_mask(self.side))
        frame.entangle(enumerate(axes), move.graph)
        return move


def propose(front: Table, ions: Flags, pinned: Table, beam: Beam) -> Split:
    """Moves that each land a Pauli of the ``front`` on one of its ``ions``, and all that share A.

    The free axes are random. An ion with a ``pinned`` axis keeps it.
    """
    size, count, rng = front.shape[1], _DRAWS_PER_CHILD * beam.num_children, beam.rng
    # Draw A. Paulis that share it have the same key.
    rows, lands = np.nonzero(ions)
    codes = _codes(size)[np.arange(size), front]
    keys = codes.sum(axis=1)[rows] - codes[rows, lands]
    drawn = rng.integers(len(rows), size=count)
    shared = front[rows[drawn]]
    shared[np.arange(count), lands[drawn]] = 0

    # Each ion of B draws an axis, but not that of a σ which is to land on it.
    preference = rng.random((count, size, 3), np.float32) + _FORCED * _ONE_HOT[pinned]
    proposal, mate = np.nonzero(keys[drawn, None] == keys)
    preference[proposal, lands[mate], front[rows[mate], lands[mate]] - 1] = -_FORCED
    side = shared != 0
    return Split(np.where(side, shared, _AXES[preference.argmax(axis=2)]), side)


def distance(weights: NDArray[np.integer]) -> Floats:
    """How far Paulis on this many ions are from landing: 0 on one ion, and nearly 1 on many."""
    return 1 - 1 / (weights * weights)


def weights(table: Table) -> NDArray[np.intp]:
    return (table != 0).sum(axis=-1)


def _one_hot(table: Table) -> NDArray[np.float32]:
    return _ONE_HOT.take(table, axis=0).reshape(*table.shape[:-1], -1)


@cache
def _codes(size: int) -> NDArray[np.uint64]:
    """A Pauli's hash is the sum of these. It only guides which moves are tried."""
    codes = np.random.default_rng(0).integers(2**63, size=(size, 4), dtype=np.uint64)
    codes[:, 0] = 0
    return codes
