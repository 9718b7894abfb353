"""The mean energy of a compiled circuit's shots, with its standard error."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
from qiskit.circuit import QuantumCircuit

from ...basics import Floats
from ...progress import advance
from ...trap.clock import timed
from ...trap.commands import Routine
from ...trap.events import Action, Entangling, Event
from ...trap.schedule import stream
from ...trap.trap import Trap
from ..energy import Energy
from ..task import NoScoreError
from .classical_spins import energies_without_and_with
from .frames import to_steps
from .histories import Histories
from .steps import Move

_FEWEST_HISTORIES = 64
_MOST_ANGLES = 2**24  # In all the histories that are played together.
_NEGLIGIBLE_TILT = 0.01  # Radians. The effect is of second order.
_SPINS_ERROR = 0.15  # The share of a change that classical spins miss, against state vectors.
_MOST_DROPPED = 0.02


def noiseless_mean(compiled: QuantumCircuit, trap: Trap, energy: Energy) -> float:
    """On a trap without noise, and with ``energy`` by qubit. Raises `NoScoreError`."""
    size, rng = trap.num_ions, np.random.default_rng(0)
    histories = Histories(_draw_drifts(trap, 1, rng), rng)
    histories.play(_steps(timed(compiled, trap), trap))
    by_ion = energy.on_ions(compiled.layout.final_index_layout(), size)
    return float(histories.mean_energy(by_ion, slice(None))[0])


def gain_kept(
    circuit: QuantumCircuit,
    trap: Trap,
    gain: Energy,
    shots: int,
    seed: int,
) -> tuple[float, float]:
    """The mean of ``gain``, which is by ion and is 1 without noise. Raises `NoScoreError`.

    A history averages over the errors of all ions, so a larger trap needs fewer for its ``shots``.
    """
    size, rng = trap.num_ions, np.random.default_rng(seed)
    contrast = 1 - 2 * trap.noise.readout_error
    read = Energy(contrast**2 * gain.pairs, gain.scaled(contrast).others)
    count = max(4 * shots // size, _FEWEST_HISTORIES)
    batches = np.array_split(np.arange(count), math.ceil(count * size**2 / _MOST_ANGLES))
    routine, third = timed(circuit, trap), 1 / len(batches) / 3
    steps = partial(_steps, routine, trap, third)
    means, spins = [], []
    for batch in batches:
        histories = Histories(drawn := _draw_drifts(trap, len(batch), rng), rng)
        histories.play(steps())
        if (dropped := 2 * histories.dropped.mean()) > _MOST_DROPPED:
            raise NoScoreError("its ions dephase about axes that are oblique to their couplings")
        are_alike = not histories.strikes and not trap.noise.drifts
        starts = range(0, 2 if are_alike else len(batch), stride := 1 + 2**16 // size**2)
        for start in starts:
            means.append(histories.mean_energy(read, slice(start, start + stride)))
            advance(third / len(starts))
        if histories.tilt.max() > _NEGLIGIBLE_TILT:
            spins.append(energies_without_and_with(steps(), read, drawn[:, ::2], rng))
        else:
            advance(third)

    mean, stderr = _mean_and_error(np.concatenate(means))
    # Rare errors may not have turned up, so allow for one more, on the ion that matters most.
    loads = np.abs(gain.pairs).sum(axis=1) + np.abs(gain.fields)
    unseen = 2 * mean * loads.max() / loads.sum() * min(histories.strikes, 1 / count) ** 0.5
    errors = [stderr, unseen / count**0.5, dropped]
    if spins:
        without, changed = np.concatenate(spins, axis=1)
        # The errors that the spins leave out shrink the change as they shrink the mean.
        shrunk = min(abs(mean) / (abs(without.mean()) or 1), 1)
        change, stderr = _mean_and_error(shrunk * (changed - without))
        mean, errors = mean + change, [*errors, stderr, _SPINS_ERROR * change]
    return mean, math.hypot(*errors)


def _steps(routine: Routine, trap: Trap, share: float = 0.0) -> Iterator[Move]:
    def events() -> Iterator[Event]:
        played, stride = 0, 1 + len(routine.commands) // 100
        for event in stream(routine, trap):
            yield event
            if isinstance(event, Entangling | Action) and not (played := played + 1) % stride:
                advance(share * stride / len(routine.commands))

    return to_steps(events(), trap.num_ions, trap.entangler == "ms")


def _mean_and_error(samples: Floats) -> tuple[float, float]:
    return float(samples.mean()), float(samples.std(ddof=1) / math.sqrt(len(samples)))


def _draw_drifts(trap: Trap, count: int, rng: np.random.Generator) -> Floats:
    detuning, pulse_drift = trap.noise.detuning, trap.noise.pulse_drift
    spreads = np.r_[np.full(trap.num_ions, math.tau * detuning), pulse_drift]
    return np.r_[spreads[:, None] * rng.normal(size=(len(spreads), count)), np.ones((1, count))]
