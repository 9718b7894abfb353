"""Signs whose weights are weak: a relaxation finds them roughly, and single flips finish.

Both lower ``miss + ridge · Σc²`` over the signs and the weights c. They expect scaled equations.
"""

import numpy as np

from ...basics import Floats
from ...progress import part
from ..model.budget import Budget
from ..model.ordering import count_flips
from ..model.pulses import Signs
from .equations import Equations

# The relaxation's constants were tuned on Gaussian angles and radial modes, at 16 to 40 ions.
_RIDGE, _SHRINKAGE = 0.015, 0.015
_FIRST_PUSH, _LAST_PUSH = -0.06, 0.1
_SIGN_STEP, _SIGN_INERTIA, _SHAKE = 0.3, 0.86, 0.035
_WEIGHT_STEP, _WEIGHT_INERTIA = 0.76, 0.945
# By effort. Runs go side by side, which is nearly free while their arrays are small.
_STEPS = (100, 300, 700, 4000)
_MOST_RUNS = (1, 3, 10, 32)
_MOST_STEP_WORK = (1, 1e5, 1e6, 8e6)
_SWEEPS = (0, 1, 3, 6)
_FIRST_RIDGE, _LAST_RIDGE, _TIGHT_RIDGE = 1e-2, 1e-4, 1e-6
"""For the sweeps. The last is for the fewest pulses, whose equations are nearly dependent."""


def weak_signs(
    equations: Equations, num_pulses: int, most_sweeps: int, budget: Budget, flip_price: float
) -> tuple[Signs, int]:
    """The best of as many runs as the effort affords, and the sweeps of flips that each took."""
    size, effort = len(equations.angles), budget.effort
    steps, fewest = _STEPS[effort] * min(size, 16) // 16, equations.fewest_pulses
    sweeps = min(_SWEEPS[effort], most_sweeps)
    # With pulses to spare the equations are well conditioned, and single flips gain nothing.
    if not sweeps or num_pulses > 1.5 * fewest + 1:
        return relaxed(equations, num_pulses, 1, steps, budget, flip_price)[0], 0
    work = num_pulses * equations.vectors.shape[1] * size**2
    runs = max(1, min(_MOST_RUNS[effort], int(_MOST_STEP_WORK[effort] / work)))
    with part(0.5):
        starts = relaxed(equations, num_pulses, runs, steps, budget, flip_price)
    last_ridge = _TIGHT_RIDGE if num_pulses == fewest else _LAST_RIDGE
    ends = []
    for signs in starts:
        for ridge in np.geomspace(last_ridge, _FIRST_RIDGE, sweeps)[::-1]:
            if budget.seconds_left:
                with part(0.5 / runs / sweeps):
                    signs = polished(equations, signs, ridge, budget, flip_price)
        ends.append(signs)

    def rank(signs: Signs) -> float:
        """With next to no ridge, as a ridge hides equations that are nearly dependent."""
        gram = equations.gram(signs) + 1e-11 * np.eye(len(equations.targets))
        squares = equations.targets @ np.linalg.solve(gram, equations.targets)
        return float(np.log(squares)) + flip_price * count_flips(signs) / signs.size

    return min(ends, key=rank) if runs > 1 else ends[0], sweeps


def star_rows(equations: Equations) -> Signs:
    """An unflipped row, and one that flips a single ion for each ion of a vertex cover.

    A pulse, and its negative with ion u flipped, turn only the pairs of u. Their n − 1 free weights
    can give those any angles if u moves in every mode, so the ions that move most come first.
    """
    left, rows = equations.angles != 0, [np.ones(len(equations.angles), np.int8)]
    by_motion = np.argsort(-np.log(np.abs(equations.vectors) + 1e-12).sum(axis=1), kind="stable")
    while left.any():
        centre = by_motion[left.sum(axis=1)[by_motion].argmax()]
        left[centre] = left[:, centre] = False
        rows.append(np.where(np.arange(len(left)) == centre, -1, 1).astype(np.int8))
    return np.array(rows)


