"""What a problem minimizes: a sum of products of Z. Max-Cut is the case Σ w·ZZ."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from qiskit.quantum_info import Pauli, SparseObservable, SparsePauliOp

from ..basics import Floats, Indices, TooLargeError, check_num_ions
from ..synthesis import Labels, as_matrix

Qubits = tuple[int, ...]
_WALSH = np.array([[(-1.0) ** (x & y).bit_count() for x in range(16)] for y in range(16)])


@dataclass(frozen=True)
class Energy:
    """Its `values` leave out the constant, which no score depends on."""

    pairs: Floats
    """The weight of each ZZ, as a symmetric matrix."""
    others: Mapping[Qubits, float]
    """Fields and terms on three or more qubits."""
    labels: Labels | None = None
    """For a graph, the vertex of each qubit."""
    constant: float = 0.0

    @classmethod
    def from_terms(cls, terms: Mapping[Qubits, float], num_qubits: int) -> "Energy":
        pairs, others = np.zeros((num_qubits, num_qubits)), {}
        for qubits, weight in terms.items():
            if len(qubits) == 2:
                pairs[qubits] = weight
            elif qubits and weight:
                others[qubits] = weight
        return cls(pairs + pairs.T, others, constant=terms.get((), 0.0))

    @property
    def num_qubits(self) -> int:
        return len(self.pairs)

    @cached_property
    def edges(self) -> Indices:
        """The two qubits of each ZZ."""
        return np.argwhere(np.triu(self.pairs))

    @cached_property
    def fields(self) -> Floats:
        """The weight of each Z."""
        return np.array([self.others.get((qubit,), 0.0) for qubit in range(self.num_qubits)])

    @property
    def is_max_cut(self) -> bool:
        return not self.others

    @property
    def order(self) -> int:
        """The most qubits in a term, or 2 if that is more."""
        return max([2, *map(len, self.others)])

    @property
    def largest_weight(self) -> float:
        return max([float(np.abs(self.pairs).max(initial=0)), *map(abs, self.others.values())])

    def scaled(self, factor: float) -> "Energy":
        return Energy(factor * self.pairs, {term: factor * w for term, w in self.others.items()})

    def parts(self) -> "list[tuple[Energy, int]]":
        """Those that no term joins, each on qubits of its own, and how often each occurs."""
        import networkx as nx

        graph = nx.Graph(self.edges.tolist())
        for qubits in self.others:
            nx.add_path(graph, qubits)
        groups = [sorted(group) for group in nx.connected_components(graph)]
        place = {q: (g, i) for g, group in enumerate(groups) for i, q in enumerate(group)}
        terms: list[dict[Qubits, float]] = [{} for _ in groups]
        for qubits, weight in self.terms():
            terms[place[qubits[0]][0]][tuple(place[qubit][1] for qubit in qubits)] = weight
        alike = Counter((*sorted(each.items()),) for each in terms)
        sizes = {each: 1 + max(max(qubits) for qubits, _ in each) for each in alike}
        return [(Energy.from_terms(dict(each), sizes[each]), alike[each]) for each in alike]

    def terms(self) -> Iterator[tuple[Qubits, float]]:
        for first, second in self.edges.tolist():
            yield (first, second), float(self.pairs[first, second])
        yield from self.others.items()

    def values(self) -> Floats:
        """For each outcome, in Qiskit's bit order."""
        values = np.zeros(2**self.num_qubits)
        for qubits, weight in self.terms():
            values[sum(1 << qubit for qubit in qubits)] = weight
        return walsh_transform(values)


def walsh_transform(values: NDArray[Any]) -> NDArray[Any]:
    """Entry x is Σ_y ±values[y], with − where x & y has an odd number of ones."""
    for left in range(len(values).bit_length() - 1, 0, -4):  # Four qubits at a time.
        size = 2 ** min(left, 4)
        values = (_WALSH[:size, :size] @ values.reshape(-1, size).T).ravel()
    return values


def as_energy(problem: Any) -> Energy:
    """Of a diagonal operator, or of a Max-Cut graph or matrix."""
    if isinstance(problem, Energy):
        return problem
    if isinstance(problem, SparsePauliOp | Pauli):
        return _of_operator(SparsePauliOp(problem))
    if isinstance(problem, SparseObservable):
        return _of_operator(SparsePauliOp.from_sparse_observable(problem))
    if hasattr(problem, "num_qubits"):  # NumPy would take it for a graph on 2^n vertices.
        raise TypeError(
            f"A cost must be a graph, a matrix or a SparsePauliOp, not {type(problem).__name__}."
        )
    try:
        weights, labels = as_matrix(problem)
    except TooLargeError:
        raise
    except (TypeError, ValueError) as error:
        raise type(error)(
            f"{error} A graph or matrix is a Max-Cut problem. Give any other cost as a "
            "SparsePauliOp, and open a file with read_problem."
        ) from None
    return Energy(weights, {}, labels)


def _of_operator(operator: SparsePauliOp) -> Energy:
    check_num_ions(operator.num_qubits)
    if operator.parameters:
        raise TypeError("The operator has unbound parameters. Bind them with assign_parameters.")
    sums: dict[tuple[str, Qubits], complex] = defaultdict(complex)
    for paulis, qubits, weight in operator.to_sparse_list():
        sums[paulis, tuple(qubits)] += complex(weight)
    # The constant sets no scale: a large one would pass any other term off as rounding.
    sizes = [abs(weight) for (_, qubits), weight in sums.items() if qubits]
    rounding = 1e-12 * max(filter(np.isfinite, sizes), default=0)
    terms = {}
    for (paulis, qubits), weight in sums.items():
        term = f"The term {paulis} on qubits {list(qubits)}" if qubits else "The constant"
        if not np.isfinite(weight) or abs(weight.imag) > max(rounding, 1e-12 * abs(weight)):
            raise ValueError(f"{term} has weight {weight:g}. An energy is real and finite.")
        if not paulis.strip("Z"):
            terms[qubits] = weight.real
        elif abs(weight) > rounding:
            raise ValueError(
                f"{term} is not diagonal, so a shot has no energy. Pass an operator of I and Z "
                "alone, or a circuit."
            )
    return Energy.from_terms(terms, operator.num_qubits)
