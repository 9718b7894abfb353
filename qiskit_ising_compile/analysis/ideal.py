"""A circuit's ideal outcomes, and the gates that give them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from qiskit import transpile
from qiskit.circuit import (
    Barrier,
    Delay,
    Gate,
    Instruction,
    Measure,
    Operation,
    QuantumCircuit,
    Reset,
)
from qiskit.quantum_info import Statevector

from ..basics import Floats


def ideal_chances(gates: QuantumCircuit) -> Floats:
    # Statevector would build the whole matrix of a wide gate, such as an evolution.
    small = transpile(gates, basis_gates=["u", "cx", "rzz"], optimization_level=0)
    return Statevector(small).probabilities()


def gates_alone(circuit: QuantumCircuit) -> QuantumCircuit | None:
    """Without its waits, first resets and last measurements. None if anything else is no gate."""
    gates = QuantumCircuit(circuit.num_qubits)
    used: set[int] = set()
    measured: set[int] = set()
    for operation, qubits in _opened(circuit, range(circuit.num_qubits)):
        if isinstance(operation, Measure):
            measured.update(qubits)
        elif _is_unitary(operation) and measured.isdisjoint(qubits):
            gates.append(operation, qubits, copy=False)
            used.update(qubits)
        elif not (isinstance(operation, Reset) and used.isdisjoint(qubits)):
            return None
    return gates


def _is_unitary(operation: Operation) -> bool:
    # A Clifford, or a gate with a modifier, is an operation but no instruction.
    return isinstance(operation, Gate) or not isinstance(operation, Instruction)


def _opened(
    circuit: QuantumCircuit, qubits: Sequence[int]
) -> Iterator[tuple[Operation, list[int]]]:
    for instruction in circuit.data:
        operation = instruction.operation
        where = [qubits[circuit.find_bit(qubit).index] for qubit in instruction.qubits]
        if not _is_unitary(operation) and operation.definition is not None:
            yield from _opened(operation.definition, where)
        elif not isinstance(operation, Barrier | Delay):
            yield operation, where
