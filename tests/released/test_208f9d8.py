"""Files in ``stored_208f9d8/`` were written or read by release 0.3.0, and must keep their meaning.

They are checked against the circuit that they came from, never against what is compiled today.
"""

import csv
import json
import math
from itertools import combinations
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2, qasm3, qpy, transpile
from qiskit.quantum_info import Operator, Statevector

from qiskit_ising_compile import (
    Cost,
    Modes,
    PulseSequence,
    TrappedIonBackend,
    block_reports,
    read_problem,
)
from qiskit_ising_compile.cli.command import main
from tests.reference import assert_counts_match, assert_same_unitary
from tests.trap.motion import magnus

STORED = Path(__file__).with_name("stored_208f9d8")
PAIRS = list(combinations(range(4), 2))
UPPER = np.triu_indices(4, 1)
WEIGHTS = np.array([0.82, 0.33, -1.3, 0.58, 0.06, -0.47])
NATIVE = np.array([(second - first) ** -1.5 for first, second in PAIRS])
GAMMA = 0.4


def layer(angles=GAMMA * WEIGHTS):
    circuit = QuantumCircuit(4)
    circuit.h(range(4))
    for pair, angle in zip(PAIRS, angles, strict=True):
        circuit.rzz(angle, *pair)
    circuit.rx(0.6, range(4))
    return circuit


def source(name):
    circuit = layer()
    if name == "placed":
        circuit.swap(0, 1)
    if name == "rotations":
        circuit.cx([0, 1, 2], [1, 2, 3])
        for target in (2, 1, 0):
            circuit.cx(target + 1, target)
            circuit.t(target)
    return circuit


def built(signs, angles, weights=None, vectors=None):
    """Each pair's angle, for pulses of J = 1 or for pulses shaped over the modes."""
    shapes = [1] * len(angles) if weights is None else [vectors * w @ vectors.T for w in weights]
    pulses = zip(signs, angles, shapes, strict=True)
    return sum(angle * np.outer(row, row) * shape for row, angle, shape in pulses)[UPPER]


def bound(circuit):
    return circuit.assign_parameters([GAMMA] * circuit.num_parameters)


def trap(name):
    return TrappedIonBackend.from_file(STORED / f"{name}.toml")


def document(name):
    return json.loads((STORED / name).read_text())


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def assert_has(thing, **values):
    assert {name: getattr(thing, name) for name in values} == pytest.approx(values)


@pytest.fixture(scope="module")
def circuits():
    with (STORED / "compiled.qpy").open("rb") as file:
        return {circuit.name: circuit for circuit in qpy.load(file)}


def test_a_sequence():
    sequence = PulseSequence.from_json((STORED / "sequence.json").read_text())
    assert (sequence.labels, sequence.objective) == (tuple("abcd"), Cost(pulse=1, miss=8))
    assert (sequence.num_pulses, sequence.method, sequence.echo) == (7, "annealing", True)
    couplings = NATIVE * built(sequence.signs, sequence.strengths)
    assert sequence.couplings()[UPPER] == pytest.approx(couplings)
    assert sequence.miss == pytest.approx(((couplings - WEIGHTS) ** 2).sum())
    assert sequence.error == pytest.approx(np.abs(couplings - WEIGHTS).max() / 1.3)


@pytest.mark.parametrize("name", ["shaped", "unbound", "placed", "addressed"])
def test_an_exact_circuit_in_qpy(circuits, name):
    assert_same_unitary(source(name), bound(circuits[name]))
    assert not any(report.miss for report in block_reports(circuits[name]))


def test_a_circuit_with_rotations_in_qpy(circuits):
    """That option gives up the global phase."""
    assert Operator.from_circuit(circuits["rotations"]).equiv(source("rotations"))
    assert block_reports(circuits["rotations"]) == []
    assert TrappedIonBackend(4).estimate(circuits["rotations"]).num_pulses == 12


@pytest.mark.parametrize("name", ["approximate", "unbound approximate"])
def test_an_approximate_circuit_has_the_miss_of_its_gates(circuits, name):
    (report,) = block_reports(circuit := bound(circuits[name]))
    angles = built(
        report.signs, [float(g.params[0]) for g in circuit.get_instructions("global_ising")]
    )
    assert_same_unitary(layer(angles), circuit)
    assert 0.01 < report.miss == pytest.approx(((angles - GAMMA * WEIGHTS) ** 2).sum())


