"""The plugin among the rest of Qiskit."""

import json
import logging
import pickle

import networkx as nx
import numpy as np
import pytest
from qiskit import QuantumCircuit, generate_preset_pass_manager, qasm2, qasm3, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.library import QFTGate, RXGate, RZGate, RZZGate, qaoa_ansatz
from qiskit.primitives import BackendEstimatorV2, BackendSamplerV2
from qiskit.quantum_info import SparsePauliOp, Statevector
from qiskit.transpiler import PassManager, Target, TranspilerError
from qiskit.transpiler.passes import HLSConfig
from qiskit.utils import should_run_in_parallel
from qiskit_algorithms import QAOA
from qiskit_algorithms.optimizers import COBYLA
from scipy.optimize import minimize

from qiskit_ising_compile import (
    CompileIsingBlocks,
    DepolarizingNoise,
    GlobalIsingGate,
    TrappedIonBackend,
    block_reports,
    power_law_couplings,
)
from tests.reference import assert_counts_match, assert_same_unitary, num_pulses, qaoa, through_qpy

GRAPH = nx.house_graph()
TRAPS = pytest.mark.parametrize(
    "trap",
    [
        {},
        {"entangler": "ms"},
        {"native": power_law_couplings(5, 1.0)},
        {"entangler": "ms", "native": power_law_couplings(5, 1.0)},
        {"entangler": "hybrid", "noise": DepolarizingNoise(0.01)},
        {"signed": False},
    ],
    ids=lambda trap: "-".join(trap),
)


def through_qasm2(circuit):
    return qasm2.loads(qasm2.dumps(circuit), custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)


def through_qasm3(circuit):
    return qasm3.loads(qasm3.dumps(circuit))


@pytest.mark.parametrize("level", range(4))
def test_preset_pass_manager_is_silent_and_equals_transpile(level, caplog, recwarn):
    backend, circuit = TrappedIonBackend(5), qaoa(GRAPH)
    with caplog.at_level(logging.WARNING):
        compiled = generate_preset_pass_manager(level, backend).run(circuit)
    assert compiled == transpile(circuit, backend, optimization_level=level)
    assert not caplog.records
    assert not recwarn.list


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@TRAPS
def test_parallel_equals_serial(trap):
    backend = pickle.loads(pickle.dumps(TrappedIonBackend(5, effort=1, **trap)))
    circuits = [qaoa(nx.gnp_random_graph(size, 0.6, seed=size)) for size in (4, 5)]
    with should_run_in_parallel.override(True):
        parallel = transpile(circuits, backend, num_processes=2)
    assert parallel == [transpile(c, TrappedIonBackend(5, effort=1, **trap)) for c in circuits]


@TRAPS
@pytest.mark.parametrize("level", range(4))
def test_transpiling_again_changes_no_cost(trap, level):
    backend, circuit = TrappedIonBackend(5, effort=1, **trap), qaoa(GRAPH)
    compiled = transpile(circuit, backend, optimization_level=level)
    again = transpile(compiled, backend, optimization_level=level)
    assert_same_unitary(circuit, again)
    assert again.count_ops() == compiled.count_ops()
    assert len(block_reports(again)) == len(block_reports(compiled))


@TRAPS
@pytest.mark.parametrize("round_trip", [through_qpy, through_qasm2, through_qasm3])
def test_files_keep_the_unitary_and_still_run(trap, round_trip):
    backend = TrappedIonBackend(5, effort=1, **trap)
    compiled = transpile(qaoa(GRAPH, (0.4, 0.2), (0.3, 0.5)), backend)
    loaded = round_trip(compiled)
    loaded.global_phase = compiled.global_phase  # OpenQASM leaves it out.
    assert_same_unitary(compiled, loaded)
    assert backend.estimate(loaded).num_pulses == num_pulses(compiled)


