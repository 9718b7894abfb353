"""From a circuit's steps to stretches, and from those to gates."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from itertools import repeat
from typing import Any

import numpy as np
from qiskit.circuit import Gate, Operation
from qiskit.circuit.library import RXGate, RYGate, RZGate

from ...circuit.gate import FULL_ANGLE
from ...circuit.interaction import Interaction
from ...synthesis import Options
from ..blocks.gather import in_blocks
from ..blocks.plan import Plan
from ..blocks.records import describe
from ..blocks.repeats import count_repeats
from ..blocks.rewriter import Rewriter
from ..blocks.steps import Coupling, Fence, Step, Turn
from ..blocks.sums import Phase
from ..blocks.swaps import PERMUTATIONS, permute, without_swaps
from ..blocks.terms import Term
from ..blocks.two_qubit import shorten_runs
from ..blocks.writer import Writer
from .check import check
from .frame import X, Y, Z
from .player import Drive, Played, Rotate
from .prices import Prices
from .reading import Part
from .routes import Effort, Freedom
from .segments import Segment, in_segments
from .stretches import Chooser
from .wide import KeptWhole, beats_ladders

_GATES = {X: RXGate, Y: RYGate, Z: RZGate}


class FrameRewriter(Rewriter):
    """Plays each stretch with flips or with rotations, whichever is cheaper.

    The steps keep their own numbers for the ions, and ``ion_of`` tells where each has got to.
    ``coupling`` is the J that all pairs share.
    """

    def __init__(
        self,
        interaction: Interaction,
        options: Options,
        *args: Any,
        coupling: float,
        from_zero: bool,
        **kwargs: Any,
    ) -> None:
        super().__init__(interaction, options, *args, **kwargs)
        self.ion_of = list(range(interaction.num_ions))
        self._options, self._wide = options, KeptWhole(interaction.num_ions)
        self._spare = [ion for ion in self.ion_of if ion not in self._index]
        axis = X if interaction.name == "ms" else Z
        self._drive = Drive(axis, options.signed, len(self._spare), coupling)
        self._freedom = Freedom(may_permute=True, is_from_zero=from_zero, is_measured=True)

    def _keep(self, operation: Operation, ions: Sequence[int]) -> Sequence[int] | None:
        pricing = self._planner.pricing
        if self._freedom.may_permute and (
            isinstance(operation, PERMUTATIONS)
            or (beats_ladders(pricing.cost, pricing.trap) and self._wide.keeps(operation))
        ):
            return ions
        return super()._keep(operation, ions)

    def _write_steps(self, steps: list[Step], writer: Writer, phase: Phase) -> None:
        if len(self._used) < 2:
            super()._write_steps(steps, writer, phase)
            return
        steps, swapped = without_swaps(steps, len(self.ion_of))
        gathered = list(in_blocks(shorten_runs(steps, phase)))
        self._graphs.expect(step for step in gathered if isinstance(step, list))
        counts = count_repeats(gathered, len(writer.qubits)) if self._may_miss else repeat(1.0)
        items = list(in_segments(self._wide.unwrapped(gathered), self._used, self._freedom))
        prices = Prices(self._planner.pricing, self._drive, len(self._used), not self._may_miss)
        num_segments = sum(isinstance(item, Segment) for item in items)
        effort = Effort(self._options.effort, self._options.seed, num_segments, prices.turn_share)
        outer, self._freedom = self._freedom, Freedom()  # For the bodies of control flow.
        for item in items:
            if isinstance(item, Turn):
                writer.turn(item)
            elif isinstance(item, Fence):
                writer.fence(self._for_the_trap(item))
            else:
                self._write_segment(item, counts, prices, effort, writer)
        self._freedom = outer
        permute(self.ion_of, range(len(swapped)), swapped)

    def _write_segment(
        self,
        segment: Segment,
        counts: Iterator[float],
        prices: Prices,
        effort: Effort,
        writer: Writer,
    ) -> None:
        parts = segment.parts
        blocks = {i: (part, next(counts)) for i, part in enumerate(parts) if isinstance(part, list)}
        planned = cache(lambda index: self._plan_block(*blocks[index]))
        renumbered = [self._renumbered(part) for part in parts] if self._spare else parts
        chooser = Chooser(renumbered, segment.freedom, lambda i: planned(i)[1], prices, effort)
        for span, played in chooser.choose():
            if played:
                freedom = segment.freedom._replace(
                    is_from_zero=segment.freedom.is_from_zero and span.start == 0,
                    is_measured=segment.freedom.is_measured and span.stop == len(parts),
                )
                self._write_played(renumbered[span.start : span.stop], freedom, played, writer)
                continue
            for index in span:
                if isinstance(part := parts[index], Turn):
                    writer.turn(part)
                else:
                    self._write_plan(*planned(index), writer, blocks[index][1])

    def _write_played(
        self, parts: Sequence[Part], freedom: Freedom, played: Played, writer: Writer
    ) -> None:
        rotation = lru_cache(64)(lambda axis, angle: _GATES[axis](angle))
        # Spare ions wait in an eigenstate of the pulse.
        tilted = range(len(self._used), len(self.ion_of)) if self._drive.axis == X else ()
        gates: list[tuple[Gate, int | None]] = [(RYGate(FULL_ANGLE), ion) for ion in tilted]
        for gate in played.gates:
            if isinstance(gate, Rotate):
                gates.append((rotation(gate.axis, gate.angle), gate.ion))
            else:
                gates.append((self._interaction.gate(gate), None))
        gates += [(RYGate(-FULL_ANGLE), ion) for ion in tilted]
        check(parts, freedom, gates, played.ions, len(self._spare), self._drive.coupling)
        writer.flush()
        apply, trap = writer.dag.apply_operation_back, tuple(writer.dag.qubits)
        qubits = [(writer.qubits[ion],) for ion in self._used + self._spare]
        for operation, ion in gates:
            apply(operation, trap if ion is None else qubits[ion], check=False)
        permute(writer.qubits, self._used, played.ions)
        permute(self.ion_of, self._used, played.ions)

    def _write_plan(
        self, terms: list[Term], plan: Plan, writer: Writer, repeats: float = 1.0
    ) -> None:
        """A report names the ions where the block is played."""
        signs = writer.plan(plan)[:, np.argsort(self.ion_of)]
        if plan.angles or plan.pairwise or plan.miss:
            ions = [self.ion_of[ion] for ion in self._used]
            self.blocks.append(describe(terms, plan, signs, ions, repeats))

    def _renumbered(self, part: Part) -> Part:
        """With the spare ions left out."""
        index = self._index
        if isinstance(part, Turn):
            return part._replace(ion=index[part.ion])
        if isinstance(part, list):
            return [Coupling(index[first], index[second], angle) for first, second, angle in part]
        return part._replace(ions=[index[ion] for ion in part.ions])