def test_block_reports_of_version_1(circuits):
    (unbound,) = block_reports(circuits["unbound"])
    assert (unbound.num_pulses, unbound.lower_bound, unbound.method) == (6, 3, "edge basis")
    assert all("gamma" in angle for angle in unbound.angles)

    (placed,) = block_reports(circuits["placed"])
    ions = circuits["placed"].layout.initial_index_layout()
    assert (ions, circuits["placed"].layout.final_index_layout()) == ([2, 0, 1, 3], [0, 2, 1, 3])
    wanted = [placed.graph.edges[ions[first], ions[second]]["weight"] for first, second in PAIRS]
    assert wanted == pytest.approx(GAMMA * WEIGHTS)
    on_ions = [placed.graph.edges[pair]["weight"] for pair in PAIRS]
    assert NATIVE * built(placed.signs, placed.angles) == pytest.approx(on_ions)


def test_block_reports_of_version_2_weigh_the_modes_of_their_trap(circuits):
    (report,) = block_reports(circuits["shaped"])
    angles = built(report.signs, report.angles, report.weights, trap("modes-chain").modes.vectors)
    assert angles == pytest.approx(GAMMA * WEIGHTS)


@pytest.mark.parametrize(
    ("name", "options", "num_pulses"),
    [
        ("shaped", {"modes": trap("modes-chain").modes}, 2),
        ("unbound", {"native": trap("native-alpha").native}, 6),
        ("addressed", {"entangler": "ms", "addressing": "z"}, 6),
    ],
)
def test_a_stored_circuit_still_plays_on_its_trap(circuits, name, options, num_pulses):
    backend, circuit = TrappedIonBackend(4, **options), bound(circuits[name])
    circuit.measure_all()
    assert backend.estimate(circuit).num_pulses == num_pulses
    counts = backend.run(circuit, shots=4000, seed_simulator=1).result().get_counts()
    assert_counts_match(counts, Statevector(layer()).probabilities_dict())


@pytest.mark.parametrize("name", ["shaped.qasm", "addressed.qasm", "shaped.qasm3", "unbound.qasm3"])
def test_openqasm(name):
    """OpenQASM 2 has no global phase."""
    load = qasm2.load if name.endswith(".qasm") else qasm3.load
    for circuit in map(bound, (load(STORED / name), read_problem(STORED / name))):
        assert Operator(circuit).equiv(layer())
        if name.endswith(".qasm3"):
            assert_same_unitary(layer(), circuit)


def test_a_pulse_table_of_version_3_means_what_it_meant(tmp_path):
    for name in ("table.json", "table.csv"):
        flags = ["--trap", str(STORED / "modes-chain.toml"), "-o", str(tmp_path / name)]
        assert main([str(STORED / "shaped.qasm"), *flags]) == 0
    for folder in (STORED, tmp_path):
        table = json.loads((folder / "table.json").read_text())
        assert table.keys() >= document("table.json").keys()
        (block,), vectors = table["blocks"], np.array(table["vectors"])
        angles = built(block["signs"], block["angles"], block["weights"], vectors)
        assert angles == pytest.approx(GAMMA * WEIGHTS)

        pulses = rows(folder / "table.csv")
        signs, weights = (
            [[float(pulse[f"{word} {index}"]) for index in range(4)] for pulse in pulses]
            for word in ("ion", "mode")
        )
        angles = built(signs, [float(pulse["theta"]) for pulse in pulses], weights, vectors)
        assert angles == pytest.approx(GAMMA * WEIGHTS)


def replayed(steps, global_phase=0):
    """By the keys of version 2 alone. A pulse with no couplings is a plain one."""
    circuit = QuantumCircuit(4, global_phase=global_phase)
    for step in steps:
        name, ions, angle = step["name"], step["ions"], step["angle"]
        if name in ("global_ising", "ms"):
            gate = circuit.rxx if name == "ms" else circuit.rzz
            for pair in PAIRS:
                gate(np.array(step["couplings"])[pair] if "couplings" in step else angle, *pair)
        elif name == "global_r":
            circuit.r(angle, step["phase"], ions)
        elif name != "measure":
            getattr(circuit, name)(*[angle] * (angle is not None), *ions)
    return circuit


