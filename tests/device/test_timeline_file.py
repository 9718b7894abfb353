import csv
import json
import math
from functools import reduce

import networkx as nx
import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2, qasm3, transpile
from qiskit.circuit import Parameter
from qiskit.quantum_info import Operator

from qiskit_ising_compile import (
    DepolarizingNoise,
    IonChain,
    Modes,
    PhysicalNoise,
    Timing,
    TrappedIonBackend,
    compare,
    power_law_couplings,
)
from qiskit_ising_compile.cli.command import main
from qiskit_ising_compile.trap.trap_file import trap_keys
from tests.reference import num_pulses, qaoa

MODES = Modes.of_chain(IonChain(4, axial_frequency=0.4e6, radial_frequency=3e6), rabi_frequency=2e5)
TRAPS = {
    "plain": {},
    "ms": {"entangler": "ms", "addressing": "z", "timing": Timing(beams=1, z_flip=1e-5)},
    "uneven": {"addressing": "z", "native": power_law_couplings(4, 1.0), "signed": False},
    "cx": {"entangler": "cx", "addressing": "z", "noise": DepolarizingNoise(0.01)},
    "rzz": {"entangler": "rzz", "noise": PhysicalNoise(detuning=3.0)},
    "modes": {"entangler": "ms", "addressing": "z", "modes": MODES},
}


def replayed(document):
    """The unitary of a timeline, from the file and NumPy alone."""
    size = document["trap"]["ions"]
    paulis = {"x": [[0, 1], [1, 0]], "y": [[0, -1j], [1j, 0]], "z": [[1, 0], [0, -1]]}

    def on(axis, *ions):
        return reduce(
            np.kron, [paulis[axis] if k in ions else np.eye(2) for k in range(size)][::-1]
        )

    def evolved(generator):
        values, vectors = np.linalg.eigh(generator)
        return vectors * np.exp(-0.5j * values) @ vectors.conj().T

    def matrix(name, ions, angle, phase, couplings=None, **_):
        if couplings:
            axis, pairs = "x" if name == "ms" else "z", zip(*np.triu_indices(size, 1), strict=True)
            return evolved(sum(couplings[j][k] * on(axis, j, k) for j, k in pairs))
        if name == "global_r":
            axes = (np.cos(phase) * on("x", k) + np.sin(phase) * on("y", k) for k in ions)
            return evolved(angle * sum(axes))
        if name == "cx":
            control, flip = on("z", ions[0]), on("x", ions[1])
            return (on("z") + control + flip - control @ flip) / 2
        if name == "h":
            return (on("x", *ions) + on("z", *ions)) / np.sqrt(2)
        return on(name, *ions) if angle is None else evolved(angle * on(name[-1], *ions))

    unitary = np.exp(1j * document["global_phase"]) * np.eye(2**size)
    for step in document["steps"]:
        unitary = matrix(**step) @ unitary
    return unitary


def saved(backend, compiled, path):
    backend.save_timeline(compiled, path)
    return json.loads(path.read_text())


def as_toml(value):
    if not isinstance(value, dict):
        return json.dumps(value)
    return "{" + ", ".join(f"{key} = {as_toml(each)}" for key, each in value.items()) + "}"


@pytest.mark.parametrize("name", TRAPS)
def test_the_file_alone_gives_the_unitary_and_the_trap(name, tmp_path):
    circuit, backend = qaoa(nx.path_graph(4)), TrappedIonBackend(4, **TRAPS[name])
    document = saved(backend, transpile(circuit, backend), tmp_path / "timeline.json")
    np.testing.assert_allclose(replayed(document), Operator(circuit).data, atol=1e-7)
    assert {step["name"] for step in document["steps"]} <= document["meanings"].keys()
    assert (document["version"], document["units"]["duration"]) == (2, "s")

    lines = (f"{key} = {as_toml(value)}\n" for key, value in document["trap"].items())
    (tmp_path / "trap.toml").write_text("".join(lines))
    again = TrappedIonBackend.from_file(tmp_path / "trap.toml")
    assert trap_keys(again.target.trap) == document["trap"]
    assert (again.noise, again.timing, again.modes) == (
        backend.noise,
        backend.timing,
        backend.modes,
    )
    np.testing.assert_equal(again.native, backend.native)


def test_a_pulse_on_modes_comes_with_its_drive(tmp_path):
    backend = TrappedIonBackend(4, **TRAPS["modes"], noise=PhysicalNoise(t2=math.inf))
    compiled = transpile(qaoa(nx.path_graph(4)), backend)
    document = saved(backend, compiled, tmp_path / "timeline.JSON")
    assert document["trap"]["noise"]["t2"] > 1e300
    for row, step in zip(document["steps"], backend.timeline(compiled), strict=True):
        assert ("drive" in row) == (step.name == "ms")
        if "drive" in row:
            assert row["drive"]["amplitudes"] == backend.drive(step).amplitudes.tolist()
            assert row["drive"]["frequencies"] == backend.drive(step).frequencies.tolist()


def test_python_writes_what_the_command_writes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    nx.write_edgelist(graph := nx.path_graph(4), "graph.txt", data=False)
    backend = TrappedIonBackend(4, "ms", DepolarizingNoise(0.01), addressing="z")
    comparison = compare(graph, backend=backend, simulate=False)
    flags = ["graph.txt", "--entangler", "ms", "--addressing", "z", "--noise", "0.01", "--timeline"]
    for suffix in ("json", "csv"):
        assert main([*flags, f"command.{suffix}"]) == 0
        backend.save_timeline(comparison.lowerings["auto"].compiled, f"python.{suffix}")
        wanted, found = (tmp_path / f"{name}.{suffix}" for name in ("command", "python"))
        assert found.read_bytes() == wanted.read_bytes()
    header, *rows = csv.reader((tmp_path / "python.csv").read_text().splitlines())
    assert header == ["name", "ions", "angle", "start", "duration", "clbit", "phase"]
    assert {row[0] for row in rows if row[-1]} == {"global_r"}


