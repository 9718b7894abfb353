"""The transpiler pass."""

from __future__ import annotations

from typing import Any

from qiskit.converters import dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import AnalysisPass, Target, TransformationPass, TranspilerError

from ..circuit.interaction import Interaction
from ..circuit.nesting import check_nesting
from ..circuit.reports import METADATA_KEY, has_fresh_reports, with_reports
from ..synthesis import check_num_ions, named_options
from .blocks.collector import collector_paused
from .blocks.rewriter import Rewriter
from .errors import as_transpiler_errors
from .fit_to_trap import SPARE_IONS, check_width
from .target import TrapPrices, TrapTarget, compile_options, pulse_name

KEEP_FOLDS = "ising_keep_folds"


class KeepFolds(AnalysisPass):
    """Asks the next pass not to cancel gates against their inverses; see ``blocks/folds.py``."""

    def run(self, dag: DAGCircuit) -> None:
        self.property_set[KEEP_FOLDS] = True


class CompileIsingBlocks(TransformationPass):
    """Rewrite every gate on two or more qubits as global pulses and single-qubit gates.

    The result equals the input, global phase included. `block_reports` tells what became of each
    block.

    Args:
        target: The trap. Without one, it has an ion for each qubit of the circuit.
        options: The keywords of `synthesize`. They override those that the target carries.
    """

    def __init__(self, *, target: Target | None = None, **options: Any) -> None:
        super().__init__()
        self._name = "global_ising" if target is None else pulse_name(target)
        self._num_ions = None if target is None else target.num_qubits
        self._prices = target.prices if isinstance(target, TrapTarget) else TrapPrices()
        with as_transpiler_errors():
            self._options = named_options(**{**compile_options(target), **options})

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        num_qubits, native = dag.num_qubits(), self._options.native
        num_ions = self._num_ions or (num_qubits if native is None else len(native))
        check_width(num_qubits, num_ions)
        if native is not None and len(native) != num_ions:
            raise TranspilerError(f"native is for {len(native)} ions, but the trap has {num_ions}.")
        with as_transpiler_errors():
            check_num_ions(num_ions)
            circuit = dag_to_circuit(dag, copy_operations=False)
            check_nesting(circuit)
            rewriter = self._rewriter(
                Interaction(self._name, num_ions, native),
                self._options,
                self._prices,
                self.property_set[SPARE_IONS] or (),
                keeps_folds=bool(self.property_set[KEEP_FOLDS]),
            )
            with collector_paused():
                compiled = rewriter.rewrite(circuit, range(num_qubits))
            if rewriter.blocks or not self._reports_hold(compiled):
                compiled.metadata = with_reports(circuit, rewriter.blocks)
        return compiled

    def _rewriter(self, *args: Any, **kwargs: Any) -> Rewriter:
        return Rewriter(*args, **kwargs)

    def _reports_hold(self, compiled: DAGCircuit) -> bool:
        """Whether reports from an earlier compilation describe this one too."""
        if METADATA_KEY not in compiled.metadata:
            return False
        layout, index = self.property_set["layout"], self.property_set["original_qubit_indices"]
        if layout and index and any(index[q] != i for q, i in layout.get_virtual_bits().items()):
            return False
        return has_fresh_reports(dag_to_circuit(compiled, copy_operations=False))
