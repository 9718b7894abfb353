"""A trap with modes: any weights in about n/2 pulses, which compose with every other option."""

import csv
import json
import math
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit, qasm2, qasm3, transpile
from qiskit.circuit import Parameter
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Operator, Statevector, process_fidelity
from qiskit.synthesis import synth_qft_full
from qiskit.transpiler import TranspilerError

from qiskit_ising_compile import (
    DepolarizingNoise,
    GlobalIsingGate,
    IonChain,
    Modes,
    PhysicalNoise,
    TrappedIonBackend,
    block_reports,
    power_law_couplings,
)
from qiskit_ising_compile.cli.command import main
from tests.reference import assert_counts_match, assert_same_unitary, num_pulses, qaoa, through_qpy
from tests.trap.motion import at_rest, driven, turned

EXAMPLE = Path(__file__).parents[2] / "examples/trap.toml"


def modes_of(size, rabi_frequency=200e3, **beams):
    chain = IonChain(size, axial_frequency=4e6 / (size + 1) ** 0.9, radial_frequency=4e6)
    return Modes.of_chain(chain, rabi_frequency=rabi_frequency, **beams)


def some_modes(size, kept):
    whole = modes_of(size)
    parts = whole.frequencies[kept], whole.vectors[:, kept], whole.lamb_dicke[kept]
    return Modes(*parts, rabi_frequency=200e3)


def gaussian(size, seed=1):
    upper = np.triu(np.random.default_rng(seed).normal(size=(size, size)), 1)
    return nx.from_numpy_array((upper + upper.T) / math.sqrt(size))


def rebuilt(report, modes):
    pulses = zip(report.angles, report.signs, report.weights, strict=True)
    b = modes.vectors
    return np.triu(sum(t * np.outer(s, s) * (b * c @ b.T) for t, s, c in pulses), 1)


@pytest.mark.parametrize("size", [2, 3, 4, 7, 12, 31])
def test_any_weights_take_half_as_many_pulses_as_ions(size):
    graph, modes = gaussian(size), modes_of(size)
    backend = TrappedIonBackend(size, modes=modes, effort=1)
    compiled = through_qpy(transpile(qaoa(graph, [0.3]), backend, optimization_level=0))
    assert backend.estimate(compiled).num_pulses <= math.ceil(size / 2) + 1
    wanted = 0.6 * np.triu(nx.to_numpy_array(graph))
    np.testing.assert_allclose(rebuilt(*block_reports(compiled), modes), wanted, atol=1e-8)

    signs, built = np.ones(size), 0
    for step in backend.timeline(compiled):
        if step.name == "global_ising":
            built += step.couplings * np.outer(signs, signs)
        elif step.name == "x":
            signs[step.ions] *= -1
    np.testing.assert_allclose(np.triu(built), wanted, atol=1e-8)


@pytest.mark.filterwarnings("ignore:.*cannot act")
@settings(max_examples=14)
@given(
    size=st.integers(2, 5),
    num_spare=st.integers(0, 2),
    entangler=st.sampled_from(["global_ising", "ms", "hybrid"]),
    noise=st.sampled_from([None, DepolarizingNoise(0.01), PhysicalNoise(detuning=300)]),
    objective=st.sampled_from([None, "strength", "duration"]),
    switches=st.sets(st.sampled_from(["echo", "unsigned", "unbound", "no centre of mass"])),
    level=st.integers(0, 3),
    seed=st.integers(0, 99),
)
def test_it_is_exact_with_every_option(
    size, num_spare, entangler, noise, objective, switches, level, seed
):
    num_ions, gamma = size + num_spare, Parameter("γ") if "unbound" in switches else 0.3
    circuit = qaoa(gaussian(size, seed), [gamma, 0.2], [0.3, 0.1])
    circuit.rzz(gamma, 0, 1)
    circuit.cx(1, 0)
    circuit.rzz([gamma, 0.4][seed % 2], 0, size - 1)
    first = int("no centre of mass" in switches)
    options = {"modes": some_modes(num_ions, slice(first, None)), "echo": "echo" in switches}
    signed = "unsigned" not in switches
    backend = TrappedIonBackend(
        num_ions, entangler, noise, None, signed, objective, effort=0, **options
    )
    try:
        compiled = transpile(circuit, backend, optimization_level=level)
    except TranspilerError as error:
        assert first and "mode" in str(error)  # noqa: PT017, PT018
        return
    circuit, compiled = (c.assign_parameters([0.3] * c.num_parameters) for c in (circuit, compiled))
    assert_same_unitary(circuit, compiled)
    assert backend.estimate(compiled).duration > 0


