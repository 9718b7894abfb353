"""What it costs to score three QAOA layers at a lab's size, and how right the scores are."""

import sys
from collections.abc import Iterator
from contextlib import suppress
from itertools import product

import numpy as np
from qiskit import transpile

from qiskit_ising_compile import (
    DepolarizingNoise,
    PhysicalNoise,
    TrappedIonBackend,
    compare,
)
from qiskit_ising_compile.analysis.comparison import NoScoreError
from qiskit_ising_compile.analysis.energy import as_energy
from qiskit_ising_compile.analysis.scorers import ClassicalSpins, CostOfShots
from qiskit_ising_compile.analysis.scorers.scorer import Request
from qiskit_ising_compile.analysis.task import make_task

from .angles import problem
from .report import peak_megabytes, print_table, timed

# In order of memory, since a process only knows its peak so far.
PROBLEMS = ["gaussian-30", "reg3-100", "reg3-300", "gaussian-100"]
CHECKED = ["gaussian-10", "gnp-12", "reg3-12", "independent-12", "portfolio-10"]
NOISES = {
    "depolarizing": lambda size: DepolarizingNoise(0.01 * size, 0.005 * size),
    "pair errors and dephasing": lambda size: PhysicalNoise(
        pair_error=0.015 * size, t2=0.05 / size
    ),
    "detuning": lambda size: PhysicalNoise(pair_error=0, detuning=400 * size),
    "pulse drift": lambda size: PhysicalNoise(pair_error=0, pulse_drift=0.06 * size**0.5),
}
"""By their size, which falls with the depth so that some gain is left."""


def scored(name: str) -> list[object]:
    size = (task := make_task(as_energy(problem(name)), None, 3)).circuit.num_qubits
    comparison, compiling = timed(compare, task.circuit, noise=PhysicalNoise(), simulate=False)
    scorer, scoring = timed(ClassicalSpins, task, Request(size, True, 4000, 0))
    cells = []
    for column, row in comparison.lowerings.items():
        entangler = column if column in ("cx", "rzz") else "global_ising"
        backend = TrappedIonBackend(size, entangler, PhysicalNoise())
        figures, seconds = timed(scorer.figures, row.compiled, backend)
        cells.append("{gain_kept:.3f}±{gain_kept_stderr:.3f}".format(**figures))
        scoring += seconds
    return [name, *cells, compiling, scoring, peak_megabytes()]


def misses(kind: str) -> Iterator[tuple[float, float]]:
    """Spins less shots, and the two error bars together."""
    for name, layers in product(CHECKED, (1, 3, 5)):
        task = make_task(as_energy(problem(name)), None, layers)
        request = Request(size := task.circuit.num_qubits, True, 4000, layers)
        scorers = ClassicalSpins(task, request), CostOfShots(task, request)
        for entangler in "cx", "rzz", "global_ising":
            backend = TrappedIonBackend(size, entangler, NOISES[kind](1 / layers), effort=1)
            compiled = transpile(task.circuit, backend, seed_transpiler=0)
            with suppress(NoScoreError):
                spins, shots = (scorer.figures(compiled, backend) for scorer in scorers)
                error = np.hypot(spins["gain_kept_stderr"], shots["gain_kept_stderr"])
                yield spins["gain_kept"] - shots["gain_kept"], error


def checked(kind: str) -> list[object]:
    found, errors = np.abs([*misses(kind)]).T
    within = (f"{np.mean(found < bars * errors):.0%}" for bars in (1, 2))
    return [kind, len(found), np.sqrt(np.mean(found**2)), found.max(), *within]


if __name__ == "__main__":
    print_table(
        "Gain kept by three layers under PhysicalNoise(), with CPU seconds for all columns",
        ["Problem", "CX", "RZZ", "Union-of-stars", "Auto", "Compiling", "Scoring", "Peak MB"],
        map(scored, sys.argv[1:] or PROBLEMS),
    )
    if not sys.argv[1:]:
        print_table(
            "Classical spins against 4,000 shots, on 10 and 12 ions with 1 to 5 layers",
            ["Noise", "Cases", "Root mean square", "Worst", "Within one bar", "Within two"],
            map(checked, NOISES),
        )
