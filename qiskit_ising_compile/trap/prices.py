"""What the compiler should pay for pulses and pairwise gates on a given trap.

A pulse lasts the longer of ``shortest_pulse`` and what its strength needs. The `Cost` that guides
the search charges their sum, and the planner then compares what it finds at the true price.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

from ..synthesis import Cost, as_cost, price
from .events import Channels
from .noise import (
    DepolarizingNoise,
    after_pair_gate,
    after_pulse,
    after_single_qubit_gate,
    after_waiting,
    drifts,
)
from .timing import Timing
from .trap import Trap

MISS_HAZARD = 0.25
"""Missing each pair's angle by δ costs an infidelity of about this times Σδ²."""
# Where nothing else errs, fewest operations, but never at the cost of a miss or a drift.
_NO_ERROR = Cost(pulse=1e-15)


@dataclass(frozen=True, kw_only=True)
class TrapPrices:
    """What a trap's objective charges beyond a linear `Cost` for pulses."""

    pair: Cost | None = None
    """For a pairwise gate, taken as one pulse, if the trap offers both kinds."""
    least_strength: float = 0.0
    """The strength of the shortest pulse. The price of a pulse includes that much."""
    least_pair_strength: float = 0.0
    detuning: float = 0.0
    """For each ion's (Σ_p t_p P_pi)², with t in seconds."""
    flip_seconds: float = 0.0
    strength_seconds: float = 0.0
    echo_flip: float | None = None
    """For an X that echoes, on a trap whose flips are Z gates, which do not."""


def choose_prices(
    trap: Trap, objective: str | Cost | None, approximate: bool
) -> tuple[str | Cost, TrapPrices]:
    """The objective for synthesis, and what the planner adds to it. None is the expected error."""
    size, timing = trap.num_ions, trap.timing
    hazards, pair = _error_costs(trap)
    prices, chosen = TrapPrices(), objective or hazards
    if objective is None:
        prices = _detuning_prices(trap)
    else:
        chosen, pair = _pulse_cost(objective, trap), _pair_cost(objective, timing)
    if objective in (None, "duration"):
        least = timing.pulse_exposure(0, size), timing.pair_exposure(0)
        prices = replace(prices, least_strength=least[0], least_pair_strength=least[1])
    cost = as_cost(chosen, size)
    if approximate and cost.miss is None and hazards != _NO_ERROR:
        # The two units are compared on a pulse such as a QAOA layer has.
        rate = price(cost, 1, 1 / size, size / 4) / price(hazards, 1, 1 / size, size / 4)
        chosen = replace(cost, miss=MISS_HAZARD * rate)
    return chosen, replace(prices, pair=pair if trap.entangler == "hybrid" else None)


def _detuning_prices(trap: Trap) -> TrapPrices:
    """Δ Hz turn an ion by 2π·Δ·t, and a turn by φ has the infidelity (φ/2)²."""
    flip = _hazard(after_single_qubit_gate(trap.noise, 0))
    return TrapPrices(
        detuning=(math.pi * drifts(trap.noise)[0]) ** 2,
        flip_seconds=trap.timing.flip,
        strength_seconds=trap.num_ions * trap.timing.pulse_per_ion,
        echo_flip=flip if trap.entangler == "ms" else None,
    )


def _error_costs(trap: Trap) -> tuple[Cost, Cost]:
    """The prices of pulses and of pairwise gates, as −ln of the chance of no error."""
    noise, size, timing = trap.noise, trap.num_ions, trap.timing

    def waiting(seconds: float) -> float:
        return size * _hazard(after_waiting(noise, 0, seconds))

    pulse = _hazard(after_pulse(noise, trap.interaction, 1))
    pair = _hazard(after_pair_gate(noise, [0, 1], 1))
    flip, layer = _hazard(after_single_qubit_gate(noise, 0)), waiting(timing.flip)
    if trap.entangler == "ms":
        flip = layer = 0.0  # Its flips are Z gates.
    if isinstance(noise, DepolarizingNoise):
        return _cost(pulse=pulse, flip=flip), _cost(pulse=pair or flip * 1e-6)
    pulse += waiting(size * timing.pulse_per_ion)
    pair += waiting(timing.pair)
    return (
        _cost(pulse=layer + pulse * timing.pulse_exposure(0, size), strength=pulse, flip=flip),
        _cost(pulse=pair * timing.pair_exposure(0), strength=pair or flip * 1e-6),
    )


def _pulse_cost(objective: str | Cost, trap: Trap) -> str | Cost:
    """Synthesis takes ``"duration"`` to mean the default times."""
    timing = trap.timing
    if objective != "duration" or timing == Timing():
        return objective
    return Cost(
        pulse=timing.flip + timing.shortest_pulse, strength=trap.num_ions * timing.pulse_per_ion
    )


def _pair_cost(objective: str | Cost, timing: Timing) -> Cost:
    """A pairwise gate is a pulse on two ions that needs no flips."""
    if objective == "duration":
        return Cost(pulse=timing.shortest_pulse, strength=timing.pair)
    cost = as_cost(objective, 2)
    if cost.pulse or cost.strength:
        return Cost(pulse=cost.pulse, strength=cost.strength)
    return Cost(pulse=cost.flip * 1e-6)


def _hazard(channels: Iterable[Channels]) -> float:
    return sum(channel.hazard for channel in channels)


def _cost(**prices: float) -> Cost:
    return Cost(**prices) if any(prices.values()) else _NO_ERROR
