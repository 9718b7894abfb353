"""Two CX gates on a pair of ions as one coupling, since spins are wrong for a bare CX.

A CX is exp(iπ/4·PQ) and a quarter turn of each ion, about P = Z on the control and Q = X on the
target. Say that a second one, seen from before the first, is exp(iπ/4·PQ′), where the rotation R by
θ about n takes Q to Q′. Then the two are exp(−iθ/2·P(n × Q)), half turns about P and Q, and R.
Between the two, an operator v on Q's ion acts as (v·Q)·Q + P(Q × v) would before them.
"""

import math

import numpy as np

from ...basics import Floats
from ...circuit.gate import FULL_ANGLE
from .samples import ALIGNED

CX_AXES = np.array([[0.0, 0, 1], [1, 0, 0]])
"""Of the control and the target."""


def crossing(axis: Floats) -> Floats:
    """The matrix that takes v to axis × v."""
    x, y, z = axis.tolist()
    return np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])


def rotation(axis: Floats, angle: float) -> Floats:
    cross = crossing(axis)
    return np.eye(3) + math.sin(angle) * cross + (1 - math.cos(angle)) * cross @ cross


QUARTER_TURNS = np.array([rotation(axis, FULL_ANGLE) for axis in CX_AXES])


def folded(second: Floats) -> tuple[float, Floats, Floats] | None:
    """The coupling's angle and axes, and each ion's rotation after it, from the second CX's axes.

    None if the two gates share no axis.
    """
    overlaps = (second * CX_AXES).sum(axis=1)
    kept = int(np.abs(overlaps).argmax())
    if abs(overlaps[kept]) < ALIGNED:
        return None
    old, new = CX_AXES[1 - kept], np.sign(overlaps[kept]) * second[1 - kept]
    normal = crossing(old) @ new
    sine = math.hypot(*normal)
    theta = math.atan2(sine, old @ new)
    normal = normal / sine if sine > 1e-9 else np.array([0.0, 1, 0])
    axes, turns = CX_AXES.copy(), QUARTER_TURNS @ QUARTER_TURNS
    axes[1 - kept] = crossing(normal) @ old
    turns[1 - kept] = rotation(normal, theta) @ turns[1 - kept]
    return theta, axes, turns
