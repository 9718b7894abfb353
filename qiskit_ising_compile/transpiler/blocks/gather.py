"""Blocks of commuting couplings, and an order that needs few of them.

Along each ion, a *streak* lasts while the couplings' axis stays parallel or antiparallel. They
commute, so all can move to the start of the streak. Couplings are ready together when every
earlier streak of their ions is done.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field

import numpy as np
from qiskit.circuit import Barrier, ControlFlowOp, Measure, Store

from .checks import check_order
from .steps import (
    TOLERANCE,
    Block,
    Coupling,
    Fence,
    Matrix,
    Step,
    Turn,
    is_antidiagonal,
    is_diagonal,
)

_PAULIS = {"rx": [[0, 1], [1, 0]], "ry": [[0, -1j], [1j, 0]], "rz": [[1, 0], [0, -1]]}


@dataclass(eq=False, slots=True)
class _Streak:
    """Commuting couplings on one ion, or one fence; then the turns that follow on each ion."""

    fence: Fence | None = None
    edges: list[tuple[_Streak, Coupling]] = field(default_factory=list)
    turns: list[Turn] = field(default_factory=list)
    following: list[_Streak] = field(default_factory=list)
    num_before: int = 0
    """Streaks that this one still waits for."""
    num_left: int = 0
    """Its couplings that are still to be played."""
    blocks_after: int = 0
    """The longest chain of blocks that waits for this one."""
    is_final: bool = False
    cluster: _Cluster | None = None


@dataclass(eq=False, slots=True)
class _Cluster:
    """Streaks that couplings connect: in QAOA, one layer."""

    num_left: int = 0
    ready: list[tuple[_Streak, _Streak, Coupling]] = field(default_factory=list)
    urgency: int = 0


def in_blocks(steps: list[Step]) -> list[Turn | Fence | Block]:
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
            if getattr(step.gate, "name", "") == "rz" or (
                step.matrix is not None and is_diagonal(step.matrix, 1e-15)
            ):
                moved.insert(place, step)
                place += 1
                continue
            turned.add(step.ion)
        moved.append(step)
    return moved


def _in_blocks(steps: list[Step]) -> Iterator[Turn | Fence | Block]:
    streaks = _streaks(steps)
    _mark_clusters(streaks)
    waiting: dict[_Cluster, None] = {}
    opened: set[_Streak] = set()
    free = [streak for streak in streaks if not streak.num_before]
    while free:
        for streak in free:
            if streak.num_left:
                _open(streak, opened, waiting)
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


def _open(streak: _Streak, opened: set[_Streak], waiting: dict[_Cluster, None]) -> None:
    cluster = streak.cluster
    assert cluster is not None
    opened.add(streak)
    for other, coupling in streak.edges:
        if other in opened:
            cluster.ready.append((streak, other, coupling))
            cluster.urgency = max(cluster.urgency, streak.blocks_after, other.blocks_after)
    streak.edges.clear()  # They are cycles, which would outlive the pass.
    if cluster.ready:
        waiting[cluster] = None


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


def _streaks(steps: list[Step]) -> list[_Streak]:
    """All streaks, linked along their wires and with the length of the chain behind each."""
    streaks: list[_Streak] = []
    last: dict[Hashable, _Streak] = {}
    signs: dict[int, int] = {}
    """For each ion whose last streak can take a coupling now, which way its axis points."""
    turned: dict[int, Matrix] = {}
    """For each ion that may yet return to its axis, its turns since the streak began."""
    links: list[tuple[_Streak, _Streak]] = []
    clbits = list(dict.fromkeys(bit for s in steps if type(s) is Fence for bit in s.clbits))

    def begin(wires: list[Hashable], fence: Fence | None = None) -> _Streak:
        streak = _Streak(fence)
        streaks.append(streak)
        for earlier in dict.fromkeys(last[wire] for wire in wires if wire in last):
            earlier.following.append(streak)
            streak.num_before += 1
        last.update(dict.fromkeys(wires, streak))
        return streak

    for step in steps:
        if type(step) is Coupling:
            first, second, angle = step
            for ion in (first, second):
                if ion not in signs:
                    begin([ion])
                    signs[ion], turned[ion] = 1, np.eye(2, dtype=complex)
            if signs[first] != signs[second]:
                step = Coupling(first, second, -angle)
            one, other = last[first], last[second]
            one.edges.append((other, step))
            other.edges.append((one, step))
            links.append((one, other))
        elif isinstance(step, Turn):
            if step.ion not in last or last[step.ion].fence:
                begin([step.ion])
            last[step.ion].turns.append(step)
            _carry_axis(step, signs, turned)
        elif isinstance(step, Fence):
            wires: list[Hashable] = [*step.ions, *step.clbits]
            if isinstance(step.operation, ControlFlowOp | Store):
                wires += [*clbits, "variables"]  # Its expressions may read any of them.
            links.append((begin(wires, step),) * 2)
            for ion in step.ions:
                signs.pop(ion, None)
                turned.pop(ion, None)
    _measure_chains(streaks, links)
    return streaks


def _carry_axis(turn: Turn, signs: dict[int, int], turned: dict[int, Matrix]) -> None:
    ion = turn.ion
    if ion not in turned:
        return
    if turn.matrix is None:
        # An unbound rotation keeps the axis only if it is a rotation about that axis.
        assert turn.gate is not None
        generator = turned[ion].conj().T @ np.array(_PAULIS[turn.gate.name]) @ turned[ion]
        if not is_diagonal(generator, 2 * TOLERANCE):
            del turned[ion]
            signs.pop(ion, None)
        return
    matrix = turned[ion] = turn.matrix @ turned[ion]
    signs.pop(ion, None)
    if is_diagonal(matrix) or is_antidiagonal(matrix):
        signs[ion] = 1 if is_diagonal(matrix) else -1


def _measure_chains(streaks: list[_Streak], links: list[tuple[_Streak, _Streak]]) -> None:
    """Walk backwards, so that whatever follows a streak is complete when it is reached."""
    blocks_from = dict.fromkeys(streaks, 0)
    seen: set[_Streak] = set()

    for one, other in reversed(links):
        for streak in (one, other):
            if streak not in seen:
                _reach(streak, seen, blocks_from)
        if one is not other:
            length = 1 + max(one.blocks_after, other.blocks_after)
            if length > blocks_from[one]:
                blocks_from[one] = length
            if length > blocks_from[other]:
                blocks_from[other] = length


def _reach(streak: _Streak, seen: set[_Streak], blocks_from: dict[_Streak, int]) -> None:
    seen.add(streak)
    streak.num_left = len(streak.edges)
    for later in streak.following:
        if later not in seen:
            _reach(later, seen, blocks_from)
        streak.blocks_after = max(streak.blocks_after, blocks_from[later])
    blocks_from[streak] = streak.blocks_after
    if streak.fence and isinstance(streak.fence.operation, Measure | Barrier):
        streak.is_final = all(later.is_final for later in streak.following)


def _mark_clusters(streaks: list[_Streak]) -> None:
    for root in streaks:
        if root.cluster or not root.edges:
            continue
        cluster = root.cluster = _Cluster()
        members = [root]
        for streak in members:
            for other, _ in streak.edges:
                if not other.cluster:
                    other.cluster = cluster
                    members.append(other)
        cluster.num_left = sum(streak.num_left for streak in members) // 2
