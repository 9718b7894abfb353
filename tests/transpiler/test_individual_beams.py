"""Compiling for a trap that has a beam for each ion."""

import csv
import json
import warnings
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit, qasm2, qasm3, transpile
from qiskit.circuit import Parameter, ParameterVector
from qiskit.circuit.library import QFTGate
from qiskit.quantum_info import Clifford, Statevector, random_clifford, random_unitary
from qiskit.transpiler import TranspilerError

from qiskit_ising_compile import (
    IonChain,
    Modes,
    PhysicalNoise,
    TrappedIonBackend,
    block_reports,
    compare,
    plot_drive,
)
from qiskit_ising_compile.cli.command import main
from tests.reference import (
    assert_counts_match,
    assert_same_unitary,
    num_pulses,
    qaoa,
    through_qpy,
)
from tests.transpiler.test_modes import gaussian, modes_of

TRAP_FILE = str(Path(__file__).parents[2] / "examples/individual-beams.toml")


def trap(size, entangler="global_ising", light=None, **options):
    modes = modes_of(size, light=light, individual_beams=True)
    return TrappedIonBackend(size, entangler, modes=modes, **options)


def played(compiled):
    """The matrix of angles of each pulse, from the pairwise gates that define it."""
    matrices = []
    for pulse in (each for each in compiled.data if each.name in ("global_ising", "ms")):
        matrices.append(angles := np.zeros((compiled.num_qubits,) * 2))
        definition = pulse.operation.definition
        for gate in definition.data:
            qubits = (pulse.qubits[definition.find_bit(qubit).index] for qubit in gate.qubits)
            first, second = (compiled.find_bit(qubit).index for qubit in qubits)
            angles[first, second] = angles[second, first] = gate.params[0]
    return matrices


def assert_equal_modulo_pi(one, other):
    np.testing.assert_allclose(np.sin(one - other), 0, atol=1e-8)


def assert_reports_rebuild(compiled):
    for block in block_reports(compiled):
        built = np.zeros((compiled.num_qubits,) * 2)
        for theta, signs, own in zip(
            block.angles, block.signs, block.couplings or (), strict=False
        ):
            for (i, j), coupling in own.items():
                built[i, j] += theta * signs[i] * signs[j] * coupling
        if block.num_pulses and not block.num_pairwise:
            assert_equal_modulo_pi(built + built.T, nx.to_numpy_array(block.graph))


def random_circuit(size, seed, angle=0.7):
    rng, circuit = np.random.default_rng(seed), QuantumCircuit(size)
    for kind in rng.integers(7, size=12):
        first, second, *others = rng.permutation(size).tolist()
        circuit.u(*rng.normal(size=3) * (kind % 2), first)
        if kind == 0 and others:
            circuit.ccx(first, second, others[0])
        elif kind == 1:
            circuit.unitary(random_unitary(4, seed=rng), [first, second])
        elif kind == 2:
            circuit.barrier()
        elif kind < 5:
            circuit.cx(first, second)
        else:
            circuit.rzz(3 * rng.normal() * angle, first, second)
    return circuit


@pytest.mark.parametrize("size", [2, 3, 30, 128])
def test_any_block_is_one_pulse_of_the_weakest_angles(size):
    graph = gaussian(size)
    compiled = transpile(qaoa(graph, [0.9]), trap(size))
    (angles,) = played(compiled)
    assert_equal_modulo_pi(angles, 1.8 * nx.to_numpy_array(graph, range(size)))
    assert np.abs(angles).max() <= np.pi / 2
    (block,) = block_reports(through_qpy(compiled))
    assert block.signs.min() == block.lower_bound == 1
    assert_reports_rebuild(compiled)


@settings(max_examples=40)
@given(
    size=st.integers(2, 4),
    spare=st.integers(0, 1),
    seed=st.integers(0, 999),
    level=st.integers(0, 3),
    is_bound=st.booleans(),
    is_dim=st.booleans(),
    options=st.fixed_dictionaries(
        {
            "entangler": st.sampled_from(["global_ising", "ms", "hybrid"]),
            "addressing": st.sampled_from(["full", "z"]),
            "noise": st.sampled_from([None, PhysicalNoise(), PhysicalNoise(detuning=300)]),
            "signed": st.booleans(),
            "echo": st.booleans(),
        }
    ),
)
def test_every_option_keeps_the_unitary(size, spare, seed, level, is_bound, is_dim, options):
    light = [*np.linspace(0.5, 1, size), *[0] * spare] if is_dim else None
    backend = trap(size + spare, light=light, **options)
    circuit = random_circuit(size, seed, 0.7 if is_bound else Parameter("g"))
    compiled = transpile(circuit, backend, optimization_level=level)
    values = [0.7] * circuit.num_parameters
    bound = compiled.assign_parameters(values)
    assert_same_unitary(circuit.assign_parameters(values), bound, atol=1e-5)
    assert not any(angles[size:].any() for angles in played(bound))
    if is_bound:
        assert_reports_rebuild(compiled)


