"""The moves from a frame to a goal, which play the Clifford between them: 3n + 1 pulses at most.

A qubit is *placed* once an ion holds its X, Y or Z of the goal. Each move places another, and
leaves the placed ones alone by using their own axes. After at most n moves of two pulses all are
placed, and a CZ graph is left, which takes n + 1.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .beam import Beam, Flags, Split, distance, propose, weights
from .frame import AXES, Frame, Graph, Table, as_mask
from .moves import Move, graph_move, graph_pulses

_OTHER_AXES = 0.2
"""How much all three Paulis of a qubit count, beside the one nearest to landing."""


class _Node(NamedTuple):
    table: Table
    """The goal's Paulis, qubit by qubit."""
    origin: int
    splits: tuple[Split, ...]


class Closing:
    """Without ``may_permute``, qubit q has to end on ion q, and the search can fail."""

    def __init__(self, goal: Frame, may_permute: bool, beam: Beam) -> None:
        self._size, self._beam, self._paulis = goal.size, beam, goal.paulis()
        self._qubits = np.repeat(np.arange(goal.size), len(AXES))
        self._allowed = (self._qubits[:, None] == np.arange(goal.size)) | may_permute

    def best(self, frames: list[Frame]) -> tuple[int, list[Move]] | None:
        """Which of the frames is closest, and its moves."""
        beam = [_Node(frame.view(self._paulis), index, ()) for index, frame in enumerate(frames)]
        best, fewest, spent, one_pulse = None, 3 * self._size + 4, 0, self._beam.one_pulse
        while beam:
            for node in beam:
                if (last := self._last_graph(node.table)) is not None:
                    pulses = spent + (any(last[1]) if one_pulse else len(graph_pulses(last[1])))
                    if pulses < fewest:
                        best, fewest = (node, *last), pulses
            spent += 1 if one_pulse else 2
            if spent + 1 >= fewest:
                break
            children = [pair for node in beam for pair in self._children(node)]
            children.sort(key=lambda pair: pair[0])
            distinct = {node.table.tobytes(): node for _, node in children}
            beam = list(distinct.values())[: self._beam.width]
        if best is None:
            return None
        node, axes, graph = best
        frame = frames[node.origin].copy()
        moves = [split.play(frame) for split in node.splits]
        return node.origin, moves + [graph_move(frame.along(axes), graph)] * any(graph)

    def _placed(self, table: Table) -> Flags:
        """The rows that one ion holds, where it may stay."""
        return (weights(table) == 1) & ((table != 0) & self._allowed).any(axis=1)

    def _last_graph(self, table: Table) -> tuple[list[int], Graph] | None:
        """Each ion's axis, and the graph, if all qubits are placed."""
        placed = self._placed(table).reshape(self._size, -1)
        if not placed.any(axis=1).all():
            return None
        by_qubit, qubits = table.reshape(self._size, -1, self._size), np.arange(self._size)
        own = by_qubit[qubits, placed.argmax(axis=1)]
        neighbours = by_qubit.any(axis=1) & (own == 0)
        return own.max(axis=0).tolist(), [as_mask(row) for row in neighbours[own.argmax(axis=0)]]

    def _children(self, node: _Node) -> Iterator[tuple[float, _Node]]:
        table, size = node.table, self._size
        placed = self._placed(table)
        counts = placed.reshape(size, -1).sum(axis=1)
        is_open = (counts == 0)[self._qubits]
        pinned = table[placed & (counts == 1)[self._qubits]].max(axis=0, initial=0)
        front, ions = table, (table != 0) & self._allowed & (pinned == 0) & is_open[:, None]
        if not is_open.any():
            # One more move may pay. A clique is a quarter turn about a Pauli, so land that Pauli.
            own = (table * placed[:, None]).reshape(size, -1, size).max(axis=1)[self._qubits]
            front, ions = np.where(own, own, table), (own != 0) & ~placed[:, None]
            pinned = 0 * pinned
        if not ions.any():
            return
        splits = propose(front, ions, pinned, self._beam)
        distances = distance(splits.weights_after(table)).reshape(len(splits.axes), size, -1)
        scores = (distances.min(axis=2) + _OTHER_AXES * distances.mean(axis=2)).sum(axis=1)
        for index in self._beam.best(scores):
            split = splits.row(index)
            yield scores[index], _Node(split.applied(table), node.origin, (*node.splits, split))
