"""Every operation of a compiled circuit with its start and duration, for a lab to play."""

from __future__ import annotations

import json

from ...trap.timeline import Step
from .program import Program
from .pulse_table import csv_bytes

_COLUMNS = ("name", "ions", "angle", "start", "duration", "clbit")


def steps_of(program: Program) -> list[Step]:
    if program.circuit.parameters:
        raise ValueError(
            f"A timeline needs a value for '{program.circuit.parameters[0]}', since a pulse's "
            "length follows its angle. Bind it, or write the circuit with -o as .qasm3 or .qpy."
        )
    return program.backend.timeline(program.circuit)


def as_csv(program: Program) -> bytes:
    rows = [_row(step) | {"ions": " ".join(map(str, step.ions))} for step in steps_of(program)]
    return csv_bytes([_COLUMNS, *(row.values() for row in rows)])


def as_json(program: Program) -> bytes:
    steps, native = steps_of(program), program.pulse.native
    document = {
        "format": "qiskit-ising-compile/timeline",
        "version": 1,
        "num_ions": program.circuit.num_qubits,
        "native": None if native is None else native.tolist(),
        "layout": program.layout,
        "global_phase": float(program.circuit.global_phase),
        "miss": program.miss,
        "steps": [_row(step) for step in steps],
    }
    return f"{json.dumps(document, allow_nan=False)}\n".encode()


def _row(step: Step) -> dict[str, object]:
    return {column: getattr(step, column) for column in _COLUMNS}
