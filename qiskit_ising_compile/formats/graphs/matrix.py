"""Square matrices, as text or .npy."""

import io
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...synthesis import as_matrix
from ..errors import check_size, library_reader, line_error
from ..file import File
from ..text.numerals import as_integers, as_number, as_whole, is_count, looks_numeric, read_weights
from ..text.rows import Row
from .edge_list import could_be_edges, in_column_order, two_ways
from .entries import Entries

_MISSING = ("nan", "NaN", "NA", "inf")


class Square(NamedTuple):
    """A matrix, with the name and the line number of each row."""

    values: np.ndarray
    names: Sequence[Any]
    lines: Sequence[int | None]

    @classmethod
    def numbered(cls, array: np.ndarray) -> "Square":
        values = np.where(array.imag == 0, array.real.astype(float), np.nan)
        return cls(values, range(len(values)), [None] * len(values))

    def entries(self) -> Entries:
        """Every entry but the zeros."""
        self._refuse_any(~np.isfinite(self.values), "is not a finite real number; correct it")
        names, where = self.names, np.nonzero(self.values)
        found = zip(*np.array(where).tolist(), self.values[where].tolist(), strict=True)
        return Entries(
            names if isinstance(names[0], str) else sorted(names),
            [(self.lines[i], names[i], names[j], weight) for i, j, weight in found],
        )

    def couplings(self, duplicates: str | None, has_fields: bool) -> Entries:
        """The upper triangle of a symmetric matrix. Any other needs its triangles joined."""
        values = self.values
        if not np.isfinite(values).all():
            return self.entries()  # Which names the entry.
        if not has_fields:
            self._refuse_any(
                np.diag(values.diagonal() != 0),
                "is not a coupling; pass --format qubo if the diagonal holds linear terms, or "
                "--format ising if it holds fields",
            )
        # Halves cannot overflow, and a computed matrix is symmetric only up to rounding.
        gaps = abs(values / 2 - values.T / 2)
        if gaps.max() > 1e-12 * abs(values).max():
            if duplicates == "sum":
                return self.entries()
            try:
                if duplicates != "mean":  # It warns of a small difference, and refuses a large one.
                    as_matrix(values - np.diag(values.diagonal()))
            except ValueError:
                self._refuse_any(
                    gaps == gaps.max(),
                    "differs from its mirror image; pass --duplicates sum to add the two "
                    "triangles, or --duplicates mean if both measure the same couplings",
                )
            values = values / 2 + values.T / 2
        return self._replace(values=np.triu(values)).entries()

    def _refuse_any(self, wrong: np.ndarray, problem: str) -> None:
        if wrong.any():
            i, j = divmod(int(wrong.argmax()), len(wrong))
            raise line_error(self.lines[i], f"entry ({i}, {j}), {self.values[i, j]}, {problem}.")


def is_matrix(file: File) -> bool:
    """Any table of four columns or more. A narrower one must be square, and no edge list."""
    header, rows = file.table
    if len(rows[len(rows) // 2].cells) > 3 and len(rows[0].cells) > 2:
        return True
    _, start, body = _split_names(header, rows)
    values = square_of(body, start)
    if values is None or (len(values) == start == 1 and rows[0].cells[0]):  # `a b` above `b 1`.
        return False
    if file.meaning and header:
        return True
    rows = in_column_order(header, rows)
    is_edges = len(rows[0].cells) == len(rows[-1].cells) and could_be_edges(rows, has_loops=True)
    if values.diagonal().any() and not file.meaning:  # As a matrix, it gets the better refusal.
        return len(values) == 3 and not is_edges
    is_valid = bool(file.meaning) or is_nearly_symmetric(values)
    if not is_edges or not (file.meaning or could_be_edges(rows)):
        return is_valid or len(values) == 3
    pairs = {tuple(row.cells[:2]) for row in rows}
    if is_valid or (len(values) == 3 and any(pair[::-1] in pairs for pair in pairs)):
        raise two_ways(file, "matrix", "the table could be a matrix or an edge list")
    return False


def square_of(rows: list[Row], start: int = 0) -> np.ndarray | None:
    """The cells from column ``start`` on, if they are numbers and make a square."""
    if any(len(row.cells) - start != len(rows) for row in rows):
        return None
    values = np.array([[*map(as_number, row.cells[start:])] for row in rows], float)
    return None if np.isnan(values).any() else values


def is_nearly_symmetric(values: np.ndarray) -> bool:
    return bool(abs(values / 2 - values.T / 2).max() <= abs(values).max() / 20)


def read_matrix(header: Row | None, rows: list[Row]) -> Square:
    """Read a square table, which may have its size or names above it, and names on its left."""
    if is_count(rows[0]) and as_whole(rows[0].cells[0]) == len(rows) - 1:
        header, rows = None, rows[1:]
    header, start, rows = _split_names(header, rows)
    size = len(rows[0].cells) - start
    check_size(size, "columns", rows[0].line)
    for row in rows:
        if len(row.cells) - start != len(rows):
            raise line_error(
                row.line,
                f"{len(row.cells) - start} values in a matrix of {len(rows)} rows; make it "
                "square, or name an edge list's columns source, target and weight.",
            )
    names: list[Any] = list(range(size))
    if header:
        names = header.cells[-size:]
        if len(set(names)) != size or (start and names != [row.cells[0] for row in rows]):
            raise line_error(
                header.line, "give each column a name of its own, and the rows the same in order."
            )
        names = as_integers(names) or names
    matrix = np.reshape(read_weights(rows, start), (size, size))
    return Square(matrix, names, [row.line for row in rows])


def _split_names(header: Row | None, rows: list[Row]) -> tuple[Row | None, int, list[Row]]:
    """The row of names, the first column of values, and the rows of values."""
    top = rows[0].cells
    start = int(_has_row_names(top, [row.cells[0] for row in rows[1:]]))
    if start or (len(rows) == len(top) + 1 and _counts_up(top)):
        return rows[0], start, rows[1:]
    return header, start, rows


def _has_row_names(top: list[str], left: list[str]) -> bool:
    if not left or not any(map(looks_numeric, left)):
        return bool(left) and not looks_numeric(top[0])
    # In a bare matrix too the top row equals the left column, and its corner may be mistyped.
    if top == left or top == ["", *left]:
        return all(name.isdecimal() or not looks_numeric(name) for name in left)
    return top[1:] == left and _counts_up(left) and top[0].isidentifier() and top[0] not in _MISSING


def _counts_up(cells: list[str]) -> bool:
    return any(cells == [str(first + i) for i in range(len(cells))] for first in (0, 1))


def read_npy(file: File) -> Square:
    with library_reader(".npy"):
        array = np.lib.format.read_array(io.BytesIO(file.data), allow_pickle=False)
    if array.ndim != 2 or not 0 < len(array) == len(array.T) or array.dtype.kind not in "biufc":
        kind = f"shape {array.shape} and type {array.dtype.name}"
        raise ValueError(f"the array has {kind}; save a square matrix of numbers.")
    check_size(len(array), "rows")
    return Square.numbered(array)
