"""The gain kept by a QAOA of any depth, on a trap that is too large for shots."""

import math
from typing import Any

import numpy as np
from qiskit import transpile
from qiskit.circuit import QuantumCircuit

from ...basics import Floats
from ...circuit.reports import total_miss
from ...device.backend import TrappedIonBackend
from ...progress import advance, part
from ...trap.clock import timed
from ...trap.events import Action, Entangling
from ...trap.noise import Noise
from ...trap.schedule import stream
from ..angles.one_layer import least_mean
from ..comparison import NoScoreError
from ..energy import Energy
from ..read_energy import written_energy
from ..spins.player import Player
from ..task import Task
from .scorer import DYNAMIC, MOST_IONS, NO_COST, Request, Scorer, describe, mean_and_error

_MOST_IONS_UNASKED, _MOST_COUPLINGS_UNASKED = 100, 1500
_SPINS_A_SHOT, _FEWEST_SAMPLES = 25, 256
"""A sample averages over the errors of all its ions, so a larger trap needs fewer."""
_MOST_SPINS = 2**20  # That are played together.
_NOTHING = 1e-6


class ClassicalSpins(Scorer):
    method = "by classical spins"

    def __init__(self, task: Task, request: Request) -> None:
        super().__init__(task, request)
        if not request.is_asked and request.num_ions > (most := _MOST_IONS_UNASKED):
            raise NoScoreError(f"the limit is {most} ions, or {MOST_IONS} with simulate=True")
        if task.gates is None:
            raise NoScoreError(DYNAMIC)
        if (energy := task.energy or written_energy(task.gates)) is None:
            raise NoScoreError(NO_COST)
        if energy.order > 2:
            raise NoScoreError("the cost has terms on more than two qubits")
        if not request.is_asked and len(energy.edges) > _MOST_COUPLINGS_UNASKED:
            raise NoScoreError(f"over {_MOST_COUPLINGS_UNASKED} couplings need simulate=True")
        self.energy, self._energy = task.energy, energy
        exact = TrappedIonBackend(energy.num_qubits, "rzz")
        compiled = transpile(self.source, exact, seed_transpiler=0)
        energies, player = self._played(compiled, exact, times=4)
        self._layers, self._ideal = player.depths.max(), mean_and_error(energies[1])
        if not player.is_layered:
            raise NoScoreError("the circuit is no QAOA, with layers of couplings and mixers")
        if _is_too_strong(player, energy, mean := self._ideal[0]):
            raise NoScoreError("classical spins cannot follow so many strong layers")
        if abs(mean) < 1e-6 * energy.largest_weight + 5 * self._ideal[1]:
            raise NoScoreError("the circuit gains nothing over a random guess")
        if task.energy is None:
            self.notes = (describe(energy.scaled(-mean)),)
        elif mean > 0:
            self.notes = ("Without noise it scores below a random guess. Check the cost's sign.",)

    def figures(self, compiled: QuantumCircuit, backend: TrappedIonBackend) -> dict[str, Any]:
        (noisy, twins), player = self._played(compiled, backend)
        if player.survival < _NOTHING:
            return {"gain_kept": 0.0, "gain_kept_stderr": 0.0}
        if player.depths.max() > self._layers:
            raise NoScoreError("classical spins cannot follow its rotations between couplings")
        if total_miss(compiled):  # Then the twins lose gain too.
            (ideal, spread), (mean, stderr) = self._ideal, mean_and_error(noisy)
            stderr = math.hypot(stderr, spread * mean / ideal)
        else:  # The twins share most of the sampling error, which thus cancels.
            ideal, mean = float(twins.mean()), float(noisy.mean())
            stderr = mean_and_error(noisy - mean / ideal * twins)[1]
        kept, noise = mean / ideal, backend.target.trap.noise
        error = math.hypot(stderr / ideal, _own_error(kept, noise, player.samples.largest_drift))
        return {"gain_kept": player.survival * kept, "gain_kept_stderr": player.survival * error}

    def _played(
        self, compiled: QuantumCircuit, backend: TrappedIonBackend, times: int = 1
    ) -> tuple[Floats, Player]:
        """The energy of each noisy sample over that of its twin, and the last batch's player."""
        trap, rng = backend.target.trap, np.random.default_rng([self.request.seed, times])
        circuit, ions = self.measuring_all(compiled, trap)
        routine, size = timed(circuit, trap), trap.num_ions
        count = times * max(_SPINS_A_SHOT * self.request.shots // len(ions), _FEWEST_SAMPLES)
        batches, energies = math.ceil(count * size / _MOST_SPINS), []
        for _ in range(batches):
            player, played = Player(trap, count // batches, rng), 0
            with part(1 / batches):
                for event in stream(routine, trap):
                    player.play(event)
                    if isinstance(event, Action | Entangling) and not (played := played + 1) % 20:
                        advance(20 / len(routine.commands))
                    if player.survival < _NOTHING:
                        break
            z = player.heights()[ions]
            z[:, : count // batches] *= 1 - 2 * trap.noise.readout_error
            felt = self._energy.pairs @ z / 2 + self._energy.fields[:, None]
            energies.append((felt * z).sum(axis=0).reshape(2, -1))
        return np.hstack(energies), player


def _is_too_strong(player: Player, energy: Energy, mean: float) -> bool:
    """Deep layers of large angles can gain by interference, which spins lack.

    It shows in that the spins then gain less than qubits do in a single layer.
    """
    squares = np.square(player.pair_angles)
    is_strong = player.depths.max() * squares @ squares > 4 * squares.sum()
    return bool(is_strong and abs(mean) < 0.8 * abs(least_mean(energy)))


def _own_error(kept: float, noise: Noise, largest_drift: float) -> float:
    """How far spins are from state vectors, by a fit on ten families of problems."""
    scale = 0.16 if largest_drift > 0.25 else 0.08 if noise.detuning or noise.pulse_drift else 0.04
    return scale * math.sqrt(abs(1 - kept) * (abs(kept) + 0.1))
