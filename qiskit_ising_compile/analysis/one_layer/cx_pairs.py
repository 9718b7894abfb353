"""One or two CX gates on a pair of ions, as one coupling and then a rotation of each ion.

A CX is exp(iπ/4·PQ) and a quarter turn of each ion, about P = Z on the control and Q = X on the
target. Say that a second one, seen from before the first, is exp(iπ/4·PQ′), where the rotation R by
θ about n takes Q to Q′. Then the two are exp(−iθ/2·P(n × Q)), half turns about P and Q, and R.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...basics import Floats
from ...circuit.gate import FULL_ANGLE
from ..task import NoScoreError
from .steps import PULSE_DRIFT, Error, Gap, Turn, in_frame

_AXES = np.array([[0.0, 0, 1], [1, 0, 0]])  # Of the control and the target.
_ROUNDING = 1e-9


class PairGate(NamedTuple):
    """Axes are the laboratory's, at the time that the gate starts."""

    coupling: Turn
    before: Sequence[Turn | Error]
    after: Sequence[Turn]
    rotations: Sequence[Floats]
    """Of each ion, at the very end."""


def rotation(axis: Floats, angle: float) -> Floats:
    x, y, z = axis.tolist()
    cross = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    return np.eye(3) + math.sin(angle) * cross + (1 - math.cos(angle)) * cross @ cross


_QUARTER_TURNS = np.array([rotation(axis, FULL_ANGLE) for axis in _AXES])


def one_cx(ions: Sequence[int]) -> PairGate:
    coupling = Turn(ions, _AXES.tolist(), -FULL_ANGLE)
    return PairGate(coupling, [coupling._replace(drift=PULSE_DRIFT)], [], list(_QUARTER_TURNS))


def two_cx(ions: Sequence[int], between: Sequence[Gap], is_reversed: bool) -> PairGate:
    """``is_reversed`` if the second gate's control is the first one's target."""
    first = one_cx(ions)
    before, frames = list(first.before), []
    for side, gap in enumerate(between):
        steps, frame = in_frame(ions[side], gap, _QUARTER_TURNS[side])
        before += [moved for step in steps for moved in _before_first(step, ions, side)]
        frames.append(frame)
    roles = [1, 0] if is_reversed else [0, 1]
    second = np.array([_AXES[role] @ frame for role, frame in zip(roles, frames, strict=True)])
    overlaps = (second * _AXES).sum(axis=1)
    kept = int(np.abs(overlaps).argmax())
    if abs(overlaps[kept]) < 1 - _ROUNDING:
        raise NoScoreError("its gates couple an ion along more than one axis")
    old, new = _AXES[1 - kept], np.sign(overlaps[kept]) * second[1 - kept]
    normal = _cross(old, new)
    sine = math.hypot(*normal)
    theta = math.atan2(sine, old @ new)
    normal = normal / sine if sine > _ROUNDING else np.array([0.0, 1, 0])

    axes, turns = _AXES.copy(), [turn @ turn for turn in _QUARTER_TURNS]
    axes[1 - kept] = _cross(normal, old)
    turns[1 - kept] = rotation(normal, theta) @ turns[1 - kept]
    drifting = [(axis @ turn).tolist() for axis, turn in zip(second, turns, strict=True)]
    return PairGate(
        Turn(ions, axes.tolist(), theta),
        before,
        [Turn(ions, drifting, -FULL_ANGLE, PULSE_DRIFT)],
        [_QUARTER_TURNS[roles[side]] @ frames[side] @ turns[side] for side in (0, 1)],
    )


def _before_first(step: Turn | Error, ions: Sequence[int], side: int) -> Iterator[Turn | Error]:
    """Moved before exp(iπ/4·PQ), an operator v on Q's ion is (v·Q)·Q + P(Q × v)."""
    own = _AXES[side]
    along, across = float(own @ step.axes[0]), _cross(own, step.axes[0])
    size, axes = math.hypot(*across), _AXES.copy()
    axes[side] = across / max(size, _ROUNDING)
    for weight, where, which in ((along, step.ions, [own.tolist()]), (size, ions, axes.tolist())):
        if abs(weight) > _ROUNDING and isinstance(step, Turn):
            yield Turn(where, which, weight * step.angle, step.drift)
        elif abs(weight) > _ROUNDING and isinstance(step, Error):
            yield Error(where, which, weight**2 * step.chance, abs(along) * size * step.chance)


def _cross(one: Floats, other: Floats | Sequence[float]) -> Floats:
    """NumPy's takes ten times as long."""
    (a, b, c), (x, y, z) = one.tolist(), other
    return np.array([b * z - c * y, c * x - a * z, a * y - b * x])
