"""*Segments*, the gates between two fences, and what a route may assume at their ends."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from qiskit.circuit import Barrier, Delay, Measure, Reset

from ..blocks.steps import Fence, Turn
from .reading import Part
from .routes import Freedom


class Segment(NamedTuple):
    parts: list[Part]
    freedom: Freedom


def in_segments(
    steps: Iterable[Part | Fence], ions: Collection[int], whole: Freedom
) -> Iterator[Fence | Turn | Segment]:
    """The same steps. ``whole`` is the freedom at the circuit's own ends."""
    groups = [list(group) for _, group in groupby(steps, lambda step: isinstance(step, Fence))]
    # The gates that have acted on |0…0⟩, for as long as all are bound and on one ion.
    prepared: list[Turn] | None = [] if whole.is_from_zero else None
    for position, group in enumerate(groups):
        parts = [step for step in group if not isinstance(step, Fence)]
        if all(isinstance(part, Turn) for part in parts):
            yield from (step for step in group if isinstance(step, Fence | Turn))
        else:
            is_last = whole.is_measured and position == len(groups) - 2
            is_measured = is_last and _measures_all(groups[-1], ions)
            # Undoing them lets the segment start from |0…0⟩. They merge with its first gates.
            for ion, matrix, _ in reversed(prepared or []):
                assert matrix is not None
                yield Turn(ion, matrix.conj().T)
            freedom = Freedom(whole.may_permute, prepared is not None, is_measured)
            yield Segment([*(prepared or []), *parts], freedom)
        prepared = None if prepared is None else _still_prepared(prepared, group)


def _measures_all(steps: Sequence[Part | Fence], ions: Collection[int]) -> bool:
    fences = [step for step in steps if isinstance(step, Fence)]
    if not all(isinstance(fence.operation, Measure | Barrier) for fence in fences):
        return False
    return {fence.ions[0] for fence in fences if isinstance(fence.operation, Measure)} >= set(ions)


def _still_prepared(prepared: list[Turn], steps: Sequence[Part | Fence]) -> list[Turn] | None:
    for step in steps:
        if isinstance(step, Turn) and step.matrix is not None:
            prepared.append(Turn(step.ion, step.matrix))
        elif isinstance(step, Fence) and isinstance(step.operation, Reset):
            prepared = [turn for turn in prepared if turn.ion not in step.ions]
        elif not (isinstance(step, Fence) and isinstance(step.operation, Barrier | Delay)):
            return None
    return prepared
