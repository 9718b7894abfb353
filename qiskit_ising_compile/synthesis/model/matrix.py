"""Graphs and arrays as checked coupling matrices."""

import re
import warnings
from collections.abc import Hashable, Iterable, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
import rustworkx as rx

from ...basics import Floats, check_num_ions

Labels = tuple[Hashable, ...]
_NEARLY = 0.1
"""The two triangles of a measured matrix may differ by this share of its largest coupling."""
INTEGER = re.compile("0|-?[1-9][0-9]{0,99}")
"""A name that spells a number in the plain way: `7`, not `07`."""
WEIGHT_NAME = re.compile(
    r"(edge.?)?(w|w_?ij|j_?ij|(weight|coupling|strength|value|cost|coef)[a-z]*|bias)(\W.*)?"
    r"|(?-i:J)",
    re.IGNORECASE,
)
"""Of a column or an attribute."""
_FIELD_NAMES = ("h", "field", "linear")


def as_matrix(couplings: Any) -> tuple[Floats, Labels]:
    """The coupling matrix of a graph or an array, and the label of each column."""
    is_networkx = hasattr(couplings, "is_directed")
    if isinstance(couplings, rx.PyDiGraph) or (is_networkx and couplings.is_directed()):
        raise ValueError("The graph is directed, but couplings are symmetric. Make it undirected.")
    if is_networkx:
        warn_of_vertex_weights(data for _, data in couplings.nodes(data=True))
        return _from_edges(in_qubit_order(couplings), list(couplings.edges(data=True)))
    if isinstance(couplings, rx.PyGraph):
        indices = list(couplings.node_indices())
        # A vertex often holds its own index. Any other number may be a weight.
        warn_of_vertex_weights(couplings[i] for i in indices if not _is_index(couplings[i], i))
        return _from_edges(indices, couplings.weighted_edge_list())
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


def in_qubit_order(vertices: Iterable[Any]) -> list[Any]:
    """Numbered vertices ascend. If any has a name, they all keep their order."""
    vertices = list(vertices)
    if all(isinstance(v, Real) or INTEGER.fullmatch(str(v)) for v in vertices):
        vertices.sort(key=lambda v: v if isinstance(v, Real) else int(str(v)))
    return vertices


def warn_of_vertex_weights(payloads: Iterable[Any]) -> None:
    """Each payload is what one vertex holds: its attributes, or a bare number."""
    for payload in payloads:
        names = map(str, payload) if isinstance(payload, Mapping) else ()
        if isinstance(payload, Real) or any(
            WEIGHT_NAME.fullmatch(name) or name.lower() in _FIELD_NAMES for name in names
        ):
            warnings.warn(
                "weights on vertices are not read, only those on edges; give a cost with fields "
                "as a sum of Pauli terms.",
                stacklevel=2,
            )
            return


def weight_attribute(payloads: Iterable[Any]) -> str:
    """Which attribute is the weight, given what each edge holds."""
    values = {str(k): v for data in payloads if isinstance(data, Mapping) for k, v in data.items()}
    names = [name for name in values if name not in ("id", "key")]
    weights = [name for name in names if name.lower() == "weight"]
    weights = weights or list(filter(WEIGHT_NAME.fullmatch, names))
    if len(weights) > 1:
        raise ValueError(
            f"{' and '.join(weights):.80} could each be the weight; name one `weight`."
        )
    numeric = [n for n in names if isinstance(values[n], Real) and type(values[n]) is not bool]
    if numeric and not weights:
        warnings.warn(
            f"every edge has weight 1; if {numeric[0]!r:.40} is the weight, name it `weight`.",
            stacklevel=2,
        )
    return weights[0] if weights else "weight"


def _is_index(payload: Any, index: int) -> bool:
    return isinstance(payload, Real) and payload == index


def _from_edges(nodes: list[Any], edges: Sequence[tuple[Any, Any, Any]]) -> tuple[Floats, Labels]:
    check_num_ions(len(nodes))
    name = weight_attribute(payload for *_, payload in edges)
    column = {node: index for index, node in enumerate(nodes)}
    matrix = np.zeros((len(nodes), len(nodes)))
    for u, v, payload in edges:
        if u == v:
            raise ValueError(f"Vertex {u!r} has a self-loop. An ion does not couple to itself.")
        weight = payload.get(name, 1) if isinstance(payload, Mapping) else payload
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
