"""Formats that we know and do not read. Each is refused by name, before it can be misread."""

import re

from .text.numerals import as_whole
from .text.rows import Row

_AS_GRAPH = "save the graph as an edge list, GML or GraphML"
_AS_COST = "save the cost, with any constraints as penalties, as a QUBO or Pauli file"
# A name, the patterns that must all start a line, and the way out.
_SIGNATURES = (
    ("LP", (r"(min|max)(imi[sz]e|imum)?\b", r"(end|subject\s+to|binar(y|ies))\s*$"), _AS_COST),
    ("LP", (r"(min|max)(imi[sz]e)?:.*;",), _AS_COST),
    ("MPS", (r"ROWS\s*$", r"COLUMNS\s*$"), _AS_COST),
    ("DIMACS CNF", (r"p\s+w?cnf\s+\d",), _AS_COST),
    (
        "OpenFermion's text",
        (r"[-+(.\d]\S* \[([XYZ]\d+ ?)+\]( \+)?$",),
        "write each term as IIZZ, 1.0",
    ),
    ("TSPLIB", (r"(NODE_COORD|EDGE_WEIGHT)_SECTION",), _AS_COST),
    ("DOT", (r"(strict\s+)?(di)?graph\b[^\n{\[]*\s*\{",), _AS_GRAPH),
    ("Pajek", (r"\*vertices\s+\d",), _AS_GRAPH),
    ("a networkx adjacency list", (r"# GMT \w{3} ", r"[^#\s]+( \{.*\})?$"), _AS_GRAPH),
    ("Python", (r"\A(\w+ = )?([{\[]\s*\(|SparsePauliOp[.(])",), "write a line for each entry"),
    ("LEDA", (r"LEDA\.GRAPH",), _AS_GRAPH),
    ("sparse6 or digraph6", (r"\A(>>(sparse|digraph)6<<)?[:&][?-~]+$",), _AS_GRAPH),
    ("GEXF", (r"(<\?xml[^>]*>\s*)?<gexf",), _AS_GRAPH),
    ("XML other than GraphML", (r"\A<(\?xml|!DOCTYPE|html)",), _AS_GRAPH),
    ("Quil", (r"(DECLARE\s+\w+\s+(BIT|REAL)\b|(?-i:R[XYZ])\(.*\) \d+$)",), "export OpenQASM"),
)
_TRAP_FILE = (r"ions\s*=", r"(version\s*=|\[(timing|noise|native|modes))")
_ENDS = 20_000  # Characters. Signatures lie near a file's two ends.


def refuse_by_signature(text: str) -> None:
    ends = text if len(text) < 2 * _ENDS else f"{text[:_ENDS]}\n{text[-_ENDS:]}"
    if all(re.search(rf"(?im)^[ \t]*{pattern}", ends) for pattern in _TRAP_FILE):
        raise ValueError(
            "this is a trap file; use --trap for it, beside a circuit, a graph or a cost."
        )
    for name, patterns, way_out in _SIGNATURES:
        if all(re.search(rf"(?im)^[ \t]*{pattern}", ends.lstrip()) for pattern in patterns):
            raise ValueError(f"this is {name}, which is not read; {way_out}.")


def refuse_metis(rows: list[Row]) -> None:
    """METIS has a header like Gset's, and a ring in it even has two numbers on every line."""
    if _is_metis(rows):
        other = "gset" if len(rows[0].cells) == 2 else "edges"
        raise ValueError(
            f"this is METIS, a line of neighbours for each vertex, which is not read; {_AS_GRAPH}, "
            f"or pass --format {other} if each line is an edge."
        )


def _is_metis(rows: list[Row]) -> bool:
    """`n m [flags [weights a vertex]]`, then lines that name each of m edges from both its ends."""
    header, *lines = (row.cells for row in rows)
    counts = [count for count in map(as_whole, header) if count is not None]
    if not 2 <= len(counts) == len(header) <= 4 or not 0 < len(lines) <= counts[0]:
        return False
    size, num_edges, flags, num_weights = counts + [0, 0, 0, 1][len(counts) :]
    if not re.fullmatch("[01]{3}", digits := f"{flags:03}"):
        return False
    has_sizes, has_vertex_weights, has_edge_weights = map(int, digits)
    skipped = has_sizes + has_vertex_weights * num_weights
    neighbours = [cells[skipped :: 1 + has_edge_weights] for cells in lines]
    if sum(map(len, neighbours)) != 2 * num_edges:
        return False
    numbers = [[as_whole(cell) or 0 for cell in cells] for cells in neighbours]
    # The line of a vertex with no neighbours may be blank, and is then not among the rows.
    named = sorted({vertex for line in numbers for vertex in line})
    vertices = range(1, size + 1) if len(lines) == size else named
    arcs = {(u, v) for u, line in zip(vertices, numbers, strict=False) for v in line}
    is_symmetric = all(0 < u <= size and u != v and (v, u) in arcs for u, v in arcs)
    # A triangle is the same graph whichever way it is read.
    return is_symmetric and len(arcs) == 2 * num_edges > 0 and counts != [3, 3]
