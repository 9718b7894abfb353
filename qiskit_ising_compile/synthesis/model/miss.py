"""The problem when the miss, Σ_{i<j} (built − wanted)², has a price, and a bound on that price."""

from dataclasses import dataclass

import numpy as np

from ...basics import Floats
from .cost import Cost
from .options import Options
from .pulses import Pulses, best_rows

_MOST_IONS_TO_LIST = 16


@dataclass(frozen=True, eq=False)
class Wanted:
    """Bring J ⊙ PᵀWP near A. Dividing J out would make too much of the weak pairs."""

    couplings: Floats
    native: Floats
    """J, with a zero diagonal."""
    signed: bool
    cap: float = np.inf
    """The most that one coupling may be missed by."""

    @property
    def suits_single_precision(self) -> bool:
        return bool(self.cap >= 1e-6 * np.abs(self.couplings).max(initial=0))

    def left(self, pulses: Pulses) -> Floats:
        return self.couplings - self.native * pulses.couplings()

    def check_rounding(self, pulses: Pulses) -> None:
        """Pulses that are exact on A ⊘ J can miss A itself, where J spans many digits."""
        allowed = 1e-6 * np.abs(self.couplings).max(initial=0) + np.nan_to_num(self.cap, posinf=0)
        if (missed := np.abs(self.left(pulses))[self.native != 0].max(initial=0)) > allowed:
            raise ValueError(
                f"J is too uneven: a weak pair needs a strength of {pulses.total_strength:.3g}, "
                f"whose rounding misses a strong pair by {missed:.3g}. Place the couplings on "
                "stronger pairs, or put a price on the miss."
            )


def wanted_from(couplings: Floats, options: Options) -> Wanted:
    native = 1 - np.eye(len(couplings)) if options.native is None else options.native
    cap = options.tolerance * np.abs(couplings).max(initial=0) or np.inf
    return Wanted(couplings, native, options.signed, cap)


def miss_of(left: Floats) -> float:
    return float(np.vdot(left, left)) / 2


def least_price(wanted: Wanted, cost: Cost, exact_strength: float, found: Pulses) -> float:
    """A lower bound, given a strength that every exact sequence needs and any good sequence.

    It is the price of no pulses or, if that is less, the least over k of k pulses plus the best of
    these bounds. s and μ are the prices of strength and miss, and sums run over pairs.

    - With k pulses, the miss is at least min(J²)/2 times the least sum of squares of n − k
      eigenvalues of A/J about their mean. PᵀWP has rank at most k and a constant diagonal, so
      this is the Eckart–Young theorem.
    - s·L1 + μ·miss ≥ s·L − s² Σ J⁻² / 4μ, where every exact sequence has strength L or more.
      Mending a miss δ takes strength at most Σ|δ/J|. Apply Cauchy–Schwarz, and minimize over the
      size of δ.
    - s·L1 + μ·miss ≥ Σ YA − Σ Y² / 4μ, for any Y with |Σ Y_ij J_ij p_i p_j| ≤ s on every row p.
      This is the lasso's dual. Y is a multiple of A, or of what the good sequence leaves.

    It is close with a price on strength alone on up to 16 ions, and loose with a price on pulses
    or an uneven J.
    """
    size, coupled = len(wanted.native), wanted.native != 0
    if not (cost.miss and coupled.any()):
        return (cost.miss or 0) * miss_of(wanted.couplings)
    reachable = wanted.couplings * coupled
    weakest = np.abs(wanted.native[~np.eye(size, dtype=bool)]).min()
    spectrum = np.linalg.eigvalsh(reachable * (weakest / np.where(coupled, wanted.native, 1)))
    sums, squares = (np.cumsum(np.append(0, spectrum**power)) for power in (1, 2))

    def least_miss(num_pulses: int) -> float:
        equal = size - num_pulses
        spreads = squares[equal:] - squares[:-equal] - (sums[equal:] - sums[:-equal]) ** 2 / equal
        return float(spreads.min() - 1e-12 * squares[-1]) / 2

    with np.errstate(over="ignore"):
        mending = float(np.square(cost.strength / wanted.native[coupled]).sum()) / 8 / cost.miss
    lasso = max(0, cost.strength * exact_strength - mending)
    for duals in (reachable, wanted.left(found) * coupled) if cost.strength else ():
        if (overlap := float(np.vdot(duals, reachable)) / 2) > 0 and miss_of(duals):
            peak = _peak(duals * wanted.native, wanted.signed)
            share = min(2 * cost.miss * overlap / miss_of(duals), cost.strength / peak)
            lasso = max(lasso, share * (overlap - share / cost.miss * miss_of(duals) / 4))
    some = (cost.pulse * k + max(cost.miss * least_miss(k), lasso) for k in range(1, size))
    unreachable = cost.miss * miss_of(wanted.couplings - reachable)
    return unreachable + min(cost.miss * miss_of(reachable), *some)


def _peak(form: Floats, signed: bool) -> float:
    """At least Σ_{i<j} form_ij p_i p_j for every row p, in size if strengths are signed."""
    forms = (form, -form) if signed else (form,)
    if len(form) <= _MOST_IONS_TO_LIST:
        return max(best_rows(each, 1)[1] for each in forms) / 2
    return max(float(np.linalg.eigvalsh(each)[-1]) for each in forms) * len(form) / 2
