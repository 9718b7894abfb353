"""One problem on one trap, lowered in several ways."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from qiskit import transpile
from qiskit.circuit import ClassicalRegister, QuantumCircuit
from qiskit.transpiler import TranspilerError

from ..circuit.nominal import bound_nominally
from ..circuit.reports import BlockReport, block_reports, total_miss
from ..device.backend import TrappedIonBackend
from ..device.job import MAX_SHOTS, reporting_shots
from ..synthesis import check_integer, count_flips, progress_bar
from ..trap.noise import DepolarizingNoise, Noise
from .columns import PAIRWISE, Backends, make_backends, trap_keywords
from .comparison import Comparison, Lowering
from .one_layer import NotIsingError, gain_kept
from .score import exact_score, is_below, mean_and_error, score, share_of_gain
from .task import NO_RANKING, Task, make_task

_PAPER_NOISE = DepolarizingNoise(0.01)
Advance = Callable[[float], object]
"""It hears of each piece of some work, in shares that add up to 1."""


def compare(
    problem: Any,
    *,
    backend: TrappedIonBackend | None = None,
    noise: Noise | None = _PAPER_NOISE,
    graph: Any = None,
    layers: int = 1,
    simulate: bool | None = None,
    shots: int = 4000,
    seed: int | None = None,
    progress: bool | None = None,
    **options: Any,
) -> Comparison:
    """Compare CX, pairwise RZZ, union-of-stars and ``auto`` on one trap.

    Args:
        problem: A circuit. Or a Max-Cut graph or matrix, or a diagonal ``SparsePauliOp`` to
            minimize, whose QAOA angles are then found.
        backend: The trap and its options. Any keyword that is given overrides it.
        noise: The trap's noise, or None. Unless given, it is the backend's if there is one.
        graph: The graph or operator that scores a circuit. Unless given, it is read from that.
        layers: The depth of the QAOA for a graph or an operator.
        simulate: Whether to score. True takes shots on up to 24 qubits, and past that scores one
            QAOA layer on up to 300 ions. None does what takes seconds: shots on up to 14 qubits,
            and one layer of up to 1,500 couplings on up to 100 ions.
        shots: For each lowering. Where none are taken, more of them still shrink the error bars.
        seed: For the compiler and the scores. Unless given, the backend's or 0.
        progress: Show a progress bar on standard error. None does so if that is a terminal.
        options: Keywords of `TrappedIonBackend`, such as ``native``, ``place`` or ``timing``.
            ``approximate=True`` and ``rotations=True`` each add a column of that name. With
            both, the approximate column has rotations too.
    """
    keywords = trap_keywords(backend, seed, options)
    if backend is not None and noise is _PAPER_NOISE:
        noise = backend.noise
    task = make_task(problem, graph, layers, simulate, keywords.get("num_qubits"))
    (backends,) = make_backends(task.circuit.num_qubits, keywords, [noise])
    with share_bar(progress, "Comparing", total=1) as advance:
        return run_task(task, backends, shots, keywords["seed"], advance)


@contextmanager
def share_bar(shown: bool | None, description: str, total: float) -> Iterator[Advance]:
    """A function that moves the bar. The bar shows the time left, and goes when the work ends."""
    with progress_bar(bool(sys.stderr and sys.stderr.isatty()) if shown is None else shown) as bar:
        if bar is None:
            yield lambda share: None
        else:
            yield partial(bar.advance, bar.add_task(description, total=total))


def run_task(
    task: Task, backends: Backends, shots: int, seed: int, advance: Advance = lambda share: None
) -> Comparison:
    check_integer("shots", shots, least=2, most=MAX_SHOTS)
    noise, lowerings = backends["cx"].noise, {}
    notes = [note for note in task.notes if noise or note != NO_RANKING]
    if task.values is not None and task.energy and not task.noiseless:
        exact = TrappedIonBackend(task.circuit.num_qubits, "rzz")
        counts = _sample(
            transpile(task.circuit, exact, seed_transpiler=seed), exact, shots, seed + 1
        )
        task = replace(task, noiseless=score(task.values, counts))

    def advance_column(share: float) -> None:
        advance(share / len(backends))

    for name, backend in backends.items():
        try:
            compiled = transpile(task.circuit, backend, seed_transpiler=seed)
        except TranspilerError as error:
            # Where J is zero no exact sequence exists, but an approximate one does.
            if name == "approximate" or "approximate" not in backends:
                raise
            notes.append(f"No {name} column: {error.message}")
            advance_column(1)
            continue
        lowerings[name] = lowering = _lowering(compiled, backend, name, "rotations" in backends)
        if (lowering.miss_share or 0) > 0.5:
            notes.append(f"The {name} column loses most of what tells one pair from another.")
        try:
            lowerings[name] = _scored(lowering, task, backend, shots, seed, advance_column)
        except NotIsingError as error:
            notes += [f"No gain kept for {name}: {error}.", NO_RANKING]

    guess = exact_score(task.values) if task.values is not None and task.energy else None
    if task.values is not None:
        notes.append(f"{noise or 'No noise'}, {shots} shots.")
        if guess and any(is_below(row.score, guess) for row in lowerings.values() if row.score):
            notes.append("Shots score below a random guess, so noise helps. Check the cost's sign.")
        if guess and all(row.gain_kept is None for row in lowerings.values()):
            notes.append("No gain kept: without noise the circuit scores as a random guess does.")
    elif task.gain:
        notes.append(f"{noise or 'No noise'}, by the closed forms of one layer.")
    elif noise:
        notes.append(f"{noise}.")
    method = [name for name in backends if name not in ("rotations", "approximate")][-1]
    return Comparison(
        lowerings=lowerings,
        title=f"qubits: {task.circuit.num_qubits}, blocks: {count_blocks(lowerings, method)}",
        noise=noise,
        notes=(*dict.fromkeys(notes),),
        random_guess=guess,
        is_max_cut=task.energy is None or task.energy.is_max_cut,
        noiseless=task.noiseless,
        angles=task.angles,
    )


def count_blocks(lowerings: dict[str, Lowering], method: str) -> int:
    return len(block_reports((lowerings.get(method) or lowerings["approximate"]).compiled))


def _lowering(
    compiled: QuantumCircuit, backend: TrappedIonBackend, name: str, has_rotations: bool
) -> Lowering:
    bound = bound_nominally(compiled)
    estimate, miss = backend.estimate(bound), total_miss(bound)
    blocks = [] if name in PAIRWISE else block_reports(compiled)
    variation = _variation(blocks, len(compiled.layout.final_index_layout())) if miss else 0
    lowering = Lowering(
        num_entangling=estimate.num_pulses + estimate.num_pairwise,
        total_strength=estimate.total_strength,
        duration=estimate.duration,
        error=estimate.error if backend.noise else None,
        miss=miss or None,
        miss_share=miss / variation if variation else None,
        compiled=compiled,
    )
    if name in (*PAIRWISE, "rotations") or (name == "approximate" and has_rotations):
        return lowering
    return replace(
        lowering,
        # The bound is on exact sequences with only flips between their pulses.
        lower_bound=None if name == "approximate" else sum(block.lower_bound for block in blocks),
        num_flips=sum(count_flips(block.signs) for block in blocks),
    )


def _variation(blocks: list[BlockReport], num_qubits: int) -> float:
    """Σ (wanted − mean wanted)² over all pairs of qubits, block by block. 0 if that is unknown."""
    total = 0.0
    for block in blocks:
        angles = [angle for *_, angle in block.graph.edges(data="weight")]
        if any(isinstance(angle, str) for angle in angles):
            return 0.0
        padded = np.pad(angles, (0, max(num_qubits * (num_qubits - 1) // 2 - len(angles), 0)))
        total += float(padded.var() * len(padded)) if angles and np.ptp(padded) > 1e-9 else 0.0
    return total


def _scored(
    lowering: Lowering,
    task: Task,
    backend: TrappedIonBackend,
    shots: int,
    seed: int,
    advance: Advance,
) -> Lowering:
    compiled, kept = lowering.compiled, None
    if task.gain:
        measured, ions = _measuring_all(compiled)
        gain = task.gain.on_ions(ions, backend.num_qubits)
        kept = gain_kept(measured, backend._trap, gain, shots, seed, advance)
    elif task.values is None:
        advance(1)
    else:
        with reporting_shots(lambda done: advance(done / shots)):
            counts = _sample(compiled, backend, shots, seed)
        if task.noiseless is None:
            return replace(lowering, linear_xeb=mean_and_error(task.values, counts))
        lowering = replace(lowering, score=(sampled := score(task.values, counts)))
        kept = share_of_gain(sampled, task.noiseless, exact_score(task.values))
    return replace(lowering, gain_kept=kept[0], gain_kept_stderr=kept[1]) if kept else lowering


def _measuring_all(compiled: QuantumCircuit) -> tuple[QuantumCircuit, list[int]]:
    """Every qubit in the input's order, whatever the circuit itself measures, and their ions."""
    circuit = compiled.remove_final_measurements(inplace=False)
    ions = compiled.layout.final_index_layout()
    circuit.add_register(register := ClassicalRegister(len(ions)))
    circuit.measure(ions, register)
    return circuit, ions


def _sample(
    compiled: QuantumCircuit, backend: TrappedIonBackend, shots: int, seed: int
) -> Counter[int]:
    circuit, ions = _measuring_all(compiled)
    data = backend.run(circuit, shots=shots, seed_simulator=seed).result().data()
    counts: Counter[int] = Counter()
    for bits, times in data["counts"].items():
        counts[int(bits, 16) >> circuit.num_clbits - len(ions)] += times
    return counts
