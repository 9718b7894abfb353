"""What became of each block, kept in a compiled circuit's metadata."""

from __future__ import annotations

import json
import math
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import repeat
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from qiskit.circuit import CircuitInstruction, QuantumCircuit

from ..basics import Floats
from ..synthesis import Signs
from .gate import PULSE_GATES, Angle, as_angle
from .global_rotation import GLOBAL_R

if TYPE_CHECKING:
    import networkx as nx

METADATA_KEY = "ising_blocks"
_VERSION = 3
_SINCE = {"weights": 2, "couplings": 3}
"""Reports are stored in the lowest version that knows their keys, for earlier releases."""
_NOT_ENTANGLING = (GLOBAL_R, "barrier", "break_loop", "continue_loop")

Record = dict[str, Any]
"""One block, as it is stored."""


class PairwiseGate(NamedTuple):
    block: Record
    ions: frozenset[int]
    size: float
    """|θ|."""


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class BlockReport:
    """One block of commuting couplings. An unbound angle is the text of its expression.

    Its pulses turn the ions i and j by ``Σ_p angles[p] signs[p, i] signs[p, j] J_pij``. That is the
    graph's weight modulo π, less any miss or pairwise gate. J is the backend's own, unless
    ``weights`` or ``couplings`` gives each pulse another.
    """

    graph: nx.Graph
    """A node for each ion of the trap. An edge's ``weight`` is its RZZ angle."""
    method: str
    """The construction or search that found its pulses."""
    signs: Signs
    """A row for each pulse and a column for each ion. −1 means flipped."""
    angles: tuple[float | str, ...]
    """θ of each pulse."""
    num_pairwise: int
    """Pairwise gates, on a hybrid trap."""
    lower_bound: int
    """No fewer pulses could build the graph alone, with its bound angles taken within ±π/2.
    Unrelated expressions count as independent."""
    miss: float | str = 0.0
    """Σ_{i<j} (built − wanted)² in rad², at the values that the circuit is bound to."""
    weights: Floats | None = None
    """With modes and global beams, a row for each pulse and a column for each mode. With b the
    array ``modes.lit``, pulse p has ``J_ij = Σ_m weights[p, m] b_im b_jm``."""
    couplings: list[dict[tuple[int, int], float]] | None = None
    """With a beam for each ion, each pulse's ``{(i, j): J_ij}`` for its coupled pairs i < j."""

    @property
    def num_pulses(self) -> int:
        """How many pulses play it."""
        return len(self.angles)

    def __repr__(self) -> str:
        pairwise = f" and {self.num_pairwise} pairwise gates" if self.num_pairwise else ""
        missed = f", miss {self.miss:.3g}" if isinstance(self.miss, float) else ", inexact"
        return (
            f"<BlockReport of {self.graph.number_of_edges()} edges by {self.method}: "
            f"{self.num_pulses} pulses{pairwise}, lower bound {self.lower_bound}"
            f"{missed if self.miss else ''}>"
        )


def block_reports(compiled: QuantumCircuit) -> list[BlockReport]:
    """The blocks of a compiled circuit, as they were when it was compiled, in playing order.

    Only ``miss`` follows the values that are bound later. The reports live in
    ``compiled.metadata["ising_blocks"]``, as JSON text, so QPY keeps them. Its format version is 1,
    or with shaped pulses 2 for their ``weights`` and 3 for their ``couplings``.

    Raises:
        ValueError: If the circuit has no reports, or has been lowered to other gates since.
    """
    import networkx as nx

    blocks = _decode(compiled)["blocks"]
    played = _played(compiled, blocks)
    if played is None and list(entangling_gates(compiled)):
        raise ValueError(
            "The block reports are stale: this circuit no longer holds the gates that they "
            "describe. Pass the circuit as it was compiled to global pulses."
        )
    reports = []
    for block, (_, angles) in zip(blocks, played or repeat((0, [])), strict=False):
        graph = nx.empty_graph(block["num_ions"])
        graph.add_weighted_edges_from(block["edges"])
        own = [{(min(i, j), max(i, j)): J for i, j, J in c} for c in block.get("couplings", ())]
        flipped = np.frombuffer(block["signs"].encode(), "S1") == b"-"
        reports.append(
            BlockReport(
                graph=graph,
                method=block["method"],
                signs=(1 - 2 * flipped).astype(np.int8).reshape(-1, block["num_ions"]),
                angles=tuple(block["angles"]),
                num_pairwise=block["num_pairwise"],
                lower_bound=block["lower_bound"],
                miss=_miss(block, angles),
                weights=np.array(block["weights"]) if "weights" in block else None,
                couplings=own or None,
            )
        )
    return reports


