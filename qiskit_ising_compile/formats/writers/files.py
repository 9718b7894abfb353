"""Output files. The ending of a name says the format."""

import io
import os
from collections.abc import Collection, Iterable
from pathlib import Path

from qiskit import qpy

from ...analysis.one_block import qaoa_layer
from ...analysis.plots.sequence import plot_sequence
from ...device.backend import TrappedIonBackend
from ...plot_style import picture_bytes
from ...synthesis import PulseSequence
from ...trap.timeline.file import timeline_bytes
from . import pulse_table
from .openqasm import as_qasm2, as_qasm3
from .program import Program

Result = PulseSequence | Program


def _as_qpy(program: Program) -> bytes:
    qpy.dump(program.circuit, file := io.BytesIO())
    return file.getvalue()


TABLES = {".csv": pulse_table.as_csv, ".json": pulse_table.as_json}
_CIRCUITS = {".qasm": as_qasm2, ".qasm3": as_qasm3, ".qpy": _as_qpy}
SUFFIXES = (*_CIRCUITS, *TABLES)


def render_result(result: Result, suffix: str) -> bytes:
    return TABLES[suffix](result) if suffix in TABLES else _CIRCUITS[suffix](_as_program(result))


def render_plot(result: Result, suffix: str) -> bytes:
    """The sequence, or a circuit's longest block."""
    if isinstance(result, PulseSequence):
        return picture_bytes(plot_sequence(result), suffix)
    if not (blocks := pulse_table.blocks_of(result)):
        raise ValueError("The circuit needs no pulses, so there is nothing to plot.")
    return picture_bytes(plot_sequence(max(blocks, key=lambda block: block.num_pulses)), suffix)


def render_timeline(result: Result, suffix: str) -> bytes:
    program = _as_program(result)
    if program.circuit.parameters:
        raise ValueError(
            f"A timeline needs a value for '{program.circuit.parameters[0]}', since a pulse's "
            "length follows its angle. Bind it, or write the circuit with -o as .qasm3 or .qpy."
        )
    return timeline_bytes(
        program.circuit, program.backend.target.trap, suffix, program.has_rotations
    )


def _as_program(result: Result) -> Program:
    if isinstance(result, Program):
        return result
    return Program(qaoa_layer(result), TrappedIonBackend(result.num_qubits))


def check_destinations(
    destinations: Iterable[tuple[Path, Collection[str]]],
    sources: Iterable[Path],
    clash: str = "it is the input file",
) -> None:
    """Each destination comes with the endings that its name may have.

    ``clash`` is the reason to give for one that is among the ``sources``.
    """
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
            reason = clash
        elif os.path.realpath(path) in taken:
            reason = "two outputs have that name"
        else:
            taken.add(os.path.realpath(path))
            continue
        raise ValueError(f"Cannot write {path}: {reason}.")
