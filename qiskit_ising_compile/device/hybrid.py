"""The translation stage of a trap that can play a circuit in several ways, and keeps the best.

Prices for a block cannot foresee how single-qubit gates merge, so whole circuits are compared.
"""

from __future__ import annotations

import copy
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from qiskit.converters import dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.passmanager import PassManagerState, PropertySet, WorkflowStatus
from qiskit.transpiler import PassManager, PassManagerConfig, TransformationPass, TranspilerError
from qiskit.transpiler.preset_passmanagers.plugin import (
    PassManagerStagePlugin,
    PassManagerStagePluginManager,
)

from ..circuit.gate import PULSE_GATES
from ..circuit.reports import with_reports
from ..transpiler.evolutions import keep_evolutions_as_couplings
from ..transpiler.fit_to_trap import fit_to_trap
from ..transpiler.target import trap_target
from ..trap.estimate import Estimate, estimate
from .target import DeviceTarget, build_target


def compares_circuits(target: DeviceTarget) -> bool:
    """Whether there are several ways, and an objective that `Estimate` has a field for."""
    is_hybrid = target.trap.entangler == "hybrid"
    return _weighs_miss(target) or (is_hybrid and target.choices.objective in (None, "duration"))


def _weighs_miss(target: DeviceTarget) -> bool:
    """A miss price that the user gave is followed as it is."""
    is_given = getattr(target.choices.objective, "miss", None) is not None
    return target.choices.approximate and target.trap.has_pulses and not is_given


class HybridPlugin(PassManagerStagePlugin):
    """``translation_method="ising_hybrid"``, which a hybrid or approximating backend selects."""

    def pass_manager(
        self, pass_manager_config: PassManagerConfig, optimization_level: int | None = None
    ) -> PassManager:
        level = 2 if optimization_level is None else optimization_level
        config = copy.copy(pass_manager_config)
        config.target = target = trap_target(config.target)
        if not isinstance(target, DeviceTarget) or not (
            target.trap.entangler == "hybrid" or _weighs_miss(target)
        ):
            raise TranspilerError(
                "'ising_hybrid' needs TrappedIonBackend(n, entangler='hybrid') or approximate=True."
            )
        if level >= 2:
            keep_evolutions_as_couplings(pass_manager_config)
        return fit_to_trap(config) + PickBest(config, level)


class _Candidate(NamedTuple):
    estimate: Estimate
    dag: DAGCircuit
    properties: PropertySet


class PickBest(TransformationPass):
    """Compile for both kinds of gate and for each alone, approximately and exactly."""

    def __init__(self, config: PassManagerConfig, level: int) -> None:
        super().__init__()
        self._config, self._level = config, level

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        own: DeviceTarget = self._config.target
        entanglers = [own.trap.entangler]
        # An unbound miss has no value to compare, and at level 0 given pulses may be folds.
        is_open = _weighs_miss(own) and dag_to_circuit(dag, copy_operations=False).parameters
        is_folded = self._level == 0 and PULSE_GATES.keys() & dag.count_ops().keys()
        if own.trap.entangler == "hybrid" and not (is_open or is_folded):
            entanglers += ["global_ising", "rzz"]
        best = self._best(dag, entanglers, own.choices.approximate)
        if _weighs_miss(own) and not is_open:
            with suppress(TranspilerError):
                exact = self._best(dag, entanglers, approximate=False)
                best = min(exact, best, key=lambda candidate: candidate.estimate.error)
        self.property_set.update(best.properties)
        return best.dag

    def _best(self, dag: DAGCircuit, entanglers: list[str], approximate: bool) -> _Candidate:
        own: DeviceTarget = self._config.target
        choices = replace(own.choices, approximate=approximate)
        first, *others = (build_target(replace(own.trap, entangler=e), choices) for e in entanglers)
        candidates = [self._compiled(dag, first)]
        for target in others:
            with suppress(TranspilerError):  # Pulses alone cannot couple ions where J is zero.
                candidates.append(self._compiled(dag, target))
        field = "duration" if choices.objective == "duration" else "error"
        return min(candidates, key=lambda c: (getattr(c.estimate, field), c.estimate.duration))

    def _compiled(self, dag: DAGCircuit, target: DeviceTarget) -> _Candidate:
        state = PassManagerState(WorkflowStatus(), copy.deepcopy(self.property_set))
        result, state = self._stages(target).to_flow_controller().execute(copy.deepcopy(dag), state)
        if not target.trap.has_pulses:
            result.metadata = with_reports(dag_to_circuit(dag, copy_operations=False), [])
        circuit = dag_to_circuit(result, copy_operations=False)
        found = estimate(circuit, self._config.target.trap, nominal=True)
        return _Candidate(found, result, state.property_set)

    def _stages(self, target: DeviceTarget) -> PassManager:
        config = copy.copy(self._config)
        config.target, config.basis_gates = target, list(target.operation_names)
        config.translation_method = "ising" if target.trap.has_pulses else "ising_pairwise"
        plugins = PassManagerStagePluginManager()
        stages = PassManager()
        for stage, name in (
            ("translation", config.translation_method),
            ("optimization", config.optimization_method or "default"),
        ):
            stages += (
                plugins.get_passmanager_stage(stage, name, config, self._level) or PassManager()
            )
        return stages
