"""Nothing unchecked leaves: each rewrite of the steps is compared with what it began from.

These work at any size, and share no code with the rewrites. A failure is a bug, and raises.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import groupby

import numpy as np

from ...basics import Floats
from ...circuit.gate import Angle
from ...circuit.nominal import trial_values
from .plan import Plan
from .steps import Block, Cnot, Coupling, Fence, Matrix, Step, Turn

_ALLOWED = 1e-7
"""Above what the rounding of angles may change, and below any gate that Qiskit keeps."""
_PAULIS = {"rx": [[0, 1], [1, 0]], "ry": [[0, -1j], [1j, 0]], "rz": [[1, 0], [0, -1]]}
_UP = np.array([1, 0j])

_Place = tuple[int, int]
"""An ion, and how many of its turns and fences have passed."""


def check_pair(steps: Iterable[Step | Cnot], low: int, phase: float, wanted: Matrix) -> None:
    """Steps on two ions, with a global phase, against their 4 × 4 matrix. ``low`` is qubit 0."""
    matrix = np.exp(1j * phase) * np.eye(4)
    for step in steps:
        if isinstance(step, Coupling):
            matrix = np.exp(-0.5j * step.angle * np.array([[1], [-1], [-1], [1]])) * matrix
        elif isinstance(step, Cnot):
            matrix = matrix[[0, 3, 2, 1] if step.control == low else [0, 1, 3, 2]]
        elif isinstance(step, Turn):
            shape = (2, 2, 4) if step.ion == low else (2, 8)
            matrix = (step.matrix @ matrix.reshape(shape)).reshape(4, 4)
    _require(np.abs(matrix - wanted).max() <= _ALLOWED, "A two-qubit gate was taken apart wrongly")


def check_order(steps: Sequence[Step], gathered: Sequence[Turn | Fence | Block]) -> None:
    """Turns and fences keep their order, and couplings cross only turns that keep their axis."""
    flat = (each for step in gathered for each in (step if isinstance(step, list) else [step]))
    (wires, before), (new_wires, after) = _along_wires(steps), _along_wires(flat)
    ids, new_ids = ({w: [*map(id, on)] for w, on in each.items()} for each in (wires, new_wires))
    _require(ids == new_ids, "Gathering blocks changed the order of other gates")
    coupled = {place for first, second, _ in before + after for place in (first, second)}
    axis_at = dict(_axes(wires, coupled))

    def tally(couplings: list[tuple[_Place, _Place, Angle]]) -> Counter[Hashable]:
        ends = ((axis_at[first], axis_at[second], angle) for first, second, angle in couplings)
        return Counter(
            (a, b, angle if up == other else -angle) for (a, up), (b, other), angle in ends
        )

    _require(tally(before) == tally(after), "Gathering blocks moved a coupling too far")


def check_block(block: Block, plan: Plan, couplings: list[Floats], ions: list[int]) -> None:
    """The matrix of angles that a plan builds, with what it reports as missed, against the block's.

    ``couplings`` has the J of each pulse, and the plan is for these ``ions`` of it.
    """
    scales = [*plan.missed, *(scale for by in plan.pairwise.values() for scale in by)]
    number = trial_values([*(angle for *_, angle in block), *plan.thetas, *scales])
    size = plan.signs.shape[1]
    pairs = [
        (*pair, sum(number(s) * w for s, w in by.items())) for pair, by in plan.pairwise.items()
    ]
    wanted = _matrix([(a, b, number(x)) for a, b, x in block], size)
    thetas = np.array([*map(number, plan.thetas)])
    built = np.zeros((size, size))
    for _, run in groupby(range(len(thetas)), lambda pulse: id(couplings[pulse])):
        pulses = list(run)
        summed = (plan.signs[pulses].T * thetas[pulses]) @ plan.signs[pulses]
        built += summed * couplings[pulses[0]][np.ix_(ions, ions)]
    built = built + _matrix(pairs, size) + sum(number(s) * m for s, m in plan.missed.items())
    if plan.half_turns is not None:
        built = built + math.pi * np.rint(plan.half_turns)
    off = np.abs(np.triu(built - wanted, 1)).max(initial=0)
    _require(
        off <= _ALLOWED + 1e-9 * np.abs(wanted).max(), f"A block's angles are off by {off:.3g}"
    )


def _require(holds: object, fault: str) -> None:
    if not holds:
        raise RuntimeError(f"{fault}. This is a bug in qiskit-ising-compile; please report it.")


def _along_wires(
    steps: Iterable[Step],
) -> tuple[dict[Hashable, list[Step]], list[tuple[_Place, _Place, Angle]]]:
    """The turns and fences on each ion and clbit, and where each coupling lies among them."""
    wires: dict[Hashable, list[Step]] = defaultdict(list)
    couplings = []
    for step in steps:
        if isinstance(step, Coupling):
            first, second, angle = step
            couplings.append(((first, len(wires[first])), (second, len(wires[second])), angle))
        else:
            for wire in [step.ion] if isinstance(step, Turn) else [*step.ions, *step.clbits]:
                wires[wire].append(step)
    return wires, couplings


def _axes(
    wires: dict[Hashable, list[Step]], coupled: set[_Place]
) -> Iterator[tuple[_Place, tuple[_Place, bool]]]:
    """For each place of a coupling, the place that its Z axis has come from, and if it is still up.

    The axis is followed as the state |0⟩ there. Couplings from the same places commute.
    """
    for ion in {ion for ion, _ in coupled}:
        state = None
        for count, step in enumerate([*wires[ion], None]):
            if (ion, count) in coupled:
                if state is None or min(abs(state[0]), abs(state[1])) > _ALLOWED:
                    state, origin = _UP, (ion, count)
                is_up = abs(state[0]) > 0.5
                state = _UP if is_up else _UP[::-1]
                yield (ion, count), (origin, is_up)
            if state is None or not isinstance(step, Turn):
                state = None
            elif step.matrix is not None:
                state = step.matrix @ state
            elif step.gate is not None:  # An unbound rotation leaves only its own axis alone.
                turned = np.array(_PAULIS[step.gate.name]) @ state
                if abs(state[0] * turned[1] - state[1] * turned[0]) > _ALLOWED:
                    state = None


def _matrix(couplings: Sequence[tuple[int, int, float]], size: int) -> np.ndarray:
    matrix = np.zeros((size, size))
    if couplings:
        first, second, angles = zip(*couplings, strict=True)
        np.add.at(matrix, (first, second), angles)
    return matrix + matrix.T
