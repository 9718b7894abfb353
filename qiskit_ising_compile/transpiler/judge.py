"""Which of several compiled circuits is the best."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from qiskit.circuit import QuantumCircuit

from ..circuit.gate import PULSE_GATES
from ..circuit.nominal import Values, bound_nominally, nominal
from ..circuit.reports import entangling_gates
from ..synthesis import price, rounded
from ..trap.estimate import Estimate, estimate
from ..trap.events import MISS_HAZARD
from ..trap.trap import Trap
from .choices import Choices
from .prices import prices_of
from .ways import Candidate

_FLIPS = {"full": ("x", "rx", "ry", "h"), "z": ("rz", "z")}
"""The gates that pay the price of a flip, by the trap's addressing."""


class _Measure(NamedTuple):
    value: float
    num_entangling: int
    strength: float


class Judge:
    """Measures whole circuits by the estimated error, or by the user's objective.

    ``finish`` does what Qiskit's later stages will, since single-qubit gates merge there. Unbound
    parameters then take their ``values``, and any other its nominal value.
    """

    def __init__(
        self,
        trap: Trap,
        choices: Choices,
        finish: Callable[[QuantumCircuit], QuantumCircuit],
        values: Values,
    ) -> None:
        self._trap, self._values = trap, values
        self._objective = choices.objective or (None if trap.noise else "pulses")
        self.finished: Callable[[Candidate], QuantumCircuit] = cache(lambda c: finish(c.circuit))
        self._cost = prices_of(trap, choices.objective, choices.approximate).cost
        self._miss_price = MISS_HAZARD if self._objective is None else self._cost.miss or 0.0
        self._estimate, self._floor = cache(self._estimated), cache(self._of_pulses)

    def best(self, candidates: list[Candidate]) -> Candidate:
        if len(candidates) == 1:
            return candidates[0]
        best, *others = sorted(candidates, key=lambda each: rounded(self._floor(each).value))
        for other in others:
            if rounded(self._floor(other).value) <= self._rank(best)[0]:
                best = min(best, other, key=self._rank)
        return best

    def keeps_pulses(self, candidate: Candidate) -> bool:
        """On two ions, Qiskit may fuse pulses into an RZZ, which the way with no pulses offers."""
        if not (self._trap.num_ions == 2 and self._trap.pair_gate and candidate.blocks):
            return True
        before, after = (
            sum(gate.name in PULSE_GATES for gate in entangling_gates(circuit))
            for circuit in (candidate.circuit, self.finished(candidate))
        )
        return before == after

    def most_pulses(self, candidate: Candidate) -> float:
        """A circuit with more pulses than this is worse than the candidate."""
        return self._rank(candidate)[0] / self._cost.pulse if self._cost.pulse else math.inf

    def is_worth_its_miss(self, candidate: Candidate, candidates: list[Candidate]) -> bool:
        """Whatever the objective, ``approximate=True`` gives up exactness only for less error."""
        without = replace(candidate.way.choices, approximate=False)
        exact = [each for each in candidates if each.way.choices == without]
        if self._objective is None or not (exact and candidate.way.choices.approximate):
            return True
        return self._estimate(candidate)[1] <= self._estimate(self.best(exact))[1]

    def _rank(self, candidate: Candidate) -> tuple[float, ...]:
        """A tie goes to fewer entangling gates, then to the way that keeps more of the input."""
        (trap, choices), (value, count, strength) = candidate.way, self._measure(candidate)
        liberties = choices.rotations, candidate.miss > 0, not trap.has_pulses
        return rounded(value), count, *liberties, rounded(strength), choices.place

    def _measure(self, candidate: Candidate) -> _Measure:
        is_linear, floor = self._objective not in (None, "duration"), self._floor(candidate)
        num_entangling = sum(1 for _ in entangling_gates(candidate.circuit))
        if is_linear and not self._cost.flip and floor.num_entangling == num_entangling:
            return floor  # Those pulses are all that has a price.
        found, hazard, num_flips = self._estimate(candidate)
        count, strength = found.num_pulses + found.num_pairwise, found.total_strength
        if self._objective is None:
            return _Measure(hazard, count, strength)
        value = price(self._cost, count, strength, num_flips) if is_linear else found.duration
        return _Measure(value + self._miss_price * candidate.miss, count, strength)

    def _estimated(self, candidate: Candidate) -> tuple[Estimate, float, int]:
        """With its hazard, the miss included, and its flips."""
        circuit = self.finished(candidate)
        if self._values:
            circuit = bound_nominally(circuit, self._values)
        found, hazard = estimate(circuit, self._trap, nominal=True)
        num_flips = sum(circuit.count_ops().get(name, 0) for name in _FLIPS[self._trap.addressing])
        return found, hazard + MISS_HAZARD * candidate.miss, num_flips

    def _of_pulses(self, candidate: Candidate) -> _Measure:
        """Of its pulses alone, outside control flow. That is quick, and never more than all."""
        trap, ions = self._trap, range(self._trap.num_ions)
        gates = (each.operation for each in candidate.circuit.data if each.name in PULSE_GATES)
        found = filter(None, (trap.read_pulse(gate, ions) for gate in gates))
        pulses = [trap.pulse(nominal(theta, self._values), couplings) for theta, couplings in found]
        strength = sum(pulse.strength for pulse in pulses)
        if self._objective is None:
            value = sum(map(trap.noise.hazard, pulses))
        elif self._objective == "duration":
            value = sum(pulse.seconds for pulse in pulses)
        else:
            value = price(self._cost, len(pulses), strength)
        return _Measure(value + self._miss_price * candidate.miss, len(pulses), strength)
