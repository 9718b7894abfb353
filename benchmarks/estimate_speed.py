"""CPU seconds of one estimate, of which a noisy ``transpile`` makes several."""

from __future__ import annotations

import numpy as np
from qiskit import QuantumCircuit

from qiskit_ising_compile import DepolarizingNoise, PhysicalNoise, TrappedIonBackend
from qiskit_ising_compile.circuit.gate import PULSE_GATES

from .report import print_table
from .simulation_speed import cpu_seconds, rounded

IONS, GATES = 100, 30_000
NOISES = DepolarizingNoise(1e-4), PhysicalNoise(), PhysicalNoise(detuning=1, pulse_drift=1e-3)


def random_layers(entangler: str) -> QuantumCircuit:
    """Blocks of 100 pulses between random flips, or of 100 RZZ, each followed by rotations."""
    rng, circuit = np.random.default_rng(0), QuantumCircuit(IONS)
    flip = circuit.z if entangler == "ms" else circuit.x
    while len(circuit) < GATES:
        for angle in rng.normal(0, 0.05, 100):
            if entangler == "rzz":
                circuit.rzz(angle, *rng.choice(IONS, 2, replace=False).tolist())
            else:
                flip(np.flatnonzero(rng.random(IONS) < 0.3).tolist())
                circuit.append(PULSE_GATES[entangler](IONS, angle), circuit.qubits)
        circuit.rx(rng.normal(), circuit.qubits)
    return circuit


def row(entangler: str) -> list[object]:
    circuit = random_layers(entangler)
    backends = [TrappedIonBackend(IONS, entangler, noise) for noise in NOISES]
    return [entangler, *rounded(*(cpu_seconds(lambda b=b: b.estimate(circuit)) for b in backends))]


if __name__ == "__main__":
    print_table(
        f"About {GATES:,} gates on {IONS} ions",
        ["Trap", "DepolarizingNoise", "PhysicalNoise", "With both drifts"],
        map(row, ("global_ising", "ms", "rzz")),
    )
