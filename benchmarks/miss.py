"""A price on the miss, placement and echo.

``python -m benchmarks.miss 7`` draws every graph with seed 7.
"""

from __future__ import annotations

import sys
import time
from collections.abc import Iterator
from dataclasses import replace

import networkx as nx
import numpy as np

from qiskit_ising_compile import Cost, power_law_couplings, synthesize
from qiskit_ising_compile.basics import Floats
from qiskit_ising_compile.synthesis import place

from .graphs import graph
from .report import print_table

COST = Cost(pulse=0.01, miss=0.25)
PROBLEMS = [
    *((f"gaussian-{size}", 0) for size in (10, 16, 24, 50, 100)),
    ("reg3real-16", 0),
    *(("gnp-12", alpha) for alpha in (0, 0.1, 0.5, 1)),
    ("gnp-20", 0.3),
]
MOST_IONS_AT_EFFORT_3 = 50


def matrix(name: str, seed: int) -> Floats:
    """Scaled so that the squared angles add up to 1 on the mean ion."""
    drawn = graph(name, seed)
    weights = nx.to_numpy_array(drawn, nodelist=sorted(drawn))
    return weights * np.sqrt(len(weights) / np.square(weights).sum())


def prices(seed: int) -> Iterator[list[object]]:
    for name, alpha in PROBLEMS:
        couplings = matrix(name, seed)
        native = power_law_couplings(len(couplings), alpha) if alpha else None
        exact = synthesize(couplings, objective=replace(COST, miss=None), native=native).num_pulses
        row: list[object] = [name, alpha, f"{COST.pulse * exact:.2f} ({exact})"]
        for effort in (0, 2, 3):
            if effort == 3 and len(couplings) > MOST_IONS_AT_EFFORT_3:
                row += [None, None]
                continue
            start = time.process_time()
            found = synthesize(couplings, objective=COST, native=native, effort=effort)
            paid = COST.pulse * found.num_pulses + COST.miss * found.miss
            row += [f"{paid:.3f} ({found.num_pulses})", f"{time.process_time() - start:.2g}"]
        yield [*row, f"{found.lower_bound:.3f}"]


def placements(seed: int) -> Iterator[list[object]]:
    for name in ("reg3-12", "reg3-16", "reg3-20", "gnp-12"):
        couplings = np.sign(matrix(name, seed))
        native = power_law_couplings(len(couplings), 1)
        start = time.process_time()
        ions = place(couplings**2, native)
        seconds = time.process_time() - start
        given, placed = (
            synthesize(couplings, native=each, objective="strength").total_strength
            for each in (native, native[np.ix_(ions, ions)])
        )
        yield [name, given, placed, f"{placed / given:.2f}", f"{seconds:.1g}"]


def echoes(seed: int) -> Iterator[list[object]]:
    for name, objective in (("gnp-10", "pulses"), ("reg3-20", "pulses"), ("gnp-12", "strength")):
        both = (synthesize(graph(name, seed), objective=objective, echo=e) for e in (False, True))
        yield [name, objective, *(f"{each.num_pulses} / {each.num_flips}" for each in both)]


if __name__ == "__main__":
    seed = int(sys.argv[1]) if sys.argv[1:] else 1
    synthesize(matrix("gnp-20", seed), objective=COST)  # Loads the kernels.
    efforts = [cell for effort in (0, 2, 3) for cell in (f"Effort {effort}", "s")]
    print_table("Price (pulses)", ["Graph", "α", "Exact", *efforts, "Bound"], prices(seed))
    print_table("Least strength", ["Graph", "Given", "Placed", "Ratio", "s"], placements(seed))
    print_table("Pulses / flips", ["Graph", "Objective", "Plain", "Echo"], echoes(seed))
