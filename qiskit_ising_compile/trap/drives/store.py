"""The drives of one chain: solved when first asked for, checked, and kept.

A drive lasts the first rung of a fixed ladder on which it fits the peak. Halving its angles divides
its amplitudes by √2, so one solution serves many sizes. Each depends only on its own key, and never
on what was solved before.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...basics import Floats
from ...synthesis import one_thread
from ..events import Force
from ..modes import Modes
from .drive import Drive, displacements
from .tones import PER_HERTZ, Hazards, Tones

_MOST_OCTAVES = 8
"""Above the rule of thumb."""
_ACCURACY = 1e-7
_SLACK = 1.002
"""By this factor a check may rescale the angles. The peak leaves room for it."""

Solver = Callable[[Tones, Floats, Hazards, float], Floats | None]
"""From a shape and a limit on the peak to amplitudes, or to None if it finds none."""
_Key = tuple[Solver, bytes, tuple[int, ...], float, float]


class Order(NamedTuple):
    """A drive for ``size`` times the ``angles``, which the solver gets as a ``shape``."""

    solver: Solver
    shape: Floats
    angles: Floats
    size: float
    """If it is negative, the last of two beams changes its sign."""
    ions: tuple[int, ...] | None
    guess: float
    """Of its duration."""
    shortest: float
    is_pulse: bool = True
    rungs_per_octave: int = 8


@dataclass(frozen=True, eq=False)
class Solved:
    """For a size of 1."""

    tones: Tones
    amplitudes: Floats
    force: Force

    @lru_cache(maxsize=256)  # noqa: B019 (equal steps get the very same drive)
    def drive(self, size: float, ions: tuple[int, ...] | None) -> Drive:
        amplitudes = self.amplitudes * math.sqrt(abs(size)) / self.tones.seconds
        amplitudes[-1] *= math.copysign(1, size)
        return Drive(
            frequencies=self.tones.harmonics / self.tones.seconds,
            amplitudes=amplitudes,
            duration=self.tones.seconds,
            ions=ions,
            modes=self.tones.modes,
        )


class Store:
    def __init__(self, modes: Modes, hazards: Hazards) -> None:
        self._modes, self._hazards = modes, hazards
        self._tones = lru_cache(64)(lambda seconds: Tones(modes, seconds))
        self._attempt = lru_cache(2**15)(self._solve)
        self._checked: dict[object, Solved] = {}

    def solved(self, order: Order) -> Solved:
        # Rounding makes equal shapes alike, however they were computed.
        top = np.abs(order.shape).max() or 1
        shape = (np.round(order.shape / top, 11) + 0.0).tobytes()
        # The best pulse depends a little on its size, so it is solved for the next power of √2.
        size = (
            2 ** max(math.ceil(2 * math.log2(order.size) - 1e-9) / 2, -6) if order.is_pulse else 1
        )
        key: _Key = order.solver, shape, order.shape.shape, float(f"{top:.10e}"), size
        octave = order.rungs_per_octave
        rung = math.floor(octave * math.log2(max(order.guess, order.shortest)))
        failed, fitted, last = -math.inf, math.inf, rung + _MOST_OCTAVES * octave
        while fitted - failed > 1:
            if rung > last:
                raise ValueError(self._advice(order, 2 ** (last / octave)))
            seconds = max(2 ** (rung / octave), order.shortest)
            amplitudes, peak = self._attempt(key, seconds)
            load = peak * math.sqrt(_SLACK * abs(order.size)) / self._modes.peak_limit
            # The peak falls at least as 1/T, and far faster while T barely tells the modes apart.
            rungs = octave * math.log2(min(load, 2)) / 3
            if load > 1:
                failed, rung = rung, rung + math.ceil(rungs)
            else:
                best = seconds, amplitudes
                if order.is_pulse or seconds == order.shortest or rungs > -0.4:
                    break  # A pulse starts from below, and uses what peak it is allowed.
                fitted, rung = rung, rung + max(min(math.ceil(rungs), -1), -octave)
            rung = int(min(max(rung, failed + 1), fitted - 1))
        if (known := (*key, best[0], order.ions)) not in self._checked:
            if len(self._checked) > 2**15:
                self._checked.clear()
            self._checked[known] = self._check(order, self._tones(best[0]), best[1])
        return self._checked[known]

    def _solve(self, key: _Key, seconds: float) -> tuple[Floats, float]:
        """Amplitudes for a size of 1, and their peak. It is infinite if there are none."""
        solver, data, axes, top, size = key
        with one_thread():
            tones, shape = self._tones(seconds), size * top * np.frombuffer(data).reshape(axes)
            found = solver(tones, shape, self._hazards, self._modes.peak_limit)
        if found is None or not np.isfinite(found).all():
            return np.zeros(0), math.inf
        return found / math.sqrt(size), tones.measure(found)[0] / math.sqrt(size)

    def _check(self, order: Order, tones: Tones, amplitudes: Floats) -> Solved:
        """That every mode returns to rest, and that the angles are right."""
        modes, ions = self._modes, slice(None) if order.ions is None else list(order.ions)
        rows = modes.lit[ions]
        built = by_pair(rows, amplitudes, tones.weights)
        # The shape was rounded, which shows where the modes' shares of an angle nearly cancel.
        ratio = np.clip(np.vdot(built, order.angles) / np.vdot(built, built), 1 / _SLACK, _SLACK)
        amplitudes = amplitudes * math.sqrt(ratio)
        areas = modes.light[ions] * tones.measure(amplitudes)[1]
        excursions = rows**2 * (amplitudes**2 @ tones.excursions.T)
        per_hertz = by_pair(rows, amplitudes, PER_HERTZ * tones.excursions)
        if order.is_pulse:  # A pulse holds every ion, lit or not.
            wide = np.eye(len(modes.lit))[:, ions]
            areas, excursions = wide @ areas, wide @ excursions
            per_hertz = wide @ per_hertz @ wide.T
        solved = Solved(tones, amplitudes, Force(modes, areas, excursions, per_hertz))
        left = displacements(solved.drive(1.0, order.ions), np.array([tones.seconds]))
        miss = ratio * built - order.angles
        if not max(np.abs(left).max(), np.abs(miss).max() / np.abs(order.angles).max()) < _ACCURACY:
            raise ValueError(self._advice(order, tones.seconds))
        return solved

    def _advice(self, order: Order, seconds: float) -> str:
        return (
            f"No tones were found that close the loops of all {len(self._modes.frequencies)} modes "
            f"and give its angles in {seconds:.3g} s within {self._modes.peak_limit:g} Hz. "
            "Check that its ions are lit and share a mode, or raise rabi_frequency."
        )


def by_pair(rows: Floats, amplitudes: Floats, forms: Floats) -> Floats:
    """``Σ_m rows_im rows_jm Σ_k forms_mk u_ik u_jk`` off the diagonal."""
    if amplitudes.ndim == 1:
        sums = rows * (forms @ amplitudes**2) @ rows.T
    else:
        each = zip(rows, amplitudes, strict=True)
        sums = np.array([((row * rows) @ forms * amplitudes) @ own for row, own in each])
    return sums - np.diag(sums.diagonal())


@lru_cache(maxsize=4)
def store_of(modes: Modes, hazards: Hazards) -> Store:
    """The columns of a comparison, and copies of a backend, share one."""
    return Store(modes, hazards)
