"""The command's flags."""

import argparse
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import Any, NoReturn

from ..formats.graphs.entries import DUPLICATES
from ..formats.read import FORMATS
from ..formats.writers.files import SUFFIXES
from ..plot_style import PLOT_SUFFIXES
from ..synthesis import METHODS, OBJECTIVES
from ..trap.noise import DepolarizingNoise, Noise, PhysicalNoise
from ..trap.timeline.file import TIMELINE_SUFFIXES
from ..trap.trap import ADDRESSINGS, ENTANGLERS


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see --help)\n")


def parse_arguments(argv: list[str] | None) -> argparse.Namespace:
    parser = _Parser(
        prog="ising-compile",
        description="Compile a circuit, a coupling graph or a cost to global Ising pulses, and "
        "compare the result with union-of-stars and with pairwise gates.",
        allow_abbrev=False,  # A short form that works today could clash with a later flag.
    )
    parser.add_argument("file", type=Path, help="OpenQASM, QPY, an edge list, a QUBO and more")
    parser.add_argument("--version", action="version", version=version("qiskit-ising-compile"))

    add: Callable[..., object] = parser.add_argument_group("reading").add_argument
    formats = f"{', '.join(FORMATS)}; default: told from the content"
    add("--format", type=str.lower, choices=FORMATS, metavar="NAME", help=formats)
    add("--duplicates", choices=DUPLICATES, help="for an edge listed in both directions")
    add("--encoding", metavar="NAME", help="such as cp1251; default: told from the content")
    add("--instance", type=int, metavar="N", help="which problem of an OR-Library file, from 1")

    trap = parser.add_argument_group("the trap")
    toml = "ions, J, timing and noise in TOML; flags win"
    trap.add_argument("--trap", type=Path, metavar="FILE", help=toml)
    keywords: list[str] = []

    def adder(group: Any) -> Callable[..., object]:
        """For flags that are keywords of the backend, which has their defaults."""
        return lambda *names, **how: keywords.append(
            group.add_argument(*names, default=None, **how).dest
        )

    add = adder(trap)
    add("--ions", type=int, dest="num_qubits", metavar="N", help="default: one for each qubit")
    add("--entangler", type=str.lower, choices=ENTANGLERS, help="default: global_ising")
    add("--addressing", type=str.lower, choices=ADDRESSINGS, help="z: only Z reaches a single ion")
    add("--noise", type=_noise, metavar="RATE|physical", help="compile for it; estimate the error")

    add = adder(parser.add_argument_group("compiling"))
    add("--approximate", action="store_true", help="add a column: only as exact as noise rewards")
    add("--rotations", action="store_true", help="add a column: any rotation between pulses")
    add("--place", action="store_true", help="choose each qubit's ion, for an uneven J")
    add("--echo", action="store_true", help="cancel a static field on each ion")
    add("--method", choices=METHODS, help="default: auto")
    add("--objective", choices=OBJECTIVES, help="default: pulses, or least error under noise")
    add("--effort", type=int, choices=range(4), help="2 (default) and 3 add a search")
    add("--tolerance", type=float, help="error allowed, as a share of the top weight")
    add("--time-limit", type=float, metavar="SECONDS", help="for each graph that is solved")
    add("--seed", type=int, help="for the search and the simulation")

    add = parser.add_argument_group("QAOA and simulating").add_argument
    add("--layers", type=int, metavar="N", help="of the QAOA of a graph or a cost; default: 1")
    add("--simulate", action="store_true", help="also score; default noise: 0.01")
    add("--shots", type=int, default=4000, help="default: 4000")

    add = parser.add_argument_group("writing").add_argument
    add("-o", "--output", type=Path, metavar="FILE", help=f"one of {' '.join(SUFFIXES)}")
    timeline = f"every operation with its time; one of {' '.join(TIMELINE_SUFFIXES)}"
    add("--timeline", type=Path, metavar="FILE", help=timeline)
    add("--plot", type=Path, metavar="FILE", help=f"one of {' '.join(PLOT_SUFFIXES)}")
    add("--json", action="store_true", help="print one JSON object in place of the table")

    flags = parser.parse_args(argv)
    flags.options = {key: value for key in keywords if (value := getattr(flags, key)) is not None}
    return flags


def _noise(text: str) -> Noise:
    try:
        return PhysicalNoise() if text.lower() == "physical" else DepolarizingNoise(float(text))
    except ValueError as error:
        message = f"expected a rate from 0 to 1 or 'physical', not {text!r}"
        raise argparse.ArgumentTypeError(message) from error
