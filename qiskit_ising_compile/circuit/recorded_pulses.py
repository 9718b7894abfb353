"""Finding each recorded block in a circuit that may have been bound, extended or lowered since."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

from qiskit.circuit import CircuitInstruction, QuantumCircuit

from .gate import PULSE_GATES, Angle, as_angle

_NOT_GATES = ("barrier", "break_loop", "continue_loop")


def played_angles(
    circuit: QuantumCircuit, blocks: Sequence[dict[str, Any]]
) -> list[list[Angle]] | None:
    """The angles that each block's pulses have now, or None if the circuit has lost a block."""
    gates = list(entangling_gates(circuit))
    angles = [as_angle(gate.params[0]) for gate in gates if gate.name in PULSE_GATES]
    others = {gate.name for gate in gates} - set(PULSE_GATES)
    if others and "rzz" not in others and any(block["num_pairwise"] for block in blocks):
        return None
    played, start = [], 0
    for block in blocks:
        size = len(block["angles"])
        while start + size <= len(angles) and not _match(block["angles"], angles, start):
            start += 1
        if start + size > len(angles):
            return None
        played.append(angles[start : start + size])
        start += size
    return played


def entangling_gates(circuit: QuantumCircuit) -> Iterator[CircuitInstruction]:
    """In playing order, with each body of control flow once."""
    for instruction in circuit.data:
        if instruction.is_control_flow():
            for body in instruction.operation.blocks:
                yield from entangling_gates(body)
        elif len(instruction.qubits) > 1 and instruction.name not in _NOT_GATES:
            yield instruction


def _match(recorded: list[float | str], angles: list[Angle], start: int) -> bool:
    """An angle that was unbound can have any value."""
    return all(
        isinstance(old, str) or (isinstance(new := angles[at], float) and math.isclose(old, new))
        for at, old in enumerate(recorded, start)
    )
