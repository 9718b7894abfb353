"""Putting qubits on ions, and telling Qiskit where they are."""

import math
from collections.abc import Sequence

import numpy as np
from qiskit.circuit import AncillaRegister, ControlFlowOp, QuantumCircuit, QuantumRegister
from qiskit.dagcircuit import DAGCircuit
from qiskit.passmanager import ConditionalController
from qiskit.transpiler import (
    AnalysisPass,
    CouplingMap,
    Layout,
    PassManager,
    PropertySet,
    TransformationPass,
    TranspileLayout,
    TranspilerError,
)
from qiskit.transpiler.passes import (
    ApplyLayout,
    EnlargeWithAncilla,
    FullAncillaAllocation,
    TrivialLayout,
)

from ..basics import Floats
from ..circuit.layout import Positions, recorded, with_record
from ..circuit.nominal import nominal
from ..synthesis import place
from .blocks.flatten import Liberties, flatten
from .blocks.rounding import is_free
from .blocks.steps import Coupling, Fence

IS_LAYOUT_OURS = "ising_is_layout_ours"
_IS_RECORD_READ = "ising_is_record_read"


def fit_to_trap(num_ions: int) -> PassManager:
    """Qubit i on ion i, unless there is a layout. Qiskit makes none for an all-to-all device."""
    ions = CouplingMap()
    for ion in range(num_ions):
        ions.add_physical_qubit(ion)
    passes = [_CheckWidth(num_ions), TrivialLayout(ions), FullAncillaAllocation(ions)]
    passes += [EnlargeWithAncilla(), ApplyLayout()]
    return PassManager(ConditionalController(passes, condition=_has_no_layout))


def check_width(num_qubits: int, num_ions: int) -> None:
    if num_qubits > num_ions:
        raise TranspilerError(
            f"The circuit has {num_qubits} qubits, but the trap has only {num_ions} ions."
        )


def positions_so_far(dag: DAGCircuit, property_set: PropertySet) -> Positions:
    layout = TranspileLayout.from_property_set(dag, property_set)
    return Positions.of(layout) if layout else Positions.unmoved(dag.num_qubits())


def spare_ions(dag: DAGCircuit, positions: Positions) -> set[int]:
    """Ions that the layout added and nothing acts on. They stay in |0⟩ if they start there."""
    added = positions.start[positions.num_qubits :]
    idle = set(dag.idle_wires()) if added else ()
    return {ion for ion in added if dag.qubits[ion] in idle}


def placement(
    circuit: QuantumCircuit, num_qubits: int, native: Floats, seed: int, liberties: Liberties
) -> list[int]:
    """An ion for each wire, which puts the strong couplings of the first ones where J is strong."""
    squares = np.zeros((num_qubits,) * 2)

    def add(body: QuantumCircuit, wires: Sequence[int], allowed: Liberties) -> None:
        for step in flatten(body, wires, [], lambda *_: None, allowed):
            if isinstance(step, Coupling) and not isinstance(step.angle, float):
                squares[step[:2]] += nominal(step.angle) ** 2
            elif isinstance(step, Coupling) and not is_free(step.angle):
                squares[step[:2]] += math.remainder(step.angle, math.pi) ** 2
            elif isinstance(step, Fence) and isinstance(step.operation, ControlFlowOp):
                for block in step.operation.blocks:
                    add(block, step.ions, allowed._replace(may_permute=False))

    add(circuit, range(circuit.num_qubits), liberties)
    ions = place(squares + squares.T, native, seed).tolist()
    return list(dict.fromkeys([*ions, *range(len(native))]))


def set_layout(
    dag: DAGCircuit, property_set: PropertySet, before: Positions, moves: Positions
) -> None:
    """Tell Qiskit of the ``moves`` that a pass made, and of those of an earlier compilation."""
    positions = before.then(moves)
    index = property_set["original_qubit_indices"]
    qubits = sorted(index, key=index.get) if index else dag.qubits
    # Qiskit may run the translation stage again, within the optimization stage.
    earlier = None if property_set[_IS_RECORD_READ] else recorded(dag.metadata, before.num_qubits)
    if earlier:
        positions, qubits = earlier.then(positions), QuantumRegister(earlier.num_qubits, "q")[:]
    property_set[_IS_RECORD_READ] = True
    if earlier or moves != Positions.unmoved(len(moves.start)):
        start, end, num_qubits = positions
        qubits = [*qubits, *AncillaRegister(len(start) - len(qubits), "spare")]
        final = Layout({dag.qubits[first]: last for first, last in zip(start, end, strict=True)})
        TranspileLayout(
            Layout(dict(zip(qubits, start, strict=True))),
            {qubit: number for number, qubit in enumerate(qubits)},
            None if start == end else final,
        ).write_into_property_set(property_set)
        property_set["num_input_qubits"] = num_qubits
    if property_set["layout"] is not None:
        dag.metadata = with_record(dag.metadata, positions)


class KeepLayout(TransformationPass):
    """`set_layout`, for a stage that moves no qubit itself."""

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        before = positions_so_far(dag, self.property_set)
        set_layout(dag, self.property_set, before, Positions.unmoved(dag.num_qubits()))
        return dag


def _has_no_layout(property_set: PropertySet) -> bool:
    return property_set["layout"] is None


class _CheckWidth(AnalysisPass):
    def __init__(self, num_ions: int) -> None:
        super().__init__()
        self._num_ions = num_ions

    def run(self, dag: DAGCircuit) -> None:
        check_width(dag.num_qubits(), self._num_ions)
        self.property_set[IS_LAYOUT_OURS] = True
