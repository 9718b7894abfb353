"""Noisy shots beside Aer's own methods, the price of drifts, and large states. CPU seconds."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator

import networkx as nx
import numpy as np
from qiskit import QuantumCircuit, transpile

from qiskit_ising_compile import DepolarizingNoise, PhysicalNoise, TrappedIonBackend
from qiskit_ising_compile.device.simulation import on_aer
from qiskit_ising_compile.progress import listening
from qiskit_ising_compile.trap.noise import Noise
from qiskit_ising_compile.trap.schedule import schedule

from .report import print_table

SHOTS = 4000
FEW_SHOTS = 20
NOISES = (DepolarizingNoise(0.01), PhysicalNoise())


def cpu_seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def rounded(*numbers: float) -> list[float | None]:
    return [float(f"{number:.2g}") if math.isfinite(number) else None for number in numbers]


def compiled(backend: TrappedIonBackend, density: float, layers: int) -> QuantumCircuit:
    """QAOA on a random graph."""
    circuit = QuantumCircuit(backend.num_qubits)
    circuit.h(circuit.qubits)
    for layer in range(layers):
        for edge in nx.gnp_random_graph(backend.num_qubits, density, seed=11).edges:
            circuit.rzz(0.4 + 0.2 * layer, *edge)
        circuit.rx(-0.6, circuit.qubits)
    circuit.measure_all()
    return transpile(circuit, backend)


def our_seconds(backend: TrappedIonBackend, circuit: QuantumCircuit, shots: int = SHOTS) -> float:
    return cpu_seconds(lambda: backend.run(circuit, shots=shots, seed_simulator=1))


def beside_aer(entangler: str, noise: Noise) -> Iterator[list[object]]:
    """Aer gets the same gates and channels, but for those on all ions, which it is slow at.

    Its time shot by shot is scaled up from a few shots.
    """
    by_matrix = 0.0
    for size in (8, 10, 12, 14):
        backend = TrappedIonBackend(size, entangler, noise, effort=1)
        circuit = compiled(backend, density=0.9, layers=2)
        events = schedule(circuit, backend._trap).events
        events = [event for event in events if getattr(event, "width", 0) < size]
        plain = on_aer.measuring_all(events, backend._trap, size).circuit

        def aer_seconds(shots: int, method: str, plain: QuantumCircuit = plain) -> float:
            return cpu_seconds(lambda: on_aer.run(plain, shots, 1, method=method))

        one, few = (min(aer_seconds(n, "statevector") for _ in "ab") for n in (1, 1 + FEW_SHOTS))
        by_shot = one + (few - one) * SHOTS / FEW_SHOTS
        # Two more ions make the matrix 16 times larger, so it is left out once it cannot win.
        by_matrix = aer_seconds(SHOTS, "density_matrix") if 16 * by_matrix < by_shot else math.inf
        ours = our_seconds(backend, circuit)
        figures = rounded(ours, by_matrix, by_shot, ours / min(by_matrix, by_shot))
        yield [entangler, type(noise).__name__, size, *figures]


def with_drifts(entangler: str) -> list[object]:
    noises = PhysicalNoise(), PhysicalNoise(detuning=300, pulse_drift=0.02)
    backends = [TrappedIonBackend(10, entangler, noise) for noise in noises]
    circuit = compiled(backends[0], density=0.5, layers=1)
    steady, drifting = (min(our_seconds(backend, circuit) for _ in "ab") for backend in backends)
    return [entangler, *rounded(steady, drifting, drifting / steady)]


def large(size: int) -> list[object]:
    backend = TrappedIonBackend(size, noise=PhysicalNoise(), effort=1)
    circuit, times = compiled(backend, density=0.5, layers=1), [time.process_time()]
    with listening(lambda _: times.append(time.process_time())):
        seconds = our_seconds(backend, circuit, 1000)
    return [size, *rounded(seconds, max(np.diff(times)))]


if __name__ == "__main__":
    backend = TrappedIonBackend(2)
    our_seconds(backend, compiled(backend, 1, 1))  # Loads Aer.
    print_table(
        f"Two layers on G(n, 0.9), {SHOTS} shots",
        ["Trap", "Noise", "Ions", "`run`", "Aer, density matrix", "Aer, shot by shot", "Ratio"],
        (
            row
            for entangler in ("cx", "rzz", "global_ising")
            for noise in NOISES
            for row in beside_aer(entangler, noise)
        ),
    )
    print_table(
        f"One layer on G(10, 0.5), {SHOTS} shots",
        ["Trap", "No drifts", "Both drifts", "Ratio"],
        map(with_drifts, ("global_ising", "rzz", "cx", "ms")),
    )
    print_table(
        "One layer on G(n, 0.5) under PhysicalNoise(), 1000 shots",
        ["Ions", "`run`", "Longest wait for the bar"],
        map(large, (16, 18, 20)),
    )
