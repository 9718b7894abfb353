"""A QAOA's noiseless mean energy and its gradient, from the angles γ₁, β₁, γ₂, β₂, …

Each runs forwards, and then backwards with the mean's derivative by the state beside it.
"""

from collections.abc import Callable
from itertools import cycle

import numpy as np

from ...basics import Floats
from ..energy import Energy, walsh_transform
from ..spins.samples import rotated

Landscape = Callable[[Floats], tuple[float, Floats]]
_NUM_SPINS = 2**16


def of_states(parts: list[tuple[Energy, int]]) -> Landscape:
    """Exact, from a state vector for each of `Energy.parts`."""
    spectra = [(times, part.values(), _mixer(part.num_qubits)) for part, times in parts]

    def landscape(angles: Floats) -> tuple[float, Floats]:
        mean, slopes = 0.0, np.zeros(len(angles))
        for times, values, mixer in spectra:
            state, steps = np.full(len(values), norm := len(values) ** -0.5), []
            for angle, diagonal in zip(angles, cycle([values / 2, mixer])):
                phases = norm * np.exp(-1j * angle * diagonal)
                steps.append((phases, state * diagonal))
                state = walsh_transform(phases * state)
            back = times * values * state.conj()
            mean += (back @ state).real
            for index, (phases, moved) in reversed([*enumerate(steps)]):
                back = phases * walsh_transform(back)
                slopes[index] += 2 * (back @ moved).imag
        return mean, slopes

    return landscape


def _mixer(size: int) -> Floats:
    """Σ X, which is diagonal between two Walsh transforms."""
    return Energy.from_terms({(qubit,): 1.0 for qubit in range(size)}, size).values()


def of_spins(energy: Energy) -> Landscape:
    """Of the classical spins of `spins`. The mean is too good, but its minimum is nearly right.

    Each spin is coupled to itself by the mean coupling. That is a constant for qubits, and it keeps
    spins from gaining by their lengths where a penalty couples all alike.
    """
    size = energy.num_qubits
    pairs = (energy.pairs + np.eye(size) * energy.pairs.sum() / size / (size - 1)).astype("f")
    fields = energy.fields[:, None].astype("f")
    count = max(_NUM_SPINS // size, 64)
    coins = np.random.default_rng(0).choice([-1, 1], (2, size, count)).astype("f")

    def landscape(angles: Floats) -> tuple[float, Floats]:
        (y, z), x, steps = coins, np.ones_like(coins[0]), []
        for gamma, beta in angles.astype("f").reshape(-1, 2):
            x, y = rotated(x, y, gamma * (felt := pairs @ z + fields))
            steps.append((gamma, beta, felt, x, y, z))
            y, z = rotated(y, z, 2 * beta)
        by_x, by_y, by_z, slopes = 0 * x, 0 * y, pairs @ z + fields, []
        mean = (z * (by_z + fields)).sum(dtype=float) / 2
        for gamma, beta, felt, x, y, z in reversed(steps):
            by_y, by_z = rotated(by_y, by_z, -2 * beta)
            by_phase = by_y * x - by_x * y
            slopes += [2 * (by_z * y - by_y * z).sum(), (by_phase * felt).sum()]
            by_z += gamma * pairs @ by_phase
            by_x, by_y = rotated(by_x, by_y, -gamma * felt)
        return mean / count, np.array(slopes[::-1], float) / count

    return landscape
