"""Gset, Qubist and DIMACS: edge lists under a header that counts their vertices and edges."""

from functools import cache

from ..errors import check_size, line_error
from ..text.numerals import as_whole
from ..text.rows import Row
from .edge_list import edge_weights
from .entries import Entries


def read_gset(rows: list[Row], start: int = 1) -> Entries:
    """`n m`, then `u v [weight]`. Qubist has the same layout, and counts from 0."""
    header, *edges = rows
    size, promised = read_counts(header)
    return numbered_entries(header, edges, range(start, start + size), promised)


def fits_qubist(rows: list[Row]) -> bool:
    """Whether the rows are `n m`, and then entries that count from 0 to less than n."""
    size = as_whole(rows[0].cells[0]) or 0
    ends = map(as_whole, {cell for row in rows[1:] for cell in row.cells[:2]})
    return all(end is not None and end < size for end in ends)


def read_dimacs(rows: list[Row]) -> Entries:
    table: list[Row] = []
    for row in rows:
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
