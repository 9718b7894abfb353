"""The transpiler pass: it lets each way propose a circuit, and records what became of the best."""

from __future__ import annotations

import copy
import gc
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, cached_property
from typing import Any

from qiskit.circuit import QuantumCircuit, Qubit
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import (
    PassManager,
    PassManagerConfig,
    Target,
    TransformationPass,
)

from ..circuit.layout import Positions
from ..circuit.nesting import check_nesting
from ..circuit.reports import with_reports
from ..synthesis import check_num_ions, named_options
from .best_of import Candidate, Judge, Way, best_of, ways
from .blocks.flatten import Liberties
from .blocks.rewriter import Rewriter, Shared, TooManyPulses
from .choices import has_gaps, idle_options, rotation_coupling
from .fit_to_trap import (
    IS_LAYOUT_OURS,
    check_width,
    placement,
    positions_so_far,
    set_layout,
    spare_ions,
)
from .lowering import as_transpiler_errors, later_stages, pairwise_translation
from .trap_target import TrapTarget, build_target, described_by, pulse_name


class CompileIsingBlocks(TransformationPass):
    """Rewrite every gate on two or more qubits as global pulses and single-qubit gates.

    The result equals the input, global phase included, unless the target's backend has
    ``approximate`` or ``rotations``. `block_reports` tells what became of each block.

    Args:
        target: The trap. Without one, it has an ion for each qubit of the circuit.
        options: The keywords of `synthesize`. They override those that the target carries.
            ``time_limit`` applies to each distinct graph. Effort 2 searches a sparse graph only if
            it holds a sixth of the circuit's edges, and effort 3 searches every graph.
    """

    def __init__(self, *, target: Target | None = None, **options: Any) -> None:
        super().__init__()
        if target is not None:
            pulse_name(target)
        with as_transpiler_errors():
            named_options(**options)
        self._target, self._options, self._level = target, options, 2
        self._config = PassManagerConfig(
            target=target, qubits_initially_zero=False, routing_method="none"
        )

    @classmethod
    def for_stage(cls, config: PassManagerConfig, level: int, **options: Any) -> CompileIsingBlocks:
        """The pass within ``transpile``, where it follows the level and Qiskit's settings."""
        compiler = cls(target=config.target, **options)
        compiler._config, compiler._level = config, level
        return compiler

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        with as_transpiler_errors(), collector_paused():
            return self._run(dag)

    def _run(self, dag: DAGCircuit) -> DAGCircuit:
        config, level = self._config, self._level
        trap, choices = described_by(self._target, self._options, dag.num_qubits())
        check_width(dag.num_qubits(), trap.num_ions)
        check_num_ions(trap.num_ions)
        source = dag_to_circuit(dag, copy_operations=False)
        check_nesting(source)
        notes = [*idle_options(trap, choices)]
        if isinstance(self._target, TrapTarget):  # The backend has told of its own.
            told = [*idle_options(self._target.trap, self._target.choices)]
            notes = [note for note in notes if note not in told]
        if choices.place and not self.property_set[IS_LAYOUT_OURS]:
            choices = replace(choices, place=False)
            notes.append(
                "place=True cannot act, since the qubits have their ions already. Call "
                "transpile(circuit, backend) with no initial_layout and no coupling_map."
            )
        defaults = {"effort": level, "seed": config.seed_transpiler or 0}
        choices = replace(choices, options=defaults | choices.options)

        # A network's couplings can lie on any pair, where its CX gates lay on the coupled ones.
        is_connected = config.coupling_map is None and not has_gaps(trap)
        liberties = Liberties(
            keeps_folds=level == 0,
            finds_networks=level >= 2 and is_connected,
            may_permute=config.routing_method != "none",
        )
        before, shared = positions_so_far(dag, self.property_set), Shared(liberties)
        # The circuit for free flips needs searches that its own prices guide.
        apart: dict[str, Any] = {"graphs": {}, "shapers": {}, "routes": {}}
        spare = spare_ions(dag, before) if config.qubits_initially_zero else set()
        circuit = copy.copy(source)
        circuit.metadata = {}

        @cache
        def ions_for(is_placed: bool) -> list[int]:
            if not is_placed:
                return [*range(trap.num_ions)]
            native, seed = trap.interaction.couplings, choices.options["seed"]
            return placement(circuit, before.num_qubits, native, seed, liberties)

        def propose(way: Way, most_pulses: float) -> Candidate | None:
            if not way.trap.has_pulses:
                return self._with_pairwise_gates(way, circuit)
            ions = ions_for(way.choices.place)
            known = replace(shared, **apart) if way.trap.has_free_flips else shared
            rewriter = self._rewriter(way, [ions[wire] for wire in spare], known)
            try:
                compiled = rewriter.rewrite(circuit, ions[: circuit.num_qubits], most_pulses)
            except TooManyPulses:
                return None
            moves = Positions(ions, [rewriter.ion_of[ion] for ion in ions], len(ions))
            given = [number for number, is_given in enumerate(rewriter.is_given) if is_given]
            found = rewriter.blocks, rewriter.miss, given, rewriter.note
            return Candidate(way, compiled, moves, *found)

        all_ways = [*ways(trap, choices, circuit, liberties.keeps_folds)]
        best = best_of(all_ways, propose, Judge(trap, choices, lambda c: self._later_stages.run(c)))
        for note in filter(None, [*notes, best.note]):
            warnings.warn(note, stacklevel=2)
        compiled = circuit_to_dag(best.circuit, copy_operations=False)
        has_moved = before.then(best.moves) != Positions.unmoved(trap.num_ions)
        compiled.metadata = with_reports(source, best.blocks, best.given_pulses, has_moved)
        set_layout(compiled, self.property_set, before, best.moves)
        return compiled

    def _rewriter(self, way: Way, spare: list[int], shared: Shared) -> Rewriter:
        if not way.choices.rotations:
            return Rewriter(*way, spare, shared)
        from .rotations.rewriter import RotationRewriter

        from_zero = self._config.qubits_initially_zero
        return RotationRewriter(
            *way, spare, shared, coupling=rotation_coupling(*way), from_zero=from_zero
        )

    def _with_pairwise_gates(self, way: Way, circuit: QuantumCircuit) -> Candidate:
        config = copy.copy(self._config)
        config.target = build_target(*way)
        lowered = pairwise_translation(config).run(circuit)
        lowered.add_bits([Qubit() for _ in range(way.trap.num_ions - circuit.num_qubits)])
        return Candidate(way, lowered, Positions.unmoved(way.trap.num_ions))

    @cached_property
    def _later_stages(self) -> PassManager:
        return later_stages(self._config, self._level)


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
