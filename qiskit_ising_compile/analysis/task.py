"""What is compared: a circuit, and the energy that it is meant to lower."""

from dataclasses import dataclass
from functools import cached_property

from qiskit.circuit import QuantumCircuit

from ..basics import Floats
from .angles.search import are_rough, best_angles
from .energy import Energy
from .ideal import gates_alone, ideal_chances
from .qaoa import circuit_at

_APPLY_LAYOUT = "A transpiled circuit takes graph=cost.apply_layout(circuit.layout)."


@dataclass(frozen=True)
class Task:
    circuit: QuantumCircuit
    notes: tuple[str, ...]
    energy: Energy | None
    """None for a circuit that came without one."""
    angles: tuple[list[float], list[float]] | None = None
    """None for a circuit of the user's."""

    @cached_property
    def gates(self) -> QuantumCircuit | None:
        """None if the circuit is dynamic."""
        return gates_alone(self.circuit)

    @cached_property
    def chances(self) -> Floats:
        """Of each ideal outcome of those gates."""
        return ideal_chances(self.gates)

    def mirrored(self) -> "Task":
        """The QAOA at (−γ, −β). Its state is the complex conjugate, so its shots are the same."""
        assert self.energy
        assert self.angles
        return _qaoa(self.energy, *([-angle for angle in row] for row in self.angles))


def make_task(problem: QuantumCircuit | Energy, cost: Energy | None, layers: int) -> Task:
    if isinstance(problem, Energy):
        if cost is not None:
            raise ValueError("graph scores a circuit. This problem is its own score.")
        return _qaoa(problem, *best_angles(problem, layers))
    if layers != 1:
        raise ValueError("layers is for a graph or an operator. A circuit has its own.")
    if cost and cost.num_qubits != problem.num_qubits:
        raise ValueError(
            f"graph has {cost.num_qubits} vertices, but the circuit {problem.num_qubits} qubits."
            + f" {_APPLY_LAYOUT}" * (problem.layout is not None)
        )
    notes = []
    if problem.parameters:
        notes.append("The figures take each unbound parameter as 0.5.")
    if cost and _is_permuted(problem):
        notes.append("graph= is read by qubit, but this circuit gives its qubits in another order.")
        notes += [_APPLY_LAYOUT] * (problem.layout is not None)
    return Task(problem, (*notes,), cost)


def _is_permuted(circuit: QuantumCircuit) -> bool:
    """Whether its layout or its last measurements put the qubits out of order."""
    qubit_of = {each.clbits[0]: each.qubits[0] for each in circuit.data if each.name == "measure"}
    last = [circuit.find_bit(qubit_of[bit]).index for bit in circuit.clbits if bit in qubit_of]
    orders = (
        last[-circuit.num_qubits :],
        circuit.layout.final_index_layout() if circuit.layout else [],
    )
    return any(order != sorted(order) for order in orders)


def _qaoa(energy: Energy, gammas: list[float], betas: list[float]) -> Task:
    gamma, beta = (", ".join(f"{angle:.4g}" for angle in row) for row in (gammas, betas))
    note = f"{'Max-Cut ' * energy.is_max_cut}QAOA at gamma = {gamma} and beta = {beta}."
    if are_rough(energy):
        note += " These angles are a rough guess."
    return Task(circuit_at(energy, gammas, betas), (note,), energy, (gammas, betas))
