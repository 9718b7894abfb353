"""From a circuit to blocks to plans and back, through the bodies of control flow too."""

import math
from collections.abc import Collection, Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np
from qiskit.circuit import (
    Barrier,
    BoxOp,
    BreakLoopOp,
    ContinueLoopOp,
    ControlFlowOp,
    Operation,
    QuantumCircuit,
)

from ...circuit.gate import Angle, coupled_pairs
from ...circuit.nominal import Values, nominal
from ...circuit.reports import PairwiseGate, Record
from ...synthesis import MOST_SHAPED_IONS, named_options
from ...trap.trap import Trap
from ..choices import Choices
from ..prices import prices_of
from .checks import check_block
from .flatten import Liberties, flatten
from .floor import fewest_pulses
from .gather import in_blocks, z_turns_first
from .graph_cache import GraphCache
from .matrix_planner import SHAPERS, MatrixPlanner
from .plan import Plan, describe
from .planner import Planner, check_reachable
from .repeats import count_repeats, order_note
from .rounding import dropped_couplings
from .shaping import OnePulse, Shaper, check_size
from .steps import Block, Coupling, Fence, Turn
from .sums import Phase, add_up
from .swaps import without_swaps
from .terms import Term, split_terms
from .two_qubit import shorten_runs
from .writer import Writer


class TooManyPulses(Exception):
    """Flips would take more pulses than could still win."""


class Gathered(NamedTuple):
    steps: list[Turn | Fence | Block]
    phase: Angle
    ion_of: list[int]
    """Where each qubit ends, since swaps take no gate."""


@dataclass
class Shared:
    """What all the ways of compiling one circuit have in common."""

    liberties: Liberties
    lacks_tiny_angles: bool
    """Whether Qiskit has removed the gates that are nearly the identity."""
    values: Values
    """Where unbound angles are judged."""
    graphs: dict[tuple[int, ...], GraphCache] = field(default_factory=dict)
    shapers: dict[tuple[int, ...], Shaper | OnePulse] = field(default_factory=dict)
    """Both by the ions in use."""
    gathered: dict[tuple[int, ...], Gathered] = field(default_factory=dict)
    routes: dict[Hashable, Any] = field(default_factory=dict)
    has_wide_rotations: bool = False
    """So many that flips are not tried, since their CX ladders take seconds a thousand to read."""


