"""Plain and CSV edge lists."""

import re
import warnings
from itertools import filterfalse
from typing import Any

from ..errors import check_size, line_error
from ..file import File
from ..text.headings import PAULI_COLUMN, WHICH_WEIGHT, end_columns, split_heading, weight_columns
from ..text.numerals import as_number, as_whole, is_count, looks_numeric, read_weights
from ..text.rows import Row, is_tuple
from .entries import Entries

# Splitting `(0, 1)` or JSON at its commas would leave names like these.
_FRAGMENT = re.compile(r"[(\[{<][^)\]}>]*|[^(\[{<]*[)\]}>]|[\[{<].*")
_BOOKKEEPING = {"", "id", "index", "label", "type"}


def names_its_ends(file: File) -> bool:
    header, _ = file.table
    return header is not None and len(end_columns(header.cells)) == 2


def could_be_edges(rows: list[Row], *, has_loops: bool = False) -> bool:
    """Whether rows that may be another format also start with two vertex numbers each."""
    ends = [[*map(as_whole, row.cells[:2])] for row in rows]
    are_pairs = all(len(pair) == 2 and None not in pair for pair in ends)
    return are_pairs and (has_loops or all(u != v for u, v in ends))


def two_ways(file: File, format: str, doubt: str) -> ValueError:
    """The error for rows that are valid both as an edge list and as ``format``."""
    way_out = f"pass --format {format} or --format edges"
    if file.meaning:
        way_out = "write `i,j,weight` above entries, or the variables' names above a matrix"
    return line_error(file.table[1][0].line, f"{doubt}; {way_out}.")


def read_edge_list(file: File) -> Entries:
    """`u v [weight]` rows, under a size or not. If the format was asked for, no name is a typo."""
    header, rows = file.table
    if is_count(rows[0]) and len(rows) > 1 and not is_count(rows[1]):
        entries = _edges(*split_heading(rows[1:]), file.is_asked)
        if as_whole(count := rows[0].cells[0]) != len(entries.vertices):
            raise line_error(
                rows[0].line,
                f"a lone {count:.40} could count the vertices, but the edges name "
                f"{len(entries.vertices)}; fetch the whole file, start this line with #, or write "
                "Gset's `n m` here to keep vertices that have no edge.",
            )
        return entries
    return _edges(header, rows, file.is_asked)


def _edges(header: Row | None, rows: list[Row], is_asked: bool) -> Entries:
    if not header and not is_asked and _is_bare_header(rows):
        raise line_error(
            rows[-1].line,
            "no data follow these column names; fetch the whole file, or pass --format edges if "
            "they are vertices.",
        )
    rows = in_column_order(header, rows)
    weights = edge_weights(rows)
    vertex = _vertices(rows, is_asked)
    vertices = list(dict.fromkeys(vertex.values()))
    named = isinstance(vertices[0], str)
    if named and not header and _could_be_header(rows, len(vertices)):
        warnings.warn(
            f"line {rows[0].line} is read as an edge, though its names appear nowhere else; "
            "if it is a heading, start it with #.",
            stacklevel=2,
        )
    pairs = ((row.line, vertex[row.cells[0]], vertex[row.cells[1]]) for row in rows)
    listed = [(*pair, weight) for pair, weight in zip(pairs, weights, strict=True)]
    return Entries(vertices if named else sorted(vertices), listed)


def _is_bare_header(rows: list[Row]) -> bool:
    """Whether the last row is usual column names, with at most a title above it."""
    cells = rows[-1].cells
    if len(rows) > 2 or len(cells) < 2 or any(map(looks_numeric, cells)):
        return False
    names_values = weight_columns(cells) or PAULI_COLUMN.match(cells[0])
    is_usual = len(end_columns(cells)) == 2 or bool(names_values and _has_words(cells))
    return is_usual and (len(rows) == 1 or (_has_words(cells) and _stands_alone(rows)))