@pytest.mark.parametrize("entangler", ["global_ising", "ms"])
@pytest.mark.parametrize(
    "round_trip",
    [through_qpy, lambda circuit: through_qasm3(circuit.decompose(["global_ising", "ms"]))],
)
def test_files_keep_unbound_angles(entangler, round_trip):
    compiled = transpile(qaoa(GRAPH, [Parameter("g")]), TrappedIonBackend(5, entangler))
    loaded = round_trip(compiled).assign_parameters([0.4])
    loaded.global_phase = compiled.global_phase
    assert_same_unitary(qaoa(GRAPH, [0.4]), loaded)


@TRAPS
def test_inverse_and_draw(trap):
    circuit = qaoa(GRAPH)
    compiled = transpile(circuit, TrappedIonBackend(5, effort=1, **trap))
    assert_same_unitary(circuit.inverse(), compiled.inverse())
    assert "Rx" in str(compiled.draw()) or "Ry" in str(compiled.draw())


def test_a_whole_qaoa_loop():
    graph = nx.cycle_graph(4)
    cost = SparsePauliOp.from_sparse_list([("ZZ", edge, 1) for edge in graph.edges], 4)
    backend = TrappedIonBackend(5)
    compiled = transpile(qaoa_ansatz(cost), backend, initial_layout=[4, 1, 0, 2])
    observable = cost.apply_layout(compiled.layout)
    estimator = BackendEstimatorV2(backend=backend, options={"seed_simulator": 1})

    def energy(angles):
        return float(estimator.run([(compiled, observable, angles)]).result()[0].data.evs)

    best = minimize(energy, [-0.2, 0.2], method="COBYLA", options={"rhobeg": 0.2, "maxiter": 25})
    assert best.fun == pytest.approx(-2, abs=0.15)  # One layer cuts 3/4 of a ring.

    measured = transpile(qaoa_ansatz(cost).measure_all(inplace=False), backend)
    sampler = BackendSamplerV2(backend=backend, options={"seed_simulator": 1})
    counts = sampler.run([(measured, best.x)], shots=3000).result()[0].data.meas.get_counts()
    ideal = Statevector(qaoa_ansatz(cost).assign_parameters(best.x))
    assert_counts_match(counts, ideal.probabilities_dict())


def test_the_qaoa_of_qiskit_algorithms():
    cost = SparsePauliOp.from_sparse_list([("ZZ", edge, 1) for edge in nx.cycle_graph(4).edges], 4)
    backend = TrappedIonBackend(4, noise=DepolarizingNoise(0.001))
    found = QAOA(
        BackendSamplerV2(backend=backend, options={"seed_simulator": 1}),
        COBYLA(maxiter=15, rhobeg=0.2),
        initial_point=[-0.2, 0.2],
        transpiler=generate_preset_pass_manager(2, backend),
    ).compute_minimum_eigenvalue(cost)
    assert found.eigenvalue == pytest.approx(-2, abs=0.25)
    assert found.best_measurement["bitstring"] in ("0101", "1010")


def foreign_target(gate=None):
    target = Target(num_qubits=5)
    for rotation in (RXGate, RZGate):
        target.add_instruction(rotation(Parameter("t")), {(ion,): None for ion in range(5)})
    pairs = nx.complete_graph(5, nx.DiGraph).edges
    target.add_instruction(RZZGate(Parameter("t")), dict.fromkeys(pairs))
    if gate is GlobalIsingGate:
        target.add_instruction(gate, name="global_ising")
    elif gate:
        target.add_instruction(gate, {tuple(range(5)): None})
    return target


@pytest.mark.parametrize("level", range(4))
@pytest.mark.parametrize("gate", [GlobalIsingGate, GlobalIsingGate(5, Parameter("t"))])
def test_someone_elses_target(level, gate):
    circuit = qaoa(nx.path_graph(4))
    compiled = transpile(
        circuit, target=foreign_target(gate), translation_method="ising", optimization_level=level
    )
    assert_same_unitary(circuit, compiled)
    assert set(compiled.count_ops()) == {"rx", "rz", "global_ising"}


def test_options_reach_the_plugin_through_the_backend():
    circuit = qaoa(nx.random_regular_graph(3, 8, seed=1))
    (stars,) = block_reports(transpile(circuit, TrappedIonBackend(8, method="union_of_stars")))
    assert "stars" in stars.method
    (weakest,) = block_reports(transpile(circuit, TrappedIonBackend(8, objective="strength")))
    assert np.abs(weakest.angles).sum() == pytest.approx(0.8 * 11 / 6)


