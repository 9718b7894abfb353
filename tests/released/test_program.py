"""A program written against release 4b2db18. It may grow, but no line of it may change."""

import json
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.transpiler import PassManager

from qiskit_ising_compile import (
    CompileIsingBlocks,
    Cost,
    DepolarizingNoise,
    GlobalIsingGate,
    IonChain,
    PhysicalNoise,
    PulseSequence,
    TrappedIonBackend,
    block_reports,
    compare,
    plot_sequence,
    plot_sweep,
    plot_tradeoff,
    power_law_couplings,
    sweep_noise,
    synthesize,
    tradeoff_curve,
)
from qiskit_ising_compile.cli.command import main
from tests.reference import assert_same_unitary, qaoa

GRAPH = nx.path_graph(3)
SEARCH = {"tolerance": 0, "effort": 1, "time_limit": 60, "seed": 1, "progress": False}


def has(result, names):
    return [name for name in names.split() if not hasattr(result, name)] == []


@pytest.mark.parametrize("method", ["auto", "union_of_stars", "mip"])
@pytest.mark.parametrize(
    "objective", ["pulses", "strength", "duration", Cost(pulse=1, strength=1, flip=0)], ids=str
)
def test_synthesis(method, objective):
    found = synthesize(
        couplings=GRAPH, method=method, objective=objective, native=None, signed=True, **SEARCH
    )
    assert has(found, "signs strengths labels native num_qubits num_pulses total_strength")
    assert has(found, "num_flips method objective lower_bound optimal error")
    assert found.duration() > 0
    loaded = PulseSequence.from_json(text=found.to_json())
    assert loaded.couplings() == pytest.approx(nx.to_numpy_array(GRAPH))


@pytest.mark.parametrize(
    ("entangler", "plugin"),
    [
        ("global_ising", "ising"),
        ("ms", "ising_stars"),
        ("global_ising", "ising_mip"),
        ("cx", "ising_pairwise"),
        ("rzz", "ising_pairwise"),
        ("hybrid", "ising_hybrid"),
        ("global_ising", "ising_hybrid"),
    ],
)
def test_traps_and_plugins(entangler, plugin):
    chain = IonChain(3, axial_frequency=0.5e6, radial_frequency=4e6, species="171Yb+")
    assert (len(chain.positions), len(chain.modes())) == (3, 2)
    native = chain.couplings(detuning=50e3, rabi_frequency=200e3)
    noise = PhysicalNoise(pair_error=0.01, t2=1, single_qubit_error=0, readout_error=0)
    backend = TrappedIonBackend(3, entangler, noise, native, True, None, **SEARCH)
    compiled = transpile(qaoa(GRAPH), backend, translation_method=plugin)
    assert_same_unitary(qaoa(GRAPH), compiled)
    estimate = backend.estimate(compiled)
    assert has(estimate, "duration error num_pulses num_pairwise total_strength")
    compiled.measure_all()
    result = backend.run(compiled, shots=5, memory=True, seed_simulator=1).result()
    assert len(result.get_memory()) == 5


def test_the_gate_and_the_pass():
    circuit = QuantumCircuit(3)
    native = power_law_couplings(num_ions=3, alpha=1)
    circuit.append(GlobalIsingGate(num_qubits=3, theta=0.3, native=native, label="p"), range(3))
    target = TrappedIonBackend(num_qubits=3).target
    compiled = PassManager([CompileIsingBlocks(target=target, effort=1)]).run(circuit)
    (report,) = block_reports(compiled=compiled)
    assert has(report, "graph method signs angles num_pulses num_pairwise lower_bound")
    built = report.signs.T @ np.diag(report.angles) @ report.signs
    assert np.triu(built, 1) == pytest.approx(np.triu(0.3 * native))


def test_comparisons_and_plots():
    noise = DepolarizingNoise(major=0.01, minor=0.001)
    run = {"shots": 50, "seed": 1, "progress": False, "effort": 1}
    comparison = compare(problem=GRAPH, noise=noise, graph=None, layers=1, simulate=True, **run)
    assert list(comparison.lowerings) == ["cx", "rzz", "union_of_stars", "auto"]
    assert has(comparison, "noise notes")
    auto = comparison.lowerings["auto"]
    assert has(auto, "num_entangling lower_bound total_strength num_flips duration error")
    assert has(auto, "linear_xeb compiled")
    assert has(auto.score, "approximation_ratio approximation_ratio_stderr")
    assert has(auto.score, "best_cut_chance best_cut_chance_stderr")
    with ThreadPoolExecutor(1) as executor:
        sweep = sweep_noise(problem=GRAPH, noises=[noise], executor=executor, **run)
    curve = tradeoff_curve(couplings=GRAPH)
    figures = plot_sequence(sequence=curve[0]), plot_tradeoff(curve=curve), plot_sweep(sweep=sweep)
    assert all(figure.axes for figure in figures)


def test_every_flag(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "path").write_text("0 1\n1 2\n")
    flags = (
        "path --format edges --duplicates once --encoding utf-8 --method auto --objective pulses "
        "--effort 1 --tolerance 0 --time-limit 60 --seed 1 --noise physical --simulate --shots 50 "
        "--output out.json --plot out.svg --json"
    )
    assert main(flags.split()) == 0
    assert json.loads(capsys.readouterr().out)["num_qubits"] == 3
    assert sorted(path.name for path in tmp_path.iterdir()) == ["out.json", "out.svg", "path"]