def _could_be_header(rows: list[Row], num_vertices: int) -> bool:
    first = rows[0].cells
    is_odd = _has_words(first) if len(rows) == 1 else num_vertices < 2 * len(rows)
    return len(first) == 2 and not any(map(is_tuple, first)) and is_odd and _stands_alone(rows)


def _has_words(cells: list[str]) -> bool:
    """Words could name columns or vertices, but `a b` and `q0 q1` are an edge."""
    return any(len(cell) > 1 and not cell[-1].isdigit() for cell in cells)


def _stands_alone(rows: list[Row]) -> bool:
    return set(rows[0].cells[:2]).isdisjoint(cell for row in rows[1:] for cell in row.cells[:2])


def edge_weights(rows: list[Row]) -> list[float]:
    """The third column, or ones if no row has a third."""
    for row in rows:
        if len(row.cells) not in (2, 3):
            raise line_error(
                row.line,
                f"an edge is two vertices and an optional weight, not {' '.join(row.cells)!r:.40}; "
                "correct the line, or pass --format if this is no edge list.",
            )
        if len(row.cells) != len(rows[0].cells):
            raise line_error(
                row.line,
                f"{len(row.cells)} columns, where line {rows[0].line} has {len(rows[0].cells)}; "
                "give a weight on every edge or on none.",
            )
    return read_weights(rows, 2) or [1.0] * len(rows)


def _ends(names: list[str], rows: list[Row]) -> list[int]:
    """The columns of an edge's ends: by their names, or as those beside a weight or an index."""
    if len(ends := end_columns(names)) == 2 or len(names) != 3:
        return ends
    if weights := weight_columns(names):
        return [] if weights[-1] == 2 else [i for i in range(3) if i not in weights]
    firsts = [as_whole(row.cells[0]) for row in rows]
    counts_rows = any(firsts == list(range(start, start + len(rows))) for start in (0, 1))
    return [1, 2] if counts_rows and names[0].lower() in ("", "index") else []


def in_column_order(header: Row | None, rows: list[Row]) -> list[Row]:
    """Rows of `u v [weight]`, whatever order the header gives them in."""
    if not header or len(ends := _ends(header.cells, rows)) != 2:
        return rows
    names = header.cells
    others = [i for i, name in enumerate(names) if name.lower() not in _BOOKKEEPING]
    others = [i for i in others if i not in ends]
    weight = [i for i in others if names[i].lower() == "weight"]
    weight = weight or [i for i in others if i in weight_columns(names)] or others
    if len(weight) > 1:
        raise line_error(header.line, WHICH_WEIGHT)
    columns = ends + weight
    needed = max(columns)
    for row in rows:
        if not needed < len(row.cells) <= len(names):
            raise line_error(
                row.line,
                f"{len(row.cells)} of the {len(names)} columns that line {header.line} names; "
                "give one value for each.",
            )
    return [Row(row.line, [row.cells[i] for i in columns], row.separator) for row in rows]


def _vertices(rows: list[Row], mixed_names: bool) -> dict[str, Any]:
    """Map each cell to its vertex: all of them integers, or all of them names."""
    cells = [cell for row in rows for cell in row.cells[:2]]
    numbers = {cell: as_whole(cell) for cell in dict.fromkeys(cells)}
    names = [cell for cell, number in numbers.items() if number is None]
    mostly_numbers = names and 2 * sum(numbers[cell] is not None for cell in cells) >= len(cells)
    for name in filterfalse(is_tuple, names):
        if not name or as_number(name) is not None or _FRAGMENT.fullmatch(name):
            way_out = "correct it, or pass --format if this is no edge list"
        elif mostly_numbers and looks_numeric(name):
            way_out = "correct it"
        elif mostly_numbers and not mixed_names:
            way_out = "correct it, start a title with #, or pass --format edges if it is a name"
        else:
            continue
        line = next(row.line for row in rows if name in row.cells[:2])
        raise line_error(line, f"{name!r:.40} is not a vertex number; {way_out}.")
    vertex = {cell: cell if names else number for cell, number in numbers.items()}
    check_size(len(set(vertex.values())), "vertices")
    return vertex
