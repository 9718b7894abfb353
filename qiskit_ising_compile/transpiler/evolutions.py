"""Keeping Qiskit from turning a Pauli evolution into a CX network, which would hide its blocks."""

import copy
from typing import Any

import numpy as np
from qiskit.circuit import Operation, QuantumCircuit
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp
from qiskit.synthesis import SuzukiTrotter
from qiskit.transpiler import PassManagerConfig
from qiskit.transpiler.passes import HLSConfig
from qiskit.transpiler.passes.synthesis.plugin import HighLevelSynthesisPlugin


def keep_evolutions_as_couplings(
    config: PassManagerConfig, *others: HighLevelSynthesisPlugin
) -> None:
    """Unless the user chose a method. At level 3 Qiskit has read the config before we see it."""
    chosen = copy.copy(config.hls_config) or HLSConfig()
    if chosen.use_default_on_unspecified:
        chosen.methods = {"PauliEvolution": [*others, _AsCouplings(), "default"], **chosen.methods}
        config.hls_config = chosen


class _AsCouplings(HighLevelSynthesisPlugin):
    """Terms on two qubits are couplings as they stand. Wider ones gain from a network."""

    def run(self, high_level_object: Operation, *_: Any, **options: Any) -> QuantumCircuit | None:
        gate = high_level_object
        if not isinstance(gate, PauliEvolutionGate):
            return None
        operators = gate.operator if isinstance(gate.operator, list) else [gate.operator]
        terms = (term for operator in operators for term in operator.to_sparse_list())
        if all(len(qubits) <= 2 for _, qubits, _ in terms):
            return gate.definition
        if len(parts := _parts(gate)) < 2:
            return None
        circuit = QuantumCircuit(gate.num_qubits)
        for part in parts:  # Qiskit brings each one back here.
            evolution = PauliEvolutionGate(part, gate.time, synthesis=gate.synthesis)
            circuit.append(evolution, circuit.qubits)
        return circuit


def _parts(gate: PauliEvolutionGate) -> list[SparsePauliOp]:
    """The narrow terms that can go before all wide ones, the rest, and those that can go after."""
    operator, formula = gate.operator, gate.synthesis
    if not (isinstance(operator, SparsePauliOp) and isinstance(formula, SuzukiTrotter)):
        return []
    is_wide = (operator.paulis.x | operator.paulis.z).sum(axis=1) > 2
    if not operator.paulis.x.any():  # Diagonal terms commute.
        groups = [np.flatnonzero(~is_wide), np.flatnonzero(is_wide)]
    elif formula.order == formula.reps == 1 and formula.preserve_order:
        wide = np.flatnonzero(is_wide)
        groups = np.split(np.arange(len(operator)), [wide[0], wide[-1] + 1])
    else:
        return []
    return [operator[group] for group in groups if len(group)]
