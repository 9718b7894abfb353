"""The mean energy of a circuit's shots, without noise and on a trap."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator

import numpy as np
from qiskit.circuit import QuantumCircuit

from ...synthesis import Floats
from ...trap.events import Action, Event
from ...trap.noise import drifts, readout_error
from ...trap.schedule import schedule
from ...trap.trap import Trap
from ..energy import Energy
from .classical_spins import energies_without_and_with
from .frames import to_steps
from .histories import Histories
from .steps import NotIsingError, Step

_MOST_ANGLES = 2**24  # In all the histories that are played together.
_NEGLIGIBLE_TILT = 0.01
_SPINS_ERROR = 0.1
_MOST_DOUBT = 0.03


def noiseless_mean(gates: QuantumCircuit, energy: Energy) -> float:
    """Of a circuit of CX, RZZ and single-qubit gates. Raises `NotIsingError`."""
    size = gates.num_qubits
    events = (Action(each.operation, [gates.find_bit(q).index for q in each.qubits]) for each in gates.data)
    rng = np.random.default_rng(0)
    histories = Histories(_draw_drifts(0, 0, size, 1, rng), rng)
    histories.play(to_steps(events, size))
    return float(histories.mean_energy(energy, slice(None))[0])


def gain_kept(
    circuit: QuantumCircuit,
    trap: Trap,
    energy: Energy,
    noiseless: float,
    shots: int,
    seed: int,
    advance: Callable[[float], object] = lambda share: None,
) -> tuple[float, float]:
    size, rng = trap.num_ions, np.random.default_rng(seed)
    contrast = 1 - 2 * readout_error(trap.noise)
    fields = {ion: contrast * weight / noiseless for ion, weight in energy.others.items()}
    read = Energy(contrast**2 / noiseless * energy.pairs, fields)
    events = schedule(circuit, trap).events

    def steps() -> Iterator[Step]:
        return to_steps(events, size, trap.entangler == "ms")

    count = max(4 * shots // size, 64)
    batches = np.array_split(np.arange(count), math.ceil(count * size**2 / _MOST_ANGLES))
    samples, spins = [], []
    for batch in batches:
        drawn = _draw_drifts(*drifts(trap.noise), size, len(batch), rng)
        histories = Histories(drawn, rng)
        histories.play(steps())
        stride = 1 + 2**16 // size**2
        for start in range(0, len(batch), stride):
            samples.append(histories.mean_energy(read, slice(start, start + stride)))
        if histories.tilt.max() > _NEGLIGIBLE_TILT:
            spins.append(energies_without_and_with(steps(), read, drawn[:, ::2], rng))
    kept = np.concatenate(samples)
    mean, variance = kept.mean(), kept.var(ddof=1) / count
    change = ce = 0
    if spins:
        without, changed = np.concatenate(spins, axis=1)
        changes = (changed - without) * min(1, abs(mean / without.mean()))
        change = changes.mean(); ce = changes.std() / len(changes)**.5
    return mean + change, (variance+ce**2)**.5, change, histories.dropped.mean()


def _draw_drifts(
    detuning: float, pulse_drift: float, num_ions: int, count: int, rng: np.random.Generator
) -> Floats:
    spreads = np.r_[np.full(num_ions, math.tau * detuning), pulse_drift]
    return np.r_[spreads[:, None] * rng.normal(size=(num_ions + 1, count)), np.ones((1, count))]