@settings(max_examples=30)
@given(
    size=st.integers(3, 5),
    spare=st.integers(0, 1),
    seed=st.integers(0, 999),
    entangler=st.sampled_from(["global_ising", "ms", "hybrid"]),
    addressing=st.sampled_from(["full", "z"]),
    from_zero=st.booleans(),
)
def test_rotations_keep_the_state(size, spare, seed, entangler, addressing, from_zero):
    circuit = random_clifford(size, seed).to_circuit()
    circuit.barrier()  # Qubits have moved when the blocks after it are played.
    circuit.compose(random_circuit(size, seed), inplace=True)
    backend = trap(size + spare, entangler, addressing=addressing, rotations=True)
    compiled = transpile(circuit, backend, qubits_initially_zero=from_zero)
    wanted = QuantumCircuit(size + spare).compose(circuit, compiled.layout.final_index_layout())
    assert abs(Statevector(wanted).inner(Statevector(compiled))) == pytest.approx(1)
    pulses = played(compiled)
    for block in (block for block in block_reports(compiled) if block.num_pulses):
        angles = nx.to_numpy_array(block.graph)
        assert any(np.allclose(np.sin(angles - each), 0, atol=1e-8) for each in pulses)
    assert_reports_rebuild(compiled)


def test_each_move_is_one_pulse():
    circuit = random_clifford(20, 1).to_circuit()
    backend = trap(20, rotations=True)
    assert num_pulses(transpile(circuit, backend)) == 1
    compiled = transpile(circuit, backend, qubits_initially_zero=False, routing_method="none")
    assert num_pulses(compiled) <= 21
    moved = QuantumCircuit(20).compose(compiled.decompose("global_ising"))
    order = compiled.layout.final_index_layout()
    found = Clifford(moved).tableau
    columns = [*order, *(20 + ion for ion in order), 40]
    assert (found[:, columns] == Clifford(circuit).tableau).all()


def test_a_qft_and_an_adder_take_few_pulses():
    qft = QuantumCircuit(18).compose(QFTGate(18))
    assert num_pulses(transpile(qft, trap(18))) == 17
    adder = QuantumCircuit(10)
    for a in (0, 2, 4, 6):
        adder.cx(a + 2, [a + 1, a])
        adder.ccx(a, a + 1, a + 2)
    adder.cx(8, 9)
    for a in (6, 4, 2, 0):
        adder.ccx(a, a + 1, a + 2)
        adder.cx([a + 2, a], [a, a + 1])
    assert num_pulses(transpile(adder, trap(10, rotations=True))) <= 28


def test_a_layer_of_any_two_qubit_gates_takes_three_pulses():
    circuit = QuantumCircuit(40)
    for seed, pair in enumerate(np.random.default_rng(1).permutation(40).reshape(-1, 2)):
        circuit.unitary(random_unitary(4, seed=seed), pair.tolist())
    assert num_pulses(transpile(circuit, trap(40))) == 3


def test_each_unrelated_expression_scales_a_pulse():
    graph = gaussian(30)
    compiled = transpile(qaoa(graph, [Parameter("g")]), trap(30))
    (angles,) = played(compiled.assign_parameters([-0.2]))
    np.testing.assert_allclose(angles, -0.4 * nx.to_numpy_array(graph, range(30)), atol=1e-9)
    circuit, edges = QuantumCircuit(8), [*nx.complete_graph(8).edges]
    for angle, edge in zip(ParameterVector("t", 28), edges, strict=True):
        circuit.rzz(angle, *edge)
    values = np.linspace(-1, 1, 28)
    pulses = played(transpile(circuit, trap(8)).assign_parameters(values))
    assert len(pulses) == 28
    np.testing.assert_allclose(sum(pulses)[np.triu_indices(8, 1)], values, atol=1e-9)


