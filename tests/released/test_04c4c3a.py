"""A program written against release 04c4c3a, and the files that it stored. No line may change."""

import csv
import json
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from qiskit import QuantumCircuit, qpy, transpile
from qiskit.quantum_info import Operator, SparsePauliOp

from qiskit_ising_compile import (
    Cost,
    DepolarizingNoise,
    PhysicalNoise,
    PulseSequence,
    Timing,
    TrappedIonBackend,
    block_reports,
    compare,
    power_law_couplings,
    read_problem,
    synthesize,
)
from qiskit_ising_compile.cli.command import main

STORED = Path(__file__).with_name("stored_04c4c3a")
WEIGHTS = nx.to_numpy_array(nx.read_weighted_edgelist(STORED / "weights.txt", nodetype=int))
NAMES = ("approximate", "unbound", "placed", "rotations")


def layer(gamma):
    circuit = QuantumCircuit(5)
    circuit.h(range(5))
    for first, second in zip(*np.tril_indices(5, -1), strict=True):
        circuit.rzz(gamma * WEIGHTS[first, second], first, second)
    circuit.rx(0.6, range(5))
    return circuit


@pytest.fixture
def circuits():
    with (STORED / "compiled.qpy").open("rb") as file:
        return dict(zip(NAMES, qpy.load(file), strict=True))


def test_a_sequence_keeps_its_pulses_and_its_miss():
    sequence = PulseSequence.from_json((STORED / "sequence.json").read_text())
    assert (sequence.num_pulses, sequence.echo, sequence.labels) == (8, True, (0, 1, 2, 3, 4))
    assert sequence.objective == Cost(pulse=1, miss=8)
    assert sequence.strengths[:4] == pytest.approx([0.2235, -0.1965, 0.0946667, -0.1261667])
    built = sequence.signs.T * sequence.strengths @ sequence.signs * (1 - np.eye(5))
    assert sequence.couplings() == pytest.approx(built)
    assert sequence.miss == pytest.approx(((built - WEIGHTS) ** 2).sum() / 2)
    assert sequence.error == pytest.approx(np.abs(built - WEIGHTS).max() / np.abs(WEIGHTS).max())


def test_a_sequence_may_have_no_pulses():
    sequence = PulseSequence.from_json((STORED / "sequence_without_pulses.json").read_text())
    assert sequence.couplings() == pytest.approx(np.zeros((5, 5)))
    assert sequence.miss == pytest.approx((WEIGHTS**2).sum() / 2)


def test_exact_circuits(circuits):
    for name in ("placed", "rotations"):
        assert Operator.from_circuit(circuits[name]).equiv(Operator(layer(0.4)))
        assert [report.miss for report in block_reports(circuits[name])] == [0]


def test_circuits_keep_their_miss_and_estimate(circuits):
    bound = {**circuits, "unbound": circuits["unbound"].assign_parameters([0.3])}
    assert block_reports(bound["approximate"])[0].miss == pytest.approx(0.210712)
    assert block_reports(bound["unbound"])[0].miss == pytest.approx(0.133303333333 * 0.3**2)
    noisy = TrappedIonBackend(5, noise=DepolarizingNoise(0.03))
    lab = TrappedIonBackend.from_file(STORED / "trap.toml")
    for name, backend, wanted in (
        ("approximate", noisy, (2, 0.213904243)),
        ("unbound", noisy, (4, 0.244780302)),
        ("placed", lab, (10, 0.634903663)),
    ):
        found = backend.estimate(bound[name])
        assert (found.num_pulses, found.total_strength) == pytest.approx(wanted)
    assert noisy.estimate(bound["approximate"]).error == pytest.approx(0.136337483)


def test_a_timeline_keeps_its_keys_and_columns(tmp_path):
    flags = [str(STORED / "weights.txt"), "--trap", str(STORED / "trap.toml"), "--timeline"]
    for name in ("timeline.json", "timeline.csv"):
        assert main([*flags, str(tmp_path / name)]) == 0
    old, new = (json.loads((f / "timeline.json").read_text()) for f in (STORED, tmp_path))
    assert old.keys() <= new.keys()
    assert old["steps"][0].keys() <= new["steps"][0].keys()
    assert np.array(new["native"]) == pytest.approx(np.array(old["native"]))
    old, new = (
        next(csv.reader((f / "timeline.csv").read_text().splitlines())) for f in (STORED, tmp_path)
    )
    assert new[: len(old)] == old


def test_an_inexact_pulse_table(tmp_path):
    flags = ["--approximate", "--noise", "0.03", "-o", str(tmp_path / "table.json")]
    assert main([str(STORED / "weights.txt"), *flags]) == 0
    old, new = (json.loads((f / "table.json").read_text()) for f in (STORED, tmp_path))
    assert (new.keys(), new["version"]) == (old.keys(), old["version"])
    assert new["blocks"][0].keys() == old["blocks"][0].keys()


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("plugin", [None, "ising", "ising_hybrid"])
def test_every_option_of_a_backend(plugin):
    timing = Timing(
        flip=1e-6, pulse_per_ion=2e-5, pair=1e-4, shortest_pulse=1e-6, measure=1e-4, reset=1e-5
    )
    backend = TrappedIonBackend(
        num_qubits=5,
        entangler="hybrid",
        noise=PhysicalNoise(detuning=1, pulse_drift=0.001),
        native=power_law_couplings(5, 1),
        approximate=True,
        place=True,
        rotations=True,
        timing=timing,
        echo=True,
    )
    compiled = transpile(layer(0.4), backend, translation_method=plugin)
    assert backend.estimate(compiled).error < 0.1
    assert all(report.miss >= 0 for report in block_reports(compiled))


def test_problems_and_comparisons():
    options = {"duplicates": "sum", "encoding": "utf-8", "instance": None}
    graph = read_problem(path=STORED / "weights.txt", format="edges", **options)
    assert synthesize(graph, objective=Cost(pulse=1, miss=1), echo=True).miss >= 0
    cost = SparsePauliOp(["ZZI", "IZZ", "IIZ"], [1, -0.5, 0.3])
    comparison = compare(cost, rotations=True, approximate=True, shots=50)
    assert list(comparison.lowerings)[-2:] == ["rotations", "approximate"]
    assert comparison.lowerings["auto"].miss is None
    assert 0 < comparison.random_guess.approximation_ratio < 1


def test_every_new_flag(tmp_path, capsys):
    flags = "--ions 6 --entangler ms --noise 0.01 --approximate --rotations --place --echo --json"
    files = ["--trap", str(STORED / "trap.toml"), "--timeline", str(tmp_path / "timeline.svg")]
    assert main([str(STORED / "weights.txt"), *flags.split(), *files]) == 0
    assert json.loads(capsys.readouterr().out)["num_qubits"] == 5
