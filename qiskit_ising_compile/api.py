"""The front door to synthesis, which also takes Qiskit's operators."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from qiskit.quantum_info import SparsePauliOp

from .basics import Floats, check_num_ions
from .synthesis import Cost, Labels, PulseSequence, as_matrix, find_solutions, named_options


def synthesize(
    couplings: Any,
    *,
    method: str = "auto",
    objective: str | Cost = "pulses",
    native: ArrayLike | None = None,
    signed: bool = True,
    tolerance: float = 0.0,
    echo: bool = False,
    effort: int = 2,
    time_limit: float | None = None,
    seed: int = 0,
    progress: bool = False,
) -> PulseSequence:
    """Find global pulses and flips that build a coupling graph.

    The result is rebuilt and compared with the graph A before it is returned. *Exact* means that
    each A_ij / J_ij is met to 10⁻¹¹ of the largest. Some searches are numba kernels, which take a
    few seconds to compile on first use and are then cached on disk.

    Args:
        couplings: A networkx or rustworkx graph, a symmetric array, or a ``SparsePauliOp`` of ZZ
            terms. An edge without a weight has weight 1, and parallel edges add up. Numbered
            vertices take the columns in ascending order, and named ones keep the graph's order.
            rustworkx numbers its vertices by index. Weights on vertices get a warning.
        method: ``"auto"``, or one of the exact methods of arXiv:2011.08165. ``"union_of_stars"``
            builds one star at a time. ``"mip"`` runs HiGHS from the best construction, and ignores
            flips. It can prove the fewest pulses on up to 10 ions, and the least strength on up to
            16. From 11 to 24 ions it looks for few pulses among 512 sampled rows, with no proof.
        objective: ``"pulses"``, ``"strength"``, ``"duration"`` or a `Cost`. If that prices
            the miss, the sequence is the cheapest found, exact or not. It then has no pulses if
            none pays for itself, and above 512 ions it is either exact or empty.
        native: The hardware's J as an n × n array. None is uniform. A coupling where J is zero, or
            ten digits below its largest entry, is an error unless the miss has a price.
        signed: False if the hardware cannot negate its interaction, so that every strength is
            positive.
        tolerance: The largest error allowed on a coupling, as a share of the largest coupling.
        echo: True to cancel a static field, with ``Σ_p |w_p| P_pi = 0`` on every ion. It takes up
            to one more pulse for each ion, and no more strength.
        effort: 0 and 1 construct, 2 adds a short search and 3 a long one. The least strength comes
            with a proof on up to 22 ions at effort 2, and 28 at effort 3. The proof can fail for
            weights that differ only in their sixth digit, or above 16 ions if many couple alike.
        time_limit: Seconds after which searching stops and the best sequence so far comes back.
            It does not interrupt the first construction or the final check, which take about a
            second at 1,000 ions. ``"mip"`` takes 60 unless given.
        seed: The same input and seed give the same sequence, unless a time limit cuts in.
        progress: Show a progress bar on standard error.

    Raises:
        ValueError, TypeError: For bad input, or input past the size limits.
        RuntimeError: If HiGHS fails.
    """
    options = named_options(
        method=method,
        objective=objective,
        native=native,
        signed=signed,
        tolerance=tolerance,
        echo=echo,
        effort=effort,
        time_limit=time_limit,
        seed=seed,
        progress=progress,
    )
    matrix, labels = _read(couplings)
    return find_solutions(matrix, options).cheapest(objective, labels)


def tradeoff_curve(couplings: Any, **options: Any) -> list[PulseSequence]:
    """Sequences from the fewest pulses found to the least strength found.

    Each has more pulses and less strength than the one before, and carries the lower bound on
    strength. Takes the options of `synthesize`, except ``objective``.

    No search aims at the middle of the curve, so its points can be far from the best.
    """
    if "objective" in options:
        raise TypeError("tradeoff_curve spans all objectives. Leave `objective` out.")
    checked = named_options(objective="duration", **options)
    matrix, labels = _read(couplings)
    return find_solutions(matrix, checked).front(labels)


def _read(couplings: Any) -> tuple[Floats, Labels]:
    if not isinstance(couplings, SparsePauliOp):
        return as_matrix(couplings)
    check_num_ions(couplings.num_qubits)
    if couplings.parameters:
        raise TypeError("The operator has unbound parameters. Bind them, or transpile a circuit.")
    matrix = np.zeros((couplings.num_qubits,) * 2, complex)
    for paulis, qubits, coefficient in couplings.to_sparse_list():
        if paulis == "ZZ":
            matrix[qubits[0], qubits[1]] += complex(coefficient)
        elif paulis and coefficient:  # The identity is only a phase.
            raise ValueError(
                f"The term {paulis} on qubits {qubits} is not a ZZ coupling. Remove it, or "
                "transpile a PauliEvolutionGate of the operator."
            )
    return as_matrix(matrix + matrix.T)
