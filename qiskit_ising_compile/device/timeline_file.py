"""A timeline as a file for a lab to play. docs/how-to/play-in-the-lab.md lists the keys."""

from __future__ import annotations

import csv
import io
import json
import math
import os
import uuid
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from qiskit.circuit import QuantumCircuit

from ..circuit.layout import Positions, positions_of
from ..circuit.reports import total_miss
from ..synthesis import Labels
from ..trap.mode_weights import weights_of
from ..trap.timeline import Step, timeline
from ..trap.trap import Trap
from .backend import TrappedIonBackend, drives_of
from .job import playable
from .timeline_plot import plot_timeline
from .trap_file import trap_keys

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PLOT_SUFFIXES = (".png", ".svg", ".pdf")
TIMELINE_SUFFIXES = (".csv", ".json", *PLOT_SUFFIXES)
_QAOA_KEY = "ising_qaoa"
FROM_ZEROS = "It may match the input only from all zeros, or only in measured counts."

_COLUMNS = ("name", "ions", "angle", "start", "duration", "clbit", "phase")
_TIMES = ("start", "duration", "flip", "pulse_per_ion", "pair", "shortest_pulse", "z_flip")
_UNITS = {
    **dict.fromkeys((*_TIMES, "measure", "reset", "t2"), "s"),
    **dict.fromkeys(("angle", "phase", "couplings", "global_phase", "gammas", "betas"), "rad"),
    **dict.fromkeys(("frequencies", "amplitudes", "rabi_frequency", "detuning"), "Hz"),
    "miss": "rad^2",
}
_MEANINGS = {
    "global_ising": "exp(-i/2 sum_{j<k} couplings[j][k] Z_j Z_k)",
    "ms": "exp(-i/2 sum_{j<k} couplings[j][k] X_j X_k)",
    "global_r": "exp(-i angle/2 (cos(phase) X + sin(phase) Y)) on each ion",
    **{f"r{axes}": f"exp(-i angle/2 {' '.join(axes.upper())})" for axes in ("x", "y", "z", "zz")},
    "x": "X",
    "z": "Z",
    "h": "(X + Z) / sqrt(2)",
    "cx": "X on the second ion if the first is 1",
    "measure": "write 0 to clbit if Z is +1, and else 1",
    "reset": "put the ion in 0, where Z is +1",
    "delay": "wait",
}
_DRIVE = (
    "f(t) = 2 pi sum_k amplitudes[k] sin(2 pi frequencies[k] t), with t from the step's start. "
    "H/hbar = f(t) sum_{j,m} lamb_dicke[m] vectors[j][m] P_j (a_m exp(-2 pi i nu_m t) + h.c.), "
    "where nu is the frequencies of trap.modes, and P is X for ms and Z for global_ising."
)
_QAOA = (
    "H on every qubit, and for each layer exp(-i gamma/2 C) and then exp(-i beta X) on every "
    "qubit. C is the cost, which for a graph is the sum of weight Z Z over its edges."
)


def qaoa_metadata(
    gammas: Iterable[float], betas: Iterable[float], labels: Labels | None
) -> dict[str, Any]:
    """For a QAOA circuit that this package builds, so that its timeline tells what was chosen."""
    names = json.dumps(labels, default=lambda v: v.item() if isinstance(v, np.generic) else str(v))
    return {_QAOA_KEY: {"gammas": [*gammas], "betas": [*betas]}, "ising_labels": json.loads(names)}


def timeline_bytes(
    circuit: QuantumCircuit, backend: TrappedIonBackend, suffix: str, has_rotations: bool
) -> bytes:
    """``has_rotations`` says that the circuit was compiled with ``rotations=True``."""
    trap = backend.target.trap
    steps, phase = timeline(playable(circuit, trap), trap)
    if suffix in PLOT_SUFFIXES:
        return picture_bytes(plot_timeline(steps), suffix)
    if suffix == ".csv":
        return csv_bytes(_table(steps, trap))
    document = _document(circuit, backend, steps, phase, [FROM_ZEROS] * has_rotations)
    return f"{json.dumps(document, allow_nan=False)}\n".encode()


def _table(steps: list[Step], trap: Trap) -> Iterator[Iterable[object]]:
    """On a trap with modes, a pulse has their weights. Only a plain one has an angle too."""
    num_modes = len(trap.modes.frequencies) if trap.modes and trap.has_pulses else 0
    yield *_COLUMNS, *(f"mode {mode}" for mode in range(num_modes))
    for step in steps:
        row, weights = _row(step) | {"ions": " ".join(map(str, step.ions))}, [None] * num_modes
        if trap.modes and (couplings := step.couplings) is not None:
            weights = np.asarray(weights_of(trap.modes, couplings)).tolist()
            if not np.allclose(couplings, trap.interaction.couplings * (step.angle or 0), 1e-9, 0):
                row["angle"] = None
        yield *row.values(), *weights


def _document(
    circuit: QuantumCircuit,
    backend: TrappedIonBackend,
    steps: list[Step],
    phase: float,
    notes: list[str],
) -> dict[str, Any]:
    rows = [_row(step) for step in steps]
    meanings = {step.name: _MEANINGS[step.name] for step in steps}
    pulses = {k: each for k, step in enumerate(steps) if (each := step.couplings) is not None}
    for k, couplings in pulses.items():
        rows[k]["couplings"] = (couplings + 0.0).tolist()
    if backend.modes is not None:
        meanings["drive"] = _DRIVE
        for k, drive in zip(pulses, drives_of(backend, [steps[k] for k in pulses]), strict=True):
            tones = {"frequencies": drive.frequencies, "amplitudes": drive.amplitudes}
            rows[k]["drive"] = {name: values.tolist() for name, values in tones.items()}
    if qaoa := circuit.metadata.get(_QAOA_KEY):
        meanings["qaoa"] = _QAOA
    return {
        "format": "qiskit-ising-compile/timeline",
        "version": 2,
        "units": _UNITS,
        "meanings": meanings,
        "notes": ["Ions count from 0. Play steps that start together in their order.", *notes],
        "num_ions": circuit.num_qubits,
        "native": None if backend.native is None else backend.native.tolist(),
        "trap": trap_keys(backend.target.trap, backend.noise),
        "qaoa": qaoa,
        "labels": circuit.metadata.get("ising_labels"),
        "layout": layout_of(circuit),
        "global_phase": phase % math.tau,
        "miss": total_miss(circuit) or None,
        "steps": rows,
    }


def _row(step: Step) -> dict[str, object]:
    return {column: getattr(step, column) for column in _COLUMNS}


def layout_of(circuit: QuantumCircuit) -> dict[str, list[int]]:
    """The ion of each of the input's qubits, at the ``start`` and at the ``end``."""
    start, end, count = positions_of(circuit) or Positions.unmoved(circuit.num_qubits)
    return {"start": [*start[:count]], "end": [*end[:count]]}


def csv_bytes(rows: Iterable[Iterable[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_NONNUMERIC).writerows(rows)
    # Excel takes a file for UTF-8 only if it has a byte-order mark.
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")


def picture_bytes(figure: Figure, suffix: str) -> bytes:
    file = io.BytesIO()
    figure.savefig(file, format=suffix[1:], dpi=150)
    return file.getvalue()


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
        if partial.exists():
            partial.unlink()
