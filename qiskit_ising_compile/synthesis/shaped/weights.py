"""The weights of the modes for given signs: one linear equation for each pair of ions."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..model.budget import Budget
from ..model.problem import ROUNDING
from ..model.pulses import Floats, Indices, Signs

_FAINT = 1e-12
"""A ridge that only keeps dependent equations from breaking the Cholesky factor."""
_ROUNDS = (20, 60, 150, 600)
"""Of splitting, by effort."""


@dataclass(frozen=True, eq=False)
class Equations:
    """``F c = targets``, where F has ``P_pi P_pj b_im b_jm`` for pair ij and weight pm."""

    angles: Floats
    vectors: Floats

    @cached_property
    def pairs(self) -> tuple[Indices, Indices]:
        first, second = np.triu_indices(len(self.angles), 1)
        return first, second

    @cached_property
    def targets(self) -> Floats:
        return self.angles[self.pairs]

    @cached_property
    def shapes(self) -> Floats:
        """A column for each mode: what a weight of 1 does to each pair, with no ion flipped."""
        first, second = self.pairs
        return self.vectors[first] * self.vectors[second]

    @cached_property
    def has_free_constant(self) -> bool:
        """Whether equal weights on all modes turn no pair, as on a complete set of modes."""
        return bool(np.abs(self.shapes.sum(axis=1)).max() <= 1e-9 * np.abs(self.shapes).max())

    def products(self, signs: Signs) -> Floats:
        """``P_pi P_pj``, with a row for each pulse."""
        first, second = self.pairs
        return (signs[:, first] * signs[:, second]).astype(float)

    def gram(self, signs: Signs) -> Floats:
        """F Fᵀ."""
        products = self.products(signs)
        gram = self.shapes @ self.shapes.T
        gram *= products.T @ products
        return gram

    def left(self, products: Floats, weights: Floats) -> Floats:
        return self.targets - np.einsum("pe,pe->e", weights @ self.shapes.T, products)


def exact_weights(equations: Equations, signs: Signs, budget: Budget) -> Iterator[Floats]:
    """Those with the least sum of squares, then of sizes. None if the signs cannot be exact."""
    project, products = _projection(equations, signs, 0), equations.products(signs)
    allowed = ROUNDING / 4 * np.abs(equations.targets).max()

    def refined(weights: Floats) -> Iterator[Floats]:
        before = np.inf
        while (missed := np.abs(equations.left(products, weights)).max()) > allowed:
            if not missed < 0.9 * before:
                return
            weights, before = project(weights), missed
        yield weights

    for evenest in refined(project(np.zeros((len(signs), equations.shapes.shape[1])))):
        yield evenest
        for weakest in refined(_split(project, evenest, np.abs(evenest).mean(), budget)):
            if np.abs(weakest).sum() < 0.999 * np.abs(evenest).sum():
                yield weakest


def lasso_weights(equations: Equations, signs: Signs, shrinkage: float, budget: Budget) -> Floats:
    """Those with the least ``miss + 2 · shrinkage · Σ|c|``."""
    zeros = np.zeros((len(signs), equations.shapes.shape[1]))
    threshold = np.linalg.norm(equations.angles) / np.sqrt(zeros.size)
    return _split(_projection(equations, signs, shrinkage / threshold), zeros, threshold, budget)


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
