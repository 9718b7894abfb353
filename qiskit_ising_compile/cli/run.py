"""The command's steps: check the destinations, read, compile, and render."""

from __future__ import annotations

import sys
from argparse import Namespace
from pathlib import Path

from ..analysis.plots import load_pyplot
from ..formats.read import Problem, read_problem
from ..formats.writers import files
from ..formats.writers.destination import check_destinations
from ..synthesis import MAX_IONS, check_integer
from ..trap.limits import MAX_SHOTS
from .outcome import compile_problem
from .summary import as_json, as_text


def run(flags: Namespace) -> tuple[str, dict[Path, bytes]]:
    """The text to print, and the content of each file to write."""
    check_integer("--shots", flags.shots, least=2 * flags.simulate, most=MAX_SHOTS)
    if flags.ions is not None:
        check_integer("--ions", flags.ions, least=1, most=MAX_IONS)
    outputs = [
        (flags.output, files.SUFFIXES, files.render_result),
        (flags.plot, files.PLOT_SUFFIXES, files.render_plot),
        (flags.timeline, files.TIMELINE_SUFFIXES, files.render_timeline),
    ]
    outputs = [output for output in outputs if output[0]]
    check_destinations([output[:2] for output in outputs], filter(None, (flags.file, flags.trap)))
    if any(path.suffix.lower() in files.PLOT_SUFFIXES for path, *_ in outputs):
        load_pyplot().switch_backend("agg")  # Without matplotlib, this fails before the work.

    outcome = compile_problem(_read(flags), flags, progress=sys.stderr.isatty())
    contents = {path: render(outcome.result, path.suffix.lower()) for path, _, render in outputs}
    return as_json(outcome, flags.method) if flags.json else as_text(outcome), contents


def _read(flags: Namespace) -> Problem:
    options = {name: getattr(flags, name) for name in ("duplicates", "encoding", "instance")}
    try:
        return read_problem(flags.file, flags.format, **options)
    except (ValueError, OSError) as error:
        raise ValueError(f"{flags.file}: {getattr(error, 'strerror', None) or error}") from error
