"""A file's bytes, unpacked and decoded."""

import bz2
import codecs
import gzip
import io
import lzma
import re
from collections.abc import Callable
from typing import Any

from ..errors import library_reader

_COMPRESSIONS: dict[str, tuple[bytes, Callable[[io.BytesIO], Any]]] = {
    "xz": (b"\xfd7zXZ\x00", lzma.open),
    "gzip": (b"\x1f\x8b\x08", gzip.open),
    "bzip2": (b"BZh[1-9]1AY&SY", bz2.open),
}
_MOST_UNPACKED = 2**26
"""Bytes. A small file can unpack to any size, and a cost within the limits needs fewer."""
# UTF-32 comes first, as its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# Latin-1 stands in for the bytes that Windows-1252 lacks, so that names stay distinct.
_WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}
# A file that declares Unicode may have been saved again in anything.
_XML_ENCODING = re.compile(rb"""<\?xml[^>]*encoding=["'](?!utf|us-ascii)([-\w]+)""", re.IGNORECASE)
_INVISIBLE = re.compile("[\ufeff\u200b\x1a]")
_CONTROL = re.compile("[\x00-\x08\x0e-\x1f]")


def unpacked(data: bytes) -> bytes:
    for name, (signature, open_file) in _COMPRESSIONS.items():
        if re.match(signature, data):
            with library_reader(name), open_file(io.BytesIO(data)) as file:
                content: bytes = file.read(_MOST_UNPACKED + 1)
            if len(content) > _MOST_UNPACKED:
                raise ValueError(
                    f"the file unpacks past the limit of {_MOST_UNPACKED:,} bytes; unpack it first."
                )
            return content
    return data


def decode(data: bytes, encoding: str | None) -> tuple[str, bool]:
    """Return the text with Unix line ends, and whether its code page had to be guessed."""
    encoding = encoding or _evident_encoding(data)
    guessed = False
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise ValueError(f"--encoding {encoding!r} is unknown; try utf-8 or cp1252.") from None
    except UnicodeError:
        if encoding:
            raise ValueError(f"the file is not {encoding} text; pass another --encoding.") from None
        text, guessed = data.decode("utf-8", "surrogateescape").translate(_WINDOWS_1252), True
    text = _INVISIBLE.sub("", text).replace("\r\n", "\n").replace("\r", "\n")
    if _CONTROL.search(text):
        raise ValueError(
            "the file is not text, QPY or .npy; unpack an archive, save a workbook as CSV, "
            "or pass --encoding."
        )
    return text.replace("\xa0", " "), guessed


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # With no mark, UTF-16 shows in the zero byte of each ASCII character.
    for start, encoding in enumerate(("utf-16-be", "utf-16-le")):
        if data[start::2].count(0) > len(data) / 4 > 8 * data[1 - start :: 2].count(0):
            return encoding
    declared = _XML_ENCODING.match(data)
    return declared[1].decode() if declared else None
