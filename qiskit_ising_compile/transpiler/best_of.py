"""Prices propose, and the estimate decides.

A *way* to compile is the user's trap and choices, with some permissions left unused. Each way
proposes a whole circuit, and one judge keeps the best. Every way that fewer permissions would have
is among them, so a permission never makes the result worse.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, partial
from itertools import product
from typing import NamedTuple

from qiskit.circuit import QuantumCircuit
from qiskit.transpiler import TranspilerError

from ..circuit.gate import PULSE_GATES
from ..circuit.layout import Positions
from ..circuit.nominal import Values, bound_nominally, nominal
from ..circuit.reports import PairwiseGate, Record, entangling_gates
from ..synthesis import price, rounded
from ..trap.estimate import Estimate, estimate_and_hazard
from ..trap.noise import after_pulse, drifts
from ..trap.prices import MISS_HAZARD, prices_of
from ..trap.trap import Trap
from .choices import Choices, prices_miss, rotation_coupling, uniform_coupling

_FLIPS = {"full": ("x", "rx", "ry", "h"), "z": ("rz", "z")}
"""The gates that pay the price of a flip, by the trap's addressing."""
_LONG_BLOCK = 64
"""Pulses. Past this, the two ends of a block are a few per cent of its flips."""


class Way(NamedTuple):
    trap: Trap
    choices: Choices


@dataclass(eq=False)
class Candidate:
    way: Way
    circuit: QuantumCircuit
    moves: Positions
    blocks: list[Record] = field(default_factory=list)
    miss: float = 0.0
    """Σδ² of those blocks, each times its repeats. Unbound ones are at the judge's values."""
    given_pulses: list[int] = field(default_factory=list)
    """Where the input's own pulses stand among all pulses."""
    note: str = ""
    pairwise: list[PairwiseGate] = field(default_factory=list)

    @cached_property
    def num_entangling(self) -> int:
        return sum(1 for _ in entangling_gates(self.circuit))

    @property
    def kind(self) -> tuple[bool, bool]:
        return self.way.choices.rotations, self.way.choices.place


class _Measure(NamedTuple):
    value: float
    num_entangling: int
    strength: float


def ways(trap: Trap, choices: Choices, circuit: QuantumCircuit, keeps_folds: bool) -> Iterator[Way]:
    """Those with more permissions come first, since their searches serve the others too."""
    has_pulses = bool(PULSE_GATES.keys() & circuit.count_ops().keys())
    is_hybrid = trap.entangler == "hybrid" and not (keeps_folds and has_pulses)
    traps = [trap, replace(trap, entangler="global_ising")] if is_hybrid else [trap]
    # A circuit's own pulses were made for the very ions that they are on.
    may_place = choices.place and not has_pulses and not uniform_coupling(trap.interaction.native)
    # An objective that prices the miss is no permission, so it is never left unused.
    is_open = getattr(choices.objective, "miss", None) is not None
    approximations = _with_and_without(choices.approximate and prices_miss(trap, choices))
    # Addressed flips overlap and merge, so the search misjudges them. Either extreme can win.
    doubts_flips = trap.addressing == "z" and choices.objective in (None, "duration")
    free = [replace(each, has_free_flips=True) for each in traps if doubts_flips]
    objectives = [choices.objective] + ["pulses"] * (choices.objective is None or doubts_flips)
    for objective, rotations, approximate, place, each in product(
        objectives,
        _with_and_without(choices.rotations),
        approximations[:1] if is_open else approximations,
        _with_and_without(may_place),
        traps + free,
    ):
        is_fewest = objective != choices.objective
        own = Choices(choices.options, objective, approximate, place, rotations)
        is_playable = not rotations or rotation_coupling(each, own)
        if is_playable and not (is_fewest and (approximate or each is not traps[-1])):
            yield Way(each, own)
    if is_hybrid:
        yield Way(replace(trap, entangler="rzz"), Choices(choices.options, choices.objective))


def best_of(
    all_ways: list[Way], propose: Callable[[Way, float], Candidate | None], judge: Judge
) -> Candidate:
    """``propose`` hears the most pulses that could still win, and may give up past them."""
    candidates: list[Candidate] = []
    refusals, most_pulses = [], math.inf
    for way in all_ways:
        priced = _priced_twin(way, candidates)
        if priced and _is_priced_well(priced):
            continue
        try:
            candidate = propose(way, most_pulses)
        except (TranspilerError, ValueError) as error:  # Such as a coupling where J is zero.
            refusals.append(error)
            continue
        if not (candidate and judge.keeps_pulses(candidate)):
            continue
        if not (priced and priced.num_entangling <= candidate.num_entangling):
            candidates.append(candidate)
            if way.choices.rotations and not candidate.miss and most_pulses == math.inf:
                most_pulses = judge.most_pulses(candidate)
    if not candidates:
        raise refusals[0]
    return judge.best([each for each in candidates if judge.is_worth_its_miss(each, candidates)])


def _priced_twin(way: Way, earlier: list[Candidate]) -> Candidate | None:
    """For a way of fewest pulses, the circuit that the trap's own prices led to."""
    twin = replace(way.choices, objective=None)
    found = (each for each in earlier if each.way.trap is way.trap and each.way.choices == twin)
    return None if way.choices.objective is None else next(found, None)


def _is_priced_well(candidate: Candidate) -> bool:
    """With flips and no drifts, prices only overlook how gates merge at the ends of a block."""
    trap, choices = candidate.way
    if choices.rotations or any(drifts(trap.noise)) or trap.addressing == "z":
        return False
    return candidate.num_entangling > _LONG_BLOCK * len(candidate.blocks)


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
        self._trap, self._objective, self._values = trap, choices.objective, values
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
        exact = [
            c for c in candidates if c.kind == candidate.kind and not c.way.choices.approximate
        ]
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
        if is_linear and not self._cost.flip and floor.num_entangling == candidate.num_entangling:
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
        found, hazard = estimate_and_hazard(circuit, self._trap, nominal=True)
        num_flips = sum(circuit.count_ops().get(name, 0) for name in _FLIPS[self._trap.addressing])
        return found, hazard + MISS_HAZARD * candidate.miss, num_flips

    def _of_pulses(self, candidate: Candidate) -> _Measure:
        """Of its pulses alone, outside control flow. That is quick, and never more than all."""
        trap, ions = self._trap, range(self._trap.num_ions)
        gates = (each.operation for each in candidate.circuit.data if each.name in PULSE_GATES)
        number = partial(nominal, values=self._values)
        pulses = [pulse for gate in gates if (pulse := trap.pulse(gate, ions, number))]
        strength = sum(pulse.strength for pulse in pulses)
        if self._objective is None:
            noises = (after_pulse(trap.noise, pulse.errs_as, pulse.exposure) for pulse in pulses)
            value = sum(channels.hazard for noise in noises for channels in noise)
        elif self._objective == "duration":
            value = sum(pulse.seconds for pulse in pulses)
        else:
            value = price(self._cost, len(pulses), strength)
        return _Measure(value + self._miss_price * candidate.miss, len(pulses), strength)


def _with_and_without(is_permitted: object) -> list[bool]:
    return [True, False] if is_permitted else [False]
