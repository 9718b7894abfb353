"""A block's angles as a sum of terms, each one expression times a graph of numbers."""

from collections import defaultdict
from itertools import islice
from typing import NamedTuple

from qiskit.circuit import ParameterExpression

from ...circuit.gate import Angle, as_angle
from ...circuit.nominal import trials, value_at
from .steps import Block
from .sums import add_up

Weights = dict[tuple[int, int], float]


class Term(NamedTuple):
    scale: Angle
    """1.0 for the bound part of the block."""
    weights: Weights


def split_terms(block: Block, signed: bool) -> list[Term]:
    """As few terms as can be told from the expressions.

    Without ``signed``, every scale is positive for small positive values of the parameters.
    """
    graphs: dict[Angle, Weights] = defaultdict(lambda: defaultdict(float))
    bound = graphs[1.0]
    parts_of: dict[ParameterExpression, list[tuple[Angle, float]]] = {}
    curves: dict[object, list[tuple[ParameterExpression, float]]] = defaultdict(list)
    for first, second, angle in block:
        pair = (first, second) if first < second else (second, first)
        if type(angle) is float:
            bound[pair] += angle
            continue
        if (parts := parts_of.get(angle)) is None:
            parts = parts_of[angle] = _affine_parts(angle) or [_multiple_of_known(angle, curves)]
        for scale, weight in parts:
            graphs[scale][pair] += weight
    terms = [
        Term(scale, {pair: weight for pair, weight in weights.items() if weight})
        for scale, weights in graphs.items()
    ]
    terms = [term for term in terms if term.weights]
    return _merge_proportional(terms, signed) if len(terms) > 1 else terms


def _affine_parts(angle: ParameterExpression) -> list[tuple[Angle, float]] | None:
    parameters = sorted(angle.parameters, key=str)
    try:
        slopes = [as_angle(angle.gradient(parameter)) for parameter in parameters]
    except (ArithmeticError, RuntimeError, TypeError):  # Such as sign(a), which has no gradient.
        return None
    if any(isinstance(slope, ParameterExpression) for slope in slopes):
        return None
    offset = value_at(angle, dict.fromkeys(parameters, 0.0))
    if offset is None or offset.imag:
        return None
    return [(1.0, offset.real), *zip(parameters, slopes, strict=True)]


def _multiple_of_known(
    angle: ParameterExpression, curves: dict[object, list[tuple[ParameterExpression, float]]]
) -> tuple[Angle, float]:
    """Sampled values suggest the factor between two expressions, and Qiskit has to confirm it."""
    parameters = sorted(angle.parameters, key=str)
    samples = trials([angle], lambda each: 0.7 / (1.3 + parameters.index(each)))
    values = [sample[angle] for sample in islice(samples, 2)]
    if len(values) < 2 or not values[0]:
        return angle, 1.0
    value, other_value = values
    known = curves[(*parameters, f"{abs(other_value / value):.8e}")]
    for curve, curve_value in known:
        if angle == curve * (factor := value / curve_value):
            return curve, factor
    sign = -1.0 if value < 0 else 1.0
    known.append((angle, value) if sign > 0 else (-angle, -value))
    return known[-1][0], sign


def _merge_proportional(terms: list[Term], signed: bool) -> list[Term]:
    """So that (a + b)·w is one term."""
    groups: dict[object, tuple[Weights, list[Angle]]] = {}
    for scale, weights in terms:
        pairs = sorted(weights)
        lead = weights[pairs[0]]
        shape = tuple((pair, f"{weights[pair] / lead:.12e}") for pair in pairs)
        shared, scales = groups.setdefault((shape, signed or lead > 0), (weights, []))
        scales.append(scale * (lead / shared[pairs[0]]))
    return [Term(add_up(scales), weights) for weights, scales in groups.values()]
