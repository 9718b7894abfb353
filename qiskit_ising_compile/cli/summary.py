"""What the command prints."""

import json
from dataclasses import asdict, dataclass
from typing import Any

from ..analysis.compare import count_blocks
from ..analysis.comparison import Comparison
from ..formats.writers.files import Result
from ..formats.writers.program import Program
from ..synthesis import Labels

_SOURCES = {"comparison": "sequence of the first table", "qaoa": "layer of the second table"}


@dataclass(frozen=True)
class Outcome:
    comparison: Comparison
    column: str
    """The one that files are written from."""
    result: Result
    qaoa: Comparison | None = None
    """A graph's QAOA layer. It is ``comparison`` itself unless the result is a sequence."""
    labels: Labels | None = None
    """A graph's vertices, in qubit order."""
    layer: Program | None = None
    """Beside a sequence, the circuit that ``qaoa`` scored. Its pulses were chosen for the noise."""


def as_text(outcome: Outcome, tables: dict[str, str]) -> str:
    """``tables`` gives, for each file, the table that it comes from."""
    if isinstance(outcome.result, Program):
        caveats = (f"{outcome.column}: {note}" for note in outcome.result.caveats())
        return "\n".join([str(outcome.comparison), *caveats])
    if not outcome.qaoa:
        return str(outcome.comparison)
    sources = (f"{name} is the {outcome.column} {_SOURCES[key]}." for name, key in tables.items())
    return "\n".join([f"{outcome.comparison}\n\n{outcome.qaoa}", *sources])


def as_json(outcome: Outcome, tables: dict[str, str], format: str, method: str) -> str:
    result, chosen = outcome.result, outcome.comparison.lowerings[outcome.column]
    scored = outcome.qaoa or outcome.comparison
    summary: dict[str, Any] = {
        "format": format,
        "method": method,
        "column": outcome.column,
        "num_pulses": chosen.num_entangling,
        "lower_bound": chosen.lower_bound,
        "total_strength": chosen.total_strength,
        "num_flips": chosen.num_flips,
        "duration": chosen.duration,
        "comparison": _plain(outcome.comparison),
        "random_guess": scored.random_guess and asdict(scored.random_guess),
        "noiseless": scored.noiseless and asdict(scored.noiseless),
        "angles": scored.angles,
        "notes": scored.notes,
        "files": tables,
    }
    if outcome.labels is not None:
        summary |= {"qaoa": outcome.qaoa and _plain(outcome.qaoa), "labels": outcome.labels}
    if isinstance(result, Program):
        num_blocks = count_blocks(outcome.comparison.lowerings, method)
        sizes = {"num_qubits": len(result.layout["start"]), "num_blocks": num_blocks}
        summary |= {"miss": result.miss, "layout": result.layout}
    else:
        sizes = {"num_qubits": result.num_qubits, "num_blocks": min(result.num_pulses, 1)}
        summary |= {
            "optimal": bool(result.optimal),
            "approximation_error": result.error,
            "signs": result.signs.tolist(),
            "strengths": result.strengths.tolist(),
        }
    return json.dumps(sizes | summary, allow_nan=False)


def _plain(comparison: Comparison) -> dict[str, Any]:
    return {
        name: {key: value for key, value in vars(lowering).items() if key != "compiled"}
        | {"score": lowering.score and asdict(lowering.score)}
        | {"best": lowering.best and lowering.best._asdict()}
        for name, lowering in comparison.lowerings.items()
    }
