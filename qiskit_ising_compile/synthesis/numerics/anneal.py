"""Simulated annealing of the signs of a least-squares fit, one row at a time.

Take a row p out of the fit, and let m = Σ_{i<j} pull_ij p_i p_j be its match with what the others
leave. With Σ_{i<j} stiffness_ij = 1, its best strength is m less the lasso's shrinkage, and the
energy then falls by that strength squared. So each change of sign comes with a refit.

A row *freezes* once its strength squared passes about n times the temperature. Until then its signs
are mostly noise, so ``damping`` weakens it, and the other rows have less of that noise to fit.
"""

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.optimize import nnls

from ...basics import Floats
from ...jit import draw, kernel
from ..model.miss import Wanted
from ..model.pulses import Integers, Pulses, merged
from .blas import one_thread
from .tabu import Singles

_MOST_WORK = 3e7
"""Rows squared times ions squared, for a refit."""


@kernel
def anneal(
    pull: Singles,
    stiffness: Singles,
    rows: Singles,
    strengths: Singles,
    fields: Singles,
    temperatures: Floats,
    damping: float,
    shrinkage: float,
    flip_price: float,
    signed: bool,
    stream: Integers,
) -> None:
    """One sweep for each temperature. The first and last rows are the unflipped ends, and stay."""
    size = len(pull)
    for temperature in temperatures:
        noise = damping * temperature
        for p in range(1, len(rows) - 1):
            match = 0.0
            for i in range(size):
                own, field = strengths[p] * rows[p, i], np.float32(0)
                for j in range(size):
                    pull[i, j] += own * stiffness[i, j] * rows[p, j]
                    field += pull[i, j] * rows[p, j]
                fields[i] = field
                match += field * rows[p, i] / 2
            excess = (abs(match) if signed else match) - shrinkage
            for i in range(size):
                new_match = match - 2 * rows[p, i] * fields[i]
                new_excess = (abs(new_match) if signed else new_match) - shrinkage
                # Keeping the sign of the excess leads a row with no strength back to some.
                rise = excess * abs(excess) - new_excess * abs(new_excess)
                rise += flip_price * rows[p, i] * (rows[p - 1, i] + rows[p + 1, i])
                if rise < 0 or (
                    rise < 10 * temperature and draw(stream) < 2**31 * np.exp(-rise / temperature)
                ):
                    rows[p, i], match, excess = -rows[p, i], new_match, new_excess
                    change = rows[p, i] + rows[p, i]
                    for j in range(size):
                        fields[j] += change * pull[i, j]
            strength = excess - noise / excess if excess > np.sqrt(noise) else 0.0
            strengths[p] = np.copysign(strength, match)
            for i in range(size):
                own = strengths[p] * rows[p, i]
                for j in range(size):
                    pull[i, j] -= own * stiffness[i, j] * rows[p, j]


@one_thread()
def refitted(pulses: Pulses, wanted: Wanted, shrinkage: float) -> Pulses:
    """Lower miss + 2 · shrinkage · Σ|w|, with no strength changing sign. Large problems stay."""
    size, signs, ways = len(wanted.native), pulses.signs, np.sign(pulses.strengths)
    if not 0 < (len(pulses) * size) ** 2 <= _MOST_WORK:
        return pulses
    first, second = np.triu_indices(size, 1)
    columns = signs[:, first] * signs[:, second] * wanted.native[first, second] * ways[:, None]
    gram = columns @ columns.T
    root = cholesky(gram + 1e-11 * np.diag(gram.diagonal()), lower=True)
    matches = columns @ wanted.couplings[first, second]
    pulls = solve_triangular(root, matches - shrinkage, lower=True)
    return merged(signs, ways * nnls(root.T, pulls, maxiter=100 * len(root))[0], pulses.method)
