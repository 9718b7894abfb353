"""What `transpile` returns, the trap plays. Otherwise it raises `TranspilerError`."""

import copy
import math
import pickle
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from qiskit import QuantumCircuit, generate_preset_pass_manager, qasm2, qasm3, transpile
from qiskit.circuit import Gate, Parameter
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.converters import circuit_to_dag
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Operator, SparsePauliOp
from qiskit.transpiler import CouplingMap, TranspilerError

from qiskit_ising_compile import (
    CompileIsingBlocks,
    DepolarizingNoise,
    PhysicalNoise,
    TrappedIonBackend,
    block_reports,
    power_law_couplings,
)
from qiskit_ising_compile.transpiler.lowering import UnrollLookalikes
from tests.reference import assert_same_unitary, num_pulses, qaoa

LEVELS = pytest.mark.parametrize("level", range(4))
PATH = qaoa(nx.path_graph(3))
UNEVEN = power_law_couplings(3, 1.5)
NEIGHBOURS = [[0, 1, 0], [1, 0, 1], [0, 1, 0]]
HYBRID = {"entangler": "hybrid", "noise": DepolarizingNoise(0.01)}
LOOSE = pytest.mark.filterwarnings("ignore:Providing `coupling_map`")


@pytest.mark.parametrize("level", [0, 1, 2])
@pytest.mark.parametrize("trap", [{}, {"entangler": "ms"}, {"native": UNEVEN}], ids=str)
@pytest.mark.parametrize("language", [qasm2, qasm3])
def test_a_circuit_from_a_file_compiles_to_the_traps_own_pulses(language, trap, level):
    backend = TrappedIonBackend(3, **trap)
    first = transpile(PATH, backend)
    extras = {"custom_instructions": qasm2.LEGACY_CUSTOM_INSTRUCTIONS} if language is qasm2 else {}
    again = transpile(
        language.loads(language.dumps(first), **extras), backend, optimization_level=level
    )
    assert num_pulses(again) == backend.estimate(again).num_pulses == num_pulses(first)
    assert Operator(again).equiv(Operator(PATH))


@LOOSE
@pytest.mark.parametrize("level", [0, 2])
@pytest.mark.parametrize(
    "trap", [{"native": UNEVEN}, {"signed": False}, {**HYBRID, "native": UNEVEN}], ids=str
)
@pytest.mark.parametrize("copied", [copy.copy, lambda b: pickle.loads(pickle.dumps(b))])
def test_a_coupling_map_keeps_the_traps_options(copied, trap, level):
    backend = copied(TrappedIonBackend(3, **trap))
    compiled = transpile(
        PATH, backend, coupling_map=CouplingMap.from_full(3), optimization_level=level
    )
    assert backend.estimate(compiled).duration > 0
    assert_same_unitary(PATH, compiled)


@LOOSE
@pytest.mark.parametrize("entangler", ["global_ising", "rzz"])
def test_basis_gates_that_the_trap_lacks_are_refused(entangler):
    backend = TrappedIonBackend(3, entangler)
    with pytest.raises(TranspilerError):
        transpile(PATH, backend, basis_gates=["u", "cz", "delay"])


def test_a_target_alone_needs_the_plugin_by_name():
    backend = TrappedIonBackend(3)
    bare = generate_preset_pass_manager(2, target=backend.target)
    with pytest.raises(QiskitError, match=r'backend=.*translation_method="ising"'):
        backend.run(bare.run(PATH))
    named = generate_preset_pass_manager(2, target=backend.target, translation_method="ising")
    assert backend.estimate(named.run(PATH)).num_pulses == 2


@pytest.mark.parametrize("entangler", ["global_ising", "cx"])
def test_a_gate_that_only_bears_a_standard_name_is_refused(entangler):
    circuit = QuantumCircuit(3)
    circuit.append(Gate("rx", 1, [0.3]), [0])
    with pytest.raises(TranspilerError, match="'rx' has no definition"):
        transpile(circuit, TrappedIonBackend(3, entangler), optimization_level=0)


@pytest.mark.parametrize("trap", [{}, HYBRID], ids=["pulses", "hybrid"])
@pytest.mark.parametrize(
    "curve",
    [
        lambda a: (3 * a).arcsin(),
        lambda a: (0.25 - a).log(),
        lambda a: 0.01 / (a - 0.5),
        lambda a: 0.1 / a,
        lambda a: (0.3 - a) ** 0.5,
        lambda a: a.sign(),
    ],
)
def test_an_angle_with_a_narrow_domain(curve, trap):
    circuit, a = QuantumCircuit(3), Parameter("a")
    circuit.rzz(curve(a), 0, 1)
    circuit.rzz(2 * curve(a), 1, 2)
    circuit.rx(curve(a), 0)
    compiled = transpile(circuit, TrappedIonBackend(3, **trap))
    assert_same_unitary(circuit.assign_parameters([0.2]), compiled.assign_parameters([0.2]))


