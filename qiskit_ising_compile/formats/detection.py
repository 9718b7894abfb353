"""Tell a file's format from its content. Where it could be two, ask."""

import re
import warnings
from collections.abc import Callable

from .circuits.qasm import qasm_format
from .energies.pauli import is_indexed, is_pauli
from .energies.qubo import QBSOLV_HEADER, QOBLIB_OFFSET, is_dense
from .errors import line_error
from .graphs.edge_list import read_edge_list
from .graphs.entries import as_graph
from .graphs.gset_dimacs import fits_qubist
from .graphs.matrix import read_matrix
from .graphs.matrix_market import BANNER
from .graphs.networkx_files import GRAPH6
from .text.headings import PAULI_STRING, end_columns, split_heading
from .text.numerals import as_number, as_whole, is_count, looks_numeric
from .text.rows import Row
from .unread import refuse_by_signature, refuse_metis

_DIMACS_HEADER = re.compile(r"\s*p\s+(edges?|col|sp)\s+\S+\s+\S", re.IGNORECASE)
_DIMACS_EDGE = re.compile(r"\s*e\s+\d+\s+\d")
_P_LINE = re.compile(r'(?im)^[ \t"]*p[ \t",;]+(qubo\b|(edges?|col|sp)([ \t",;]+\d+){2})')
_C_LINE = re.compile(r'(?im)^[ \t"]*c.*')
_VARTYPE = re.compile(r'(?m)^[ \t"]*#.*\bvartype[:=][ \t]*(BINARY|SPIN)\b')
_SIGNATURES = {
    "graphml": re.compile(r"\A\s*(?=<)(?s:.*?)<graphml\b"),
    "json": re.compile(r'\A\s*(\{\s*["}]|\[\s*[\[{"]|\[[-\d\s,.]*\]\s*\Z)'),
    "gml": re.compile(r"^[ \t]*graph\s*\[(?s:.*?)\bnode\s*\[", re.MULTILINE),
    "mtx": BANNER,
    "qoblib": QOBLIB_OFFSET,
}
_QUBIST = "--format qubist for an Ising model that counts from 0, with fields on the diagonal"
_START = 20_000  # Characters in which to look for a signature.


def binary_format(data: bytes) -> str | None:
    # The version byte tells QPY from a title that starts with the same word.
    if data[:6] == b"QISKIT" and data[6:7] < b" ":
        return "qpy"
    return "npy" if data.startswith(b"\x93NUMPY") else None


def text_format(text: str) -> str | None:
    """The format of a text that says what it is."""
    # OpenQASM goes first, since whole lines of another format can stand in its comments.
    if not text.lstrip().startswith("<") and (format_of_circuit := qasm_format(text)):
        return format_of_circuit
    for format, signature in _SIGNATURES.items():
        if signature.search(text, 0, _START):
            return format
    refuse_by_signature(text)
    return None


def without_c_comments(text: str, format: str | None) -> str:
    """In DIMACS and qbsolv, a line that starts with c is a comment. Lines keep their numbers."""
    has_them = format in ("dimacs", "qbsolv") if format else _P_LINE.search(text)
    return _C_LINE.sub("", text) if has_them else text


def vartype_meaning(text: str, asked: str | None) -> str | None:
    """What dimod's comment `# vartype=...` says that the entries are, if there is one."""
    meanings = {"qubo" if kind == "BINARY" else "ising" for kind in _VARTYPE.findall(text)}
    if meanings and len(meanings | {asked} - {None}) > 1:
        raise ValueError(
            "the file is marked as both a QUBO and an Ising model; keep one `# vartype` line, "
            "and pass no --format against it."
        )
    return meanings.pop() if meanings else None


def is_coo(rows: list[Row]) -> bool:
    """Whether the rows are dimod's `i j bias`."""
    ends = {cell for row in rows for cell in row.cells[:2]}
    return all(len(row.cells) == 3 for row in rows) and all(map(str.isdecimal, ends))


def rows_format(rows: list[Row], *, has_diagonal: bool) -> str:
    """``has_diagonal`` says that linear terms or fields are expected among the entries."""
    lines = [" ".join(row.cells) for row in rows[:1000]]
    if any(map(QBSOLV_HEADER.match, lines)):
        return "qbsolv"
    num_edges = sum(_DIMACS_EDGE.match(line) is not None for line in lines)
    if 2 * num_edges > len(lines) or any(map(_DIMACS_HEADER.match, lines)):
        return "dimacs"
    if all(GRAPH6.fullmatch(line) and not PAULI_STRING.fullmatch(line) for line in lines):
        return "graph6"
    is_indexed_pauli = not has_diagonal and is_indexed(rows)
    header, rows = split_heading(rows)
    if header and len(end_columns(header.cells)) == 2:
        return "edges"
    if is_indexed_pauli or is_pauli(header, rows):
        return "pauli"
    if is_count(rows[0]) and len(rows) > 1:
        return _format_under_count(rows, has_diagonal)
    refuse_metis(rows)
    format = _table_format(header, rows, has_diagonal)
    if format == "gset":
        _check_numbering(rows, has_diagonal)
    return format


