"""Entries as an energy to minimize. Qubit i is the i-th vertex, and a bit x is (1 − Z)/2."""

import math
from collections import defaultdict
from collections.abc import Iterable
from itertools import chain

import numpy as np
from qiskit.quantum_info import PauliList, SparsePauliOp

from ..errors import check_size
from ..graphs.entries import Entries, merge_directions

Term = tuple[tuple[int, ...], float]
"""The qubits of a product of Z, and its coefficient."""
_MOST_LETTERS = 10**9
"""Terms times qubits: a SparsePauliOp takes two bytes for each."""


def as_qubo(entries: Entries, constant: float = 0.0) -> SparsePauliOp:
    """Σ q x_u x_v, with each entry counted once, as it is listed."""
    qubit = entries.qubits
    terms: list[Term] = [((), constant)]
    for _, u, v, weight in entries.listed:
        i, j = qubit[u], qubit[v]
        if i == j:
            terms += [((), weight / 2), ((i,), -weight / 2)]
        else:
            share = weight / 4
            terms += [((), share), ((i,), -share), ((j,), -share), ((i, j), share)]
    return as_operator(terms, len(qubit))


def as_ising(entries: Entries, duplicates: str | None) -> SparsePauliOp:
    """Σ h Z_u + Σ J Z_u Z_v, with the fields h on the diagonal."""
    qubit = entries.qubits
    weights = merge_directions(entries.listed, duplicates)
    terms = ((tuple({qubit[u], qubit[v]}), weight) for (u, v), weight in weights.items())
    return as_operator(terms, len(qubit))


def as_operator(terms: Iterable[Term], num_qubits: int) -> SparsePauliOp:
    """Like terms added up, in order of first appearance, and without those that cancel."""
    parts = defaultdict(list)
    for qubits, coefficient in terms:
        parts[tuple(sorted(qubits))].append(coefficient)
    try:
        sums = {qubits: math.fsum(each) for qubits, each in parts.items()}
    except OverflowError:
        raise ValueError("a term's coefficients add up to infinity; check the file.") from None
    sums = {qubits: total for qubits, total in sums.items() if total} or {(): 0.0}
    check_size(len(sums), f"terms on {num_qubits} qubits", limit=_MOST_LETTERS // num_qubits)
    # from_sparse_list would spell out each term as a string first, which takes far longer.
    z = np.zeros((len(sums), num_qubits), bool)
    z[np.arange(len(sums)).repeat(list(map(len, sums))), list(chain.from_iterable(sums))] = True
    paulis = PauliList.from_symplectic(z, np.zeros(z.shape, bool))
    return SparsePauliOp(paulis, np.array(list(sums.values()), complex), copy=False)
