"""Running on Aer. It holds the interpreter until it is done, so long runs go in pieces."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from qiskit.circuit import QuantumCircuit
from qiskit.exceptions import QiskitError
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel

from ...trap.commands import num_rounds
from ...trap.events import Channels, Event, Schedule
from ...trap.noise import readout_error
from ...trap.trap import Trap
from .aer_circuit import AerCircuit

# Seconds for each instruction, on the machine that measured those in trajectories/batches.py.
_TO_HAND_OVER = 1e-4
_FOR_EACH_SHOT = 4e-6
_FOR_EACH_AMPLITUDE = 3e-9
_FOR_EACH_MATRIX_ENTRY = 15e-9

_SECONDS_PER_PIECE = 1.0
_MOST_INSTRUCTIONS_PER_PIECE = 10**6  # Aer copies the circuit for each shot that drifts.


def run(circuit: QuantumCircuit, shots: int, seed: int, **options: Any) -> list[int]:
    """The clbits of each shot, for one set of parameter values after another."""
    options = {"method": "statevector", "seed_simulator": seed, **options}
    result = AerSimulator().run(circuit, shots=shots, memory=True, **options).result()
    if not result.success:
        raise QiskitError(f"Aer could not simulate the circuit: {result.status}")
    return [
        int(shot, 16)
        for index in range(len(result.results))
        for shot in result.data(index).get("memory", ["0x0"] * shots)
    ]


def draw_seed(rng: np.random.Generator) -> int:
    return int(rng.integers(2**31))


def matrix_seconds(events: Sequence[Event], num_ions: int) -> float:
    """Roughly, for gates and channels on a density matrix."""
    count = sum(len(event.rates) if isinstance(event, Channels) else 1 for event in events)
    return count * (_TO_HAND_OVER + _FOR_EACH_MATRIX_ENTRY * 4**num_ions)


def measuring_all(events: Sequence[Event], trap: Trap, num_ions: int) -> QuantumCircuit:
    built = AerCircuit(events, QuantumCircuit(0, num_ions), trap, num_ions)
    built.circuit.measure(range(num_ions), range(num_ions))
    return built.circuit


def dynamic(
    played: Schedule,
    trap: Trap,
    num_ions: int,
    shots: int,
    rng: np.random.Generator,
    advance: Callable[[float], object],
) -> list[int]:
    """The clbits of each shot, with any measurements, resets and control flow on the way."""
    built = AerCircuit([*played.events, *played.final_measurements], played.circuit, trap, num_ions)
    readout, misread = NoiseModel(), readout_error(trap.noise)
    for ion in range(num_ions if misread else 0):
        readout.add_readout_error([[1 - misread, misread], [misread, 1 - misread]], [ion])
    circuit, seed = built.circuit, draw_seed(rng)
    size = _num_instructions(circuit)
    per_instruction = max(_SECONDS_PER_PIECE / size, 10 * _TO_HAND_OVER)
    at_once = int(per_instruction / (_FOR_EACH_SHOT + _FOR_EACH_AMPLITUDE * 2**num_ions))
    at_once = max(min(at_once, _MOST_INSTRUCTIONS_PER_PIECE // size), 1)
    outcomes: list[int] = []
    while count := min(at_once, shots - len(outcomes)):
        if angles := built.draw_angles(count, rng):
            outcomes += run(
                circuit, 1, draw_seed(rng), parameter_binds=[angles], noise_model=readout
            )
        else:
            # Aer counts its seed up from shot to shot, so the pieces make one stream.
            outcomes += run(circuit, count, seed + len(outcomes), noise_model=readout)
        advance(count / shots)
    return [outcome & built.own_bits for outcome in outcomes]


def _num_instructions(circuit: QuantumCircuit) -> int:
    """A branch counts as all its bodies, and a ``while`` loop as one round."""
    count = max(len(circuit), 1)
    for operation in (each.operation for each in circuit.data if each.is_control_flow()):
        rounds = num_rounds(operation) if operation.name == "for_loop" else 1
        count += rounds * sum(map(_num_instructions, operation.blocks))
    return count
