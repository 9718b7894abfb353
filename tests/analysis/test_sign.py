"""(−γ, −β) gives the same shots as (γ, β), and a trap with one tone may play only one cheaply."""

import json
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from qiskit import transpile
from qiskit.quantum_info import SparsePauliOp, Statevector

from qiskit_ising_compile import (
    Cost,
    DepolarizingNoise,
    TrappedIonBackend,
    compare,
    power_law_couplings,
    sweep_noise,
)
from qiskit_ising_compile.cli.command import main
from tests.reference import qaoa

NATIVE = power_law_couplings(5, 1.1)
ONE_TONE = {"native": NATIVE, "signed": False, "effort": 0}


def operator(couplings, field=0.0):
    size = len(couplings)
    terms = [("ZZ", pair, couplings[pair]) for pair in combinations(range(size), 2)]
    terms += [("Z", [qubit], field * (qubit - 1)) for qubit in range(size)]
    return SparsePauliOp.from_sparse_list(terms, size)


def state(circuit):
    return Statevector(circuit.remove_final_measurements(inplace=False))


@pytest.mark.parametrize("trap_sign", [1, -1])
@pytest.mark.parametrize("cost_sign", [1, -1])
@pytest.mark.parametrize(("layers", "field"), [(1, 0), (1, 0.3), (2, 0.3)])
def test_either_sign_of_the_trap_s_own_j_takes_one_pulse(trap_sign, cost_sign, layers, field):
    cost = operator(cost_sign * NATIVE, field)
    trap = ONE_TONE | {"native": trap_sign * NATIVE}
    found = compare(cost, layers=layers, simulate=False, **trap)
    assert found.lowerings["auto"].num_entangling == layers
    assert np.sign(found.angles[0]).tolist() == [trap_sign * cost_sign] * layers
    assert f"gamma = {found.angles[0][0]:.4g}" in found.notes[0]

    signed = compare(cost, layers=layers, simulate=False, effort=0)
    wanted = state(signed.lowerings["rzz"].compiled).probabilities()
    for lowering in found.lowerings.values():
        assert state(lowering.compiled).probabilities() == pytest.approx(wanted, abs=1e-7)


@pytest.mark.parametrize("size", [5, 26], ids=["shots", "closed forms"])
def test_a_graph_keeps_its_whole_gain_with_negated_angles(size):
    ferromagnet = np.eye(size) - 1
    found = compare(ferromagnet, noise=None, signed=False, effort=0, shots=2000)
    auto = found.lowerings["auto"]
    assert auto.num_entangling == 1
    assert auto.gain_kept == pytest.approx(1, abs=4 * auto.gain_kept_stderr + 1e-6)
    assert auto.gain_kept_stderr < 0.05


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("objective", "figure"),
    [
        (None, "error"),
        ("pulses", "num_pulses"),
        ("duration", "duration"),
        (Cost(strength=1), "total_strength"),
    ],
)
def test_the_sign_is_the_better_by_the_objective(sign, objective, figure):
    couplings = sign * nx.to_numpy_array(nx.house_graph())
    backend = TrappedIonBackend(5, noise=DepolarizingNoise(0.01), objective=objective, **ONE_TONE)
    found = compare(couplings, backend=backend, simulate=False)
    (gamma,), (beta,) = found.angles
    graph = nx.from_numpy_array(couplings)
    layers = [qaoa(graph, [s * gamma / 2], [s * beta], measure=True) for s in (1, -1)]
    compiled = [found.lowerings["auto"].compiled, *transpile(layers, backend, seed_transpiler=0)]
    chosen, *both = (getattr(backend.estimate(each), figure) for each in compiled)
    assert chosen == pytest.approx(min(both))


def test_a_tie_and_a_circuit_keep_their_sign():
    # Flipping one ion negates a lone coupling, and flips are free without noise.
    assert compare(np.eye(2) - 1, noise=None, signed=False, simulate=False).angles[0][0] > 0
    circuit = qaoa(nx.from_numpy_array(-NATIVE))
    compiled = compare(circuit, simulate=False, **ONE_TONE).lowerings["auto"].compiled
    assert state(compiled).equiv(Statevector(circuit))


def test_a_sweep_chooses_the_sign():
    sweep = sweep_noise(-NATIVE, [0, 0.01], simulate=False, progress=False, **ONE_TONE)
    assert [each.lowerings["auto"].num_entangling for each in sweep] == [1, 1]


def test_the_command_saves_the_angles_that_it_plays(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "trap.toml").write_text("version = 1\nions = 4\nsigned = false\n")
    nx.write_weighted_edgelist(nx.from_numpy_array(np.eye(4) - 1), "graph.txt")
    assert main(["graph.txt", "--trap", "trap.toml", "--timeline", "timeline.json", "--json"]) == 0
    (gamma,), (beta,) = json.loads(capsys.readouterr().out)["angles"]
    timeline = json.loads((tmp_path / "timeline.json").read_text())
    assert timeline["qaoa"] == {"gammas": [gamma], "betas": [beta]}
    pulses = [step["angle"] for step in timeline["steps"] if step["name"] == "global_ising"]
    assert pulses == pytest.approx([-gamma])
