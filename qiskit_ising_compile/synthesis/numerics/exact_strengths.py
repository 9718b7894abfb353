"""Linear algebra on a chosen set of rows: strengths free of any solver's tolerance."""

import numpy as np
from scipy.linalg import lstsq, lu, solve_triangular
from scipy.linalg.blas import dger

from ...basics import Floats, Indices
from ..constructions.edge_basis import edge_pulses
from ..constructions.hadamard import made_positive
from ..model import Problem, Pulses
from ..model.problem import ROUNDING
from ..model.pulses import combined, merged
from .blas import one_thread

_PIVOTS_AT_ONCE = 32


@one_thread()
def solved_exactly(problem: Problem, rough: Pulses) -> Pulses | None:
    """The same rows, less those with no real part in the answer, free of solver tolerances."""
    sizes = np.abs(rough.strengths)
    for dust in (1e-6, 1e-9, 0) if sizes.any() else ():
        kept = sizes > dust * sizes.max()
        signs, strengths = rough.signs[kept], rough.strengths[kept]
        columns = problem.columns(signs)
        left = problem.targets - columns @ strengths
        strengths = strengths + lstsq(columns, left, 1e-10, lapack_driver="gelsy")[0]
        strengths[np.abs(strengths) < 1e-14] = 0
        exact = merged(signs, strengths, rough.method)
        if problem.is_met_by(exact, 2 * problem.precision if dust else ROUNDING):
            return exact
    return None


def exact_vertex(problem: Problem, rough: Pulses) -> Pulses | None:
    """Independent rows with exact strengths, at about the strength of a nearly exact answer."""
    vertex = independent(problem, rough)
    # A short one is cheap to polish. Where every digit took rows of its own, the faintest matter.
    is_clean = len(vertex) > (100 if np.abs(vertex.strengths).min() > 1e-6 else 1000)
    if is_clean and problem.is_met_by(vertex, 2 * problem.precision):
        return vertex
    if (exact := solved_exactly(problem, vertex)) or problem.is_met_by(vertex):
        return exact or vertex
    # The rows cannot build some coupling that is too small for the solver to have seen.
    missing = edge_pulses((problem.matrix - vertex.couplings()) * problem.fixed)
    parts = [vertex, missing if problem.signed else made_positive(missing)]
    return solved_exactly(problem, independent(problem, combined(parts, rough.method)))


@one_thread()
def independent(problem: Problem, pulses: Pulses) -> Pulses:
    """The same couplings from independent rows, at no more strength and with no sign changed.

    By Carathéodory's theorem, no sequence needs more rows than there are equations.
    """
    directions = np.sign(pulses.strengths)
    amounts = np.abs(pulses.strengths)
    basis, others, tableau = _tableau(problem.columns(pulses.signs) * directions, amounts)
    for start in range(0, len(others), _PIVOTS_AT_ONCE):
        end = start + _PIVOTS_AT_ONCE
        # The pivots of one panel reach the rest of the tableau in a single matrix product.
        pivots, updates = _eliminate(tableau[:, start:end], others[start:end], basis, amounts)
        tableau[:, end:] += (tableau[pivots, end:].T @ updates.T).T
    return merged(pulses.signs, amounts * directions, pulses.method)


def _tableau(columns: Floats, amounts: Floats) -> tuple[Indices, Indices, Floats]:
    """A basis among the columns, the others, and the others in terms of the basis."""
    count, width = columns.shape
    # Weighting makes the pivoting favour heavy rows, so that little has to move. Faint unit
    # columns stand in for the dimensions that the rows do not span.
    weights = np.maximum(amounts / amounts.max(), 1e-3)
    stacked = np.vstack([(columns * weights).T, 1e-9 * np.eye(count)])
    places, lower, _ = lu(stacked, overwrite_a=True, p_indices=True)
    order = np.argsort(places)
    in_basis, outside = order[:count] < width, order[count:] < width
    basis, others = order[:count][in_basis], order[count:][outside]
    tableau = solve_triangular(lower[:count], lower[count:][outside].T, "T", lower=True)[in_basis]
    return basis, others, np.asfortranarray(tableau * weights[basis, None] / weights[others])


def _eliminate(
    panel: Floats, rows: Indices, basis: Indices, amounts: Floats
) -> tuple[list[int], Floats]:
    """Empty each row, or swap it for one of the basis. Changes ``basis`` and ``amounts``.

    Returns positions and U such that any other column x becomes ``x + U @ x[positions]``.
    """
    work = np.asfortranarray(np.hstack([panel, np.zeros_like(panel)]))
    pivots: list[int] = []
    for position, row in enumerate(rows):
        # Adding to this row takes `column` from the basis. Go the way that adds no strength.
        column = work[:, position].copy()
        way = 1 if column.sum() > 1 + 1e-9 else -1
        falling = way * column > 1e-9
        room = np.full(len(basis), np.inf)
        np.divide(amounts[basis], way * column, out=room, where=falling)
        step = min(room.min(), amounts[row] if way < 0 else np.inf)
        amounts[basis] = np.maximum(amounts[basis] - step * way * column, 0)
        amounts[row] += step * way
        if amounts[row] > 0:
            # Of those that run out together, the largest pivot is the safest.
            leaving = int((np.abs(column) * (room <= step)).argmax())
            amounts[basis[leaving]] = 0
            basis[leaving] = row
            update = -column / column[leaving]
            update[leaving] += 1 / column[leaving]
            work = dger(1.0, update, work[leaving].copy(), a=work, overwrite_a=True)
            work[:, len(rows) + len(pivots)] = update
            pivots.append(leaving)
    return pivots, work[:, len(rows) : len(rows) + len(pivots)]
