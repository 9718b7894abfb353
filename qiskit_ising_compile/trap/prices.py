"""Local prices: what the compiler takes one block to add to the estimate, or to the objective.

A pulse lasts the longer of ``shortest_pulse`` and what its strength needs. The `Cost` that guides
the search charges their sum, and the planner then compares plans at the true price.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..circuit.gate import FULL_ANGLE
from ..synthesis import Cost, Floats, Mask, Signs, as_cost, count_flips, price, rounded
from .events import Channels
from .mode_weights import shaped_seconds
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


class Played(NamedTuple):
    """What has a price in one block."""

    signs: Signs
    sizes: Floats
    """|θ| of each pulse."""
    miss: float = 0.0
    num_pairwise: int = 0
    pair_sizes: Floats = np.zeros(0)
    refocused: tuple[int, ...] = ()
    """The XX pulses before which every ion turns by π about X."""
    shapes: Floats | None = None
    """For each pulse, the weights of the modes at θ = 1. Zeros, or None, mean a plain pulse."""


@dataclass(frozen=True, kw_only=True)
class Prices:
    cost: Cost
    """For pulses, with the miss in rad². The other fields add what is not linear."""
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
    trap: Trap
    objective: str | Cost | None

    def price(self, played: Played) -> float:
        strengths = played.sizes / FULL_ANGLE
        if self.trap.modes and self.objective in (None, "duration"):
            lengths = self.pulse_seconds(played) / self.strength_seconds
            strengths = lengths if self.objective else np.maximum(lengths, strengths)
        strength = np.maximum(strengths - self.least_strength, 0).sum()
        value = price(self.cost, len(strengths), strength, count_flips(played.signs), played.miss)
        if self.pair:
            value += price(
                self.pair, played.num_pairwise, self._pair_strengths(played.pair_sizes).sum()
            )
        if self.detuning and self.echo_flip is not None:
            value += self.echo_flip * len(played.refocused) * played.signs.shape[1]
            value += self.detuning * self._squared_seconds_across(played)
        elif self.detuning:
            value += self.detuning * np.square(self.seconds(played) @ played.signs).sum()
        return float(value)

    def rank(self, played: Played) -> tuple[float, ...]:
        """Among blocks of one price, the weakest, the shortest, the fewest flips."""
        strength = round(played.sizes.sum() / FULL_ANGLE, 10)
        return rounded(self.price(played)), strength, len(played.sizes), count_flips(played.signs)

    def seconds(self, played: Played) -> Floats:
        """How long the ions stay in each row of signs."""
        return self.flip_seconds + self.pulse_seconds(played)

    def pulse_seconds(self, played: Played) -> Floats:
        if modes := self.trap.modes:
            weights = played.sizes[:, None] * self.trap.weights(played.shapes, len(played.sizes))
            return shaped_seconds(modes, weights, self.trap.timing.shortest_pulse)
        strengths = np.maximum(played.sizes / FULL_ANGLE, self.least_strength)
        return strengths * self.strength_seconds

    def is_worth_a_gate(self, angles: Floats) -> Mask:
        """Where missing an angle costs more than a pairwise gate does."""
        if (pair := self.pair) is None or self.cost.miss is None:
            return (angles != 0) & (pair is not None)
        gate = pair.pulse + pair.strength * self._pair_strengths(np.abs(angles))
        return self.cost.miss * angles**2 > gate

    def _squared_seconds_across(self, played: Played) -> float:
        """Under XX pulses: the precession left at the end, and what each pulse turns out of reach
        of a later echo. The pulses are taken as unrelated, and J as 1."""
        reversals = np.searchsorted(played.refocused, np.arange(len(played.sizes)), "right")
        seconds, size = (-1.0) ** reversals * self.pulse_seconds(played), played.signs.shape[1]
        turned = (np.cumsum(seconds) - seconds / 2) * played.sizes
        return size * (seconds.sum() ** 2 + (size - 1) * turned @ turned)

    def _pair_strengths(self, sizes: Floats) -> Floats:
        return np.maximum(sizes / FULL_ANGLE - self.least_pair_strength, 0)


def prices_of(trap: Trap, objective: str | Cost | None, approximate: bool) -> Prices:
    """An objective of None is the expected error."""
    trap = replace(trap, addressing="full") if trap.has_free_flips else trap
    size, timing = trap.num_ions, trap.timing
    hazards, pair = _error_costs(trap)
    prices = Prices(
        cost=hazards,
        flip_seconds=_flip_seconds(trap, size / 4),
        strength_seconds=size * timing.pulse_per_ion,
        trap=trap,
        objective=objective,
    )
    if objective is None:
        # Δ Hz turn an ion by 2π·Δ·t, and a turn by φ has the infidelity (φ/2)².
        flip = _hazard(after_single_qubit_gate(trap.noise, 0)) if trap.entangler == "ms" else None
        prices = replace(prices, detuning=(math.pi * drifts(trap.noise)[0]) ** 2, echo_flip=flip)
    else:
        prices = replace(prices, cost=_pulse_cost(objective, trap))
        pair = _pair_cost(objective, timing)
    if objective in (None, "duration"):
        least = _shortest_pulse(trap) / prices.strength_seconds, timing.pair_exposure(0)
        prices = replace(prices, least_strength=least[0], least_pair_strength=least[1])
    if approximate and (cost := prices.cost).miss is None and hazards != _NO_ERROR:
        # The two units are compared on a pulse such as a QAOA layer has.
        rate = price(cost, 1, 1 / size, size / 4) / price(hazards, 1, 1 / size, size / 4)
        prices = replace(prices, cost=replace(cost, miss=MISS_HAZARD * rate))
    return replace(prices, pair=pair if trap.entangler == "hybrid" else None)


def _shortest_pulse(trap: Trap) -> float:
    if trap.modes is None:
        return trap.timing.shortest_pulse
    return float(shaped_seconds(trap.modes, 0 * trap.modes.frequencies, trap.timing.shortest_pulse))


def _flip_seconds(trap: Trap, num_flips: float) -> float:
    """Of the layer of flips between two pulses, as a straight line in their number."""
    timing = trap.timing
    if trap.addressing == "full":
        return timing.flip
    turns = 1 + (num_flips - 1) / (timing.beams or math.inf)  # The flips take turns at the beams.
    return turns * timing.z_flip + _num_global_rotations(trap) * timing.flip


def _num_global_rotations(trap: Trap) -> int:
    """In a layer of flips. Two make X gates of addressed Zs, which an XX pulse does not need."""
    return 2 * (trap.addressing == "z" and trap.entangler != "ms")


def _error_costs(trap: Trap) -> tuple[Cost, Cost]:
    """The prices of pulses and of pairwise gates, as −ln of the chance of no error."""
    noise, size, timing = trap.noise, trap.num_ions, trap.timing

    def waiting(seconds: float) -> float:
        return size * _hazard(after_waiting(noise, 0, seconds))

    pulse = _hazard(after_pulse(noise, trap.interaction, 1))
    pair = _hazard(after_pair_gate(noise, [0, 1], 1))
    gate, seconds = _hazard(after_single_qubit_gate(noise, 0)), _flip_seconds(trap, 0)
    flip = gate + waiting(_flip_seconds(trap, 1) - seconds)
    layer = waiting(seconds) + _num_global_rotations(trap) * size * gate
    if trap.entangler == "ms" and trap.addressing == "full":
        flip = layer = 0.0  # Its flips are Z gates, which are free.
    if isinstance(noise, DepolarizingNoise):
        return _cost(pulse=pulse + layer, flip=flip), _cost(pulse=pair or flip * 1e-6)
    pulse += waiting(size * timing.pulse_per_ion)
    pair += waiting(timing.pair)
    least = _shortest_pulse(trap) / (size * timing.pulse_per_ion)
    return (
        _cost(pulse=layer + pulse * least, strength=pulse, flip=flip),
        _cost(pulse=pair * timing.pair_exposure(0), strength=pair or flip * 1e-6),
    )


def _pulse_cost(objective: str | Cost, trap: Trap) -> Cost:
    timing = trap.timing
    if objective != "duration":
        return as_cost(objective, trap.num_ions)
    layer = _flip_seconds(trap, 0)
    return Cost(
        pulse=layer + _shortest_pulse(trap),
        strength=trap.num_ions * timing.pulse_per_ion,
        flip=_flip_seconds(trap, 1) - layer,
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
