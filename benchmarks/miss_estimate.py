"""How close the estimated error of an approximate circuit is to its true infidelity."""

from __future__ import annotations

import numpy as np
from qiskit import transpile
from qiskit.quantum_info import Statevector, random_statevector, state_fidelity

from qiskit_ising_compile import Cost, TrappedIonBackend
from qiskit_ising_compile.analysis.qaoa import circuit_at

from .report import print_table

SIZE = 10
BACKEND = TrappedIonBackend(SIZE, objective=Cost(pulse=0.01, miss=0.25))  # The miss alone errs.
SCHEDULES = {
    "1 layer": ([1], [0.39]),
    "2 layers": ([0.8, 1], [0.45, 0.25]),
    "3 layers": ([0.5, 0.8, 1], [0.5, 0.4, 0.3]),
    "6 layers": (np.linspace(0.3, 1, 6), np.linspace(0.55, 0.15, 6)),
    "12 small steps": ([0.2] * 12, [0.1] * 12),
}


def ratios(name: str, seed: int) -> list[float]:
    weights = np.triu(np.random.default_rng(seed).normal(size=(SIZE, SIZE)), 1)
    weights = (weights + weights.T) * np.sqrt(SIZE / 2 / np.square(weights).sum())
    circuit = circuit_at(weights, *SCHEDULES[name]).remove_final_measurements(inplace=False)
    compiled = transpile(circuit, BACKEND)
    states = random_statevector(2**SIZE, seed=seed), Statevector.from_int(0, 2**SIZE)
    true = [1 - state_fidelity(state.evolve(circuit), state.evolve(compiled)) for state in states]
    return [BACKEND.estimate(compiled).error / each for each in true]


def measure(name: str) -> list[object]:
    columns = np.transpose([ratios(name, seed) for seed in range(5)])
    return [name, *(f"{column.min():.2f} to {column.max():.2f}" for column in columns)]


if __name__ == "__main__":
    header = ["Circuit", "From a random state", "From the all-zero state"]
    print_table("Estimate over true infidelity", header, map(measure, SCHEDULES))
