"""Two-qubit unitaries, and runs of gates on one pair, as few couplings."""

from collections.abc import Iterator
from typing import cast

import numpy as np
from qiskit.synthesis import TwoQubitWeylDecomposition

from .checks import check_pair
from .steps import ONTO_Z, TOLERANCE, Coupling, FlatStep, Matrix, Turn, axis_sign
from .sums import Phase

_ONE = np.eye(2, dtype=complex)
_SWAP = np.eye(4)[[0, 2, 1, 3]]
_LONGEST_PIECE = 8


def unitary_steps(matrix: Matrix, low: int, high: int, phase: Phase) -> list[FlatStep]:
    """One coupling for each Weyl coordinate that is not zero. ``low`` is the matrix's qubit 0."""
    left, _, right = np.linalg.svd(matrix)
    matrix = left @ right  # A matrix from a file is unitary only as far as its digits go.
    if not _is_one_coupling(matrix):
        for ordered, ions in ((matrix, (low, high)), (_SWAP @ matrix @ _SWAP, (high, low))):
            if halves := _two_layers(ordered):
                return [step for half in halves for step in _weyl_steps(half, *ions, phase)]
    return _weyl_steps(matrix, low, high, phase)


def _weyl_steps(matrix: Matrix, low: int, high: int, phase: Phase) -> list[FlatStep]:
    weyl = TwoQubitWeylDecomposition(matrix, fidelity=None)
    phase.append(float(weyl.global_phase))
    steps: list[FlatStep] = [Turn(low, weyl.K2r), Turn(high, weyl.K2l)]
    for coordinate, basis in zip((weyl.a, weyl.b, weyl.c), ONTO_Z.values(), strict=True):
        if abs(coordinate) > TOLERANCE:
            steps += [Turn(low, basis.conj().T), Turn(high, basis.conj().T)]
            steps += [Coupling(low, high, -2 * coordinate), Turn(low, basis), Turn(high, basis)]
    steps += [Turn(low, weyl.K1r), Turn(high, weyl.K1l)]
    check_pair(steps, low, weyl.global_phase, matrix)
    return steps


def _is_one_coupling(matrix: Matrix) -> bool:
    """Weyl coordinates (a, 0, 0) are an operator Schmidt rank of at most two."""
    realigned = matrix.reshape(2, 2, 2, 2).transpose(0, 2, 1, 3).reshape(4, 4)
    return bool(np.linalg.svd(realigned, compute_uv=False)[2] <= 2 * TOLERANCE)


def _two_layers(matrix: Matrix) -> tuple[Matrix, Matrix] | None:
    """Split two couplings that both act along Z on the high qubit.

    Qiskit's init stage fuses the last edge of one layer with the first of the next if they are the
    same edge. Block (i, j) is then ``B_ij V_i W_j``, so two blocks of one row give W.
    """
    left, right = matrix[:2, :2], matrix[:2, 2:]
    ratio = left.conj().T @ right
    size = np.linalg.norm(ratio[0])
    if size < 1e-3 or not np.allclose(ratio @ ratio.conj().T / size**2, _ONE, 0, TOLERANCE):
        return None
    earlier = np.block([[_ONE, 0 * _ONE], [0 * _ONE, ratio / size]])
    later = matrix @ earlier.conj().T
    return (earlier, later) if _is_one_coupling(later) else None


def shorten_runs(steps: list[FlatStep], phase: Phase) -> list[FlatStep]:
    """Cut each run of bound gates on one pair into the longest pieces that are one coupling."""
    replaced: dict[int, list[FlatStep]] = {}
    for run in _runs(steps):
        couplings = [at for at, position in enumerate(run) if type(steps[position]) is Coupling]
        low, high, _ = cast(Coupling, steps[run[0]])
        start = 0
        while start < len(couplings) - 1:
            ends = couplings[start : start + _LONGEST_PIECE]
            end, matrix = _longest_piece([steps[p] for p in run[ends[0] : ends[-1] + 1]], low)
            piece = run[ends[0] : ends[0] + end + 1]
            if end:
                replaced.update({position: [] for position in piece})
                replaced[piece[0]] = _weyl_steps(matrix, low, high, phase)
            start += ends.index(ends[0] + end) + 1
    if not replaced:
        return steps
    return [new for position, step in enumerate(steps) for new in replaced.get(position, [step])]


def _runs(steps: list[FlatStep]) -> Iterator[list[int]]:
    """Positions from one coupling to a later one, with no other ion and nothing unbound between."""
    run_of: dict[int, list[int]] = {}
    runs = []
    for position, step in enumerate(steps):
        if type(step) is Coupling:
            run = run_of.get(step.first)
            if type(step.angle) is not float:
                run_of.pop(step.first, None)
                run_of.pop(step.second, None)
            elif run is not None and run is run_of.get(step.second):
                run.append(position)
                runs.append(run)
            else:
                run_of[step.first] = run_of[step.second] = [position]
        elif isinstance(step, Turn) and step.matrix is not None:
            run_of.get(step.ion, []).append(position)
        else:
            for ion in step.ions:
                run_of.pop(ion, None)
    return iter({run[0]: run for run in runs}.values())


def _longest_piece(run: list[FlatStep], low: int) -> tuple[int, Matrix]:
    """Where the piece ends, and its matrix. It ends at 0 if couplings only add up along it."""
    matrix = np.eye(4, dtype=complex)
    longest, has_turned = (0, matrix), False
    for position, step in enumerate(run):
        if isinstance(step, Turn):
            assert step.matrix is not None
            has_turned |= not axis_sign(step.matrix)
            shape = (2, 2, 4) if step.ion == low else (2, 8)  # Quicker than a Kronecker product.
            matrix = (step.matrix @ matrix.reshape(shape)).reshape(4, 4)
        elif isinstance(step, Coupling):
            matrix = np.exp(-0.5j * step.angle * np.array([[1], [-1], [-1], [1]])) * matrix
            if has_turned and _is_one_coupling(matrix):
                longest = position, matrix
    return longest
