"""An echo for pairwise gates: each ion spends the first half of each stretch flipped.

A *stretch* lies between two operations on an ion that a flip does not pass. It passes RZ and RZZ by
negating them, and a CX hands the control's flip to the target.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby, pairwise

import numpy as np
from qiskit.circuit import Barrier, CircuitInstruction, QuantumCircuit, Qubit
from qiskit.circuit.library import XGate
from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGNode

from ..basics import Floats
from ..circuit.nominal import trial_values
from ..trap.clock import CLASSICAL, timed
from ..trap.commands import Command
from ..trap.trap import Trap
from .blocks.checks import require

_TURNS, _WAITS = ("rz", "rzz"), ("barrier", "delay")
_PASSED = (*_TURNS, *_WAITS, "cx")


def echoed(circuit: QuantumCircuit, trap: Trap, least: float, nominal: bool) -> QuantumCircuit:
    """An equal circuit. Each echo takes more than ``least`` off an ion's squared seconds."""
    result = circuit.copy_empty_like()
    for is_classical, group in groupby(by_pairs(circuit), lambda each: each.name in CLASSICAL):
        played = [*group]
        if not is_classical:
            part = QuantumCircuit.from_instructions(played, qubits=circuit.qubits)
            commands = timed(part, trap, nominal=nominal).commands
            commands = sorted((c for c in commands if c.instruction.qubits), key=lambda c: c.start)
            played, given = [*_with_flips(commands, least)], [c.instruction for c in commands]
            is_equal = np.allclose(_paths(played, part.qubits), _paths(given, part.qubits))
            require(is_equal, "The echo changed the circuit")
        for each in played:
            result.append(each, copy=False)
    return result


def by_pairs(circuit: QuantumCircuit) -> QuantumCircuit:
    """The same gates, ion by ion. The first ions are then done early, and dephase less.

    A coupling's two CX gates come together, as a flip between them would stay on the target.
    """

    def key(node: DAGNode) -> str:
        ions = sorted(circuit.find_bit(qubit).index for qubit in getattr(node, "qargs", ()))
        return "{:04}{:04}".format(*ions) if len(ions) == 2 else ""

    result = circuit.copy_empty_like()
    for node in circuit_to_dag(circuit, copy_operations=False).topological_op_nodes(key):
        result.append(node.op, node.qargs, node.cargs, copy=False)
    return result


def _stretches(commands: list[Command]) -> Iterator[tuple[Qubit, int, float, float]]:
    """The ion, its first command and its times. Before a measurement or reset no phase matters."""
    opened: dict[Qubit, tuple[int, float]] = {}
    for index, command in enumerate(commands):
        for qubit in command.instruction.qubits:
            if command.name in ("measure", "reset"):
                opened.pop(qubit, None)
            elif command.name not in _PASSED:
                if qubit in opened:
                    yield qubit, *opened[qubit], command.start
                opened[qubit] = index + 1, command.start + command.duration
            elif command.entangling:
                opened.setdefault(qubit, (index, command.start))
    yield from ((qubit, *start, commands[-1].start) for qubit, start in opened.items())


def _with_flips(commands: list[Command], least: float) -> Iterator[CircuitInstruction]:
    """The clock starts everything early, so barriers hold the flips and the order of the gates."""
    gates = [(index, c.instruction.qubits) for index, c in enumerate(commands) if c.entangling]
    cuts = {index: old for (_, old), (index, new) in pairwise(gates) if {*old} != {*new}}
    places, times = [*cuts], np.array([commands[index].start for index in cuts])
    starts, middles = defaultdict(list), defaultdict(list)
    for qubit, index, start, end in _stretches(commands) if cuts else ():
        if (gains := 4 * (times - start) * (end - times)).max() > least:
            starts[index].append(qubit)
            middles[places[gains.argmax()]].append(qubit)
    flipped: dict[Qubit, bool] = defaultdict(bool)

    def flip(qubits: list[Qubit], is_held: bool = False) -> Iterator[CircuitInstruction]:
        for qubit in qubits:
            flipped[qubit] ^= True
            yield CircuitInstruction(XGate(), [qubit])
            if is_held:  # Or Qiskit's optimization may move it past the next pairwise gate.
                yield CircuitInstruction(Barrier(1), [qubit])

    for index, command in enumerate(commands):
        each, qubits, due = command.instruction, command.instruction.qubits, middles.get(index, [])
        yield from flip(starts.get(index, []), is_held=True)
        if due or (starts and index in cuts and {*cuts[index]}.isdisjoint(qubits)):
            held = [*dict.fromkeys([cuts[index][0], qubits[0], *due])]
            yield CircuitInstruction(Barrier(len(held)), held)
        yield from flip(due, is_held=True)
        if each.name not in _PASSED:
            yield from flip([qubit for qubit in qubits if flipped[qubit]])
        elif each.name == "cx":
            flipped[qubits[1]] ^= flipped[qubits[0]]
        elif each.name in _TURNS and sum(flipped[qubit] for qubit in qubits) == 1:
            each = each.replace(each.operation.inverse())
        yield each
    yield from flip([qubit for qubit in flipped if flipped[qubit]])


def _paths(instructions: list[CircuitInstruction], qubits: list[Qubit]) -> Floats:
    """The phases of random basis states, and the spins that other operations see and redraw."""
    number = trial_values(each.params[0] for each in instructions if each.name in _TURNS)
    draw, phases, seen = np.random.default_rng(0).choice, np.zeros(32), list[Floats]()
    spins = {qubit: draw([-1, 1], 32) for qubit in qubits}
    for each in instructions:
        if each.name in _TURNS:
            phases += number(each.params[0]) * math.prod(map(spins.__getitem__, each.qubits))
        elif each.name in ("x", "cx"):
            spins[each.qubits[-1]] *= -1 if each.name == "x" else spins[each.qubits[0]]
        elif each.name not in _WAITS:
            seen += map(spins.__getitem__, each.qubits)
            spins |= {qubit: draw([-1, 1], 32) for qubit in each.qubits}
    return np.array([phases, *seen, *spins.values()])
