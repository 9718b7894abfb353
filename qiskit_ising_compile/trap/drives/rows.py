"""A beam for each ion: a row of amplitudes each, which together give every pair its angle.

There are far more amplitudes than angles, so one pulse can play any block (Grzesiak et al.,
arXiv:1905.09294; Peleg et al., arXiv:2307.09566).
"""

import numpy as np

from ...basics import Floats, Indices
from ...jit import kernel
from .search import Search
from .tones import PER_HERTZ, Hazards, Tones


class _Pairs:
    """Each form has a row for each pair, and a column for each tone."""

    def __init__(self, tones: Tones, ions: Indices, hazards: Hazards) -> None:
        rows, self.light = tones.modes.lit[ions], tones.modes.light[ions]
        self.pairs = first, second = np.triu_indices(len(rows), 1)
        self._forms = (rows[first] * rows[second]) @ [tones.weights, PER_HERTZ * tones.excursions]
        self.heating = 2 * rows**2 * hazards.heating @ tones.excursions

    def values(self, one: Floats, other: Floats, count: int = 2) -> Floats:
        return _values(self._forms[:count], *self.pairs, one, other)

    def slope(self, amplitudes: Floats, factors: Floats) -> Floats:
        return _slope(self._forms[: len(factors)], *self.pairs, amplitudes, factors)


def row_amplitudes(tones: Tones, angles: Floats, hazards: Hazards, limit: float) -> Floats | None:
    """For the ions that have a coupling."""
    ions = np.flatnonzero(angles.any(axis=0))
    forms = _Pairs(tones, ions, hazards)
    distances = np.abs(tones.harmonics - tones.modes.frequencies[:, None] * tones.seconds)
    start = np.random.default_rng(0).normal(size=forms.heating.shape) / (1 + distances.min(axis=0))
    return Search(tones, forms, hazards, angles[np.ix_(ions, ions)][forms.pairs], limit).run(start)


@kernel
def _values(forms: Floats, first: Indices, second: Indices, one: Floats, other: Floats) -> Floats:
    values = np.zeros(forms.shape[:2])
    for pair in range(len(first)):
        a, b, c, d = one[first[pair]], other[second[pair]], other[first[pair]], one[second[pair]]
        for kind in range(len(forms)):
            form, total = forms[kind, pair], 0.0
            for tone in range(len(form)):
                total += form[tone] * (a[tone] * b[tone] + c[tone] * d[tone])
            values[kind, pair] = total / 2
    return values


@kernel
def _slope(forms: Floats, first: Indices, second: Indices, rows: Floats, factors: Floats) -> Floats:
    slope = np.zeros_like(rows)
    for pair in range(len(first)):
        for kind in range(len(forms)):
            form, factor = forms[kind, pair], factors[kind, pair]
            for ion, other in (first[pair], second[pair]), (second[pair], first[pair]):
                own, row = slope[ion], rows[other]
                for tone in range(len(form)):
                    own[tone] += factor * form[tone] * row[tone]
    return slope
