"""Writing steps and plans into a circuit."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import reduce

import numpy as np
from qiskit.circuit import CircuitInstruction, Clbit, Operation, QuantumCircuit, Qubit
from qiskit.circuit.library import RYGate, RZGate, RZZGate
from qiskit.synthesis import OneQubitEulerDecomposer

from ...basics import Floats
from ...circuit.gate import Angle, PulseGate, keep_parameters
from ...circuit.sequence_gates import sequence_gates
from ...synthesis import Signs
from ...trap.trap import Trap
from .plan import Plan
from .steps import Fence, Turn, turn_about_z
from .sums import Phase, add_up, combine, summands

_EULER = OneQubitEulerDecomposer("ZYZ")
_Z = np.diag([1, -1 + 0j])


class Writer:
    """Writes on the ``source`` circuit's own qubits and then new ones. The k-th is ``ions[k]``.

    Ions that are not ``used`` stay in |0⟩ and are never flipped.
    """

    def __init__(
        self,
        source: QuantumCircuit,
        ions: Sequence[int],
        used: Sequence[int],
        trap: Trap,
        is_given: list[bool],
    ) -> None:
        self._source, self._used, self._trap, self._is_given = source, used, trap, is_given
        self._circuit, self._phase = source.copy_empty_like(), Phase()
        self._circuit.add_bits([Qubit() for _ in range(len(ions) - source.num_qubits)])
        # Despite its name, this is Qiskit's documented fast path. `append` takes far longer.
        self._append = self._circuit._append
        self.qubits = [self._circuit.qubits[position] for position in np.argsort(ions)]
        """By ion."""
        self._trap_qubits = tuple(self.qubits)
        self._spare = sorted(set(range(len(ions))) - set(used))
        self._turns: dict[int, list[Turn]] = defaultdict(list)

    def turn(self, turn: Turn) -> None:
        if turn.matrix is None:
            self._write(turn.gate, [turn.ion])
        else:
            self._turns[turn.ion].append(turn)

    def fence(self, fence: Fence) -> None:
        if fence.operation is not None:
            self._write(*fence)

    def gates(self, gates: Iterable[tuple[Operation, Sequence[int]]]) -> None:
        """Pulses of our own, and gates between them. No turn may be waiting on their ions."""
        alone, plain = [(qubit,) for qubit in self.qubits], self._trap.interaction.native
        for gate, ions in gates:
            qubits = alone[ions[0]]
            if isinstance(gate, PulseGate):
                self._is_given.append(False)
                is_plain = gate.native is plain  # Any other J follows its qubits when they move.
                qubits = self._trap_qubits if is_plain else tuple(self.qubits[i] for i in ions)
            self._append(CircuitInstruction(gate, qubits))

    def plan(self, plan: Plan) -> Signs:
        """Write a block, and return its signs on the whole trap."""
        used = self._used
        signs = np.ones((len(plan.angles), len(self.qubits)), np.int8)
        signs[:, used] = plan.signs
        couplings = plan.couplings(self._trap.interaction.couplings)
        if self._spare and plan.angles and self._trap.addressing == "z":
            self._undo_spare_ions(plan, couplings)  # For the reason that `z_turns_first` gives.
        if plan.angles:
            self.flush()
        echo = plan.is_echoed, plan.refocused
        interaction = self._trap.interaction
        dark: list[int] = []
        if plan.shaped and self._trap.addressing == "full":  # Global beams turn all ions at once.
            dark = np.flatnonzero(~np.any([J.any(axis=0) for J in couplings], axis=0)).tolist()
        self.gates(sequence_gates(interaction, signs, plan.thetas, *echo, couplings, dark))
        for (first, second), angle in plan.pairwise.items():
            self._write(RZZGate(add_up(summands(angle))), [used[first], used[second]])
        if plan.half_turns is not None:
            self._half_turns(plan.half_turns)
        if self._spare and plan.angles and self._trap.addressing == "full":
            self._undo_spare_ions(plan, couplings)
        return signs

    def flush(self, ions: Sequence[int] | None = None) -> None:
        """Write the waiting turns. The user's own stay as they are unless ours stand among them."""
        for ion in list(self._turns) if ions is None else ions:
            turns = self._turns.pop(ion, [])
            gates = [turn.gate for turn in turns]
            if any(gate is None for gate in gates):
                matrix = reduce(np.matmul, [turn.matrix for turn in reversed(turns)])
                theta, phi, lam, phase = _EULER.angles_and_phase(np.asarray(matrix, complex))
                self._phase.append(phase)
                rotations = [(RZGate, lam), (RYGate, theta), (RZGate, phi)]
                rotations = rotations if abs(theta) > 1e-13 else [(RZGate, lam + phi)]
                gates = [gate(angle) for gate, angle in rotations if abs(angle) > 1e-13]
            for gate in gates:
                self._append(CircuitInstruction(gate, [self.qubits[ion]]))

    def finish(self, phase: Angle) -> QuantumCircuit:
        """The circuit, with the global phase of its steps added."""
        self.flush()
        self._circuit.global_phase = add_up([*self._phase, phase])
        keep_parameters(self._circuit, self._source)
        return self._circuit

    def _write(
        self, operation: Operation, ions: Sequence[int], clbits: Sequence[Clbit] = ()
    ) -> None:
        self.flush(ions)
        self._append(CircuitInstruction(operation, [self.qubits[ion] for ion in ions], clbits))

    def _half_turns(self, turns: Floats) -> None:
        """RZZ(π) = −i Z⊗Z."""
        self._phase.append(-math.pi / 2 * float(turns.sum() / 2 % 4))
        for index in np.flatnonzero(turns.sum(axis=1) % 2).tolist():
            self.turn(Turn(self._used[index], _Z))

    def _undo_spare_ions(self, plan: Plan, couplings: list[Floats]) -> None:
        """A coupling to an ion in |0⟩ is an RZ, and one between two such ions is a phase."""
        sums = {id(each): each for each in couplings}
        sums = {key: each[:, self._spare].sum(axis=1) for key, each in sums.items()}
        fields = np.array([sums[id(each)] for each in couplings])
        shared = fields[:, self._spare].sum(axis=1) / 4
        self._phase.extend(summands(combine(plan.angles, shared.tolist())))
        for ion, column in zip(self._used, plan.signs.T, strict=True):
            factors = (column * -fields[:, ion]).tolist()
            self.turn(turn_about_z(ion, add_up(summands(combine(plan.angles, factors)))))
