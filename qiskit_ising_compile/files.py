"""Bytes as text, and tables as bytes, for every file that the package reads or writes."""

import csv
import io
import math
import os
import uuid
from collections.abc import Iterable
from pathlib import Path

_ENCODINGS = ["ascii", "utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252"]
"""With ASCII among them, the search stops at a clean reading as UTF-8."""


def as_text(data: bytes) -> str:
    from charset_normalizer import from_bytes

    # No threshold, since a table is no prose. A declared encoding may be from an earlier saving.
    found = from_bytes(
        data, threshold=math.inf, cp_isolation=_ENCODINGS, preemptive_behaviour=False
    ).best()
    if found is None:
        raise ValueError("the file is not text in a usual encoding; save it as UTF-8 text.")
    return str(found)


def csv_bytes(rows: Iterable[Iterable[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_NONNUMERIC).writerows(rows)
    # Excel takes a file for UTF-8 only if it has a byte-order mark.
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")


def write_whole(path: Path, content: bytes) -> None:
    """Whole or not at all."""
    path = Path(os.path.realpath(path))  # A link keeps pointing at the file.
    partial = path.with_name(f".{uuid.uuid4().hex}.ising-compile.partial")
    try:
        partial.write_bytes(content)
        if path.exists():
            partial.chmod(path.stat().st_mode)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
