"""Graphs and arrays as checked coupling matrices."""

from __future__ import annotations

import warnings
from collections.abc import Hashable, Iterable, Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np
import rustworkx as rx

from .limits import check_num_ions
from .pulses import Floats

Labels = tuple[Hashable, ...]
_NEARLY = 0.1
"""The two triangles of a measured matrix may differ by this share of its largest coupling."""


def as_matrix(couplings: Any) -> tuple[Floats, Labels]:
    """The coupling matrix of a graph or an array, and the label of each column."""
    is_networkx = hasattr(couplings, "is_directed")
    if isinstance(couplings, rx.PyDiGraph) or (is_networkx and couplings.is_directed()):
        raise ValueError("The graph is directed, but couplings are symmetric. Make it undirected.")
    if is_networkx:
        return _from_edges(list(couplings), couplings.edges(data=True))
    if isinstance(couplings, rx.PyGraph):
        return _from_edges(list(couplings.node_indices()), couplings.weighted_edge_list())
    matrix = _symmetric("couplings", couplings)
    if (loops := np.flatnonzero(matrix.diagonal())).size:
        ion = loops[0]
        raise ValueError(
            f"The diagonal of couplings must be zero, but entry ({ion}, {ion}) is "
            f"{matrix[ion, ion]:g}. An ion does not couple to itself."
        )
    return matrix, tuple(range(len(matrix)))


def as_native(native: Any) -> Floats:
    """The hardware's J, read-only. Its diagonal has no effect on a pulse and becomes zero."""
    matrix = _symmetric("native", native)
    np.fill_diagonal(matrix, 0)
    matrix.flags.writeable = False
    return matrix


def _from_edges(nodes: list[Any], edges: Iterable[tuple[Any, Any, Any]]) -> tuple[Floats, Labels]:
    check_num_ions(len(nodes))
    if all(isinstance(node, Integral) for node in nodes) and set(nodes) == set(range(len(nodes))):
        nodes = list(range(len(nodes)))
    column = {node: index for index, node in enumerate(nodes)}
    matrix = np.zeros((len(nodes), len(nodes)))
    for u, v, payload in edges:
        if u == v:
            raise ValueError(f"Vertex {u!r} has a self-loop. An ion does not couple to itself.")
        weight = payload.get("weight", 1) if isinstance(payload, Mapping) else payload
        if payload is None:
            weight = 1
        if not isinstance(weight, int | float | Real):
            raise TypeError(f"Edge ({u!r}, {v!r}) has weight {weight!r}, not a real number.")
        matrix[column[u], column[v]] += float(weight)
    matrix = matrix + matrix.T
    if not np.isfinite(matrix).all():
        i, j = np.argwhere(~np.isfinite(matrix))[0]
        raise ValueError(
            f"Edge ({nodes[i]!r}, {nodes[j]!r}) has weight {matrix[i, j]}. Weights must be finite."
        )
    return matrix, tuple(nodes)


def _symmetric(name: str, array: Any) -> Floats:
    check_num_ions(max(getattr(array, "shape", ()), default=0))
    try:
        given = np.asarray(array.toarray() if hasattr(array, "toarray") else array)
    except ValueError as error:
        raise ValueError(f"{name} must be a square matrix, but its rows differ.") from error
    if given.dtype.kind not in "biufc":
        shown = " ".join(repr(array).split())
        raise TypeError(f"{name} must be a matrix of real numbers, not {shown:.60}.")
    if given.ndim != 2 or given.shape[0] != given.shape[1]:
        raise ValueError(f"{name} must be a square matrix, not of shape {given.shape}.")
    check_num_ions(len(given))
    for demand, broken in (("finite", ~np.isfinite(given)), ("real", given.imag != 0)):
        if broken.any():
            i, j = np.argwhere(broken)[0]
            raise ValueError(f"{name} must be {demand}, but entry ({i}, {j}) is {given[i, j]}.")
    matrix = given.real.astype(float)
    gaps = np.abs(matrix / 2 - matrix.T / 2)  # Halves cannot overflow.
    largest = np.abs(matrix - np.diag(matrix.diagonal())).max(initial=0)
    if gaps.max(initial=0) <= 1e-12 * np.abs(matrix).max(initial=0):
        return np.triu(matrix) + np.triu(matrix, 1).T
    i, j = divmod(int(gaps.argmax()), len(gaps))
    worst = f"entry ({i}, {j}) is {matrix[i, j]} and entry ({j}, {i}) is {matrix[j, i]}"
    if gaps[i, j] > _NEARLY * largest / 2:
        raise ValueError(
            f"{name} must be symmetric, but {worst}. If both measure one coupling, give their mean."
        )
    warnings.warn(
        f"{name} is only nearly symmetric: {worst}. The mean of its two triangles is used.",
        stacklevel=3,
    )
    return matrix / 2 + matrix.T / 2
