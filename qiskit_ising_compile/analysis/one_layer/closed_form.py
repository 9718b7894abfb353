"""Means after an Ising evolution of a product state (Ozaeta et al., arXiv:2012.03421).

Let σ = X + iY, and let ion k start with ⟨Z⟩ = z_k. An RZZ(θ) with ion k multiplies another ion's
⟨σ⟩ by f_k(θ) = cos θ + i·z_k·sin θ. So, with products over all further ions k,

    ⟨σ_i⟩       = ⟨σ_i⟩₀ Π f_k(θ_ik),
    ⟨σ_i Z_j⟩   = ⟨σ_i⟩₀ (z_j cos θ_ij + i sin θ_ij) Π f_k(θ_ik),
    ⟨σ_i σ_j⟩   = ⟨σ_i⟩₀ ⟨σ_j⟩₀ Π f_k(θ_ik + θ_jk),
    ⟨σ_i σ_j†⟩  = ⟨σ_i⟩₀ ⟨σ_j†⟩₀ Π f_k(θ_ik − θ_jk).
"""

import numpy as np
from numpy.typing import NDArray

from ...basics import Floats
from ..energy import Energy

_CHUNK = 2**15  # Entries that stay in the processor's cache.


def mean_energies(
    energy: Energy, angles: Floats, heights: Floats, across: NDArray[np.complex128], along: Floats
) -> Floats:
    """One mean for each history, which is the first index of every array.

    Args:
        energy: Fields and couplings, in which Z_i stands for Re(a_i·σ_i) + along_i·Z_i.
        angles: θ, with a zero diagonal.
        heights: Each ion's z.
        across: Each ion's a_i·⟨σ_i⟩₀.
        along: See ``energy``.
    """
    phases = np.exp(1j * angles)
    factors = phases.real + 1j * heights[:, None] * phases.imag
    turned, still = across * factors.prod(axis=2), along * heights
    means = (turned.real + still) @ energy.fields + (still @ energy.pairs * still).sum(axis=1) / 2
    # No cosine of a float is exactly zero, so one factor can be divided out.
    with_z = (heights[:, None] * phases.real + 1j * phases.imag) / factors * turned[:, :, None]
    means += np.einsum("hij,ij,hj->h", with_z.real, energy.pairs, along)

    first, second = energy.edges.T
    live = np.argwhere(across[:, first] * across[:, second])
    for chunk in np.array_split(live, 1 + len(live) * energy.num_qubits // _CHUNK):
        history, rows = chunk[:, 0], np.arange(len(chunk))
        i, j = energy.edges[chunk[:, 1]].T
        one, other = phases[history, i], phases[history, j]
        one[rows, j] = other[rows, i] = 1
        total = 0
        for products, partner in (
            (one * other, across[history, j]),
            (one * other.conj(), across[history, j].conj()),
        ):
            products.imag *= heights[history]
            total += partner * products.prod(axis=1)
        terms = energy.pairs[i, j] * (across[history, i] * total).real / 2
        means += np.bincount(history, terms, len(means))
    return means