def total_miss(circuit: QuantumCircuit) -> float:
    """Σδ² in rad² over the blocks that the circuit still plays, each times its repeats.

    A block that is still unbound counts nothing. What an earlier compilation missed counts too.
    """
    return _misses(circuit)[0]


def with_reports(
    source: QuantumCircuit, blocks: list[Record], given_pulses: Sequence[int], has_moved: bool
) -> dict[str, Any]:
    """The metadata for what ``source`` is compiled to, which keeps any miss that it had already.

    ``given_pulses`` tells where the pulses of ``source`` now stand among all pulses. The reports
    are one string, since Qiskit copies metadata deeply each time a circuit is bound.
    """
    is_reported = METADATA_KEY in source.metadata
    keeps_pulses = is_reported and len(given_pulses) == len(_pulse_angles(source))
    if keeps_pulses and not (blocks or has_moved) and _played(source, _decode(source)["blocks"]):
        return source.metadata
    version = max((_SINCE.get(key, 1) for block in blocks for key in block), default=1)
    document: dict[str, Any] = {"version": version, "blocks": blocks}
    bound, unbound = _misses(source)
    if bound:
        document["miss"] = bound
    if unbound and keeps_pulses:
        document["earlier"] = [b | {"first_pulse": given_pulses[first]} for b, first in unbound]
    elif unbound:
        warnings.warn(
            "This circuit's unbound pulses are approximate, and compiling them anew loses their "
            "miss. Bind its parameters first, or compile the original circuit.",
            stacklevel=2,
        )
    return {**source.metadata, METADATA_KEY: json.dumps(document, separators=(",", ":"))}


def recount_pairwise(gates: Sequence[PairwiseGate], optimized: QuantumCircuit) -> None:
    """Take the gates that Qiskit has merged or dropped out of their blocks' counts.

    Of the gates on one pair, the strongest count as those that are left.
    """
    left = Counter(rzz_pairs(optimized, range(optimized.num_qubits)))
    for block, ions, _ in sorted(gates, key=lambda gate: -gate.size):
        left[ions] -= 1
        block["num_pairwise"] -= left[ions] < 0


def rzz_pairs(circuit: QuantumCircuit, ions: Sequence[int]) -> Iterator[frozenset[int]]:
    ion_of = dict(zip(circuit.qubits, ions, strict=True))
    for instruction in circuit.data:
        if instruction.name == "rzz":
            yield frozenset(map(ion_of.__getitem__, instruction.qubits))
        elif instruction.is_control_flow():
            for body in instruction.operation.blocks:
                yield from rzz_pairs(body, [ion_of[qubit] for qubit in instruction.qubits])


def entangling_gates(circuit: QuantumCircuit) -> Iterator[CircuitInstruction]:
    """In playing order, with each body of control flow once."""
    for instruction in circuit.data:
        if instruction.is_standard_gate() and len(instruction.qubits) == 1:
            continue
        if instruction.is_control_flow():
            for body in instruction.operation.blocks:
                yield from entangling_gates(body)
        elif len(instruction.qubits) > 1 and instruction.name not in _NOT_ENTANGLING:
            yield instruction


