"""With one addressing beam, what pricing the flips saves against the circuit for free flips."""

from __future__ import annotations

from itertools import product

from qiskit import QuantumCircuit, transpile

from qiskit_ising_compile import Timing, TrappedIonBackend
from qiskit_ising_compile.transpiler.addressing.rewrite import addressed

from .graphs import graph
from .report import print_table, timed

_TIMING = Timing(beams=1)


def _row(entangler: str, name: str) -> list[object]:
    size = len(couplings := graph(name))
    circuit = QuantumCircuit(size)
    circuit.h(circuit.qubits)
    for first, second, weight in couplings.edges(data="weight", default=1):
        circuit.rzz(0.4 * weight, first, second)
    circuit.rx(0.6, circuit.qubits)
    free = TrappedIonBackend(size, entangler, objective="duration")
    for_free = transpile(circuit, free)
    trap = {"timing": _TIMING, "addressing": "z"}
    backend = TrappedIonBackend(size, entangler, objective="duration", **trap)
    compiled, seconds = timed(transpile, circuit, backend)
    pairwise = TrappedIonBackend(size, "rzz", **trap)
    assumed, unaware, aware, rzz = (
        1e3 * each.estimate(played).duration
        for each, played in [
            (free, for_free),
            (backend, addressed(for_free, _TIMING)),
            (backend, compiled),
            (pairwise, transpile(circuit, pairwise)),
        ]
    )
    return [entangler, name, assumed, unaware, aware, f"{1 - aware / unaware:.0%}", rzz, seconds]


def main() -> None:
    names = [f"{kind}-{size}" for kind in ("reg3", "gnp") for size in (10, 20, 30, 50)]
    header = ["Trap", "Graph", "Free flips", "Unaware", "Aware", "Saved", "RZZ", "CPU seconds"]
    rows = (_row(*case) for case in product(("ms", "global_ising"), names))
    print_table("Milliseconds for one QAOA layer, with one beam", header, rows)


if __name__ == "__main__":
    main()
