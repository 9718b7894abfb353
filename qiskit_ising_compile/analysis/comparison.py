"""The result of a comparison, and its table."""

import html
import io
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import NamedTuple

from qiskit.circuit import QuantumCircuit

from ..trap.noise import Noise
from ..trap.timing import time_unit


class NoScoreError(Exception):
    """Its message says why, to follow a colon."""


@dataclass(frozen=True)
class Score:
    """Each figure has its standard error beside it, under the same name with ``_stderr``."""

    approximation_ratio: float
    """(worst − mean) / (worst − best), of the energy or the cut."""
    approximation_ratio_stderr: float
    best_cut_chance: float
    """The chance that a shot is a largest cut, or a state of least energy."""
    best_cut_chance_stderr: float


class Answer(NamedTuple):
    """The best shot that was taken."""

    bits: str
    """As in Qiskit's counts, with qubit 0 last."""
    cost: float
    """The weight of a graph's cut, or an operator's value.

    A cost that was read from a circuit is in units of its largest weight.
    """
    ones: tuple[Hashable, ...]
    """The vertices, or else the qubits, whose bit is 1."""


@dataclass(frozen=True, kw_only=True)
class Lowering:
    """One way to run the problem on the trap. What does not apply to it is None."""

    num_entangling: int
    """Pulses or pairwise gates."""
    total_strength: float
    """``Σ|θ| / (π/2)`` over them. A CX counts 1."""
    duration: float
    """Seconds."""
    lower_bound: int | None = None
    """On the number of pulses, block by block."""
    num_flips: int | None = None
    """Single-ion flips around the pulses."""
    error: float | None = None
    """The estimated chance of at least one error in a shot, the miss included."""
    budget: dict[str, float] | None = field(default=None, hash=False)
    """That error by source, as in `Estimate`."""
    miss: float | None = None
    """Σ (built − wanted)² over the angles of all pairs, in rad². None if the circuit is exact."""
    score: Score | None = None
    """The `Score` of its shots, where shots are taken."""
    linear_xeb: tuple[float, float] | None = None
    """In place of a score, with its standard error. Ideal shots get 1, and uniform ones 0."""
    compiled: QuantumCircuit | None = field(default=None, repr=False)
    """The circuit that these figures are of."""
    gain_kept: float | None = None
    """(random mean − mean) / (random mean − noiseless mean) of the cost, with the miss."""
    gain_kept_stderr: float | None = None
    """Its standard error."""
    miss_share: float | None = None
    """The miss over Σ (wanted − mean wanted)², which is what tells one pair from another."""
    counts: dict[str, int] | None = field(default=None, repr=False, hash=False)
    """How often each bit string turned up. The bits are the input's qubits, with qubit 0 last."""
    best: Answer | None = None
    """The best of those, as an `Answer`."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Comparison:
    """``lowerings`` has the keys ``"cx"``, ``"rzz"``, ``"union_of_stars"`` and ``"auto"``.

    ``"approximate"`` and ``"rotations"`` follow if they were asked for. With the first, an exact
    lowering that the trap cannot play is left out, and a note says why.
    """

    lowerings: dict[str, Lowering]
    """A `Lowering` for each column of the table."""
    title: str
    noise: Noise | None = None
    """The noise of every column."""
    notes: tuple[str, ...] = ()
    """The lines under the table."""
    random_guess: Score | None = None
    """What uniform bits score, exactly."""
    is_max_cut: bool = True
    noiseless: Score | None = None
    """What the input itself scores. Both are None where no shots are taken."""
    angles: tuple[list[float], list[float]] | None = None
    """The γ and the β of each QAOA layer, or None for a circuit of the user's."""
    layers: int = 1
    """For a circuit of the user's, its blocks."""

    def __repr__(self) -> str:
        from rich.console import Console
        from rich.table import Column, Table

        columns = (Column(name, justify="right") for name in self.lowerings)
        table, text = Table("", *columns, box=None, pad_edge=False), io.StringIO()
        for cells in self._rows():
            table.add_row(*cells)
        Console(file=text, width=200, force_jupyter=False, color_system=None).print(table)
        lines = [self.title, *text.getvalue().splitlines(), *self.notes]
        return "\n".join(line.rstrip() for line in lines)

    def _repr_html_(self) -> str:
        def row(tag: str, cells: list[str]) -> str:
            return "<tr>" + "".join(f"<{tag}>{html.escape(c)}</{tag}>" for c in cells) + "</tr>"

        rows = [row("th", ["", *self.lowerings]), *(row("td", cells) for cells in self._rows())]
        notes = "".join(f"<p>{html.escape(note)}</p>" for note in self.notes)
        return f"<p>{html.escape(self.title)}</p><table>{''.join(rows)}</table>{notes}"

    def _rows(self) -> list[list[str]]:
        units = {time_unit(row.duration)[0] for row in self.lowerings.values()}
        unit = units.pop() if len(units) == 1 else None
        best = "best-cut chance" if self.is_max_cut else "optimum chance"
        cells: list[tuple[str, Callable[[Lowering], str | None]]] = [
            ("pulses or gates", lambda row: _text(row.num_entangling)),
            ("lower bound", lambda row: _text(row.lower_bound)),
            ("strength", lambda row: _digits(row.total_strength)),
            ("flips", lambda row: _text(row.num_flips)),
            (f"duration ({unit})" if unit else "duration", lambda row: _time(row.duration, unit)),
            ("miss (rad^2)", lambda row: _text(row.miss, ".3g")),
            ("  of variation", lambda row: _text(row.miss_share, ".1%")),
            ("estimated error", lambda row: _text(row.error, ".4f")),
            ("  largest source", lambda row: next(iter(row.budget or ()), None)),
            ("gain kept", _gain_kept),
            ("approx. ratio", lambda row: _with_error(row.score, "approximation_ratio")),
            ("  noiseless", lambda _: _figure(self.noiseless, "approximation_ratio")),
            ("  random guess", lambda _: _figure(self.random_guess, "approximation_ratio")),
            (best, lambda row: _with_error(row.score, "best_cut_chance")),
            ("  noiseless", lambda _: _figure(self.noiseless, "best_cut_chance")),
            ("  random guess", lambda _: _figure(self.random_guess, "best_cut_chance")),
            ("best shot", lambda row: f"{row.best.cost:.6g}" if row.best else None),
            ("linear XEB", lambda row: row.linear_xeb and "{:.4f}±{:.4f}".format(*row.linear_xeb)),
        ]
        rows = [
            [label, *(cell(lowering) or "" for lowering in self.lowerings.values())]
            for label, cell in cells
        ]
        return [row for row in rows if any(row[1:])]


def _text(value: float | None, form: str = "") -> str | None:
    return None if value is None else format(value, form)


def _digits(value: float) -> str:
    return f"{value:.0f}" if 1e4 <= value < 1e12 else f"{value:.4g}"


def _time(seconds: float, shared_unit: str | None) -> str:
    unit, length = time_unit(seconds)
    return _digits(seconds / length) + ("" if shared_unit else f" {unit}")


def _gain_kept(row: Lowering) -> str | None:
    if row.gain_kept is None:
        return None
    return f"{round(row.gain_kept, 3) + 0:.3f}±{row.gain_kept_stderr:.3f}"


def _figure(score: Score | None, name: str) -> str | None:
    return f"{getattr(score, name):.4f}" if score else None


def _with_error(score: Score | None, name: str) -> str | None:
    return f"{_figure(score, name)}±{_figure(score, name + '_stderr')}" if score else None
