"""Text to rows of cells."""

import csv
import re
from itertools import islice
from typing import NamedTuple

from ..errors import line_error

# #N/A and #DIV/0! are a spreadsheet's errors, in a cell that should hold data.
_COMMENT = re.compile(r"\s*(?:#(?!N/A|(?:DIV/0|NAME|NULL|NUM|REF|VALUE)[!?])|%|//)")
# Most lines of a large file are one of these two, which need no closer look.
_PLAIN = re.compile(r"[-+.\deE \t]*|[-+.\w ]*")
_PLAIN_CSV = re.compile(r"[-+.\w]+(?:,[-+.\w]+)+")
_QUOTED = re.compile(r'"[^"]*"')
_UNCLOSED = re.compile(r'(?:^|[,;\t])"[^"]*$')
_DELIMITER = re.compile(r"[,;\t]")
_MARK = re.compile(r'"[^"]*"|(\s(?:#|//|%))')
# The mark in `a,b # note` stands apart. Those in `Ion #2` and `Ion # 2` do not.
_MARK_APART = re.compile(r"\s(?:#(?! \d+ *(?:[,;\t]|$))|//|%)(?!\S)")
_SPACED_EDGE = re.compile(r" *(?:[^\s,;]+ +){2}[-+−.\d]+ +(?:#|//|%)")
_WHOLE_VALUE = re.compile(r'(?=.*\d)[-+−.\deEj() ]*|.*["}] *')
_DECIMAL_COMMA = re.compile(r"(?<=\s)[-+−]?\d+,\d+(?:[eE][-+]?\d+)?(?!\S)")
# networkx.write_edgelist puts an edge's attributes in a dictionary.
_ATTRIBUTES = re.compile(r"\{(?:'.*)?\}$")
_WEIGHT_ATTRIBUTE = re.compile(r"(?:^\{|, )'weight': (?:np\.\w+\()?([^,(){}]+)")
# It writes a tuple vertex as Python does. Up to three levels of brackets are one cell.
_BRACKETS = r"\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)"
_TUPLE = re.compile(rf"(?<![^\s,;])(?=\([^\s,;]*,|\('[^']*',){_BRACKETS}(?![^\s,;])")
_HIDDEN = {ord(mark): 0xF0000 + ord(mark) for mark in ' ,;"'}
_SHOWN = {hidden: mark for mark, hidden in _HIDDEN.items()}


class Row(NamedTuple):
    line: int
    cells: list[str]
    separator: str


def split_rows(text: str) -> list[Row]:
    """Split each line that is neither blank nor a comment."""
    lines = text.split("\n")
    has_delimiters = _has_delimiters(lines)
    rows, comments = [], []
    for line, content in enumerate(lines, 1):
        if _PLAIN.fullmatch(content):
            row = Row(line, content.split(), " ")
        elif _PLAIN_CSV.fullmatch(content):
            row = Row(line, content.split(","), ",")
        elif _COMMENT.match(content):
            comments.append((line, content))
            continue
        else:
            lines[line - 1] = _without_comment(content, has_delimiters)
            row = _split(line, lines[line - 1])
        # A spreadsheet quotes a comment that holds the separator.
        if row.cells and not (len(row.cells) == 1 and _COMMENT.match(row.cells[0])):
            rows.append(row)
    _check_not_rows(comments, rows)
    # A stray tab or semicolon in a cell must not make its row pass for a title.
    for index, row in enumerate(rows):
        if row.separator != rows[-1].separator != " ":
            retry = _split(row.line, lines[row.line - 1], rows[-1].separator)
            rows[index] = retry if len(retry.cells) == len(rows[-1].cells) else row
    return _drop_empty_columns(rows) if rows and "" in rows[-1].cells else rows


def is_tuple(cell: str) -> bool:
    return _TUPLE.fullmatch(cell) is not None


def _has_delimiters(lines: list[str]) -> bool:
    """Whether more than blanks separate the cells of most rows, leaving plain comments aside."""
    data = (line for line in reversed(lines) if line.strip() and not _COMMENT.match(line))
    votes = [
        bool(_DELIMITER.search(_MARK_APART.split(line)[0])) and not _SPACED_EDGE.match(line)
        for line in islice(data, 50)
    ]
    return 2 * sum(votes) > len(votes)


def _without_comment(content: str, has_delimiters: bool) -> str:
    """Between delimiters a name may hold blanks, so a mark after a blank may be part of it."""
    for mark in _MARK.finditer(content):
        if mark[1]:
            before = content[: mark.start()]
            *others, cell = _DELIMITER.split(before)
            is_apart = others and _MARK_APART.match(content, mark.start())
            if not has_delimiters or is_apart or _WHOLE_VALUE.fullmatch(cell):
                return before
    return content


def _check_not_rows(comments: list[tuple[int, str]], rows: list[Row]) -> None:
    """Where names such as `#1` are in use, a line that starts with one may be a row."""
    suspects = [(line, text) for line, text in comments if re.match(r"\s*[#%/]+\w.*[,;\t]", text)]
    if suspects and any(_COMMENT.match(cell) for row in rows for cell in row.cells[:2]):
        raise line_error(
            suspects[0][0],
            f"{suspects[0][1]!r:.40} could be a row or a comment; put a name in double quotes, or "
            "a blank after a comment's mark.",
        )


def _drop_empty_columns(rows: list[Row]) -> list[Row]:
    used = {column for row in rows for column, cell in enumerate(row.cells) if cell}
    return [row._replace(cells=[c for i, c in enumerate(row.cells) if i in used]) for row in rows]


def _split(line: int, content: str, separator: str | None = None) -> Row:
    content = content.rstrip(",; \t")
    if content.endswith("}"):
        content = _ATTRIBUTES.sub(_weight_among, content)
    content = _TUPLE.sub(lambda match: match[0].translate(_HIDDEN), content)
    if content.count('"') % 2 and _UNCLOSED.search(content):
        raise line_error(line, "a quote is not closed; keep each row on one line.")
    separator = separator or _separator(_QUOTED.sub("_", content))
    content = " ".join(content.split()) if separator == " " and '"' not in content else content
    try:
        cells = next(csv.reader([content], delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise line_error(line, f"{error}; check its quotes.") from None
    cells = [cell.strip().translate(_SHOWN) for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    if separator in " \t":
        # Runs of tabs only align columns, but a leading one is the corner of a labelled table.
        return Row(line, cells[:1] + [cell for cell in cells[1:] if cell], " ")
    return Row(line, cells, separator)


def _weight_among(attributes: re.Match[str]) -> str:
    if weight := _WEIGHT_ATTRIBUTE.search(attributes[0]):
        return weight[1]
    # A number under another name may be the weight, so it is left for the reader to refuse.
    return attributes[0] if re.search(r"': (np\.|-?\d)", attributes[0]) else "1"


def _separator(content: str) -> str:
    if ";" in content:
        return ";"
    if "\t" in content.strip() and ",\t" not in content and "\t," not in content:
        return "\t"
    if "," not in content:
        return " "
    # In `1 2 0,5` the comma is a decimal mark; in `1, 2, 5` and `1,2` it separates.
    spaced = " " in content.strip() and "," not in _DECIMAL_COMMA.sub("", " " + content)
    return " " if spaced else ","
