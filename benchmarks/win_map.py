"""Where global pulses beat pairwise gates, by trap, noise, problem and size.

Finished cells are kept in benchmarks/progress/, so that an interrupted map resumes and a new trap
costs only its own. Delete them to measure again.
"""

import json
import time
from collections.abc import Callable
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from qiskit import transpile

from qiskit_ising_compile import (
    DepolarizingNoise,
    Modes,
    PhysicalNoise,
    TrappedIonBackend,
    power_law_couplings,
)
from qiskit_ising_compile.analysis.energy import as_energy
from qiskit_ising_compile.analysis.scorers.classical_spins import ClassicalSpins
from qiskit_ising_compile.analysis.scorers.scorer import Request
from qiskit_ising_compile.analysis.task import make_task
from qiskit_ising_compile.plot_style import lowering_style

from .graphs import graph
from .report import print_table
from .shaped import chain

HERE = Path(__file__).parent
CELLS = HERE / "progress" / "win-map"


class Kind(NamedTuple):
    keywords: Callable[[int], dict[str, Any]]
    """The backend's, by its number of ions."""
    most_ions: int = 100


def on_chain(**beams: bool) -> Callable[[int], dict[str, Any]]:
    return lambda size: {"modes": Modes.of_chain(chain(size), rabi_frequency=200e3, **beams)}


NOISES = {"physical": PhysicalNoise(), "depolarizing": DepolarizingNoise(0.01)}
TRAPS = {
    "physical": {
        "global beams": Kind(on_chain()),
        "a beam for each ion": Kind(on_chain(individual_beams=True)),
    },
    "depolarizing": {
        "uniform J": Kind(lambda size: {}),
        "J falls as 1/distance": Kind(
            lambda n: {"native": power_law_couplings(n, 1), "place": True}
        ),
        "global beams": Kind(on_chain(), most_ions=50),
    },
}
"""The rows of each picture. All take their pairwise gates from its first trap."""
IMAGES = {"physical": "win-map.png", "depolarizing": "win-map-depolarizing.png"}
PROBLEMS = {"reg3": "3-regular", "gnp": "G(n, 0.5)", "gaussian": "dense real weights"}
NUM_GRAPHS = {10: 4, 20: 2, 30: 1, 50: 1, 100: 1}
"""By the number of ions. Large random graphs differ little."""
LOWERINGS: dict[str, dict[str, Any]] = {
    "cx": {"entangler": "cx"},
    "rzz": {"entangler": "rzz"},
    "auto": {},
    "approximate": {"approximate": True},
}


def measure(trap: str, noise: str, family: str, size: int, lowering: str) -> dict[str, float]:
    start, keywords = time.process_time(), TRAPS[noise][trap].keywords(size) | LOWERINGS[lowering]
    backend = TrappedIonBackend(size, noise=NOISES[noise], **keywords)
    scores = []
    for seed in range(1, 1 + NUM_GRAPHS[size]):
        task = make_task(as_energy(graph(f"{family}-{size}", seed)), None, layers=1)
        compiled = transpile(task.circuit, backend, seed_transpiler=seed)
        figures = ClassicalSpins(task, Request(size, True, 4000, seed)).figures(compiled, backend)
        scores.append((figures["gain_kept"], figures["gain_kept_stderr"]))
    kept, errors = np.transpose(scores)
    stderr = np.linalg.norm(errors) / len(errors)
    return {"kept": kept.mean(), "stderr": stderr, "seconds": time.process_time() - start}


def cell(trap: str, noise: str, family: str, size: int, lowering: str) -> dict[str, float]:
    if lowering in ("cx", "rzz"):
        trap = next(iter(TRAPS[noise]))
    key = trap, noise, family, size, lowering
    path = CELLS / f"{', '.join(map(str, key)).replace('/', ' over ')}.json"
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(measure(*key)))
    return json.loads(path.read_text())


def sizes(noise: str, trap: str) -> list[int]:
    return [size for size in NUM_GRAPHS if size <= TRAPS[noise][trap].most_ions]


def lowerings(trap: str) -> list[str]:
    """One exact pulse leaves nothing to approximate."""
    return [*LOWERINGS][:-1] if trap == "a beam for each ion" else [*LOWERINGS]


def row(noise: str, trap: str, family: str) -> list[object]:
    shares = [
        [round(100 * cell(trap, noise, family, size, name)["kept"]) for name in lowerings(trap)]
        for size in sizes(noise, trap)
    ]
    blanks = [None] * (len(NUM_GRAPHS) - len(shares))
    return [trap, PROBLEMS[family], *(" / ".join(map(str, each)) for each in shares), *blanks]


def draw(noise: str) -> None:
    from matplotlib.figure import Figure

    traps = TRAPS[noise]
    figure = Figure(figsize=(9, 1 + 2.3 * len(traps)), layout="constrained")
    panels = figure.subplots(len(traps), len(PROBLEMS), sharex=True, sharey=True, squeeze=False)
    for axes, (trap, family) in zip(panels.flat, product(traps, PROBLEMS), strict=True):
        for name in lowerings(trap):
            kept = [cell(trap, noise, family, size, name)["kept"] for size in sizes(noise, trap)]
            style = lowering_style(name)
            style["label"] = style["label"].replace("auto", "exact")
            axes.plot(sizes(noise, trap), kept, markersize=5, **style)
        axes.set(xscale="log", ylim=(-0.04, 1.04), xlabel="ions", ylabel=f"{trap}\n\ngain kept")
        axes.set_xticks(list(NUM_GRAPHS), list(map(str, NUM_GRAPHS)))
        axes.minorticks_off()
        axes.grid(alpha=0.3)
        axes.label_outer()
    for axes, title in zip(panels[0], PROBLEMS.values(), strict=True):
        axes.set_title(title, size=11)
    entries = panels[0, 0].get_legend_handles_labels()
    figure.legend(*entries, loc="outside lower center", ncols=len(LOWERINGS), frameon=False)
    figure.suptitle(f"One QAOA layer under {noise} noise")
    figure.savefig(HERE.parent / "docs" / "images" / IMAGES[noise], dpi=100)


if __name__ == "__main__":
    for name in NOISES:
        print_table(
            f"Gain kept under {name} noise, in %: CX / RZZ / exact pulses / approximate pulses",
            ["Trap", "Problem", *(f"{size} ions" for size in NUM_GRAPHS)],
            (row(name, *case) for case in product(TRAPS[name], PROBLEMS)),
        )
        draw(name)
    cells = [json.loads(path.read_text()) for path in CELLS.glob("*.json")]
    print(f"\nThe largest standard error is {max(each['stderr'] for each in cells):.3f}.")
    print(f"The cells took {sum(each['seconds'] for each in cells) / 60:.1f} CPU minutes.")
