"""Prices propose, and the estimate decides: each way offers a circuit, and the best is kept."""

import math
from collections.abc import Callable, Iterable

from qiskit.transpiler import TranspilerError

from .judge import Judge
from .ways import Candidate, Way


def best_of(
    ways: Iterable[Way], propose: Callable[[Way, float], Candidate | None], judge: Judge
) -> Candidate:
    """``propose`` hears the most pulses that could still win, and may give up past them."""
    candidates: list[Candidate] = []
    refusals, most_pulses = [], math.inf
    for way in ways:
        try:
            candidate = propose(way, most_pulses)
        except (TranspilerError, ValueError) as error:  # Such as a coupling where J is zero.
            refusals.append(error)
            continue
        if candidate and judge.keeps_pulses(candidate):
            candidates.append(candidate)
            if way.choices.rotations and not candidate.miss and most_pulses == math.inf:
                most_pulses = judge.most_pulses(candidate)
    if not candidates:
        raise refusals[0]
    return judge.best([each for each in candidates if judge.is_worth_its_miss(each, candidates)])
