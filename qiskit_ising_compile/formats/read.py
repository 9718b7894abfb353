"""The front door to the readers."""

import os
import re
import unicodedata
import warnings
from collections.abc import Hashable, Sequence
from pathlib import Path

from ..basics import check_integer
from ..transpiler.compile_ising_blocks import collector_paused
from .energies import qubo
from .energies.operators import as_ising, as_qubo
from .file import MEANINGS, File
from .graphs.entries import DUPLICATES, Entries, as_graph
from .graphs.matrix import Square
from .table import TABLE, Problem

_READABLE = {row.name: row for row in TABLE if callable(row.reader)}
FORMATS = (*_READABLE, *MEANINGS)


def read_problem(
    path: str | os.PathLike[str],
    format: str | None = None,
    *,
    duplicates: str | None = None,
    encoding: str | None = None,
    instance: int | None = None,
) -> Problem:
    """Read a circuit, a coupling graph or a cost from any file that ``ising-compile`` reads.

    Args:
        path: The file, which may be compressed. Its name says nothing of its format.
        format: A name from the manual's page on input files. None tells it from the content.
        duplicates: ``"sum"``, ``"once"`` or ``"mean"``, for an edge listed in both directions.
        encoding: Of a text file. None tells it from the content.
        instance: Which problem of an OR-Library file, from 1.

    Returns:
        A ``QuantumCircuit``; a networkx graph with its nodes in qubit order and a weight on every
        edge; or, for a cost with more than couplings, a diagonal ``SparsePauliOp`` to minimize.

    Raises:
        ValueError: In one line, for a file that cannot be read or can be read in two ways. It
            spells these arguments as the command's flags. A guess to check is a warning.
    """
    if format not in (None, *FORMATS):
        raise ValueError(f"--format {format!r} is unknown; choose from {', '.join(FORMATS)}.")
    if duplicates not in (None, *DUPLICATES):
        raise ValueError(f"--duplicates {duplicates!r} is unknown; choose sum, once or mean.")
    return read_file(File(Path(path), format, duplicates, encoding, instance))


@collector_paused()
def read_file(file: File) -> Problem:
    """Read it, and fill in its ``format``, ``meaning`` and ``includes``."""
    if file.instance is not None:
        check_integer("--instance", file.instance, least=1)
    if file.format in MEANINGS:
        file.meaning, file.format = file.format, None
    try:
        fitting = (row for row in TABLE if row.recognises and row.recognises(file))
        name, _, reader = _READABLE[file.format] if file.format else next(fitting)
        if isinstance(reader, str):
            raise ValueError(f"this is {name}, which is not read; {reader}.")
        if file.instance not in (None, 1) and name not in qubo.SIGNS:
            raise ValueError(f"--instance is for OR-Library files, and this {name} file holds one.")
        file.is_asked, file.format = bool(file.format), name
        found = reader(file)
        if isinstance(found, Entries | Square):
            return _as_meant(found, file)
    except MemoryError:
        raise ValueError("the file does not fit in memory.") from None
    if file.meaning and (file.meaning, name) != ("qubo", "qbsolv"):
        raise ValueError(f"this file is {name}, which --format {file.meaning} does not apply to.")
    file.meaning = None
    return found


def _as_meant(found: Entries | Square, file: File) -> Problem:
    """A graph, unless the entries are meant as a cost."""
    is_qubo, duplicates = file.meaning == "qubo", file.duplicates
    if isinstance(found, Square):
        found = found.entries() if is_qubo else found.couplings(duplicates, bool(file.meaning))
    elif is_qubo and duplicates in ("once", "mean"):
        raise ValueError(f"--format qubo counts every entry, so omit --duplicates {duplicates}.")
    _warn_of_names(found.vertices, file)
    if is_qubo:
        return as_qubo(found)
    return (as_ising if file.meaning else as_graph)(found, duplicates)


def _warn_of_names(vertices: Sequence[Hashable], file: File) -> None:
    names = [name for name in vertices if isinstance(name, str)]
    foreign = re.search(r"[^\0-\x7f]+", " ".join(names))
    is_sure = file.encoding or file.data.isascii() or b"\0" in file.data  # As in UTF-16.
    if foreign and not is_sure and foreign[0].encode() not in file.data:
        warnings.warn(
            f"{foreign[0]!r:.40} is read in a guessed encoding; pass --encoding if it is wrong.",
            stacklevel=2,
        )
    first_spelling: dict[str, str] = {}
    for name in names:
        folded = unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", name).casefold())
        if (other := first_spelling.setdefault(folded, name)) != name:
            warnings.warn(
                f"{other!a:.60} and {name!a:.60} differ only in case or Unicode form, and are read "
                "as two vertices; spell them alike if they are one.",
                stacklevel=2,
            )
            return
