"""The weakest weights of the modes for given signs, exact or with a priced miss."""

from collections.abc import Callable, Iterator

import numpy as np

from ...basics import Floats
from ..model.budget import Budget
from ..model.problem import ROUNDING
from ..model.pulses import Signs
from .equations import Equations

_FAINT = 1e-12
"""A ridge that only keeps dependent equations from breaking the Cholesky factor."""
_ROUNDS = (20, 60, 150, 600)
"""Of splitting, by effort."""


def exact_weights(equations: Equations, signs: Signs, budget: Budget) -> Iterator[Floats]:
    """Those with the least Σc², then with about the least Σ|c|. None if no weights are exact."""
    project, products = _projection(equations, signs, 0), equations.products(signs)
    allowed = ROUNDING / 4 * np.abs(equations.targets).max()

    def refined(weights: Floats) -> Iterator[Floats]:
        weights, before = equations.centred(weights), np.inf
        while (missed := np.abs(equations.left(products, weights)).max()) > allowed:
            if not missed < 0.9 * before:
                return
            weights, before = project(weights), missed
        yield weights

    for evenest in refined(project(np.zeros((len(signs), equations.shapes.shape[1])))):
        yield evenest
        for weakest in refined(project(_split(project, evenest, np.abs(evenest).mean(), budget))):
            if np.abs(weakest).sum() < 0.999 * np.abs(evenest).sum():
                yield weakest


def lasso_weights(equations: Equations, signs: Signs, shrinkage: float, budget: Budget) -> Floats:
    """Those with about the least ``miss + 2 · shrinkage · Σ|c|``."""
    zeros = np.zeros((len(signs), equations.shapes.shape[1]))
    threshold = np.linalg.norm(equations.angles) / np.sqrt(zeros.size)
    project = _projection(equations, signs, shrinkage / threshold)
    return equations.centred(_split(project, zeros, threshold, budget))


def _split(
    project: Callable[[Floats], Floats], point: Floats, threshold: float, budget: Budget
) -> Floats:
    """Douglas–Rachford splitting, which meets the equations and shrinks the weights in turn."""
    for _ in range(_ROUNDS[budget.effort]):
        met = project(point)
        mirrored = 2 * met - point
        shrunk = mirrored - mirrored.clip(-threshold, threshold)
        point = point + 1.6 * (shrunk - met)
        if not budget.seconds_left:
            break
    return shrunk


def _projection(equations: Equations, signs: Signs, ridge: float) -> Callable[[Floats], Floats]:
    """From weights z to the c with the least ``miss + ridge · Σ (c − z)²``."""
    from scipy.linalg import cho_factor, cho_solve

    shapes, products = equations.shapes, equations.products(signs)
    # (FᵀF + λ)⁻¹ Fᵀ = Fᵀ (FFᵀ + λ)⁻¹, so the smaller of the two matrices will do.
    if is_short := len(signs) * shapes.shape[1] < len(shapes):
        columns = (products.T[:, :, None] * shapes[:, None]).reshape(len(shapes), -1)
        gram = columns.T @ columns
    else:
        gram = equations.gram(signs)
    diagonal = gram.diagonal()
    np.fill_diagonal(gram, diagonal + ridge + _FAINT * (diagonal + 1e-6 * diagonal.max()))
    factor = cho_factor(gram.T, lower=True, overwrite_a=True, check_finite=False)

    def project(weights: Floats) -> Floats:
        left = equations.left(products, weights)
        if not is_short:
            return weights + (products * cho_solve(factor, left, check_finite=False)) @ shapes
        pulls = ((products * left) @ shapes).ravel()
        return weights + cho_solve(factor, pulls, check_finite=False).reshape(weights.shape)

    return project