def test_a_hybrid_trap_compiles_what_cannot_be_simulated_yet():
    circuit = QuantumCircuit(3, 1)
    circuit.rzz(0.3, 0, 1)
    circuit.delay(Parameter("t"), 0)
    with circuit.while_loop((0, False)):
        circuit.rzz(0.2, 1, 2)
        circuit.measure(2, 0)
    with circuit.for_loop(range(10**9)):
        circuit.rzz(0.1, 0, 2)
    compiled = transpile(circuit, TrappedIonBackend(3, "hybrid", noise=PhysicalNoise()))
    assert compiled.parameters == circuit.parameters


@pytest.mark.parametrize("level", [0, 1])
@pytest.mark.parametrize("turns", [1, -1, 2, 3])
@pytest.mark.parametrize("beside", [0.0, 0.4, Parameter("g")], ids=str)
def test_a_multiple_of_pi_needs_no_native_coupling(beside, turns, level):
    circuit = QuantumCircuit(3)
    circuit.rzz(turns * math.pi, 0, 2)
    circuit.rzz(beside, 0, 1)
    compiled = transpile(circuit, TrappedIonBackend(3, native=NEIGHBOURS), optimization_level=level)
    assert bool(num_pulses(compiled)) == (beside != 0)
    values = [0.7] * circuit.num_parameters
    assert_same_unitary(circuit.assign_parameters(values), compiled.assign_parameters(values))


def test_a_bound_holds_where_one_angle_happens_to_be_pi():
    signs = np.array([[1, 1, 1, 1, 1], [1, 1, -1, 1, -1], [1, 1, 1, -1, -1]])
    angles, circuit = (signs.T * [0.2, 0.7, np.pi - 0.9]) @ signs, QuantumCircuit(5)
    for pair in combinations(range(5), 2):
        circuit.rzz(angles[pair], *pair)
    compiled = transpile(circuit, TrappedIonBackend(5), optimization_level=1)
    (report,) = block_reports(compiled)
    assert report.lower_bound <= report.num_pulses == 3
    assert_same_unitary(circuit, compiled)


@pytest.mark.parametrize("trap", [{}, HYBRID], ids=["pulses", "hybrid"])
@pytest.mark.parametrize(
    "lowering", [{"basis_gates": ["u", "cx"]}, {"backend": TrappedIonBackend(3, "cx")}]
)
def test_reports_do_not_outlive_their_gates(trap, lowering):
    compiled = transpile(PATH, TrappedIonBackend(3, **trap), translation_method="ising")
    assert len(block_reports(compiled)) == 1
    with pytest.raises(ValueError, match="stale"):
        block_reports(transpile(compiled, **lowering))


def test_reports_outlive_a_second_compilation_unless_it_moves_the_qubits():
    backend = TrappedIonBackend(3)
    compiled = transpile(PATH, backend)
    assert len(block_reports(transpile(compiled, backend))) == 1
    assert block_reports(transpile(compiled, backend, initial_layout=[1, 0, 2])) == []


@LEVELS
@pytest.mark.parametrize("trap", [{}, {"entangler": "ms"}, HYBRID], ids=str)
def test_reports_are_fresh_on_two_ions(trap, level):
    compiled = transpile(
        qaoa(nx.path_graph(2), (0.4, 0.5), (0.3, 0.2)),
        TrappedIonBackend(2, **trap),
        optimization_level=level,
    )
    assert sum(block.num_pulses for block in block_reports(compiled)) == num_pulses(compiled)


@pytest.mark.parametrize("level", [0, 1, 2])
def test_an_evolution_has_the_blocks_of_its_gates(level):
    terms = [(pauli, [i, i + 1], 1) for pauli in ("XX", "YY", "ZZ") for i in range(5)]
    evolution, gates = QuantumCircuit(6), QuantumCircuit(6)
    evolution.append(PauliEvolutionGate(SparsePauliOp.from_sparse_list(terms, 6), 0.2), range(6))
    for pauli, pair, _ in terms:
        getattr(gates, f"r{pauli.lower()}")(0.4, *pair)
    one, other = transpile([evolution, gates], TrappedIonBackend(6), optimization_level=level)
    assert len(block_reports(one)) == 3
    assert num_pulses(one) == num_pulses(other)
    assert_same_unitary(gates, one)