class Rewriter:
    """Plays one circuit with flips. ``spare`` ions are known to stay in |0⟩."""

    def __init__(
        self, trap: Trap, choices: Choices, spare: Collection[int], shared: Shared
    ) -> None:
        self._trap, self._interaction, self._shared = trap, trap.interaction, shared
        self._used = [ion for ion in range(trap.num_ions) if ion not in spare]
        self._index = {ion: index for index, ion in enumerate(self._used)}
        options = named_options(**choices.search, signed=trap.signed)
        if (native := trap.interaction.native) is not None and self._used:
            options = replace(options, native=native[np.ix_(self._used, self._used)])
        self._options = options
        self._graphs = shared.graphs.setdefault(tuple(self._used), GraphCache(options))
        prices = prices_of(trap, choices.objective, choices.approximate)
        shaper = None
        kind = SHAPERS.get(type(trap.beams)) if options.method == "auto" else None
        if kind and (kind is not OnePulse or len(self._used) <= MOST_SHAPED_IONS):
            shaper = kind(trap.beams, self._used, options)
            shaper = shared.shapers.setdefault(tuple(self._used), shaper)
        self._planner = Planner(MatrixPlanner(self._graphs, shaper, prices), len(self._used))
        self._may_miss = prices.cost.miss is not None or bool(options.tolerance)
        self._needs_shapes = bool(kind) and not (self._may_miss or trap.pair_gate)
        self._is_in_body = False

        self.blocks: list[Record] = []
        self.miss = 0.0
        self.pairwise: list[PairwiseGate] = []
        self.note = ""
        self.ion_of = list(range(trap.num_ions))
        """Where the qubit that starts on each ion has got to."""
        self.is_given: list[bool] = []
        """For each pulse that is written, whether it stood in the circuit."""

    def rewrite(
        self, circuit: QuantumCircuit, ions: Sequence[int], most_pulses: float = math.inf
    ) -> QuantumCircuit:
        """The circuit's k-th qubit starts on ``ions[k]``. The result's k-th qubit is ion k."""
        gathered = self._gathered(circuit, ions, most_pulses)
        compiled = self._written(circuit, gathered, range(self._trap.num_ions))
        self.note = order_note(gathered.steps, self._trap.num_ions)
        self.ion_of = [self.ion_of[ion] for ion in gathered.ion_of]
        return compiled

    def _gathered(
        self, circuit: QuantumCircuit, ions: Sequence[int], most_pulses: float
    ) -> Gathered:
        """The whole circuit's steps, unless flips cannot play them in so few pulses."""
        known, trap = self._shared.gathered, self._trap
        if self._shared.has_wide_rotations:
            raise TooManyPulses
        if (key := tuple(ions)) not in known:
            known[key] = self._gather(circuit, ions)
        has_floor = self._graphs.coupling and not (
            self._may_miss or trap.pair_gate or trap.beams.can_shape
        )
        if has_floor and most_pulses < math.inf:
            blocks = (step for step in known[key].steps if isinstance(step, list))
            if sum(fewest_pulses(block, len(self._used)) for block in blocks) > most_pulses:
                raise TooManyPulses
        return known[key]

    def _gather(self, circuit: QuantumCircuit, ions: Sequence[int]) -> Gathered:
        liberties, phase = self._shared.liberties, Phase()
        if self._is_in_body:
            liberties = liberties._replace(may_permute=False)
        steps = flatten(circuit, ions, phase, self._keep, liberties)
        steps, ion_of = without_swaps(steps, self._trap.num_ions)
        return Gathered(in_blocks(shorten_runs(steps, phase)), add_up(phase), ion_of)

    def _written(
        self, circuit: QuantumCircuit, gathered: Gathered, ions: Sequence[int]
    ) -> QuantumCircuit:
        writer = Writer(circuit, ions, self._used, self._trap, self.is_given)
        steps = gathered.steps
        if self._trap.addressing == "z" and self._trap.entangler == "ms":
            steps = z_turns_first(steps)
        self._graphs.expect(step for step in steps if isinstance(step, list))
        counts = count_repeats(steps, len(ions)) if self._may_miss else repeat(1.0)
        self._write_steps(steps, counts, writer)
        return writer.finish(gathered.phase)

    def _write_steps(
        self, steps: list[Turn | Fence | Block], counts: Iterator[float], writer: Writer
    ) -> None:
        """``counts`` has the repeats of each block."""
        for step in steps if self._needs_shapes else ():
            if isinstance(step, list):
                check_size(step, len(self._used))
        for step in steps:
            if isinstance(step, Turn):
                writer.turn(step)
            elif isinstance(step, Fence):
                writer.fence(self._for_the_trap(step))
            else:
                repeats = next(counts)
                self._write_plan(*self._plan_block(step, repeats), writer, repeats)

    def _plan_block(self, block: Block, repeats: float = 1.0) -> tuple[list[Term], Plan]:
        if len(self._used) < self._interaction.num_ions:
            block = [Coupling(self._index[a], self._index[b], angle) for a, b, angle in block]
        if self._shared.lacks_tiny_angles and not self._graphs.coupling:
            assert self._options.native is not None
            block = block + dropped_couplings(block, self._options.native)
        terms = split_terms(block, self._trap.signed)
        if not self._trap.pair_gate and self._planner.prices.cost.miss is None:
            check_reachable(terms, self._interaction.native, self._used)
        plan = self._planner.with_miss(repeats).plan(terms)
        check_block(block, plan, plan.couplings(self._interaction.couplings), self._used)
        return terms, plan

    def _write_plan(
        self, terms: list[Term], plan: Plan, writer: Writer, repeats: float = 1.0
    ) -> None:
        first_pulse, signs = len(self.is_given), writer.plan(plan)
        if plan.angles or plan.pairwise or plan.miss:
            ions = [self.ion_of[ion] for ion in self._used]
            signs = signs[:, np.argsort(self.ion_of)]  # A report names the ions that play it.
            record = describe(terms, plan, signs, ions, repeats, first_pulse)
            beams, couplings = self._trap.beams, plan.couplings(self._interaction.couplings)
            if plan.shaped and self._planner.needs_no_flips:
                record["couplings"] = [
                    [(self.ion_of[i], self.ion_of[j], J) for i, j, J in coupled_pairs(len(c), c)]
                    for c in couplings
                ]
            elif beams.can_shape and not self._trap.has_individual_beams:
                record["weights"] = [beams.weights(each).tolist() for each in couplings]
            self.blocks.append(record)
            self.miss += plan.miss_at(self._shared.values) * repeats
            for (first, second), parts in plan.pairwise.items():
                size = abs(sum(nominal(scale) * weight for scale, weight in parts.items()))
                self.pairwise.append(
                    PairwiseGate(record, frozenset((ions[first], ions[second])), size)
                )

    def _keep(self, operation: Operation, ions: Sequence[int]) -> Sequence[int] | None:
        """The ions that an operation occupies, if it is not to be taken apart."""
        if _spans_trap(operation):
            return list(dict.fromkeys([*ions, *range(self._trap.num_ions)]))
        has_angle = bool(getattr(operation, "params", None))
        # With no parameter it is a user's layer that happens to be one pulse, and so a block.
        found = self._trap.read_pulse(operation, ions) if has_angle else None
        if found and (self._trap.signed or not isinstance(found[0], float) or found[0] > 0):
            return ions
        return None

    def _for_the_trap(self, fence: Fence) -> Fence:
        """Control flow with its bodies rewritten, and a pulse as the trap's own gate."""
        operation, ions, clbits = fence
        if operation is None:
            return fence
        if isinstance(operation, BreakLoopOp | ContinueLoopOp):
            operation = type(operation)(len(ions), len(clbits))
        elif _spans_trap(operation):
            operation = operation.replace_blocks(self._bodies(operation, ions))
        elif found := self._trap.read_pulse(operation, ions):
            pulse = self._interaction.gate(*found)
            pulse.label = operation.label or pulse.label
            self.is_given.append(True)
            return Fence(pulse, sorted(ions))
        return Fence(operation, ions, clbits)

    def _bodies(self, operation: ControlFlowOp, ions: Sequence[int]) -> list[QuantumCircuit]:
        outer = self._planner, self._is_in_body
        if not isinstance(operation, BoxOp):
            # How often a body is played, and so how far its misses add up, is not known here.
            self._planner = self._planner.with_miss(None)
        self._is_in_body = True
        bodies = [
            self._written(body, self._gather(body, ions[: body.num_qubits]), ions)
            for body in operation.blocks
        ]
        self._planner, self._is_in_body = outer
        return bodies


def _spans_trap(operation: Operation) -> bool:
    """Control flow that may hold a pulse. A jump has to be as wide as its loop."""
    if not isinstance(operation, ControlFlowOp):
        return isinstance(operation, BreakLoopOp | ContinueLoopOp)
    inner = (instruction.operation for body in operation.blocks for instruction in body.data)
    return any(
        _spans_trap(op) or (op.num_qubits > 1 and not isinstance(op, ControlFlowOp | Barrier))
        for op in inner
    )