def test_a_picture_is_saved_and_another_ending_is_refused(tmp_path):
    backend = TrappedIonBackend(3, "ms", addressing="z")
    compiled = transpile(qaoa(nx.path_graph(3)), backend)
    backend.save_timeline(compiled, tmp_path / "timeline.svg")
    picture = (tmp_path / "timeline.svg").read_text()
    assert "global rotation" in picture
    assert "addressed Z" in picture
    with pytest.raises(ValueError, match=r"timeline\.txt must end in one of \.csv \.json"):
        backend.save_timeline(compiled, tmp_path / "timeline.txt")


@pytest.mark.parametrize("addressing", ["full", "z"])
@pytest.mark.parametrize("angle", [3.0, -2.0, 5.5, 9.0, 0.4])
def test_an_angle_that_is_bound_late_is_listed_as_it_is_played(addressing, angle, tmp_path):
    circuit, unbound = QuantumCircuit(2), Parameter("g")
    circuit.rzz(unbound, 0, 1)
    circuit.rz(2 * unbound, 0)
    backend = TrappedIonBackend(2, "rzz", addressing=addressing)
    document = saved(
        backend, transpile(circuit, backend).assign_parameters([angle]), tmp_path / "t.json"
    )
    wanted = Operator(circuit.assign_parameters([angle])).data
    np.testing.assert_allclose(replayed(document), wanted, atol=1e-9)
    gate, *zs = document["steps"]
    assert gate["angle"] == pytest.approx(math.remainder(angle, math.pi))
    assert gate["duration"] == pytest.approx(
        max(abs(gate["angle"]) / (math.pi / 2) * 100e-6, 20e-6)
    )
    for step in zs:
        seconds = abs(step["angle"] or math.pi) / math.pi * 20e-6
        assert step["duration"] == pytest.approx(seconds * (addressing == "z"))


def test_the_phases_of_loops_and_boxes_count(tmp_path):
    body, circuit = QuantumCircuit(2, global_phase=0.3), QuantumCircuit(2)
    body.rzz(2.5, 0, 1)
    circuit.for_loop(range(3), None, body, [0, 1], [])
    circuit.box(body, [0, 1], [])
    document = saved(TrappedIonBackend(2, "rzz"), circuit, tmp_path / "t.json")
    np.testing.assert_allclose(replayed(document), Operator(body).power(4).data, atol=1e-9)


def test_a_csv_gives_the_shape_of_each_pulse(tmp_path):
    graph = nx.Graph([(0, 1, {"weight": 0.3}), (1, 2, {"weight": -0.7}), (0, 3, {"weight": 0.5})])
    backend = TrappedIonBackend(4, modes=MODES)
    backend.save_timeline(compiled := transpile(qaoa(graph), backend), tmp_path / "t.csv")
    rows = csv.DictReader((tmp_path / "t.csv").read_text().splitlines())
    pulses = [
        each for each in zip(rows, backend.timeline(compiled), strict=True) if each[0]["mode 0"]
    ]
    assert len(pulses) == num_pulses(compiled)
    for row, step in pulses:
        weights = [float(row[f"mode {mode}"]) for mode in range(4)]
        built = MODES.vectors * weights @ MODES.vectors.T
        np.testing.assert_allclose(np.triu(built, 1), np.triu(step.couplings), atol=1e-9)
        assert not row["angle"]


@pytest.mark.parametrize("language", [qasm2, qasm3])
def test_a_circuit_from_a_file_has_a_timeline(language, tmp_path):
    circuit, backend = qaoa(nx.path_graph(4)), TrappedIonBackend(4)
    text = language.dumps(transpile(circuit, backend))
    loaded = QuantumCircuit.from_qasm_str(text) if language is qasm2 else qasm3.loads(text)
    document = saved(backend, loaded, tmp_path / "t.json")
    assert Operator(replayed(document)).equiv(circuit)
    assert document["layout"] == {"start": [0, 1, 2, 3], "end": [0, 1, 2, 3]}


@pytest.mark.parametrize("flags", [[], ["--noise", "0.01"], ["--entangler", "ms"]])
def test_a_graphs_timeline_has_its_vertices_and_our_angles(flags, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "graph.txt").write_text("Ada Bo\nBo Cy\n")
    assert main(["graph.txt", "--timeline", "t.json", *flags]) == 0
    document = json.loads((tmp_path / "t.json").read_text())
    assert document["labels"] == ["Ada", "Bo", "Cy"]
    (gamma,), betas = document["qaoa"]["gammas"], document["qaoa"]["betas"]
    document["steps"] = [step for step in document["steps"] if step["name"] != "measure"]
    wanted = qaoa(nx.path_graph(3), [gamma / 2], betas)
    assert Operator(replayed(document)).equiv(wanted)


def test_vertices_of_any_kind_reach_the_timeline(tmp_path):
    graph, backend = nx.path_graph([(0, np.int64(1)), 7, frozenset()]), TrappedIonBackend(3)
    compiled = compare(graph, backend=backend, simulate=False).lowerings["auto"].compiled
    assert saved(backend, compiled, tmp_path / "t.json")["labels"] == [[0, 1], 7, "frozenset()"]
