"""The one move between a frame and |0…0⟩: n + 1 pulses at most, and one for a GHZ state.

Up to single-ion gates, a stabilizer state is a CZ graph on |+…+⟩. Complementing the edges among
the neighbours of an ion takes only single-ion gates too, so any graph reached that way will do.
"""

import numpy as np

from .frame import Frame, Graph, X, Y, Z, as_mask, members
from .moves import Move, graph_move, graph_pulses

_COMPLEMENT_TRIES = 24
"""Only the ions with the most neighbours are tried, to keep the time down."""


def disentangle(frame: Frame, one_pulse: bool) -> Move:
    """Move the frame to one where each ion holds a product of Zs."""
    axes, stabilizing, graph = _graph_form(frame)
    # Where any graph is one pulse, that with the fewest edges errs least.
    cost = (lambda graph: sum(map(int.bit_count, graph))) if one_pulse else _num_pulses
    fewest = cost(graph)
    while fewest > 1:
        busiest = sorted(range(len(graph)), key=lambda ion: -graph[ion].bit_count())
        pulses, centre = min(
            (cost(_complemented(graph, ion)), ion) for ion in busiest[:_COMPLEMENT_TRIES]
        )
        if pulses >= fewest:
            break
        axes[centre] ^= stabilizing[centre]
        for ion in members(graph[centre]):
            stabilizing[ion] ^= axes[ion]
        fewest, graph = pulses, _complemented(graph, centre)
    for ion, neighbours in enumerate(graph):
        axes[ion] = axes[ion] if neighbours else stabilizing[ion]
    graph = graph if one_pulse else min(_filled(graph), key=lambda g: len(graph_pulses(g)))
    move = graph_move(frame.along(axes), graph)
    frame.entangle(enumerate(axes), move.graph)
    return move


def _graph_form(frame: Frame) -> tuple[list[int], list[int], Graph]:
    """Ion j has a stabilizer with its second axis on j, and the first axes of its neighbours."""
    size = frame.size
    table = frame.view(Frame(size).paulis((Z,)))
    axes, rows, is_free = [0] * size, [0] * size, np.ones(size, bool)
    for part in (X, Z):  # Ions where an X part can be a pivot, and then the others.
        for ion in range(size):
            has_part = table[:, ion] & part != 0
            if not axes[ion] and (has_part & is_free).any():
                row = rows[ion] = int((has_part & is_free).argmax())
                is_free[row] = has_part[row] = False
                table[has_part] ^= table[row]
                axes[ion] = Y ^ part
    table = table[rows]
    stabilizing = table.diagonal().tolist()
    np.fill_diagonal(table, 0)
    return axes, stabilizing, [as_mask(row != 0) for row in table]


def _complemented(graph: Graph, centre: int) -> Graph:
    around = graph[centre]
    return [row ^ around ^ 1 << ion if around >> ion & 1 else row for ion, row in enumerate(graph)]


def _num_pulses(graph: Graph) -> int:
    return min(len(graph_pulses(filled)) for filled in _filled(graph))


def _filled(graph: Graph) -> list[Graph]:
    """An ion with no edge waits in an eigenstate of the pulses, where edges do it no harm.

    So it may be flipped along with any other ion. The two then share their neighbours, and either
    all such twins are joined or none are.
    """
    idle = sum(1 << ion for ion, row in enumerate(graph) if not row)
    if not (idle and any(graph)):
        return [graph]
    model = next(ion for ion, row in enumerate(graph) if row)
    twins = idle | 1 << model
    apart = [(row | idle if row >> model & 1 else row) or graph[model] for row in graph]
    joined = [row | twins ^ 1 << i if twins >> i & 1 else row for i, row in enumerate(apart)]
    return [apart, joined]
