"""Sampling a circuit that measures only at its end, a batch of shots at a time."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from qiskit.circuit import QuantumCircuit
from qiskit.synthesis import OneQubitEulerDecomposer

from ....basics import Floats, Indices
from ....progress import advance, part
from ....synthesis import one_thread
from ....trap.events import Event
from ....trap.noise import Noise
from ....trap.trap import Trap
from .. import on_aer
from .effects import into_layers, to_effects
from .pending import Pending
from .states import Layer, evolved, prepared, sample

_MOST_IONS_FOR_NUMPY = 26  # Aer needs no copies of a larger state, and uses every core.
_CACHED = 2**17  # Amplitudes worked on together.
_MOST_ROWS = 4096
_WIDEST_DRIFT = 7  # Standard deviations, past which a Gaussian holds 3e-12.
_MOST_DRIFTS = 10**5
_MOST_NUMBERS = 2**23  # That a batch keeps pending and hands over.

# Seconds for each layer. Only their ratios to those in on_aer.py matter.
_TO_PREPARE = 3e-4
_FOR_EACH_ROW = 3e-6
_FOR_EACH_AMPLITUDE = 12e-9


class Trajectories:
    def __init__(self, events: Sequence[Event], trap: Trap, num_ions: int) -> None:
        self._trap, self._num_ions = trap, num_ions
        self._effects, self._errors = to_effects(events, trap, num_ions)
        self._drifts, self._chances = _mode_drifts(trap.noise, events)
        self._layers = into_layers(self._effects)
        self._layers += [[]] * (2 - len(self._layers))  # One to prepare and one to measure.

    def seconds(self, shots: int) -> float:
        """Roughly, with no drifts."""
        row = _FOR_EACH_ROW + _FOR_EACH_AMPLITUDE * 2**self._num_ions
        return len(self._layers) * (_TO_PREPARE + (1 + shots * self._errors.chance) * row)

    @one_thread()
    def sample(self, shots: int, rng: np.random.Generator) -> Indices:
        """The bits of all ions in each shot."""
        errors, has_drifts = self._errors, self._trap.noise.drifts
        # Shots with no error, and no drift but the same one of the modes, share a row.
        alike = 0 if has_drifts else int(rng.binomial(shots, 1 - errors.chance))
        if has_drifts:
            strikes = rng.poisson(errors.mean, shots)
        else:
            strikes = errors.counts_if_struck(shots - alike, rng)
        shared, own = rng.multinomial([alike, shots - alike], self._chances)
        hertz = np.append(self._drifts[shared > 0], self._drifts.repeat(own))
        repeats = np.append(shared[shared > 0], np.ones(len(strikes), int))
        strikes = np.pad(strikes, (len(repeats) - len(strikes), 0))

        numbers = sum(len(effect.ions) for effect in self._effects) + int(8 * errors.mean)
        numbers += len(self._layers) * self._num_ions**2
        outcomes = []
        for rows in _slices(len(repeats), min(_MOST_NUMBERS // numbers, _MOST_ROWS)):
            with part(len(repeats[rows]) / len(repeats)):
                outcomes.append(self._batch(strikes[rows], hertz[rows], repeats[rows], rng))
        return rng.permutation(np.concatenate(outcomes))

    def _batch(
        self, num_strikes: Indices, hertz: Floats, repeats: Indices, rng: np.random.Generator
    ) -> Indices:
        """The outcomes of one row after another, each of which stands for ``repeats`` shots."""
        pending = Pending(self._trap, self._num_ions, hertz, rng)
        strikes = self._errors.draw(num_strikes, rng)
        layers = [pending.play(effects, strikes) for effects in self._layers]
        uses_aer = self._num_ions > _MOST_IONS_FOR_NUMPY
        flips, outcomes = pending.flips, []
        for rows in _slices(len(repeats), 1 if uses_aer else _CACHED >> self._num_ions):
            parts, shots = [layer.part(rows) for layer in layers], repeats[rows]
            if uses_aer:
                circuit = _as_circuit(parts, self._num_ions, flips[rows].item())
                outcomes.append(np.array(on_aer.run(circuit, shots.item(), on_aer.draw_seed(rng))))
                advance(1 / len(repeats))
                continue
            share = len(shots) / len(repeats) / (len(layers) - 1)
            states = prepared(parts[0].mixers, parts[1], self._num_ions)
            for before, layer in pairwise(parts[1:]):
                states = evolved(states, before.mixers, layer)
                advance(share)
            outcomes.append(
                sample(states, parts[-1].mixers, shots, rng) ^ flips[rows].repeat(shots)
            )
            advance(share)
        return np.concatenate(outcomes)


def _mode_drifts(noise: Noise, events: Sequence[Event]) -> tuple[Floats, Floats]:
    """A few drifts in Hz that stand for the Gaussian, and their chances.

    As a function of the drift, an outcome's chance has no frequency above `Noise.mode_turn`. So a
    grid that is a little finer than that gives its mean to 1e-10.
    """
    turn = noise.mode_turn(events)
    count = int(_WIDEST_DRIFT * (turn + _WIDEST_DRIFT) / np.pi) + 2
    grid = np.linspace(-_WIDEST_DRIFT, _WIDEST_DRIFT, min(count, _MOST_DRIFTS))
    grid = grid if turn else np.zeros(1)
    weights = np.exp(-(grid**2) / 2)
    return noise.mode_drift * grid, weights / weights.sum()


def _slices(count: int, size: int) -> list[slice]:
    size = max(size, 1)
    return [slice(start, start + size) for start in range(0, count, size)]


def _as_circuit(layers: Sequence[Layer], num_ions: int, flips: int) -> QuantumCircuit:
    """Of a single row."""
    circuit, euler = QuantumCircuit(num_ions, num_ions), OneQubitEulerDecomposer("U")
    for layer in layers:
        phases = np.angle(layer.factors[:, 0]).tolist()
        for (first, second), phase in zip(layer.pairs.tolist(), phases, strict=True):
            if first == second:
                circuit.p(phase, first)
            elif abs(phase) > 1e-12:
                circuit.cp(phase, first, second)
        for ion, matrix in layer.mixers.items():
            circuit.u(*euler.angles(matrix[..., 0].astype(complex)), ion)
    for ion in range(num_ions):
        if flips >> ion & 1:
            circuit.x(ion)
    circuit.measure(circuit.qubits, circuit.clbits)
    return circuit
