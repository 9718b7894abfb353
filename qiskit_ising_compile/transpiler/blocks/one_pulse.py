"""With a beam for each ion there is nothing to search for: a block's angles are its pulse's J."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...basics import Floats
from ...synthesis import Options, Pulses
from ...trap.beams.individual import IndividualBeams
from .plan import Plan, plan_of


class OnePulse:
    """For the ions in use. All others stay dark."""

    def __init__(self, beams: IndividualBeams, ions: Sequence[int], options: Options) -> None:
        self._shape, self._ions = beams.interaction.couplings.shape, ions

    def plan(self, angles: Floats) -> Plan:
        """θ is the largest of the angles, which must not all be zero."""
        theta, couplings = np.abs(angles).max(), np.zeros(self._shape)
        couplings[np.ix_(self._ions, self._ions)] = angles / theta
        pulse = Pulses(np.ones((1, len(angles)), np.int8), np.array([theta]), "shaped")
        return replace(plan_of(pulse), shaped={0: couplings}, lower_bound=1)
