"""One equation for each pair of ions, which is linear in the weights once the signs are fixed."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...basics import Floats, Indices
from ..model.pulses import Signs


@dataclass(frozen=True, eq=False)
class Equations:
    """``F c = targets``, where F has ``P_pi P_pj b_im b_jm`` for pair ij and weight pm."""

    angles: Floats
    vectors: Floats
    angle_unit: float = 1.0
    weight_unit: float = 1.0
    """The radians that an angle of 1 and a weight of 1 stand for."""

    def scaled(self) -> "Equations":
        """As the search for signs expects: the squared angles add up to 1 on the mean ion.

        The vectors get the size of a complete set of modes.
        """
        largest = float(np.abs(self.angles).max())
        unit = largest * float(np.linalg.norm(self.angles / largest)) / math.sqrt(len(self.angles))
        gain = float(np.linalg.norm(self.shapes, 2)) * math.sqrt(2)
        return Equations(self.angles / unit, self.vectors / math.sqrt(gain), unit, unit / gain)

    @cached_property
    def pairs(self) -> tuple[Indices, Indices]:
        first, second = np.triu_indices(len(self.angles), 1)
        return first, second

    @cached_property
    def targets(self) -> Floats:
        return self.angles[self.pairs]

    @cached_property
    def shapes(self) -> Floats:
        """A column for each mode: what a weight of 1 does to each pair, with no ion flipped."""
        first, second = self.pairs
        return self.vectors[first] * self.vectors[second]

    @cached_property
    def fewest_pulses(self) -> int:
        """So many have as many useful weights as there are pairs, which unrelated angles need."""
        return math.ceil(len(self.shapes) / np.linalg.matrix_rank(self.shapes, 1e-4))

    def centred(self, weights: Floats) -> Floats:
        """With the median 0 in each pulse, if equal weights turn no pair, as on all the modes."""
        is_free = np.abs(self.shapes.sum(axis=1)).max() <= 1e-10
        return weights - np.median(weights, axis=1, keepdims=True) if is_free else weights

    def products(self, signs: Signs) -> Floats:
        """``P_pi P_pj``, with a row for each pulse."""
        first, second = self.pairs
        return (signs[:, first] * signs[:, second]).astype(float)

    def gram(self, signs: Signs) -> Floats:
        """F Fᵀ."""
        products = self.products(signs)
        gram = self.shapes @ self.shapes.T
        gram *= products.T @ products
        return gram

    def left(self, products: Floats, weights: Floats) -> Floats:
        return self.targets - np.einsum("pe,pe->e", weights @ self.shapes.T, products)

    def built(self, signs: Signs, weights: Floats) -> Floats:
        """The matrix of angles, worked out afresh from the vectors."""
        upper = np.zeros_like(self.angles)
        for row, weight in zip(signs, weights, strict=True):
            flipped = row[:, None] * self.vectors
            upper += np.triu((flipped * weight) @ flipped.T, 1)
        return upper + upper.T

    def check_reach(self, least: float) -> None:
        """Flips single out any pair, so a coupling needs only one mode that moves both its ions."""
        reach = np.where(self.targets != 0, np.abs(self.shapes).max(axis=1, initial=0), math.inf)
        if reach.min() < least:
            i, j = (ions[reach.argmin()] for ions in self.pairs)
            raise ValueError(
                f"Ions {i} and {j} need a coupling, but no mode moves both enough to build it "
                f"exactly: |b_im b_jm| is at most {reach.min():.2g}. Give more modes, or allow a "
                "miss with approximate=True."
            )
