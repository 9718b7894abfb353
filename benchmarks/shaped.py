"""Compiling for the radial modes of a ¹⁷¹Yb⁺ chain. Arguments name the matrices to run."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterator

import networkx as nx
import numpy as np
from qiskit import QuantumCircuit, transpile

from qiskit_ising_compile import IonChain, Modes, TrappedIonBackend
from qiskit_ising_compile.basics import Floats

from .graphs import graph
from .report import print_table, timed

_NAMES = ("gaussian-10", "reg3-10", "gnp-10", "gaussian-16", "gaussian-24", "gaussian-50")
_RABI_FREQUENCY = 200e3


def chain(size: int) -> IonChain:
    return IonChain(size, axial_frequency=4e6 / size**0.9, radial_frequency=4e6)


def at_qaoa_scale(angles: Floats) -> Floats:
    """The squared angles add up to 1 on the mean ion, about where a QAOA layer is best."""
    return angles * math.sqrt(len(angles) / np.square(angles).sum())


def angles_of(name: str) -> Floats:
    if name.startswith("gaussian"):
        upper = np.triu(np.random.default_rng(1).normal(size=[int(name.split("-")[1])] * 2), 1)
        return at_qaoa_scale(upper + upper.T)
    return at_qaoa_scale(nx.to_numpy_array(each := graph(name), sorted(each)))


def _rows(names: list[str]) -> Iterator[list[object]]:
    for name in names:
        angles = angles_of(name)
        circuit = QuantumCircuit(size := len(angles))
        for first, second in np.argwhere(np.triu(angles)).tolist():
            circuit.rzz(angles[first, second], first, second)
        modes = Modes.of_chain(chain(size), rabi_frequency=_RABI_FREQUENCY)
        row: list[object] = [name]
        for objective in ("pulses", "strength", "duration"):
            backend = TrappedIonBackend(size, modes=modes, objective=objective)
            compiled, seconds = timed(transpile, circuit, backend)
            pulses = [step for step in backend.timeline(compiled) if step.name == "global_ising"]
            strength = sum(abs(step.angle or 0) for step in pulses) / (math.pi / 2)
            milliseconds = 1e3 * sum(step.duration for step in pulses)
            row += [f"{len(pulses)} / {strength:.3g} / {milliseconds:.3g}", seconds]
        yield row


def main() -> None:
    print_table(
        "Pulses / strength / ms in pulses",
        ["Matrix", "Fewest pulses", "s", "Least strength", "s", "Shortest time", "s"],
        _rows(sys.argv[1:] or [*_NAMES, "gaussian-100"]),
    )


if __name__ == "__main__":
    main()
