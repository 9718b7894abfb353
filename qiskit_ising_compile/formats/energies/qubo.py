"""The QUBO files of qbsolv, MQLib, OR-Library, Biq Mac and QOBLIB.

qbsolv minimizes the plain sum Σ q x_u x_v of its entries, and Qubist holds an Ising model.
The others list one triangle of a symmetric Q, so an entry off the diagonal counts twice in xᵀQx,
which Biq Mac and QOBLIB minimize, and MQLib and OR-Library maximize.
"""

import re

from qiskit.quantum_info import SparsePauliOp

from ..errors import check_size, line_error
from ..file import OFFSET, File
from ..graphs.edge_list import could_be_edges
from ..graphs.entries import Entries, merge_directions
from ..graphs.gset_dimacs import numbered_entries, read_counts, read_gset, which_qubo
from ..graphs.matrix import is_nearly_symmetric, read_matrix, square_of
from ..text.numerals import as_whole, is_count, looks_numeric, read_weights
from ..text.rows import Row
from .operators import as_ising, as_qubo

SIGNS = {"mqlib": -1, "orlib": -1, "biqmac": 1, "qoblib": 1}
QBSOLV = re.compile(r"\s*p\s+qubo\b", re.IGNORECASE)
_VARTYPE = re.compile(r'(?m)^[ \t"]*#.*\bvartype[:=][ \t]*(BINARY|SPIN)\b')


def follow_vartype(file: File) -> bool:
    """Take the meaning from dimod's `# vartype=...`, and say if its rows `i j bias` follow."""
    meanings = {"qubo" if kind == "BINARY" else "ising" for kind in _VARTYPE.findall(file.text)}
    if not meanings:
        return False
    if len(meanings | {file.meaning} - {None}) > 1:
        raise ValueError(
            "the file is marked as both a QUBO and an Ising model; keep one `# vartype` line, "
            "and pass no --format against it."
        )
    file.meaning = meanings.pop()
    if is_coo := all(len(r.cells) == 3 and "".join(r.cells[:2]).isdecimal() for r in file.rows):
        file.duplicates = file.duplicates or "sum"  # dimod adds up the two directions of a pair.
    return is_coo


def read_qoblib(file: File) -> SparsePauliOp:
    """Its constant is in the line `# ObjectiveOffset c`."""
    text = file.text
    rows = [
        Row(text.count("\n", 0, match.start()) + 1, [match[1].partition("#")[0].strip()], " ")
        for match in OFFSET.finditer(text)
    ]
    if len(rows) > 1:
        raise line_error(rows[1].line, "a second ObjectiveOffset; give each problem a file.")
    return read_symmetric(file, sum(read_weights(rows, 0)))


def read_qubist(file: File) -> SparsePauliOp:
    return as_ising(read_gset(file.table[1], start=0), file.duplicates)


def read_qbsolv(file: File) -> SparsePauliOp:
    """`p qubo topology maxNodes nNodes nCouplers`, then `i j q`, numbered from 0."""
    rows = file.rows
    starts = (i for i, row in enumerate(rows) if QBSOLV.match(" ".join(row.cells)))
    if (start := next(starts, None)) is None:
        raise ValueError("qbsolv needs a `p qubo` line; pass another --format.")
    header, *body = rows[start:]
    for row in rows[:start]:
        if all(map(looks_numeric, row.cells)):
            raise line_error(row.line, "an entry comes before the `p qubo` line; move it below.")
    counts = [as_whole(word) for word in " ".join(header.cells).split()[3:]]
    size, num_linear, num_couplers = counts if len(counts) == 3 else (None, None, None)
    if not size or num_linear is None or num_couplers is None:
        raise line_error(header.line, "qbsolv needs `p qubo 0 maxNodes nNodes nCouplers` here.")
    check_size(size, "variables", header.line)
    entries = numbered_entries(header, body, range(size), num_linear + num_couplers)
    return as_qubo(_checked(entries, body))


def is_orlib(file: File) -> bool:
    """A lone number on top counts problems, a dense QUBO's rows, or an edge list's vertices."""
    first, *rows = file.table[1]
    if is_count(first) and [len(row.cells) for row in rows[:2]] == [2, 3]:
        return True
    if _is_dense([first, *rows]) and (values := square_of(rows)) is not None:
        is_edges = len(rows) <= 3 and could_be_edges(rows) and not is_nearly_symmetric(values)
        if file.meaning or not is_edges:
            other = "--format matrix for couplings alone"
            raise which_qubo(first, "a size above a matrix marks a dense QUBO", other)
    return False


def read_symmetric(file: File, constant: float = 0.0) -> SparsePauliOp:
    """`n m`, then `i j q` from 1, under OR-Library's count or not. Or Biq Mac's `n`, then Q."""
    start = next((i for i, row in enumerate(file.rows) if is_count(row)), None)
    rows = file.table[1] if start is None else file.rows[start:]
    if _is_dense(rows):
        _check_instance(file.instance, 1)
        entries = read_matrix(None, rows).couplings(file.duplicates, has_fields=True)
    else:
        rows = _chosen_problem(rows, file.instance)
        entries = _checked(read_gset(rows), rows[1:])
    sign, weights = SIGNS[str(file.format)], merge_directions(entries.listed, file.duplicates)
    scaled = [(None, u, v, sign * q * (1 + (u != v))) for (u, v), q in weights.items()]
    return as_qubo(entries._replace(listed=scaled), constant)


def _is_dense(rows: list[Row]) -> bool:
    """Whether the rows are `n`, and then n rows of n."""
    size = len(rows) - 1
    is_square = all(len(row.cells) == size for row in rows[1:])
    return is_count(rows[0]) and as_whole(rows[0].cells[0]) == size and is_square


def _chosen_problem(rows: list[Row], instance: int | None) -> list[Row]:
    """An OR-Library file starts with a count of the problems that follow one another in it."""
    problems, promised = [rows], 1
    if is_count(rows[0]):
        promised = as_whole(rows[0].cells[0]) or 0
        problems, start = [], 1
        while start < len(rows):
            stop = start + 1 + read_counts(rows[start])[1]
            problems.append(rows[start:stop])
            start = stop
        if len(problems) != promised:
            raise line_error(
                rows[0].line,
                f"the header promises {promised} problems, but {len(problems)} follow; fetch "
                "the whole file, or correct the header.",
            )
        read_gset(problems[-1])  # A line lost anywhere shows here.
    _check_instance(instance, promised)
    return problems[(instance or 1) - 1]


def _check_instance(instance: int | None, count: int) -> None:
    if (instance or 1) > count or (instance is None and count > 1):
        raise ValueError(
            f"the file holds {count} problem{'s' * (count > 1)}; "
            f"pass --instance with a number from 1 to {count}."
        )


def _checked(entries: Entries, rows: list[Row]) -> Entries:
    """None of these formats has a default weight, or says if a repeat adds to an entry."""
    if rows and len(rows[0].cells) != 3:
        raise line_error(rows[0].line, "an entry of a QUBO is `i j q`; give each its value.")
    lines: dict[object, int | None] = {}
    for line, u, v, _ in entries.listed:
        if lines.setdefault((u, v), line) != line:
            raise line_error(
                line,
                f"entry ({u}, {v}) is also on line {lines[u, v]}, which this format forbids; "
                "write it once, with the value that is meant.",
            )
    return entries
