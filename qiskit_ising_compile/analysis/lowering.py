"""One column of the table: what a compiled circuit costs, and how it scores."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

import numpy as np
from qiskit import transpile
from qiskit.circuit import ClassicalRegister, QuantumCircuit

from ..circuit.layout import Positions, recorded
from ..circuit.nominal import bound_nominally
from ..circuit.reports import BlockReport, block_reports, total_miss
from ..device.backend import TrappedIonBackend
from ..synthesis import as_cost, count_flips, price, rounded
from .columns import PAIRWISE
from .comparison import Lowering
from .one_layer import gain_kept
from .score import exact_score, mean_and_error, score, share_of_gain
from .task import Task


def costs(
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


def rank(lowering: Lowering, backend: TrappedIonBackend) -> tuple[float, ...]:
    """Lower is better: by the backend's objective, or else by the estimated error."""
    objective = backend.target.choices.objective
    size = lowering.num_entangling, lowering.total_strength
    if objective is None:
        value = lowering.error or 0
    elif objective == "duration":
        value = lowering.duration
    else:
        cost = as_cost(objective, backend.num_qubits)
        value = price(cost, *size, lowering.num_flips or 0, lowering.miss or 0)
    return tuple(map(rounded, (value, *size)))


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


def scored(
    lowering: Lowering,
    task: Task,
    backend: TrappedIonBackend,
    shots: int,
    seed: int,
) -> Lowering:
    compiled, kept = lowering.compiled, None
    if task.gain:
        measured, ions = _measuring_all(compiled, task.circuit)
        gain = task.gain.on_ions(ions, backend.num_qubits)
        kept = gain_kept(measured, backend._trap, gain, shots, seed)
    elif task.values is not None:
        counts = _sample(*_measuring_all(compiled, task.circuit), backend, shots, seed)
        if task.noiseless is None:
            return replace(lowering, linear_xeb=mean_and_error(task.values, counts))
        lowering = replace(lowering, score=(sampled := score(task.values, counts)))
        kept = share_of_gain(sampled, task.noiseless, exact_score(task.values))
    return replace(lowering, gain_kept=kept[0], gain_kept_stderr=kept[1]) if kept else lowering


def with_noiseless_score(task: Task, shots: int, seed: int) -> Task:
    """A dynamic circuit has no ideal state, so its own score comes from shots too."""
    if task.values is None or task.energy is None or task.noiseless:
        return task
    exact = TrappedIonBackend(task.circuit.num_qubits, "rzz")
    measured = _measuring_all(transpile(task.circuit, exact, seed_transpiler=seed), task.circuit)
    return replace(task, noiseless=score(task.values, _sample(*measured, exact, shots, seed + 1)))


def _measuring_all(
    compiled: QuantumCircuit, source: QuantumCircuit
) -> tuple[QuantumCircuit, list[int]]:
    """Every qubit of the source in order, whatever the circuit itself measures, and their ions."""
    # If the source was compiled itself, the layout speaks of the circuit before that.
    size = source.num_qubits
    wires = (recorded(source.metadata, size) or Positions.unmoved(size)).end
    ion_of = dict(zip(wires, compiled.layout.final_index_layout(False), strict=False))
    ions = [ion_of[wire] for wire in range(size)]
    circuit = compiled.remove_final_measurements(inplace=False)
    circuit.add_register(register := ClassicalRegister(size))
    circuit.measure(ions, register)
    return circuit, ions


def _sample(
    circuit: QuantumCircuit, ions: list[int], backend: TrappedIonBackend, shots: int, seed: int
) -> Counter[int]:
    data = backend.run(circuit, shots=shots, seed_simulator=seed).result().data()
    counts: Counter[int] = Counter()
    for bits, times in data["counts"].items():
        counts[int(bits, 16) >> circuit.num_clbits - len(ions)] += times
    return counts