def _decode(compiled: QuantumCircuit) -> dict[str, Any]:
    if METADATA_KEY not in compiled.metadata:
        raise ValueError(
            "This circuit has no block reports. Pass one that was compiled to global pulses."
        )
    document = json.loads(compiled.metadata[METADATA_KEY])
    if document["version"] not in range(1, _VERSION + 1):
        raise ValueError(
            f"These block reports have format version {document['version']}, but this release "
            f"reads up to version {_VERSION}. Upgrade qiskit-ising-compile."
        )
    return document


def _misses(circuit: QuantumCircuit) -> tuple[float, list[tuple[Record, int]]]:
    """The miss that has a value, and each block whose miss is unbound, with its first pulse."""
    if '"miss"' not in str(circuit.metadata.get(METADATA_KEY)):
        return 0.0, []
    document = _decode(circuit)
    total, unbound = document.get("miss", 0.0), []
    for blocks in (document["blocks"], document.get("earlier", [])):
        played = _played(circuit, blocks) or [(0, [])] * len(blocks)
        for block, (first, angles) in zip(blocks, played, strict=True):
            if isinstance(miss := _miss(block, angles), float):
                total += miss * block.get("repeats", 1)
            elif angles:
                unbound.append((block, first))
    return total, sorted(unbound, key=lambda each: each[1])


def _miss(block: Record, angles: list[Angle]) -> float | str:
    """Metadata is never bound, so the values of unbound terms are read off the pulses' angles."""
    if not isinstance(miss := block.get("miss", 0.0), dict):
        return miss
    overlaps, scales = np.array(miss["overlaps"]), miss["scales"]
    if not angles or not all(isinstance(angle, float) for angle in angles):
        parts = np.ndenumerate(overlaps)
        return " + ".join(f"{value:.12g}*({scales[a]})*({scales[b]})" for (a, b), value in parts)
    values = np.linalg.lstsq(np.array(miss["factors"]), np.append(angles, 1))[0][: len(scales)]
    return float(values @ overlaps @ values)


def _pulse_angles(circuit: QuantumCircuit) -> list[Angle]:
    return [as_angle(g.params[0]) for g in entangling_gates(circuit) if g.name in PULSE_GATES]


def _played(circuit: QuantumCircuit, blocks: list[Record]) -> list[tuple[int, list[Angle]]] | None:
    """Each block's first pulse and present angles, or None if the circuit has lost a block.

    A block knows its place among the circuit's pulses. It is sought further on only if it is not
    there: pulses were put in front since, or it was stored without a place.
    """
    others = {gate.name for gate in entangling_gates(circuit)} - set(PULSE_GATES)
    if others and "rzz" not in others and any(block["num_pairwise"] for block in blocks):
        return None
    played: list[tuple[int, list[Angle]]] = []
    angles, end, shift = _pulse_angles(circuit), 0, 0
    for block in blocks:
        size, place = len(block["angles"]), block.get("first_pulse", end - shift)
        starts = range(max(end, place + shift), len(angles) - size + 1)
        first = next((at for at in starts if _fits(block, angles[at : at + size])), None)
        if first is None:
            return None
        played.append((first, angles[first : first + size]))
        end, shift = first + size, first - place
    return played


def _fits(block: Record, angles: list[Angle]) -> bool:
    """Whether some values of the parameters give a block these angles."""
    for old, new in zip(block["angles"], angles, strict=True):
        if not (isinstance(old, str) or (isinstance(new, float) and math.isclose(old, new))):
            return False
    miss = block.get("miss")
    if not (isinstance(miss, dict) and all(isinstance(angle, float) for angle in angles)):
        return True
    factors, wanted = np.array(miss["factors"]), np.append(angles, 1)
    return bool(np.allclose(factors @ np.linalg.lstsq(factors, wanted)[0], wanted, 0, 1e-7))
