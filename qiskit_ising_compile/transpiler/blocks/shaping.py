"""Plans of pulses that are shaped over a trap's modes, with each graph solved once."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ...basics import Floats, TooLargeError
from ...circuit.gate import FULL_ANGLE
from ...circuit.nominal import trial_values
from ...synthesis import MOST_SHAPED_IONS, Fit, Options, Pulses, shaped_sequences
from ...trap.beams.global_tones import GlobalTones
from ...trap.beams.individual import IndividualBeams
from ...trap.beams.mode_weights import shaped_angles, shaped_strength, weakest
from ..prices import Prices
from .graph_cache import Memory
from .plan import Plan, plan_of
from .rounding import is_free, slack, snapped
from .steps import Block

_STRONGEST = 2.0
"""The strength of θ = π, past which no plain pulse goes."""
_MOST_PLAIN_PULSES_PER_ION = 8


def check_size(block: Block, num_ions: int) -> None:
    """On too many ions for shaped pulses, refuse a block that plain pulses do not play briefly.

    Those take about one pulse for each edge, or two for each ion and each size of angle.
    """
    if num_ions <= MOST_SHAPED_IONS:
        return
    number = trial_values(angle for *_, angle in block)
    sums: dict[frozenset[int], float] = defaultdict(float)
    for first, second, angle in block:
        sums[frozenset((first, second))] += number(angle)
    angles = np.array([*sums.values()])
    angles, most = angles[~is_free(angles)], _MOST_PLAIN_PULSES_PER_ION * num_ions
    if len(angles) > most and 2 * num_ions * len(np.unique(abs(snapped(angles)[0]))) > most:
        raise TooLargeError(
            f"Shaped pulses are limited to {MOST_SHAPED_IONS} ions in use, not {num_ions}, and a "
            f"block of {len(angles)} weighted edges takes many plain pulses. Leave out modes to "
            "play those anyway, or use rotations=True."
        )


class OnePulse:
    """With a beam for each ion, a block's angles are its pulse's J. Ions not in use stay dark."""

    def __init__(self, beams: IndividualBeams, ions: Sequence[int], options: Options) -> None:
        self._shape, self._ions = beams.interaction.couplings.shape, ions

    def plan(self, angles: Floats) -> Plan:
        """θ is the largest of the angles, which must not all be zero."""
        theta, couplings = np.abs(angles).max(), np.zeros(self._shape)
        couplings[np.ix_(self._ions, self._ions)] = angles / theta
        pulse = Pulses(np.ones((1, len(angles)), np.int8), np.array([theta]), "shaped")
        return replace(plan_of(pulse), shaped={0: couplings}, lower_bound=1)


class Shaper:
    """For the ions in use. What a pulse does to the others is undone by RZ gates."""

    def __init__(self, beams: GlobalTones, ions: Sequence[int], options: Options) -> None:
        modes = beams.modes
        self._modes, self._vectors, self._options = modes, modes.lit[list(ions)], options
        self._memory = Memory[list[Fit]](signed=True, keeps_exact=False)
        self.enough = math.ceil(len(ions) / 2) + 1
        """The pulses that any angles need at most, given all the modes."""

    def plans(self, angles: Floats, prices: Prices, effort: int) -> list[tuple[Plan, Floats]]:
        """Those that may be the cheapest, each with the angles that it builds."""
        search = partial(self._search, angles, prices, effort)
        sequences, factor = self._memory.recall(angles, prices.cost, search)
        found = [
            (self._plan(each, factor), factor * each.couplings if each.miss else angles)
            for each in sequences
        ]
        if cap := self._options.tolerance * np.abs(angles).max():
            found = [each for each in found if np.abs(each[1] - angles).max() <= cap]
            if not found:
                exact = replace(prices, cost=replace(prices.cost, miss=None))
                return self.plans(angles, exact, effort)
        # The very fewest pulses can be a thousand times as strong as one more, which a count hides.
        sane = [each for each in found if each[0].sizes.max(initial=0) <= _STRONGEST * FULL_ANGLE]
        short = [each for each in found if len(each[0].angles) <= self.enough]
        if prices.cost.strength or not short:
            return found
        return [*sane, min(short, key=lambda each: each[0].sizes.sum())]

    def one_pulse(self, angles: Floats) -> Floats | None:
        """What a single pulse builds, if that is these angles up to their rounding."""
        if len(angles) > MOST_SHAPED_IONS:
            return None
        vectors, (first, second) = self._vectors, np.triu_indices(len(angles), 1)
        wanted = angles[first, second]
        shapes = vectors[first] * vectors[second] / slack(wanted)[:, None]
        weights = np.linalg.lstsq(shapes, wanted / slack(wanted))[0]
        built = np.triu((vectors * weights) @ vectors.T, 1)
        built = built + built.T
        if ((off := np.abs(built - angles)) > slack(angles)).any():
            return None
        return np.where(off > 1e-13 * np.abs(angles).max(), built, angles)  # Zeros stay zero.

    def _search(
        self, angles: Floats, prices: Prices, effort: int
    ) -> tuple[list[Fit], Floats, float]:
        options = self._options
        aimed = angles if (single := self.one_pulse(angles)) is None else single

        def price(each: Fit) -> float:
            return prices.price(replace(self._plan(each, 1), miss=each.miss))

        # Uneven weights give the pairs far smaller angles than a plain pulse of their strength.
        weights = np.random.default_rng(0).normal(size=(1, self._vectors.shape[1]))
        sample = Pulses(np.ones((1, len(angles)), np.int8), 0.1 * weights / abs(weights).sum(), "")
        slope, cost = (price(Fit(sample, angles, 0.0)) - prices.cost.pulse) / 0.1, prices.cost
        if cost.pulse and 0 < (share := slope / (cost.strength or math.inf)) < 1:
            cost = replace(cost, strength=slope, flip=share * cost.flip)
        sequences = shaped_sequences(
            aimed,
            self._vectors,
            cost,
            num_ions=len(self._modes.vectors),
            exact_price=price,
            effort=effort,
            seed=options.seed,
            time_limit=options.time_limit,
            progress=options.progress,
        )
        return sequences, aimed, 1.0

    def _plan(self, sequence: Fit, factor: float) -> Plan:
        """Each shape has the strength of a plain pulse of the same θ, and θ is positive."""
        unit = factor * len(self._modes.vectors) * FULL_ANGLE
        weights = weakest(self._modes, unit * sequence.pulses.strengths)
        thetas = FULL_ANGLE * shaped_strength(self._modes, weights)
        kept = thetas > 0
        plan = plan_of(Pulses(sequence.pulses.signs[kept], thetas[kept], "shaped"))
        couplings = shaped_angles(self._modes, weights[kept] / thetas[kept, None])
        return replace(plan, shaped=dict(enumerate(couplings)))
