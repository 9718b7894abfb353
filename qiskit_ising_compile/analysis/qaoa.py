"""The QAOA circuit of a problem, and angles for it that are good without noise."""

from collections.abc import Callable, Sequence
from itertools import product
from typing import Any

import numpy as np
from qiskit.circuit import QuantumCircuit
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp

from ..basics import Floats, check_integer
from .energy import Energy, as_energy

MOST_QUBITS_FOR_STATES = 16
_MOST_PRODUCTS = 100_000  # Past this, the closed form is taken over evenly spaced edges.


def qaoa_circuit(problem: Any, gammas: Sequence[float], betas: Sequence[float]) -> QuantumCircuit:
    """Each layer is exp(−iγH/2), which is RZZ(γ·w) on an edge, and then RX(2β) on every qubit."""
    energy = as_energy(problem)
    circuit = QuantumCircuit(energy.num_qubits)
    circuit.h(circuit.qubits)
    for gamma, beta in zip(gammas, betas, strict=True):
        for qubits, weight in energy.terms():
            if len(qubits) <= 2:
                (circuit.rz, circuit.rzz)[len(qubits) - 1](gamma * weight, *qubits)
            else:
                product = SparsePauliOp("Z" * len(qubits))
                circuit.append(PauliEvolutionGate(product, gamma * weight / 2), qubits)
        circuit.rx(2 * beta, circuit.qubits)
    circuit.measure_all()
    return circuit


def best_angles(problem: Any, layers: int = 1) -> tuple[list[float], list[float]]:
    """The first layer by its closed form or a grid, and each further one by a local search."""
    check_integer("layers", layers, least=1)
    energy = as_energy(problem)
    has_state = energy.num_qubits <= MOST_QUBITS_FOR_STATES
    if layers > 1 and not has_state:
        raise ValueError(
            f"Angles for several layers are found on up to {MOST_QUBITS_FOR_STATES} vertices, not "
            f"{energy.num_qubits}. Pass a circuit with your own angles."
        )
    if not (largest := energy.largest_weight):
        return [0.0] * layers, [0.0] * layers
    energy = energy.scaled(1 / largest)
    angles = _on_a_grid(energy) if has_state and energy.order > 2 else _one_layer(energy)
    for depth in range(2, layers + 1):
        before, after = np.linspace(0, 1, depth - 1), np.linspace(0, 1, depth)
        angles = _refined(energy, np.ravel([np.interp(after, before, row) for row in angles]))
    return (angles[0] / largest).tolist(), angles[1].tolist()


def _refined(energy: Energy, start: Floats) -> Floats:
    """The γs over the βs, by a local search on the state vector."""
    from scipy.optimize import minimize

    found = minimize(_mean_energy, start, args=(energy.values(),), method="L-BFGS-B")
    return found.x.reshape(2, -1)


def _on_a_grid(energy: Energy) -> Floats:
    values, gammas = energy.values(), np.linspace(0, _reach(energy), 11)[1:]
    grid = np.array(list(product(gammas, _betas(energy)[1::2])))
    return _refined(energy, min(grid, key=lambda angles: round(_mean_energy(angles, values), 9)))


def _betas(energy: Energy) -> Floats:
    """One period, which is half as long if every term has an even order."""
    has_odd_term = any(len(qubits) % 2 for qubits in energy.others)
    return np.linspace(-np.pi, np.pi, 33) / (2 if has_odd_term else 4)


def _one_layer(energy: Energy) -> Floats:
    def best_beta(gamma: float) -> tuple[float, float]:
        return _least(_closed_form(energy, gamma), _betas(energy))

    gamma = _least(lambda gamma: best_beta(gamma)[1], np.linspace(0, _reach(energy), 25))[0]
    return np.array([[gamma], [best_beta(gamma)[0]]])


def _least(function: Callable[[float], float], grid: Floats) -> tuple[float, float]:
    """The place and value of a minimum, beside the first of the grid's best points."""
    from scipy.optimize import minimize_scalar

    best = int(np.argmin([round(function(point), 9) for point in grid]))
    bounds = (grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)])
    found = minimize_scalar(function, bounds=bounds)
    return float(found.x), float(found.fun)


def _reach(energy: Energy) -> float:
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


def _mean_energy(angles: Floats, values: Floats) -> float:
    state = np.ones(len(values), complex) / np.sqrt(len(values))
    for gamma, beta in angles.reshape(2, -1).T:
        state = state * np.exp(-0.5j * gamma * values)
        for qubit in range(len(values).bit_length() - 1):
            pairs = state.reshape(-1, 2, 2**qubit)
            state = (np.cos(beta) * pairs - 1j * np.sin(beta) * pairs[:, ::-1]).ravel()
    return float(np.abs(state) ** 2 @ values)
