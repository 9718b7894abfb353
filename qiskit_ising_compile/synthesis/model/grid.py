"""Whether weights lie on an evenly spaced grid."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ...basics import Floats
from .pulses import Integers


@dataclass(frozen=True)
class Grid:
    """The values ``lowest + step · level``, for levels from 0 to ``top``."""

    lowest: float
    step: float
    top: int

    def levels(self, values: Floats) -> Integers:
        return np.rint((values - self.lowest) / self.step).astype(np.int64)

    def value(self, level: float) -> float:
        """The value at a level, with rounding dust around zero removed."""
        value = self.lowest + self.step * level
        return 0.0 if abs(value) < 1e-14 * abs(self.lowest) else value


def find_grid(values: Floats, tolerance: float, most_levels: int = 10**6) -> Grid | None:
    """The coarsest grid that holds every value within ``tolerance``, if there is one."""
    values = np.unique(values)
    lowest, span = float(values[0]), float(values[-1] - values[0])
    if span <= tolerance:
        return Grid(lowest, 1.0, 0)
    # Integers, also times a power of two, are exact in floating point and need no guessing.
    unit = 2.0 ** (math.frexp(np.abs(values).max())[1] - 44)
    if not np.fmod(values, unit).any():
        step = int(np.gcd.reduce(((values - lowest) / unit).astype(np.int64))) * unit
        if step > 100 * tolerance:
            return Grid(lowest, step, round(span / step))
    shares = (values - lowest) / span
    top = 1
    while top <= most_levels:
        missed = np.abs(shares * top - np.rint(shares * top)) * span / top
        if missed.max() <= tolerance:
            return Grid(lowest, span / top, top)
        worst = Fraction(shares[missed.argmax()]).limit_denominator(most_levels)
        finer = math.lcm(top, worst.denominator)
        if finer == top:
            break
        top = finer
    return None


def digits_of(integers: Integers, base: int) -> list[Integers]:
    """Digits in {−1, 0, 1}, lowest first: balanced ternary, or binary with the entry's sign."""
    found = []
    while integers.any():
        digit = (integers + 1) % 3 - 1 if base == 3 else np.fmod(integers, 2)
        found.append(digit)
        integers = (integers - digit) // base
    return found


def common_unit(values: Floats, rounding: float = 1e-13, most_levels: int = 10**6) -> float | None:
    """A number of which every value is a whole multiple."""
    grid = find_grid(np.append(values, 0), rounding * np.abs(values).max(), most_levels)
    return grid.step if grid else None
