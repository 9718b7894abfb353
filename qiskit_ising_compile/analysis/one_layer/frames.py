"""A schedule's events as steps, by following each ion's frame through its gates."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from qiskit.circuit import Gate, Reset

from ...trap.drifts.groups import Z, bloch_rotation
from ...trap.events import Channels, Entangling, Event, Precession
from ..task import NoScoreError
from .cx_pairs import PairGate, one_cx, two_cx
from .steps import (
    PULSE_DRIFT,
    Axis,
    End,
    Gap,
    Move,
    SignedPulse,
    Start,
    Turn,
    in_frame,
)

_X, _Z = (1.0, 0.0, 0.0), (0.0, 0.0, 1.0)
_ALIGNED = 1 - 1e-9


def to_steps(events: Iterable[Event], num_ions: int, is_ms: bool = False) -> Iterator[Move]:
    """Raises `NoScoreError` as soon as an ion is coupled along a second axis."""
    frames = _Frames(num_ions)
    for event in events:
        if isinstance(event, Precession):
            frames.gaps[event.ion].append(("precession", event.seconds))
        elif isinstance(event, Channels) and event.width > 1:
            yield event
        elif isinstance(event, Channels):
            kind = "dephasing" if event.pauli else "depolarizing"
            for (ion,), rate in zip(event.ions.tolist(), event.rates.tolist(), strict=True):
                frames.gaps[ion].append((kind, rate))
        elif isinstance(event, Entangling) and event.is_pulse:
            yield from frames.pulse(event, _X if is_ms else _Z)
        elif isinstance(event, Entangling):
            yield from frames.pair_gate(event)
        elif isinstance(event.operation, Reset) and frames.is_alone(event.ions[0]):
            frames.gaps[event.ions[0]].clear()
        elif not isinstance(event.operation, Gate):
            raise NoScoreError("the circuit is dynamic")
        else:
            gate = event.operation
            frames.gaps[event.ions[0]].append(("gate", bloch_rotation(Z, gate.name, *gate.params)))
    yield from frames.end()


class _Frames:
    """An ion's gap is held back until a coupling follows, as its last one is treated apart."""

    def __init__(self, num_ions: int) -> None:
        self.gaps: list[Gap] = [[] for _ in range(num_ions)]
        self._frames = np.tile(np.eye(3), (num_ions, 1, 1))
        self._coupled: set[int] = set()
        # For both ions of a CX that may yet get a partner: those ions, and their gaps before it.
        self._open: dict[int, tuple[Sequence[int], list[Gap]]] = {}

    def is_alone(self, ion: int) -> bool:
        return ion not in self._coupled and ion not in self._open

    def pulse(self, pulse: Entangling, axis: Axis) -> Iterator[Move]:
        ions = range(len(self.gaps))
        yield from self._close(list(self._open))
        for ion, gap in zip(ions, self._take(ions), strict=True):
            yield from self._up_to_coupling(ion, gap, axis)
        signs = self._frames[:, :, 2] @ axis
        _check_aligned(np.abs(signs).min())
        lab_z = self._frames[:, 2].copy()
        yield SignedPulse(pulse.theta, pulse.couplings, np.sign(signs), pulse.seconds, lab_z)

    def pair_gate(self, gate: Entangling) -> Iterator[Move]:
        name, ions = gate.name, gate.ions
        if name == "cx" and (opened := self._open.get(ions[0])) and ions[1] in opened[0]:
            pair, before = opened
            del self._open[ions[0]], self._open[ions[1]]
            yield from self._play(two_cx(pair, self._take(pair), pair[0] != ions[0]), before)
            return
        yield from self._close(ions)
        if name == "cx":
            self._open.update(dict.fromkeys(ions, (ions, self._take(ions))))
        else:
            coupling = Turn(ions, (_Z, _Z), gate.theta)
            drift = Turn(ions, (_Z, _Z), coupling.angle, PULSE_DRIFT)
            yield from self._play(PairGate(coupling, [drift], [], []), self._take(ions))

    def end(self) -> Iterator[Move]:
        yield from self._close(list(self._open))
        for ion, gap in enumerate(self.gaps):
            yield End(ion, gap, self._frames[ion])

    def _take(self, ions: Iterable[int]) -> list[Gap]:
        taken = []
        for ion in ions:
            taken.append(self.gaps[ion])
            self.gaps[ion] = []
        return taken

    def _close(self, ions: Iterable[int]) -> Iterator[Move]:
        """A CX on any of these ions stays without a partner."""
        for ion in ions:
            if ion in self._open:
                pair, before = self._open[ion]
                del self._open[pair[0]], self._open[pair[1]]
                yield from self._play(one_cx(pair), before)

    def _play(self, gate: PairGate, gaps: Sequence[Gap]) -> Iterator[Move]:
        ions = gate.coupling.ions
        for ion, gap, axis in zip(ions, gaps, gate.coupling.axes, strict=True):
            yield from self._up_to_coupling(ion, gap, axis)
            _check_aligned(abs(float(self._frames[ion, :, 2] @ axis)))
        for step in (*gate.before, gate.coupling, *gate.after):
            pairs = zip(step.ions, step.axes, strict=True)
            yield step._replace(axes=[(axis @ self._frames[ion]).tolist() for ion, axis in pairs])
        for ion, rotation in zip(ions, gate.rotations, strict=False):
            self._frames[ion] = rotation @ self._frames[ion]

    def _up_to_coupling(self, ion: int, gap: Gap, axis: Axis) -> Sequence[Move]:
        """An ion's first coupling sets the z axis of its frame."""
        if ion in self._coupled:
            steps, self._frames[ion] = in_frame(ion, gap, self._frames[ion])
            return steps
        self._coupled.add(ion)
        across = np.cross(np.eye(3)[np.abs(axis).argmin()], axis)
        across /= np.linalg.norm(across)
        self._frames[ion] = frame = np.column_stack([across, np.cross(axis, across), axis])
        return [Start(ion, gap, frame)]


def _check_aligned(overlap: float) -> None:
    if overlap < _ALIGNED:
        raise NoScoreError("its gates couple an ion along more than one axis")
