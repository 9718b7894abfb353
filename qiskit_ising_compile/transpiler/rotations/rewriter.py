"""From a circuit's steps to stretches, and from those to gates."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from functools import cache, lru_cache
from typing import Any

from qiskit.circuit import Gate, Operation
from qiskit.circuit.library import RXGate, RYGate, RZGate

from ...circuit.gate import FULL_ANGLE
from ..blocks.rewriter import Rewriter
from ..blocks.steps import Block, Coupling, Fence, Turn
from ..blocks.swaps import PERMUTATIONS, permute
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


class RotationRewriter(Rewriter):
    """Plays each stretch with flips or with rotations, whichever is cheaper.

    The steps keep their own numbers for the ions, and ``ion_of`` tells where each has got to.
    ``coupling`` is the J that all pairs share.
    """

    def __init__(self, *args: Any, coupling: float, from_zero: bool) -> None:
        super().__init__(*args)
        pricing = self._planner.prices
        self._wide = KeptWhole(self._trap.num_ions)
        self._keeps_wide = beats_ladders(pricing.cost, pricing)
        self._spare = [ion for ion in self.ion_of if ion not in self._index]
        axis = X if self._interaction.name == "ms" else Z
        self._drive = Drive(axis, self._trap.signed, len(self._spare), coupling)
        self._from_zero = from_zero

    def _kept_whole(self) -> Hashable:
        return self._wide if self._keeps_wide else "swaps"

    def _keep(self, operation: Operation, ions: Sequence[int]) -> Sequence[int] | None:
        if not self._is_in_body and (
            isinstance(operation, PERMUTATIONS)
            or (self._keeps_wide and self._wide.keeps(operation))
        ):
            return ions
        return super()._keep(operation, ions)

    def _write_steps(
        self, steps: list[Turn | Fence | Block], counts: Iterator[float], writer: Writer
    ) -> None:
        if len(self._used) < 2:
            super()._write_steps(steps, counts, writer)
            return
        freedom = Freedom() if self._is_in_body else Freedom(True, self._from_zero, True)
        items = list(in_segments(self._wide.unwrapped(steps), self._used, freedom))
        prices = Prices(self._planner.prices, self._drive, len(self._used), not self._may_miss)
        num_segments = sum(isinstance(item, Segment) for item in items)
        effort = Effort(self._options.effort, self._options.seed, num_segments, prices.turn_share)
        for item in items:
            if isinstance(item, Turn):
                writer.turn(item)
            elif isinstance(item, Fence):
                writer.fence(self._for_the_trap(item))
            else:
                self._write_segment(item, counts, prices, effort, writer)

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
        ions = self._used + self._spare
        for operation, ion in gates:
            writer.gate(operation, ions if ion is None else [ions[ion]])
        permute(writer.qubits, self._used, played.ions)
        permute(self.ion_of, self._used, played.ions)

    def _renumbered(self, part: Part) -> Part:
        """With the spare ions left out."""
        index = self._index
        if isinstance(part, Turn):
            return part._replace(ion=index[part.ion])
        if isinstance(part, list):
            return [Coupling(index[first], index[second], angle) for first, second, angle in part]
        return part._replace(ions=[index[ion] for ion in part.ions])
