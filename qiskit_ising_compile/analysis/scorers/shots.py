"""Scores from simulated shots: by the cost, or for a circuit without one by linear XEB."""

import math
from collections import Counter
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np
from qiskit import transpile
from qiskit.circuit import QuantumCircuit

from ...basics import Floats, Indices
from ...device.backend import TrappedIonBackend
from ..comparison import Answer, Lowering, NoScoreError, Score
from ..energy import Energy
from ..read_energy import read_energy
from ..task import Task
from .scorer import DYNAMIC, MOST_QUBITS, NO_COST, Request, Scorer, describe, mean_and_error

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
        circuit, ions = self.measuring_all(compiled, backend.target.trap)
        job = backend.run(circuit, shots=self.request.shots, seed_simulator=seed)
        counts = job.result().data()["counts"]
        outcomes = [int(bits, 16) >> circuit.num_clbits - len(ions) for bits in counts]
        return np.repeat(outcomes, list(counts.values()))

    def bits(self, outcome: int) -> str:
        return format(outcome, f"0{self.source.num_qubits}b")

    def counts(self, outcomes: Indices) -> dict[str, int]:
        return {
            self.bits(each): times for each, times in sorted(Counter(outcomes.tolist()).items())
        }


class CostOfShots(_Shots):
    energy: Energy

    def __init__(self, task: Task, request: Request) -> None:
        super().__init__(task, request)
        if (energy := task.energy) is None:
            if task.gates is None or (energy := read_energy(task.gates, task.chances)) is None:
                raise NoScoreError(NO_COST)
            self.notes = (describe(energy),)
        self._values = values = energy.values()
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
        outcomes = self.sample(compiled, backend, self.request.seed)
        score = _score(ratios := self._ratios[outcomes])
        best = self._answer(int(outcomes[ratios > ratios.max() - 1e-9].min()))
        figures = {"score": score, "counts": self.counts(outcomes), "best": best}
        if abs(self._gain) <= 1e-9 + 5 * self._gain_stderr:
            return figures
        kept = (score.approximation_ratio - self._guess) / self._gain
        stderr = math.hypot(score.approximation_ratio_stderr, kept * self._gain_stderr)
        return figures | {"gain_kept": kept, "gain_kept_stderr": stderr / abs(self._gain)}

    def _answer(self, outcome: int) -> Answer:
        energy, value = self.energy, float(self._values[outcome])
        names = energy.labels or range(energy.num_qubits)
        ones = tuple(name for qubit, name in enumerate(names) if outcome >> qubit & 1)
        cost = (float(self._values[0]) - value) / 2 if energy.labels else value + energy.constant
        return Answer(self.bits(outcome), cost, ones)

    def remarks(self, lowerings: Collection[Lowering]) -> Iterator[str]:
        # Of equally good shots, the last column's.
        answers = [row.best for row in lowerings if row.best][::-1]
        bits, cost, ones = max(answers, key=lambda best: round(self._ratios[int(best.bits, 2)], 9))
        kind, nouns = ("cut", "vertices") if self.energy.labels else ("cost", "qubits")
        yield f"Best shot: {bits}, with {kind} {cost:.6g}. Its ones are the {nouns} {[*ones]}."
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
        xeb = mean_and_error(self._values[outcomes])
        return {"linear_xeb": xeb, "counts": self.counts(outcomes)}


def _score(ratios: Floats) -> Score:
    """Of shots with these approximation ratios."""
    shots, best = len(ratios), int((ratios > _BEST).sum())
    # Laplace's estimate keeps the error bar honest when the best answer never turns up.
    smoothed = (best + 1) / (shots + 2)
    stderr = math.sqrt(smoothed * (1 - smoothed) / shots)
    return Score(*mean_and_error(ratios), best / shots, stderr)


def _exact_score(ratios: Floats, chances: Floats | None = None) -> Score:
    """Of outcomes with these chances, or of uniform bits."""
    ratio, best = (float(np.average(each, weights=chances)) for each in (ratios, ratios > _BEST))
    return Score(ratio, 0.0, best, 0.0)
