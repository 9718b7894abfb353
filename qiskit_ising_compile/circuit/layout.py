"""Where a circuit's qubits are, kept through a second ``transpile``.

Qiskit shows no pass the layout of its input, and replaces it. Metadata does reach the passes, so a
compiled circuit keeps a copy of its layout there.
"""

import json
from collections.abc import Sequence
from typing import Any, NamedTuple

from qiskit.circuit import QuantumCircuit
from qiskit.transpiler import TranspileLayout

METADATA_KEY = "ising_layout"
_VERSION = 1


class Positions(NamedTuple):
    """The ion of each qubit at the ``start`` and at the ``end``. The input's own come first."""

    start: Sequence[int]
    end: Sequence[int]
    num_qubits: int
    """Those of the input. The others are the ones that a layout added."""

    @classmethod
    def unmoved(cls, num_qubits: int) -> "Positions":
        return cls([*range(num_qubits)], [*range(num_qubits)], num_qubits)

    @classmethod
    def of(cls, layout: TranspileLayout) -> "Positions":
        start, end = layout.initial_index_layout(), layout.final_index_layout(False)
        return cls(start, end, len(layout.final_index_layout()))

    def then(self, later: "Positions") -> "Positions":
        """After the result has been compiled again, perhaps for more ions."""
        added = range(len(self.start), len(later.start))
        start = [later.start[ion] for ion in (*self.start, *added)]
        return Positions(start, [later.end[ion] for ion in (*self.end, *added)], self.num_qubits)


def recorded(metadata: dict[str, Any], num_ions: int) -> Positions | None:
    """None if there is no record, or if it was for a circuit of another width."""
    if METADATA_KEY not in metadata:
        return None
    record = json.loads(metadata[METADATA_KEY])
    if (version := record.pop("version")) != _VERSION:
        raise ValueError(
            f"This circuit's layout has format version {version}, but this release reads version "
            f"{_VERSION}. Upgrade qiskit-ising-compile."
        )
    return Positions(**record) if len(record["start"]) == num_ions else None


def with_record(metadata: dict[str, Any], positions: Positions) -> dict[str, Any]:
    others = {key: value for key, value in metadata.items() if key != METADATA_KEY}
    if positions == Positions.unmoved(len(positions.start)):
        return others
    return {**others, METADATA_KEY: json.dumps({"version": _VERSION, **positions._asdict()})}


def positions_of(circuit: QuantumCircuit) -> Positions | None:
    """None if it has no layout."""
    try:
        return Positions.of(circuit.layout)
    except AttributeError:  # Also for OpenQASM's physical qubits, whose layout only names wires.
        return None


def layout_of(circuit: QuantumCircuit) -> dict[str, list[int]]:
    """The ion of each of the input's qubits, at the ``start`` and at the ``end``."""
    start, end, count = positions_of(circuit) or Positions.unmoved(circuit.num_qubits)
    return {"start": [*start[:count]], "end": [*end[:count]]}


def with_layout_recorded(circuit: QuantumCircuit) -> QuantumCircuit:
    """For a circuit that another backend laid out."""
    if (positions := positions_of(circuit)) is None:
        return circuit
    result = circuit.copy()
    result.metadata = with_record(circuit.metadata, positions)
    return result
