"""Angles for any number of layers, each depth from the one before."""

from functools import partial
from typing import Any

import numpy as np

from ...basics import Floats, check_integer
from ..energy import Energy, as_energy
from .landscapes import Landscape, of_spins, of_states
from .one_layer import betas, one_layer, reach

MOST_LAYERS = 10
_SPIN_GLASS = [
    ([0.5], [0.3927]),
    ([0.3817, 0.6655], [0.4960, 0.2690]),
    ([0.3297, 0.5688, 0.6406], [0.5500, 0.3675, 0.2109]),
    ([0.2950, 0.5144, 0.5586, 0.6429], [0.5710, 0.4176, 0.3028, 0.1729]),
    ([0.2705, 0.4804, 0.5074, 0.5646, 0.6397], [0.5899, 0.4492, 0.3559, 0.2643, 0.1486]),
]
"""The best angles of the large Sherrington–Kirkpatrick model (Basso et al., arXiv:2110.14206)."""
_CORRECTION = np.array([[1.07], [0.93]])
"""Classical spins favour too small a γ and too large a β, by about this against state vectors."""
_MOST_AMPLITUDES, _MOST_GUESSES = 2**16, 24


def best_angles(problem: Any, layers: int = 1) -> tuple[list[float], list[float]]:
    check_integer("layers", layers, least=1, most=MOST_LAYERS)
    energy = as_energy(problem)
    if not (largest := energy.largest_weight):
        return [0.0] * layers, [0.0] * layers
    energy = energy.scaled(1 / largest)
    angles = one_layer(energy)
    if layers > 1 or energy.order > 2:
        angles = _searched(energy, angles, layers)
    return (angles[0] / largest).tolist(), angles[1].tolist()


def are_rough(energy: Energy) -> bool:
    """Whether nothing can check the angles: spins and the closed form need terms of order 2."""
    return energy.order > 2 and _amplitudes(energy.parts()) > _MOST_AMPLITUDES


def _amplitudes(parts: list[tuple[Energy, int]]) -> int:
    return sum(2**part.num_qubits for part, _ in parts)


def _searched(energy: Energy, first: Floats, layers: int) -> Floats:
    if are_rough(energy):
        return _like_spin_glass(first, layers)
    size = _amplitudes(parts := energy.parts())
    has_state = size <= _MOST_AMPLITUDES
    landscape = of_states(parts) if has_state else of_spins(energy)
    ranges, rng = np.array([[reach(energy)], [betas(energy)[-1]]]), np.random.default_rng(0)
    polished = partial(_polished, landscape, ranges / 20, 1e-8 if has_state else 1e-5)

    def mean(angles: Floats) -> float:
        return landscape(angles.T.ravel())[0]

    best = found = first
    for depth in range(1 if energy.order > 2 else 2, layers + 1):
        starts = _like_spin_glass(first, depth), _stretched(found, depth)
        found = min(map(polished, starts), key=lambda angles: round(mean(angles), 6))
        # Random starts escape a local optimum. They tend to need stronger pulses, so ties lose.
        for guess in range(min(_MOST_GUESSES, 4 * _MOST_AMPLITUDES // size) // depth * has_state):
            start = first * rng.uniform(0, 3, (2, depth))
            if guess % 2:
                start[1] = ranges[1] * rng.uniform(-1, 1, depth)
            other = polished(start)
            found = other if mean(other) < 1.001 * mean(found) else found
        # An idle last layer does as well as fewer layers do.
        idle = np.pad(best, ((0, 0), (0, depth - best.shape[1])))
        best = min(found if has_state else found * _CORRECTION, idle, key=mean)
    return best


def _like_spin_glass(first: Floats, depth: int) -> Floats:
    """The table's angles, scaled so that those of one layer are the problem's own."""
    return first / _SPIN_GLASS[0] * _stretched(np.array(_SPIN_GLASS[:depth][-1]), depth)


def _stretched(angles: Floats, depth: int) -> Floats:
    before, after = np.linspace(0, 1, angles.shape[1]), np.linspace(0, 1, depth)
    return np.array([np.interp(after, before, row) for row in angles])


def _polished(landscape: Landscape, steps: Floats, tolerance: float, start: Floats) -> Floats:
    """By a local search, whose first move is about ``steps`` long."""
    from scipy.optimize import minimize

    units = np.tile(steps.ravel(), start.shape[1])

    def scaled(point: Floats) -> tuple[float, Floats]:
        mean, slopes = landscape(point * units)
        return mean, slopes * units

    point = start.T.ravel() / units
    point = minimize(scaled, point, jac=True, method="L-BFGS-B", options={"ftol": tolerance}).x
    return (point * units).reshape(-1, 2).T
