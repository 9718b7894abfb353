"""Rotations between pulses, beside Qiskit's CX lowering and flips alone.

Usage: ``python -m benchmarks.rotations [pulses] [beams] [noise] [speed]``. The default is all.
"""

from __future__ import annotations

import statistics
import sys
import time
from collections.abc import Callable

import networkx as nx
import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import MCXGate, QFTGate, efficient_su2, quantum_volume, zz_feature_map
from qiskit.quantum_info import random_clifford

from qiskit_ising_compile import DepolarizingNoise, Modes, PhysicalNoise, Timing, TrappedIonBackend
from qiskit_ising_compile.circuit.nominal import bound_nominally

from .families import ghz, heisenberg, ising_layers, labs, max_3sat, random_rotations, uccsd
from .graphs import graph
from .report import print_table
from .shaped import chain

SEED = 11


def on_all(gate) -> QuantumCircuit:
    return QuantumCircuit(gate.num_qubits).compose(gate)


CIRCUITS: dict[str, Callable[[], QuantumCircuit]] = {
    "Gaussian weights, 12": lambda: ising_layers(nx.complete_graph(12), SEED),
    "Gaussian weights, 20": lambda: ising_layers(nx.complete_graph(20), SEED),
    "Weighted 3-regular, 20": lambda: ising_layers(graph("reg3-20", SEED), SEED),
    "A parameter an edge, G(16, ½)": lambda: ising_layers(graph("gnp-16", SEED), None),
    "QFT, 8": lambda: on_all(QFTGate(8)),
    "QFT, 16": lambda: on_all(QFTGate(16)),
    "`zz_feature_map(8)`": lambda: zz_feature_map(8),
    "One Pauli rotation, 10": lambda: random_rotations(10, 1, SEED),
    "Random Clifford, 10": lambda: random_clifford(10, SEED).to_circuit(),
    "GHZ, 12": lambda: ghz(12),
    "LABS, 8": lambda: labs(8),
    "LABS, 10": lambda: labs(10),
    "Max-3SAT, 12 with 50 clauses": lambda: max_3sat(12, 50, SEED),
    "UCCSD, 6 with 84 rotations": lambda: uccsd(3, SEED),
    "X with five controls": lambda: on_all(MCXGate(5)),
    "`efficient_su2(10)`": lambda: efficient_su2(10),
    "Heisenberg chain, 10": lambda: heisenberg(10),
    "`quantum_volume(6)`": lambda: quantum_volume(6, seed=SEED),
}
NOISY = ["Gaussian weights, 12", "QFT, 8", "GHZ, 12", "LABS, 8", "Heisenberg chain, 10"]
MODELS = {
    "Depolarizing, 1%": {"noise": DepolarizingNoise(0.01)},
    "Physical": {"noise": PhysicalNoise()},
    "Physical, 100 µs shortest": {"noise": PhysicalNoise(), "timing": Timing(shortest_pulse=1e-4)},
}


def compiled(circuit: QuantumCircuit, from_zero: bool = False, **options) -> QuantumCircuit:
    backend = TrappedIonBackend(circuit.num_qubits, **options)
    return bound_nominally(transpile(circuit, backend, qubits_initially_zero=from_zero))


def pulses(name: str) -> list[object]:
    circuit = CIRCUITS[name]()
    estimate = TrappedIonBackend(circuit.num_qubits).estimate
    ways = [estimate(compiled(circuit, rotations=on)) for on in (False, True)]
    prepared = circuit
    if name.startswith(("LABS", "Max-3SAT")):
        prepared = circuit.copy_empty_like()
        prepared.h(prepared.qubits)
        prepared.compose(circuit, inplace=True)
    timed = [] if circuit.parameters else ways  # It would depend on the values.
    return [
        name,
        compiled(circuit, entangler="cx").count_ops()["cx"],
        *(way.num_pulses for way in ways),
        estimate(compiled(prepared, from_zero=True, rotations=True)).num_pulses,
        " / ".join(f"{way.total_strength:.1f}" for way in timed),
        " / ".join(f"{1e3 * way.duration:.1f}" for way in timed),
    ]


