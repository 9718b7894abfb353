"""Drawing the Pauli errors of many shots at once.

A random Pauli applied twice is a random Pauli, so a channel may strike a Poisson number of times.
A shot then needs one count for all its channels, and the work follows the errors that occur.
"""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ....basics import Indices

X, Z = 1, 2
"""The bits of a Pauli's number."""
DEPOLARIZING = 0
_MOST_RATE = 1 - 1e-12  # A certain error would strike without end.

Channel = tuple[Sequence[int], float, Sequence[int]]
"""Its sites, its rate, and each site's X, Z or DEPOLARIZING. A site is an ion between gates."""
Strikes = dict[int, tuple[Indices, Indices]]
"""For each site that is struck, in which rows and by which Paulis."""


class Errors:
    def __init__(self, channels: Sequence[Channel]) -> None:
        self._sites = np.array([site for sites, _, _ in channels for site in sites], int)
        self._widths = np.array([len(sites) for sites, _, _ in channels], int)
        self._paulis = np.array([pauli for _, _, paulis in channels for pauli in paulis], int)
        # One Pauli at the rate p is that or the identity, evenly, at the rate 2p.
        scale = np.array([1 if DEPOLARIZING in paulis else 2 for _, _, paulis in channels])
        rates = np.minimum(scale * np.array([rate for _, rate, _ in channels]), _MOST_RATE)
        self._means = -np.log1p(-rates) / scale
        self.mean = float(self._means.sum())
        """Strikes in a shot."""
        self.chance = -math.expm1(-self.mean)
        """Of at least one."""

    def counts_if_struck(self, shots: int, rng: np.random.Generator) -> Indices:
        """The first strike, and those in the time that it leaves."""
        first = -np.log1p(-self.chance * rng.random(shots))
        return 1 + rng.poisson(np.maximum(self.mean - first, 0))

    def draw(self, counts: Indices, rng: np.random.Generator) -> Strikes:
        """Where the strikes fall, given how many each row has."""
        if not counts.any():
            return {}
        struck = rng.choice(len(self._means), counts.sum(), p=self._means / self.mean)
        widths = self._widths[struck]
        rows = np.arange(len(counts)).repeat(counts).repeat(widths)
        shifts = np.cumsum(self._widths)[struck] - np.cumsum(widths)
        places = shifts.repeat(widths) + np.arange(len(rows))
        sites, paulis = self._sites[places], self._paulis[places]
        paulis = np.where(paulis == DEPOLARIZING, rng.integers(4, size=len(rows)), paulis)

        order = np.argsort(sites, kind="stable")
        rows, paulis = rows[order], paulis[order]
        found, starts = np.unique(sites[order], return_index=True)
        spans = pairwise([*starts.tolist(), len(rows)])
        return {
            site: (rows[start:end], paulis[start:end])
            for site, (start, end) in zip(found.tolist(), spans, strict=True)
        }
