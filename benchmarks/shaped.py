"""Pulses shaped over the radial modes of a ¹⁷¹Yb⁺ chain. Arguments name the matrices to run."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Iterator

import networkx as nx
import numpy as np
from scipy import constants

from qiskit_ising_compile import Cost, IonChain
from qiskit_ising_compile.synthesis import Floats, ShapedSequence, shaped_sequences

from .graphs import graph
from .report import print_table, timed

_NAMES = ("gaussian-10", "reg3-10", "gnp-10", "gaussian-16", "gaussian-24", "gaussian-50")
_RABI_FREQUENCY = 200e3


def chain(size: int) -> IonChain:
    return IonChain(size, axial_frequency=4e6 / size**0.9, radial_frequency=4e6)


def at_qaoa_scale(angles: Floats) -> Floats:
    """The squared angles add up to 1 on the mean ion, about where a QAOA layer is best."""
    return angles * math.sqrt(len(angles) / np.square(angles).sum())


def _angles(name: str) -> Floats:
    if name.startswith("gaussian"):
        upper = np.triu(np.random.default_rng(1).normal(size=[int(name.split("-")[1])] * 2), 1)
        return at_qaoa_scale(upper + upper.T)
    return at_qaoa_scale(nx.to_numpy_array(each := graph(name), sorted(each)))


def _clock(frequencies: Floats) -> Callable[[ShapedSequence], float]:
    """Milliseconds in pulses, each of which must tell the modes apart and stay within the power."""
    delta_k, mass = math.sqrt(2) * 2 * math.pi / 355e-9, 170.936 * constants.atomic_mass
    eta_squared = delta_k**2 * constants.hbar / (4 * math.pi * mass * frequencies)
    floor = 3 / np.abs(np.diff(frequencies)).min()

    def milliseconds(sequence: ShapedSequence) -> float:
        powers = np.abs(sequence.weights) @ (1 / (2 * math.pi * eta_squared))
        return 1e3 * float(np.maximum(floor, 2.25 * np.sqrt(powers) / _RABI_FREQUENCY).sum())

    return milliseconds


def _rows(names: list[str]) -> Iterator[list[object]]:
    for name in names:
        angles = _angles(name)
        frequencies, vectors = chain(len(angles)).modes()
        clock = _clock(frequencies)

        def cell(each: ShapedSequence, clock: Callable[[ShapedSequence], float] = clock) -> str:
            return f"{len(each)} / {each.total_strength:.3g} / {clock(each):.3g}"

        short, seconds = timed(shaped_sequences, angles, vectors, Cost(pulse=1))
        one_more = next((cell(each) for each in short if len(each) > len(short[0])), None)
        row: list[object] = [name, cell(short[0]), one_more, seconds]
        for cost, exact_price, rank in (
            (Cost(strength=1), None, lambda each: each.total_strength),
            (Cost(pulse=1, strength=0.03), clock, clock),
        ):
            found, seconds = timed(shaped_sequences, angles, vectors, cost, exact_price=exact_price)
            row += [cell(min(found, key=rank)), seconds]
        yield row


def main() -> None:
    print_table(
        "Pulses / strength / ms",
        ["Matrix", "Fewest pulses", "One more", "s", "Least strength", "s", "Shortest time", "s"],
        _rows(sys.argv[1:] or [*_NAMES, "gaussian-100"]),
    )


if __name__ == "__main__":
    main()
