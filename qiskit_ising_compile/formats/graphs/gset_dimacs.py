"""Gset, Qubist and DIMACS: edge lists under a header that counts their vertices and edges."""

import re
import warnings
from functools import cache

from ..errors import check_size, line_error
from ..file import File
from ..text.numerals import as_whole, looks_numeric
from ..text.rows import Row
from .edge_list import could_be_edges, edge_weights, two_ways
from .entries import Entries

_QUBIST = "--format qubist for an Ising model that counts from 0, with fields on the diagonal"


def is_gset(file: File) -> bool:
    first, *edges = rows = file.table[1]
    if len(first.cells) != 2 or not any(map(looks_numeric, first.cells)):
        return False
    if len(rows[len(rows) // 2].cells) > 2 or (edges and len(edges[0].cells) == 3):
        _check_numbering(first, edges, bool(file.meaning))
        return True
    # With no weights, `n m` looks like an edge. It may count them even if some are lost or added.
    size, promised = map(as_whole, first.cells)
    if not size or size == 1 or promised is None or not _all_below(size + 1, edges):
        return False
    fits = promised == len(edges) or min(size, len(edges)) < promised <= size * (size - 1) // 2
    if fits and could_be_edges(rows, has_loops=bool(file.meaning)):
        counts = " ".join(first.cells)
        raise two_ways(file, "gset", f"{counts!r:.40} could be a Gset header `n m` or an edge")
    return fits


def _all_below(limit: int, edges: list[Row]) -> bool:
    ends = map(as_whole, {cell for row in edges for cell in row.cells[:2]})
    return all(end is not None and end < limit for end in ends)


def _check_numbering(header: Row, edges: list[Row], has_diagonal: bool) -> None:
    """Gset, Qubist and three kinds of QUBO file all have `n m` above their entries."""
    could_be_qubist = _all_below(as_whole(header.cells[0]) or 0, edges)
    for row in edges if could_be_qubist else ():
        if 0 in map(as_whole, row.cells[:2]):
            raise line_error(
                row.line,
                f"under `n m`, Gset and QUBO files count from 1, and this one has a 0; pass "
                f"{_QUBIST}, or start line {header.line} with # to read a plain list.",
            )
    loop = next((row for row in edges if row.cells[:1] == row.cells[1:2]), None)
    if loop and not has_diagonal:
        other = _QUBIST if could_be_qubist else "--format ising if it is a field"
        raise which_qubo(loop, "an entry on the diagonal marks a QUBO", other)
    if loop and could_be_qubist:
        warnings.warn(f"the entries are read as counting from 1; pass {_QUBIST}.", stacklevel=2)


def which_qubo(row: Row, reason: str, other: str) -> ValueError:
    return line_error(
        row.line,
        f"{reason}, but not its sign; pass --format mqlib or --format orlib to maximize x'Qx, or "
        "--format biqmac to minimize it. All three count an entry off the diagonal twice. If this "
        f"is no QUBO, pass {other}.",
    )


def read_gset(rows: list[Row], start: int = 1) -> Entries:
    """`n m`, then `u v [weight]`. Qubist has the same layout, and counts from 0."""
    header, *edges = rows
    size, promised = read_counts(header)
    return numbered_entries(header, edges, range(start, start + size), promised)


def is_dimacs(file: File) -> bool:
    num_edges = sum(bool(re.match(r"\s*e\s+\d+\s+\d", line)) for line in file.lines)
    header = re.compile(r"\s*p\s+(edges?|col|sp)\s+\S+\s+\S", re.IGNORECASE)
    return 2 * num_edges > len(file.lines) or any(map(header.match, file.lines))


def read_dimacs(file: File) -> Entries:
    table: list[Row] = []
    for row in file.rows:
        kind, *cells = " ".join(row.cells).split()
        if kind.lower() == ("e" if table else "p"):
            table.append(Row(row.line, cells if table else cells[1:], row.separator))
        elif kind.lower() == "e" or table:
            expected = "e u v" if table else "p edge n m"
            raise line_error(row.line, f"DIMACS needs `{expected}` here, not {kind!r:.40}.")
    if not table:
        raise ValueError("DIMACS needs a `p edge n m` line; add it, or pass another --format.")
    return read_gset(table)


def numbered_entries(header: Row, edges: list[Row], vertices: range, promised: int) -> Entries:
    """Rows of `u v [weight]`, held to the vertices and the count that their header gives."""
    whole = cache(as_whole)

    def vertex(row: Row, column: int) -> int:
        number = whole(row.cells[column])
        if number is None or number not in vertices:
            raise line_error(
                row.line,
                f"vertex {row.cells[column]!r:.40} is not in {vertices[0]}..{vertices[-1]}, the "
                f"range that line {header.line} sets; correct one of them.",
            )
        return number

    weights = edge_weights(edges)
    if len(edges) != promised:
        raise line_error(
            header.line,
            f"the header promises {promised} edges, but {len(edges)} follow, up to "
            f"line {[header, *edges][-1].line}; fetch the whole file, or correct the header.",
        )
    pairs = zip(edges, weights, strict=True)
    return Entries(vertices, [(row.line, vertex(row, 0), vertex(row, 1), w) for row, w in pairs])


def read_counts(header: Row) -> tuple[int, int]:
    """The line `n m`."""
    counts = [count for count in map(as_whole, header.cells) if count is not None]
    if not len(counts) == len(header.cells) == 2 or not counts[0]:
        raise line_error(
            header.line,
            f"{' '.join(header.cells)!r:.40} is not a count of vertices and of edges; correct "
            "the header, start a title with #, or give an edge its missing weight.",
        )
    check_size(counts[0], "vertices", header.line)
    return counts[0], counts[1]


def is_metis(file: File) -> bool:
    """`n m [flags [weights a vertex]]`, then lines that name each of m edges from both its ends.

    A ring in METIS even has two numbers on every line, as Gset does.
    """
    header, *lines = (row.cells for row in file.table[1])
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
