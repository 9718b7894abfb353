"""The pulses of each block as a table, without the gates between blocks."""

import json
from typing import Any

import numpy as np

from ...circuit.reports import BlockReport, block_reports, entangling_gates
from ...files import csv_bytes
from ...synthesis import PulseSequence
from .program import Program


def as_csv(result: PulseSequence | Program) -> bytes:
    rows: list[list[object]]
    if isinstance(result, PulseSequence):
        # The word in front keeps a spreadsheet from reading a name as a formula, date or number.
        header = ["pulse", "strength", *(f"vertex {label}" for label in result.labels)]
        pulses = zip(result.strengths.tolist(), result.signs.tolist(), strict=True)
        rows = [[index, strength, *signs] for index, (strength, signs) in enumerate(pulses, 1)]
    else:
        header, rows, blocks = ["block", "pulse", "theta"], [], blocks_of(result)
        pairs = sorted({pair for block in blocks for own in block.couplings or () for pair in own})
        header += [f"ion {ion}" for ion in range(result.circuit.num_qubits)]
        if (modes := result.backend.modes) and not modes.individual_beams:
            header += [f"mode {mode}" for mode in range(len(modes.frequencies))]
        header += [f"pair {first} {second}" for first, second in pairs]
        for number, block in enumerate(blocks, 1):
            for index, angle in enumerate(block.angles):
                weights = [] if block.weights is None else block.weights[index].tolist()
                if block.couplings:
                    weights = [block.couplings[index].get(pair, 0.0) for pair in pairs]
                theta = f"({angle})" if isinstance(angle, str) else angle
                rows.append([number, index + 1, theta, *block.signs[index].tolist(), *weights])
    return csv_bytes([header, *rows])


def as_json(result: PulseSequence | Program) -> bytes:
    if isinstance(result, PulseSequence):
        return f"{result.to_json()}\n".encode()
    blocks = blocks_of(result)
    table: dict[str, Any] = {
        "format": "qiskit-ising-compile/pulse-table",
        "version": 1,
        "num_qubits": result.circuit.num_qubits,
        "blocks": [{"signs": block.signs.tolist(), "angles": block.angles} for block in blocks],
    }
    if result.approximates and result.miss:  # A reader of version 1 would take it for exact.
        table |= {"version": 2, "miss": result.miss}
    if any(block.couplings for block in blocks):  # And one of version 2, shaped pulses for plain.
        table["version"] = 4
        for listed, block in zip(table["blocks"], blocks, strict=True):
            own = block.couplings or ()
            listed["couplings"] = [[(*pair, J) for pair, J in each.items()] for each in own]
    elif (modes := result.backend.modes) and not modes.individual_beams:
        table |= {"version": 3, "vectors": modes.vectors.tolist()}
        if modes.light.min() < 1:  # And a reader of version 3 would leave the light out.
            table |= {"version": 4, "light": modes.light.tolist()}
        for listed, block in zip(table["blocks"], blocks, strict=True):
            listed["weights"] = np.asarray(block.weights).tolist()
    return f"{json.dumps(table)}\n".encode()


def blocks_of(program: Program) -> list[BlockReport]:
    """The circuit's blocks, provided that pulses and flips are all that they are made of."""
    if program.backend.target.trap.has_pulses:
        blocks = block_reports(program.circuit)
        listed = sum(block.num_pulses for block in blocks if block.method != "rotations")
        if any(block.num_pairwise for block in blocks):
            reason = "it has pairwise gates"
        elif program.has_rotations and listed != len([*entangling_gates(program.circuit)]):
            reason = "it has rotations between its pulses"
        else:
            return blocks
    else:
        reason = "the trap has only pairwise gates"
    raise ValueError(
        f"A table or plot of blocks cannot describe this circuit, since {reason}. Write it with "
        "--timeline, or with -o as .qasm, .qasm3 or .qpy."
    )
