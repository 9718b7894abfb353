"""Sums of unbound angles. Adding one long expression to another takes Qiskit quartic time."""

import math
from collections import defaultdict
from collections.abc import Iterable

from ...circuit.gate import Angle, as_angle

Sum = dict[Angle, float]
"""The factor of each expression. The expression 1.0 holds the bound part."""
Phase = list[Angle]
"""A global phase, gathered term by term."""


def combine(sums: Iterable[Sum], factors: Iterable[float]) -> Sum:
    total: Sum = defaultdict(float)
    for parts, factor in zip(sums, factors, strict=False):
        for scale, weight in parts.items():
            total[scale] += factor * weight
    return total


def summands(parts: Sum) -> list[Angle]:
    return [scale * float(weight) for scale, weight in parts.items() if weight]


def add_up(angles: list[Angle]) -> Angle:
    expressions = [angle for angle in angles if not isinstance(angle, float | int)]
    number = math.fsum(angle for angle in angles if isinstance(angle, float | int))
    if not expressions:
        return number
    total = sum(expressions[1:], expressions[0])
    return as_angle(total + number if number else total)
