"""Any circuit as turns, couplings and fences. A gate is known by what it is, never by its name."""

import cmath
import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from qiskit.circuit import CircuitInstruction, Clbit, ControlFlowOp, Gate, Operation, QuantumCircuit
from qiskit.circuit.library import HGate, RYGate, RZGate, SGate, UnitaryGate
from qiskit.transpiler import TranspilerError
from qiskit.transpiler.passes import HighLevelSynthesis

from ...circuit.gate import PULSE_GATES, Angle, as_angle
from ..lowering import STANDARD_NAMES, undefined
from .networks import as_cnots, without_networks
from .steps import Cnot, Coupling, Fence, FlatStep, Turn, axis_sign, is_diagonal
from .sums import Phase
from .two_qubit import unitary_steps

Keep = Callable[[Operation, Sequence[int]], Sequence[int] | None]
"""The ions that an operation will occupy, if it is not to be taken apart."""

_H, _S = HGate().to_matrix(), SGate().to_matrix()
_Z_ROTATIONS = ("rz", "p", "u1")
_LARGEST_ANGLE = 1e4
"""Past this, subtracting multiples of π would lose digits, which sine and cosine do not."""
_TAKEN_NAMES = {*STANDARD_NAMES, *PULSE_GATES}


class _ZRotation(NamedTuple):
    """Most become couplings, so their gate objects and matrices are built only if they are left."""

    ion: int
    instruction: CircuitInstruction


class Liberties(NamedTuple):
    """What the optimization level lets the compiler do to a circuit."""

    keeps_folds: bool = False
    """Gates do not cancel against their inverses."""
    finds_networks: bool = False
    may_permute: bool = False
    """A network may leave its permutation to the layout."""


def flatten(
    circuit: QuantumCircuit, ions: Sequence[int], phase: Phase, keep: Keep, liberties: Liberties
) -> list[FlatStep]:
    """The steps of a circuit whose k-th qubit is ``ions[k]``."""
    flattener = _Flattener(phase, keep, liberties.finds_networks)
    flattener.add_circuit(circuit, ions, circuit.clbits)
    found = flattener.finish()
    if liberties.finds_networks and Cnot in map(type, found):
        size = 1 + max([*ions, *(max(s.ions, default=0) for s in found if isinstance(s, Fence))])
        found = without_networks(found, size, liberties.may_permute, phase)
    steps: list[FlatStep] = []
    for step in found:
        if isinstance(step, Cnot):
            control, target = step
            phase.append(-math.pi / 4)
            steps += [Turn(target, _H), Coupling(control, target, -math.pi / 2)]
            steps += [Turn(control, _S), Turn(target, _H @ _S)]
        else:
            steps.append(step)
    return list(_with_folds_fenced(steps)) if liberties.keeps_folds else steps