def _format_under_count(rows: list[Row], has_diagonal: bool) -> str:
    """The first row is one number: of problems, or of vertices."""
    if [len(row.cells) for row in rows[1:3]] == [2, 3]:
        return "orlib"
    if not is_dense(rows):
        return "edges"
    # Three edges on three vertices are a square too, but not a symmetric one.
    is_symmetric = _reads(lambda: read_matrix(None, rows[1:]).couplings(None, has_fields=True))
    ends = ({as_whole(cell) for cell in row.cells[:2]} - {None} for row in rows[1:])
    if (
        len(rows) == 4
        and all(len(pair) == 2 for pair in ends)
        and not is_symmetric
        and not has_diagonal
    ):
        return "edges"
    other = "--format matrix for couplings alone"
    raise _which_qubo(rows[0], "a size above a matrix marks a dense QUBO", other)


def _check_numbering(rows: list[Row], has_diagonal: bool) -> None:
    """Gset, Qubist and three kinds of QUBO file all have `n m` above their entries."""
    entries = [row for row in rows[1:] if len(row.cells) == 3]
    could_be_qubist = bool(entries) and fits_qubist(rows)
    for row in entries if could_be_qubist else ():
        if 0 in map(as_whole, row.cells[:2]):
            raise line_error(
                row.line,
                f"under `n m`, Gset and QUBO files count from 1, and this one has a 0; pass "
                f"{_QUBIST}, or start line {rows[0].line} with # to read a plain list.",
            )
    loop = next((row for row in entries if row.cells[0] == row.cells[1]), None)
    if loop and not has_diagonal:
        other = _QUBIST if could_be_qubist else "--format ising if it is a field"
        raise _which_qubo(loop, "an entry on the diagonal marks a QUBO", other)
    if loop and could_be_qubist:
        warnings.warn(f"the entries are read as counting from 1; pass {_QUBIST}.", stacklevel=2)


def _which_qubo(row: Row, reason: str, other: str) -> ValueError:
    return line_error(
        row.line,
        f"{reason}, but not its sign; pass --format mqlib or --format orlib to maximize x'Qx, or "
        "--format biqmac to minimize it. All three count an entry off the diagonal twice. If this "
        f"is no QUBO, pass {other}.",
    )


def _table_format(header: Row | None, rows: list[Row], has_diagonal: bool) -> str:
    first, width = rows[0], len(rows[len(rows) // 2].cells)
    if width > 3 and len(first.cells) > 2:
        return "matrix"

    def reads_as_edges(duplicates: str | None) -> bool:
        if has_diagonal:
            return _reads(lambda: read_edge_list(header, rows))
        return _reads(lambda: as_graph(read_edge_list(header, rows), duplicates))

    def settle(format: str, doubt: str) -> str:
        """Choose ``format`` only if the rows make no sense as an edge list."""
        if not reads_as_edges("sum"):
            return format
        way_out = f"pass --format {format} or --format edges"
        if has_diagonal:
            way_out = "write `i,j,weight` above entries, or the variables' names above a matrix"
        raise line_error(first.line, f"{doubt}; {way_out}.")

    # At most: a row of names, and three rows of three.
    if len(rows) <= 4 and _reads(lambda: read_matrix(header, rows)):
        square = read_matrix(header, rows)
        if has_diagonal and header:
            return "matrix"
        if has_diagonal or _reads(lambda: square.couplings(None)):
            return settle("matrix", "the table could be a matrix or an edge list")
        if len(square.names) == 3 and not _reads(lambda: read_edge_list(header, rows)):
            return "matrix"
    if len(rows) == width == 3 and all(_is_zero(row, i) for i, row in enumerate(rows)):
        return "edges" if reads_as_edges(None) else "matrix"
    if len(first.cells) == 2 and any(map(looks_numeric, first.cells)):
        if width > 2 or any(len(row.cells) == 3 for row in rows[1:2]):
            return "gset"
        if _could_count(first, rows[1:]):
            text = " ".join(first.cells)
            return settle("gset", f"{text!r:.40} could be a Gset header `n m` or an edge")
    return "edges"


def _could_count(first: Row, edges: list[Row]) -> bool:
    """Whether `first` could be `n m` above unweighted edges, even if some are lost or added."""
    size, promised = map(as_whole, first.cells)
    if size is None or promised is None:
        return False
    fits = promised == len(edges) or min(size, len(edges)) < promised <= size * (size - 1) // 2
    vertices = (as_whole(cell) for row in edges for cell in row.cells)
    return fits and size > 1 and all(v is not None and v <= size for v in vertices)


def _is_zero(row: Row, column: int) -> bool:
    return column < len(row.cells) and as_number(row.cells[column]) == 0


def _reads(reader: Callable[[], object]) -> bool:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            reader()
    except ValueError:
        return False
    return True
