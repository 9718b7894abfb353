import csv
import json
import os
import subprocess
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2, qasm3, qpy
from qiskit.circuit import Parameter
from qiskit.quantum_info import Operator, Statevector

from qiskit_ising_compile import PhysicalNoise, PulseSequence, TrappedIonBackend
from tests.reference import assert_same_unitary, qaoa

CIRCUIT = qaoa(nx.house_graph(), (0.4, 0.7), (0.3, 0.2))
CIRCUIT.cx(0, 3)
WEIGHTS = [[0, 1, 0], [1, 0, -2], [0, -2, 0]]


@pytest.fixture
def run(command):
    Path("circuit").write_text(qasm2.dumps(CIRCUIT))
    return command


def built(signs, strengths):
    matrix = np.transpose(signs) @ np.diag(strengths) @ signs
    return matrix - np.diag(matrix.diagonal())


def read_csv(name):
    with open(name, newline="", encoding="utf-8-sig") as file:
        header, *rows = csv.reader(file)
    return header, np.array(rows, float)


def test_table(run):
    lines = run("circuit").splitlines()
    assert lines[0] == "format: qasm2, qubits: 5, blocks: 3"
    assert lines[1].split() == ["cx", "rzz", "union_of_stars", "auto"]
    labels = ["pulses", "lower", "strength", "flips", "duration"]
    assert [line.split()[0] for line in lines[2:]] == labels


@pytest.mark.parametrize(
    "flags",
    [[], ["--method", "mip"], ["--method", "union_of_stars"], ["--objective", "strength"]],
)
def test_json_of_a_graph(run, flags):
    summary = json.loads(run("graph", "--json", "--seed", "3", "--time-limit", "9", *flags))
    assert built(summary["signs"], summary["strengths"]) == pytest.approx(np.array(WEIGHTS))
    assert (summary["num_qubits"], summary["num_pulses"]) == (3, len(summary["strengths"]))
    assert summary["total_strength"] == pytest.approx(np.abs(summary["strengths"]).sum())
    assert summary["comparison"]["cx"]["num_entangling"] == 4


def test_the_gain_kept_of_a_large_graph(run):
    Path("ring").write_text("".join(f"{i} {(i + 1) % 30}\n" for i in range(30)))
    summary = json.loads(run("ring", "--simulate", "--effort", "0", "--shots", "99", "--json"))
    assert summary["qaoa"]["auto"]["gain_kept"] < summary["qaoa"]["cx"]["gain_kept"] < 1
    assert np.ravel(summary["angles"]) == pytest.approx([np.pi / 4, -np.pi / 8], abs=1e-4)
    assert summary["noiseless"] is None


def test_a_graphs_table_names_its_angle_and_a_fitting_unit(run):
    Path("heavy").write_text("a b 2e6\nb c 3e6\n")
    text = run("heavy")
    assert "its weight times pi/2" in text
    assert "duration 0.4 ms 500 s 450 s 450 s" in " ".join(text.split())


def test_a_cost_is_compiled_and_scored_as_one_layer(run):
    Path("qubo").write_text("p qubo 0 3 3 2\n0 0 -1\n1 1 -1\n2 2 -1\n0 1 2\n1 2 2\n")
    summary = json.loads(run("qubo", "--simulate", "--noise", "0", "-o", "out.qpy", "--json"))
    with open("out.qpy", "rb") as file:
        layer = qpy.load(file)[0].remove_final_measurements(inplace=False)
    first, middle, last = np.indices((2, 2, 2)).reshape(3, -1)
    costs = 2 * middle * (first + last) - first - middle - last
    ratios = (costs.max() - costs) / np.ptp(costs)
    ratio = Statevector(layer).probabilities() @ ratios
    score = summary["comparison"]["auto"]["score"]
    assert score["approximation_ratio"] == pytest.approx(ratio, abs=0.02)
    assert summary["random_guess"]["approximation_ratio"] == pytest.approx(ratios.mean())
    assert ratio > ratios.mean() + 0.1


def test_layers_and_the_best_answer(run):
    Path("graph").write_text("ann bob\nbob cy\n")
    summary = json.loads(run("graph", "--layers", "2", "--simulate", "--shots", "99", "--json"))
    auto = summary["comparison"]["auto"]
    assert (summary["num_blocks"], len(summary["angles"][0])) == (2, 2)
    assert auto["best"] == {"bits": "010", "cost": pytest.approx(2), "ones": ["bob"]}
    assert sum(auto["counts"].values()) == 99
    assert "vertices ['bob']" in run("graph", "--layers", "2", "--simulate")


