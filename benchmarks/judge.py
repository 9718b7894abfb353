"""Whole compilations against another release's, and what permissions and checks cost in time.

Run ``python -m benchmarks.judge save FILE`` with the other release installed, and then
``python -m benchmarks.judge against FILE`` with this one. With no argument, it gives the times.
"""

from __future__ import annotations

import json
import statistics
import sys
import time
import warnings
from collections.abc import Iterator
from pathlib import Path

import networkx as nx
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import QFTGate
from qiskit.circuit.random import random_circuit

from qiskit_ising_compile import (
    DepolarizingNoise,
    PhysicalNoise,
    TrappedIonBackend,
    power_law_couplings,
)

from .families import ghz, heisenberg, ising_layers, labs
from .graphs import graph
from .report import print_table

CIRCUITS = {
    "Gaussian weights, 10": lambda: ising_layers(nx.complete_graph(10), 1, layers=2),
    "Weighted 3-regular, 14": lambda: ising_layers(graph("reg3-14"), 2),
    "Max-Cut, G(12, ½)": lambda: _max_cut("gnp-12"),
    "QFT, 8": lambda: QuantumCircuit(8).compose(QFTGate(8)),
    "GHZ, 8": lambda: ghz(8),
    "LABS, 6": lambda: labs(6),
    "Heisenberg chain, 8": lambda: heisenberg(8),
    "Random, 7": lambda: random_circuit(7, 8, max_operands=2, seed=3),
}
DEPOLARIZING, PHYSICAL = {"noise": DepolarizingNoise(0.01)}, {"noise": PhysicalNoise()}
TRAPS = {
    "plain": {},
    "duration": {"objective": "duration"},
    "depolarizing": DEPOLARIZING,
    "physical": PHYSICAL,
    "rotations": {"rotations": True},
    "rotations, depolarizing": {"rotations": True, **DEPOLARIZING},
    "approximate": {"approximate": True, **DEPOLARIZING},
    "hybrid": {"entangler": "hybrid", **DEPOLARIZING},
    "hybrid, approximate": {"entangler": "hybrid", "approximate": True, **DEPOLARIZING},
    "placed": {"alpha": 1, "place": True, **PHYSICAL},
}
PERMISSIONS = [{"rotations": True}, {"approximate": True}, {"place": True}, {"entangler": "hybrid"}]


def _max_cut(name: str, layers: int = 1) -> QuantumCircuit:
    edges = graph(name).edges
    circuit = QuantumCircuit(len(graph(name)))
    for layer in range(layers):
        circuit.rzz(0.4 + 0.1 * layer, *zip(*edges, strict=True))
        circuit.rx(0.6, circuit.qubits)
    return circuit


def compiled(circuit: QuantumCircuit, alpha: float = 0, **options) -> dict[str, float]:
    size = circuit.num_qubits
    native = power_law_couplings(size, alpha) if alpha else None
    backend, start = TrappedIonBackend(size, native=native, **options), time.process_time()
    result = transpile(circuit, backend, qubits_initially_zero=False)
    seconds, found = time.process_time() - start, backend.estimate(result)
    return {
        "pulses": found.num_pulses + found.num_pairwise,
        "strength": found.total_strength,
        "duration": found.duration,
        "error": found.error or 1,
        "seconds": seconds,
    }


def all_cases() -> dict[str, dict[str, float]]:
    for trap in ("approximate", "duration", "hybrid"):  # These load the compiled kernels.
        for name in ("Weighted 3-regular, 14", "Max-Cut, G(12, ½)"):
            compiled(CIRCUITS[name](), **TRAPS[trap])
    return {
        f"{name}: {trap}": compiled(make(), **options)
        for name, make in CIRCUITS.items()
        for trap, options in TRAPS.items()
    }


def against(theirs: dict[str, dict[str, float]]) -> Iterator[list[object]]:
    ours = all_cases()
    for field in ("pulses", "strength", "duration", "error", "seconds"):
        ratios = {case: ours[case][field] / theirs[case][field] for case in ours}
        worst = sorted(ratios, key=ratios.get)[::-1][:3]
        listed = "; ".join(f"{ratios[case]:.2f} ({case})" for case in worst)
        yield [field, statistics.geometric_mean(ratios.values()), listed]


def with_every_permission(name: str, alpha: float, noise: str) -> list[object]:
    circuit, shared = CIRCUITS[name](), {"alpha": alpha, **TRAPS[noise]}
    together = {key: value for each in PERMISSIONS for key, value in each.items()}
    *alone, every = (
        min(compiled(circuit, **shared, **options)["seconds"] for _ in range(2))
        for options in [*PERMISSIONS, together]
    )
    return [name, alpha, noise, round(max(alone), 2), round(every, 2), round(every / max(alone), 1)]


def share_of_checks(name: str, circuit: QuantumCircuit) -> list[object]:
    from qiskit_ising_compile.transpiler.blocks import gather, networks, rewriter, two_qubit

    spent = []

    def timed(check):
        def run(*args):
            start = time.process_time()
            check(*args)
            spent.append(time.process_time() - start)

        return run

    uses = [(gather, "check_order"), (rewriter, "check_block")]
    uses += [(two_qubit, "check_pair"), (networks, "check_pair")]
    checks = [getattr(*use) for use in uses]
    for use, check in zip(uses, checks, strict=True):
        setattr(*use, timed(check))
    seconds = compiled(circuit)["seconds"]
    for use, check in zip(uses, checks, strict=True):
        setattr(*use, check)
    return [name, round(seconds, 2), f"{sum(spent) / seconds:.0%}"]


if __name__ == "__main__":
    warnings.simplefilter("ignore")  # Not every permission can act on every trap.
    if sys.argv[1:2] == ["save"]:
        Path(sys.argv[2]).write_text(json.dumps(all_cases()))
    elif sys.argv[1:2] == ["against"]:
        rows = against(json.loads(Path(sys.argv[2]).read_text()))
        print_table("This release over the other", ["", "Geometric mean", "Worst cases"], rows)
    else:
        names = ["Gaussian weights, 10", "Max-Cut, G(12, ½)", "QFT, 8"]
        traps = [(0, "depolarizing"), (0, "physical"), (1, "depolarizing")]
        print_table(
            "Every permission at once",
            ["Circuit", "α", "Noise", "Slowest alone (s)", "All (s)", "Ratio"],
            (with_every_permission(name, *trap) for name in names for trap in traps),
        )
        circuits = {
            "3 layers on G(100, ½)": _max_cut("gnp-100", 3),
            "QFT, 16": QuantumCircuit(16).compose(QFTGate(16)),
            "Random, 12": random_circuit(12, 40, max_operands=2, seed=11),
        }
        print_table(
            "The checks of flips",
            ["Circuit", "Seconds", "Share"],
            (share_of_checks(*each) for each in circuits.items()),
        )