class _Flattener:
    def __init__(self, phase: Phase, keep: Keep, finds_networks: bool) -> None:
        self._phase, self._keep, self._finds_networks = phase, keep, finds_networks
        self._steps: list[FlatStep | Cnot | _ZRotation | None] = []
        # For each ion, the last CX onto it while only Z rotations follow, and those rotations.
        self._open: dict[int, tuple[int, list[tuple[int, Angle, Angle]]]] = {}
        self._last_turned: dict[int, int] = {}

    def add_circuit(
        self, circuit: QuantumCircuit, ions: Sequence[int], clbits: Sequence[Clbit]
    ) -> None:
        self._phase.append(as_angle(circuit.global_phase))
        ion_of = dict(zip(circuit.qubits, ions, strict=True))
        clbit_of = dict(zip(circuit.clbits, clbits, strict=True))
        for instruction in circuit.data:
            qubits = instruction.qubits
            name = instruction.name if instruction.is_standard_gate() else ""
            if name == "rzz":
                self._couple(ion_of[qubits[0]], ion_of[qubits[1]], _angle(instruction))
            elif name == "cx":
                self._cnot(ion_of[qubits[0]], ion_of[qubits[1]])
            elif name and len(qubits) == 1:
                self._single(instruction, ion_of[qubits[0]])
            else:
                own = [clbit_of[clbit] for clbit in instruction.clbits]
                self._other(instruction.operation, [ion_of[qubit] for qubit in qubits], own)

    def finish(self) -> list[FlatStep | Cnot]:
        return [
            Turn(step.ion, step.instruction.matrix, step.instruction.operation)
            if isinstance(step, _ZRotation)
            else step
            for step in self._steps
            if step is not None
        ]

    def _couple(self, first: int, second: int, angle: Angle) -> None:
        if self._open:
            self._open.pop(first, None)
            self._open.pop(second, None)
        if type(angle) is float and abs(angle) > _LARGEST_ANGLE:
            angle = 2 * math.atan2(math.sin(angle / 2), math.cos(angle / 2))
        self._steps.append(Coupling(first, second, angle))

    def _cnot(self, control: int, target: int) -> None:
        """CX, Z rotations on its target, CX: one coupling, with its angle as it was written."""
        start, rotations = self._open.get(target, (-1, []))
        if start > self._last_turned.get(control, -1) and self._steps[start] == (control, target):
            self._steps[start] = None
            del self._open[target]
            for position, angle, phase in rotations:
                self._steps[position] = None
                self._phase.append(phase)
                self._couple(control, target, angle)
            return
        self._open.pop(control, None)
        self._last_turned[target] = len(self._steps)
        self._open[target] = (len(self._steps), [])
        self._steps.append(Cnot(control, target))

    def _single(self, instruction: CircuitInstruction, ion: int) -> None:
        name, is_bound = instruction.name, not instruction.is_parameterized()
        if is_bound and name in _Z_ROTATIONS:
            angle = _angle(instruction)
            phase = 0.0 if name == "rz" else angle / 2
            self._z_rotation(_ZRotation(ion, instruction), angle, phase)
            return
        gate = instruction.operation
        if is_bound:
            for position in range(len(gate.params)):
                _angle(instruction, position)
            self._turn(Turn(ion, instruction.matrix, gate))
        elif name in _Z_ROTATIONS:
            angle = _angle(instruction)
            self._phase.append(0.0 if name == "rz" else angle / 2)
            self._z_rotation(Turn(ion, None, RZGate(angle)), angle, 0.0)
        elif name in ("rx", "ry"):
            self._turn(Turn(ion, None, gate))
        elif name == "u":
            theta, phi, lam = map(as_angle, gate.params)
            euler = QuantumCircuit(1, global_phase=(phi + lam) / 2)
            for rotation in (RZGate(lam), RYGate(theta), RZGate(phi)):
                euler.append(rotation, [0])
            self.add_circuit(euler, [ion], [])
        else:
            self.add_circuit(gate.definition, [ion], [])

    def _turn(self, turn: Turn) -> None:
        if turn.matrix is not None and is_diagonal(turn.matrix, 1e-15):
            low, high = map(cmath.phase, turn.matrix.diagonal())
            self._z_rotation(turn, high - low, (high + low) / 2)
        else:
            self._interrupt(turn, [turn.ion])

    def _z_rotation(self, turn: Turn | _ZRotation, angle: Angle, phase: Angle) -> None:
        if turn.ion in self._open:
            self._open[turn.ion][1].append((len(self._steps), angle, phase))
        self._steps.append(turn)

    def _interrupt(self, step: FlatStep | Cnot, ions: Sequence[int]) -> None:
        for ion in ions:
            self._open.pop(ion, None)
            self._last_turned[ion] = len(self._steps)
        self._steps.append(step)

    def _other(self, operation: Operation, ions: Sequence[int], clbits: Sequence[Clbit]) -> None:
        if (occupied := self._keep(operation, ions)) is not None:
            self._interrupt(Fence(operation, occupied, clbits), occupied)
        elif isinstance(operation, UnitaryGate) and len(ions) == 1:
            self._turn(Turn(ions[0], operation.to_matrix()))
        elif isinstance(operation, UnitaryGate) and len(ions) == 2:
            unitary = operation.to_matrix(), ions[0], ions[1], self._phase
            for step in (self._finds_networks and as_cnots(*unitary)) or unitary_steps(*unitary):
                self._interrupt(step, ions)
        elif (definition := _definition(operation)) is not None:
            self.add_circuit(definition, ions, clbits)
        elif isinstance(operation, Gate) and operation.name in _TAKEN_NAMES:
            raise TranspilerError(undefined(operation.name))
        else:
            self._interrupt(Fence(operation, ions, clbits), ions)


def _angle(instruction: CircuitInstruction, position: int = 0) -> Angle:
    angle = instruction.params[position]
    if type(angle) is not float:
        angle = as_angle(angle)
    if type(angle) is float and not math.isfinite(angle):
        raise TranspilerError(f"Gate {instruction.name} has the angle {angle}. It must be finite.")
    return angle


def _definition(operation: Operation) -> QuantumCircuit | None:
    """Smaller operations that do the same, or None if there are none."""
    if isinstance(operation, ControlFlowOp):
        return None
    if (definition := getattr(operation, "definition", None)) is not None:
        return definition
    if hasattr(operation, "definition") and not isinstance(operation, Gate):
        return None
    circuit = QuantumCircuit(operation.num_qubits)
    circuit.append(operation, circuit.qubits)
    synthesized = HighLevelSynthesis(qubits_initially_zero=False)(circuit)
    if [instruction.name for instruction in synthesized.data] != [operation.name]:
        return synthesized
    if not hasattr(operation, "__array__"):
        return None
    circuit.clear()
    circuit.unitary(operation.to_matrix(), circuit.qubits)
    return circuit


def _with_folds_fenced(steps: list[FlatStep]) -> Iterator[FlatStep]:
    """A *fold* is a gate and its inverse on purpose, as zero-noise extrapolation has.

    Part a coupling from its inverse wherever an ion turns off its axis between the two.
    """
    last: dict[int, Coupling] = {}
    has_turned: set[int] = set()
    for step in steps:
        if isinstance(step, Turn):
            if not (step.is_about_z() if step.matrix is None else axis_sign(step.matrix)):
                has_turned.add(step.ion)
        elif isinstance(step, Coupling):
            for ion in step[:2]:
                if ion in has_turned and ion in last and _undoes(step, last[ion]):
                    yield Fence(None, [ion])
                last[ion] = step
                has_turned.discard(ion)
        yield step


def _undoes(one: Coupling, other: Coupling) -> bool:
    return {*one[:2]} == {*other[:2]} and as_angle(one.angle + other.angle) == 0