def test_a_timeline_in_json_means_what_it_meant(circuits, tmp_path):
    trap("modes-chain").save_timeline(circuits["shaped"], tmp_path / "timeline.json")
    old, new = document("timeline.json"), json.loads((tmp_path / "timeline.json").read_text())
    assert old.keys() <= new.keys()
    assert old["units"].items() <= new["units"].items()
    for timeline in (old, new):
        assert_same_unitary(layer(), replayed(timeline["steps"], timeline["global_phase"]))
        pulses = [step for step in timeline["steps"] if "drive" in step]
        assert len(pulses) == 2
        for pulse in pulses:
            tones = {key: np.array(pulse["drive"][key]) for key in ("frequencies", "amplitudes")}
            drive = SimpleNamespace(duration=pulse["duration"], ions=None, **tones)
            drive.modes = Modes(**old["trap"]["modes"])
            left, angles, _ = magnus(drive)
            assert left == pytest.approx(0, abs=1e-4)
            assert angles == pytest.approx(np.array(pulse["couplings"]), abs=1e-4)


def test_a_timeline_in_csv_means_what_it_meant(circuits, tmp_path):
    backend = TrappedIonBackend(4, "ms", addressing="z")
    backend.save_timeline(circuits["addressed"], tmp_path / "timeline.csv")
    old, new = (rows(folder / "timeline.csv") for folder in (STORED, tmp_path))
    assert list(new[0])[: len(old[0])] == list(old[0])
    for steps in (old, new):
        for step in steps:
            step["ions"] = [int(ion) for ion in step["ions"].split()]
            step |= {key: float(step[key]) if step[key] else None for key in ("angle", "phase")}
            step.pop("couplings", None)
        assert Operator(replayed(steps)).equiv(layer())


def test_a_trap_file_with_a_chain_s_modes():
    backend = trap("modes-chain")
    assert_has(backend.timing, flip=4e-6, pulse_per_ion=40e-6, pair=120e-6, shortest_pulse=20e-6)
    assert_has(backend.timing, measure=150e-6, reset=30e-6)
    assert_has(backend.noise, pair_error=0.002, t2=0.5, detuning=30, pulse_drift=0.01)
    assert_has(backend.noise, single_qubit_error=2e-4, readout_error=3e-3)
    for name, value in document("timeline.json")["trap"]["modes"].items():
        assert getattr(backend.modes, name) == pytest.approx(np.array(value))


def test_a_trap_file_with_measured_modes():
    backend = trap("modes")
    assert {"ms", "global_r"} <= set(backend.operation_names)
    assert_has(backend.timing, z_flip=10e-6, beams=1)
    assert backend.modes.frequencies == pytest.approx([3e6, 2.9e6])
    assert backend.modes.vectors == pytest.approx(np.array([[1, 1], [1, -1]]) / 2**0.5)
    assert backend.modes.lamb_dicke == pytest.approx([0.08, 0.09])
    assert (backend.modes.rabi_frequency, backend.noise) == (150e3, None)


def test_trap_files_with_a_fixed_j():
    power_law, matrix, chain = (trap(f"native-{kind}") for kind in ("alpha", "matrix", "chain"))
    assert power_law.native[UPPER] == pytest.approx(NATIVE)
    assert {"global_ising", "rzz"} <= set(power_law.operation_names)
    assert_has(power_law.noise, major=0.02, minor=0.001)
    assert matrix.native[np.triu_indices(3, 1)] == pytest.approx([1.2, -0.4, 0.9])
    assert matrix.noise.t2 == math.inf
    near, middle, far, inner = 1.39723372, 0.71337136, 0.40284789, 1.37594195
    assert chain.native[UPPER] == pytest.approx([near, middle, far, inner, middle, near])
    pulses = transpile(layer(), chain).get_instructions("global_ising")
    assert min(pulse.params[0] for pulse in pulses) > 0
