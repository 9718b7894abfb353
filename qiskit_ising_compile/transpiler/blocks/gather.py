"""Blocks of commuting couplings, and an order that needs few of them.

Along each ion, a *streak* lasts while the couplings' axis stays parallel or antiparallel. They
commute, so all can move to the start of the streak. Couplings are ready together when every
earlier streak of their ions is done.
"""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field

import numpy as np
from qiskit.circuit import Barrier, ControlFlowOp, Measure, Store

from .checks import check_order
from .steps import ONTO_Z, Block, Coupling, Fence, FlatStep, Matrix, Turn, axis_sign

_ONE = np.eye(2, dtype=complex)
_Link = tuple["_Streak", "_Streak", Coupling]


@dataclass(eq=False, slots=True)
class _Streak:
    """Commuting couplings on one ion, or one fence; then the turns that follow on each ion."""

    fence: Fence | None = None
    links: list[_Link] = field(default_factory=list)
    turns: list[Turn] = field(default_factory=list)
    following: "list[_Streak]" = field(default_factory=list)
    num_before: int = 0
    """Streaks that this one still waits for."""
    num_left: int = 0
    """Its couplings that are still to be played."""
    blocks_after: int = 0
    """The longest chain of blocks that waits for this one."""
    blocks_from: int = 0
    """The longest that starts with one of its own couplings."""
    is_final: bool = False
    is_open: bool = False
    cluster: "_Cluster | None" = None


@dataclass(eq=False, slots=True)
class _Cluster:
    """Streaks that couplings connect: in QAOA, one layer."""

    num_left: int = 0
    ready: list[_Link] = field(default_factory=list)
    urgency: int = 0


def in_blocks(steps: list[FlatStep]) -> list[Turn | Fence | Block]:
    """The same circuit with its couplings gathered. Final measurements come last."""
    gathered = list(_in_blocks(steps))
    check_order(steps, gathered)
    return gathered


def z_turns_first(steps: list[Turn | Fence | Block]) -> list[Turn | Fence | Block]:
    """Each block after the diagonal turns that followed it, which commute with it.

    Under global beams they then share the rotations into an XX block, and not those of a mixer.
    """
    moved: list[Turn | Fence | Block] = []
    place: int | None = None
    turned: set[int] = set()
    for step in steps:
        if not isinstance(step, Turn):
            place, turned = len(moved) if isinstance(step, list) else None, set()
        elif place is not None and step.ion not in turned:
            if step.is_about_z(1e-15):
                moved.insert(place, step)
                place += 1
                continue
            turned.add(step.ion)
        moved.append(step)
    return moved


def _in_blocks(steps: list[FlatStep]) -> Iterator[Turn | Fence | Block]:
    streaks = _streaks(steps)
    _mark_clusters(streaks)
    waiting: dict[_Cluster, None] = {}
    free = [streak for streak in streaks if not streak.num_before]
    while free:
        for streak in free:
            if streak.num_left:
                _open(streak, waiting)
                continue
            if streak.is_final:
                continue
            if streak.fence:
                yield streak.fence
            yield from streak.turns
            for later in streak.following:
                later.num_before -= 1
                if not later.num_before:
                    free.append(later)
        free = []
        while waiting and not free:
            yield _next_block(waiting, free)
    yield from (streak.fence for streak in streaks if streak.fence and streak.is_final)


def _open(streak: _Streak, waiting: dict[_Cluster, None]) -> None:
    cluster, streak.is_open = streak.cluster, True
    assert cluster is not None
    if ready := [link for link in streak.links if link[0].is_open and link[1].is_open]:
        cluster.ready += ready
        afters = [(other if one is streak else one).blocks_after for one, other, _ in ready]
        cluster.urgency = max(cluster.urgency, streak.blocks_after, *afters)
        waiting[cluster] = None
    streak.links.clear()  # They are cycles, which would outlive the pass.