def test_unbound_angles_scale_the_pulses():
    backend, gamma = TrappedIonBackend(6, modes=modes_of(6)), Parameter("γ")
    compiled = through_qpy(transpile(qaoa(gaussian(6), [gamma]), backend))
    assert num_pulses(compiled) <= 4
    strengths = []
    for value in (0.2, -0.4, 0):
        bound = compiled.assign_parameters([value])
        assert_same_unitary(qaoa(gaussian(6), [value]), bound)
        strengths.append(backend.estimate(bound).total_strength)
    assert strengths[1:] == pytest.approx([2 * strengths[0], 0])


@pytest.mark.parametrize("entangler", ["global_ising", "ms"])
@pytest.mark.parametrize("language", [qasm2, qasm3])
def test_a_circuit_from_a_file_runs_and_compiles_again(language, entangler):
    circuit, backend = qaoa(gaussian(4), [0.8]), TrappedIonBackend(4, entangler, modes=modes_of(4))
    compiled = transpile(circuit, backend)
    assert transpile(compiled, backend, optimization_level=0) == compiled
    options = {"custom_instructions": qasm2.LEGACY_CUSTOM_INSTRUCTIONS} if language is qasm2 else {}
    loaded = language.loads(language.dumps(compiled), **options)
    for name, value in vars(backend.estimate(compiled)).items():
        assert getattr(backend.estimate(loaded), name) == pytest.approx(value)
    loaded.measure_all()
    counts = backend.run(loaded, shots=2000, seed_simulator=1).result().get_counts()
    assert_counts_match(counts, Statevector(circuit).probabilities_dict())


def test_rotations_and_patterns_use_the_centre_of_mass():
    backend, circuit = TrappedIonBackend(6, modes=modes_of(6), rotations=True), synth_qft_full(6)
    compiled = transpile(circuit, backend, qubits_initially_zero=False)
    assert num_pulses(compiled) <= 12
    assert Operator.from_circuit(compiled).equiv(Operator(circuit))
    backend = TrappedIonBackend(12, modes=modes_of(12))
    (report,) = block_reports(transpile(qaoa(nx.complete_bipartite_graph(6, 6)), backend))
    assert report.num_pulses == 2
    wanted = np.triu(nx.to_numpy_array(report.graph))
    np.testing.assert_allclose(rebuilt(report, backend.modes), wanted, atol=1e-9)


def test_approximating_reports_its_miss():
    circuit, options = qaoa(gaussian(6), [0.15]), {"noise": DepolarizingNoise(0.03), "effort": 1}
    exact, rough = (
        TrappedIonBackend(6, modes=modes_of(6), approximate=each, **options)
        for each in (False, True)
    )
    compiled = transpile(circuit, rough)
    assert rough.estimate(compiled).error < exact.estimate(transpile(circuit, exact)).error
    infidelity = 1 - process_fidelity(Operator(compiled), Operator(circuit))
    assert block_reports(compiled)[0].miss / 4 == pytest.approx(infidelity, rel=0.05)


def test_a_pair_that_no_mode_joins_is_an_error_or_a_miss():
    modes, circuit = some_modes(3, [1]), QuantumCircuit(3)  # The middle ion is at rest in it.
    circuit.rzz(0.2, [0, 0], [1, 2])
    with pytest.raises(TranspilerError, match="mode"):
        transpile(circuit, TrappedIonBackend(3, modes=modes))
    backend = TrappedIonBackend(3, modes=modes, noise=DepolarizingNoise(1e-4), approximate=True)
    assert block_reports(transpile(circuit, backend))[0].miss == pytest.approx(0.04, rel=0.01)
    assert_same_unitary(circuit, transpile(circuit, TrappedIonBackend(3, "hybrid", modes=modes)))
    with pytest.warns(UserWarning, match="centre-of-mass"):
        TrappedIonBackend(3, modes=modes, rotations=True)


def test_a_stronger_laser_gives_a_shorter_circuit_whose_drives_fit():
    durations = []
    for rabi in (50e3, 200e3):
        backend = TrappedIonBackend(5, modes=modes_of(5, rabi), objective="duration", effort=1)
        compiled = transpile(qaoa(gaussian(5)), backend)
        durations.append(backend.estimate(compiled).duration)
        for step in (step for step in backend.timeline(compiled) if step.couplings is not None):
            drive = backend.drive(step)
            assert backend.drive(step) is drive
            assert (drive.duration, np.linalg.norm(drive.amplitudes) <= rabi) == (step.duration, 1)
    assert durations[1] < durations[0] / 1.5


def test_three_ions_under_the_drives_reach_the_circuits_state():
    circuit, modes = qaoa(gaussian(3), [0.6]), modes_of(3)
    backend, state = TrappedIonBackend(3, "ms", modes=modes), at_rest(np.eye(8)[0], modes, levels=7)
    for step in backend.timeline(transpile(circuit, backend)):
        if step.name == "ms":
            state = driven(state, backend.drive(step), modes, step.start, pauli="X")
        else:
            gate = QuantumCircuit(3)
            getattr(gate, step.name)(*[step.angle] * (step.angle is not None), *step.ions)
            state = turned(state, Operator(gate).data)
    wanted = at_rest(Statevector(circuit).data, modes, levels=7)
    assert abs(np.vdot(wanted, state)) == pytest.approx(1, abs=1e-4)


