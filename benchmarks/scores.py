"""What it costs to score one QAOA layer at a lab's size, and how precise the scores are."""

from __future__ import annotations

import resource
import sys

from qiskit_ising_compile import PhysicalNoise, compare

from .graphs import graph
from .report import print_table, timed

# In order of memory, since a process only knows its peak so far.
PROBLEMS = ["gaussian-30", "reg3-50", "gaussian-50", "reg3-100", "gaussian-100", "reg3-300"]


def scored(name: str) -> list[object]:
    comparison, seconds = timed(compare, graph(name), noise=PhysicalNoise(), simulate=True)
    cells = [f"{r.gain_kept:.3f}±{r.gain_kept_stderr:.3f}" for r in comparison.lowerings.values()]
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return [name, *cells, seconds, peak >> (20 if sys.platform == "darwin" else 10)]


if __name__ == "__main__":
    print_table(
        "Gain kept under PhysicalNoise(), and the cost of the whole table with its compiling",
        ["Problem", "CX", "RZZ", "Union-of-stars", "Auto", "CPU seconds", "Peak MB"],
        map(scored, sys.argv[1:] or PROBLEMS),
    )
