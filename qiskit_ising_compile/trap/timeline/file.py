"""A timeline as a file for a lab to play. docs/how-to/play-in-the-lab.md lists the keys."""

import json
import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from qiskit.circuit import QuantumCircuit

from ...circuit.layout import layout_of
from ...circuit.reports import total_miss
from ...files import csv_bytes
from ...plot_style import PLOT_SUFFIXES, picture_bytes
from ...synthesis import Labels
from ..trap import Trap
from ..trap_file import trap_keys
from .plot import plot_timeline
from .steps import Step, event_of, timeline

TIMELINE_SUFFIXES = (".csv", ".json", *PLOT_SUFFIXES)
_QAOA_KEY = "ising_qaoa"
FROM_ZEROS = "It may match the input only from all zeros, or only in measured counts."

_COLUMNS = ("name", "ions", "angle", "start", "duration", "clbit", "phase")
_TIMES = ("start", "duration", "flip", "pulse_per_ion", "pair", "shortest_pulse", "z_flip")
_UNITS = {
    **dict.fromkeys((*_TIMES, "measure", "reset", "t2"), "s"),
    **dict.fromkeys(("angle", "phase", "couplings", "global_phase", "gammas", "betas"), "rad"),
    **dict.fromkeys(("frequencies", "amplitudes", "rabi_frequency", "detuning"), "Hz"),
    **{"mode_drift": "Hz", "heating": "quanta/s"},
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
    "With ions = null one f lights all ions, and else each of ions has a row of amplitudes. "
    "A tone is a red and a blue sideband, and EACH has the carrier Rabi frequency amplitudes[k]. "
    "H/hbar = sum_{j,m} light[j] f_j(t) lamb_dicke[m] vectors[j][m] P_j (a_m exp(-2 pi i nu_m t) "
    "+ h.c.), where nu is the frequencies of trap.modes, and P is X for ms and otherwise Z. "
    "The drive of a cx gives rzz(pi/2), which needs single-ion gates to be a cx."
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


def timeline_bytes(circuit: QuantumCircuit, trap: Trap, suffix: str, has_rotations: bool) -> bytes:
    """``has_rotations`` says that the circuit was compiled with ``rotations=True``."""
    steps, phase = timeline(circuit, trap)
    if suffix in PLOT_SUFFIXES:
        return picture_bytes(plot_timeline(steps), suffix)
    if suffix == ".csv":
        return csv_bytes(_table(steps, trap))
    document = _document(circuit, trap, steps, phase, [FROM_ZEROS] * has_rotations)
    return f"{json.dumps(document, allow_nan=False)}\n".encode()


def _table(steps: list[Step], trap: Trap) -> Iterator[Iterable[object]]:
    """On a trap with modes, a pulse has its shape. Only a plain one has an angle too."""
    plain = trap.interaction.couplings
    names = [*trap.beams.cells(plain)] * trap.has_pulses
    yield *_COLUMNS, *names
    for step in steps:
        row = _row(step) | {"ions": " ".join(map(str, step.ions))}
        shape: list[float | None] = [None] * len(names)
        if (event := event_of(step)) and event.is_pulse:
            shape = [event.theta * each for each in trap.beams.cells(event.couplings).values()]
            row["angle"] = step.angle if event.couplings is plain else None
        yield *row.values(), *shape


def _document(
    circuit: QuantumCircuit, trap: Trap, steps: list[Step], phase: float, notes: list[str]
) -> dict[str, Any]:
    rows = [_row(step) for step in steps]
    meanings = {step.name: _MEANINGS[step.name] for step in steps}
    for row, event in zip(rows, map(event_of, steps), strict=True):
        if event and event.is_pulse:
            row["couplings"] = (event.theta * event.couplings + 0.0).tolist()
        if event and trap.beams.can_shape:
            meanings["drive"], drive = _DRIVE, trap.beams.drive(event)
            tones, sizes = drive.frequencies.tolist(), drive.amplitudes.tolist()
            row["drive"] = {"ions": drive.ions, "frequencies": tones, "amplitudes": sizes}
    if qaoa := circuit.metadata.get(_QAOA_KEY):
        meanings["qaoa"] = _QAOA
    # A reader of version 2 knows only global beams that light all ions alike.
    has_rows = any(row.get("drive", {}).get("ions") is not None for row in rows)
    return {
        "format": "qiskit-ising-compile/timeline",
        "version": 3 if has_rows or (trap.modes and (trap.modes.light != 1).any()) else 2,
        "units": _UNITS,
        "meanings": meanings,
        "notes": ["Ions count from 0. Play steps that start together in their order.", *notes],
        "num_ions": circuit.num_qubits,
        "native": None if (native := trap.interaction.native) is None else native.tolist(),
        "trap": trap_keys(trap),
        "qaoa": qaoa,
        "labels": circuit.metadata.get("ising_labels"),
        "layout": layout_of(circuit),
        "global_phase": phase % math.tau,
        "miss": total_miss(circuit) or None,
        "steps": rows,
    }


def _row(step: Step) -> dict[str, Any]:
    return {column: getattr(step, column) for column in _COLUMNS}
