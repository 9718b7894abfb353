"""From the flags to a trap, and to the comparisons that are printed."""

from __future__ import annotations

import warnings
from argparse import Namespace
from dataclasses import dataclass
from typing import Any

import networkx as nx
from qiskit.circuit import QuantumCircuit

from ..analysis.compare import compare
from ..analysis.comparison import Comparison
from ..analysis.one_block import compare_block
from ..device.backend import TrappedIonBackend
from ..device.trap_file import read_trap
from ..formats.read import Problem
from ..formats.writers.files import Result
from ..formats.writers.program import Program
from ..synthesis import Labels, Options
from ..trap.noise import DepolarizingNoise

_SEARCH = ("method", "effort", "tolerance", "time_limit", "seed", "echo")
_SWITCHES = ("approximate", "rotations", "place")


@dataclass(frozen=True)
class Outcome:
    comparison: Comparison
    column: str
    """The one that files are written from."""
    result: Result
    qaoa: Comparison | None = None
    """A graph's QAOA layer. It is ``comparison`` itself unless the result is a sequence."""
    labels: Labels | None = None
    """A graph's vertices, in qubit order."""


def compile_problem(problem: Problem, flags: Namespace, progress: bool) -> Outcome:
    trap = _trap(flags)
    search = {name: getattr(flags, name) for name in _SEARCH}
    search["progress"] = progress
    switches = {name: True for name in _SWITCHES if getattr(flags, name)}
    options: dict[str, Any] = search | switches | {"objective": flags.objective}
    options |= {"simulate": flags.simulate, "shots": flags.shots}
    is_graph = isinstance(problem, nx.Graph)

    # With a trap or a switch, the best sequence depends on the angle. Without, it only scales.
    if is_graph and list(trap) == ["noise"] and not switches:
        qaoa = compare(problem, **trap, **options) if trap["noise"] else None
        own_weights = Options(**search, objective=flags.objective or "pulses")
        sequence, comparison = compare_block(problem, own_weights)
        return Outcome(comparison, flags.method, sequence, qaoa, sequence.labels)

    if isinstance(problem, QuantumCircuit):
        # Pulses that the file holds already are solved again, so that the tables list them.
        problem = problem.decompose(["global_ising", "global_ising_*", "ms", "ms_*"])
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
    try:
        trap = {"noise": None} | (read_trap(flags.trap, flags.ions) if flags.trap else {})
    except OSError as error:
        raise ValueError(f"{flags.trap}: {error.strerror}") from error
    given = {"num_qubits": flags.ions, "entangler": flags.entangler, "noise": flags.noise}
    trap |= {name: value for name, value in given.items() if value is not None}
    if trap["noise"] is None and (flags.simulate or flags.approximate):
        trap["noise"] = DepolarizingNoise(0.01)
    if flags.place and trap.get("native") is None:
        warnings.warn("--place gains nothing on uniform J; give your J with --trap.", stacklevel=2)
    return trap