@pytest.mark.parametrize(
    "trap",
    [{}, {"entangler": "ms"}, {"entangler": "rzz"}, HYBRID, {**HYBRID, "noise": PhysicalNoise()}],
    ids=str,
)
@pytest.mark.parametrize("is_compiled", [False, True])
@pytest.mark.parametrize("graph", [nx.path_graph(4), nx.complete_graph(4)], ids=["path", "K4"])
def test_folds_survive_level_0(graph, is_compiled, trap):
    backend = TrappedIonBackend(4, **trap)
    plain = transpile(qaoa(graph), backend) if is_compiled else qaoa(graph)
    folded = plain.compose(plain.inverse()).compose(plain)
    one, three = (
        backend.estimate(transpile(circuit, backend, optimization_level=0))
        for circuit in (plain, folded)
    )
    assert (three.num_pulses, three.num_pairwise) == (3 * one.num_pulses, 3 * one.num_pairwise)


@pytest.mark.parametrize("entangler", ["global_ising", "ms"])
def test_unbound_pulses_export_rightly_once_decomposed(entangler):
    circuit = qaoa(nx.path_graph(3), [Parameter("g")])
    compiled = transpile(circuit, TrappedIonBackend(3, entangler))
    loaded = qasm3.loads(qasm3.dumps(compiled.decompose("global_ising")))
    assert Operator(loaded.assign_parameters([1])).equiv(Operator(circuit.assign_parameters([1])))


@pytest.mark.parametrize(
    ("depth", "calls", "limit"), [(120, 1, "100 deep"), (30, 2, "5,000,000 gates")]
)
def test_definitions_past_the_limits_are_refused(depth, calls, limit):
    lines = ["OPENQASM 2.0;", "qreg q[2];", "gate g0 a, b { CX a, b; }"]
    lines += [f"gate g{k + 1} a, b {{ {f'g{k} a, b; ' * calls}}}" for k in range(depth)]
    circuit = qasm2.loads("\n".join([*lines, f"g{depth} q[0], q[1];"]))
    for first_pass in (CompileIsingBlocks(), UnrollLookalikes(["cx"])):
        with pytest.raises(TranspilerError, match=limit):
            first_pass.run(circuit_to_dag(circuit, copy_operations=False))


@pytest.mark.parametrize("entangler", ["global_ising", "cx", "rzz"])
@pytest.mark.parametrize("name", ["cx", "cz", "swap"])
def test_a_gate_under_a_standard_name_keeps_its_own_definition(name, entangler):
    own, circuit = QuantumCircuit(2, name=name), QuantumCircuit(3)
    own.cry(0.4, 1, 0)
    circuit.append(own.to_gate(), [0, 2])
    compiled = transpile(circuit, TrappedIonBackend(3, entangler), optimization_level=0)
    assert_same_unitary(compiled, circuit)


def test_a_files_own_rzz_stays_one_gate():
    circuit = qasm3.loads(qasm3.dumps(PATH))
    compiled = transpile(circuit, TrappedIonBackend(3, "rzz"), optimization_level=0)
    assert compiled.count_ops()["rzz"] == 2
    assert_same_unitary(compiled, circuit)


@pytest.mark.parametrize("letters", [["ZZ"], ["XX", "YY", "ZZ"]], ids=["diagonal", "heisenberg"])
@pytest.mark.parametrize("time", [0.2, Parameter("t")], ids=str)
def test_wide_terms_do_not_drag_an_evolutions_couplings_into_a_network(letters, time):
    narrow = [(pair, [i, i + 1], 1.0) for pair in letters for i in range(5)] + [("", [], 0.7)]
    wide = [("ZZZ", qubits, -1.0) for qubits in ([0, 2, 5], [1, 2, 4], [0, 3, 4], [3, 4, 5])]

    def evolving(*parts):
        circuit = QuantumCircuit(6)
        for part in parts:
            operator = SparsePauliOp.from_sparse_list(part, 6)
            circuit.append(PauliEvolutionGate(operator, time), range(6))
        return circuit

    backend = TrappedIonBackend(6, effort=0)
    whole = evolving(narrow + wide if len(letters) > 1 else wide[:2] + narrow + wide[2:])
    compiled, apart = (transpile(each, backend) for each in (whole, evolving(narrow, wide)))
    assert num_pulses(compiled) == num_pulses(apart)
    values = [0.3] * whole.num_parameters
    assert_same_unitary(
        compiled.assign_parameters(values), whole.decompose().assign_parameters(values)
    )
