"""Events as one circuit for Aer: each channel an instruction, each drifting angle a parameter."""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations

import numpy as np
from qiskit.circuit import (
    BreakLoopOp,
    Clbit,
    ForLoopOp,
    IfElseOp,
    Instruction,
    Parameter,
    QuantumCircuit,
    Qubit,
    WhileLoopOp,
)
from qiskit.circuit.library import DiagonalGate
from qiskit_aer.noise import depolarizing_error, pauli_error

from ...trap.commands import num_rounds
from ...trap.events import JUMPS, Action, Channels, Entangling, Event, Precession, Schedule
from ...trap.trap import Trap
from .conditions import on_outer_bits
from .precession import with_precession

_MOST_IONS_FOR_DIAGONAL = 14


class AerCircuit:
    """Ion i is qubit i. A spare qubit writes to two spare clbits, as Aer cannot store a value.

    One says whether a channel on many ions strikes, and the other whether a loop has met ``break``.
    """

    def __init__(
        self, events: Sequence[Event], template: QuantumCircuit, trap: Trap, num_ions: int
    ) -> None:
        """``template`` has the clbits and registers."""
        self._trap, self._coin, self._broke = trap, Clbit(), Clbit()
        self._detuning, self._pulse_drift = trap.noise.detuning, trap.noise.pulse_drift
        self._parameters: dict[tuple[float, float, int, float], Parameter] = {}
        self.own_bits = 2**template.num_clbits - 1
        """A mask that drops the spare clbits."""
        qubits = [Qubit() for _ in range(num_ions + 1)]
        self.circuit = QuantumCircuit(
            qubits, [*template.clbits, self._coin, self._broke], *template.cregs
        )
        self._extend(self.circuit, events)

    def draw_angles(self, shots: int, rng: np.random.Generator) -> dict[Parameter, list[float]]:
        """For each shot. There are none without drifts."""
        if not self._parameters:
            return {}
        normals = rng.normal(size=(self.circuit.num_qubits, shots))
        hertz = rng.normal(0, self._trap.noise.mode_drift, shots)
        return {
            parameter: (mean + spread * normals[source] + per_hertz * hertz).tolist()
            for (mean, spread, source, per_hertz), parameter in self._parameters.items()
        }

    def _drifting(
        self, mean: float, spread: float, source: int = -1, per_hertz: float = 0.0
    ) -> float | Parameter:
        """An angle that follows one ion's detuning or by default the pulse drift, and the modes."""
        if not (spread or per_hertz * self._trap.noise.mode_drift):
            return mean
        name = f"angle{len(self._parameters)}"
        return self._parameters.setdefault((mean, spread, source, per_hertz), Parameter(name))

    def _extend(
        self, circuit: QuantumCircuit, events: Sequence[Event], is_round: bool = False
    ) -> QuantumCircuit:
        """``is_round`` says that a ``break`` here ends a loop of `_rounds`."""
        for event in with_precession(events, self._trap):
            if isinstance(event, Entangling):
                (self._pulse if event.is_pulse else self._pairwise)(circuit, event)
            elif isinstance(event, Channels):
                self._channels(circuit, event)
            elif isinstance(event, Precession):
                spread = math.tau * self._detuning * event.seconds
                circuit.rz(self._drifting(0, spread, event.ion), event.ion)
            elif isinstance(event.operation, JUMPS):
                if is_round and isinstance(event.operation, BreakLoopOp):
                    self._set_broke(circuit, True)
                _append_on_all(
                    circuit, type(event.operation)(circuit.num_qubits, circuit.num_clbits)
                )
            elif event.bodies:
                self._control_flow(circuit, event, is_round)
            else:
                circuit.append(event.operation, event.ions, event.clbits, copy=False)
        return circuit

    def _control_flow(self, circuit: QuantumCircuit, action: Action, is_round: bool) -> None:
        operation = action.operation
        if isinstance(operation, ForLoopOp) and len(action.bodies) > 1:
            self._rounds(circuit, action.bodies)
            return
        is_round = is_round and not isinstance(operation, ForLoopOp | WhileLoopOp)
        blocks = [self._block(body, is_round) for body in action.bodies]
        if isinstance(operation, ForLoopOp):
            _append_on_all(circuit, ForLoopOp(range(num_rounds(operation)), None, *blocks))
        else:
            _append_on_all(
                circuit, on_outer_bits(operation, blocks, action.outer_bits, self.circuit)
            )

    def _block(self, body: Schedule, is_round: bool) -> QuantumCircuit:
        block = QuantumCircuit(self.circuit.qubits, self.circuit.clbits)
        return self._extend(block, body.events, is_round)

    def _rounds(self, circuit: QuantumCircuit, bodies: Sequence[Schedule]) -> None:
        """A loop with a body for each round. Each is a loop of one round, so that it can jump."""
        for body in bodies:
            once = QuantumCircuit(circuit.qubits, circuit.clbits)
            _append_on_all(once, ForLoopOp(range(1), None, self._block(body, True)))
            _append_on_all(circuit, IfElseOp((self._broke, 0), once))
        self._set_broke(circuit, False)

    def _set_broke(self, circuit: QuantumCircuit, value: bool) -> None:
        spare = circuit.qubits[-1]
        if value:
            circuit.x(spare)
        circuit.measure(spare, self._broke)
        if value:
            circuit.x(spare)

    def _pairwise(self, circuit: QuantumCircuit, gate: Entangling) -> None:
        spread, per_hertz = self._pulse_drift * gate.theta, gate.pair_per_hertz
        if gate.name == "rzz":
            circuit.rzz(self._drifting(gate.theta, spread, per_hertz=per_hertz), *gate.ions)
            return
        circuit.cx(*gate.ions)
        if isinstance(angle := self._drifting(0, spread, per_hertz=per_hertz), Parameter):
            circuit.rzx(angle, *gate.ions)

    def _pulse(self, circuit: QuantumCircuit, pulse: Entangling) -> None:
        ions, is_xx = range(len(pulse.couplings)), self._trap.entangler == "ms"
        if is_xx:
            circuit.h(ions)
        drifts = self._pulse_drift or self._trap.noise.mode_turn([pulse])
        if len(ions) <= _MOST_IONS_FOR_DIAGONAL and not drifts:
            spins = 1 - 2 * (np.arange(2 ** len(ions))[:, None] >> np.array(ions) & 1)
            energies = ((spins @ pulse.couplings) * spins).sum(axis=1) / 2
            circuit.append(DiagonalGate(np.exp(-0.5j * pulse.theta * energies).tolist()), ions)
        else:
            gains = 0 * pulse.couplings if pulse.per_hertz is None else pulse.per_hertz
            for pair in combinations(ions, 2):
                angle, gain = pulse.theta * pulse.couplings.item(pair), gains.item(pair)
                if angle or gain:
                    spread = self._pulse_drift * angle
                    circuit.rzz(self._drifting(angle, spread, per_hertz=gain), *pair)
        if is_xx:
            circuit.h(ions)

    def _channels(self, circuit: QuantumCircuit, channels: Channels) -> None:
        for ions, rate in zip(channels.ions.tolist(), channels.rates.tolist(), strict=True):
            if channels.pauli:
                circuit.append(_pauli(channels.pauli, rate), ions, copy=False)
            elif len(ions) <= 2:
                circuit.append(_depolarizing(rate, len(ions)), ions, copy=False)
            else:
                # Aer would list all 4^n Paulis. Toss a coin, and then mix each ion fully.
                toss = circuit.qubits[-1]
                circuit.append(_pauli("X", rate), [toss], copy=False)
                circuit.measure(toss, self._coin)
                with circuit.if_test((self._coin, 1)):
                    circuit.x(toss)
                    for ion in ions:
                        circuit.append(_depolarizing(1.0, 1), [ion], copy=False)


def _append_on_all(circuit: QuantumCircuit, operation: Instruction) -> None:
    circuit.append(operation, circuit.qubits, circuit.clbits, copy=False)


@lru_cache(maxsize=1024)
def _pauli(label: str, rate: float) -> Instruction:
    return pauli_error([(label, rate), ("I", 1 - rate)]).to_instruction()


@lru_cache(maxsize=1024)
def _depolarizing(rate: float, width: int) -> Instruction:
    return depolarizing_error(rate, width).to_instruction()
