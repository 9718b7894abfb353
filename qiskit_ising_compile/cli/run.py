"""The command's steps: check the destinations, read, compile, and render."""

import sys
from argparse import Namespace
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import networkx as nx
from qiskit.circuit import QuantumCircuit

from ..analysis.angles.search import MOST_LAYERS
from ..analysis.compare import compare
from ..analysis.one_block import compare_block
from ..basics import MAX_IONS, check_integer
from ..circuit.layout import with_layout_recorded
from ..device.backend import TrappedIonBackend, backend_of
from ..device.job import MAX_SHOTS
from ..formats.file import File
from ..formats.read import read_file
from ..formats.table import Problem
from ..formats.writers import files
from ..formats.writers.program import Program
from ..plot_style import PLOT_SUFFIXES, load_pyplot
from ..synthesis import Options
from ..transpiler.choices import PERMISSIONS, Choices, share_out, with_options
from ..trap.noise import DepolarizingNoise
from ..trap.timeline.file import TIMELINE_SUFFIXES
from ..trap.trap import Trap
from ..trap.trap_file import read_trap
from .summary import Outcome, as_json, as_text


def run(flags: Namespace) -> tuple[str, dict[Path, bytes], dict[Path, Exception]]:
    """The text to print, the content of each file to write, and why any other has none."""
    check_integer("--shots", flags.shots, least=2 * flags.simulate, most=MAX_SHOTS)
    if flags.layers is not None:
        check_integer("--layers", flags.layers, least=1, most=MOST_LAYERS)
    if flags.num_qubits is not None:
        check_integer("--ions", flags.num_qubits, least=1, most=MAX_IONS)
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

    file = File(flags.file, flags.format, flags.duplicates, flags.encoding, flags.instance)
    try:
        problem, format = read_file(file), str(file.meaning or file.format)
    except (ValueError, OSError) as error:
        raise ValueError(f"{flags.file}: {getattr(error, 'strerror', None) or error}") from error
    files.check_destinations(destinations, file.includes, "the input includes it")
    outcome = _compile(problem, flags)
    contents, failures, tables = {}, {}, {}
    for path, _, render in outputs:
        suffix = path.suffix.lower()
        is_sequence = path == flags.plot or (path == flags.output and suffix in files.TABLES)
        result = outcome.layer if outcome.layer and not is_sequence else outcome.result
        try:
            contents[path] = render(result, suffix)
            tables[str(path)] = "qaoa" if result is outcome.layer else "comparison"
        except Exception as error:  # Whatever it is, the table and the other files still stand.
            failures[path] = error
    if flags.json:
        return as_json(outcome, tables, format, flags.method or "auto"), contents, failures
    return f"format: {format}, {as_text(outcome, tables)}", contents, failures


def _compile(problem: Problem, flags: Namespace) -> Outcome:
    is_graph = isinstance(problem, nx.Graph)
    backend = _backend(len(problem) if is_graph else problem.num_qubits, flags)
    trap, choices = backend.target.trap, backend.target.choices
    scoring = {"layers": flags.layers or 1, "simulate": flags.simulate, "shots": flags.shots}

    # With a trap or a switch, the best sequence depends on the angle. Without, it only scales.
    described = {*share_out(flags.options)[0], *PERMISSIONS & flags.options.keys()} - {"noise"}
    if is_graph and not (flags.trap or flags.layers or described):
        search = Options(**choices.search, objective=choices.objective or "pulses")
        qaoa = layer = None
        if trap.noise:
            scored = (qaoa := compare(problem, backend=backend, **scoring)).lowerings[search.method]
            layer = Program(scored.compiled, backend, scored.miss)
        sequence, comparison = compare_block(problem, replace(search, progress=sys.stderr.isatty()))
        return Outcome(comparison, search.method, sequence, qaoa, sequence.labels, layer)

    if isinstance(problem, QuantumCircuit):
        # Pulses that the file holds already are solved again, so that the tables list them.
        pulses = ["global_ising", "global_ising_*", "ms", "ms_*"]
        problem = with_layout_recorded(problem).decompose(pulses)
    comparison = compare(problem, backend=backend, **scoring)
    column = list(comparison.lowerings)[-1] if trap.has_pulses else trap.entangler
    chosen, has_rotations = comparison.lowerings[column], choices.rotations and trap.has_pulses
    program = Program(chosen.compiled, backend, chosen.miss, choices.approximate, has_rotations)
    if is_graph:
        return Outcome(comparison, column, program, comparison, tuple(problem))
    return Outcome(comparison, column, program)


def _backend(num_qubits: int, flags: Namespace) -> TrappedIonBackend:
    """The trap file's, under the flags."""
    own, others = share_out(flags.options)
    try:
        trap = read_trap(flags.trap, own) if flags.trap else replace(Trap(num_qubits), **own)
    except OSError as error:
        raise ValueError(f"{flags.trap}: {error.strerror}") from error
    if trap.num_ions < num_qubits:
        raise ValueError(
            f"{num_qubits} qubits do not fit the trap's {trap.num_ions} ions. Pass --ions."
        )
    if not trap.noise and (flags.simulate or flags.approximate):
        others["noise"] = DepolarizingNoise(0.01)
    return backend_of(*with_options(trap, Choices(), **others))
