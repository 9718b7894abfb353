"""Scores from simulated shots: by the cost, or for a circuit without one by linear XEB."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from qiskit import transpile
from qiskit.circuit import QuantumCircuit

from ...basics import Floats, Indices
from ...device.backend import TrappedIonBackend
from ..comparison import Lowering, Score
from ..read_energy import read_energy
from ..task import NoScoreError, Task
from .scorer import DYNAMIC, MOST_QUBITS, NO_COST, Request, Scorer, describe

_MOST_QUBITS_UNASKED = 14
_BEST = 1 - 1e-9


class _Shots(Scorer):
    takes_shots = True

    def __init__(self, task: Task, request: Request) -> None:
        super().__init__(task, request)
        self.method = f"{request.shots} shots"
        size = task.circuit.num_qubits
        if size > (most := MOST_QUBITS if request.is_asked else _MOST_QUBITS_UNASKED):
            way_out = f" (simulate=True goes to {MOST_QUBITS})" * (size <= MOST_QUBITS)
            raise NoScoreError(f"{size} qubits are past the limit of {most} for shots{way_out}")
        if request.num_ions > MOST_QUBITS and not request.is_asked:
            raise NoScoreError(f"{request.num_ions} ions are too many for shots")

    def sample(self, compiled: QuantumCircuit, backend: TrappedIonBackend, seed: int) -> Indices:
        """The outcome of each shot."""
        circuit, ions = self.measuring_all(compiled)
        job = backend.run(circuit, shots=self.request.shots, seed_simulator=seed)
        counts = job.result().data()["counts"]
        outcomes = [int(bits, 16) >> circuit.num_clbits - len(ions) for bits in counts]
        return np.repeat(outcomes, list(counts.values()))


class CostOfShots(_Shots):
    def __init__(self, task: Task, request: Request) -> None:
        super().__init__(task, request)
        if (energy := task.energy) is None:
            if task.gates is None or (energy := read_energy(task.gates, task.chances)) is None:
                raise NoScoreError(NO_COST)
            self.notes = (describe(energy),)
        values = energy.values()
        self.energy, self._ratios = energy, (values.max() - values) / np.ptp(values)
        self.random_guess = _exact_score(self._ratios)
        if task.gates is not None:
            self.noiseless = _exact_score(self._ratios, task.chances)
        else:  # A dynamic circuit has no ideal state, so its own score comes from shots too.
            exact = TrappedIonBackend(energy.num_qubits, "rzz")
            compiled = transpile(task.circuit, exact, seed_transpiler=request.seed)
            self.noiseless = _score(self._ratios[self.sample(compiled, exact, request.seed + 1)])
        self._guess = self.random_guess.approximation_ratio
        self._gain = self.noiseless.approximation_ratio - self._guess
        self._gain_stderr = self.noiseless.approximation_ratio_stderr

    def figures(self, compiled: QuantumCircuit, backend: TrappedIonBackend) -> dict[str, Any]:
        score = _score(self._ratios[self.sample(compiled, backend, self.request.seed)])
        if abs(self._gain) <= 1e-9 + 5 * self._gain_stderr:
            return {"score": score}
        kept = (score.approximation_ratio - self._guess) / self._gain
        stderr = math.hypot(score.approximation_ratio_stderr, kept * self._gain_stderr)
        return {"score": score, "gain_kept": kept, "gain_kept_stderr": stderr / abs(self._gain)}

    def remarks(self, lowerings: Iterable[Lowering]) -> Iterator[str]:
        for row in lowerings:
            assert row.score
            # A few equal shots have no spread, but the chance's error is never 0.
            stderr = max(row.score.approximation_ratio_stderr, row.score.best_cut_chance_stderr)
            if row.score.approximation_ratio + 5 * stderr < self._guess:
                yield "Shots score below a random guess, so noise helps. Check the cost's sign."
            if row.gain_kept is None:
                yield "No gain kept: without noise the circuit scores as a random guess does."


class CrossEntropy(_Shots):
    """Each outcome has a value, whose mean is 1 over ideal shots and 0 over uniform ones."""

    notes = (f"Scored by linear XEB: {NO_COST}.",)

    def __init__(self, task: Task, request: Request) -> None:
        super().__init__(task, request)
        if task.gates is None:
            raise NoScoreError(DYNAMIC)
        excess = len(task.chances) * task.chances - 1
        if task.chances @ excess < 1e-6:
            raise NoScoreError("it has uniform outcomes")
        self._values = excess / (task.chances @ excess)

    def figures(self, compiled: QuantumCircuit, backend: TrappedIonBackend) -> dict[str, Any]:
        outcomes = self.sample(compiled, backend, self.request.seed)
        return {"linear_xeb": _mean_and_error(self._values[outcomes])}


def _mean_and_error(values: Floats) -> tuple[float, float]:
    return float(values.mean()), float(values.std() / math.sqrt(len(values)))


def _score(ratios: Floats) -> Score:
    """Of shots with these approximation ratios."""
    shots, best = len(ratios), int((ratios > _BEST).sum())
    # Laplace's estimate keeps the error bar honest when the best answer never turns up.
    smoothed = (best + 1) / (shots + 2)
    stderr = math.sqrt(smoothed * (1 - smoothed) / shots)
    return Score(*_mean_and_error(ratios), best / shots, stderr)


def _exact_score(ratios: Floats, chances: Floats | None = None) -> Score:
    """Of outcomes with these chances, or of uniform bits."""
    ratio, best = (float(np.average(each, weights=chances)) for each in (ratios, ratios > _BEST))
    return Score(ratio, 0.0, best, 0.0)
