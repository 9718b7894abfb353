"""What a sequence costs, and how long it lasts."""

from dataclasses import dataclass, replace

from ...basics import check_number

FLIP_SECONDS = 5e-6
"""One layer of flips."""
STRENGTH_SECONDS_PER_ION = 50e-6
"""A fully entangling pulse (strength 1, θ = π/2) lasts this long for each ion in the trap."""

OBJECTIVES = ("pulses", "strength", "duration")


@dataclass(frozen=True, kw_only=True)
class Cost:
    """A linear price: ``pulse · num_pulses + strength · total_strength + flip · num_flips``.

    With ``miss``, a sequence may be inexact, and also pays ``miss · Σ_{i<j} (built − wanted)²``.
    """

    pulse: float = 0.0
    strength: float = 0.0
    flip: float = 0.0
    miss: float | None = None

    def __post_init__(self) -> None:
        for name, price in [*vars(self).items()]:
            if name == "miss" and price is None:
                continue
            check_number(f"Cost's {name}", price)
            object.__setattr__(self, name, float(price))
        if not (self.pulse or self.strength or self.flip):
            raise ValueError("Cost needs a positive price on pulse, strength or flip.")


def price(
    cost: Cost, num_pulses: float, total_strength: float, num_flips: float = 0, miss: float = 0
) -> float:
    played = cost.pulse * num_pulses + cost.strength * total_strength + cost.flip * num_flips
    return played + cost.miss * miss if cost.miss else played


def rescaled(cost: Cost, factor: float) -> Cost:
    """The prices for a matrix whose sequence will be played ``factor`` times as strongly."""
    miss = cost.miss and cost.miss * factor * factor
    return replace(cost, strength=cost.strength * abs(factor), miss=miss)


def rounded(value: float) -> float:
    """So that rounding noise does not break a tie."""
    return float(f"{value:.10e}")


def as_cost(objective: str | Cost, num_ions: int) -> Cost:
    """The objective's prices. Duration is these plus one last layer of flips."""
    if isinstance(objective, Cost):
        return objective
    if objective == "duration":
        return Cost(pulse=FLIP_SECONDS, strength=num_ions * STRENGTH_SECONDS_PER_ION)
    return Cost(pulse=1) if objective == "pulses" else Cost(strength=1)
