"""What is compared: a circuit, and how its shots are scored."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from qiskit import transpile
from qiskit.circuit import QuantumCircuit

from ..basics import Floats, check_integer
from ..device.backend import TrappedIonBackend
from ..trap.timeline.file import qaoa_metadata
from .energy import Energy, as_energy
from .ideal import gates_alone, ideal_chances
from .one_layer import NotIsingError, noiseless_mean
from .qaoa import MOST_QUBITS_FOR_STATES, best_angles, qaoa_circuit
from .read_energy import read_energy, written_energy
from .score import Score, as_ratios, exact_score

MOST_QUBITS, MOST_QUBITS_UNASKED = 24, 14
"""For a state vector."""
MOST_IONS, MOST_IONS_UNASKED, MOST_COUPLINGS_UNASKED = 300, 100, 1500
"""For the closed forms of one layer."""
NO_RANKING = "The estimated error is no ranking: QAOA survives many errors."
_APPLY_LAYOUT = "A transpiled circuit takes graph=cost.apply_layout(circuit.layout)."


@dataclass(frozen=True)
class Task:
    circuit: QuantumCircuit
    notes: tuple[str, ...]
    values: Floats | None = None
    """A value for each outcome, or None if no shots are to be taken."""
    energy: Energy | None = None
    """The values are its approximation ratios. Without one, their mean is the linear XEB."""
    noiseless: Score | None = None
    """Of the circuit's ideal outcomes. A dynamic circuit has none yet."""
    gain: Energy | None = None
    """In place of values: the energy in units of its noiseless mean, for the closed forms."""
    angles: tuple[list[float], list[float]] | None = None


def make_task(problem: Any, graph: Any, layers: int, simulate: bool | None, num_ions: Any) -> Task:
    """``num_ions`` is None for a trap that just holds the problem."""
    if not isinstance(simulate, bool | np.bool_ | None):
        raise TypeError(f"simulate must be True, False or None, not {simulate!r}.")
    is_circuit = isinstance(problem, QuantumCircuit)
    if is_circuit and layers != 1:
        raise ValueError("layers is for a graph or an operator. A circuit has its own.")
    if not is_circuit and graph is not None:
        raise ValueError("graph scores a circuit. This problem is its own score.")
    given = problem if is_circuit else as_energy(problem)
    if not given.num_qubits:
        raise ValueError("There are no qubits or vertices to compare on.")
    if num_ions is not None:
        check_integer("num_qubits", num_ions, least=1)
    num_ions = max(num_ions or 0, given.num_qubits)
    if simulate and num_ions > MOST_IONS:
        raise ValueError(f"Cannot simulate: {num_ions} ions are past the limit of {MOST_IONS}.")
    task = _own_circuit(given, graph) if is_circuit else _qaoa(given, *best_angles(given, layers))
    if simulate is not None and not simulate:
        return task
    scored = _scored(task, num_ions, is_asked=bool(simulate))
    if isinstance(scored, Task):
        return scored
    if simulate:
        raise ValueError(f"Cannot simulate: {scored}.")
    return replace(task, notes=(*task.notes, f"Not simulated: {scored}.", NO_RANKING))


def _own_circuit(circuit: QuantumCircuit, graph: Any) -> Task:
    energy = None if graph is None else as_energy(graph)
    if energy and energy.num_qubits != circuit.num_qubits:
        raise ValueError(
            f"graph has {energy.num_qubits} vertices, but the circuit {circuit.num_qubits} qubits."
            + f" {_APPLY_LAYOUT}" * (circuit.layout is not None)
        )
    notes = []
    if circuit.parameters:
        notes.append("The figures take each unbound parameter as 0.5.")
    if energy and _is_permuted(circuit):
        notes.append("graph= is read by qubit, but this circuit gives its qubits in another order.")
        notes += [_APPLY_LAYOUT] * (circuit.layout is not None)
    return Task(circuit, (*notes,), energy=energy)


def _is_permuted(circuit: QuantumCircuit) -> bool:
    """Whether its layout or its last measurements put the qubits out of order."""
    qubit_of = {each.clbits[0]: each.qubits[0] for each in circuit.data if each.name == "measure"}
    last = [circuit.find_bit(qubit_of[bit]).index for bit in circuit.clbits if bit in qubit_of]
    orders = (
        last[-circuit.num_qubits :],
        circuit.layout.final_index_layout() if circuit.layout else [],
    )
    return any(order != sorted(order) for order in orders)


def mirrored(task: Task) -> Task:
    """The QAOA at (−γ, −β). Its state is the complex conjugate, so its shots are the same."""
    assert task.energy
    assert task.angles
    other = _qaoa(task.energy, *([-angle for angle in row] for row in task.angles))
    notes = (*other.notes, *task.notes[len(other.notes) :])
    return replace(task, circuit=other.circuit, notes=notes, angles=other.angles)


