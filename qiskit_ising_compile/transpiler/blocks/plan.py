"""A plan: the pulses, pairwise gates and Z gates that play one block."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import repeat
from typing import Any

import numpy as np

from ...basics import Floats, Indices
from ...circuit.gate import Angle
from ...circuit.nominal import Values, nominal
from ...circuit.reports import Record
from ...synthesis import Pulses, Signs, shared_rows
from .sums import Sum, add_up, combine, summands
from .terms import Term


@dataclass(frozen=True)
class Plan:
    signs: Signs
    angles: list[Sum]
    sizes: Floats
    """|θ| of each pulse, at the scale where an unbound term is priced."""
    method: str
    pairwise: dict[tuple[int, int], Sum] = field(default_factory=dict)
    pair_sizes: Floats = field(default_factory=lambda: np.zeros(0))
    half_turns: Floats | None = None
    """k for each pair that still needs RZZ(kπ), which is only Z gates."""
    missed: dict[Angle, Floats] = field(default_factory=dict)
    """For each inexact term, wanted minus built above the diagonal, where its scale is 1."""
    miss: float = 0.0
    """Σδ² at the scale where it is priced."""
    is_echoed: bool = False
    refocused: tuple[int, ...] = ()
    """The XX pulses before which every ion turns by π about X. Their number is even."""
    lower_bound: int = 0
    shaped: dict[int, Floats] = field(default_factory=dict)
    """The J, on the whole trap, of each pulse that has one of its own."""

    @cached_property
    def thetas(self) -> list[Angle]:
        return [add_up(summands(angle)) for angle in self.angles]

    def couplings(self, plain: Floats) -> list[Floats]:
        return [self.shaped.get(index, plain) for index in range(len(self.angles))]

    def in_parts(self, signs: Signs, order: Indices, shares: Floats) -> "Plan":
        """With new pulses, each a share of the pulse that ``order`` names."""
        parts = zip(order.tolist(), shares.tolist(), strict=True)
        return replace(
            self,
            signs=signs,
            angles=[combine([self.angles[index]], [share]) for index, share in parts],
            sizes=self.sizes[order] * shares,
            shaped={
                new: self.shaped[old]
                for new, old in enumerate(order.tolist())
                if old in self.shaped
            },
        )

    def factors(self) -> Floats:
        """F with F·s = (θ, 1) for the terms' scales s, the inexact first.

        Metadata is never bound, so an unbound miss needs s to be read off the pulses like this.
        """
        scales = dict.fromkeys([*self.missed, 1.0, *(s for angle in self.angles for s in angle)])
        rows = [*self.angles, {1.0: 1.0}]
        return np.array([[row.get(scale, 0.0) for scale in scales] for row in rows])

    def miss_at(self, values: Values) -> float:
        """Σδ² once the parameters are bound."""
        if not self.has_unbound_miss:
            return self.miss
        missed = sum(nominal(scale, values) * each for scale, each in self.missed.items())
        return float(np.square(missed).sum())

    @property
    def has_unbound_miss(self) -> bool:
        return not all(isinstance(scale, float) for scale in self.missed)


def plan_of(pulses: Pulses) -> Plan:
    """For pulses with θ as their strengths."""
    angles: list[Sum] = [{1.0: angle} for angle in pulses.strengths.tolist()]
    return Plan(pulses.signs, angles, np.abs(pulses.strengths), pulses.method)


def scaled(plan: Plan, scale: Angle, unit: float) -> Plan:
    """A plan for bound angles, played ``scale · unit`` times as strongly."""
    return replace(
        plan,
        angles=[{scale: unit * angle[1.0]} for angle in plan.angles],
        pairwise={pair: {scale: unit * angle[1.0]} for pair, angle in plan.pairwise.items()},
        missed={scale: unit * plan.missed[1.0]} if plan.missed else {},
    )


def joined(plans: list[Plan]) -> Plan:
    """Several terms at once: plain pulses of equal rows become one, and so do equal pairs."""
    signs = np.concatenate([plan.signs for plan in plans])
    own = [plan.shaped.get(index) for plan in plans for index in range(len(plan.signs))]
    is_shaped, which = np.array([each is not None for each in own], bool), np.zeros(len(own), int)
    rows, which[~is_shaped] = shared_rows(signs[~is_shaped])
    which[is_shaped] = len(rows) + np.arange(is_shaped.sum())
    rows = np.concatenate([rows, signs[is_shaped]])
    parts: list[list[Sum]] = [[] for _ in rows]
    for row, angle in zip(which, (a for plan in plans for a in plan.angles), strict=True):
        parts[row].append(angle)
    pairs = defaultdict(list)
    for pair, angle in (item for plan in plans for item in plan.pairwise.items()):
        pairs[pair].append(angle)
    sizes = np.bincount(which, np.concatenate([plan.sizes for plan in plans]), len(rows))
    turns = [plan.half_turns for plan in plans if plan.half_turns is not None]
    methods = (method for plan in plans for method in plan.method.split(" + "))
    return Plan(
        rows,
        [combine(angles, repeat(1)) for angles in parts],
        sizes.astype(float),
        " + ".join(dict.fromkeys(method for method in methods if method != "none")) or "none",
        {pair: combine(angles, repeat(1)) for pair, angles in pairs.items()},
        np.concatenate([plan.pair_sizes for plan in plans]),
        np.sum(turns, axis=0) if turns else None,
        {scale: missed for plan in plans for scale, missed in plan.missed.items()},
        sum(plan.miss for plan in plans),
        shaped={
            row: each for row, each in zip(which.tolist(), own, strict=True) if each is not None
        },
    )


def describe(
    terms: list[Term],
    plan: Plan,
    signs: Signs,
    ions: Sequence[int],
    repeats: float,
    first_pulse: int,
) -> Record:
    """A block as `circuit/reports.py` stores it. Plan and terms number only these ``ions``."""
    angles: dict[tuple[int, int], float | str] = {}
    for scale, weights in terms:
        is_bound, text = isinstance(scale, float), str(scale)
        for pair, weight in weights.items():
            angle = scale * weight if is_bound else f"{weight:.12g}*({text})"
            angles[pair] = f"{angles[pair]} + {angle}" if pair in angles else angle
    return {
        "num_ions": signs.shape[1],
        "edges": [(ions[first], ions[second], angle) for (first, second), angle in angles.items()],
        "method": plan.method,
        "signs": np.where(signs < 0, b"-", b"+").tobytes().decode(),
        "angles": [angle if isinstance(angle, float) else str(angle) for angle in plan.thetas],
        "first_pulse": first_pulse,
        "num_pairwise": len(plan.pairwise),
        "lower_bound": plan.lower_bound,
        **({"miss": _miss(plan), "repeats": repeats} if plan.miss else {}),
    }


def _miss(plan: Plan) -> float | dict[str, Any]:
    """If unbound, it is s·overlaps·s for the scales s of the inexact terms."""
    if not plan.has_unbound_miss:
        return plan.miss
    missed = np.array([each.ravel() for each in plan.missed.values()])
    return {
        "scales": [str(scale) for scale in plan.missed],
        "overlaps": (missed @ missed.T).tolist(),
        "factors": plan.factors().tolist(),
    }
