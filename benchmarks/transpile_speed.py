"""The CPU time of ``transpile`` at level 2, beside Qiskit's CX lowering to the same trap."""

from __future__ import annotations

import gc
import statistics
import time
import tracemalloc

import networkx as nx
import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import ParameterVector
from qiskit.circuit.library import QFTGate
from qiskit.circuit.random import random_circuit

from qiskit_ising_compile import TrappedIonBackend, block_reports
from qiskit_ising_compile.analysis.qaoa import circuit_at

from .graphs import graph
from .report import print_table

SIZE = 100
SEEDS = range(11, 16)


def circuit_for(spelling: str, layers: int, seed: int) -> QuantumCircuit:
    weights = nx.to_numpy_array(graph(f"gnp-{SIZE}", seed))
    angles = np.random.default_rng(seed).uniform(0.1, 1.5, (2, layers))
    if spelling == "unbound rzz":
        angles = [ParameterVector(name, layers) for name in "γβ"]
    circuit = circuit_at(weights, *angles)
    return circuit.decompose("rzz") if spelling == "cx-rz-cx" else circuit


def seconds(circuit: QuantumCircuit, backend: TrappedIonBackend) -> float:
    gc.collect()
    start = time.process_time()
    transpile(circuit, backend, optimization_level=2)
    return time.process_time() - start


def measure(spelling: str, layers: int) -> list[object]:
    backends = TrappedIonBackend(SIZE), TrappedIonBackend(SIZE, "cx")
    circuits = [circuit_for(spelling, layers, seed) for seed in SEEDS]
    times = [[seconds(circuit, backend) for backend in backends] for circuit in circuits]
    ours, theirs = map(statistics.median, zip(*times, strict=True))
    tracemalloc.start()
    seconds(circuits[0], backends[0])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return [spelling, layers, *(round(x, 2) for x in (ours, theirs, ours / theirs)), peak >> 20]


def measure_many_blocks(name: str) -> list[object]:
    if name.startswith("QFT"):
        circuits = [QuantumCircuit(16)] * 3
        circuits[0].append(QFTGate(16), range(16))
    else:
        circuits = [random_circuit(12, 40, max_operands=2, seed=seed) for seed in SEEDS]
    size = circuits[0].num_qubits
    backends = TrappedIonBackend(size), TrappedIonBackend(size, "cx")
    times = [[min(seconds(c, b) for _ in range(3)) for b in backends] for c in circuits]
    ours, theirs = map(statistics.median, zip(*times, strict=True))
    reports = [block_reports(transpile(circuit, backends[0])) for circuit in circuits]
    pulses = [sum(block.num_pulses for block in blocks) for blocks in reports]
    counts = statistics.mean(map(len, reports)), statistics.mean(pulses)
    return [name, *map(round, counts), round(ours, 2), round(theirs, 3), round(ours / theirs)]


if __name__ == "__main__":
    print_table(
        "Circuits of many blocks",
        ["Circuit", "Blocks", "Pulses", "Pulses (s)", "CX (s)", "Ratio"],
        map(measure_many_blocks, ["QFT on 16 qubits", "random_circuit(12, 40, max_operands=2)"]),
    )
    cases = [("rzz", 3), ("unbound rzz", 3), ("cx-rz-cx", 3), ("rzz", 30)]
    print_table(
        f"QAOA on G({SIZE}, 0.5), median of {len(SEEDS)} graphs",
        ["Spelling", "Layers", "Pulses (s)", "CX (s)", "Ratio", "Python heap (MB)"],
        (measure(*case) for case in cases),
    )
