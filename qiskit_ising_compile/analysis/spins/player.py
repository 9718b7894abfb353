"""A schedule's events, played on classical spins. Single-ion gates only turn each ion's frame."""

import math
from collections.abc import Sequence

import numpy as np
from qiskit.circuit import Gate

from ...basics import Floats, Indices
from ...circuit.gate import FULL_ANGLE
from ...trap.drifts.groups import X, Z, bloch_rotation
from ...trap.events import Channels, Entangling, Event, Precession
from ...trap.trap import Trap
from .cx_pairs import CX_AXES, QUARTER_TURNS, crossing, folded, rotation
from .samples import ALIGNED, Samples

_XYZ = np.eye(3)
_MOST_RATE = 1 - 1e-5  # A certain error would strike without end.
_ALL_MIXED = 8.0
"""Once every ion has been depolarized this many times in the mean, no gain is left."""


class Player:
    """Its axes are the laboratory's. Within a pair of CX gates they are those before the first."""

    def __init__(self, trap: Trap, count: int, rng: np.random.Generator) -> None:
        size = trap.num_ions
        self.survival = 1.0
        """The chance that not all ions were depolarized, which needs no draw."""
        self.depths = np.zeros(size, int)
        """Along how many axes each ion has been coupled, one after another."""
        self.is_layered = True
        """Whether each pairwise gate has joined ions of one depth, as in a QAOA."""
        self.pair_angles: list[float] = []
        """Of those gates, with each pair of CX gates as one."""
        self.samples, self._rng = Samples(size, count, trap.noise, rng), rng
        self._pulse_axis = X if trap.entangler == "ms" else Z
        self._next_strike, self._mixings = rng.exponential(), np.zeros(size)
        self._frames = np.tile(_XYZ, (size, 1, 1))  # From the spins' axes to the laboratory's.
        # For an ion whose CX may yet get a partner: the other ion, whether it is the target, and
        # its rotation since then. The control also holds the turns that the drifts add to the pair.
        self._partners, self._roles = np.full(size, -1), np.zeros(size, int)
        self._since = self._frames.copy()
        self._held: dict[int, list[tuple[Floats, Floats]]] = {}

    def play(self, event: Event) -> None:
        if isinstance(event, Channels):
            self._err(event)
        elif isinstance(event, Precession):
            self._precess(*event)
        elif isinstance(event, Entangling):
            (self._pulse if event.is_pulse else self._pair_gate)(event)
        elif isinstance(gate := event.operation, Gate):  # Else it resets an ion that is in |0⟩.
            (ion,) = event.ions
            frames = self._frames if self._partners[ion] < 0 else self._since
            frames[ion] = bloch_rotation(Z, gate.name, *gate.params).dot(frames[ion])

    def heights(self) -> Floats:
        """Each ion's Z at the end: by ion, in the noisy samples and then in their twins."""
        self._close([*self._held])
        self.samples.settle(slice(None))
        return np.einsum("ia,ais->is", self._frames[:, Z], self.samples.vectors)

    def _pulse(self, pulse: Entangling) -> None:
        self._close([*self._held])
        signs = self._frames[:, self._pulse_axis, Z]  # A view, which follows the frames.
        for ion in np.flatnonzero(np.abs(signs) * (self.depths > 0) < ALIGNED).tolist():
            self._align(ion, _XYZ[self._pulse_axis])
        products = np.outer(signs, signs)
        per_hertz = 0.0 if pulse.per_hertz is None else products * pulse.per_hertz
        seconds = pulse.seconds * self._frames[:, Z]
        self.samples.pulse(pulse.theta * products * pulse.couplings, per_hertz, seconds)

    def _pair_gate(self, gate: Entangling) -> None:
        ions = first, second = list(gate.ions)
        drift = self.samples.drift(gate.theta, gate.pair_per_hertz)
        if gate.name == "cx" and self._partners[first] == second and self._fold(ions, drift):
            return
        self._close(ions)
        if gate.name == "cx":
            self._partners[ions], self._roles[ions] = ions[::-1], (0, 1)
            self._since[ions], self._held[first] = QUARTER_TURNS, [(CX_AXES, drift)]
        else:
            self._couple(ions, _XYZ[[Z, Z]], gate.theta, [(_XYZ[[Z, Z]], drift)])

    def _fold(self, ions: list[int], drift: Floats) -> bool:
        """Play a second CX with the first, if they make one coupling."""
        order = self._roles[ions]
        pair = [ions[side] for side in order]
        second = np.einsum("ia,iab->ib", CX_AXES[order], self._since[pair])
        if (found := folded(second)) is None:
            return False
        theta, axes, turns = found
        self._couple(pair, axes, theta, self._held.pop(pair[0]))
        self._frames[pair] = turns @ self._frames[pair]
        self._turn(pair, second, drift)
        self._release(pair, QUARTER_TURNS[order] @ self._since[pair])
        return True

    def _close(self, ions: Sequence[int]) -> None:
        """A CX on any of these ions stays without a partner."""
        for ion in ions:
            if (other := int(self._partners[ion])) >= 0:
                pair = [other, ion] if self._roles[ion] else [ion, other]
                self._couple(pair, CX_AXES, -FULL_ANGLE, self._held.pop(pair[0]))
                self._release(pair, self._since[pair])

    def _release(self, pair: list[int], rotations: Floats) -> None:
        self._frames[pair] = rotations @ self._frames[pair]
        self._partners[pair], self._since[pair] = -1, _XYZ

    def _couple(
        self, pair: list[int], axes: Floats, theta: float, before: list[tuple[Floats, Floats]]
    ) -> None:
        """By the angle that goes the short way round, as a half turn of both ions is RZZ(π)."""
        rest = math.remainder(theta, math.pi)
        if abs(rest) > 1e-9:
            for ion, axis in zip(pair, axes, strict=True):
                self._align(ion, axis)
            self.pair_angles.append(rest)
            self.is_layered &= bool(self.depths[pair[0]] == self.depths[pair[1]])
        for turn in (*before, (axes, np.array([rest], "f"))):
            self._turn(pair, *turn)
        if rest != theta:
            self._frames[pair] = [rotation(a, theta - rest) for a in axes] @ self._frames[pair]

    def _turn(self, pair: list[int], axes: Floats, angles: Floats) -> None:
        if angles[0]:
            self.samples.turn_pair(pair, (axes[:, None] @ self._frames[pair])[:, 0], angles)

    def _align(self, ion: int, axis: Floats) -> None:
        """Make this the z axis of the ion's spins."""
        own = axis @ self._frames[ion]
        if abs(own[Z]) > ALIGNED and self.depths[ion]:
            return
        across = crossing(own)[np.abs(own).argmin()]
        across /= math.hypot(*across)
        basis = np.array([across, crossing(own) @ across, own])
        self.samples.settle(ion)
        self.samples.vectors[:, ion] = basis @ self.samples.vectors[:, ion]
        self._frames[ion] = self._frames[ion] @ basis.T
        if not self.depths[ion]:
            self.samples.spread(ion)
        self.depths[ion] += 1

    def _precess(self, ion: int, seconds: float) -> None:
        axis, role = self._since[ion, Z], self._roles[ion]
        if self._partners[ion] >= 0:
            axes, own = CX_AXES.copy(), CX_AXES[role]
            if (size := math.hypot(*(across := crossing(own) @ axis))) > 1e-9:
                axes[role], control = across / size, self._partners[ion] if role else ion
                self._held[control].append((axes, self.samples.precession(ion, size * seconds)))
            axis = own * (own @ axis)
        self.samples.wait(ion, seconds * axis @ self._frames[ion])

    def _err(self, channels: Channels) -> None:
        """A channel applies a random one of its Paulis, or the identity.

        Doing so twice is the same as once, so it may strike a Poisson number of times, and one
        clock serves all channels and samples.
        """
        pauli, size, count = channels.pauli, len(self.depths), self.samples.count
        if channels.width == size and not pauli:
            self.survival *= float(np.prod(1 - channels.rates))
            return
        means = -np.log1p(-np.minimum(channels.rates * (2 if pauli else 1), _MOST_RATE))
        self._next_strike -= count * (total := float(means.sum()))
        if self._next_strike > 0:
            return
        if not pauli:
            self._mixings += np.bincount(channels.ions.ravel(), means.repeat(channels.width), size)
            if self._mixings.min() > _ALL_MIXED:
                self.survival = 0.0
                return
        rng = self._rng
        number, self._next_strike = 1 + rng.poisson(-self._next_strike), rng.exponential()
        rows = np.searchsorted(means.cumsum()[:-1], total * rng.random(number))
        places = np.unique(count * channels.ions[rows] + rng.integers(count, size=(number, 1)))
        paulis = rng.choice(["XYZ".index(pauli), -1] if pauli else [0, 1, 2, -1], len(places))
        self._strike(*np.divmod(places[paulis >= 0], count), paulis[paulis >= 0])

    def _strike(self, ions: Indices, samples: Indices, paulis: Indices) -> None:
        axes = self._since[ions, paulis]
        if self._held:  # Seen from before a CX, an error is along its axis or on both its ions.
            own, is_open = CX_AXES[self._roles[ions]], self._partners[ions] >= 0
            across = np.cross(own, axes)
            sizes = np.linalg.norm(across, axis=1)
            spreads = is_open & (self._rng.random(len(ions)) < sizes**2)
            axes[is_open], axes[spreads] = own[is_open], across[spreads] / sizes[spreads, None]
            others = self._partners[ions[spreads]]
            self._half_turns(others, samples[spreads], CX_AXES[self._roles[others]])
        self._half_turns(ions, samples, axes)

    def _half_turns(self, ions: Indices, samples: Indices, axes: Floats) -> None:
        if len(ions):
            self.samples.strike(ions, samples, (axes[:, None] @ self._frames[ions])[:, 0])
