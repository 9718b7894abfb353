"""Output files. The ending of a name says the format, and a file is written whole or not at all."""

from __future__ import annotations

import io
import os
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from qiskit import qpy

from ...analysis.one_block import qaoa_layer
from ...analysis.plots import plot_sequence, plot_timeline
from ...device.backend import TrappedIonBackend
from ...synthesis import PulseSequence
from . import pulse_table, timeline
from .openqasm import as_qasm2, as_qasm3
from .program import Program

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TABLE_SUFFIXES = (".csv", ".json")
SUFFIXES = (".qasm", ".qasm3", ".qpy", *TABLE_SUFFIXES)
PLOT_SUFFIXES = (".png", ".svg", ".pdf")
TIMELINE_SUFFIXES = (*TABLE_SUFFIXES, *PLOT_SUFFIXES)

Result = PulseSequence | Program


def render_result(result: Result, suffix: str) -> bytes:
    match suffix:
        case ".csv":
            return pulse_table.as_csv(result)
        case ".json":
            return pulse_table.as_json(result)
        case ".qasm":
            return as_qasm2(_as_program(result)).encode()
        case ".qasm3":
            return as_qasm3(_as_program(result)).encode()
    file = io.BytesIO()
    qpy.dump(_as_program(result).circuit, file)
    return file.getvalue()


def render_plot(result: Result, suffix: str) -> bytes:
    """The sequence, or a circuit's longest block."""
    if isinstance(result, PulseSequence):
        return _picture(plot_sequence(result), suffix)
    if not (blocks := pulse_table.blocks_of(result)):
        raise ValueError("The circuit needs no pulses, so there is nothing to plot.")
    return _picture(plot_sequence(max(blocks, key=lambda block: block.num_pulses)), suffix)


def render_timeline(result: Result, suffix: str) -> bytes:
    program = _as_program(result)
    if suffix in PLOT_SUFFIXES:
        return _picture(plot_timeline(timeline.steps_of(program)), suffix)
    return timeline.as_csv(program) if suffix == ".csv" else timeline.as_json(program)


def _as_program(result: Result) -> Program:
    if isinstance(result, Program):
        return result
    return Program(qaoa_layer(result), TrappedIonBackend(result.num_qubits))


def _picture(figure: Figure, suffix: str) -> bytes:
    file = io.BytesIO()
    figure.savefig(file, format=suffix[1:], dpi=150)
    return file.getvalue()


def check_destinations(
    destinations: Iterable[tuple[Path, Collection[str]]], sources: Iterable[Path]
) -> None:
    """Each destination comes with the endings that its name may have."""
    inputs = [source for source in sources if source.exists()]
    taken: set[str] = set()
    for path, suffixes in destinations:
        if path.suffix.lower() not in suffixes:
            reason = f"its name must end in one of {' '.join(suffixes)}"
        elif path.is_dir():
            reason = "it is a folder"
        elif not path.parent.is_dir():
            reason = f"there is no folder {path.parent}"
        elif path.exists() and any(map(path.samefile, inputs)):
            reason = "it is the input file"
        elif os.path.realpath(path) in taken:
            reason = "two outputs have that name"
        else:
            taken.add(os.path.realpath(path))
            continue
        raise ValueError(f"Cannot write {path}: {reason}.")


def write_whole(path: Path, content: bytes) -> None:
    path = Path(os.path.realpath(path))  # A link keeps pointing at the file.
    partial = path.with_name(f".{os.getpid()}.ising-compile.partial")
    try:
        partial.write_bytes(content)
        if path.exists():
            partial.chmod(path.stat().st_mode)
        partial.replace(path)
    except OSError as error:
        raise ValueError(f"{error.strerror}.") from error
    finally:
        if partial.exists():
            partial.unlink()
