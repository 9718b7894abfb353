"""The equations that a sequence must meet, with the hardware's J divided out.

A *form* of a problem is another, perhaps easier, whose sequences also solve it.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...basics import Floats, Indices, Mask
from .grid import Grid, find_grid
from .options import Options
from .pulses import Pulses, Signs

ROUNDING = 1e-11
"""A coupling counts as exact within this share of the largest one."""


@dataclass(frozen=True, eq=False)
class Problem:
    """Find P and w with ``(PᵀWP)_ij = matrix_ij`` wherever ``fixed_ij``."""

    matrix: Floats
    fixed: Mask
    """False on the diagonal, and for a free pair: one where J is zero, so any value will do."""
    signed: bool = True
    slack: Floats | float = 0.0
    """How far each entry may be missed."""
    total: float | None = None
    """What Σw must be where twins share a column: it is their mutual coupling."""
    precision: float = ROUNDING / 2
    """Where a method that gains digit after digit may stop, as a share of the largest entry."""
    column_of: Indices | None = None
    """Where twins are merged, the column that each ion of the whole problem has here."""

    @property
    def num_ions(self) -> int:
        return len(self.matrix)

    @property
    def directions(self) -> tuple[int, ...]:
        """The signs that a strength may have."""
        return (1, -1) if self.signed else (1,)

    @cached_property
    def grid(self) -> Grid | None:
        entries = self.matrix[every_pair(self.num_ions)]
        return find_grid(entries, 1e-13 * np.abs(entries).max())

    @property
    def num_levels(self) -> float:
        """How many evenly spaced values the couplings span: 2 for an unweighted graph."""
        return self.grid.top + 1 if self.grid else math.inf

    @cached_property
    def num_edges(self) -> int:
        return int(np.count_nonzero(self.matrix)) // 2

    @cached_property
    def least_slack(self) -> float:
        return float(np.broadcast_to(self.slack, self.matrix.shape)[self.fixed].min())

    @cached_property
    def pairs(self) -> tuple[Indices, Indices]:
        """The entry behind each equation. Σw is the diagonal of PᵀWP."""
        ions = np.arange(self.num_ions)
        entries = self.fixed & (ions[:, None] < ions)
        if self.total is not None:
            entries[0, 0] = True
        first, second = np.nonzero(entries)
        return first, second

    @cached_property
    def targets(self) -> Floats:
        targets = self.matrix[self.pairs]
        if self.total is not None:
            targets[0] = self.total
        return targets

    def columns(self, signs: Signs) -> Floats:
        """Q in ``Q w = targets``: one column for each row of signs."""
        first, second = self.pairs
        return (signs[:, first] * signs[:, second]).T.astype(float)

    def has_total_of(self, pulses: Pulses, rounding: float = ROUNDING) -> bool:
        """Σw is one more coupling, between twins, and is held to the same rounding."""
        missed = 0 if self.total is None else abs(pulses.strengths.sum() - self.total)
        return bool(missed <= rounding * np.abs(self.targets).max(initial=0))

    def is_met_by(self, pulses: Pulses, rounding: float = ROUNDING) -> bool:
        if not self.signed and (pulses.strengths <= 0).any():
            return False
        if not self.has_total_of(pulses, rounding):
            return False
        missed = np.abs(pulses.couplings() - self.matrix) - self.slack
        largest = np.abs(self.targets).max(initial=0)
        return bool(missed[self.fixed].max(initial=0) <= rounding * largest)


def scaled_problem(couplings: Floats, options: Options) -> tuple[Problem, int]:
    """The problem with its entries near 1, and the power of two that scales strengths back."""
    matrix, fixed = divide_native(couplings, options.native)
    # Far from 1, sums of strengths overflow or lose their last digits.
    if (largest := np.abs(matrix).max(initial=0)) and not 1e-250 <= largest <= 1e250:
        raise ValueError(
            f"The largest coupling (over J) is {largest:g}, outside the range from "
            "1e-250 to 1e+250. Rescale the weights."
        )
    exponent = math.frexp(largest)[1]
    slack: Floats | float = options.tolerance * np.abs(couplings).max(initial=0)
    precision = Problem.precision
    if options.native is not None and largest:
        # A miss is multiplied by J, which is largest where A ⊘ J is small.
        slack = slack / np.where(fixed, np.abs(options.native), np.inf)
        share = np.abs(couplings).max() / largest / np.abs(options.native).max()
        precision = max(precision * share, 1e-14)
    matrix, slack = np.ldexp(matrix, -exponent), np.ldexp(slack, -exponent)
    return Problem(matrix, fixed, options.signed, slack, precision=precision), exponent


def every_pair(num_ions: int) -> Mask:
    return ~np.eye(num_ions, dtype=bool)


def divide_native(couplings: Floats, native: Floats | None) -> tuple[Floats, Mask]:
    """A ⊘ J, and where it is fixed."""
    if native is None:
        return couplings, every_pair(len(couplings))
    if native.shape != couplings.shape:
        raise ValueError(
            f"native is for {len(native)} ions, but the couplings are for {len(couplings)}."
        )
    fixed = native != 0
    if (unreachable := np.argwhere(~fixed & (couplings != 0))).size:
        i, j = unreachable[0]
        raise ValueError(
            f"Ions {i} and {j} need a coupling, but the native coupling J is zero there. "
            "Place them on ions that interact."
        )
    with np.errstate(over="ignore"):  # Refused later, with the other extreme scales.
        ratios = np.divide(couplings, native, out=np.zeros_like(couplings), where=fixed)
    # Division leaves equal ratios a last digit apart, which would hide equal weights and twins.
    sizes, which = np.unique(np.abs(ratios), return_inverse=True)
    is_first = np.append(True, sizes[1:] * (1 - 1e-15) > sizes[:-1])
    return np.sign(ratios) * sizes[is_first][np.cumsum(is_first) - 1][which], fixed


def forms_of(problem: Problem) -> list[Problem]:
    """As given; rounded within its slack; with its free entries filled; with twins merged."""
    matrix, forms = problem.matrix, [problem]
    values, counts = np.unique(problem.targets, return_counts=True)
    commonest = values[np.argsort(-counts, kind="stable")[:2]]
    if step := 2 * problem.least_slack:
        forms.append(replace(problem, matrix=step * np.rint(matrix / step), slack=0.0))
    if (free := every_pair(len(matrix)) & ~problem.fixed).any():
        forms.append(replace(problem, matrix=np.where(free, commonest[0], matrix)))
    totals = [total for total in dict.fromkeys([0.0, *commonest]) if problem.signed or total > 0]
    merged = [form for total in totals if (form := _with_twins_merged(problem, float(total)))]
    return forms + sorted(merged, key=lambda form: form.num_ions)[:1]


def _with_twins_merged(problem: Problem, total: float) -> Problem | None:
    """Twins are ions that couple alike to every other ion, as idle ions do.

    They can share a column of P, which couples them to each other at Σw, the ``total``.
    """
    seen: dict[bytes, int] = {}
    rows = problem.matrix + total * np.eye(problem.num_ions) + 0.0  # Adding zero turns −0 into 0.
    firsts = [seen.setdefault(row.tobytes(), ion) for ion, row in enumerate(rows)]
    if not 2 <= len(seen) < problem.num_ions:
        return None
    kept = np.array([*seen.values()])
    column_of = kept.searchsorted(firsts)
    matrix, fixed = problem.matrix[kept][:, kept], every_pair(len(kept))
    return replace(problem, matrix=matrix, fixed=fixed, slack=0.0, total=total, column_of=column_of)
