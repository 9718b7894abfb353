"""The command's steps: check the destinations, read, compile, and render."""

from __future__ import annotations

import sys
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

import networkx as nx
from qiskit.circuit import QuantumCircuit

from ..analysis.compare import compare
from ..analysis.one_block import compare_block
from ..analysis.plots import load_pyplot
from ..circuit.layout import with_layout_recorded
from ..device.backend import TrappedIonBackend
from ..device.job import MAX_SHOTS
from ..device.timeline_file import PLOT_SUFFIXES, TIMELINE_SUFFIXES
from ..device.trap_file import read_trap
from ..formats.read import Problem, Reading, read_file
from ..formats.writers import files
from ..formats.writers.program import Program
from ..synthesis import MAX_IONS, Options, check_integer
from ..trap.noise import DepolarizingNoise
from .summary import Outcome, as_json, as_text

_SEARCH = ("method", "effort", "tolerance", "time_limit", "seed", "echo")
_SWITCHES = ("approximate", "rotations", "place")


def run(flags: Namespace) -> tuple[str, dict[Path, bytes], dict[Path, Exception]]:
    """The text to print, the content of each file to write, and why any other has none."""
    check_integer("--shots", flags.shots, least=2 * flags.simulate, most=MAX_SHOTS)
    if flags.ions is not None:
        check_integer("--ions", flags.ions, least=1, most=MAX_IONS)
    outputs: list[tuple[Path, tuple[str, ...], Callable[[files.Result, str], bytes]]] = [
        (flags.output, files.SUFFIXES, files.render_result),
        (flags.plot, PLOT_SUFFIXES, files.render_plot),
        (flags.timeline, TIMELINE_SUFFIXES, files.render_timeline),
    ]
    outputs = [output for output in outputs if output[0]]
    destinations = [output[:2] for output in outputs]
    files.check_destinations(destinations, filter(None, (flags.file, flags.trap)))
    if any(path.suffix.lower() in PLOT_SUFFIXES for path, *_ in outputs):
        load_pyplot().switch_backend("agg")  # Without matplotlib, this fails before the work.

    problem, format, includes = _read(flags)
    files.check_destinations(destinations, includes, "the input includes it")
    outcome = _compile(problem, flags)
    contents, failures, tables = {}, {}, {}
    for path, _, render in outputs:
        suffix = path.suffix.lower()
        is_sequence = path == flags.plot or (
            path == flags.output and suffix in files.TABLE_SUFFIXES
        )
        result = outcome.layer if outcome.layer and not is_sequence else outcome.result
        try:
            contents[path] = render(result, suffix)
            tables[str(path)] = "qaoa" if result is outcome.layer else "comparison"
        except Exception as error:  # Whatever it is, the table and the other files still stand.
            failures[path] = error
    if flags.json:
        return as_json(outcome, tables, format, flags.method), contents, failures
    return f"format: {format}, {as_text(outcome, tables)}", contents, failures


def _read(flags: Namespace) -> Reading:
    try:
        return read_file(flags.file, flags.format, flags.duplicates, flags.encoding, flags.instance)
    except (ValueError, OSError) as error:
        raise ValueError(f"{flags.file}: {getattr(error, 'strerror', None) or error}") from error


def _compile(problem: Problem, flags: Namespace) -> Outcome:
    trap = _trap(flags)
    search = {name: getattr(flags, name) for name in _SEARCH}
    search["progress"] = sys.stderr.isatty()
    switches = {name: True for name in _SWITCHES if getattr(flags, name)}
    options: dict[str, Any] = search | switches | {"objective": flags.objective}
    options |= {"simulate": flags.simulate, "shots": flags.shots}
    is_graph = isinstance(problem, nx.Graph)

    # With a trap or a switch, the best sequence depends on the angle. Without, it only scales.
    if is_graph and list(trap) == ["noise"] and not switches:
        qaoa = layer = None
        if trap["noise"]:
            qaoa = compare(problem, **trap, **options)
            scored = qaoa.lowerings[flags.method]
            layer = Program(scored.compiled, TrappedIonBackend(len(problem), **trap), scored.miss)
        own_weights = Options(**search, objective=flags.objective or "pulses")
        sequence, comparison = compare_block(problem, own_weights)
        return Outcome(comparison, flags.method, sequence, qaoa, sequence.labels, layer)

    if isinstance(problem, QuantumCircuit):
        # Pulses that the file holds already are solved again, so that the tables list them.
        pulses = ["global_ising", "global_ising_*", "ms", "ms_*"]
        problem = with_layout_recorded(problem).decompose(pulses)
    size = len(problem) if is_graph else problem.num_qubits
    trap.setdefault("num_qubits", size)
    backend = TrappedIonBackend(**trap)
    if backend.num_qubits < size:
        raise ValueError(
            f"{size} qubits do not fit the trap's {backend.num_qubits} ions. Pass --ions."
        )
    # Every comparison has a column for each pairwise trap.
    pairwise = trap.pop("entangler") if trap.get("entangler") in ("cx", "rzz") else None
    comparison = compare(problem, **trap, **options)
    column = pairwise or list(comparison.lowerings)[-1]
    chosen = comparison.lowerings[column]
    has_rotations = flags.rotations and not pairwise
    program = Program(chosen.compiled, backend, chosen.miss, flags.approximate, has_rotations)
    if is_graph:
        return Outcome(comparison, column, program, comparison, tuple(problem))
    return Outcome(comparison, column, program)


def _trap(flags: Namespace) -> dict[str, Any]:
    """Keywords of the backend: the file's, under the flags."""
    given = {name: getattr(flags, name) for name in ("entangler", "addressing", "noise")}
    given["num_qubits"] = flags.ions
    given = {name: value for name, value in given.items() if value is not None}
    try:
        trap = {"noise": None} | (read_trap(flags.trap, flags.ions, given) if flags.trap else {})
    except OSError as error:
        raise ValueError(f"{flags.trap}: {error.strerror}") from error
    trap |= given
    if trap["noise"] is None and (flags.simulate or flags.approximate):
        trap["noise"] = DepolarizingNoise(0.01)
    return trap