def test_echo_cancels_a_static_field(run):
    summary = json.loads(run("graph", "--echo", "--json"))
    assert built(summary["signs"], summary["strengths"]) == pytest.approx(np.array(WEIGHTS))
    assert np.abs(summary["strengths"]) @ summary["signs"] == pytest.approx(np.zeros(3))


def test_tolerance_reports_its_error(run):
    Path("near").write_text("a b 1\nb c 1.01\na c 1\n")
    summary = json.loads(run("near", "--json", "--tolerance", "0.02"))
    assert summary["num_pulses"] == 1
    assert 0 < summary["approximation_error"] <= 0.02
    run("near", "--ions", "3", "--tolerance", "0.02", "-o", "out.json")
    assert json.loads(Path("out.json").read_text())["version"] == 1


def test_simulation_and_plot(run):
    assert "approx. ratio" in run("graph", "--simulate", "--shots", "50", "--plot", "picture.png")
    assert Path("picture.png").read_bytes().startswith(b"\x89PNG")
    summary = json.loads(run("circuit", "--noise", "physical", "--json", "--plot", "picture.svg"))
    assert 0 < summary["comparison"]["auto"]["error"] < 1


@pytest.mark.parametrize(
    ("name", "load"),
    [
        ("out.qasm", qasm2.load),
        ("out.qasm", QuantumCircuit.from_qasm_file),
        ("out.qasm3", qasm3.load),
        ("out.qpy", lambda name: qpy.load(Path(name).open("rb"))[0]),  # noqa: SIM115
    ],
)
def test_a_written_circuit_equals_the_input_and_runs(run, name, load):
    summary = json.loads(run("circuit", "-o", name, "--json"))
    written, loaded = Path(name).read_bytes(), load(name)
    if name == "out.qasm":
        loaded.global_phase = float(written.split()[-1])
    assert_same_unitary(CIRCUIT, loaded)
    assert TrappedIonBackend(5).estimate(loaded).num_pulses == summary["num_pulses"]
    assert json.loads(run(name, "--json"))["num_pulses"] == summary["num_pulses"]
    run("circuit", "-o", name)
    assert name == "out.qpy" or Path(name).read_bytes() == written


def test_unbound_angles_and_control_flow(run):
    circuit = qaoa(nx.path_graph(3), [Parameter("g")])
    circuit.cp(circuit.parameters[0], 0, 2)
    Path("unbound").write_text(qasm3.dumps(circuit))
    assert "unbound" in run("unbound", "-o", "out.qasm3")
    loaded = qasm3.load("out.qasm3").assign_parameters([0.4])
    assert Operator(loaded) == Operator(circuit.assign_parameters([0.4]))
    assert "Write .qasm3 or .qpy" in run("unbound", "-o", "out.qasm", status=1, has_table=True)

    Path("loop").write_text(
        'OPENQASM 3; include "stdgates.inc"; qubit[3] q; for int i in [0:1] { cx q[0], q[2]; }'
    )
    run("loop", "-o", "out.qasm3")
    assert TrappedIonBackend(3).estimate(qasm3.load("out.qasm3")).num_pulses == 4


def test_a_graph_is_written_as_its_qaoa(run):
    Path("ring").write_text("a b\nb c\nc d\nd a\n")
    run("ring", "-o", "out.qasm")
    chances = Statevector(qasm2.load("out.qasm").remove_final_measurements(False))
    cuts = {bits: sum(bits[i] != bits[i - 1] for i in range(4)) for bits in chances.to_dict()}
    found = sum(p * cuts[bits] for bits, p in chances.probabilities_dict().items())
    assert found == pytest.approx(3)


def test_under_noise_a_graph_is_written_as_the_layer_that_was_scored(run):
    nx.write_edgelist(nx.gnp_random_graph(8, 0.7, seed=3), "dense", data=False)
    flags = ["dense", "--noise", "physical", "--timeline", "t.json", "-o"]
    summary = json.loads(run(*flags, "out.qpy", "--json"))
    scored = summary["qaoa"]["auto"]
    assert scored["num_entangling"] != summary["num_pulses"]
    assert summary["files"] == {"out.qpy": "qaoa", "t.json": "qaoa"}
    with open("out.qpy", "rb") as file:
        estimate = TrappedIonBackend(8, noise=PhysicalNoise()).estimate(qpy.load(file)[0])
    assert estimate.error == pytest.approx(scored["error"])
    steps = json.loads(Path("t.json").read_text())["steps"]
    assert sum(step["name"] == "global_ising" for step in steps) == scored["num_entangling"]

    assert run(*flags, "out.csv").splitlines()[-2:] == [
        "out.csv is the auto sequence of the first table.",
        "t.json is the auto layer of the second table.",
    ]
    assert len(read_csv("out.csv")[1]) == summary["num_pulses"]


