"""A beam search for moves that land any Pauli rotations: at most 2N pulses for N of them.

A rotation is *blocked* by each earlier one that it anticommutes with and that is still to be
played. Every move lands a rotation that has no blocker, and no move is undone.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .beam import Beam, Split, distance, propose, weights
from .frame import Frame, Pauli, Table, anticommute
from .moves import Move

_WINDOW = 512
"""Rotations that are searched together. A fixed number keeps the time linear."""
_SEEN = 64
"""Those of them, with the fewest blockers, by which a proposal is judged."""
_DISCOUNT = 0.6
"""What a rotation counts for, for each of its blockers."""


class _Node(NamedTuple):
    table: Table
    """The rotations that are left."""
    left: NDArray[np.intp]
    blockers: NDArray[np.int16]
    """How many each of them has."""
    stops: tuple[Split | int, ...] = ()


def land_rotations(
    rotations: dict[int, Pauli], frame: Frame, beam: Beam
) -> list[tuple[list[Move | int], Frame]]:
    """Equally short routes from the frame, each with the frame that it ends in.

    The rotations come in order, by their keys. Each move lands at least one.
    """
    indices, paulis = list(rotations), list(rotations.values())
    stops: list[Move | int] = []
    for start in range(0, max(len(paulis), 1), _WINDOW):
        nodes = _search(frame.view(paulis[start : start + _WINDOW]), beam)
        ends = []
        for node in nodes:
            end = frame.copy()
            played = [
                s.play(end) if isinstance(s, Split) else indices[start + s] for s in node.stops
            ]
            ends.append((stops + played, end))
        stops, frame = ends[0]
    return ends


def _search(table: Table, beam: Beam) -> list[_Node]:
    blocks = np.triu(anticommute(table, table)).astype(np.int16)
    nodes = [_settled(_Node(table, np.arange(len(table)), blocks.sum(axis=0)), blocks)]
    while all(len(node.left) for node in nodes):
        children = (_settled(child, blocks) for node in nodes for child in _children(node, beam))
        nodes = list({child.table.tobytes(): child for child in children}.values())
        if len(nodes) > 1:
            nodes = sorted(nodes, key=_work_left)[: beam.width]
    return [node for node in nodes if not len(node.left)]


def _children(node: _Node, beam: Beam) -> Iterator[_Node]:
    table, left, blockers, stops = node
    soonest = np.argsort(blockers, kind="stable")[:_SEEN]
    front = table[blockers == 0]
    splits = propose(front, front != 0, np.zeros_like(table[0]), beam)
    scores = distance(splits.weights_after(table[soonest])) @ _DISCOUNT ** blockers[soonest]
    for index in beam.best(scores):
        split = splits.row(index)
        yield _Node(split.applied(table), left, blockers, (*stops, split))


def _settled(node: _Node, blocks: NDArray[np.int16]) -> _Node:
    """Play each rotation that is on one ion and free to go, and those that this frees."""
    table, left, blockers, stops = node
    is_landed = weights(table) == 1
    kept = np.ones(len(table), bool)
    while len(ready := np.flatnonzero(is_landed & (blockers == 0))):
        is_landed[ready] = kept[ready] = False
        blockers = blockers - blocks[left[ready]].sum(axis=0)[left]
        stops += tuple(left[ready].tolist())
    return _Node(table[kept], left[kept], blockers[kept], stops)


def _work_left(node: _Node) -> float:
    """A rotation counts 1, and less the fewer ions and blockers it has."""
    progress = (1 - distance(weights(node.table))) @ _DISCOUNT**node.blockers
    return len(node.left) - float(progress)
