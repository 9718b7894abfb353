"""A trap file, the flags that add columns, and the timeline that a lab would play."""

import csv
import json
import re
from functools import partial
from itertools import combinations
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2, qasm3, qpy, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import Operator, Statevector
from qiskit.synthesis import synth_qft_full
from qiskit.transpiler import CouplingMap

from qiskit_ising_compile import TrappedIonBackend
from tests.reference import qaoa

NATIVE = [[0 if i == j else 1 / abs(i - j) for j in range(4)] for i in range(4)]
TRAP = f"""version = 1
ions = 4
timing = {{ flip = 3e-6, shortest_pulse = 30e-6 }}
native = {{ matrix = {NATIVE} }}
"""
CIRCUIT = qaoa(nx.Graph([(0, 3, {"weight": 0.7}), (1, 3), (0, 2, {"weight": -1.2})]))
CIRCUIT.cx(2, 1)
CIRCUIT.t(0)


@pytest.fixture
def run(command):
    Path("circuit").write_text(qasm2.dumps(CIRCUIT))
    Path("trap").write_text(TRAP)
    Path("noisy").write_text(TRAP + "noise = { model = 'depolarizing', major = 0.02 }")
    weights = np.random.default_rng(0).normal(size=(7, 7))
    Path("dense").write_text(
        "".join(f"{i} {j} {weights[i, j]}\n" for i, j in combinations(range(7), 2))
    )
    return partial(command, "--effort", "1")


def replayed(steps, size, native=None):
    """The steps as Qiskit's own gates. No ion may do two things at once."""
    circuit, free = QuantumCircuit(size), np.zeros(size)
    for step in steps:
        name, ions, angle = step["name"], step["ions"], step["angle"]
        assert step["start"] >= free[ions].max() - 1e-12
        free[ions] = step["start"] + step["duration"]
        if name in ("global_ising", "ms"):
            pair_gate = circuit.rxx if name == "ms" else circuit.rzz
            for i, j in combinations(ions, 2):
                pair_gate(angle * (native[i][j] if native else 1), i, j)
        elif name != "measure":
            gate = get_standard_gate_name_mapping()[name].base_class
            circuit.append(gate() if angle is None else gate(angle), ions)
    return circuit


def replayed_json(name):
    """The file's circuit on the input's qubits, which its layout puts on ions."""
    document = json.loads(Path(name).read_text())
    assert (document["format"], document["version"]) == ("qiskit-ising-compile/timeline", 2)
    circuit = replayed(document["steps"], document["num_ions"], document["native"])
    circuit.global_phase = document["global_phase"]
    size, (start, end) = circuit.num_qubits, (document["layout"][key] for key in ("start", "end"))
    bits = (np.arange(2 ** len(start))[:, None] >> np.arange(len(start))) & 1
    rows, columns = (bits @ 2 ** np.array(ions) for ions in (end, start))
    return Operator(circuit).data.reshape(2**size, -1)[np.ix_(rows, columns)]


@pytest.mark.parametrize(
    "flags",
    [
        [],
        ["--ions", "5"],
        ["--echo"],
        ["--trap", "trap"],
        ["--trap", "trap", "--place"],
        *(["--trap", "noisy", "--entangler", name] for name in ("ms", "hybrid", "cx", "rzz")),
    ],
    ids=" ".join,
)
def test_the_timeline_and_the_circuit_file_equal_the_input(run, flags):
    summary = json.loads(run("circuit", *flags, "--timeline", "t.json", "-o", "c.qasm3", "--json"))
    assert replayed_json("t.json") == pytest.approx(Operator(CIRCUIT).data, abs=1e-7)
    document = json.loads(Path("t.json").read_text())
    assert (document["layout"]["start"] != [0, 1, 2, 3]) == ("--place" in flags)
    steps = document["steps"]
    assert max(s["start"] + s["duration"] for s in steps) == pytest.approx(summary["duration"])
    assert sum(len(step["ions"]) > 1 for step in steps) == summary["num_pulses"]
    played = Operator(replayed(steps, document["num_ions"], document["native"]))
    assert Operator(qasm3.load("c.qasm3")).equiv(played)
    run("circuit", *flags, "-o", "c.qasm")
    assert Operator(qasm2.load("c.qasm")).equiv(played)


