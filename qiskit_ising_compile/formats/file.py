"""An input file, in each of the forms that a reader may ask for."""

import bz2
import gzip
import io
import lzma
import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from ..files import as_text
from .errors import library_reader
from .text.headings import split_heading
from .text.rows import Row, split_rows

MEANINGS = ("qubo", "ising")
"""These say what the entries mean, and leave their layout to be told from the content."""
_COMPRESSIONS: dict[str, tuple[bytes, Callable[[io.BytesIO], Any]]] = {
    "xz": (b"\xfd7zXZ\x00", lzma.open),
    "gzip": (b"\x1f\x8b\x08", gzip.open),
    "bzip2": (b"BZh[1-9]1AY&SY", bz2.open),
}
_MOST_UNPACKED = 2**26
"""Bytes. A small file can unpack to any size, and a cost within the limits needs fewer."""
# A spreadsheet may put quotes and separators around the words of these lines.
OFFSET = re.compile(
    r'(?im)^[ \t"]*#[ \t",;]*Objective(?:Offset\b| Offset\b(?![ \t]+[a-z]))'
    r'[ \t",;:=]*(.*?)[ \t",;]*$'
)
_P_LINE = re.compile(r'(?im)^[ \t"]*p[ \t",;]+(qubo\b|(edges?|col|sp)([ \t",;]+\d+){2})')


@dataclass
class File:
    path: Path
    format: str | None = None
    """The one that was asked for, and then the one that is read."""
    duplicates: str | None = None
    encoding: str | None = None
    instance: int | None = None
    meaning: str | None = None
    """One of `MEANINGS`, if linear terms or fields are expected among the entries."""
    is_asked: bool = False
    """Whether the format was asked for."""
    includes: list[Path] = field(default_factory=list)
    """The other files that its reader drew on."""

    @cached_property
    def data(self) -> bytes:
        """Unpacked."""
        data = self.path.read_bytes()
        for name, (signature, open_file) in _COMPRESSIONS.items():
            if re.match(signature, data):
                with library_reader(name), open_file(io.BytesIO(data)) as file:
                    data = file.read(_MOST_UNPACKED + 1)
                if len(data) > _MOST_UNPACKED:
                    limit = f"the limit of {_MOST_UNPACKED:,} bytes"
                    raise ValueError(f"the file unpacks past {limit}; unpack it first.")
                break
        return data

    @cached_property
    def text(self) -> str:
        """With Unix line ends and plain spaces, and without invisible marks."""
        try:
            text = self.data.decode(self.encoding) if self.encoding else as_text(self.data)
        except LookupError:
            raise ValueError(f"--encoding {self.encoding!r} is unknown; try utf-8.") from None
        except UnicodeError:
            raise ValueError(f"it is not {self.encoding} text; pass another --encoding.") from None
        text = re.sub("[\ufeff\u200b\x1a]", "", text)
        if re.search("[\x00-\x08\x0e-\x1f]", text):
            raise ValueError(
                "the file is not text, QPY or .npy; unpack an archive, save a workbook as CSV, "
                "or pass --encoding."
            )
        return re.sub("\r\n?", "\n", text).replace("\xa0", " ")

    @cached_property
    def rows(self) -> list[Row]:
        """Without comments, which in DIMACS and qbsolv include each line that starts with c."""
        text = self.text
        if self.format != "qoblib" and OFFSET.search(text):
            warnings.warn("only --format qoblib reads the line ObjectiveOffset.", stacklevel=2)
        if self.format in ("dimacs", "qbsolv") if self.format else _P_LINE.search(text):
            text = re.sub(r'(?im)^[ \t"]*c.*', "", text)
        if not (rows := split_rows(text)):
            raise ValueError("the file holds no data; give a circuit, a graph or a cost.")
        return rows

    @cached_property
    def table(self) -> tuple[Row | None, list[Row]]:
        """The row of column names, if there is one, and the rows below any title."""
        return split_heading(self.rows)

    @cached_property
    def lines(self) -> list[str]:
        """The first rows, with a blank between cells."""
        return [" ".join(row.cells) for row in self.rows[:1000]]

    @cached_property
    def ends(self) -> str:
        """The text near its start and its end, where signatures lie."""
        text = self.text.lstrip()
        return text if len(text) < 40_000 else f"{text[:20_000]}\n{text[-20_000:]}"