def relaxed(
    equations: Equations,
    num_pulses: int,
    num_runs: int,
    num_steps: int,
    budget: Budget,
    flip_price: float = 0,
) -> Signs:
    """The signs that several runs end on, those that miss least first.

    Signs may lie anywhere from −1 to 1, and slide downhill together with the weights. A push that
    first draws them toward 0 slowly turns outward, so each settles once the rest can make up for
    its rounding. ``flip_price`` is the share of the objective that one flip is worth, times the
    number of signs.
    """
    single = np.float32
    angles, vectors = equations.angles.astype(single), equations.vectors.T.astype(single, "C")
    num_modes, size = vectors.shape
    off_diagonal = 1 - np.eye(size, dtype=single)
    rows = np.ones((num_runs, num_pulses + 2, size), single)  # The first and last stay unflipped.
    signs = rows[:, 1:-1]
    signs[:] = budget.rng.uniform(-0.5, 0.5, signs.shape)
    weights, weight_speeds = np.zeros((2, num_runs, num_pulses, num_modes), single)
    speeds = np.zeros_like(signs)
    # The largest eigenvalue of FᵀF for random signs, by Marchenko and Pastur.
    load = 2 * num_pulses * float(np.square(equations.shapes).sum()) / len(equations.shapes)
    weight_step, misses = _WEIGHT_STEP / (1 + load**0.5) ** 2, np.zeros(num_runs)
    for step in budget.steps(num_steps):
        ahead = weights + _WEIGHT_INERTIA * weight_speeds
        flipped = (signs[:, :, None] * vectors).reshape(num_runs, -1, size)
        left = angles - (flipped * ahead.reshape(num_runs, -1, 1)).swapaxes(1, 2) @ flipped
        left *= off_diagonal
        if (misses := np.einsum("rij,rij->r", left, left)).max() > 4 * size:
            # Rows that are alike pull together, and need a shorter step than random ones.
            weight_step, weights[:], weight_speeds[:] = weight_step / 2, 0, 0
            continue
        pulls = (flipped @ left).reshape(*weights.shape, size)
        pulls *= vectors
        moved = (ahead + weight_step * (pulls @ signs[..., None])[..., 0]) / (
            1 + weight_step * _RIDGE
        )
        moved -= moved.clip(-weight_step * _SHRINKAGE, weight_step * _SHRINKAGE)
        weights, weight_speeds = moved, moved - weights

        stiffness = np.einsum("rpm,rpm->rp", ahead, ahead)[..., None] / size + 1e-4
        force = (ahead[:, :, None] @ pulls)[:, :, 0] / stiffness
        force += (_FIRST_PUSH + (_LAST_PUSH - _FIRST_PUSH) * step / num_steps) * signs
        if flip_price:
            force += flip_price * _RIDGE / 4 * (rows[:, :-2] + rows[:, 2:])
        shake = 2 * _SHAKE * budget.rng.random(signs.shape, single) - _SHAKE
        speeds = _SIGN_INERTIA * speeds + _SIGN_STEP * force + shake
        signs += speeds
        speeds *= np.abs(signs) <= 1
        signs.clip(-1, 1, out=signs)
    return np.where(signs[np.argsort(misses, kind="stable")] < 0, -1, 1).astype(np.int8)


def polished(
    equations: Equations, signs: Signs, ridge: float, budget: Budget, flip_price: float = 0
) -> Signs:
    """One sweep of single flips, each judged with all weights solved again.

    With H = (FFᵀ + ridge)⁻¹, the objective is ``ridge · aᵀHa`` for the targets a. Take one pulse's
    columns C out of H. By Woodbury's identity, putting them back lowers aᵀHa by
    ``gᵀ (1 + CᵀHC)⁻¹ g``, where g = CᵀHa. A flip negates n − 1 rows of C, so it is judged in n³
    steps, where solving again would take n⁶.
    """
    from scipy.linalg.blas import dgemm
    from scipy.linalg.lapack import dpotrf, dpotri

    targets, (first, second) = equations.targets, equations.pairs
    pairs_of = np.array([np.flatnonzero((first == i) | (second == i)) for i in range(len(signs.T))])
    identity, rows = (
        np.eye(equations.shapes.shape[1]),
        np.pad(signs, ((1, 1), (0, 0)), constant_values=1),
    )
    inverse = equations.gram(signs)
    np.fill_diagonal(inverse, inverse.diagonal() + ridge)
    inverse = dpotri(dpotrf(inverse.T, overwrite_a=True)[0], overwrite_c=True)[0].T
    inverse += np.tril(inverse, -1).T

    def add_to_inverse(left: Floats, right: Floats) -> None:
        dgemm(1.0, right, left, 1.0, inverse.T, trans_b=True, overwrite_c=True)

    value = float(targets @ inverse @ targets)
    for p in budget.steps(len(signs)):
        row = rows[p + 1]
        columns = equations.shapes * (row[first] * row[second])[:, None]
        before = inverse @ columns
        through = before @ np.linalg.inv(identity - columns.T @ before)  # HC
        add_to_inverse(through, before)
        duals, blocks = inverse @ targets, inverse[pairs_of[:, :, None], pairs_of[:, None]]
        for _ in row:
            parts = columns[pairs_of]
            change = parts.swapaxes(1, 2) @ (blocks @ parts - through[pairs_of])
            middles = identity + columns.T @ through + 2 * (change + change.swapaxes(1, 2))
            matches = duals @ columns - 2 * (duals[pairs_of][:, None] @ parts)[:, 0]
            gains = (matches * np.linalg.solve(middles, matches[..., None])[..., 0]).sum(axis=1)
            values = targets @ duals - gains
            more_flips = row * (rows[p] + rows[p + 2])
            ion = (priced := values + flip_price * value / signs.size * more_flips).argmin()
            if priced[ion] > value * (1 - 1e-6):
                break
            through -= 2 * inverse[pairs_of[ion]].T @ parts[ion]
            columns[pairs_of[ion]] *= -1
            row[ion], value = -row[ion], float(values[ion])
        add_to_inverse(through @ np.linalg.inv(-identity - columns.T @ through), through)
    return rows[1:-1]
