"""A compiled circuit with every single-ion gate as global rotations and addressed Zs."""

import math
from collections.abc import Hashable, Sequence

from qiskit.circuit import CircuitInstruction, QuantumCircuit, Qubit
from qiskit.circuit.library import RZGate, RZZGate

from ...circuit.gate import as_angle, keep_parameters
from ...trap.check import check_size
from ...trap.clock import CLASSICAL
from ...trap.timing import Timing
from ...trap.trap import Trap
from .check import check_addressed
from .layers import QUARTER
from .player import Player

BASIS_CHANGES = ("h", "sdg")
"""What Qiskit's Estimator puts before its measurements, with no further compiling."""


def playable(circuit: QuantumCircuit, trap: Trap) -> QuantumCircuit:
    """A compiled circuit in which `BASIS_CHANGES` stand too, as the trap plays it."""
    if trap.addressing == "full":
        return circuit
    check_size(circuit, trap)
    if not _has_basis_changes(circuit):
        return circuit
    wide = circuit.copy()
    wide.add_bits([Qubit() for _ in range(trap.num_ions - circuit.num_qubits)])
    return addressed(wide, trap.timing)


def _has_basis_changes(circuit: QuantumCircuit) -> bool:
    flows = circuit.data if circuit.has_control_flow_op() else ()
    bodies = (body for each in flows if each.is_control_flow() for body in each.operation.blocks)
    return any(name in BASIS_CHANGES for name in circuit.count_ops()) or any(
        map(_has_basis_changes, bodies)
    )


def addressed(circuit: QuantumCircuit, timing: Timing) -> QuantumCircuit:
    """The circuit spans the trap, and holds what that would play with ``addressing="full"``."""
    result = circuit.copy_empty_like()
    straight: list[CircuitInstruction] = []
    for instruction in [*circuit.data, None]:
        if instruction is not None and instruction.name not in CLASSICAL:
            straight += _with_its_zs(instruction, result)
            continue
        gates, readout = _split_readout(straight)
        played, phase = Player(circuit.qubits, timing).play(gates)
        check_addressed(gates, played, phase, circuit.qubits)
        result.global_phase += phase
        for each in _with_zs_merged(played) + readout:
            result.append(each, copy=False)
        if instruction is not None:
            result.append(_on_all_ions(instruction, circuit.qubits, timing), copy=False)
        straight = []
    keep_parameters(result, circuit)
    return result


def _with_its_zs(each: CircuitInstruction, result: QuantumCircuit) -> list[CircuitInstruction]:
    """The trap plays an RZZ within ±π/2, and RZZ(π) is i·RZ(π)·RZ(π). Here those are not free."""
    if each.name != "rzz" or each.is_parameterized() or abs(each.params[0]) <= QUARTER:
        return [each]
    angle = math.remainder(theta := math.remainder(each.params[0], 2 * math.tau), math.pi)
    result.global_phase += (theta - angle) / 2
    zs = (CircuitInstruction(RZGate(theta - angle), [qubit]) for qubit in each.qubits)
    return [each.replace(RZZGate(angle)), *zs]


def _split_readout(
    instructions: list[CircuitInstruction],
) -> tuple[list[CircuitInstruction], list[CircuitInstruction]]:
    """The measurements that no gate follows go last, or a global rotation would follow them."""
    gates, readout = [], []
    used: set[Hashable] = set()
    for each in reversed(instructions):
        wires = (*each.qubits, *each.clbits)
        if each.name in ("measure", "barrier", "delay") and used.isdisjoint(wires):
            readout.append(each)
        else:
            gates.append(each)
            used.update(wires)
    return gates[::-1], readout[::-1]


def _with_zs_merged(instructions: list[CircuitInstruction]) -> list[CircuitInstruction]:
    """Each addressed Z errs, and Qiskit merges none that is unbound."""
    merged: list[CircuitInstruction] = []
    last: dict[Qubit, int] = {}
    for each in instructions:
        earlier = last.get(each.qubits[0]) if each.name == "rz" else None
        if earlier is not None and merged[earlier].name == "rz":
            angle = as_angle(merged[earlier].params[0] + each.params[0])
            merged[earlier] = CircuitInstruction(RZGate(angle), each.qubits)
        else:
            last.update(dict.fromkeys(each.qubits, len(merged)))
            merged.append(each)
    return merged


def _on_all_ions(
    instruction: CircuitInstruction, qubits: Sequence[Qubit], timing: Timing
) -> CircuitInstruction:
    """Control flow holds every ion, since a global rotation in its body does."""
    operation = instruction.operation
    if instruction.name == "store":
        return instruction
    others = [qubit for qubit in qubits if qubit not in instruction.qubits]
    if instruction.is_control_flow():
        blocks = [block.copy() for block in operation.blocks]
        for block in blocks:
            block.add_bits([Qubit() if qubit in block.qubits else qubit for qubit in others])
        operation = operation.replace_blocks([addressed(block, timing) for block in blocks])
    else:
        operation = type(operation)(len(qubits), operation.num_clbits)
    return instruction.replace(operation, (*instruction.qubits, *others))
