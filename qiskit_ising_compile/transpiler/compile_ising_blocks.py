"""The transpiler pass: it lets each way propose a circuit, and records what became of the best."""

import copy
import gc
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from typing import Any

from qiskit.circuit import QuantumCircuit, Qubit
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import PassManager, PassManagerConfig, Target, TransformationPass

from ..circuit.layout import Positions
from ..circuit.nesting import check_nesting
from ..circuit.reports import recount_pairwise, with_reports
from ..synthesis import named_options
from ..trap.trap import Trap
from .best_of import best_of
from .blocks.flatten import Liberties
from .blocks.rewriter import Rewriter, Shared, TooManyPulses
from .blocks.typical import typical_values
from .choices import Choices, has_gaps, idle_options, prices_miss, rotation_coupling
from .fit_to_trap import (
    IS_LAYOUT_OURS,
    check_width,
    placement,
    positions_so_far,
    set_layout,
    spare_ions,
)
from .judge import Judge
from .lowering import as_transpiler_errors, later_stages, pairwise_translation
from .trap_target import TrapTarget, build_target, described_by, pulse_name
from .ways import Candidate, Way, ways


class CompileIsingBlocks(TransformationPass):
    """Rewrite every gate on two or more qubits as global pulses and single-qubit gates.

    The result equals the input, global phase included, unless the target's backend has
    ``approximate`` or ``rotations``. `block_reports` tells what became of each block.

    Args:
        target: The trap. Without one, it has an ion for each qubit of the circuit.
        options: The keywords of `synthesize`. They override those that the target carries.
            ``time_limit`` applies to each distinct graph. Effort 2 is lowered for a sparse graph
            with under a sixth of the circuit's edges, and effort 3 searches every graph.
    """

    def __init__(self, *, target: Target | None = None, **options: Any) -> None:
        super().__init__()
        if target is not None:
            pulse_name(target)
        with as_transpiler_errors():
            named_options(**options)
        self._target, self._options, self._level = target, options, 2
        self._is_stage = False
        self._config = PassManagerConfig(
            target=target, qubits_initially_zero=False, routing_method="none"
        )

    @classmethod
    def for_stage(
        cls, config: PassManagerConfig, level: int, **options: Any
    ) -> "CompileIsingBlocks":
        """The pass within ``transpile``, where it follows the level and Qiskit's settings."""
        compiler = cls(target=config.target, **options)
        compiler._config, compiler._level, compiler._is_stage = config, level, True
        return compiler

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        with as_transpiler_errors(), collector_paused():
            return self._run(dag)

    def _run(self, dag: DAGCircuit) -> DAGCircuit:
        config, level = self._config, self._level
        trap, choices = described_by(self._target, self._options, dag.num_qubits())
        check_width(dag.num_qubits(), trap.num_ions)
        source = dag_to_circuit(dag, copy_operations=False)
        check_nesting(source)
        choices = self._usable(trap, choices)
        defaults = {"effort": level, "seed": config.seed_transpiler or 0}
        choices = replace(choices, search=defaults | choices.search)

        before = positions_so_far(dag, self.property_set)
        spare = spare_ions(dag, before) if config.qubits_initially_zero else set()
        # A network's couplings can lie on any pair, where its CX gates lay on the coupled ones.
        liberties = Liberties(
            keeps_folds=level == 0,
            finds_networks=level >= 2 and config.coupling_map is None and not has_gaps(trap),
            may_permute=config.routing_method != "none",
        )
        values = typical_values(source, liberties) if prices_miss(trap, choices) else {}
        shared = Shared(liberties, self._is_stage and level >= 2, values)
        proposer = _Proposer(source, before.num_qubits, spare, config, shared)
        judge = Judge(trap, choices, lambda circuit: self._later_stages.run(circuit), values)
        best = best_of(ways(trap, choices, source, level == 0), proposer.propose, judge)
        if best.note:
            warnings.warn(best.note, stacklevel=2)
        if best.pairwise and self._is_stage:
            recount_pairwise(best.pairwise, judge.finished(best))

        compiled = circuit_to_dag(best.circuit, copy_operations=False)
        has_moved = before.then(best.moves) != Positions.unmoved(trap.num_ions)
        compiled.metadata = with_reports(source, best.blocks, best.given_pulses, has_moved)
        set_layout(compiled, self.property_set, before, best.moves)
        return compiled

    def _usable(self, trap: Trap, choices: Choices) -> Choices:
        """Warn of each option that cannot act, unless the backend has done so."""
        target = self._target
        told = (
            [*idle_options(target.trap, target.choices)] if isinstance(target, TrapTarget) else []
        )
        notes = [note for note in idle_options(trap, choices) if note not in told]
        if choices.place and not self.property_set[IS_LAYOUT_OURS]:
            choices = replace(choices, place=False)
            if not any(note.startswith("place") for note in told):
                notes.append(
                    "place=True cannot act, since the qubits have their ions already. Call "
                    "transpile(circuit, backend) with no initial_layout and no coupling_map."
                )
        for note in notes:
            warnings.warn(note, stacklevel=2)
        return choices

    @cached_property
    def _later_stages(self) -> PassManager:
        return later_stages(self._config, self._level, nominal=True)