def with_a_beam_each(name: str) -> list[object]:
    circuit = CIRCUITS[name]()
    modes = Modes.of_chain(chain(circuit.num_qubits), rabi_frequency=200e3, individual_beams=True)
    ways = (compiled(circuit, modes=modes, rotations=on) for on in (False, True))
    return [name, *(way.count_ops()["global_ising"] for way in ways)]


def noisy_ways(circuit: QuantumCircuit, model: str, from_zero: bool):
    """CX, flips, the fewest pulses whatever they cost, and the compiler's own choice."""
    fewest = {"rotations": True, "objective": "pulses"}
    for options in ({"entangler": "cx"}, {}, fewest, {"rotations": True}):
        options = {**MODELS[model], **options}
        yield (
            TrappedIonBackend(circuit.num_qubits, **options),
            compiled(circuit, from_zero, **options),
        )


def errors(name: str, model: str) -> list[object]:
    ways = noisy_ways(CIRCUITS[name](), model, from_zero=name.startswith("GHZ"))
    return [name, model, *(f"{backend.estimate(result).error:.3f}" for backend, result in ways)]


def phase_estimation(
    model: str, size: int = 8, phase: int = 157, shots: int = 4000
) -> list[object]:
    """The share of shots in which an inverse QFT reads the phase that the qubits were given."""
    circuit = QuantumCircuit(size)
    circuit.h(circuit.qubits)
    for qubit in range(size):
        circuit.rz(2 * np.pi * phase / 2 ** (size - qubit), qubit)
    circuit.append(QFTGate(size).inverse(), circuit.qubits)
    circuit.measure_all()
    row: list[object] = [model]
    for backend, result in noisy_ways(circuit, model, from_zero=False):
        counts = backend.run(result, shots=shots, seed_simulator=SEED).result().get_counts()
        row.append(f"{counts.get(f'{phase:0{size}b}', 0) / shots:.2f}")
    return row


def speed(name: str, circuit: QuantumCircuit, repeats: int, with_cx: bool = True) -> list[object]:
    def seconds(**options) -> float:
        backend, times = TrappedIonBackend(circuit.num_qubits, **options), []
        for _ in range(repeats):
            start = time.process_time()
            transpile(circuit, backend)
            times.append(time.process_time() - start)
        return statistics.median(times)

    ours = seconds(rotations=True)
    if not with_cx:
        return [name, round(ours, 1), None, None]
    theirs = seconds(entangler="cx")
    return [name, round(ours, 2), round(theirs, 2), round(ours / theirs, 1)]


def speeds():
    for layers in (3, 12):
        circuit = ising_layers(nx.complete_graph(100), SEED, layers)
        yield speed(f"{layers} layers of Gaussian weights on 100", circuit, 3)
    yield speed("QFT on 100", on_all(QFTGate(100)), 5)
    for count in (2500, 10_000):
        circuit = random_rotations(20, count, SEED)
        yield speed(f"{count:,} random Pauli rotations on 20", circuit, 1, with_cx=False)
    yield speed("The same, written as CX ladders", circuit.decompose(), 1, with_cx=False)


def main(names: list[str]) -> None:
    ways = ["CX", "Flips", "Fewest pulses", "Chosen"]
    if "pulses" in names:
        header = ["Circuit", "CX", "Flips", "Rotations", "From zero", "Strength", "Time (ms)"]
        print_table("Pulses", header, map(pulses, CIRCUITS))
    if "beams" in names:
        header = ["Circuit", "Blocks", "Rotations"]
        print_table("Pulses with a beam for each ion", header, map(with_a_beam_each, CIRCUITS))
    if "noise" in names:
        rows = (errors(name, model) for name in NOISY for model in MODELS)
        print_table("Chance of an error", ["Circuit", "Noise", *ways], rows)
        print_table("Phase read correctly", ["Noise", *ways], map(phase_estimation, MODELS))
    if "speed" in names:
        print_table("CPU seconds", ["Circuit", "Rotations", "CX", "Ratio"], speeds())


if __name__ == "__main__":
    main(sys.argv[1:] or ["pulses", "beams", "noise", "speed"])
