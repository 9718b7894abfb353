"""A graph as one block in its own weights, where weight 1 is a fully entangling gate."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from qiskit.circuit import QuantumCircuit

from ..basics import Floats, TooLargeError
from ..circuit.interaction import Interaction
from ..circuit.sequence_gates import sequence_gates
from ..synthesis import Labels, Options, PulseSequence, as_matrix, find_solutions
from ..trap.timeline.file import qaoa_metadata
from ..trap.timing import Timing
from .angles.search import best_angles
from .comparison import Comparison, Lowering


def compare_block(graph: Any, options: Options) -> tuple[PulseSequence, Comparison]:
    """The sequence that ``options`` ask for, and its table. No circuit is built."""
    weights, labels = as_matrix(graph)
    lowerings = _pairwise(weights)
    notes = ["Each edge is an RZZ whose angle is its weight times pi/2."]
    sequence, chosen = _solve(weights, labels, options)
    try:
        stars = replace(options, method="union_of_stars", tolerance=0.0)
        lowerings["union_of_stars"] = _solve(weights, labels, stars)[1]
    except TooLargeError:
        notes.append("Union-of-stars is past the size limit on this graph.")
    lowerings[options.method] = chosen
    if sequence.error:
        notes.append(f"The largest error is {sequence.error:.3g} of the largest weight.")
    if sequence.optimal:
        notes.append(f"The {options.method} sequence meets a lower bound on {sequence.objective}.")
    num_edges = lowerings["rzz"].num_entangling
    title = f"qubits: {len(weights)}, edges: {num_edges}, blocks: {min(num_edges, 1)}"
    return sequence, Comparison(lowerings=lowerings, title=title, notes=(*notes,))


def qaoa_layer(sequence: PulseSequence) -> QuantumCircuit:
    """One layer of Max-Cut QAOA, made of this very sequence."""
    weights = sequence.couplings()
    (gamma,), (beta,) = best_angles(weights * (np.abs(weights) > 1e-9 * np.abs(weights).max()))
    circuit = QuantumCircuit(sequence.num_qubits)
    circuit.metadata = qaoa_metadata([gamma], [beta], sequence.labels)
    circuit.h(circuit.qubits)
    pulse, angles = Interaction("global_ising", len(weights)), gamma * sequence.strengths
    for gate, ions in sequence_gates(pulse, sequence.signs, angles.tolist()):
        circuit.append(gate, ions)
    circuit.rx(2 * beta, circuit.qubits)
    circuit.measure_all()
    return circuit


def _solve(weights: Floats, labels: Labels, options: Options) -> tuple[PulseSequence, Lowering]:
    solutions = find_solutions(weights, options)
    sequence = solutions.cheapest(options.objective, labels)
    return sequence, Lowering(
        num_entangling=sequence.num_pulses,
        total_strength=sequence.total_strength,
        duration=sequence.duration(),
        lower_bound=math.ceil(solutions.cheapest("pulses").lower_bound),
        num_flips=sequence.num_flips,
    )


def _pairwise(weights: Floats) -> dict[str, Lowering]:
    """Two CX or one RZZ for each edge, one after another."""
    num_edges, strength = int(np.count_nonzero(weights)) // 2, float(np.abs(weights).sum() / 2)
    totals = {"cx": (2 * num_edges, 2.0 * num_edges), "rzz": (num_edges, strength)}
    return {
        name: Lowering(num_entangling=count, total_strength=total, duration=Timing().pair * total)
        for name, (count, total) in totals.items()
    }
