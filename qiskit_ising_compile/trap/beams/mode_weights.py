"""What a shaped pulse is, from the weight c_m that it gives each mode: its angles and strength.

The last axis of ``weights`` runs over the modes. Any axes before it run over pulses.
"""

from functools import lru_cache

import numpy as np

from ...basics import Floats, Indices
from ...circuit.gate import FULL_ANGLE
from ..modes import Modes

_PLAYABLE = 1e-8
"""The share of their largest by which angles may differ from those of their weights."""
_AT_REST = 1e-7
"""An ion whose entry in a mode's vector is below this takes no part in the mode."""


def shaped_angles(modes: Modes, weights: Floats) -> Floats:
    """``θ_ij = l_i l_j Σ_m c_m b_im b_jm``, with a zero diagonal."""
    upper = np.triu((modes.lit * weights[..., None, :]) @ modes.lit.T, 1)
    return upper + upper.swapaxes(-1, -2)


def weights_of(modes: Modes, angles: Floats) -> Floats | None:
    """The weakest weights that play these n × n angles, whose diagonal is zero. None if none do."""
    vectors = modes.vectors
    if angles.shape != (len(vectors),) * 2:
        return None
    if modes.light.all():
        unlit = vectors / modes.light[:, None]
        weights = _analysis(modes)[1] @ ((angles @ unlit) * unlit).sum(axis=0)
    else:  # Some weights then turn almost no pair, and the Gram matrix would lose their digits.
        pairs = np.triu_indices(len(angles), 1)
        weights = np.linalg.lstsq(modes.lit[pairs[0]] * modes.lit[pairs[1]], angles[pairs])[0]
    miss = np.abs(shaped_angles(modes, weights) - angles).max()
    return weakest(modes, weights) if miss <= _PLAYABLE * np.abs(angles).max() else None


def free_groups(modes: Modes) -> tuple[Indices, ...]:
    """The groups of modes whose weights can all be raised by one number, with no angle changing.

    Weights turn no pair if ``Σ_m c_m b_m b_mᵀ`` is a diagonal matrix D. Then ``D b_m = c_m b_m``,
    so c_m equals D_ii wherever b_im is not 0. Hence c is constant on each connected set of ions and
    modes, and it is 0 there unless the set has as many modes as ions. All the modes of a chain are
    one group, as the centre of mass joins every ion. Leave one of them out, and there is no group.
    """
    return _analysis(modes)[0]


def weakest(modes: Modes, weights: Floats) -> Floats:
    """The weights with the same angles and the least ``Σ_m |c_m|``."""
    shifted = np.array(weights, dtype=float)
    for group in free_groups(modes):
        shifted[..., group] -= np.median(shifted[..., group], axis=-1, keepdims=True)
    return shifted


def shaped_strength(modes: Modes, weights: Floats) -> Floats:
    """``Σ_m |c_m − median c| / n / (π/2)``, which for a plain pulse is ``|θ| / (π/2)``."""
    return np.abs(weakest(modes, weights)).sum(axis=-1) / len(modes.vectors) / FULL_ANGLE


def resolving_seconds(modes: Modes) -> float:
    """A pulse of length T has tones 1/T apart, and enough of them must fit between the modes.

    A mode sets four conditions on the tones, and a short run of modes borrows from those around it.
    """
    ladder = np.sort(np.append(modes.frequencies, 0))  # No tone lies below 0 Hz.
    runs = [(4.2 * j - 3.1) / (ladder[j:] - ladder[:-j]).min() for j in range(1, len(ladder))]
    return max(2.3 / np.diff(ladder).min(), *runs)


@lru_cache(maxsize=16)
def _analysis(modes: Modes) -> tuple[tuple[Indices, ...], Floats]:
    """The free groups, and the inverse Gram matrix of the map from weights to angles."""
    from scipy.sparse.csgraph import connected_components

    moves = (np.abs(modes.vectors) > _AT_REST).astype(float)
    num_sets, set_of = connected_components(moves.T @ moves, directed=False)
    sets = [np.flatnonzero(set_of == each) for each in range(num_sets)]
    groups = tuple(each for each in sets if moves[:, each].any(axis=1).sum() == len(each))
    squares = modes.vectors**2
    gram = np.eye(len(set_of)) - squares.T @ squares
    for group in groups:
        gram[np.ix_(group, group)] += 1 / len(group)  # This fills the null space.
    return groups, np.linalg.pinv(gram, hermitian=True).astype(float)
