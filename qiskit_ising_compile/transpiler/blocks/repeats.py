"""What the axes of a circuit's blocks tell: how far their misses add up, and if their order costs.

A block that comes again along the same axes, as Trotter steps do, misses alike each time. The
errors then add as amplitudes: k blocks err k² times as much as one, so each counts k times. That
count is the block's *repeats*. It follows the axes through single-qubit gates alone.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from ...basics import Floats, Indices
from ...circuit.gate import FULL_ANGLE
from .steps import Block, Fence, Turn

_Axes = tuple[tuple[Indices, ...], Floats]
"""A block's pairs, and for each its angle times the outer product of its ions' axes."""


def count_repeats(steps: Sequence[Turn | Fence | Block], num_ions: int) -> Iterator[float]:
    """One for each block, from 1 up. Blocks across an unbound angle count as unrelated."""
    frames = np.tile(np.eye(2, dtype=complex), (num_ions, 1, 1))
    blocks: list[_Axes] = []
    for step in steps:
        if isinstance(step, list):
            blocks.append(_along_axes(step, frames))
        elif isinstance(step, Turn) and step.matrix is not None:
            frames[step.ion] = step.matrix @ frames[step.ion]
        elif isinstance(step, Turn) and blocks:
            yield from _overlaps(blocks, num_ions)
            blocks = []
    yield from _overlaps(blocks, num_ions)


def order_note(steps: Sequence[Turn | Fence | Block], num_ions: int) -> str:
    """For a spin model whose terms would make a third of the blocks, or fewer, axis by axis."""
    blocks = [step for step in steps if isinstance(step, list)]
    pairs = (coupling[:2] for block in blocks for coupling in block)
    if len(blocks) < 6 or len(blocks) < 3 * max(Counter(pairs).values()):
        return ""
    frames = np.tile(np.eye(2, dtype=complex), (num_ions, 1, 1))
    terms: dict[bytes, Counter[frozenset[int]]] = defaultdict(Counter)
    for step in steps:
        if isinstance(step, Turn) and step.matrix is not None:
            frames[step.ion] = step.matrix @ frames[step.ion]
        elif isinstance(step, list):
            # Adding 0 makes −0 into 0, and the outer product drops the sign of an axis.
            lines = [(np.outer(axis, axis).round(6) + 0).tobytes() for axis in _axes(frames)]
            for first, second, angle in step:
                is_cnot = isinstance(angle, float) and abs(abs(angle) - FULL_ANGLE) < 1e-9
                if is_cnot or lines[first] != lines[second]:
                    return ""
                terms[lines[first]][frozenset((first, second))] += 1
    fewest = sum(max(times.values()) for times in terms.values())
    if len(terms) < 2 or len(blocks) < 3 * fewest:
        return ""
    return (
        f"The order of this circuit's terms makes {len(blocks)} blocks of pulses, since terms that "
        f"do not commute are never reordered. Axis by axis (all XX, then all YY, then all ZZ) they "
        f"would make {fewest}. If any Trotter order will do, list them that way."
    )


def _axes(frames: np.ndarray) -> Floats:
    """The Bloch vector, before each ion's turns, that they have brought to Z."""
    up, down = frames[:, 0].T
    across = 2 * up * down.conj()
    return np.stack([across.real, across.imag, abs(up) ** 2 - abs(down) ** 2], axis=1)


def _along_axes(block: Block, frames: np.ndarray) -> _Axes:
    angles = np.zeros((len(frames),) * 2)
    for first, second, angle in block:
        if isinstance(angle, float):
            angles[min(first, second), max(first, second)] += angle
    pairs, axes = np.nonzero(angles), _axes(frames)
    return pairs, np.einsum("e,ea,eb->eab", angles[pairs], axes[pairs[0]], axes[pairs[1]])


def _overlaps(blocks: list[_Axes], num_ions: int) -> Iterator[float]:
    total = np.zeros((num_ions, num_ions, 3, 3))
    for pairs, own in blocks:
        total[pairs] += own
    for pairs, own in blocks:
        overlap = np.vdot(own, total[pairs]) / (np.vdot(own, own) or 1)
        yield round(float(np.clip(overlap, 1, len(blocks))), 6)
