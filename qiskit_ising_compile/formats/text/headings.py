"""Tell the title and the column names above a table from its data."""

import re
from collections import Counter
from itertools import islice

from ...synthesis import WEIGHT_NAME
from .numerals import looks_numeric
from .rows import Row

PAULI_STRING = re.compile("[IXYZ]{2,}")
PAULI_COLUMN = re.compile("pauli|term|operator|label|string|coef", re.IGNORECASE)
_END = re.compile(
    r"[uvij]|row|col|column|head|tail"
    r"|(source|src|from|start|origin|target|tgt|dst|dest|destination|to|end)[ _]?(node|vertex|id)?"
    r"|(node|vertex|qubit|ion|spin)[ _]?[12abijuv]",
    re.IGNORECASE,
)
WHICH_WEIGHT = "several columns could be the weight; name just one `weight`."
_MOST_HEADINGS = 20


def end_columns(names: list[str]) -> list[int]:
    """The columns named for an edge's two ends; in `i,j,J` the last is the weight."""
    return [column for column, name in enumerate(names) if _END.fullmatch(name)][:2]


def weight_columns(names: list[str]) -> list[int]:
    return [column for column, name in enumerate(names) if WEIGHT_NAME.fullmatch(name)]


def split_heading(rows: list[Row]) -> tuple[Row | None, list[Row]]:
    """Return the row of column names, if there is one, and the data."""
    shapes = Counter((row.separator, len(row.cells)) for row in reversed(rows[-50:]))
    separator, width = shapes.most_common(1)[0][0]
    start = 0
    while start < min(len(rows) - 1, _MOST_HEADINGS):
        if not _is_heading(rows, start, separator, width):
            break
        start += 1
    last = rows[start - 1]
    names_columns = len(last.cells) == width or len(end_columns(last.cells)) == 2
    return last if start and last.separator == separator and names_columns else None, rows[start:]


def _is_heading(rows: list[Row], index: int, separator: str, width: int) -> bool:
    cells = [cell for cell in rows[index].cells if cell]
    same_separator, same_width = rows[index].separator == separator, len(rows[index].cells) == width
    # A mistyped first row must reach its reader, which will say what is wrong with it.
    if numbers := sum(map(looks_numeric, cells)):
        prose = not looks_numeric(cells[0]) and len(cells[0]) > 2 and not same_separator
        if (same_separator and same_width) or (2 * numbers >= len(cells) and not prose):
            return False
    if PAULI_STRING.fullmatch(cells[0]):
        return False
    below = {cell for row in islice(rows, index + 1, None) for cell in row.cells[:2]}
    names = {cell for cell in below if cell and not looks_numeric(cell)}
    could_be_data = same_width or (same_separator and len(cells) <= width + 1)
    if could_be_data and names.intersection(cells[:2]):
        return False
    if not (same_separator and same_width) or all(map(looks_numeric, rows[-1].cells[:2])):
        return True
    last = rows[-1].cells
    if weight_columns(cells[1:]) and looks_numeric(last[-1]):
        return True
    if len(cells) == len(last) > 2 and any(looks_numeric(last[i]) for i in weight_columns(cells)):
        return True
    # `node1,node2` above `node3,node4` is an edge.
    numbered = cells[0][-1].isdigit() and any(name.startswith(cells[0][:-1]) for name in names)
    return len(end_columns(cells)) == 2 and not numbered
