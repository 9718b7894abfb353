"""Running on Aer. It holds the interpreter until it is done, so long runs go in pieces."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from qiskit.circuit import QuantumCircuit
from qiskit.exceptions import QiskitError
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel

from ...progress import advance
from ...trap.commands import unrolled_sizes
from ...trap.events import Channels, Event, Schedule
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
    return _num_steps(events) * (_TO_HAND_OVER + _FOR_EACH_MATRIX_ENTRY * 4**num_ions)


def measuring_all(events: Sequence[Event], trap: Trap, num_ions: int) -> AerCircuit:
    built = AerCircuit(events, QuantumCircuit(0, num_ions), trap, num_ions)
    built.circuit.measure(range(num_ions), range(num_ions))
    return built


@dataclass
class Shots:
    """A circuit that measures only at its end, as one of Aer's state vectors for each shot."""

    events: Sequence[Event]
    trap: Trap
    num_ions: int

    def seconds(self, shots: int) -> float:
        count = shots if any(isinstance(event, Channels) for event in self.events) else 1
        return _num_steps(self.events) * (_TO_HAND_OVER + count * _shot_seconds(self.num_ions))

    def sample(self, shots: int, rng: np.random.Generator) -> list[int]:
        built = measuring_all(self.events, self.trap, self.num_ions)
        if built.circuit.parameters or any(isinstance(each, Channels) for each in self.events):
            return _in_pieces(built, shots, rng)
        return run(built.circuit, shots, draw_seed(rng))  # All shots share one state.


def dynamic(
    played: Schedule, trap: Trap, num_ions: int, shots: int, rng: np.random.Generator
) -> list[int]:
    """The clbits of each shot, with any measurements, resets and control flow on the way."""
    built = AerCircuit([*played.events, *played.final_measurements], played.circuit, trap, num_ions)
    readout, misread = NoiseModel(), trap.noise.readout_error
    for ion in range(num_ions if misread else 0):
        readout.add_readout_error([[1 - misread, misread], [misread, 1 - misread]], [ion])
    return _in_pieces(built, shots, rng, noise_model=readout)


def _in_pieces(
    built: AerCircuit, shots: int, rng: np.random.Generator, **options: Any
) -> list[int]:
    circuit, seed = built.circuit, draw_seed(rng)
    size = sum(unrolled_sizes(circuit))
    per_instruction = max(_SECONDS_PER_PIECE / size, 10 * _TO_HAND_OVER)
    at_once = int(per_instruction / _shot_seconds(circuit.num_qubits - 1))
    at_once = max(min(at_once, _MOST_INSTRUCTIONS_PER_PIECE // size), 1)
    outcomes: list[int] = []
    while count := min(at_once, shots - len(outcomes)):
        if angles := built.draw_angles(count, rng):
            outcomes += run(circuit, 1, draw_seed(rng), parameter_binds=[angles], **options)
        else:
            # Aer counts its seed up from shot to shot, so the pieces make one stream.
            outcomes += run(circuit, count, seed + len(outcomes), **options)
        advance(count / shots)
    return [outcome & built.own_bits for outcome in outcomes]


def _shot_seconds(num_ions: int) -> float:
    return _FOR_EACH_SHOT + _FOR_EACH_AMPLITUDE * 2**num_ions


def _num_steps(events: Sequence[Event]) -> int:
    return sum(len(event.rates) if isinstance(event, Channels) else 1 for event in events)
