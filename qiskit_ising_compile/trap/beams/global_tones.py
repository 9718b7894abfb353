"""Global beams with several tones, which give each mode of the ions' motion a weight."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...basics import Floats
from ..drives import Drive, Drives
from ..events import Entangling
from ..modes import Modes
from .fixed_j import Beams, Sizes
from .mode_weights import shaped_seconds, shaped_strength, weights_of


@dataclass(frozen=True, eq=False)
class GlobalTones(Beams):
    """The interaction's own J is uniform, which takes a centre-of-mass mode."""

    modes: Modes

    can_shape = True

    def plays(self, couplings: Floats) -> bool:
        return self._weights(couplings) is not None

    def strength(self, sizes: Sizes, couplings: Floats) -> Any:
        return sizes * shaped_strength(self.modes, self.weights(couplings))

    def seconds(self, sizes: Sizes, couplings: Floats) -> Any:
        weights = np.multiply.outer(sizes, self.weights(couplings))
        return shaped_seconds(self.modes, weights, self.timing.shortest_pulse)

    def weights(self, couplings: Floats) -> Floats:
        """Zeros if no weights give this J."""
        weights = self._weights(couplings)
        return 0 * self.modes.frequencies if weights is None else weights

    def drives(self, events: Sequence[Entangling]) -> list[Drive]:
        weights = [(each.theta * self.weights(each.couplings), each.seconds) for each in events]
        return self._drives.solve(weights)

    def _weights(self, couplings: Floats) -> Floats | None:
        is_plain = couplings is self.interaction.couplings
        return self._plain_weights if is_plain else weights_of(self.modes, couplings)

    @cached_property
    def _plain_weights(self) -> Floats | None:
        return weights_of(self.modes, self.interaction.couplings)

    @cached_property
    def _drives(self) -> Drives:
        return Drives(self.modes)
