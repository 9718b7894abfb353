"""Blocks of commuting couplings, and an order that needs few of them.

Along each ion, a stretch is a run of couplings whose axis stays parallel or antiparallel. They
commute, so all can move to the start of the stretch. Couplings are ready together when every
earlier stretch of their ions is done.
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
class _Stretch:
    """Commuting couplings on one ion, or one fence; then the turns that follow on each ion."""

    fence: Fence | None = None
    edges: list[tuple[_Stretch, Coupling]] = field(default_factory=list)
    turns: list[Turn] = field(default_factory=list)
    following: list[_Stretch] = field(default_factory=list)
    num_before: int = 0
    """Stretches that this one still waits for."""
    num_left: int = 0
    """Its couplings that are still to be played."""
    blocks_after: int = 0
    """The longest chain of blocks that waits for this one."""
    is_final: bool = False
    cluster: _Cluster | None = None


@dataclass(eq=False, slots=True)
class _Cluster:
    """Stretches that couplings connect: in QAOA, one layer."""

    num_left: int = 0
    ready: list[tuple[_Stretch, _Stretch, Coupling]] = field(default_factory=list)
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
    stretches = _stretches(steps)
    _mark_clusters(stretches)
    waiting: dict[_Cluster, None] = {}
    opened: set[_Stretch] = set()
    free = [stretch for stretch in stretches if not stretch.num_before]
    while free:
        for stretch in free:
            if stretch.num_left:
                _open(stretch, opened, waiting)
                continue
            if stretch.is_final:
                continue
            if stretch.fence:
                yield stretch.fence
            yield from stretch.turns
            for later in stretch.following:
                later.num_before -= 1
                if not later.num_before:
                    free.append(later)
        free = []
        while waiting and not free:
            yield _next_block(waiting, free)
    yield from (stretch.fence for stretch in stretches if stretch.fence and stretch.is_final)


def _open(stretch: _Stretch, opened: set[_Stretch], waiting: dict[_Cluster, None]) -> None:
    cluster = stretch.cluster
    assert cluster is not None
    opened.add(stretch)
    for other, coupling in stretch.edges:
        if other in opened:
            cluster.ready.append((stretch, other, coupling))
            cluster.urgency = max(cluster.urgency, stretch.blocks_after, other.blocks_after)
    stretch.edges.clear()  # They are cycles, which would outlive the pass.
    if cluster.ready:
        waiting[cluster] = None


def _next_block(waiting: dict[_Cluster, None], finished: list[_Stretch]) -> Block:
    """What the longest chain needs now, and whatever else can be played whole beside it."""
    most = max(cluster.urgency for cluster in waiting)
    block = []
    for cluster in [c for c in waiting if c.urgency == most or len(c.ready) == c.num_left]:
        for one, other, coupling in cluster.ready:
            block.append(coupling)
            for stretch in (one, other):
                stretch.num_left -= 1
                if not stretch.num_left:
                    finished.append(stretch)
        cluster.num_left -= len(cluster.ready)
        cluster.ready, cluster.urgency = [], 0
        del waiting[cluster]
    return block


def _stretches(steps: list[Step]) -> list[_Stretch]:
    """All stretches, linked along their wires and with the length of the chain behind each."""
    stretches: list[_Stretch] = []
    last: dict[Hashable, _Stretch] = {}
    signs: dict[int, int] = {}
    """For each ion whose last stretch can take a coupling now, which way its axis points."""
    turned: dict[int, Matrix] = {}
    """For each ion that may yet return to its axis, its turns since the stretch began."""
    links: list[tuple[_Stretch, _Stretch]] = []
    clbits = list(dict.fromkeys(bit for s in steps if type(s) is Fence for bit in s.clbits))

    def begin(wires: list[Hashable], fence: Fence | None = None) -> _Stretch:
        stretch = _Stretch(fence)
        stretches.append(stretch)
        for earlier in dict.fromkeys(last[wire] for wire in wires if wire in last):
            earlier.following.append(stretch)
            stretch.num_before += 1
        last.update(dict.fromkeys(wires, stretch))
        return stretch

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
    _measure_chains(stretches, links)
    return stretches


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


def _measure_chains(stretches: list[_Stretch], links: list[tuple[_Stretch, _Stretch]]) -> None:
    """Walk backwards, so that whatever follows a stretch is complete when it is reached."""
    blocks_from = dict.fromkeys(stretches, 0)
    seen: set[_Stretch] = set()

    for one, other in reversed(links):
        for stretch in (one, other):
            if stretch not in seen:
                _reach(stretch, seen, blocks_from)
        if one is not other:
            length = 1 + max(one.blocks_after, other.blocks_after)
            if length > blocks_from[one]:
                blocks_from[one] = length
            if length > blocks_from[other]:
                blocks_from[other] = length


def _reach(stretch: _Stretch, seen: set[_Stretch], blocks_from: dict[_Stretch, int]) -> None:
    seen.add(stretch)
    stretch.num_left = len(stretch.edges)
    for later in stretch.following:
        if later not in seen:
            _reach(later, seen, blocks_from)
        stretch.blocks_after = max(stretch.blocks_after, blocks_from[later])
    blocks_from[stretch] = stretch.blocks_after
    if stretch.fence and isinstance(stretch.fence.operation, Measure | Barrier):
        stretch.is_final = all(later.is_final for later in stretch.following)


def _mark_clusters(stretches: list[_Stretch]) -> None:
    for root in stretches:
        if root.cluster or not root.edges:
            continue
        cluster = root.cluster = _Cluster()
        members = [root]
        for stretch in members:
            for other, _ in stretch.edges:
                if not other.cluster:
                    other.cluster = cluster
                    members.append(other)
        cluster.num_left = sum(stretch.num_left for stretch in members) // 2
