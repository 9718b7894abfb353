"""Echo for a whole plan: negating rows, so that an ion's detuning turns it back as far as forth."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...basics import Floats
from ...synthesis import Pulses, echoed, halved, negated
from ..prices import Prices
from .plan import Plan

_REFOCUSING_LAYERS = (2, 4, 6, 8, 10, 12, 16, 24, 32, 48, 64)


def with_best_echo(plan: Plan, prices: Prices) -> Plan:
    """No echo, negated rows, a few split pulses or all split: whichever costs least.

    XX pulses do not commute with a detuning, so they need a quicker echo than their rows can give.
    """
    if prices.echo_flip is not None:
        return min([plan, *_refocusings(plan, prices)], key=prices.rank)
    rows = _numbered(plan)
    turned = negated(rows, prices.seconds(plan))
    options = [plan, _renumbered(plan, turned, 1), with_full_echo(plan, prices), _halved(plan)]
    return min(options, key=prices.rank)


def with_full_echo(plan: Plan, prices: Prices) -> Plan:
    """Σ_p |θ_p| P_pi = 0 on every ion, whatever values the parameters take."""
    scales = {scale for angle in plan.angles for scale in angle}
    if len(scales) > 1 or prices.trap.beams.can_shape:  # Then time is not in proportion to θ.
        return _halved(plan)
    (scale,) = scales
    factors = np.array([angle[scale] for angle in plan.angles])
    pulses = echoed(Pulses(plan.signs, factors, plan.method))
    return replace(
        plan,
        signs=pulses.signs,
        angles=[{scale: factor} for factor in pulses.strengths.tolist()],
        sizes=np.abs(pulses.strengths) * plan.sizes.sum() / np.abs(factors).sum(),
        is_echoed=True,
    )


def _refocusings(plan: Plan, prices: Prices) -> Iterator[Plan]:
    """At even intervals, X on all ions, which reverses the detuning and not the XX pulses."""
    edges = np.cumsum([0, *prices.pulse_seconds(plan)])
    for count in _REFOCUSING_LAYERS if np.diff(edges).all() else ():
        cuts = (np.arange(count) + 0.5) / count * edges[-1]
        nearest = edges[np.abs(edges[:-1] - cuts[:, None]).argmin(axis=1)]
        yield _cut(plan, edges, np.where(np.isclose(cuts, nearest, atol=0), nearest, cuts))
        if np.diff(nearest).all():  # With a shortest pulse, cutting one in two takes time.
            yield _cut(plan, edges, nearest)
        if len(plan.angles) == 1:  # If its parts all last the shortest time, they must pair off.
            yield _cut(plan, edges, cuts - cuts[0])


def _cut(plan: Plan, edges: Floats, cuts: Floats) -> Plan:
    """The pulses start at ``edges``, and are refocused at ``cuts``."""
    times = np.union1d(edges, cuts)
    order = np.searchsorted(edges, times[:-1], "right") - 1
    shares = np.diff(times) / np.diff(edges)[order]
    refocused = tuple(np.searchsorted(times, cuts).tolist())
    return replace(plan.in_parts(plan.signs[order], order, shares), refocused=refocused)


def _halved(plan: Plan) -> Plan:
    return _renumbered(plan, halved(_numbered(plan)), 0.5)


def _numbered(plan: Plan) -> Pulses:
    """Angles may be unbound, so each pulse carries its number in place of a strength."""
    return Pulses(plan.signs, np.arange(1.0, len(plan.angles) + 1), plan.method)


def _renumbered(plan: Plan, pulses: Pulses, share: float) -> Plan:
    order = np.rint(pulses.strengths / share).astype(int) - 1
    return replace(plan.in_parts(pulses.signs, order, np.full(len(order), share)), is_echoed=True)