def _next_block(waiting: dict[_Cluster, None], finished: list[_Streak]) -> Block:
    """What the longest chain needs now, and whatever else can be played whole beside it."""
    most = max(cluster.urgency for cluster in waiting)
    block = []
    for cluster in [c for c in waiting if c.urgency == most or len(c.ready) == c.num_left]:
        for one, other, coupling in cluster.ready:
            block.append(coupling)
            for streak in (one, other):
                streak.num_left -= 1
                if not streak.num_left:
                    finished.append(streak)
        cluster.num_left -= len(cluster.ready)
        cluster.ready, cluster.urgency = [], 0
        del waiting[cluster]
    return block


def _streaks(steps: list[FlatStep]) -> list[_Streak]:
    """All streaks, linked along their wires and with the length of the chain behind each."""
    streaks: list[_Streak] = []
    last: dict[Hashable, _Streak] = {}
    signs: dict[int, int] = {}
    """Which way each ion's axis points. Its last streak can take a coupling only at 1 or −1."""
    turned: dict[int, Matrix] = {}
    """For each ion that may yet return to its axis, its turns since the streak began."""
    links: list[tuple[_Streak, _Streak, Coupling | None]] = []
    """In order, two streaks that are coupled, or with None, one and the next on its wire."""
    clbits = list(dict.fromkeys(bit for s in steps if type(s) is Fence for bit in s.clbits))

    def begin(wires: list[Hashable], fence: Fence | None = None) -> _Streak:
        streak = _Streak(fence, is_final=isinstance(fence and fence.operation, Measure | Barrier))
        streaks.append(streak)
        for earlier in dict.fromkeys(last[wire] for wire in wires if wire in last):
            earlier.following.append(streak)
            streak.num_before += 1
            links.append((earlier, streak, None))
        last.update(dict.fromkeys(wires, streak))
        return streak

    def new_axis(ion: int) -> int:
        begin([ion])
        signs[ion], turned[ion] = 1, _ONE
        return 1

    for step in steps:
        if type(step) is Coupling:
            first, second, angle = step
            if (signs.get(first) or new_axis(first)) != (signs.get(second) or new_axis(second)):
                step = Coupling(first, second, -angle)
            links.append(link := (last[first], last[second], step))
            link[0].links.append(link)
            link[1].links.append(link)
        elif isinstance(step, Turn):
            if step.ion not in last or last[step.ion].fence:
                begin([step.ion])
            last[step.ion].turns.append(step)
            _carry_axis(step, signs, turned)
        elif isinstance(step, Fence):
            wires: list[Hashable] = [*step.ions, *step.clbits]
            if isinstance(step.operation, ControlFlowOp | Store):
                wires += [*clbits, "variables"]  # Its expressions may read any of them.
            begin(wires, step)
            for ion in step.ions:
                signs.pop(ion, None)
                turned.pop(ion, None)
    _measure_chains(links)
    return streaks


def _carry_axis(turn: Turn, signs: dict[int, int], turned: dict[int, Matrix]) -> None:
    ion = turn.ion
    if ion not in turned:
        return
    if turn.matrix is not None:
        turned[ion] = turn.matrix @ turned[ion]
        signs[ion] = axis_sign(turned[ion])
    # An unbound rotation keeps the axis only if it is a rotation about that axis.
    elif turn.gate is None or not axis_sign(ONTO_Z[turn.gate.name] @ turned[ion]):
        del turned[ion], signs[ion]


def _measure_chains(links: list[tuple[_Streak, _Streak, Coupling | None]]) -> None:
    """Walk backwards, so that whatever follows a streak is complete when it is reached."""
    for one, other, coupling in reversed(links):
        if coupling is None:
            one.blocks_after = max(one.blocks_after, other.blocks_after, other.blocks_from)
            one.is_final &= other.is_final
            continue
        length = 1 + max(one.blocks_after, other.blocks_after)
        if length > one.blocks_from:
            one.blocks_from = length
        if length > other.blocks_from:
            other.blocks_from = length


def _mark_clusters(streaks: list[_Streak]) -> None:
    for root in streaks:
        if root.cluster or not root.links:
            continue
        cluster = root.cluster = _Cluster()
        members = [root]
        for streak in members:
            streak.num_left = len(streak.links)
            for one, other, _ in streak.links:
                if not (partner := other if one is streak else one).cluster:
                    partner.cluster = cluster
                    members.append(partner)
        cluster.num_left = sum(streak.num_left for streak in members) // 2
