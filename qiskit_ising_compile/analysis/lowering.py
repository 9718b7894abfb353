"""One column of the table: what a compiled circuit costs."""

from dataclasses import replace

import numpy as np
from qiskit.circuit import QuantumCircuit

from ..circuit.nominal import bound_nominally
from ..circuit.reports import BlockReport, block_reports, total_miss
from ..device.backend import TrappedIonBackend
from ..synthesis import count_flips
from .columns import PAIRWISE
from .comparison import Lowering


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
        budget=estimate.budget if backend.noise else None,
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
