"""The QUBO files of qbsolv, MQLib, OR-Library, Biq Mac and QOBLIB.

Each reader gives entries whose plain sum Σ q x_u x_v is to be minimized. qbsolv's are that already.
The others list one triangle of a symmetric Q, so an entry off the diagonal counts twice in xᵀQx,
which Biq Mac and QOBLIB minimize, and MQLib and OR-Library maximize.
"""

import re

from ..errors import check_size, line_error
from ..graphs.entries import Entries, merge_directions
from ..graphs.gset_dimacs import numbered_entries, read_counts, read_gset
from ..graphs.matrix import read_matrix
from ..text.headings import split_heading
from ..text.numerals import as_whole, is_count, looks_numeric, read_weights
from ..text.rows import Row

SIGNS = {"mqlib": -1, "orlib": -1, "biqmac": 1, "qoblib": 1}
QBSOLV_HEADER = re.compile(r"\s*p\s+qubo\b", re.IGNORECASE)
# A spreadsheet may put quotes and separators around the words.
QOBLIB_OFFSET = re.compile(
    r'(?im)^[ \t"]*#[ \t",;]*Objective(?:Offset\b| Offset\b(?![ \t]+[a-z]))'
    r'[ \t",;:=]*(.*?)[ \t",;]*$'
)


def read_offset(text: str) -> float:
    """The constant of QOBLIB's line `# ObjectiveOffset c`."""
    rows = [
        Row(text.count("\n", 0, match.start()) + 1, [match[1].partition("#")[0].strip()], " ")
        for match in QOBLIB_OFFSET.finditer(text)
    ]
    if len(rows) > 1:
        raise line_error(rows[1].line, "a second ObjectiveOffset; give each problem a file.")
    return sum(read_weights(rows, 0))


def read_qbsolv(rows: list[Row]) -> Entries:
    """`p qubo topology maxNodes nNodes nCouplers`, then `i j q`, numbered from 0."""
    starts = (i for i, row in enumerate(rows) if QBSOLV_HEADER.match(" ".join(row.cells)))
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
    _check_weighted(body)
    entries = numbered_entries(header, body, range(size), num_linear + num_couplers)
    _check_no_repeats(entries)
    return entries


def read_symmetric_qubo(
    rows: list[Row], format: str, duplicates: str | None, instance: int | None
) -> Entries:
    """`n m`, then `i j q` from 1, under OR-Library's count or not. Or Biq Mac's `n`, then Q."""
    rows = rows[next((i for i, row in enumerate(rows) if is_count(row)), 0) :]
    rows = rows if is_count(rows[0]) else split_heading(rows)[1]
    if is_dense(rows):
        _check_instance(instance, 1)
        entries = read_matrix(None, rows).couplings(duplicates, has_fields=True)
    else:
        rows = _chosen_problem(rows, instance)
        _check_weighted(rows[1:])
        entries = read_gset(rows)
        _check_no_repeats(entries)
    weights = merge_directions(entries.listed, duplicates)
    scaled = [(None, u, v, SIGNS[format] * q * (1 + (u != v))) for (u, v), q in weights.items()]
    return entries._replace(listed=scaled)


def is_dense(rows: list[Row]) -> bool:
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


def _check_weighted(rows: list[Row]) -> None:
    for row in rows:
        if len(row.cells) != 3:
            raise line_error(
                row.line, f"an entry of a QUBO is `i j q`, not {' '.join(row.cells)!r:.40}."
            )


def _check_no_repeats(entries: Entries) -> None:
    """None of these formats says whether a repeat adds to an entry or replaces it."""
    lines: dict[object, int | None] = {}
    for line, u, v, _ in entries.listed:
        if lines.setdefault((u, v), line) != line:
            raise line_error(
                line,
                f"entry ({u}, {v}) is also on line {lines[u, v]}, which this format forbids; "
                "write it once, with the value that is meant.",
            )
