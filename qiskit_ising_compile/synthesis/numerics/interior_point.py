"""A dense primal-dual interior-point method (Mehrotra's) for the least-strength LP.

HiGHS's simplex stalls on these fully dense matrices near 32 ions, where a Cholesky step is cheap.
Its duals are also central, which makes column generation converge in few rounds.
"""

import numpy as np
import scipy.linalg
from scipy.linalg.blas import dsyrk

from ...basics import Floats
from ..model.budget import Budget
from .blas import one_thread

# One coupling alone takes strength 1, so at this price no optimum leaves anything unbuilt.
_SHORTFALL_PRICE = 2.0
_MOST_STEPS = 60


@one_thread()
def least_sum(
    columns: Floats, targets: Floats, gap: float, budget: Budget
) -> tuple[Floats, Floats]:
    """Minimize Σx with ``columns @ x = targets`` and x ≥ 0. Returns x and the duals.

    Each equation may be missed at a price, so that any set of columns is feasible.
    """
    count, width = columns.shape
    prices = np.concatenate([np.ones(width), np.full(2 * count, _SHORTFALL_PRICE)])

    def forward(x: Floats) -> Floats:
        return columns @ x[:width] + x[width : width + count] - x[width + count :]

    def backward(y: Floats) -> Floats:
        return np.concatenate([y @ columns, y, -y])

    primal, duals, slack = np.full(len(prices), 4 / count), np.zeros(count), prices.copy()
    for _ in range(_MOST_STEPS):
        missing = targets - forward(primal)
        converged = primal @ slack < gap * (prices @ primal) and np.abs(missing).max() < gap
        if converged or not budget.seconds_left:
            break
        scaling = primal / slack
        normal = dsyrk(1.0, columns * np.sqrt(scaling[:width]))
        shortfall = scaling[width : width + count] + scaling[width + count :]
        np.fill_diagonal(normal, normal.diagonal() * (1 + 1e-14) + shortfall)
        try:
            factor = scipy.linalg.cho_factor(normal, overwrite_a=True, check_finite=False)
        except np.linalg.LinAlgError:
            break  # As close to a degenerate optimum as floating point goes.

        wanted = -primal * slack
        for is_corrector in (False, True):
            right = missing - forward(wanted / slack)
            dual_step = scipy.linalg.cho_solve(factor, right, check_finite=False)
            slack_step = -backward(dual_step)
            primal_step = wanted / slack - scaling * slack_step
            primal_reach, slack_reach = _reach(primal, primal_step), _reach(slack, slack_step)
            if not is_corrector:
                left = (primal + primal_reach * primal_step) @ (slack + slack_reach * slack_step)
                centring = (left / (primal @ slack)) ** 3 * (primal @ slack) / len(prices)
                wanted += centring - primal_step * slack_step
        primal += 0.995 * primal_reach * primal_step
        duals += 0.995 * slack_reach * dual_step
        slack += 0.995 * slack_reach * slack_step
    return primal[:width], duals


def _reach(values: Floats, step: Floats) -> float:
    """How much of the step keeps every value positive."""
    return 1 / max(1.0, float((-step / values).max()))
