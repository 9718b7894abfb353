"""Rows p with a large pᵀYp, by tabu search."""

import numpy as np
from numpy.typing import NDArray

from ...basics import Floats
from ...jit import draw, kernel
from ..model.budget import Budget
from ..model.pulses import Integers, Signs

Singles = NDArray[np.float32]


def climb(form: Floats, starts: Signs, flips: int, budget: Budget) -> Signs:
    """The best row that a tabu search of ``flips`` steps meets from each start."""
    couplings = form.astype(np.float32, order="C")
    np.fill_diagonal(couplings, 0)
    rows = starts.astype(np.float32, order="C")
    best = starts.copy()
    barred_until = np.zeros(starts.shape, np.int32)
    _tabu(couplings, rows, rows @ couplings, best, barred_until, flips, budget.stream())
    return best


@kernel
def _tabu(
    form: Singles,
    rows: Singles,
    fields: Singles,
    best: Signs,
    barred_until: NDArray[np.int32],
    flips: int,
    stream: Integers,
) -> None:
    size, tenure = len(form), min(len(form) // 3, 20) + 1
    for run in range(len(rows)):
        value = best_value = np.float32(0)
        for step in range(flips):
            ion, loss = 0, np.float32(1e30)
            for other in range(size):
                its_loss = rows[run, other] * fields[run, other]
                if its_loss < loss and barred_until[run, other] <= step:
                    ion, loss = other, its_loss
            rows[run, ion] = -rows[run, ion]
            change = rows[run, ion] + rows[run, ion]
            for other in range(size):
                fields[run, other] += change * form[ion, other]
            barred_until[run, ion] = step + 2 + draw(stream) % tenure
            value -= loss
            if value > best_value:
                best_value = value
                for other in range(size):
                    best[run, other] = rows[run, other]
