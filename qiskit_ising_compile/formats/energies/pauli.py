"""Lines of `IIZZ, 1.0`, or of indexed terms such as `Z0 Z1 1.0`."""

import re
from collections.abc import Callable, Iterator
from itertools import filterfalse

import networkx as nx
from qiskit.quantum_info import SparsePauliOp

from ..errors import check_size, line_error
from ..file import File
from ..graphs.entries import Entries, as_graph
from ..text.headings import PAULI_COLUMN, PAULI_STRING, WHICH_WEIGHT, weight_columns
from ..text.numerals import as_number, looks_numeric, read_weights
from ..text.rows import Row
from .operators import as_operator

# SparsePauliOp prints a real coefficient as (1+0j).
_REAL_COMPLEX = re.compile(r"^\(?(.+)[-+]0\.?0*j\)?$")
_LABEL = re.compile("[IXYZ]+")
_FACTORS = re.compile(r"(?:[IXYZ]_?\d{1,9})+|I")
_PRODUCT = re.compile(r"[XYZ]_?\d+([ *]+[XYZ]_?\d+)+")
_Term = tuple[int, tuple[int, ...], Row]
"""The qubits that a term needs, those that it acts on, and a row with its weight alone."""


def is_pauli(file: File) -> bool:
    """Whether most rows hold a Pauli string, and not as one end of an edge."""
    if not file.meaning and _is_indexed(file):
        return True
    header, rows = _with_names(file)
    sample = [row.cells for row in rows[:50]]

    def most(holds: Callable[[list[str]], object]) -> bool:
        return 2 * sum(bool(holds(cells)) for cells in sample) >= len(sample)

    if header and any(name.lower().startswith("pauli") for name in header.cells):
        return most(lambda cells: any(map(_LABEL.fullmatch, cells)))
    if most(lambda cells: PAULI_STRING.fullmatch(cells[0])):
        terms = (cells for cells in sample if PAULI_STRING.fullmatch(cells[0]))
        return any(len(cells) == 1 or looks_numeric(cells[1]) for cells in terms)
    return most(lambda cells: len(cells) == 2 and (_is_term(*cells) or _is_term(*cells[::-1])))


def _is_indexed(file: File) -> bool:
    """Whether what could be the ends of edges are factors such as `Z0`. `I0 I1` is an edge."""
    rows = _below_title(file)
    if any(_PRODUCT.fullmatch(cell) for cell in rows[0].cells):
        return True
    has_letter = False
    for row in rows:
        factors, others = _split_term(row._replace(cells=row.cells[:2]))
        if not all(map(looks_numeric, others)):
            return False
        has_letter = has_letter or re.search("[XYZ]", factors) is not None
    return has_letter


def _is_term(label: str, weight: str) -> bool:
    is_label = label in ("I", "Z") or PAULI_STRING.fullmatch(label) is not None
    return is_label and as_number(weight) is not None


def read_pauli(file: File) -> SparsePauliOp | nx.Graph:
    """Read diagonal terms. ZZ terms alone are a graph."""
    terms = (_indexed_terms if _is_indexed(file) else _string_terms)(file)
    sizes, supports, rows = zip(*terms, strict=True)
    check_size(size := max(sizes), "qubits", rows[sizes.index(size)].line)
    reals = [row._replace(cells=[_REAL_COMPLEX.sub(r"\1", row.cells[0])]) for row in rows]
    weighted = list(zip(supports, read_weights(reals, 0), strict=True))
    if any(len(qubits) != 2 for qubits in supports):
        return as_operator(weighted, size)
    edges = [(row.line, u, v, weight) for row, ((u, v), weight) in zip(rows, weighted, strict=True)]
    return as_graph(Entries(range(size), edges), None)


def _check_diagonal(label: str, line: int, way_out: str = "") -> None:
    if "X" in label or "Y" in label:
        raise line_error(
            line,
            f"{label!r:.40} is not diagonal, and a cost has only I and Z; to compile any other "
            f"operator, save a circuit that evolves under it{way_out}.",
        )


def _indexed_terms(file: File) -> Iterator[_Term]:
    """The number after a letter is its qubit. As with edges, all have a weight or none has."""
    rows = _below_title(file)
    is_weighted = any(_split_term(row)[1] for row in rows)
    for row in rows:
        factors, others = _split_term(row)
        _check_diagonal(factors, row.line, ". If these are no Pauli terms, pass --format edges")
        named = [int(qubit) for qubit in re.findall(r"\d+", factors)]
        if not factors or len(set(named)) < len(named) or len(others) != is_weighted:
            raise line_error(
                row.line,
                "a term is distinct qubits and a weight, as in Z0 Z1 1.0 or I 2; correct it, or "
                "pass --format edges.",
            )
        qubits = tuple(sorted(map(int, re.findall(r"Z_?(\d+)", factors))))
        yield max(named, default=0) + 1, qubits, row._replace(cells=others or ["1"])


def _split_term(row: Row) -> tuple[str, list[str]]:
    """Its factors in one word, and its other words."""
    words = " ".join(row.cells).replace("*", " ").split()
    return "".join(filter(_FACTORS.fullmatch, words)), [*filterfalse(_FACTORS.fullmatch, words)]


def _below_title(file: File) -> list[Row]:
    """Terms differ in length, so a long first one would pass for a title."""
    above = file.rows[: -len(_with_names(file)[1])]
    starts = (i for i, row in enumerate(above) if _split_term(row)[0].strip("I"))
    return file.rows[next(starts, len(above)) :]


def _string_terms(file: File) -> Iterator[_Term]:
    """The rightmost letter is qubit 0."""
    header, rows = _with_names(file)
    label_column, weight_column = _columns(header, rows)
    width = len(header.cells) if header else 2
    for line, cells, separator in rows:
        if not max(label_column, weight_column) < len(cells) <= max(width, 2):
            raise line_error(
                line,
                "a term is a Pauli string and a weight, as in IIZZ, 1.0; further columns need "
                "names above them.",
            )
        label, coefficient = cells[label_column], cells[weight_column]
        if not _LABEL.fullmatch(label):
            raise line_error(line, f"{label!r:.40} is not a Pauli string; correct it.")
        _check_diagonal(label, line)
        if len(label) != (size := len(rows[0].cells[label_column])):
            raise line_error(
                line, f"{len(label)} qubits, where line {rows[0].line} has {size}; pad with I."
            )
        qubits = tuple(match.start() for match in re.finditer("Z", label[::-1]))
        yield size, qubits, Row(line, [coefficient], separator)


def _with_names(file: File) -> tuple[Row | None, list[Row]]:
    """Column names above strings and numbers can pass for an edge until the format is known."""
    header, rows = file.table
    first = rows[0].cells
    is_data = any(looks_numeric(cell) or PAULI_STRING.fullmatch(cell) for cell in first)
    if is_data or len(rows) < 2 or not any(map(PAULI_COLUMN.match, first)):
        return header, rows
    return rows[0], rows[1:]


def _columns(header: Row | None, rows: list[Row]) -> tuple[int, int]:
    """Where the Pauli string is, and where the weight."""
    cells = rows[0].cells
    label = next((i for i, cell in enumerate(cells) if _LABEL.fullmatch(cell)), 0)
    if not header or min(len(header.cells), len(cells)) <= 2:
        return label, int(label == 0)
    names = header.cells
    numeric = [i for i, cell in enumerate(cells[: len(names)]) if looks_numeric(cell) and names[i]]
    weights = [i for i in weight_columns(names) if i != label] or numeric
    if len(weights) != 1:
        raise line_error(header.line, WHICH_WEIGHT)
    return label, weights[0]
