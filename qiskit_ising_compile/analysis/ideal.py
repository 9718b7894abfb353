"""A circuit's ideal outcomes, and the gates that give them."""

from collections.abc import Callable, Iterator, Sequence

from qiskit import transpile
from qiskit.circuit import CircuitInstruction, Gate, Instruction, QuantumCircuit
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
    for instruction, qubits in opened(circuit, range(circuit.num_qubits), _is_unitary):
        if instruction.name == "measure":
            measured.update(qubits)
        elif _is_unitary(instruction) and measured.isdisjoint(qubits):
            gates.append(instruction.operation, qubits, copy=False)
            used.update(qubits)
        elif not (instruction.name == "reset" and used.isdisjoint(qubits)):
            return None
    return gates


def _is_unitary(instruction: CircuitInstruction) -> bool:
    # A Clifford, or a gate with a modifier, is an operation but no instruction.
    operation = instruction.operation
    return isinstance(operation, Gate) or not isinstance(operation, Instruction)


def opened(
    circuit: QuantumCircuit, qubits: Sequence[int], stays: Callable[[CircuitInstruction], bool]
) -> Iterator[tuple[CircuitInstruction, list[int]]]:
    """Definitions in place of all instructions but those that stay, and no barriers or delays."""
    for instruction in circuit.data:
        where = [qubits[circuit.find_bit(qubit).index] for qubit in instruction.qubits]
        operation = instruction.operation
        if not stays(instruction) and getattr(operation, "definition", None) is not None:
            yield from opened(operation.definition, where, stays)
        elif instruction.name not in ("barrier", "delay"):
            yield instruction, where