def save_laid_out(circuit, is_ours):
    """On five ions, by this compiler or by Qiskit's routing on a line."""
    line = {"coupling_map": CouplingMap.from_line(5), "basis_gates": ["u", "cx"]}
    target = {"backend": TrappedIonBackend(5)} if is_ours else line
    placed = transpile(circuit, **target, initial_layout=[4, 0, 3, 1], seed_transpiler=0)
    with open("placed", "wb") as file:
        qpy.dump(placed, file)


@pytest.mark.parametrize("is_ours", [True, False])
def test_a_compiled_input_keeps_its_layout(run, is_ours):
    save_laid_out(CIRCUIT, is_ours)
    Path("trap").write_text("version = 1\nions = 6\nnative.alpha = 1")
    flags = ["--trap", "trap", "--place"] * is_ours
    summary = json.loads(run("placed", *flags, "--timeline", "t.json", "-o", "out.qpy", "--json"))
    assert replayed_json("t.json") == pytest.approx(Operator(CIRCUIT).data, abs=1e-7)
    with open("out.qpy", "rb") as file:
        assert qpy.load(file)[0].layout.final_index_layout() == summary["layout"]["end"]


def test_a_compiled_input_is_scored_on_its_own_wires(run):
    save_laid_out(CIRCUIT, is_ours=False)
    summary = json.loads(run("placed", "--simulate", "--noise", "0", "--json"))
    for lowering in summary["comparison"].values():
        assert lowering["linear_xeb"][0] == pytest.approx(1, abs=0.1)


def test_the_timeline_as_csv_follows_the_traps_times(run):
    run("circuit", "--trap", "trap", "--timeline", "t.csv")
    with open("t.csv", newline="") as file:
        steps = list(csv.DictReader(file, quoting=csv.QUOTE_NONNUMERIC))
    for step in steps:
        step["ions"] = list(map(int, step["ions"].split()))
        step["angle"] = None if step["angle"] == "" else step["angle"]
    assert Operator(replayed(steps, 4, NATIVE)).equiv(Operator(CIRCUIT))
    assert min(step["duration"] for step in steps if step["name"] == "global_ising") >= 30e-6
    assert {step["duration"] for step in steps if len(step["ions"]) == 1} == {0, 3e-6}


def test_a_graphs_timeline_is_the_layer_that_is_written(run):
    plain = run("graph")
    assert run("graph", "--timeline", "t.json", "-o", "c.qasm") == plain
    layer = qasm2.load("c.qasm").remove_final_measurements(inplace=False)
    assert Operator(replayed_json("t.json")).equiv(Operator(layer))
    steps = json.loads(Path("t.json").read_text())["steps"]
    assert [(s["ions"], s["clbit"]) for s in steps[-3:]] == [([0], 0), ([1], 1), ([2], 2)]
    run("graph", "--timeline", "t.png")
    assert Path("t.png").read_bytes().startswith(b"\x89PNG")


def test_a_timeline_needs_its_angles(run):
    Path("unbound").write_text(qasm3.dumps(qaoa(nx.path_graph(3), [Parameter("g")])))
    assert "needs a value for 'g'" in run(
        "unbound", "--timeline", "t.csv", status=1, has_table=True
    )


def test_flags_override_the_file(run):
    assert "major=0.02" in run("graph", "--trap", "noisy", "--simulate", "--shots", "10")
    assert "major=0.03" in run("graph", "--trap", "noisy", "--noise", "0.03")
    assert "native is for 4 ions" in run("graph", "--trap", "trap", "--ions", "5", status=1)
    Path("trap").write_text("colour = 1\n" + TRAP)
    assert "unknown field `colour`" in run("graph", "--trap", "trap", status=1)


