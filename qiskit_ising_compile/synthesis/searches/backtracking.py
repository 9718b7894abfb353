"""Few pulses for small integer weights on few ions: try every likely set of strengths in turn.

Given the strengths, each ion needs a column of k signs, and any two columns must give their
coupling. A column is a k-bit mask of the rows that flip its ion, and a set of columns is a Python
integer of 2^k bits, so that this needs no compiled kernel.
"""

from collections.abc import Iterator
from functools import cache
from itertools import combinations_with_replacement, islice

import numpy as np

from ...basics import Floats, Mask
from ..model import Budget, Findings, Problem, Pulses
from ..model.problem import every_pair
from ..model.pulses import Integers, combined, constant, rows_from_bits

_METHOD = "backtracking"
_MOST_ROWS = 14
# By effort. The excess of a set of strengths is Σ(|w| − 1), in quarters of the grid's step.
_MOST_EXCESS = {2: 3, 3: 5}
_NODES = {2: 1_000, 3: 10_000}
_NODES_PER_LENGTH = {2: 12_000, 3: 200_000}
_SOLUTIONS = {2: 8, 3: 64}


def backtracking(problem: Problem, known: Findings, budget: Budget) -> Iterator[Pulses]:
    """Several sequences of each length that it reaches, so that flips can choose among them."""
    grid = problem.grid
    assert grid
    size, unit = problem.num_ions, grid.step / 4
    quarters = -grid.lowest / unit  # From the lowest coupling to zero.
    near_zero = -4 <= quarters <= 4 * (grid.top + 1) and abs(quarters - round(quarters)) < 1e-13
    origin = 0.0 if near_zero else grid.value(grid.top // 2)
    shift = constant(size, origin)
    wanted = np.rint((problem.matrix - origin) / unit).astype(np.int64) * every_pair(size)
    total = None if problem.total is None else (problem.total - origin) / unit
    eigenvalues = np.linalg.eigvalsh(wanted)

    longest = min(known.fewest_pulses - len(shift), size + 2 * grid.top, _MOST_ROWS)
    lengths = range(longest, max(known.bounds.pulses - len(shift), 1) - 1, -1)
    for step in budget.steps(len(lengths)):
        choices = _strengths(lengths[step], _MOST_EXCESS[budget.effort] + grid.top - 1)
        choices = choices[_may_fit(choices, eigenvalues, wanted[0, 1], total)]
        parts = _first_solutions(wanted, choices, budget)
        yield from (combined([shift, part.scaled(unit)], _METHOD) for part in parts)


@cache
def _strengths(length: int, most_excess: int) -> Integers:
    """Every multiset of non-zero integers with at most this excess, the weakest first."""
    large = [sign * size for size in range(2, most_excess + 2) for sign in (1, -1)]
    found = [
        [*rest, *[1] * positive, *[-1] * (length - count - positive)]
        for count in range(min(length, most_excess) + 1)
        for rest in combinations_with_replacement(large, count)
        if sum(map(abs, rest)) - count <= most_excess
        for positive in range(length - count + 1)
    ]
    return np.array(sorted(found, key=lambda w: (sum(map(abs, w)), abs(sum(w)))))


def _may_fit(choices: Integers, eigenvalues: Floats, coupling: int, total: float | None) -> Mask:
    """PᵀWP = A + (Σw)·I has the parity of Σw, and no more eigenvalues of either sign than W."""
    totals = choices.sum(axis=1)
    spectra = eigenvalues + totals[:, None]
    fits = (totals - coupling) % 2 == 0
    fits &= np.abs(spectra).mean(axis=1) < np.abs(choices).sum(axis=1) + 1e-6
    for sign in (1, -1):
        fits &= (sign * spectra > 1e-6).sum(axis=1) <= (sign * choices > 0).sum(axis=1)
    return fits if total is None else fits & (np.abs(totals - total) < 1e-12)


def _first_solutions(wanted: Integers, choices: Integers, budget: Budget) -> list[Pulses]:
    nodes, most = _NODES_PER_LENGTH[budget.effort], _NODES[budget.effort]
    for strengths in choices:
        if nodes <= 0 or not budget.seconds_left:
            break
        visits = iter(range(1, most))
        if found := list(islice(_search(wanted, strengths, visits), _SOLUTIONS[budget.effort])):
            return found
        nodes -= next(visits, most)
    return []


def _search(wanted: Integers, strengths: Integers, visits: Iterator[int]) -> Iterator[Pulses]:
    """Depth first, placing the ion with the fewest columns left, until ``visits`` runs out."""
    length, goals, placed = len(strengths), wanted.tolist(), np.zeros(len(wanted), np.int64)
    unflipped = _unflipped_sets(length)

    @cache
    def partners(column: int) -> dict[int, int]:
        """For each coupling, the columns that give it with this one."""
        if not column:
            couplings = _every_column(length) @ strengths
            return {value: _as_set(couplings == value) for value in np.unique(wanted).tolist()}
        # Flipping one more row swaps the halves of each set that the row tells apart.
        row = column.bit_length() - 1
        width, low = 1 << row, unflipped[row]
        sets = partners(column ^ width).items()
        return {value: (each & low) << width | each >> width & low for value, each in sets}

    def place(ion: int, column: int, options: dict[int, int], alike: list[int]) -> Iterator[Pulses]:
        """Rows r and r + 1 are ``alike`` while swapping them changes nothing placed so far."""
        placed[ion], fitting, left = column, partners(column), {}
        for other, columns in options.items():
            if not (columns := columns & fitting[goals[ion][other]]):
                return
            left[other] = columns
        if not left:
            yield Pulses(rows_from_bits(placed, length).T, strengths.astype(float), _METHOD)
            return
        following = min(left, key=lambda other: left[other].bit_count())
        columns = left.pop(following)
        alike = [row for row in alike if not (column >> row ^ column >> row + 1) & 1]
        for row in alike:
            columns &= unflipped[row + 1] | ~unflipped[row]
        while columns and next(visits, 0):
            column = columns.bit_length() - 1
            columns ^= 1 << column
            yield from place(following, column, left, alike)

    everywhere = dict.fromkeys(range(1, len(wanted)), 2**2**length - 1)
    yield from place(0, 0, everywhere, np.flatnonzero(np.diff(strengths) == 0).tolist())
    partners.cache_clear()  # It refers to itself, so it would wait for the garbage collector.


@cache
def _every_column(length: int) -> Integers:
    return rows_from_bits(np.arange(2**length), length).astype(np.int64)


@cache
def _unflipped_sets(length: int) -> list[int]:
    """For each row, the columns that it does not flip."""
    return [_as_set(signs > 0) for signs in _every_column(length).T]


def _as_set(members: Mask) -> int:
    return int.from_bytes(np.packbits(members, bitorder="little").tobytes(), "little")
