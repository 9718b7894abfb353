"""What has been found and proved so far: sequences, and lower bounds on pulses and strength."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ...basics import Floats
from .cost import Cost, price, rounded
from .grid import common_unit
from .ordering import full_price
from .problem import ROUNDING, Problem
from .pulses import Pulses

_MOST_LEVELS = 1000


@dataclass
class Findings:
    """Sequences and bounds for the problem as given, whichever form they were found on."""

    problem: Problem
    cost: Cost
    sequences: list[Pulses] = field(default_factory=list)
    _ranks: list[tuple[float, float]] = field(default_factory=list)

    @cached_property
    def bounds(self) -> "Bounds":
        """A method that proves more raises these."""
        return lower_bounds(self.problem)

    @property
    def fewest_pulses(self) -> int:
        return min(map(len, self.sequences))

    @property
    def eligible(self) -> list[Pulses]:
        """Least strength promises at most a pulse for each coupling. Other costs pay for more."""
        if self.cost.pulse or self.cost.flip:
            return self.sequences
        count = len(self.problem.targets)
        return [pulses for pulses in self.sequences if len(pulses) <= count] or self.sequences

    def can_be_beaten_by(self, num_pulses: float, strength: float, flips: float = 0) -> bool:
        """Whether such a sequence would be the cheapest yet, or as cheap and the weakest."""
        num_pulses = max(num_pulses, self.bounds.pulses)
        strength = max(strength, self.bounds.strength) * (1 + 1e-8)
        hoped = rounded(price(self.cost, num_pulses, strength, flips)), strength
        self._ranks += [
            (rounded(full_price(self.cost, pulses)), pulses.total_strength)
            for pulses in self.sequences[len(self._ranks) :]
        ]
        return all(hoped < rank for rank in self._ranks)

    def starts(self, form: Problem) -> list[Pulses]:
        """The sequences that also solve this form, from which a search may start."""
        if form.column_of is None:
            return self.sequences
        kept = np.unique(form.column_of, return_index=True)[1]
        narrowed = (replace(p, signs=p.signs[:, kept]) for p in self.sequences)
        return [pulses for pulses in narrowed if form.is_met_by(pulses)]


@dataclass
class Bounds:
    pulses: int
    strength: float


def lower_bounds(problem: Problem) -> Bounds:
    """Bounds from the values of A, and from the spectrum of PᵀWP = A + (Σw)·I.

    - L0 ≥ n − the largest multiplicity of an eigenvalue of A, as PᵀWP has rank at most L0. For
      integer weights only integer eigenvalues count, so most graphs need n pulses.
    - 2^L0 ≥ the number of distinct couplings, and L1 ≥ max|a|, as each is a signed sum of the w.
    - L1 ≥ the mean distance of the eigenvalues from their median, by the trace norm of PᵀWP.
    """
    slack = np.where(problem.fixed, problem.slack, 0)
    beyond_slack = np.abs(problem.matrix) - slack
    if beyond_slack.max(initial=0) <= 0:
        return Bounds(0, 0.0)
    rounding = ROUNDING * np.abs(problem.matrix).max()

    # Each coupling is a signed sum of the k strengths, and there are only 2^k of those.
    gaps = np.diff(np.unique(problem.targets))
    num_values = 1 + np.count_nonzero(gaps > 2 * (slack.max() + rounding))
    from_values = max(1, math.ceil(math.log2(num_values)))

    # Take ions with no free entry among them: a bound on a submatrix bounds the whole.
    partners = problem.fixed.sum(axis=1)
    kept = partners == problem.num_ions - 1
    for ion in np.argsort(-partners, kind="stable")[kept.sum() :]:
        kept[ion] = problem.fixed[ion, kept].all()
    ions = np.flatnonzero(kept)
    eigenvalues = np.linalg.eigvalsh(problem.matrix[ions][:, ions])
    # No eigenvalue moves further than the largest row sum of what may be missed.
    drift = slack.sum(axis=1).max()
    width = 2 * (drift + len(ions) * rounding)
    multiplicities = np.searchsorted(eigenvalues, eigenvalues + width, "right")
    multiplicities -= np.arange(len(ions))
    is_zero = abs(eigenvalues[multiplicities.argmax() if problem.signed else 0]) <= width
    if not (drift or is_zero) and (unit := common_unit(problem.targets, 1e-14, _MOST_LEVELS)):
        # The rows of a shortest sequence are independent, so its strengths and Σw are rational.
        # A rational eigenvalue of an integer matrix is an integer.
        multiplicities[np.abs(eigenvalues - unit * np.rint(eigenvalues / unit)) > width] = 0
    if problem.signed:
        # PᵀWP has rank at most k and trace norm at most n·L1, whatever Σw is.
        from_rank = len(ions) - multiplicities.max()
        from_norm = np.abs(eigenvalues - eigenvalues[len(ions) // 2]).mean()
    else:
        # PᵀWP is positive semidefinite, and Σw = L1.
        from_rank = len(ions) - multiplicities[0]
        from_norm = -eigenvalues[0]
    return Bounds(
        max(from_values, int(from_rank)), float(max(beyond_slack.max(), from_norm - drift))
    )


def dual_bound(problem: Problem, duals: Floats, peak: float) -> float:
    """The least strength, given a price on each coupling and the most that any row earns."""
    slack = np.broadcast_to(problem.slack, problem.matrix.shape)[problem.pairs]
    return float(duals @ problem.targets - np.abs(duals) @ slack) / peak if peak > 0 else 0.0