@pytest.mark.parametrize("entangler", ["global_ising", "ms"])
def test_a_spare_ion_gets_no_gate(entangler):
    compiled = transpile(qaoa(gaussian(3)), trap(5, entangler), optimization_level=0)
    alone = {each.qubits[0] for each in compiled.data if len(each.qubits) == 1}
    assert alone == set(compiled.qubits[:3])


def test_a_dark_ion_has_no_coupling():
    circuit, light = qaoa(gaussian(3)), [1, 0, 0.4, 1]
    with pytest.raises(TranspilerError, match="J is zero"):
        transpile(circuit, trap(4, light=light))
    placed = transpile(circuit, trap(4, light=light, place=True))
    assert num_pulses(placed) == 1
    assert_same_unitary(circuit, placed)
    missing = transpile(circuit, trap(4, light=light, approximate=True, noise=PhysicalNoise()))
    lost = 0.8 * nx.to_numpy_array(gaussian(3), range(3))[1]
    assert block_reports(missing)[0].miss == pytest.approx(lost @ lost)


@pytest.mark.parametrize("method", ["union_of_stars", "mip"])
def test_the_papers_methods_play_uniform_pulses(method):
    circuit = qaoa(nx.path_graph(4))
    compiled = transpile(circuit, trap(4, light=[0.5, 1, 1, 0.5], method=method))
    assert_same_unitary(circuit, compiled)
    assert all(np.ptp(each[np.triu_indices(4, 1)]) < 1e-12 for each in played(compiled))


def test_past_128_ions_pulses_are_plain_or_refused():
    backend = trap(130)
    with pytest.raises(TranspilerError, match="limited to 128 ions"):
        transpile(qaoa(gaussian(130)), backend)
    assert num_pulses(transpile(qaoa(gaussian(20)), backend)) == 1
    assert block_reports(transpile(qaoa(nx.star_graph(129)), backend))[0].couplings is None


@pytest.mark.parametrize(
    "options",
    [
        {"approximate": True},
        {"tolerance": 0.1},
        {"place": True, "light": [0.5, 1, 1]},
        {"rotations": True, "light": [0, 1, 1]},
    ],
)
def test_an_option_with_nothing_to_gain_says_so(options):
    with pytest.warns(UserWarning, match=f"{next(iter(options))}(=True)? cannot act"):
        trap(3, noise=PhysicalNoise(), **options)


@pytest.mark.parametrize("entangler", ["global_ising", "ms"])
def test_an_echo_is_added_where_it_pays(entangler):
    circuit = qaoa(gaussian(20), [0.1])
    backend = trap(20, entangler, noise=PhysicalNoise(detuning=200))
    bare, echoed = (transpile(circuit, each) for each in (trap(20, entangler), backend))
    assert num_pulses(echoed) > num_pulses(bare) == 1
    assert backend.estimate(echoed).error < backend.estimate(bare).error / 2


