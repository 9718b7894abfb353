"""The one door to this folder: a `Rewriter` that may play each stretch with a route."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, lru_cache
from typing import Any

import numpy as np
from qiskit.circuit import Barrier, Gate, Operation, QuantumCircuit
from qiskit.circuit.library import RYGate

from ...circuit.gate import FULL_ANGLE
from ...synthesis import Pulses
from ...trap.trap import Trap
from ..blocks.plan import describe, plan_of
from ..blocks.rewriter import Gathered, Rewriter
from ..blocks.steps import Block, Fence, Turn
from ..blocks.swaps import PERMUTATIONS, permute
from ..blocks.terms import Term
from ..blocks.writer import Writer
from ..choices import Choices, keeps_wide_rotations, uniform_coupling
from .check import check
from .choice import Chooser
from .fences import Freedom, Stretch, in_stretches
from .frame import X
from .player import RouteGates, UniformTrap
from .rotation import AXIS_OF_GATE, GATE_OF_AXIS, Rotation, as_rotations
from .routes import Effort, find_routes
from .wide import KeptWhole


class RotationRewriter(Rewriter):
    """Plays each stretch with flips or with rotations, whichever is cheaper.

    The steps keep their own numbers for the ions, and ``ion_of`` tells where each has got to.
    Routes take every pair to have the J ``coupling``. If the true J differs, that is reported as a
    miss, and routes play everything: flips would be planned for ions that their qubits have left.
    """

    def __init__(
        self, trap: Trap, choices: Choices, *args: Any, coupling: float, from_zero: bool
    ) -> None:
        super().__init__(trap, choices, *args)
        self._wide, self._keeps_wide = KeptWhole(trap.num_ions), keeps_wide_rotations(trap, choices)
        self._spare = [ion for ion in self.ion_of if ion not in self._index]
        axis = AXIS_OF_GATE[self._interaction.name]
        one_pulse = self._planner.needs_no_flips
        self._uniform = UniformTrap(axis, coupling, trap.signed, len(self._spare), one_pulse)
        self._is_uneven = uniform_coupling(self._interaction.native) is None
        self._from_zero, self._has_kept = from_zero, False

    def _gathered(
        self, circuit: QuantumCircuit, ions: Sequence[int], most_pulses: float
    ) -> Gathered:
        gathered = self._gather(circuit, ions)
        if not self._has_kept:  # Flips would gather it alike.
            self._shared.gathered[tuple(ions)] = gathered
        return gathered

    def _keep(self, operation: Operation, ions: Sequence[int]) -> Sequence[int] | None:
        is_wide = self._keeps_wide and not self._is_in_body and self._wide.keeps(operation)
        if is_wide or (isinstance(operation, PERMUTATIONS) and not self._is_in_body):
            self._has_kept = True
            self._shared.has_wide_rotations |= is_wide
            return ions
        return super()._keep(operation, ions)

    def _write_steps(
        self, steps: list[Turn | Fence | Block], counts: Iterator[float], writer: Writer
    ) -> None:
        if len(self._used) < 2:
            super()._write_steps(steps, counts, writer)
            return
        freedom = Freedom() if self._is_in_body else Freedom(True, self._from_zero)
        items = list(in_stretches(self._wide.unwrapped(steps), freedom))
        num_stretches = sum(isinstance(item, Stretch) for item in items)
        if self._trap.beams.can_shape and not self._trap.has_individual_beams:
            # Global tones can give a shaped J only to the ions that it was planned for.
            for index in [index for index, item in enumerate(items) if _has_pulses(item)][:-1]:
                if isinstance(item := items[index], Stretch):
                    items[index] = item._replace(freedom=item.freedom._replace(may_permute=False))
        for item in items:
            if isinstance(item, Turn):
                writer.turn(item)
            elif isinstance(item, Stretch):
                self._write_stretch(item, counts, num_stretches, writer)
            elif self._is_uneven and _has_pulses(item):
                raise ValueError("On an uneven J, rotations cannot cross pulses or control flow.")
            else:
                writer.fence(self._for_the_trap(item))

    def _write_stretch(
        self, stretch: Stretch, counts: Iterator[float], num_stretches: int, writer: Writer
    ) -> None:
        steps, size, known = stretch.steps, len(self._used), self._shared.routes
        blocks = {i: (step, next(counts)) for i, step in enumerate(steps) if isinstance(step, list)}
        planned = cache(lambda index: self._plan_block(*blocks[index]))
        prices, has_flips, trap = self._planner.prices, not self._is_uneven, self._uniform
        chooser = Chooser(prices, trap, size, has_flips, is_exact=not self._may_miss)
        effort = Effort(self._options.effort, self._options.seed, num_stretches, trap.one_pulse)
        rotations = tuple(as_rotations(steps, self._index))
        if (key := (rotations, size, stretch.freedom, effort)) not in known:
            known[key] = find_routes(*key)
        if route := chooser.choose(stretch, known[key], lambda index: planned(index)[1]):
            self._write_route(rotations, stretch.freedom, route, writer)
            return
        for index, step in enumerate(steps):
            if isinstance(step, Turn):
                writer.turn(step)
            else:
                self._write_plan(*planned(index), writer, blocks[index][1])

    def _write_route(
        self, rotations: Sequence[Rotation], freedom: Freedom, route: RouteGates, writer: Writer
    ) -> None:
        """A route numbers the ions in use, and then the spare ones."""
        trap, rotation = self._uniform, lru_cache(64)(lambda axis, angle: GATE_OF_AXIS[axis](angle))
        # Spare ions wait in an eigenstate of the pulse.
        must_tilt = trap.axis == X and not trap.one_pulse
        tilted = range(len(self._used), len(self.ion_of)) if must_tilt else ()
        gates: list[tuple[Gate, int | None]] = [(RYGate(FULL_ANGLE), ion) for ion in tilted]
        for gate in route.with_flips(trap.axis):
            if isinstance(gate, Rotation):
                gates.append((rotation(gate.axes[0], gate.angle), gate.ions[0]))
            elif isinstance(gate, np.ndarray):
                gates.append((self._interaction.gate(FULL_ANGLE, gate), None))
            else:
                gates.append((self._interaction.gate(gate), None))
        gates += [(RYGate(-FULL_ANGLE), ion) for ion in tilted]
        shared = 0.0 if trap.one_pulse else trap.coupling
        check(rotations, freedom, gates, route.ions, trap.num_spare, shared)
        first_pulse, ions = len(self.is_given), self._used + self._spare
        for run in route.steps if self._is_uneven else ():
            if isinstance(run, Pulses):
                self._report(run, first_pulse)
                first_pulse += len(run)
        writer.flush()
        writer.gates((gate, ions if ion is None else [ions[ion]]) for gate, ion in gates)
        permute(writer.qubits, self._used, route.ions)
        permute(self.ion_of, self._used, route.ions)

    def _report(self, run: Pulses, first_pulse: int) -> None:
        """A run of pulses as a block, which misses by as much as J differs from ``coupling``."""
        ions, coupling = [self.ion_of[ion] for ion in self._used], self._uniform.coupling
        signs = np.ones((len(run), len(self.ion_of)), np.int8)
        signs[:, ions] = run.signs
        missed = (self._interaction.couplings - coupling) * replace(run, signs=signs).couplings()
        missed[np.ix_(self._spare, self._spare)] = 0  # That is only a phase.
        plan = replace(plan_of(run), miss=float(np.square(missed).sum() / 2))
        angles = np.triu(run.couplings() * coupling)
        pairs = np.argwhere(np.abs(angles) > 1e-9).tolist()
        wanted = Term(1.0, {(i, j): float(angles[i, j]) for i, j in pairs})
        self.blocks.append(describe([wanted], plan, signs, ions, 1.0, first_pulse))
        self.miss += plan.miss


def _has_pulses(item: Fence | Turn | Stretch) -> bool:
    if isinstance(item, Fence):
        return len(item.ions) > 1 and not isinstance(item.operation, Barrier)
    return isinstance(item, Stretch)
