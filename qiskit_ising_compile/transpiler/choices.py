"""What the user asks of the compiler, and which of it cannot act on their trap."""

from collections.abc import Iterator
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np

from ..basics import Floats, check_flag
from ..circuit.gate import FULL_ANGLE
from ..synthesis import MOST_SHAPED_IONS, Cost, named_options
from ..trap.events import MISS_HAZARD
from ..trap.ion_chain import scale_notes
from ..trap.timing import Timing
from ..trap.trap import Trap
from .prices import prices_of


@dataclass(frozen=True)
class Choices:
    """The one list of the compiler's options. `TrappedIonBackend` documents them."""

    search: dict[str, Any] = field(default_factory=dict)
    """The keywords of `synthesize` that were given."""
    objective: str | Cost | None = None
    """None is the estimated error, or without noise the number of pulses."""
    approximate: bool = False
    place: bool = False
    rotations: bool = False

    def __post_init__(self) -> None:
        for name in PERMISSIONS:
            check_flag(name, getattr(self, name))
        objective = "pulses" if self.objective is None else self.objective
        named_options(**self.search, objective=objective)


PERMISSIONS = [each.name for each in fields(Choices) if each.type is bool]
"""They only add ways to compile."""


def share_out(options: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """A user's keywords, as fields of a `Trap` and the rest."""
    names = {each.name: each.name for each in fields(Trap)[1:]} | {"num_qubits": "num_ions"}
    own = {names[key]: value for key, value in options.items() if key in names}
    return own, {key: value for key, value in options.items() if key not in names}


def with_options(trap: Trap, choices: Choices, **options: Any) -> tuple[Trap, Choices]:
    """Under any keywords of `TrappedIonBackend`."""
    own, search = share_out(options)
    chosen = {name: search.pop(name) for name in ("objective", *PERMISSIONS) if name in search}
    choices = replace(choices, search=choices.search | search, **chosen)
    trap = replace(trap, **own) if own else trap
    if choices.approximate and not trap.noise and getattr(choices.objective, "miss", None) is None:
        raise ValueError(
            "approximate=True weighs the miss against the noise, and this trap has none. Give "
            "noise=..., or objective=Cost(..., miss=...)."
        )
    return trap, choices


def prices_miss(trap: Trap, choices: Choices) -> bool:
    return prices_of(trap, choices.objective, choices.approximate).cost.miss is not None


def rotation_coupling(trap: Trap, choices: Choices) -> float:
    """The J that rotations take every pair to have, or 0 where they cannot be played.

    An uneven J serves if the miss has a price, and a fully entangling pulse errs by less than 1.
    """
    if not (choices.rotations and trap.has_plain_pulses) or choices.search.get("echo"):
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
    """For each option that cannot act as meant: why, and the way out."""
    yield from scale_notes(trap.native)
    options, method = choices.search, choices.search.get("method", "auto")
    given = {**options, **vars(choices), "method": method != "auto"}
    if trap.addressing == "full" and (trap.timing.beams or trap.timing.z_flip != Timing.z_flip):
        yield "beams and z_flip cannot act: with full addressing a Z is free. Give addressing='z'."
    if not trap.has_pulses:
        names = (*PERMISSIONS, "tolerance", "method")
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
    elif choices.rotations and not has_rotations and trap.has_individual_beams:
        yield "rotations=True cannot act: it needs light on every ion. Leave it out."
    elif choices.rotations and not has_rotations:
        yield (
            "rotations=True cannot act: it needs the same J on all pairs and the same light on all "
            "ions. A J that is nearly uniform serves with approximate=True and noise."
        )
    is_uniform = uniform_coupling(trap.interaction.native) is not None
    can_drop = trap.pair_gate or (not is_uniform and has_rotations) or has_gaps(trap)
    if trap.has_individual_beams and method == "auto" and trap.num_ions <= MOST_SHAPED_IONS:
        gains = {"place": has_gaps(trap), "approximate": can_drop, "tolerance": False}
        if idle := " and ".join(name for name in gains if given.get(name) and not gains[name]):
            yield f"{idle} cannot act: a beam for each ion plays any block in one pulse. Omit that."
            return
    if choices.place and is_uniform:
        yield "place=True cannot act: J is uniform, so all ions are alike. Give native or light."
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
