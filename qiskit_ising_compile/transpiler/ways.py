"""The rival ways to compile one circuit, and what each proposes.

A *way* is the user's trap and choices, with some permissions left unused. Every way that fewer
permissions would have is among them, so a permission never makes the result worse.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import product
from typing import NamedTuple

from qiskit.circuit import QuantumCircuit

from ..circuit.gate import PULSE_GATES
from ..circuit.layout import Positions
from ..circuit.reports import PairwiseGate, Record, rzz_pairs
from ..trap.trap import Trap
from .choices import Choices, prices_miss, rotation_coupling, uniform_coupling


class Way(NamedTuple):
    trap: Trap
    choices: Choices


@dataclass(eq=False)
class Candidate:
    way: Way
    circuit: QuantumCircuit
    moves: Positions
    blocks: list[Record] = field(default_factory=list)
    miss: float = 0.0
    """Σδ² of those blocks, each times its repeats. Unbound ones are at the judge's values."""
    given_pulses: list[int] = field(default_factory=list)
    """Where the input's own pulses stand among all pulses."""
    note: str = ""
    pairwise: list[PairwiseGate] = field(default_factory=list)

    def __post_init__(self) -> None:
        if (modes := self.way.trap.modes) and (dark := {*(modes.light == 0).nonzero()[0]}):
            for pair in filter(dark.intersection, rzz_pairs(self.circuit, range(len(modes.light)))):
                raise ValueError(f"Ion {min(dark & pair)} is dark: J is zero. Use place=True.")


def ways(trap: Trap, choices: Choices, circuit: QuantumCircuit, keeps_folds: bool) -> Iterator[Way]:
    """Those with more permissions come first, since their searches serve the others too."""
    has_pulses = bool(PULSE_GATES.keys() & circuit.count_ops().keys())
    is_hybrid = trap.entangler == "hybrid" and not (keeps_folds and has_pulses)
    traps = [trap, replace(trap, entangler="global_ising")] if is_hybrid else [trap]
    # An objective that prices the miss is no permission, so it is never left unused.
    may_miss = prices_miss(trap, choices) and getattr(choices.objective, "miss", None) is None
    # A circuit's own pulses were made for the very ions that they are on.
    may_place = choices.place and not has_pulses and not uniform_coupling(trap.interaction.native)
    uses = ([True, False] if may else [False] for may in (choices.rotations, may_miss, may_place))
    for (rotations, approximate, place), each in product(product(*uses), traps):
        own = replace(choices, approximate=approximate, place=place, rotations=rotations)
        if not rotations or rotation_coupling(each, own):
            yield Way(each, own)
    if is_hybrid:
        yield Way(replace(trap, entangler="rzz"), Choices(choices.search, choices.objective))
