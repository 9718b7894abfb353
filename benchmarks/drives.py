"""Three ways on one chain: pair by pair, global beams, and a beam for each ion.

One QAOA layer, with the drives that a lab would play. Arguments name the problems to run.
"""

from __future__ import annotations

import sys
from collections.abc import Iterator

import numpy as np
from qiskit import QuantumCircuit, transpile

from qiskit_ising_compile import Modes, PhysicalNoise, TrappedIonBackend
from qiskit_ising_compile.trap.drives.store import store_of
from qiskit_ising_compile.trap.estimate import estimate

from .report import print_table, timed
from .scores import gain_kept
from .shaped import angles_of, chain

_NAMES = [f"gaussian-{size}" for size in (10, 20, 30, 50, 100)] + ["reg3-30", "reg3-50", "reg3-100"]
_WAYS = {
    "CX gates": ("cx", False),
    "RZZ gates": ("rzz", False),
    "Global beams": ("global_ising", False),
    "A beam for each ion": ("global_ising", True),
}


def layer(angles: np.ndarray) -> QuantumCircuit:
    circuit = QuantumCircuit(len(angles))
    circuit.h(circuit.qubits)
    for first, second in np.argwhere(np.triu(angles)).tolist():
        circuit.rzz(angles[first, second], first, second)
    circuit.rx(2 * -0.39, circuit.qubits)
    return circuit


def _rows(names: list[str]) -> Iterator[list[object]]:
    for name in names:
        circuit = layer(angles := angles_of(name))
        for way, (entangler, is_individual) in _WAYS.items():
            store_of.cache_clear()
            modes = Modes.of_chain(
                chain(len(angles)), rabi_frequency=2e5, individual_beams=is_individual
            )
            backend = TrappedIonBackend(len(angles), entangler, PhysicalNoise(), modes=modes)
            compiled, to_compile = timed(transpile, circuit, backend)
            timeline, to_solve = timed(backend.timeline, compiled)
            seconds = [step.duration for step in timeline if len(step.ions) > 1]
            found, guess = (
                backend.estimate(compiled),
                estimate(compiled, backend.target.trap, nominal=True)[0],
            )
            kept = gain_kept(circuit, angles, compiled, backend)
            costs = f"{len(seconds)} / {1e3 * sum(seconds):.3g} / {kept:.3f}"
            largest = max(found.budget, key=found.budget.get)
            yield [name, way, costs, largest, to_compile, to_solve, guess.duration / found.duration]


if __name__ == "__main__":
    print_table(
        "Under PhysicalNoise()",
        [
            "Problem",
            "Way",
            "Steps / ms / gain kept",
            "Errs most by",
            "Compile, s",
            "Drives, s",
            "Rule of thumb / duration",
        ],
        _rows(sys.argv[1:] or _NAMES),
    )
