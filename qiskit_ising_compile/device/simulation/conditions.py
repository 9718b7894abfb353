"""Control flow that tests other clbits. Aer looks them all up in the outermost circuit."""

from collections.abc import Mapping, Sequence
from typing import Any

from qiskit.circuit import ClassicalRegister, Clbit, ControlFlowOp, QuantumCircuit, SwitchCaseOp
from qiskit.circuit.classical import expr


def on_outer_bits(
    operation: ControlFlowOp,
    blocks: Sequence[QuantumCircuit],
    outer: Mapping[Clbit, Clbit],
    outermost: QuantumCircuit,
) -> ControlFlowOp:
    """An ``if``, ``while`` or ``switch`` with new blocks. ``outermost`` may gain a register."""

    def moved(node: Any) -> Any:
        if isinstance(node, Clbit):
            return outer.get(node, node)
        if isinstance(node, ClassicalRegister):
            bits = [moved(bit) for bit in node]
            if not any(list(register) == bits for register in outermost.cregs):
                outermost.add_register(ClassicalRegister(bits=bits))
            return next(register for register in outermost.cregs if list(register) == bits)
        if isinstance(node, tuple):
            return moved(node[0]), node[1]
        if isinstance(node, expr.Var):
            return expr.Var(moved(node.var), node.type)
        if isinstance(node, expr.Cast):
            return expr.Cast(moved(node.operand), node.type, node.implicit)
        if isinstance(node, expr.Unary):
            return expr.Unary(node.op, moved(node.operand), node.type)
        if isinstance(node, expr.Binary):
            return expr.Binary(node.op, moved(node.left), moved(node.right), node.type)
        if isinstance(node, expr.Index):
            return expr.Index(moved(node.target), moved(node.index), node.type)
        return node

    if isinstance(operation, SwitchCaseOp):
        labels = [values for values, _ in operation.cases_specifier()]
        return SwitchCaseOp(moved(operation.target), zip(labels, blocks, strict=True))
    return type(operation)(moved(operation.condition), *blocks)
