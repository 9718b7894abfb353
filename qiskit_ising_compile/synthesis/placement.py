"""Which ion holds which qubit, so that strong couplings fall on pairs with a strong J."""

import numpy as np
import rustworkx as rx

from ..basics import Floats, Indices
from .model.cost import rounded
from .numerics.blas import one_thread

_MOST_SWAPS = 3000
_MOST_WORK = 3e10
"""Swaps times ions cubed."""


@one_thread()
def place(squares: Floats, native: Floats, seed: int = 0) -> Indices:
    """An ion for each qubit, given the squares of the wanted couplings and the trap's J.

    It leaves as few couplings as it can on pairs with J = 0, and then lowers Σ (A / J)⁴, by
    swapping two ions at a time. The power is high because the strength follows the largest entries
    of A / J. The given order stays unless another is better.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    size, rng = len(native), np.random.default_rng(seed)
    if not (squares.any() and native.any()):
        return np.arange(len(squares))
    edges = np.pad(squares / squares.max(), (0, size - len(squares)))
    sizes = np.where(native != 0, np.abs(native), np.inf)
    # The first term is at most 1, so one coupling that cannot be built outweighs it.
    terms = [(edges**2 / np.square(edges).sum(), (sizes.min() / sizes) ** 4)]
    starts = [np.arange(size), np.argsort(reverse_cuthill_mckee(csr_array(edges), True))]
    if (uncoupled := (native == 0) - np.eye(size)).any():
        terms.append((np.sign(edges), uncoupled))
        trap, graph = map(rx.PyGraph.from_adjacency_matrix, (1 - np.eye(size) - uncoupled, edges))
        fits = rx.vf2_mapping(
            trap, graph, subgraph=True, induced=False, id_order=False, call_limit=10**5
        )
        if fit := next(fits, None):
            starts.append(np.argsort([fit[ion] for ion in range(size)]))

    def measure(ions: Indices) -> list[float]:
        return [rounded(np.vdot(a, b[ions][:, ions])) for a, b in reversed(terms)]

    best = ions = min(starts, key=measure).copy()
    for _ in range(int(min(_MOST_SWAPS, 10 * size**2, _MOST_WORK / size**3))):
        rises = sum(_rises(a, b[ions][:, ions]) for a, b in terms)
        pair = np.array(np.divmod(np.argmin(rises), size))
        if np.min(rises) < -1e-9 * measure(ions)[-1]:
            ions = ions.copy()
            ions[pair] = ions[pair[::-1]]
            continue
        best = min(best, ions, key=measure)
        # No swap helps, so shuffle a few ions of the best and go on from there.
        some = rng.permutation(size)[: rng.integers(size) + 3]
        ions = best.copy()
        ions[some] = rng.permutation(ions[some])
    return min(best, ions, key=measure)[: len(squares)]


def _rises(first: Floats, second: Floats) -> Floats:
    """What each swap of two rows and columns of ``second`` adds to Σ_{i<j} first_ij second_ij."""
    moved = first @ second
    moved -= moved.diagonal()[:, None]
    return moved + moved.T + 2 * first * second