def test_the_commands_pulse_tables_rebuild_their_block(tmp_path):
    (tmp_path / "in.qasm").write_text(qasm2.dumps(qaoa(gaussian(5), [0.3])))
    for name in ("table.json", "table.csv"):
        flags = ["--trap", str(EXAMPLE), "--ions", "6", "--effort", "0", "-o", str(tmp_path / name)]
        assert main([str(tmp_path / "in.qasm"), *flags]) == 0
    table = json.loads((tmp_path / "table.json").read_text())
    (block,), b = table["blocks"], np.array(table["vectors"])
    pulses = [*zip(block["angles"], block["signs"], block["weights"], strict=True)]
    built = np.triu(sum(t * np.outer(s, s) * (b * c @ b.T) for t, s, c in pulses), 1)
    assert table["version"] == 3
    assert built[:5, :5] == pytest.approx(0.6 * np.triu(nx.to_numpy_array(gaussian(5))), abs=1e-8)
    header, *rows = csv.reader((tmp_path / "table.csv").read_text().splitlines())
    assert header[-1] == "mode 5"
    assert [[*map(float, row[2:])] for row in rows] == [[t, *s, *c] for t, s, c in pulses]


@pytest.mark.parametrize("flags", [[], ["--entangler", "ms", "--addressing", "z"]], ids=str)
@pytest.mark.parametrize(("name", "load"), [("out.qasm", qasm2.load), ("out.qasm3", qasm3.load)])
def test_the_commands_circuits_keep_each_pulses_shape(name, load, flags, tmp_path):
    circuit = qaoa(gaussian(4), [0.3, 0.5], [0.2, 0.1])
    (tmp_path / "in.qasm").write_text(qasm2.dumps(circuit))
    trap = ["--trap", str(EXAMPLE), "--ions", "4", "--effort", "0", *flags]
    assert main([str(tmp_path / "in.qasm"), *trap, "-o", str(tmp_path / name)]) == 0
    loaded = load(tmp_path / name)
    assert Operator(loaded).equiv(Operator(circuit))
    options = {"entangler": "ms", "addressing": "z"} if flags else {}
    assert TrappedIonBackend.from_file(EXAMPLE, num_qubits=4, **options).estimate(loaded).num_pulses


def test_bad_input():
    modes = modes_of(4)
    with pytest.raises(ValueError, match="modes or native, not both"):
        TrappedIonBackend(4, modes=modes, native=power_law_couplings(4, 1))
    with pytest.raises(ValueError, match="modes is for 4 ions, but the trap has 5"):
        TrappedIonBackend(5, modes=modes)
    with pytest.raises(TypeError, match="must be a Modes"):
        TrappedIonBackend(4, modes=modes.vectors)
    backend, circuit = TrappedIonBackend(4, modes=modes), QuantumCircuit(4)
    circuit.append(GlobalIsingGate(4, 0.3, native=nx.to_numpy_array(gaussian(4))), range(4))
    with pytest.raises(QiskitError, match="Transpile first"):
        backend.estimate(circuit)
    steps = backend.timeline(transpile(circuit, backend))
    with pytest.raises(ValueError, match="is no pulse"):
        backend.drive(next(step for step in steps if step.couplings is None))
    with pytest.raises(ValueError, match="Only a trap with modes"):
        TrappedIonBackend(4).drive(steps[0])


def test_two_ions_of_a_hybrid_trap_keep_their_reports():
    backend = TrappedIonBackend(2, "hybrid", PhysicalNoise(detuning=300), modes=modes_of(2))
    circuit = qaoa(nx.path_graph(2))
    compiled = transpile(circuit, backend)
    assert sum(report.num_pulses for report in block_reports(compiled)) == num_pulses(compiled)
    assert_same_unitary(circuit, compiled)


def test_past_the_limit_only_dense_weights_are_refused():
    modes, rng = modes_of(129), np.random.default_rng(0)
    dense, ring = nx.gnp_random_graph(129, 0.13, seed=0), nx.cycle_graph(129)
    backend = TrappedIonBackend(129, modes=modes, effort=0)
    assert num_pulses(transpile(qaoa(dense), backend)) <= 2 * 129
    for graph in dense, ring:
        nx.set_edge_attributes(graph, {edge: rng.normal() for edge in graph.edges}, "weight")
    assert num_pulses(transpile(qaoa(ring), backend)) <= 2 * 129 + 1
    for gamma in 0.1, Parameter("γ"):
        with pytest.raises(TranspilerError, match="limited to 128 ions in use, not 129"):
            transpile(qaoa(dense, [gamma]), backend)
    with_rotations = TrappedIonBackend(129, modes=modes, effort=0, rotations=True)
    assert num_pulses(transpile(qaoa(dense), with_rotations)) <= 2 * 129
