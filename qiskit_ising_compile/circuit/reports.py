"""What became of each block, kept in a compiled circuit's metadata."""

from __future__ import annotations

import json
from dataclasses import dataclass
from itertools import repeat
from typing import TYPE_CHECKING, Any

import numpy as np
from qiskit.circuit import QuantumCircuit

from ..synthesis import Signs
from .gate import Angle
from .recorded_pulses import entangling_gates, played_angles

if TYPE_CHECKING:
    import networkx as nx

METADATA_KEY = "ising_blocks"
_VERSION = 1


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class BlockReport:
    """One block of commuting couplings. An unbound angle is the text of its expression."""

    graph: nx.Graph
    """A node for each ion of the trap. An edge's ``weight`` is its RZZ angle."""
    method: str
    signs: Signs
    """A row for each pulse and a column for each ion. −1 means flipped."""
    angles: tuple[float | str, ...]
    """θ of each pulse."""
    num_pairwise: int
    """Pairwise gates, on a hybrid trap."""
    lower_bound: int
    """No fewer pulses could build the graph alone."""
    miss: float | str = 0.0
    """Σ_{i<j} (built − wanted)² in rad², at the values that the circuit is bound to."""

    @property
    def num_pulses(self) -> int:
        return len(self.angles)

    def __repr__(self) -> str:
        pairwise = f" and {self.num_pairwise} pairwise gates" if self.num_pairwise else ""
        missed = (
            ""
            if not self.miss
            else f", miss {self.miss:.3g}"
            if isinstance(self.miss, float)
            else ", inexact"
        )
        return (
            f"<BlockReport of {self.graph.number_of_edges()} edges by {self.method}: "
            f"{self.num_pulses} pulses{pairwise}, lower bound {self.lower_bound}{missed}>"
        )


def block_reports(compiled: QuantumCircuit) -> list[BlockReport]:
    """The blocks of a compiled circuit, as they were when it was compiled, in playing order.

    Raises:
        ValueError: If the circuit has no reports, or has been lowered to other gates since.
    """
    import networkx as nx

    blocks = _decode(compiled)
    played = played_angles(compiled, blocks)
    if played is None and list(entangling_gates(compiled)):
        raise ValueError(
            "The block reports are stale: this circuit no longer holds the gates that they "
            "describe. Pass the circuit as it was compiled to global pulses."
        )
    reports = []
    for block, angles in zip(blocks, played or repeat(None), strict=False):
        graph = nx.empty_graph(block["num_ions"])
        graph.add_weighted_edges_from(block["edges"])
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
            )
        )
    return reports


def total_miss(circuit: QuantumCircuit) -> float:
    """Σδ² in rad² over the blocks that the circuit still plays, each times its repeats.

    A block that is still unbound counts nothing. What an earlier compilation missed counts too.
    """
    if '"miss"' not in str(circuit.metadata.get(METADATA_KEY)):
        return 0.0
    blocks = _decode(circuit)
    played = played_angles(circuit, blocks) or repeat(None)
    misses = (
        (_miss(b, angles), b.get("repeats", 1)) for b, angles in zip(blocks, played, strict=False)
    )
    earlier = json.loads(circuit.metadata[METADATA_KEY]).get("miss", 0.0)
    return earlier + sum(miss * repeats for miss, repeats in misses if isinstance(miss, float))


def _miss(block: dict[str, Any], angles: list[Angle] | None) -> float | str:
    """Metadata is never bound, so the values of unbound terms are read off the pulses' angles."""
    if not isinstance(miss := block.get("miss", 0.0), dict):
        return miss
    overlaps, scales = np.array(miss["overlaps"]), miss["scales"]
    if not angles or not all(isinstance(angle, float) for angle in angles):
        parts = np.ndenumerate(overlaps)
        return " + ".join(f"{value:.12g}*({scales[a]})*({scales[b]})" for (a, b), value in parts)
    values = np.linalg.lstsq(np.array(miss["factors"]), np.append(angles, 1))[0][: len(scales)]
    return float(values @ overlaps @ values)


def has_fresh_reports(circuit: QuantumCircuit) -> bool:
    try:
        return played_angles(circuit, _decode(circuit)) is not None
    except ValueError:
        return False


def _decode(compiled: QuantumCircuit) -> list[dict[str, Any]]:
    if METADATA_KEY not in compiled.metadata:
        raise ValueError(
            "This circuit has no block reports. Pass one that was compiled to global pulses."
        )
    document = json.loads(compiled.metadata[METADATA_KEY])
    if document["version"] != _VERSION:
        raise ValueError(
            f"These block reports have format version {document['version']}, but this release "
            f"reads version {_VERSION}. Upgrade qiskit-ising-compile."
        )
    return document["blocks"]


def with_reports(source: QuantumCircuit, blocks: list[dict[str, Any]]) -> dict[str, Any]:
    """The metadata for what ``source`` is compiled to, which keeps any miss that it had already.

    The reports are one string, since Qiskit copies metadata deeply each time a circuit is bound.
    """
    document: dict[str, Any] = {"version": _VERSION, "blocks": blocks}
    if earlier := total_miss(source):
        document["miss"] = earlier
    return {**source.metadata, METADATA_KEY: json.dumps(document, separators=(",", ":"))}