class _Proposer:
    """Compiles one circuit in any way. Its first ``num_qubits`` wires are the user's."""

    def __init__(
        self,
        circuit: QuantumCircuit,
        num_qubits: int,
        spare: set[int],
        config: PassManagerConfig,
        shared: Shared,
    ) -> None:
        self._circuit = copy.copy(circuit)
        self._circuit.metadata = {}  # The judge counts each candidate's own miss.
        self._num_qubits, self._spare, self._config = num_qubits, spare, config
        self._shared = shared
        self._placed: list[int] = []

    def propose(self, way: Way, most_pulses: float) -> Candidate | None:
        if not way.trap.has_pulses:
            return self._with_pairwise_gates(way)
        ions, circuit = self._ions(way), self._circuit
        rewriter = self._rewriter(way, [ions[wire] for wire in self._spare])
        try:
            compiled = rewriter.rewrite(circuit, ions[: circuit.num_qubits], most_pulses)
        except TooManyPulses:
            return None
        moves = Positions(ions, [rewriter.ion_of[ion] for ion in ions], len(ions))
        given = [number for number, is_given in enumerate(rewriter.is_given) if is_given]
        blocks, miss, note = rewriter.blocks, rewriter.miss, rewriter.note
        return Candidate(way, compiled, moves, blocks, miss, given, note, rewriter.pairwise)

    def _ions(self, way: Way) -> list[int]:
        """Where each wire starts."""
        if not way.choices.place:
            return [*range(way.trap.num_ions)]
        if not self._placed:
            native, seed = way.trap.interaction.couplings, way.choices.search["seed"]
            liberties = self._shared.liberties
            self._placed = placement(self._circuit, self._num_qubits, native, seed, liberties)
        return self._placed

    def _rewriter(self, way: Way, spare: list[int]) -> Rewriter:
        shared = self._shared
        if not way.choices.rotations:
            return Rewriter(*way, spare, shared)
        from .rotations.rewriter import RotationRewriter

        from_zero = self._config.qubits_initially_zero
        return RotationRewriter(
            *way, spare, shared, coupling=rotation_coupling(*way), from_zero=from_zero
        )

    def _with_pairwise_gates(self, way: Way) -> Candidate:
        config = copy.copy(self._config)
        config.target = build_target(*way)
        lowered = pairwise_translation(config).run(self._circuit)
        lowered.add_bits([Qubit() for _ in range(way.trap.num_ions - lowered.num_qubits)])
        return Candidate(way, lowered, Positions.unmoved(way.trap.num_ions))


@contextmanager
def collector_paused() -> Iterator[None]:
    """For work that makes many small objects and no cycles. Scanning them takes a third of it."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
