"""Many state vectors at once, one in each row, and each with its own gates.

Amplitudes have single precision. That halves time and memory, and errs by about 1e-7 a layer.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ....basics import Floats, Indices

Amplitudes: TypeAlias = NDArray[np.complex64]
Mixers: TypeAlias = dict[int, Amplitudes]
"""A 2 × 2 matrix for some qubits."""

_GROUP = 4  # Qubits whose mixers make one matrix, since BLAS is quickest on those of 16 × 16.
IDENTITY = np.eye(2, dtype=np.complex64)[:, :, None]


class Layer(NamedTuple):
    """A diagonal gate and then mixers. The last axis of each array is the row."""

    pairs: Indices
    """Qubits (i, j) with i ≤ j."""
    factors: Amplitudes
    """For each pair, what multiplies the amplitudes in which both bits are 1."""
    mixers: Mixers

    def part(self, rows: slice) -> "Layer":
        mixers = {qubit: matrix[..., rows] for qubit, matrix in self.mixers.items()}
        return Layer(self.pairs, self.factors[:, rows], mixers)


def prepared(mixers: Mixers, layer: Layer, width: int) -> Amplitudes:
    """The mixers on |0…0⟩, and then the layer's diagonal gate."""
    return _diagonal(layer, range(width), mixers)


def evolved(states: Amplitudes, mixers: Mixers, layer: Layer) -> Amplitudes:
    """The mixers, and then the layer's diagonal gate. ``states`` may be overwritten."""
    groups = _groups(states)
    for group in groups:
        if mixed := [qubit for qubit in group if qubit in mixers]:
            # The lowest group stays whole, here and below, as it would leave rows too short.
            span = range(mixed[0], mixed[-1] + 1) if group.start else group
            states = _mixed(states, span, _matrices(mixers, span))
    qubits = sorted({*layer.pairs.ravel().tolist(), *groups[0]})
    axes = [2 if qubit in qubits else 1 for qubit in reversed(range(groups[-1].stop))]
    states.reshape(-1, *[2] * len(axes))[...] *= _diagonal(layer, qubits).reshape(-1, *axes)
    return states


def sample(states: Amplitudes, mixers: Mixers, shots: Indices, rng: np.random.Generator) -> Indices:
    """The outcomes after the last mixers, row by row, given the shots of each.

    A group of qubits is measured as soon as it is mixed, which shrinks the state for the next.
    """
    rows, outcomes = np.arange(len(states)), np.zeros(len(states), int)
    for group in reversed(_groups(states)):
        states = states.reshape(len(rows), 2 ** len(group), -1)
        if not mixers.keys().isdisjoint(group):
            matrices = _matrices(mixers, group)
            states = (matrices[rows] if len(matrices) > 1 else matrices) @ states
        weights = _weights(states)
        drawn = rng.multinomial(shots, weights / weights.sum(axis=1, keepdims=True))
        kept, bits = np.nonzero(drawn)
        states, shots = states[kept, bits], drawn[kept, bits]
        rows, outcomes = rows[kept], outcomes[kept] | bits << group.start
    return outcomes.repeat(shots)


def _weights(amplitudes: Amplitudes) -> Floats:
    parts = amplitudes.view(np.float32)
    return np.vecdot(parts, parts).astype(float)


def _groups(states: Amplitudes) -> Sequence[range]:
    width = states.shape[1].bit_length() - 1
    return [range(*ends) for ends in pairwise([*range(0, width, _GROUP), width])]


def _matrices(mixers: Mixers, qubits: range) -> Amplitudes:
    """The Kronecker product of their mixers, for each row."""
    product = mixers.get(qubits[0], IDENTITY)
    for qubit in qubits[1:]:
        product = mixers.get(qubit, IDENTITY)[:, None, :, None] * product[:, None]
        product = product.reshape(2 * product.shape[1], 2 * product.shape[1], -1)
    return np.ascontiguousarray(product.transpose(2, 0, 1))


def _mixed(states: Amplitudes, qubits: range, matrices: Amplitudes) -> Amplitudes:
    size = 2 ** len(qubits)
    if qubits.start:
        result = matrices[:, None] @ states.reshape(len(states), -1, size, 2**qubits.start)
    else:
        result = states.reshape(len(states), -1, size) @ matrices.transpose(0, 2, 1)
    return result.reshape(states.shape)


def _diagonal(layer: Layer, qubits: Sequence[int], mixers: Mixers | None = None) -> Amplitudes:
    """Of the layer on these qubits, for each row. With ``mixers``, times what they make of |0…0⟩.

    It doubles with each qubit, so that it takes a few passes however many the pairs.
    """
    num_rows = layer.factors.shape[1]
    factors = np.ones((len(qubits), len(qubits), 1, num_rows), np.complex64)
    factors[tuple(np.searchsorted(qubits, layer.pairs).T)] = layer.factors[:, None]
    diagonal = np.empty((2 ** len(qubits), num_rows), np.complex64)
    diagonal[0] = 1
    # For each qubit still to come, what it multiplies by, for each state of those before it.
    coming = factors.diagonal().transpose(2, 0, 1).copy()
    if mixers is not None:
        for qubit in qubits:
            coming[qubit] *= mixers.get(qubit, IDENTITY)[1, 0]
    for index, qubit in enumerate(qubits):
        done = diagonal[: 2**index]
        np.multiply(done, coming[0], out=diagonal[2**index : 2 ** (index + 1)])
        if mixers is not None:
            done *= mixers.get(qubit, IDENTITY)[0, 0]
        coming = np.concatenate([coming[1:], coming[1:] * factors[index, index + 1 :]], axis=1)
    return np.ascontiguousarray(diagonal.T)
