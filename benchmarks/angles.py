"""How good the QAOA angles from classical spins are, where a state vector can check them."""

from itertools import combinations
from typing import Any
from unittest.mock import patch

import networkx as nx
import numpy as np
from qiskit.quantum_info import SparsePauliOp

from qiskit_ising_compile.analysis.angles import search
from qiskit_ising_compile.analysis.angles.landscapes import of_states
from qiskit_ising_compile.analysis.energy import as_energy

from .graphs import graph
from .report import print_table, timed

FAMILIES = ["gaussian", "gnp", "reg3", "reg3real", "scalefree", "independent", "portfolio"]
SIZE, LAYERS, SEEDS = 14, (2, 3, 5), (1, 2)


def problem(name: str, seed: int = 1) -> Any:
    """A graph, or one of two costs with fields and penalty terms."""
    family, size = name.split("-")[0], int(name.split("-")[1])
    if family == "independent":  # The largest independent set of G(n, 0.3).
        edges = nx.to_numpy_array(nx.gnp_random_graph(size, 0.3, seed=seed))
        return _of_qubo(edges - np.eye(size))
    if family == "portfolio":  # A third of the assets, for the least risk less return.
        rng = np.random.default_rng(seed)
        factors, returns = rng.normal(size=(size, 3)), rng.uniform(2, 10, size)
        return _of_qubo(factors @ factors.T + 7 - np.diag(returns + 14 * (size // 3)))
    return graph(name, seed)


def _of_qubo(matrix: np.ndarray) -> SparsePauliOp:
    size = len(matrix)
    terms = [("ZZ", pair, matrix[pair] / 2) for pair in combinations(range(size), 2)]
    terms += [("Z", [qubit], -row.sum() / 2) for qubit, row in enumerate(matrix)]
    return SparsePauliOp.from_sparse_list(terms, size)


def share(name: str, seed: int, layers: int) -> float:
    """Of the gain at the angles that a search on the state vector finds."""
    energy = as_energy(problem(name, seed))
    best = search.best_angles(energy, layers)
    with patch.object(search, "_MOST_AMPLITUDES", 0):
        found = search.best_angles(energy, layers)
    exact = of_states(energy.parts())
    return exact(np.ravel(found, "F"))[0] / exact(np.ravel(best, "F"))[0]


def row(family: str) -> list[object]:
    shares = [[share(f"{family}-{SIZE}", seed, layers) for seed in SEEDS] for layers in LAYERS]
    return [family, *np.mean(shares, axis=1).round(3), round(np.min(shares), 3)]


if __name__ == "__main__":
    header = ["Family", *(f"{layers} layers" for layers in LAYERS), "Least"]
    print_table(f"Share of the optimized gain on {SIZE} qubits", header, map(row, FAMILIES))
    runs = ("gaussian-16", 5), ("gaussian-100", 5), ("portfolio-300", 10)
    rows = ([name, p, timed(search.best_angles, problem(name), p)[1]] for name, p in runs)
    print_table("Finding angles", ["Problem", "Layers", "CPU seconds"], rows)