def test_an_unsigned_trap_plays_negative_angles_from_a_file():
    backend = trap(3, signed=False)
    text = qasm2.dumps(transpile(qaoa(nx.complete_graph(3), [-0.2]), backend))
    loaded = qasm2.loads(text, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    (step,) = (step for step in backend.timeline(loaded) if len(step.ions) > 1)
    np.testing.assert_allclose(step.couplings, -0.4 * (1 - np.eye(3)))


@pytest.mark.parametrize("method", ["automatic", "aer"])
@pytest.mark.parametrize("entangler", ["global_ising", "ms"])
def test_control_flow_runs_on_both_simulators(entangler, method):
    layer, circuit = qaoa(gaussian(3)), QuantumCircuit(4, 4)
    circuit.x(3)
    circuit.measure(3, 3)
    with circuit.if_test((3, 1)), circuit.for_loop(range(2)):
        circuit.compose(layer, [2, 0, 1], inplace=True)
    circuit.measure([2, 0, 1], [0, 1, 2])
    backend = trap(5, entangler)
    job = backend.run(transpile(circuit, backend), shots=2000, seed_simulator=1, method=method)
    wanted = Statevector(layer.compose(layer)).probabilities_dict()
    assert_counts_match(job.result().get_counts(), {f"1{bits}": p for bits, p in wanted.items()})


@pytest.mark.parametrize("entangler", ["global_ising", "ms"])
def test_saved_circuits_play_the_same_pulses(entangler):
    backend = trap(4, entangler)
    compiled = transpile(qaoa(gaussian(3), [0.4, -0.2], [0.3, 0.1]), backend)
    legacy = {"custom_instructions": qasm2.LEGACY_CUSTOM_INSTRUCTIONS}
    for loaded in (
        through_qpy(compiled),
        qasm2.loads(qasm2.dumps(compiled), **legacy),
        qasm3.loads(qasm3.dumps(compiled)),
    ):
        found = [step.couplings for step in backend.timeline(loaded) if len(step.ions) > 1]
        np.testing.assert_allclose(found, played(compiled), atol=1e-9)


def test_a_timeline_gives_what_is_to_be_played(tmp_path):
    backend = trap(4)
    compiled = transpile(qaoa(gaussian(3)), backend)
    (wanted,) = played(compiled)
    for name in ("t.csv", "t.json"):
        backend.save_timeline(compiled, tmp_path / name)
    rows = csv.DictReader((tmp_path / "t.csv").read_text().splitlines())
    (row,) = (row for row in rows if row["name"] == "global_ising")
    assert not row["angle"]
    pairs = [*zip(*np.triu_indices(4, 1), strict=True)]
    assert [float(row[f"pair {i} {j}"]) for i, j in pairs] == pytest.approx(
        [wanted[pair] for pair in pairs]
    )
    document = json.loads((tmp_path / "t.json").read_text())
    (step,) = (step for step in document["steps"] if "drive" in step)
    assert document["version"] == 3
    assert step["drive"]["ions"] == [0, 1, 2]
    np.testing.assert_allclose(step["couplings"], wanted)


def test_the_plot_of_a_drive_shows_the_angles_that_it_gives():
    backend = trap(5, light=[1, 0.6, 1, 0.8, 1])
    compiled = transpile(qaoa(gaussian(4)), backend, initial_layout=[4, 0, 1, 3])
    (step,) = (step for step in backend.timeline(compiled) if len(step.ions) > 1)
    tones, angles = (
        axes.images[0].get_array() for axes in plot_drive(backend.drive(step)).axes[:2]
    )
    assert tones.any(axis=1).tolist() == [True, True, False, True, True]
    np.testing.assert_allclose(angles, played(compiled)[0], atol=1e-6)


def test_compare_has_every_column():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        columns = compare(gaussian(5), backend=trap(5, noise=PhysicalNoise())).lowerings
    assert columns["auto"].num_entangling == 1 < columns["union_of_stars"].num_entangling
    assert columns["auto"].duration < columns["rzz"].duration


@pytest.mark.parametrize("suffix", ["csv", "json", "qasm", "qasm3"])
def test_the_command_writes_what_is_to_be_played(tmp_path, suffix):
    source, output = tmp_path / "in.qasm", tmp_path / f"out.{suffix}"
    qasm2.dump(qaoa(gaussian(3)), source)
    main([str(source), "--trap", TRAP_FILE, "--ions", "4", "-o", str(output)])
    text, built = output.read_text(), np.zeros((4, 4))
    if suffix == "csv":
        (row,) = csv.DictReader(text.splitlines())
        for _, i, j in (name.split() for name in row if name.startswith("pair")):
            built[int(i), int(j)] = float(row["theta"]) * float(row[f"pair {i} {j}"])
    elif suffix == "json":
        table = json.loads(text)
        ((theta,), (own,)) = (table["blocks"][0][key] for key in ("angles", "couplings"))
        assert table["version"] == 4
        for i, j, coupling in own:
            built[i, j] = theta * coupling
    else:
        loaded = (qasm2 if suffix == "qasm" else qasm3).loads(text)
        steps = TrappedIonBackend.from_file(TRAP_FILE, num_qubits=4).timeline(loaded)
        (built,) = (np.triu(step.couplings) for step in steps if len(step.ions) > 1)
    wanted = np.pad(0.8 * nx.to_numpy_array(gaussian(3), range(3)), (0, 1))
    assert_equal_modulo_pi(built, np.triu(wanted))


def test_global_tones_too_play_a_block_after_rotations():
    chain = IonChain(5, axial_frequency=0.7e6, radial_frequency=4e6)
    backend = TrappedIonBackend(5, modes=Modes.of_chain(chain, rabi_frequency=2e5), rotations=True)
    circuit = random_clifford(5, 0).to_circuit()
    circuit.barrier()
    circuit.compose(qaoa(gaussian(5)), inplace=True)
    compiled = transpile(circuit, backend, qubits_initially_zero=False)
    wanted = QuantumCircuit(5).compose(circuit, compiled.layout.final_index_layout())
    assert abs(Statevector(wanted).inner(Statevector(compiled))) == pytest.approx(1)
    assert backend.estimate(compiled).num_pulses == num_pulses(compiled)
