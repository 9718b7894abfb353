"""A beam search for moves that land any Pauli rotations: at most 2N pulses for N of them.

A rotation is *blocked* by each earlier one that it anticommutes with and that is still to be
played. Every move lands a rotation that has no blocker, and no move is undone.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .beam import Beam, Split, distance, last_axes, propose, weights
from .frame import Frame, Pauli, Table, anticommute
from .moves import Move

_WINDOW = 512
"""Rotations that are searched together. A fixed number keeps the time linear."""
_SEEN = 64
"""Those of them, with the fewest blockers, by which a proposal is judged."""
_DISCOUNT = 0.6
"""What a rotation counts for, for each of its blockers."""
_LIGHT = 0.1
"""What a Pauli of the last frame counts for. Keeping those on few ions shortens the closing."""


class _Node(NamedTuple):
    table: Table
    """The rotations that are left, and then the Paulis to keep light."""
    left: NDArray[np.intp]
    blockers: NDArray[np.int16]
    """How many each of them has."""
    stops: tuple[Split | int, ...] = ()
    num_turns: int = 0


def land_rotations(
    rotations: dict[int, Pauli], frame: Frame, light: list[Pauli], beam: Beam
) -> list[tuple[list[Move | int], Frame]]:
    """Equally short routes from the frame, each with the frame that it ends in.

    The rotations come in order, by their keys. Each move lands at least one.
    The ``light`` Paulis should end on few ions.
    """
    indices, paulis = list(rotations), list(rotations.values())
    stops: list[Move | int] = []
    for start in range(0, max(len(paulis), 1), _WINDOW):
        window = paulis[start : start + _WINDOW]
        is_last = start + _WINDOW >= len(paulis)
        nodes = _search(frame.view(window + light * is_last), len(window), beam)
        ends = []
        for node in nodes if is_last else nodes[:1]:
            end = frame.copy()
            played = [
                s.play(end) if isinstance(s, Split) else indices[start + s] for s in node.stops
            ]
            ends.append((stops + played, end))
        stops, frame = ends[0]
    return ends


def _search(table: Table, count: int, beam: Beam) -> list[_Node]:
    blocks = np.triu(anticommute(table[:count], table[:count])).astype(np.int16)
    nodes = [_settled(_Node(table, np.arange(count), blocks.sum(axis=0)), blocks)]
    while all(len(node.left) for node in nodes):
        children = (_settled(child, blocks) for node in nodes for child in _children(node, beam))
        nodes = list({child.table.tobytes(): child for child in children}.values())
        if len(nodes) > 1:
            nodes = sorted(nodes, key=lambda node: _work_left(node, beam.turn_price))[: beam.width]
    return [node for node in nodes if not len(node.left)]


def _children(node: _Node, beam: Beam) -> Iterator[_Node]:
    table, left, blockers, stops, num_turns = node
    soonest = np.argsort(blockers, kind="stable")[:_SEEN]
    rotations, light = table[soonest], table[len(left) :]
    front, last = table[: len(left)][blockers == 0], last_axes(stops, table.shape[1])
    splits = propose(front, front != 0, rotations, last, 0 * last, beam)
    shares = np.concatenate([_DISCOUNT ** blockers[soonest], np.full(len(light), _LIGHT)])
    scores = distance(splits.weights_after(np.concatenate([rotations, light]))) @ shares
    turns = (splits.axes != last).sum(axis=1)
    for index in beam.best(scores + beam.turn_price * turns):
        split = splits.row(index)
        yield _Node(split.applied(table), left, blockers, (*stops, split), num_turns + turns[index])


def _settled(node: _Node, blocks: NDArray[np.int16]) -> _Node:
    """Play each rotation that is on one ion and free to go, and those that this frees."""
    table, left, blockers, stops, num_turns = node
    is_landed = weights(table[: len(left)]) == 1
    kept = np.ones(len(table), bool)
    while len(ready := np.flatnonzero(is_landed & (blockers == 0))):
        is_landed[ready] = kept[ready] = False
        blockers = blockers - blocks[left[ready]].sum(axis=0)[left]
        stops += tuple(left[ready].tolist())
    is_left = kept[: len(left)]
    return _Node(table[kept], left[is_left], blockers[is_left], stops, num_turns)


def _work_left(node: _Node, turn_price: float) -> float:
    """A rotation counts 1, and less the fewer ions and blockers it has."""
    count, distances = len(node.left), distance(weights(node.table))
    progress = (1 - distances[:count]) @ _DISCOUNT**node.blockers
    return count - progress + _LIGHT * distances[count:].sum() + turn_price * node.num_turns
