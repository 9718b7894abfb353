"""Nothing unchecked leaves: each rewrite of the steps is compared with what it began from.

These work at any size, and share no code with the rewrites. A failure is a bug, and raises.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from itertools import chain, count, groupby

import numpy as np

from ...basics import MAX_IONS, Floats
from ...circuit.gate import Angle
from ...circuit.nominal import trial_values
from .plan import Plan
from .steps import Block, Cnot, Coupling, Fence, FlatStep, Matrix, Turn

_ALLOWED = 1e-7
"""Above what the rounding of angles may change, and below any gate that Qiskit keeps."""
_UP = np.array([1, 0j])

_Place = int
"""An ion, plus `MAX_IONS` for each of its turns and fences that has passed."""


def check_pair(steps: Iterable[FlatStep | Cnot], low: int, phase: float, wanted: Matrix) -> None:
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
    require(np.abs(matrix - wanted).max() <= _ALLOWED, "A two-qubit gate was taken apart wrongly")


def check_order(steps: Sequence[FlatStep], gathered: Sequence[Turn | Fence | Block]) -> None:
    """Turns and fences keep their order, and couplings cross only turns that keep their axis."""
    flat = chain.from_iterable(step if isinstance(step, list) else [step] for step in gathered)
    (wires, before), (new_wires, after) = _along_wires(steps), _along_wires(flat)
    ids, new_ids = ({w: [*map(id, on)] for w, on in each.items()} for each in (wires, new_wires))
    require(ids == new_ids, "Gathering blocks changed the order of other gates")
    both = before + after
    origin, up = _axes(wires, {each[0] for each in both} | {each[1] for each in both})
    old, new = (
        Counter([(origin[a], origin[b], x if up[a] is up[b] else -x) for a, b, x in couplings])
        for couplings in (before, after)
    )
    require(old.items() == new.items(), "Gathering blocks moved a coupling too far")


def check_block(block: Block, plan: Plan, couplings: list[Floats], ions: list[int]) -> None:
    """The matrix of angles that a plan builds, with what it reports as missed, against the block's.

    ``couplings`` has the J of each pulse, and the plan is for these ``ions`` of it.
    """
    scales = [*plan.missed, *(scale for by in plan.pairwise.values() for scale in by)]
    firsts, seconds, angles = zip(*block, strict=True)
    number = trial_values([*set(angles), *plan.thetas, *scales])
    size = plan.signs.shape[1]
    wanted = np.zeros((size, size))
    np.add.at(wanted, (firsts, seconds), [*map(number, angles)])
    wanted += wanted.T
    thetas = np.array([*map(number, plan.thetas)])
    built = np.zeros((size, size))
    for _, run in groupby(range(len(thetas)), lambda pulse: id(couplings[pulse])):
        pulses = list(run)
        summed = (plan.signs[pulses].T * thetas[pulses]) @ plan.signs[pulses]
        built += summed * couplings[pulses[0]][np.ix_(ions, ions)]
    for pair, parts in plan.pairwise.items():
        built[min(pair), max(pair)] += sum(number(s) * weight for s, weight in parts.items())
    built += sum(number(s) * m for s, m in plan.missed.items())
    if plan.half_turns is not None:
        built += math.pi * np.rint(plan.half_turns)
    off = np.abs(np.triu(built - wanted, 1)).max(initial=0)
    require(off <= _ALLOWED + 1e-9 * np.abs(wanted).max(), f"A block's angles are off by {off:.3g}")


def require(holds: object, fault: str) -> None:
    if not holds:
        raise RuntimeError(f"{fault}. This is a bug in qiskit-ising-compile; please report it.")


def _along_wires(
    steps: Iterable[FlatStep],
) -> tuple[dict[Hashable, list[FlatStep]], list[tuple[_Place, _Place, Angle]]]:
    """The turns and fences on each ion and clbit, and where each coupling lies among them."""
    wires: dict[Hashable, list[FlatStep]] = defaultdict(list)
    couplings, at = [], [*range(MAX_IONS)]
    for step in steps:
        if isinstance(step, Coupling):
            couplings.append((at[step.first], at[step.second], step.angle))
            continue
        for ion in [step.ion] if isinstance(step, Turn) else step.ions:
            wires[ion].append(step)
            at[ion] += MAX_IONS
        for clbit in getattr(step, "clbits", ()):
            wires[clbit].append(step)
    return wires, couplings


def _axes(
    wires: dict[Hashable, list[FlatStep]], coupled: set[_Place]
) -> tuple[dict[_Place, _Place], dict[_Place, bool]]:
    """For each place of a coupling, the place that its Z axis has come from, and if it is still up.

    The axis is followed as the state |0⟩ there. Couplings from the same places commute.
    """
    origins, is_up = {}, {}
    for ion in {place % MAX_IONS for place in coupled}:
        state = None
        for place, step in zip(count(ion, MAX_IONS), [*wires[ion], None]):
            if place in coupled:
                if state is None or min(abs(state[0]), abs(state[1])) > _ALLOWED:
                    state, origin = _UP, place
                origins[place], is_up[place] = origin, bool(abs(state[0]) > 0.5)
                state = _UP if is_up[place] else _UP[::-1]
            if state is None or not isinstance(step, Turn):
                state = None
            elif step.matrix is not None:
                state = step.matrix @ state
            elif step.gate is not None:  # An unbound rotation leaves only its own axis alone.
                turned = step.gate.base_class(math.pi).to_matrix() @ state
                if abs(state[0] * turned[1] - state[1] * turned[0]) > _ALLOWED:
                    state = None
    return origins, is_up