def test_pulse_tables_of_a_graph(run):
    run("graph", "-o", "out.csv")
    header, rows = read_csv("out.csv")
    assert header == ["pulse", "strength", "vertex 1", "vertex 2", "vertex 3"]
    assert built(rows[:, 2:], rows[:, 1]) == pytest.approx(np.array(WEIGHTS))
    run("graph", "-o", "out.json")
    sequence = PulseSequence.from_json(Path("out.json").read_text())
    assert sequence.couplings() == pytest.approx(np.array(WEIGHTS))


def test_pulse_tables_of_a_circuit(run):
    run("circuit", "-o", "out.csv")
    run("circuit", "-o", "out.json")
    _, rows = read_csv("out.csv")
    first = json.loads(Path("out.json").read_text())["blocks"][0]
    assert rows[rows[:, 0] == 1, 2].tolist() == first["angles"]
    wanted = 0.8 * nx.to_numpy_array(nx.house_graph(), range(5))
    assert built(first["signs"], first["angles"]) == pytest.approx(wanted)


def test_vertex_names_stay_text_in_a_spreadsheet(run):
    Path("names").write_text("=1+1,@sum\n@sum,Zoë\nZoë,MAR1\n", encoding="utf-8")
    run("names", "-o", "out.csv")
    assert read_csv("out.csv")[0][2:] == ["vertex =1+1", "vertex @sum", "vertex Zoë", "vertex MAR1"]


def test_a_failed_write_leaves_the_old_file(run, monkeypatch):
    def full_disk(path, content):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    Path("out.csv").write_text("old")
    monkeypatch.setattr(Path, "write_bytes", full_disk)
    assert "No space left" in run("graph", "-o", "out.csv", status=1, has_table=True)
    assert Path("out.csv").read_text() == "old"
    assert sorted(os.listdir()) == ["circuit", "graph", "out.csv"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["missing"], "missing: No such file"),
        (["short"], "line"),
        (["graph", "-o", "out.xls"], "must end in"),
        (["graph", "-o", "nowhere/out.csv"], "no folder nowhere"),
        (["edges.csv", "-o", "edges.csv"], "is the input file"),
        (["graph", "--tolerance", "2"], "tolerance"),
        (["graph", "--seed", "-1"], "seed"),
        (["graph", "--simulate", "--shots", "1000000000000"], "--shots"),
        (["graph", "--ions", "2"], "3 qubits do not fit the trap's 2 ions"),
        (["graph", "--trap", "missing"], "missing: No such file"),
        (["graph", "-o", "out.csv", "--timeline", "./out.csv"], "two outputs have that name"),
        (["wide", "--simulate"], "301 ions are past the limit"),
    ],
)
def test_errors_take_one_line(run, arguments, message):
    Path("short").write_text("3 3\n1 2 1\n")
    Path("wide").write_text("301 1\n1 2 1\n")
    Path("edges.csv").write_text("a,b\n")
    assert message in run(*arguments, status=1)


def test_a_fresh_program_can_call_the_command_again_and_again(run):
    script = "from qiskit_ising_compile.cli.command import main\n"
    script += "for _ in range(4): main(['circuit', '--effort', '0', '-o', 'out.qasm'])"
    assert subprocess.check_output([sys.executable, "-c", script]).count(b"qubits: 5") == 4


@pytest.mark.parametrize(
    ("content", "format"),
    [("2 1\n1 2 1\n", "gset"), ("a b\n", "edges"), ("# vartype=SPIN\n0 1 2\n", "ising")],
)
def test_the_format_that_was_read_is_named(run, content, format):
    Path("input").write_text(content)
    assert run("input").startswith(f"format: {format}, qubits: 2")
    assert json.loads(run("input", "--json"))["format"] == format


@pytest.mark.parametrize(
    ("flag", "name"), [("-o", "gates.qasm"), ("--timeline", "gates.csv"), ("--plot", "gates.svg")]
)
def test_an_included_file_is_not_overwritten(run, flag, name):
    gates = "gate mine a,b { CX a,b; }"
    Path("folder").mkdir()
    Path("folder", name).write_text(gates)
    Path("folder/main").write_text(f'OPENQASM 2.0; include "{name}"; qreg q[2]; mine q[0],q[1];')
    assert "the input includes it" in run("folder/main", flag, f"folder/{name}", status=1)
    assert Path("folder", name).read_text() == gates
