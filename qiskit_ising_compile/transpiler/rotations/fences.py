"""Cutting a circuit at its fences, and what a route may assume at the ends of each stretch."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from qiskit.circuit import Barrier, Delay, Reset

from ..blocks.steps import Block, Fence, Turn
from .rotation import Rotation


class Freedom(NamedTuple):
    """How a route may differ from the stretch that it plays."""

    may_permute: bool = False
    """Qubits may end on one another's ions."""
    is_from_zero: bool = False
    """It only has to be right on |0…0⟩."""


class Stretch(NamedTuple):
    steps: Sequence[Turn | Block | Rotation]
    freedom: Freedom


def in_stretches(
    steps: Iterable[Turn | Block | Rotation | Fence], whole: Freedom
) -> Iterator[Fence | Turn | Stretch]:
    """The same steps. ``whole`` is the freedom at the circuit's own ends."""
    # The gates that have acted on |0…0⟩, for as long as all are bound and on one ion.
    prepared: list[Turn] | None = [] if whole.is_from_zero else None
    for _, run in groupby(steps, lambda step: isinstance(step, Fence)):
        group = list(run)
        gates = [step for step in group if not isinstance(step, Fence)]
        if all(isinstance(gate, Turn) for gate in gates):
            yield from (step for step in group if isinstance(step, Fence | Turn))
        else:
            # Undoing them lets the stretch start from |0…0⟩. They merge with its first gates.
            for ion, matrix, _ in reversed(prepared or []):
                assert matrix is not None
                yield Turn(ion, matrix.conj().T)
            freedom = Freedom(whole.may_permute, prepared is not None)
            yield Stretch([*(prepared or []), *gates], freedom)
        prepared = None if prepared is None else _still_prepared(prepared, group)


def _still_prepared(prepared: list[Turn], steps: Sequence[object]) -> list[Turn] | None:
    for step in steps:
        if isinstance(step, Turn) and step.matrix is not None:
            prepared.append(Turn(step.ion, step.matrix))
        elif isinstance(step, Fence) and isinstance(step.operation, Reset):
            prepared = [turn for turn in prepared if turn.ion not in step.ions]
        elif not (isinstance(step, Fence) and isinstance(step.operation, Barrier | Delay)):
            return None
    return prepared