def _qaoa(energy: Energy, gammas: list[float], betas: list[float]) -> Task:
    gamma, beta = (", ".join(f"{angle:.4g}" for angle in row) for row in (gammas, betas))
    note = f"{'Max-Cut ' * energy.is_max_cut}QAOA at gamma = {gamma} and beta = {beta}."
    if energy.order > 2 and energy.num_qubits > MOST_QUBITS_FOR_STATES:
        note += " These angles are a rough guess."
    circuit = qaoa_circuit(energy, gammas, betas)
    circuit.metadata = qaoa_metadata(gammas, betas, energy.labels)
    return Task(circuit, (note,), energy=energy, angles=(gammas, betas))


def _scored(task: Task, num_ions: int, is_asked: bool) -> Task | str:
    """The task with its way of scoring, or the reason why it can have none."""
    if task.circuit.parameters:
        return "the circuit has unbound parameters"
    if task.energy and not task.energy.largest_weight:
        return "the problem has no edges or other terms"
    size, most = task.circuit.num_qubits, MOST_QUBITS if is_asked else MOST_QUBITS_UNASKED
    if size <= most and num_ions <= MOST_QUBITS:
        return _by_shots(task)
    if isinstance(scored := _by_closed_forms(task, num_ions, is_asked), Task):
        return scored
    if size <= most:  # It is the spare ions that are too many, and a few more may fit in memory.
        return _by_shots(task) if is_asked else f"{num_ions} ions are too many, and {scored}"
    way_out = f" (simulate=True goes to {MOST_QUBITS})" * (size <= MOST_QUBITS)
    return f"{size} qubits are past the limit of {most} for shots{way_out}, and {scored}"


def _by_closed_forms(task: Task, num_ions: int, is_asked: bool) -> Task | str:
    if num_ions > (MOST_IONS if is_asked else MOST_IONS_UNASKED):
        return f"one layer is scored on {MOST_IONS_UNASKED} ions, or {MOST_IONS} with simulate=True"
    if (gates := gates_alone(task.circuit)) is None:
        return "the circuit is dynamic"
    if (energy := task.energy or written_energy(gates)) is None:
        return "the circuit shows no cost operator. In Python, give graph="
    if energy.order > 2:
        return "the cost has terms on more than two qubits"
    if not is_asked and len(energy.edges) > MOST_COUPLINGS_UNASKED:
        return f"a layer of over {MOST_COUPLINGS_UNASKED} couplings needs simulate=True"
    exact = TrappedIonBackend(gates.num_qubits, "rzz")
    try:
        mean = noiseless_mean(transpile(gates, exact, seed_transpiler=0), exact._trap, energy)
    except NotIsingError:
        return "the circuit is not one QAOA layer"
    if abs(mean) < 1e-9 * energy.largest_weight:
        return "the circuit gains nothing over a random guess"
    notes = task.notes
    if task.energy is None:
        notes += (_describe(energy.scaled(-mean)),)
    elif mean > 0:
        notes += ("Without noise it scores below a random guess. Check the cost's sign.",)
    return replace(task, notes=notes, gain=energy.scaled(1 / mean))


def _by_shots(task: Task) -> Task | str:
    notes, energy, gates = task.notes, task.energy, gates_alone(task.circuit)
    if gates is None:
        if energy is None:
            return "the circuit is dynamic, so it needs a cost, as in compare(circuit, graph=...)"
        return replace(task, values=as_ratios(energy.values()))
    chances = ideal_chances(gates)
    if energy is None:
        if (energy := read_energy(gates, chances)) is None:
            return _by_cross_entropy(task, chances)
        notes += (_describe(energy),)
    values = as_ratios(energy.values())
    noiseless = exact_score(values, chances)
    return replace(task, notes=notes, values=values, energy=energy, noiseless=noiseless)


def _describe(energy: Energy) -> str:
    if energy.is_max_cut and (energy.pairs >= 0).all():
        return "Scored as Max-Cut on the circuit's coupling graph."
    return "Scored by the circuit's cost operator, with the sign that its angles favour."


def _by_cross_entropy(task: Task, chances: Floats) -> Task | str:
    """Values with mean 1 over ideal shots and 0 over uniform ones."""
    excess = len(chances) * chances - 1
    if chances @ excess < 1e-6:
        return "the circuit shows no cost operator, and has uniform outcomes"
    note = "Scored by linear XEB: the circuit shows no cost operator. In Python, give graph=."
    return Task(task.circuit, (*task.notes, note), excess / (chances @ excess))
