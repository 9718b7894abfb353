"""A swap takes no gate where the ions are all alike: the later steps change their ions instead."""

from collections.abc import Mapping, Sequence

from qiskit.circuit.library import PermutationGate, SwapGate

from .steps import Coupling, Fence, FlatStep, Turn

PERMUTATIONS = (SwapGate, PermutationGate)


def without_swaps(steps: list[FlatStep], num_ions: int) -> tuple[list[FlatStep], list[int]]:
    """The other steps, and the ion where each ion's qubit ends. The swaps stand as fences."""
    ion_of, kept, has_moved = list(range(num_ions)), [], False
    for step in steps:
        if isinstance(step, Fence) and isinstance(gate := step.operation, PERMUTATIONS):
            sources = gate.pattern if isinstance(gate, PermutationGate) else (1, 0)
            permute(ion_of, step.ions, sources)
            has_moved = True
        else:
            kept.append(moved(step, ion_of) if has_moved else step)
    return kept, ion_of


def permute(labels: list, positions: Sequence[int], sources: Sequence[int]) -> None:
    """The k-th of the positions takes the label from the ``sources[k]``-th."""
    taken = [labels[positions[source]] for source in sources]
    for position, label in zip(positions, taken, strict=True):
        labels[position] = label


def moved(step: FlatStep, ion_of: Sequence[int] | Mapping[int, int]) -> FlatStep:
    if isinstance(step, Turn):
        return Turn(ion_of[step.ion], step.matrix, step.gate)
    if isinstance(step, Coupling):
        return Coupling(ion_of[step.first], ion_of[step.second], step.angle)
    # Control flow is widened to the whole trap, with the added ions in order.
    ions = [ion_of[ion] for ion in step.ions]
    width = len(ions) if step.operation is None else step.operation.num_qubits
    return step._replace(ions=ions[:width] + sorted(ions[width:]))
