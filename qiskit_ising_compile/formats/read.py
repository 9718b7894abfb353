"""The front door to the readers."""

from __future__ import annotations

import math
import os
import unicodedata
import warnings
from collections.abc import Hashable, Sequence
from pathlib import Path
from typing import NamedTuple, TypeAlias

import networkx as nx
from qiskit import QiskitError, QuantumCircuit
from qiskit.quantum_info import SparsePauliOp

from ..basics import check_integer
from ..circuit.nesting import check_nesting
from ..transpiler.compile_ising_blocks import collector_paused
from .circuits.qasm import included_files, read_qasm
from .circuits.qpy import read_qpy
from .detection import (
    binary_format,
    is_coo,
    rows_format,
    text_format,
    vartype_meaning,
    without_c_comments,
)
from .energies.operators import as_ising, as_qubo
from .energies.pauli import read_pauli
from .energies.qubo import QOBLIB_OFFSET, SIGNS, read_offset, read_qbsolv, read_symmetric_qubo
from .graphs.edge_list import read_edge_list
from .graphs.entries import DUPLICATES, Entries, as_graph
from .graphs.gset_dimacs import read_dimacs, read_gset
from .graphs.matrix import Square, read_matrix, read_npy
from .graphs.matrix_market import read_matrix_market
from .graphs.networkx_files import read_gml, read_graph6, read_graphml, read_node_link
from .text.decoding import decode, unpacked
from .text.headings import split_heading
from .text.rows import split_rows

Problem: TypeAlias = QuantumCircuit | nx.Graph | SparsePauliOp

_NETWORKX = {"gml": read_gml, "graphml": read_graphml, "json": read_node_link}
_MEANINGS = ("qubo", "ising")
"""These say what the entries mean, and leave their layout to be told from the content."""
FORMATS: tuple[str, ...] = (
    *("qasm2", "qasm3", "qpy"),
    *("gset", "edges", "dimacs", "graph6", "matrix", "npy", "mtx", *_NETWORKX),
    *("pauli", "qbsolv", *SIGNS, "qubist", *_MEANINGS),
)


class Reading(NamedTuple):
    problem: Problem
    format: str
    """As ``--format`` names it."""
    includes: Sequence[Path] = ()
    """The other files that it draws on."""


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
    return read_file(Path(path), format, duplicates, encoding, instance).problem


@collector_paused()
def read_file(
    path: Path,
    format: str | None,
    duplicates: str | None,
    encoding: str | None,
    instance: int | None,
) -> Reading:
    """`read_problem`, and what it found out on the way."""
    if format not in (None, *FORMATS):
        raise ValueError(f"--format {format!r} is unknown; choose from {', '.join(FORMATS)}.")
    if duplicates not in (None, *DUPLICATES):
        raise ValueError(f"--duplicates {duplicates!r} is unknown; choose sum, once or mean.")
    if instance is not None:
        check_integer("--instance", instance, least=1)
    try:
        return _read(path, format, duplicates, encoding, instance)
    except MemoryError:
        raise ValueError("the file does not fit in memory.") from None


