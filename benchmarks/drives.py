"""Three ways on one chain: pair by pair, global beams, and a beam for each ion.

One QAOA layer, with the drives that a lab would play. Arguments name the problems to run.
"""

import sys
from collections.abc import Iterator

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.quantum_info import SparsePauliOp

from qiskit_ising_compile import Modes, PhysicalNoise, TrappedIonBackend, compare
from qiskit_ising_compile.analysis.comparison import Comparison
from qiskit_ising_compile.trap.drives.store import store_of

from .report import peak_megabytes, print_table, timed
from .shaped import angles_of, chain

_NAMES = [f"gaussian-{size}" for size in (10, 20, 30, 50, 100)] + ["reg3-30", "reg3-50", "reg3-100"]


def trap(size: int, entangler: str = "global_ising", **beams: bool) -> TrappedIonBackend:
    modes = Modes.of_chain(chain(size), rabi_frequency=2e5, **beams)
    return TrappedIonBackend(size, entangler, PhysicalNoise(), modes=modes)


def layer(angles: np.ndarray, scale: float | Parameter = 1.0) -> QuantumCircuit:
    circuit = QuantumCircuit(len(angles))
    circuit.h(circuit.qubits)
    for first, second in np.argwhere(np.triu(angles)).tolist():
        circuit.rzz(scale * angles[first, second], first, second)
    circuit.rx(2 * -0.39, circuit.qubits)
    return circuit


def cost(angles: np.ndarray) -> SparsePauliOp:
    terms = [("ZZ", pair, angles[tuple(pair)]) for pair in np.argwhere(np.triu(angles)).tolist()]
    return SparsePauliOp.from_sparse_list(terms, len(angles))


def cell(comparison: Comparison, column: str, backend: TrappedIonBackend) -> str:
    lowering = comparison.lowerings[column]
    steps = [step.duration for step in backend.timeline(lowering.compiled) if len(step.ions) > 1]
    kept = f"{lowering.gain_kept:.3f}±{lowering.gain_kept_stderr:.3f}"
    return f"{len(steps)} / {1e3 * sum(steps):.3g} / {kept} / {next(iter(lowering.budget))}"


def three_ways(name: str) -> list[object]:
    circuit, size = layer(angles := angles_of(name)), len(angles)
    options = {"graph": cost(angles), "simulate": True if size > 24 else None, "shots": 20_000}
    store_of.cache_clear()
    shared, seconds = timed(compare, circuit, backend=trap(size), **options)
    individual = compare(circuit, backend=(each := trap(size, individual_beams=True)), **options)
    cells = [cell(shared, column, trap(size, column)) for column in ("cx", "rzz")]
    cells += [cell(shared, "auto", trap(size)), cell(individual, "auto", each)]
    return [name, *cells, seconds, peak_megabytes()]


def solving(name: str) -> Iterator[object]:
    circuit, size = layer(angles := angles_of(name)), len(angles)
    yield name
    for backend in (trap(size, "rzz"), trap(size), trap(size, individual_beams=True)):
        store_of.cache_clear()
        compiled, to_compile = timed(transpile, circuit, backend)
        yield f"{to_compile:g} + {timed(backend.timeline, compiled)[1]:g}"


def loop_step(backend: TrappedIonBackend) -> float:
    """The mean seconds for 4,000 shots at a new angle, in a search that narrows."""
    circuit = layer(angles_of("gaussian-12"), Parameter("γ"))
    compiled = transpile(circuit.measure_all(inplace=False), backend)
    runs = [compiled.assign_parameters([1 + (-0.9) ** step / 2]) for step in range(41)]
    backend.run(runs[0]).result()
    return timed(lambda: [backend.run(each, shots=4000).result() for each in runs[1:]])[1] / 40


if __name__ == "__main__":
    names, ways = sys.argv[1:] or _NAMES, ["RZZ gates", "Global beams", "A beam for each ion"]
    print_table(
        "Steps / ms in them / gain kept / largest source of error, under PhysicalNoise()",
        ["Problem", "CX gates", *ways, "Seconds for compare", "Peak MB"],
        map(three_ways, names),
    )
    print_table(
        "Seconds to compile + to solve all drives",
        ["Problem", *ways],
        ([*solving(name)] for name in names if name.startswith("gaussian")),
    )
    without = [TrappedIonBackend(12, kind, PhysicalNoise()) for kind in ("rzz", "global_ising")]
    backends = [trap(12, "rzz"), trap(12), trap(12, individual_beams=True), *without]
    print_table(
        "Seconds for a step of a variational loop on 12 ions",
        [*ways, "RZZ gates, no modes", "Plain pulses"],
        [[*map(loop_step, backends)]],
    )