def test_an_approximate_result_says_its_miss(run):
    exact = json.loads(run("dense", "--noise", "0.01", "--json"))
    summary = json.loads(run("dense", "--approximate", "--json", "-o", "out.json"))
    *others, added = summary["comparison"]
    assert {name: summary["comparison"][name] for name in others} == exact["qaoa"]
    assert added == summary["column"] == "approximate"
    table = json.loads(Path("out.json").read_text())
    assert (table["version"], table["miss"]) == (2, summary["miss"])

    def angles(name):
        (block,) = json.loads(Path(name).read_text())["blocks"]
        return np.triu(np.transpose(block["signs"]) @ np.diag(block["angles"]) @ block["signs"], 1)

    run("dense", "--ions", "7", "-o", "exact.json")
    assert json.loads(Path("exact.json").read_text())["version"] == 1
    missed = angles("out.json") - angles("exact.json")
    assert 0 < summary["miss"] == pytest.approx((missed**2).sum())
    assert "miss (rad^2)" in run("dense", "--approximate", "-o", "out.qasm")
    assert "// Inexact" in Path("out.qasm").read_text()


def test_rotations_that_report_their_miss_have_no_table_of_blocks_either(run):
    Path("near.toml").write_text("version = 1\nions = 6\n[native]\nalpha = 0.001")
    Path("qft").write_text(qasm2.dumps(synth_qft_full(6, do_swaps=False)))
    flags = ["--trap", "near.toml", "--rotations", "--approximate", "-o", "out.csv"]
    assert "rotations between its pulses" in run("qft", *flags, status=1, has_table=True)


def test_rotations_have_a_timeline_and_no_table_of_blocks(run):
    summary = json.loads(run("dense", "--rotations", "--json", "--timeline", "t.json"))
    assert summary["num_pulses"] < summary["comparison"]["auto"]["num_entangling"]
    run("dense", "-o", "exact.qasm")
    exact = Statevector(qasm2.load("exact.qasm").remove_final_measurements(inplace=False))
    assert abs(replayed_json("t.json")[:, 0]) ** 2 == pytest.approx(exact.probabilities(), abs=1e-6)
    for flags in (["-o", "out.csv"], ["-o", "out.json"], ["--plot", "out.png"]):
        message = run("dense", "--rotations", *flags, status=1, has_table=True)
        assert "rotations between its pulses. Write it with --timeline" in message


@pytest.mark.parametrize("entangler", ["cx", "hybrid"])
def test_a_file_that_fails_costs_neither_the_table_nor_the_other_files(run, entangler):
    flags = f"--entangler {entangler} --noise 0.01 -o out.csv --plot out.png --timeline t.csv"
    message = run("graph", *flags.split(), status=1, has_table=True)
    assert re.search("Cannot write out.csv: .*pairwise gates.*Cannot write out.png", message)
    assert [Path(name).exists() for name in ("out.csv", "out.png", "t.csv")] == [False, False, True]


@pytest.mark.parametrize("entangler", ["ms", "global_ising"])
def test_openqasm_holds_shaped_pulses_and_global_rotations(run, entangler):
    chain = "axial_frequency = 4e5, radial_frequency = 3e6, rabi_frequency = 2e5"
    Path("lab").write_text(
        f"version = 1\nions = 4\nentangler = '{entangler}'\naddressing = 'z'\n"
        f"modes.chain = {{ {chain} }}"
    )
    for name, load in (("c.qasm", qasm2.load), ("c.qasm3", qasm3.load)):
        run("circuit", "--trap", "lab", "-o", name)
        loaded = load(name)
        assert Operator(loaded).equiv(CIRCUIT)
        names = {step.name for step in TrappedIonBackend.from_file("lab").timeline(loaded)}
        assert names == {entangler, "rz", "global_r"}