def _read(
    path: Path,
    asked: str | None,
    duplicates: str | None,
    encoding: str | None,
    instance: int | None,
) -> Reading:
    data = unpacked(path.read_bytes())
    meaning, format = (asked, None) if asked in _MEANINGS else (None, asked)
    format = format or binary_format(data)
    text, is_guessed = ("", False) if format in ("qpy", "npy") else decode(data, encoding)
    format = format or text_format(text)
    vartype = None if format else vartype_meaning(text, meaning)
    meaning = meaning or vartype
    if format not in ("qoblib", "qasm2", "qasm3") and QOBLIB_OFFSET.search(text):
        warnings.warn("only --format qoblib reads the line ObjectiveOffset.", stacklevel=2)
    rows = []
    if format not in ("qpy", "npy", "qasm2", "qasm3", "mtx", *_NETWORKX):
        if not (rows := split_rows(without_c_comments(text, format))):
            raise ValueError("the file holds no data; give a circuit, a graph or a cost.")
        if vartype and is_coo(rows):  # dimod adds up the two directions of a pair.
            format, duplicates = "edges", duplicates or "sum"
        format = format or rows_format(rows, has_diagonal=meaning is not None)
    has_own_meaning = format in ("qpy", "qasm2", "qasm3", "pauli", "qbsolv", *SIGNS)
    if meaning and has_own_meaning and (meaning, format) != ("qubo", "qbsolv"):
        raise ValueError(f"this file is {format}, which --format {meaning} does not apply to.")
    if instance not in (None, 1) and format not in SIGNS:
        raise ValueError(f"--instance is for OR-Library files, and this {format} file holds one.")

    found: Entries | Square
    match format:
        case "qpy":
            return Reading(_checked(read_qpy(data)), format)
        case "qasm2" | "qasm3":
            circuit = _checked(read_qasm(text, format, path.parent))
            return Reading(circuit, format, included_files(text, path.parent))
        case "pauli":
            cost = read_pauli(rows)
            return Reading(as_graph(cost, None) if isinstance(cost, Entries) else cost, format)
        case "qbsolv":
            return Reading(as_qubo(read_qbsolv(rows)), format)
        case "mqlib" | "orlib" | "biqmac" | "qoblib":
            offset = read_offset(text) if format == "qoblib" else 0.0
            entries = read_symmetric_qubo(rows, format, duplicates, instance)
            return Reading(as_qubo(entries, offset), format)
        case "qubist":
            return Reading(as_ising(read_gset(split_heading(rows)[1], start=0), duplicates), format)
        case "gml" | "graphml" | "json":
            found = _NETWORKX[format](text, duplicates)
        case "npy":
            found = read_npy(data)
        case "mtx":
            found = read_matrix_market(text)
        case "matrix":
            found = read_matrix(*split_heading(rows))
        case "dimacs":
            found = read_dimacs(rows)
        case "graph6":
            found = read_graph6(rows)
        case "gset":
            found = read_gset(split_heading(rows)[1])
        case _:
            format = "edges"
            found = read_edge_list(*split_heading(rows), is_asked=asked == "edges")

    if isinstance(found, Square):
        is_qubo, has_fields = meaning == "qubo", meaning == "ising"
        found = found.entries() if is_qubo else found.couplings(duplicates, has_fields=has_fields)
    elif meaning == "qubo" and duplicates in ("once", "mean"):
        raise ValueError(
            f"--format qubo counts every entry, so --duplicates {duplicates} cannot apply."
        )
    _warn_of_names(found.vertices, is_guessed)
    if meaning == "qubo":
        return Reading(as_qubo(found), meaning)
    return Reading((as_ising if meaning else as_graph)(found, duplicates), meaning or format)


def _checked(circuit: QuantumCircuit) -> QuantumCircuit:
    if not circuit.num_qubits:
        raise ValueError("the circuit has no qubits; check that the file is whole.")
    for instruction in circuit.data:
        if any(isinstance(p, float) and not math.isfinite(p) for p in instruction.params):
            raise ValueError(f"{instruction.name} has an angle that is not finite; correct it.")
    try:
        check_nesting(circuit)
    except (QiskitError, ArithmeticError) as error:  # OpenQASM 2 evaluates a body on first use.
        raise ValueError(f"a gate's body cannot be evaluated ({error}); correct it.") from error
    return circuit


def _warn_of_names(vertices: Sequence[Hashable], encoding_is_guessed: bool) -> None:
    names = [name for name in vertices if isinstance(name, str)]
    if encoding_is_guessed and (foreign := [name for name in names if not name.isascii()]):
        warnings.warn(
            f"the file is not UTF-8, so names like {foreign[0]!r:.40} are read as Windows-1252; "
            "pass --encoding if that is wrong.",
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
