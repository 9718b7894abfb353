"""From a user's backend and keywords to a backend for each column of the table."""

import warnings
from dataclasses import replace
from typing import Any

from ..device.backend import TrappedIonBackend, backend_of
from ..transpiler.choices import Choices, idle_options, with_options
from ..trap.trap import Trap

PAIRWISE = ("cx", "rzz")

Backends = dict[str, TrappedIonBackend]


def make_tables(
    num_qubits: int, backend: TrappedIonBackend | None, variants: list[dict[str, Any]]
) -> list[Backends]:
    """One for each set of keywords, which override the backend."""
    if not isinstance(backend, TrappedIonBackend | None):
        raise TypeError(f"backend must be a TrappedIonBackend, not {type(backend).__name__}.")
    if any(options.get("entangler") in PAIRWISE for options in variants):
        raise TypeError("compare always has columns for 'cx' and 'rzz'. Leave `entangler` out.")
    old = (
        (backend.target.trap, backend.target.choices) if backend else (Trap(num_qubits), Choices())
    )
    defaults = {"seed": old[1].search.get("seed", 0)}
    defaults |= {} if old[0].has_pulses else {"entangler": "global_ising"}
    found = [with_options(*old, **defaults | options) for options in variants]
    told = [*idle_options(*old)]
    for note in dict.fromkeys(note for each in found for note in idle_options(*each)):
        if note not in told:
            warnings.warn(note, stacklevel=4)
    return [_columns(*each) for each in found]


def _columns(trap: Trap, choices: Choices) -> Backends:
    kept = {key: value for key, value in choices.search.items() if key in ("seed", "echo")}
    for_pairs = Choices(kept, choices.objective)
    exact = replace(choices, approximate=False, rotations=False)
    stars = exact.search | {"method": "union_of_stars", "tolerance": 0.0}
    columns = {name: (replace(trap, entangler=name), for_pairs) for name in PAIRWISE}
    columns["union_of_stars"] = trap, replace(exact, search=stars)
    columns[choices.search.get("method", "auto")] = trap, exact
    if choices.rotations:
        columns["rotations"] = trap, replace(choices, approximate=False)
    if choices.approximate:
        columns["approximate"] = trap, choices
    return {name: backend_of(*column, warns=False) for name, column in columns.items()}
