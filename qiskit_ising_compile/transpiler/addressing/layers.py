"""One layer as at most two global rotations, with little to address between them.

Each gate is RZ(c)·RY(b)·RZ(a). Ions that share b need one rotation. Otherwise a quarter turn and
the turn back make RY(b) of an addressed RZ(b). An RZ that is common to all ions passes through a
global rotation by shifting its phase, so the phases can take a common α off every a. It then adds
to c.
"""

import math
from typing import NamedTuple

import numpy as np

from ...basics import Floats
from ...trap.timing import Timing

TINY = 1e-11
"""Radians that only rounding leaves."""
QUARTER = math.pi / 2
_MOST_SHIFTS = 8
_GATE = math.pi / 4  # An addressed Z errs however short it is, so it counts this much more.


class Rotation(NamedTuple):
    """A global R(θ, φ), after an addressed RZ on each ion of the layer."""

    before: Floats
    theta: float
    phi: float


def wrapped(angles: Floats) -> Floats:
    """Between −π and π, and exactly 0 where only rounding is left."""
    angles = angles - math.tau * np.rint(angles / math.tau)
    return np.where(np.abs(angles) < TINY, 0.0, angles)


def burden(angles: Floats) -> Floats:
    sizes = np.abs(wrapped(angles))
    return sizes + _GATE * (sizes > 0)


def euler_angles(gates: np.ndarray) -> tuple[Floats, Floats, Floats]:
    """a, b and c. Where b is 0 or π, a is 0."""
    top, low, far = gates[:, 0, 0], gates[:, 1, 0], gates[:, 1, 1]
    b = 2 * np.arctan2(np.abs(low), np.abs(top))
    total, difference = np.angle(far * top.conj()), np.angle(-low * gates[:, 0, 1].conj())
    # Each of the two stays accurate where it matters, which is where its entries are large.
    c = np.angle(low * top.conj())
    a = np.where(b < QUARTER, total - c, c - difference)
    c = np.where(b < TINY, total, np.where(b > math.pi - TINY, difference, c))
    return np.where(_is_polar(b), 0.0, a), b, c


def play_layer(gates: np.ndarray, timing: Timing, most: int) -> list[Rotation]:
    """Rotations that leave only an RZ of each gate. It takes ``most`` only if that saves time."""
    a, b, c = euler_angles(gates)
    if np.ptp(b) > TINY:
        return _by_quarter_turns(a, b, c)
    tilt = float(b.mean())
    if tilt < TINY:
        fewest, first, last = [], a, c
    else:
        shifts = _shifts(np.append(a, -c / (2 if _is_polar(b)[0] else 1)))
        firsts, lasts = _shifted(a, b, c, shifts[:, None])
        best = (burden(firsts) + burden(lasts)).sum(axis=1).argmin()
        first, last = wrapped(firsts[best]), lasts[best]
        fewest = [Rotation(first, tilt, QUARTER - shifts[best])]
    if most < 2:
        return fewest
    # Any common gate is a rotation and a half turn, which frees the shift of c from that of a.
    alpha, gamma = _middle(a), _middle(c)
    old, new = (first, wrapped(last)), (wrapped(a - alpha), wrapped(c - gamma))
    saved = sum(map(timing.z_layer_seconds, old)) - sum(map(timing.z_layer_seconds, new))
    spent = timing.flip * (2 - len(fewest))
    if 2 * np.count_nonzero(new) > np.count_nonzero(old) or saved <= spent:
        return fewest
    return [
        Rotation(new[0], tilt - math.pi, QUARTER - alpha),
        Rotation(np.zeros_like(a), math.pi, QUARTER + (gamma - alpha) / 2),
    ]


def first_quarter_turn(gates: np.ndarray, phi: float) -> Floats:
    """The RZ before a quarter turn of this phase, after which each gate lacks only another."""
    a, b, _ = euler_angles(gates)
    return np.where(_is_polar(b), 0.0, wrapped(2 * (a + phi)) / 2)


def _by_quarter_turns(a: Floats, b: Floats, c: Floats) -> list[Rotation]:
    alphas = _shifts(np.where(_is_polar(b), -c / 2, a))
    # The axes are α, the two spellings of a gate, and the ions.
    other, middles = np.array([[0.0], [math.pi]]), np.array([b, -b])
    firsts, lasts = _shifted(a + other, b, c + other, alphas[:, None, None])
    each = burden(firsts) + burden(lasts)
    best = int(each.min(axis=1).sum(axis=1).argmin())
    chosen = each[best].argmin(axis=0), np.arange(len(a))
    return [
        Rotation(wrapped(firsts[best][chosen]), QUARTER, -alphas[best]),
        Rotation(wrapped(middles[chosen]), QUARTER, math.pi - alphas[best]),
    ]


def _is_polar(b: Floats) -> np.ndarray:
    """Such a gate keeps or flips the Z axis, so all of its RZ can stand after it."""
    return (b < TINY) | (b > math.pi - TINY)


def _shifted(a: Floats, b: Floats, c: Floats, alpha: Floats) -> tuple[Floats, Floats]:
    """What is left to address before and after, once α is taken off."""
    first, is_polar = a - alpha, _is_polar(b)
    moved = np.where(is_polar, np.where(b < QUARTER, first, -first), 0.0)
    return np.where(is_polar, 0.0, first), c + alpha + moved


def _shifts(angles: Floats) -> Floats:
    """Those worth trying. A sum of distances is least at one of the angles; quantiles stand in."""
    ordered = np.sort(wrapped(angles))
    some = ordered[np.linspace(0, len(ordered) - 1, _MOST_SHIFTS).round().astype(int)]
    return np.append(0.0, some[np.append(True, np.diff(some) > TINY)])


def _middle(angles: Floats) -> float:
    shifts = _shifts(angles)
    return float(shifts[np.argmin(burden(angles - shifts[:, None]).sum(axis=1))])
