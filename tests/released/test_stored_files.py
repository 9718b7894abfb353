"""Files in ``stored/`` were written by release 4b2db18, from ``square.txt`` and ``layers.qasm``."""

import csv
import json
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from qiskit import qasm2, qpy
from qiskit.quantum_info import Operator

from qiskit_ising_compile import (
    Cost,
    PulseSequence,
    TrappedIonBackend,
    block_reports,
    power_law_couplings,
)
from qiskit_ising_compile.cli.command import main

STORED = Path(__file__).with_name("stored")
WEIGHTS = nx.to_numpy_array(nx.read_weighted_edgelist(STORED / "square.txt"))
NATIVE = power_law_couplings(4, 1.0)


def built(signs, strengths):
    signs = np.array(signs, float)
    return signs.T @ np.diag(np.array(strengths, float)) @ signs * (1 - np.eye(4))


def test_a_sequence():
    sequence = PulseSequence.from_json((STORED / "sequence.json").read_text())
    assert (sequence.labels, sequence.objective) == (tuple("abcd"), Cost(pulse=1, flip=0.1))
    assert sequence.couplings() == pytest.approx(WEIGHTS)
    assert sequence.miss == 0


def test_a_circuit_with_its_reports():
    with (STORED / "compiled.qpy").open("rb") as file:
        (compiled,) = qpy.load(file)
    bound, unbound = block_reports(compiled)
    assert NATIVE * built(bound.signs, bound.angles) == pytest.approx(0.4 * WEIGHTS)
    assert (unbound.graph.edges[1, 2]["weight"], unbound.miss) == ("2*(g)", 0)
    compiled.assign_parameters([0.7], inplace=True)
    assert Operator(compiled).equiv(
        Operator(
            qasm2.load(STORED / "layers.qasm", custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
        )
    )
    compiled.measure_all()
    counts = TrappedIonBackend(4, native=NATIVE).run(compiled, shots=7).result().get_counts()
    assert sum(counts.values()) == 7


@pytest.mark.parametrize(
    ("source", "name"), [("square.txt", "graph-table.csv"), ("layers.qasm", "circuit-table.csv")]
)
def test_a_pulse_table_means_what_it_meant(source, name, tmp_path):
    assert main([str(STORED / source), "-o", str(tmp_path / name)]) == 0
    old, new = (list(csv.reader((f / name).read_text().splitlines())) for f in (STORED, tmp_path))
    assert old[0] == new[0]
    old, new = (np.array(rows[1:], float) for rows in (old, new))
    assert built(new[:, -4:], new[:, -5]) == pytest.approx(built(old[:, -4:], old[:, -5]))


def test_a_pulse_table_in_json(tmp_path):
    name = "circuit-table.json"
    assert main([str(STORED / "layers.qasm"), "-o", str(tmp_path / name)]) == 0
    old, new = (json.loads((folder / name).read_text()) for folder in (STORED, tmp_path))
    for one, other in zip(old.pop("blocks"), new.pop("blocks"), strict=True):
        assert one.keys() == other.keys()
        assert built(*one.values()) == pytest.approx(built(*other.values()))
    assert old == new
