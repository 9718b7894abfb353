"""graph6, GML, GraphML and node-link JSON, through networkx."""

import json
import re
from collections.abc import Hashable
from typing import Any

import networkx as nx

from ...synthesis import in_qubit_order, warn_of_vertex_weights, weight_attribute
from ..errors import check_size, library_reader, line_error
from ..file import File
from ..text.headings import PAULI_STRING
from ..text.numerals import as_integers, as_number
from .entries import Entries

_GML_COMMENT = re.compile(r'("[^"]*")|#.*')
_GRAPH6 = re.compile("(>>graph6<<)?[?-~]+")
JSON = r'\A(\{\s*["}]|\[\s*[\[{"]|\[[-\d\s,.]*\]\s*\Z)'


def is_graph6(file: File) -> bool:
    return all(_GRAPH6.fullmatch(line) and not PAULI_STRING.fullmatch(line) for line in file.lines)


def read_graph6(file: File) -> Entries:
    first, *others = file.rows
    if others:
        count = len(file.rows)
        raise line_error(others[0].line, f"the file holds {count} graph6 lines; give each a file.")
    with library_reader("graph6", first.line):
        if not _GRAPH6.fullmatch(file.lines[0]):  # networkx lets lower characters pass.
            raise ValueError("its characters run from ? to ~")
        graph = nx.from_graph6_bytes(file.lines[0].encode())
    return _entries(graph, False, None)


def read_gml(file: File) -> Entries:
    with library_reader("GML"):
        # networkx takes a lone quote in a comment for the start of a string.
        graph = nx.parse_gml(_GML_COMMENT.sub(r"\1", file.text), label=None)
    labels = [label for _, label in graph.nodes(data="label")]
    if all(isinstance(label, str | int) for label in labels) and len(set(labels)) == len(labels):
        graph = nx.relabel_nodes(graph, dict(zip(graph, labels, strict=True)))
    return _entries(graph, graph.is_directed(), file.duplicates)


def read_graphml(file: File) -> Entries:
    tags = re.sub(r"(?s)<!--.*?-->", "", file.text)
    if (count := len(re.findall(r"<graph[\s>]", tags))) > 1:  # networkx would take the first.
        raise ValueError(f"the file holds {count} graphs; save each in a file of its own.")
    with library_reader("GraphML"):
        graph = nx.parse_graphml(file.text.lstrip())
    for *_, attributes in graph.edges(data=True):
        attributes.update(graph.graph.get("edge_default", {}) | attributes)
    return _entries(graph, graph.is_directed(), file.duplicates)


def read_node_link(file: File) -> Entries:
    with library_reader("JSON"):
        data = json.loads(file.text)
    keys = set(data) if isinstance(data, dict) else set()
    if "nodes" not in keys or len(lists := keys & {"edges", "links"}) != 1:
        raise ValueError(
            "this JSON is not a node-link graph, with `nodes` and either `edges` or `links`, and "
            "no other JSON is read; save the problem with networkx.node_link_data, or as a "
            "QUBO or Pauli file."
        )
    edges = data[lists.pop()]
    # networkx versions differ on the key. As a directed multigraph, no edge replaces another.
    whole = {"directed": True, "multigraph": True, "nodes": data["nodes"]}
    with library_reader("node-link JSON"):
        edges = [edge | {"key": None} for edge in edges]
        graph = nx.node_link_graph(whole | {"edges": edges, "links": edges})
    if len(graph) != len(data["nodes"]):
        raise ValueError(
            f"`nodes` lists {len(data['nodes'])} vertices, but the file names {len(graph)}; "
            "each needs an `id` of its own, which its edges use."
        )
    return _entries(graph, bool(data.get("directed")), file.duplicates)


def _entries(graph: nx.Graph, is_directed: bool, duplicates: str | None) -> Entries:
    check_size(len(graph), "vertices")
    if not graph:
        raise ValueError("the graph has no vertices; check that the file is whole.")
    if is_directed and not duplicates:
        raise ValueError(
            "the graph is directed, but a coupling has no direction; pass --duplicates sum to add "
            "both directions of an edge, or --duplicates once to count one."
        )
    warn_of_vertex_weights(data for _, data in graph.nodes(data=True))
    numbers = as_integers(list(graph))
    vertex: dict[Any, Hashable] = dict(zip(graph, numbers or graph, strict=True))
    name = weight_attribute(data for *_, data in graph.edges(data=True))
    listed = []
    for u, v, given in graph.edges(data=name, default=1):
        if "," in str(given) or (weight := as_number(str(given))) is None:
            raise ValueError(
                f"the edge {u!r:.40} - {v!r:.40} has the weight {given!r:.40}, which is not a "
                "finite number; correct it."
            )
        listed.append((None, vertex[u], vertex[v], weight))
    return Entries(in_qubit_order(vertex.values()), listed)
