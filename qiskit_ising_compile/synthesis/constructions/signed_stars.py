"""Weights in {−1, 0, 1} at two pulses a vertex.

A star is two pulses that couple one ion, its centre, to all others by ±½. The core is the ions that
need no star, as a few pulses build their mutual couplings at once. Switching an ion negates
all its couplings, which only negates its column of P.

With a star at every ion c, on a row p^c of its own, A_ij = (p^i_j + p^j_i) / 2. No other pair uses
those two signs, so each coupling is −1, 0 or 1 at will. That is 2n pulses and L1 ≤ n/2.

An independent set can be the core. Two pulses, unflipped at +¼ and with all centres flipped at −¼,
put ½ on every pair between a centre and the core, which the centre's star makes 1 or 0. The centres
cover every edge, so that is 2·(vertex cover) + 2 pulses.
"""

import numpy as np
from numpy.typing import NDArray

from ...basics import Floats, Mask
from ..model import Budget, Pulses
from ..model.pulses import Integers, Signs, combined, merged, shortest

_QUARTERS = np.array([0.25, -0.25])
_RUNS = (8, 32, 128, 1024)
_WORK_PER_RUN = 128**2


def _with_stars(matrix: Floats, core_pulses: Pulses, centres: Mask, method: str) -> Pulses:
    """Finish a matrix with two pulses for each centre.

    A row p played at +¼, and at −¼ with centre c flipped, adds p_j / 2 to each coupling (c, j).
    So what ``core_pulses`` leave must be ±½ from a centre to the core, and −1, 0 or 1 between two
    centres.
    """
    indices = np.flatnonzero(centres)
    left = (matrix - core_pulses.couplings())[indices]
    # Zero is +½ from one end and −½ from the other. One fixed orientation keeps the flips few.
    later = np.where(np.arange(len(matrix)) >= indices[:, None], 1, -1)
    rows = np.repeat(np.where(np.abs(left) < 0.25, later, np.sign(left)), 2, axis=0)
    rows[2 * np.arange(len(indices)) + 1, indices] = -1
    stars = Pulses(rows.astype(np.int8), np.tile(_QUARTERS, len(indices)), method)
    return combined([core_pulses, stars], method)


def cover(matrix: Integers, budget: Budget) -> Pulses:
    """At most 2n pulses, and 2·(vertex cover) + 2 where all weights have one sign."""
    found = []
    for sign in [sign for sign in (1, -1) if sign in matrix] or [1]:
        # The core is an independent set away from negative edges. Two pulses add ½ across.
        core = _independent_set(matrix != 0, (sign * matrix).min(axis=1) >= 0, budget)
        across = merged(np.where([np.ones_like(core), core], 1, -1), _QUARTERS, "cover")
        pulses = _with_stars((sign * matrix).astype(float), across, ~core, "cover")
        found.append(pulses.scaled(sign))
    return shortest(found)


def switched_cover(signs: Integers, budget: Budget) -> list[Pulses]:
    """Weights of ±½ around a core that switches to a clique, once for each sign of that clique."""
    found = []
    for sign in (1, -1):
        core = _switched_clique(sign * signs, budget)
        rows = [np.where(core, core, rest) for rest in (1, -1)]
        clique = merged(rows, [sign / 4, sign / 4], "cover")
        found.append(_with_stars(signs / 2, clique, core == 0, "switched cover"))
    return found


def _independent_set(adjacent: Mask, allowed: Mask, budget: Budget) -> Mask:
    """Many allowed vertices with no edge among them."""
    alone = allowed & ~(adjacent & allowed).any(axis=1)
    starts = np.tile(allowed & ~alone, (_num_runs(len(adjacent), budget), 1))
    return alone | (_grow(np.where(adjacent, -1, 1), starts, budget) != 0)


def _switched_clique(signs: NDArray[np.integer], budget: Budget) -> Signs:
    """A vector d in {−1, 0, 1} with many non-zeros, on which ``signs_ij = d_i d_j``."""
    runs = _num_runs(len(signs), budget)
    roots = budget.rng.integers(len(signs), size=runs)
    starts = signs[roots]
    starts[np.arange(runs), roots] = 1
    return _grow(signs, starts, budget)


def _num_runs(num_ions: int, budget: Budget) -> int:
    runs = _RUNS[budget.effort if budget.seconds_left else 0]
    return max(1, min(runs, runs * _WORK_PER_RUN // num_ions**2, 4 * num_ions))


def _grow(signs: NDArray[np.integer], starts: NDArray[np.generic], budget: Budget) -> Signs:
    """Run all starts at once. Each takes the candidate that rules out the fewest others."""
    agreement = signs.astype(np.float32)
    np.fill_diagonal(agreement, 0)
    candidates = starts.astype(np.float32)
    chosen = np.zeros_like(candidates)
    fields = candidates @ agreement
    runs = np.arange(len(candidates))
    # A step of the score is 2. Half the runs only break ties; the others stray further.
    noise = np.where(runs % 2, 1.9, 1.9 + 2 * np.sqrt((agreement < 0).sum() / len(agreement)))
    jitter = (budget.rng.random(candidates.shape) * noise[:, None]).astype(np.float32)
    jitter += 2 * len(agreement)
    while candidates.any():
        picks = (candidates * fields + np.abs(candidates) * jitter).argmax(axis=1)
        picked = candidates[runs, picks]
        chosen[runs, picks] += picked
        dropped = candidates * (candidates * agreement[picks] * picked[:, None] <= 0)
        candidates -= dropped
        changed = dropped.any(axis=0)
        fields -= dropped[:, changed] @ agreement[changed]
    return chosen[np.count_nonzero(chosen, axis=1).argmax()].astype(np.int8)
