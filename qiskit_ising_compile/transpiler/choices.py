"""What the user asks of the compiler, and which of it cannot act on their trap."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..circuit.gate import FULL_ANGLE
from ..synthesis import Cost, Floats
from ..trap.prices import MISS_HAZARD, prices_of
from ..trap.timing import Timing
from ..trap.trap import Trap


@dataclass(frozen=True)
class Choices:
    """The backend's keywords. The last three are *permissions*: they only add ways to compile."""

    options: dict[str, Any]
    """For synthesis."""
    objective: str | Cost | None
    """None is the estimated error."""
    approximate: bool = False
    place: bool = False
    rotations: bool = False


def prices_miss(trap: Trap, choices: Choices) -> bool:
    return prices_of(trap, choices.objective, choices.approximate).cost.miss is not None


def rotation_coupling(trap: Trap, choices: Choices) -> float:
    """The J that rotations take every pair to have, or 0 where they cannot be played.

    An uneven J serves if the miss has a price, and a fully entangling pulse errs by less than 1.
    """
    if not (choices.rotations and trap.has_plain_pulses) or choices.options.get("echo"):
        return 0.0
    if (uniform := uniform_coupling(trap.interaction.native)) is not None:
        return uniform
    values = trap.interaction.couplings[np.triu_indices(trap.num_ions, 1)]
    mean = float(values.mean())
    is_near = MISS_HAZARD * np.square(FULL_ANGLE * (values - mean)).sum() < mean**2
    return mean if is_near and prices_miss(trap, choices) else 0.0


def keeps_wide_rotations(trap: Trap, choices: Choices) -> bool:
    """Whether rotations about wide Paulis should reach the plugin whole, not as CX ladders.

    One move is cheaper than the three blocks, or more, of such a ladder. But where strength has a
    price, flips can play many ladders side by side for the price of one.
    """
    if trap.pair_gate or not rotation_coupling(trap, choices):
        return False
    cost = prices_of(trap, choices.objective, choices.approximate).cost
    return bool(cost.pulse) and not cost.strength and cost.miss is None


def idle_options(trap: Trap, choices: Choices) -> Iterator[str]:
    """For each option that cannot act: why, and the way out."""
    options, method = choices.options, choices.options.get("method", "auto")
    if trap.addressing == "full" and (trap.timing.beams or trap.timing.z_flip != Timing.z_flip):
        yield "beams and z_flip cannot act: with full addressing a Z is free. Give addressing='z'."
    if not trap.has_pulses:
        given = {**options, **vars(choices), "method": method != "auto"}
        names = ("approximate", "place", "rotations", "echo", "tolerance", "method")
        if idle := " and ".join(name for name in names if given.get(name)):
            yield (
                f"{idle} cannot act: a trap with entangler={trap.entangler!r} plays no pulses. "
                "Leave that out, or use entangler='hybrid'."
            )
        return
    has_rotations = rotation_coupling(trap, choices) != 0
    if choices.rotations and options.get("echo"):
        yield "rotations=True cannot act with echo=True, which needs flips. Leave one of them out."
    elif choices.rotations and not trap.has_plain_pulses:
        yield (
            "rotations=True cannot act: it needs a centre-of-mass mode, and none of these modes "
            "moves all ions alike. Leave it out."
        )
    elif choices.rotations and not has_rotations:
        yield (
            "rotations=True cannot act: it needs the same J on all pairs, so flips play every "
            "block. A J that is nearly uniform serves with approximate=True and noise."
        )
    is_uniform = uniform_coupling(trap.interaction.native) is not None
    if choices.place and trap.modes:
        yield "place=True cannot act with modes, whose pulses have no fixed J. Leave it out."
    elif choices.place and is_uniform:
        yield "place=True cannot act: J is uniform, so all ions are alike. Give your J as native."
    can_drop = trap.pair_gate or (not is_uniform and has_rotations) or has_gaps(trap)
    if choices.approximate and not prices_miss(trap, choices):
        yield "approximate=True cannot act: no pulse or flip errs under this noise. Leave it out."
    elif choices.approximate and method != "auto" and not can_drop:
        yield f"approximate=True cannot act with method={method!r}, which is exact. Use 'auto'."
    if options.get("tolerance") and method == "union_of_stars":
        yield "tolerance cannot act with method='union_of_stars', which is exact. Use 'auto'."


def uniform_coupling(native: Floats | None) -> float | None:
    """The J that all pairs share, to rounding. None if they differ, or if none is coupled."""
    if native is None or len(native) < 2:
        return 1.0
    values = native[np.triu_indices(len(native), 1)]
    middle = float(np.median(values))
    return middle if np.ptp(values) < 1e-10 * abs(middle) else None


def has_gaps(trap: Trap) -> bool:
    """Whether J is zero on some pair."""
    native = trap.interaction.native
    return native is not None and int(np.count_nonzero(native)) < native.size - len(native)
