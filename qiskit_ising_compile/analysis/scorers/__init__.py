"""The ways to score a compiled circuit. The first in the table that applies is used."""

from ..comparison import NoScoreError
from ..task import Task
from .classical_spins import ClassicalSpins
from .scorer import MOST_QUBITS, Request, Scorer
from .shots import CostOfShots, CrossEntropy

SCORERS: tuple[type[Scorer], ...] = (CostOfShots, CrossEntropy, ClassicalSpins)


def choose_scorer(task: Task, request: Request) -> Scorer:
    """Raises `NoScoreError`, with every scorer's reason."""
    if task.circuit.parameters:
        raise NoScoreError("the circuit has unbound parameters")
    if task.energy and not task.energy.largest_weight:
        raise NoScoreError("the problem has no edges or other terms")
    reasons = []
    # Spare ions count in a state vector too, so on a long chain that is the last resort.
    is_long = request.num_ions > MOST_QUBITS
    for kind in sorted(SCORERS, key=lambda kind: is_long and kind.takes_shots):
        try:
            return kind(task, request)
        except NoScoreError as error:
            reasons.append(str(error))
    raise NoScoreError(", and ".join(dict.fromkeys(reasons)))
