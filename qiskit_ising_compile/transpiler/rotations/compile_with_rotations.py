"""The transpiler pass of a trap with ``rotations=True``."""

from __future__ import annotations

from typing import Any

import numpy as np
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import Layout, Target
from qiskit.transpiler.passes.synthesis.plugin import HighLevelSynthesisPlugin

from ...synthesis import Options, as_cost
from ..blocks.rewriter import Rewriter
from ..compile_ising_blocks import CompileIsingBlocks
from .rewriter import FrameRewriter
from .wide import AsPauliRotations, beats_ladders


class CompileWithRotations(CompileIsingBlocks):
    """`CompileIsingBlocks`, with any single-ion rotation between pulses where that is cheaper.

    The result equals the input up to a global phase and the permutation in ``final_layout``. With
    ``from_zero``, it may do so only on |0…0⟩.
    """

    def __init__(self, *, target: Target, from_zero: bool, **options: Any) -> None:
        super().__init__(target=target, **options)
        self._from_zero, self._coupling = from_zero, _shared_coupling(self._options)
        self._ion_of: list[int] = []

    def evolution_plugins(self) -> list[HighLevelSynthesisPlugin]:
        """For Qiskit's init stage. Where flips may win, its CX network is better for them."""
        size = self._num_ions or 1
        is_wanted = beats_ladders(as_cost(self._options.objective, size), self._prices)
        return [AsPauliRotations(size)] if self._coupling and is_wanted else []

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        compiled = super().run(dag)
        if (ion_of := self._ion_of) != sorted(ion_of):
            earlier = self.property_set["final_layout"] or Layout.from_qubit_list(compiled.qubits)
            ends = {qubit: ion_of[ion] for qubit, ion in earlier.get_virtual_bits().items()}
            self.property_set["final_layout"] = Layout(ends)
        return compiled

    def _rewriter(self, *args: Any, **kwargs: Any) -> Rewriter:
        if not self._coupling:
            return super()._rewriter(*args, **kwargs)
        rewriter = FrameRewriter(
            *args, coupling=self._coupling, from_zero=self._from_zero, **kwargs
        )
        self._ion_of = rewriter.ion_of
        return rewriter


def _shared_coupling(options: Options) -> float:
    """The J of every pair, or 0 where moves cannot be played: J is uneven, or an echo is wanted."""
    if options.echo:
        return 0.0
    if options.native is None:
        return 1.0
    values = np.unique(options.native[np.triu_indices(len(options.native), 1)])
    return float(values[0]) if len(values) == 1 else 0.0
