"""The best angles of one layer, by its closed form (Ozaeta et al., arXiv:2012.03421)."""

from collections.abc import Callable

import numpy as np

from ...basics import Floats
from ..energy import Energy

_MOST_PRODUCTS = 100_000  # Past this, the closed form is taken over evenly spaced edges.


def betas(energy: Energy) -> Floats:
    """One period, which is half as long if every term has an even order."""
    has_odd_term = any(len(qubits) % 2 for qubits in energy.others)
    return np.linspace(-np.pi, np.pi, 33) / (2 if has_odd_term else 4)


def one_layer(energy: Energy) -> Floats:
    def best_beta(gamma: float) -> tuple[float, float]:
        return _least(_closed_form(energy, gamma), betas(energy))

    gamma = _least(lambda gamma: best_beta(gamma)[1], np.linspace(0, reach(energy), 25))[0]
    return np.array([[gamma], [best_beta(gamma)[0]]])


def least_mean(energy: Energy) -> float:
    """⟨H⟩ at those angles."""
    (gamma,), (beta,) = one_layer(unit := energy.scaled(1 / energy.largest_weight))
    return energy.largest_weight * _closed_form(unit, gamma)(beta)


def _least(function: Callable[[float], float], grid: Floats) -> tuple[float, float]:
    """The place and value of a minimum, beside the smallest of the grid's best points."""
    from scipy.optimize import minimize_scalar

    values = np.round([function(point) for point in grid], 9)
    best = int(np.lexsort((np.abs(grid), values))[0])
    bounds = (grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)])
    found = minimize_scalar(function, bounds=bounds)
    return float(found.x), float(found.fun)


def reach(energy: Energy) -> float:
    """The first optimum is near γ = 1/√degree. Later ones take stronger pulses and gain little."""
    loads, fourths = (energy.pairs**2).sum(axis=1), (energy.pairs**4).sum()
    for qubits, weight in energy.others.items():
        loads[list(qubits)] += weight**2
        fourths += len(qubits) * weight**4
    return float(np.pi / np.sqrt((fourths + loads @ loads) / loads.sum()))


def _closed_form(energy: Energy, gamma: float) -> Callable[[float], float]:
    """⟨H⟩ after one layer, as a function of β.

    A term of order k and weight w gives w·tan(γw)·sin 2β·cos^(k−1) 2β times the sum of its qubits'
    coherences, each the product of cos(γw) over the terms on that qubit. Fields and triangles add
    a multiple of sin² 2β. That is exact up to order 2, and only the leading part beyond.
    """
    pairs, size = energy.pairs, energy.num_qubits
    fields, damping = energy.fields, np.ones(size)
    for qubits, weight in energy.others.items():
        if len(qubits) > 1:
            damping[list(qubits)] *= np.cos(gamma * weight)
    edges, weights = energy.edges, pairs[tuple(energy.edges.T)]
    coherences = damping * np.cos(gamma * fields)
    np.multiply.at(coherences, edges, np.cos(gamma * weights)[:, None])
    by_order = {2: weights * np.tan(gamma * weights) @ coherences[edges].sum(axis=1)}
    for qubits, weight in energy.others.items():
        share = weight * np.tan(gamma * weight) * coherences[list(qubits)].sum()
        by_order[len(qubits)] = by_order.get(len(qubits), 0) + share

    first, second = edges[:: 1 + len(edges) * size // _MOST_PRODUCTS].T
    one, other = (gamma * np.c_[pairs[ends], fields[ends]] for ends in (first, second))
    one[np.arange(len(first)), second] = other[np.arange(len(first)), first] = 0
    shared = np.cos(one - other).prod(axis=1) - np.cos(one + other).prod(axis=1)
    damped = pairs[first, second] * damping[first] * damping[second]
    loops = damped @ shared / 2 * len(edges) / max(len(first), 1)

    def mean(beta: float) -> float:
        sine, cosine = np.sin(2 * beta), np.cos(2 * beta)
        return sine * sum(x * cosine ** (k - 1) for k, x in by_order.items()) + sine**2 * loops

    return mean
