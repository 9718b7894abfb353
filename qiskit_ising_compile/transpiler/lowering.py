"""Qiskit's own lowering, and what it needs so that it takes no gate on trust by its name."""

import copy
import math
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from functools import partial

from qiskit.circuit import Gate, QuantumCircuit
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.exceptions import QiskitError
from qiskit.transpiler import PassManager, PassManagerConfig, TransformationPass, TranspilerError
from qiskit.transpiler.preset_passmanagers import generate_translation_passmanager
from qiskit.transpiler.preset_passmanagers.plugin import PassManagerStagePluginManager

from ..circuit.lookalikes import as_standard
from ..circuit.nesting import check_nesting
from ..trap.clock import CLASSICAL
from ..trap.estimate import estimate
from ..trap.schedule import gate_hazard
from .addressing.rewrite import addressed
from .pair_echo import echoed
from .trap_target import TrapTarget, fully_addressed

STANDARD_NAMES = frozenset(get_standard_gate_name_mapping())


def default_translation(config: PassManagerConfig) -> PassManager:
    return generate_translation_passmanager(
        config.target,
        approximation_degree=config.approximation_degree,
        unitary_synthesis_method=config.unitary_synthesis_method,
        unitary_synthesis_plugin_config=config.unitary_synthesis_plugin_config,
        hls_config=config.hls_config,
        qubits_initially_zero=config.qubits_initially_zero,
    )


def pairwise_translation(config: PassManagerConfig) -> PassManager:
    config = copy.copy(config)
    config.target = fully_addressed(config.target)
    stage = PassManager(UnrollLookalikes(config.target.operation_names))
    return stage + default_translation(config)


def later_stages(config: PassManagerConfig, level: int, nominal: bool = False) -> PassManager:
    """What takes pulses or pairwise gates, and any single-qubit gates, to what the trap plays.

    With ``addressing="z"`` or an echo the translation stage ends in these. Qiskit's optimization
    then finds nothing left to merge, and any scheduling method sees gates that the trap can play.
    """
    config, target = copy.copy(config), config.target
    config.target = fully_addressed(target)
    config.translation_method, config.coupling_map, config.basis_gates = "translator", None, None
    name = config.optimization_method or "default"
    plugins = PassManagerStagePluginManager()
    finish = plugins.get_passmanager_stage("optimization", name, config, level) or PassManager()
    stages = default_translation(config) + finish
    if config.target is not target:
        stages += (finish := PassManager(_Rewrite(partial(addressed, timing=target.trap.timing))))
    if isinstance(target, TrapTarget) and _echoes(target):
        stages += _Rewrite(partial(_with_best_echo, target, finish, nominal))
    return stages


def needs_later_stages(target: object) -> bool:
    return isinstance(target, TrapTarget) and (target.trap.addressing == "z" or _echoes(target))


def _echoes(target: TrapTarget) -> bool:
    may_pay = target.trap.noise.detuning and target.choices.objective is None
    return bool(target.trap.pair_gate and (may_pay or target.choices.search.get("echo")))


def _with_best_echo(
    target: TrapTarget, finish: PassManager, nominal: bool, plain: QuantumCircuit
) -> QuantumCircuit:
    """``finish`` merges the flips with other gates, or makes them global."""
    trap = target.trap
    nominal |= bool(plain.parameters or plain.num_stretches or CLASSICAL & {*plain.count_ops()})
    if target.choices.search.get("echo"):
        return finish.run(echoed(plain, trap, 0.0, nominal))
    least = gate_hazard(trap.noise) / (math.pi * trap.noise.detuning) ** 2
    rival = finish.run(echoed(plain, trap, least, nominal))
    return min(plain, rival, key=lambda each: estimate(each, trap, nominal=nominal)[1])


class _Rewrite(TransformationPass):
    def __init__(self, rewrite: Callable[[QuantumCircuit], QuantumCircuit]) -> None:
        super().__init__()
        self._rewrite = rewrite

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        with as_transpiler_errors():
            return circuit_to_dag(self._rewrite(dag_to_circuit(dag, False)), False)


@contextmanager
def as_transpiler_errors() -> Iterator[None]:
    """A pass raises only `TranspilerError`."""
    try:
        yield
    except TranspilerError:
        raise
    except (ArithmeticError, QiskitError, RuntimeError, TypeError, ValueError) as error:
        raise TranspilerError(getattr(error, "message", str(error))) from error


class UnrollLookalikes(TransformationPass):
    """For each gate that only bears the name of one of Qiskit's: Qiskit's own if it has that
    matrix, and else its definition.

    One with no definition is refused if it bears one of the ``played`` names.
    """

    def __init__(self, played: Collection[str]) -> None:
        super().__init__()
        self._played = set(played)

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        with as_transpiler_errors():
            check_nesting(dag_to_circuit(dag, copy_operations=False))
            return self._unrolled(dag)

    def _unrolled(self, dag: DAGCircuit) -> DAGCircuit:
        for node in dag.op_nodes():
            if node.is_control_flow():
                bodies = (dag_to_circuit(self._unrolled(circuit_to_dag(b))) for b in node.op.blocks)
                dag.substitute_node(node, node.op.replace_blocks(bodies))
            if node.is_standard_gate() or node.name not in STANDARD_NAMES:
                continue
            if not isinstance(gate := node.op, Gate):
                continue
            if gate.definition is None:
                if gate.name in self._played:
                    raise TranspilerError(undefined(gate.name))
            elif twin := as_standard(gate, gate.name):  # As CX gates, an RZZ would become two.
                dag.substitute_node(node, twin[0])
                dag.global_phase += twin[1]
            else:
                dag.substitute_node_with_dag(node, self._unrolled(circuit_to_dag(gate.definition)))
        return dag


def undefined(name: str) -> str:
    return f"The gate '{name}' has no definition, and a name does not say what it does. Define it."