def test_a_choice_of_high_level_synthesis_is_honoured():
    circuit = QuantumCircuit(4)
    circuit.append(QFTGate(4), range(4))
    backend = TrappedIonBackend(4, effort=1)
    rough = HLSConfig(qft=[("full", {"approximation_degree": 2})])
    blocks = block_reports(transpile(circuit, backend, hls_config=rough))
    assert sum(block.graph.number_of_edges() for block in blocks) < sum(
        block.graph.number_of_edges() for block in block_reports(transpile(circuit, backend))
    )


def test_block_reports():
    circuit = qaoa(nx.path_graph(3), (0.4, Parameter("g")), (0.3, 0.3))
    compiled = transpile(circuit, TrappedIonBackend(4), initial_layout=[3, 0, 1])
    bound, unbound = block_reports(through_qpy(compiled))
    wanted = nx.to_numpy_array(bound.graph, range(4))
    assert wanted[3, 0] == wanted[0, 1] == pytest.approx(0.8)
    built = bound.signs.T @ np.diag(bound.angles) @ bound.signs
    assert [built[3, 0], built[0, 1], built[3, 1]] == pytest.approx([0.8, 0.8, 0])
    assert (bound.num_pulses, bound.lower_bound) == (2, 2)
    assert unbound.graph.edges[3, 0]["weight"] == "2*(g)"


STORED_VERSION_1 = (
    '{"version":1,"blocks":[{"num_ions":3,"edges":[[0,1,0.8],[1,2,0.8]],"method":"cover",'
    '"signs":"++++-+","angles":[0.4,-0.4],"num_pairwise":0,"lower_bound":2}]}'
)


def test_stored_block_reports_open():
    (block,) = block_reports(QuantumCircuit(3, metadata={"ising_blocks": STORED_VERSION_1}))
    assert block.signs.tolist() == [[1, 1, 1], [1, -1, 1]]
    assert list(block.graph.edges(data="weight")) == [(0, 1, 0.8), (1, 2, 0.8)]
    assert (block.angles, block.method, block.lower_bound) == ((0.4, -0.4), "cover", 2)


def test_newer_or_missing_block_reports_are_refused():
    with pytest.raises(ValueError, match="format version 4"):
        block_reports(QuantumCircuit(metadata={"ising_blocks": json.dumps({"version": 4})}))
    with pytest.raises(ValueError, match="no block reports"):
        block_reports(QuantumCircuit(1))


def test_the_input_and_its_metadata_are_left_alone():
    circuit = qaoa(GRAPH)
    circuit.metadata = {"mine": 1}
    before = circuit.copy()
    assert transpile(circuit, TrappedIonBackend(5)).metadata["mine"] == 1
    assert circuit == before
    assert circuit.metadata == {"mine": 1}


def test_bad_input():
    circuit = qaoa(GRAPH)
    with pytest.raises(TranspilerError, match=r"5.*4"):
        transpile(circuit, TrappedIonBackend(4))
    with pytest.raises(TranspilerError, match="no global gate"):
        transpile(circuit, target=foreign_target(), translation_method="ising")
    with pytest.raises(TranspilerError, match="Unknown option 'efort'"):
        CompileIsingBlocks(efort=1)
    with pytest.raises(TranspilerError, match="J is zero"):
        transpile(circuit, TrappedIonBackend(5, native=nx.to_numpy_array(nx.path_graph(5))))
    circuit.rzz(np.nan, 0, 1)
    with pytest.raises(TranspilerError, match="must be finite"):
        PassManager([CompileIsingBlocks()]).run(circuit)


def test_an_opaque_gate_is_refused():
    circuit = QuantumCircuit(3)
    circuit.append(
        qasm2.loads("opaque mystery a,b; qreg q[2]; mystery q[0],q[1];").data[0].operation, [0, 1]
    )
    with pytest.raises(TranspilerError, match="mystery"):
        transpile(circuit, TrappedIonBackend(3))
