"""The drives of shaped pulses: the time to solve one, and the margin that its duration leaves.

The chains are of ¹⁷¹Yb⁺, with radial modes from 4 MHz and an axial frequency of 4 MHz / n^0.9.
The plain rule for a duration is max(3/g, 2.25 √(Σ_m |c_m − median c| / 2πη_m²) / Ω).
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from qiskit_ising_compile.trap.beams.mode_weights import (
    power_per_weight,
    shaped_angles,
    shaped_seconds,
    shaped_strength,
    weakest,
)
from qiskit_ising_compile.trap.drives import Drive, NoDriveError, displacements, solve_drive
from qiskit_ising_compile.trap.modes import Modes

from .report import print_table, timed
from .shaped import chain


def _modes(size: int, direction: str = "radial", rabi: float = 200e3, keep: int = 0) -> Modes:
    every = Modes.of_chain(chain(size), rabi_frequency=rabi, direction=direction)
    kept = slice(keep or None)
    arrays = every.frequencies[kept], every.vectors[:, kept], every.lamb_dicke[kept]
    return Modes(*arrays, rabi_frequency=rabi)


def _pulses(modes: Modes, count: int) -> Iterator[np.ndarray]:
    """In turn: Gaussian weights on all modes, on half and on one. Strengths are 0.003 to 2."""
    rng, size = np.random.default_rng(1), len(modes.frequencies)
    for index in range(count):
        driven = rng.permutation(size) < (size, math.ceil(size / 2), 1)[index % 3]
        weights = rng.normal(size=size) * driven
        yield weights / shaped_strength(modes, weights) * 2 * 10 ** rng.uniform(-2.8, 0)


def _drift_error(drive: Drive, weights: np.ndarray, drift: float) -> float:
    """The largest change of an angle, in percent of the largest angle, for a drift either way."""
    modes, wanted = drive.modes, shaped_angles(drive.modes, weights)
    k, u = drive.frequencies * drive.duration, drive.amplitudes * drive.duration
    x = (modes.frequencies[:, None] + [[[drift]], [[-drift]]]) * drive.duration
    closed = (2 * x / (k**2 - x**2)) @ u**2 / power_per_weight(modes)
    opened = (2 * modes.lamb_dicke * ((k / (k**2 - x**2)) @ u)) ** 2 * np.sin(2 * np.pi * x[..., 0])
    return 100 * np.abs(shaped_angles(modes, closed + opened) - wanted).max() / np.abs(wanted).max()


def _plain_seconds(modes: Modes, weights: np.ndarray) -> float:
    power = np.abs(weakest(modes, weights)) @ power_per_weight(modes)
    gap = np.diff(np.sort(modes.frequencies)).min()
    return max(3 / gap, 2.25 * math.sqrt(power) / modes.rabi_frequency)


def _solved(modes: Modes, weights: np.ndarray, seconds: float) -> Drive | None:
    try:
        return solve_drive(modes, weights, seconds)
    except NoDriveError:
        return None


def _margin(name: str, modes: Modes, count: int, shortest: float = 0.0) -> list[object]:
    errors, shares, num_hurried = [], [], 0
    for weights in _pulses(modes, count):
        seconds = float(shaped_seconds(modes, weights, shortest))
        shares.append(seconds / max(_plain_seconds(modes, weights), shortest))
        num_hurried += _solved(modes, weights, 0.93 * seconds) is not None
        if drive := _solved(modes, weights, seconds):
            errors.append(_drift_error(drive, weights, 300))
    drifts = [round(float(each), 2) for each in np.percentile(errors, [50, 95, 100])]
    return [name, count, len(errors), num_hurried, round(float(np.median(shares)), 2), *drifts]


def _speed(size: int, kind: str) -> list[object]:
    modes = _modes(size)
    weights = np.random.default_rng(1).normal(size=size) if kind == "Gaussian" else np.eye(size)[0]
    weights *= (0.2 if kind == "Gaussian" else 1) / shaped_strength(modes, weights)
    seconds = float(shaped_seconds(modes, weights))
    drive, took = timed(solve_drive, modes, weights, seconds)
    opening = np.abs(displacements(drive, np.array([seconds]))).max()
    drifts = [float(f"{_drift_error(drive, weights, hertz):.2g}") for hertz in (30, 300)]
    return [size, kind, 1e3 * seconds, len(drive.frequencies), f"{opening:.0e}", *drifts, took]


def main() -> None:
    traps = [
        ("10 ions", _modes(10), 300),
        *((f"{size} ions", _modes(size), 30) for size in (2, 3, 5, 16, 30)),
        ("10 ions, axial", _modes(10, "axial"), 30),
        ("10 ions, 4 modes", _modes(10, keep=4), 30),
        ("10 ions, 50 kHz", _modes(10, rabi=50e3), 30),
        ("10 ions, 1 MHz", _modes(10, rabi=1e6), 30),
        ("10 ions, shortest pulse 2 ms", _modes(10), 30, 2e-3),
    ]
    header = ["Trap", "Pulses", "Solved", "Solved in 7% less time", "Median share of plain rule"]
    print_table(
        "Pulses at their duration, and the error in % from a drift of 300 Hz",
        [*header, "Median error", "95th percentile", "Worst"],
        (_margin(*trap) for trap in traps),
    )
    header = ["Ions", "Weights", "ms", "Tones", "Last displacement", "30 Hz drift, %"]
    print_table(
        "One drive: Gaussian weights of strength 0.2, and a uniform pulse of θ = π/2",
        [*header, "300 Hz drift, %", "CPU seconds"],
        (_speed(size, kind) for size in (10, 16, 30, 50, 100) for kind in ("Gaussian", "uniform")),
    )


if __name__ == "__main__":
    main()
