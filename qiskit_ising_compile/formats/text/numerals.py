"""Cells to numbers."""

import math
import re
from collections.abc import Hashable, Sequence

from ...synthesis import INTEGER
from ..errors import line_error
from .rows import Row

_MEANT_AS_NUMBER = re.compile(r"[-+−(.]*\d(?!.*[^\W\d]{3})")
_THOUSANDS = re.compile(r"[-+−]?[1-9]\d{0,2},\d{3}")


def looks_numeric(cell: str) -> bool:
    """Whether the cell is a number or a mistyped one: `1.5` and `1.5x`, but not `3-regular`."""
    return _MEANT_AS_NUMBER.match(cell) is not None


def as_number(cell: str) -> float | None:
    try:
        number = float(cell.replace(",", ".").replace("−", "-"))
    except ValueError:
        return None
    return number if math.isfinite(number) and "_" not in cell else None


def as_whole(cell: str) -> int | None:
    """Read `7`, and also `7.0e+00`, which is how numpy.savetxt writes it."""
    if cell.isdecimal() and len(cell) < 100:
        return int(cell)
    number = None if _THOUSANDS.fullmatch(cell) else as_number(cell)
    return int(number) if number is not None and number.is_integer() and number >= 0 else None


def is_count(row: Row) -> bool:
    return len(row.cells) == 1 and bool(as_whole(row.cells[0]))


def as_integers(names: Sequence[Hashable]) -> list[int] | None:
    """The names as integers, if each is one or spells its own in the plain way: `7`, not `07`."""
    if not all(INTEGER.fullmatch(str(name)) for name in names):
        return None
    numbers = [int(str(name)) for name in names]
    return numbers if len(set(numbers)) == len(numbers) else None


def read_weights(rows: Sequence[Row], start: int) -> list[float]:
    """Read every row's cells from column `start` on, into one list."""
    cells = [cell for row in rows for cell in row.cells[start:]]

    def refuse(cell: str, problem: str) -> ValueError:
        line = next(row.line for row in rows if cell in row.cells[start:])
        return line_error(line, f"{cell!r:.40} {problem}.")

    values = {}
    for cell in dict.fromkeys(cells):
        if (value := as_number(cell)) is None:
            way_out = "start a title with #" if cell.isascii() else "pass --encoding"
            raise refuse(cell, f"is not a finite number; correct it, or {way_out}")
        values[cell] = value
    # A file's other numbers, or its semicolons, tell whether 1,234 has a decimal comma.
    commas = [cell for cell in values if "," in cell]
    doubtful = [cell for cell in commas if _THOUSANDS.fullmatch(cell)]
    if doubtful == commas != [] and rows[-1].separator != ";":
        whole, decimal = commas[0].replace(",", ""), commas[0].replace(",", ".")
        raise refuse(commas[0], f"could be {whole} or {decimal}; write the one that is meant")
    for cell in values if commas else ():
        if "." in cell and (doubtful or _THOUSANDS.fullmatch(cell.replace(".", ","))):
            raise refuse(cell, f"and {commas[0]!r:.40} mix points and commas; use one decimal mark")
    return [values[cell] for cell in cells]
