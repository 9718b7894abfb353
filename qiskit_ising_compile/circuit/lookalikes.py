"""Whether a gate that a file defines is really one of Qiskit's. A name proves nothing."""

import numpy as np
from qiskit.circuit import Gate, Operation
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Operator

STANDARD_GATES = {
    name: gate for name, gate in get_standard_gate_name_mapping().items() if isinstance(gate, Gate)
}


def as_standard(gate: Operation, name: str) -> tuple[Gate, float] | None:
    """Qiskit's gate of that name with the same angles, and the phase by which this one differs.

    None if they differ by more, or if that cannot be told: an angle is unbound, or a gate opaque.
    """
    model = STANDARD_GATES.get(name)
    if not (model and isinstance(gate, Gate)) or gate.is_parameterized():
        return None
    if (gate.num_qubits, len(gate.params)) != (model.num_qubits, len(model.params)):
        return None
    twin = model.base_class(*gate.params)
    try:
        ratio = Operator(gate).data @ twin.to_matrix().conj().T
    except (QiskitError, TypeError):
        return None
    is_same = np.allclose(ratio, ratio[0, 0] * np.eye(len(ratio)), rtol=0, atol=1e-12)
    return (twin, float(np.angle(ratio[0, 0]))) if is_same else None
