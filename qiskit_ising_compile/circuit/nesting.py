"""Limits on gates that are defined by other gates. Thirty short lines can spell a billion."""

from qiskit.circuit import ControlFlowOp, Operation, QuantumCircuit

from .gate import PulseGate, is_from_library

MAX_DEPTH = 100
"""Definitions within definitions."""
MAX_EXPANDED_GATES = 5_000_000
"""What all of a circuit's own definitions may expand to."""


def check_nesting(circuit: QuantumCircuit) -> None:
    """Raise ``ValueError`` past either limit. It opens each named gate once, so it is quick."""
    known: dict[tuple[str, int], tuple[int, int]] = {}

    def measure(body: QuantumCircuit, depth: int) -> tuple[int, int]:
        """The levels of definition below this body, and the gates that they add to it."""
        levels = added = 0
        for instruction in body.data:
            if instruction.is_standard_gate() or instruction.name == "delay":
                continue
            operation = instruction.operation
            if isinstance(operation, ControlFlowOp):
                inner = [measure(block, depth) for block in operation.blocks]
            else:
                inner = [measure_gate(operation, depth + 1)]
            levels = max([levels, *(each for each, _ in inner)])
            added += sum(each for _, each in inner)
            if added > MAX_EXPANDED_GATES:
                raise ValueError(
                    f"Gate definitions expand to more than {MAX_EXPANDED_GATES:,} gates, which is "
                    f"the limit, at '{operation.name}'."
                )
        return levels, added

    def measure_gate(operation: Operation, depth: int) -> tuple[int, int]:
        key = operation.name, operation.num_qubits
        if key not in known:
            if (definition := _own_definition(operation)) is None:
                return 0, 0
            levels, added = measure(definition, depth) if depth <= MAX_DEPTH else (0, 0)
            known[key] = levels + 1, added + max(len(definition.data), 1) - 1
        if depth + known[key][0] - 1 > MAX_DEPTH:
            raise ValueError(
                f"Gate definitions are nested more than {MAX_DEPTH} deep, which is the limit, at "
                f"'{operation.name}'."
            )
        return known[key]

    measure(circuit, 0)


def _own_definition(operation: Operation) -> QuantumCircuit | None:
    """Library gates are shallow, and building their definitions can take long."""
    if is_from_library(operation) or isinstance(operation, PulseGate):
        return None
    return getattr(operation, "definition", None)
