"""What a file lists, before it is taken for a graph, a QUBO or an Ising model."""

import math
from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

import networkx as nx

from ..errors import line_error

Entry = tuple[int | None, Hashable, Hashable, float]
"""A line number if there is one, two vertices, and their weight."""
Pair = tuple[Hashable, Hashable]
DUPLICATES = ("sum", "once", "mean")


class Entries(NamedTuple):
    """Edges, or the entries of a matrix. The vertices are in qubit order."""

    vertices: Sequence[Hashable]
    listed: Sequence[Entry]

    @property
    def qubits(self) -> dict[Hashable, int]:
        return {vertex: qubit for qubit, vertex in enumerate(self.vertices)}


def as_graph(entries: Entries, duplicates: str | None) -> nx.Graph:
    for line, u, v, _ in entries.listed:
        if u == v:
            raise line_error(
                line,
                f"the self-loop on {u!r:.40} is not a coupling; pass --format qubo if it is a "
                "linear term, or --format ising if it is a field.",
            )
    graph = nx.Graph()
    graph.add_nodes_from(entries.vertices)
    weights = merge_directions(entries.listed, duplicates)
    graph.add_weighted_edges_from((u, v, weight) for (u, v), weight in weights.items())
    return graph


def merge_directions(listed: Iterable[Entry], duplicates: str | None) -> dict[Pair, float]:
    """One weight for each pair. Repeats in one direction add up; both directions need a rule."""
    weights: dict[Pair, float] = {}
    lines: dict[Pair, int | None] = {}
    for line, u, v, weight in listed:
        weights[u, v] = weights.get((u, v), 0.0) + weight
        lines.setdefault((u, v), line)

    merged: dict[Pair, float] = {}
    for (u, v), weight in weights.items():
        line = lines[u, v]
        if (v, u) in merged:
            place = f"on line {lines[v, u]}," if line else "listed"
            edge = f"the edge {u!r:.40} - {v!r:.40} is also {place} reversed"
            if duplicates is None:
                raise line_error(
                    line,
                    f"{edge}; pass --duplicates sum to add both directions, "
                    "or --duplicates once to count one.",
                )
            u, v = v, u
            if duplicates == "sum":
                weight += merged[u, v]
            elif duplicates == "mean":
                weight = weight / 2 + merged[u, v] / 2
            elif not math.isclose(weight, merged[u, v], rel_tol=1e-12):
                raise line_error(
                    line,
                    f"{edge}, with weight {merged[u, v]} and not {weight}; "
                    "pass --duplicates sum to add them, or --duplicates mean.",
                )
        if not math.isfinite(weight):
            raise line_error(line, "this edge's weights add up to infinity; check its lines.")
        merged[u, v] = weight
    return merged
