"""CX gates and Z rotations that come to couplings and a permutation are one block."""

from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import Operator, SparsePauliOp
from qiskit.transpiler import CouplingMap

from qiskit_ising_compile import TrappedIonBackend, block_reports
from tests.reference import assert_same_unitary, num_pulses


def swap_network(size, angle=0.4):
    circuit = QuantumCircuit(size)
    for sweep in range(size):
        for i in range(sweep % 2, size - 1, 2):
            circuit.cx(i, i + 1)
            circuit.rz(angle, i + 1)
            circuit.cx(i + 1, i)
            circuit.cx(i, i + 1)
    return circuit


@pytest.mark.parametrize("level", [2, 3])
@pytest.mark.parametrize("options", [{}, {"rotations": True}, {"entangler": "ms"}], ids=str)
def test_a_swap_network_is_one_pulse(level, options):
    circuit = QuantumCircuit(6)
    for _ in range(3):
        circuit.ry(0.3, range(6))
        circuit.compose(swap_network(6), inplace=True)
    backend = TrappedIonBackend(6, **options)
    compiled = transpile(circuit, backend, optimization_level=level, qubits_initially_zero=False)
    assert num_pulses(compiled) == 3
    assert_same_unitary(circuit, compiled)


def test_a_network_that_qiskit_fuses_with_the_gates_around_it():
    circuit = QuantumCircuit(5)
    for _ in range(2):
        circuit.ry(0.3, range(5))
        for i in (i for sweep in range(5) for i in range(sweep % 2, 4, 2)):
            circuit.cx(i, i + 1)
            circuit.rz(0.4, i + 1)
            circuit.cx([i, i + 1, i, i + 1], [i + 1, i, i + 1, i])
    compiled = transpile(circuit, TrappedIonBackend(5), qubits_initially_zero=False)
    assert num_pulses(compiled) == 2
    assert_same_unitary(circuit, compiled)


def test_an_unbound_network_on_many_ions():
    compiled = transpile(swap_network(40, Parameter("γ")), TrappedIonBackend(45))
    assert num_pulses(compiled) == 1
    assert compiled.layout.final_index_layout() == [*range(40)][::-1]


@pytest.mark.parametrize(
    "options", [{"routing_method": "none"}, {"optimization_level": 1}], ids=str
)
def test_qubits_stay_on_their_ions_where_qiskit_leaves_them(options):
    compiled = transpile(swap_network(4), TrappedIonBackend(4), **options)
    assert Operator(compiled) == Operator(swap_network(4))


def test_a_network_stays_where_only_neighbours_couple():
    native = np.eye(4, k=1) + np.eye(4, k=-1)
    assert_same_unitary(
        swap_network(4), transpile(swap_network(4), TrappedIonBackend(4, native=native))
    )
    line = CouplingMap.from_line(4)
    routed = transpile(swap_network(4), TrappedIonBackend(4, "hybrid"), coupling_map=line)
    pairs = [[routed.find_bit(q).index for q in each.qubits] for each in routed.data]
    assert all(abs(pair[0] - pair[1]) == 1 for pair in pairs if len(pair) == 2)


@st.composite
def networks(draw):
    """CX gates with a rotation wherever a wire holds at most two qubits, then their inverse."""
    size = draw(st.integers(3, 5))
    circuit, parities = QuantumCircuit(size), [{wire} for wire in range(size)]
    pairs = st.permutations(range(size)).map(lambda order: order[:2])
    cnots = draw(st.lists(pairs, min_size=2, max_size=7))
    first, second = draw(pairs)
    swap = [(first, second), (second, first), (first, second)] * draw(st.booleans())
    for control, target in [*cnots, *cnots[::-1], *swap]:
        circuit.cx(control, target)
        parities[target] ^= parities[control]
        if len(parities[target]) <= 2:
            getattr(circuit, draw(st.sampled_from(["rz", "p"])))(draw(st.floats(0.1, 1)), target)
    return circuit


@given(networks())
def test_any_network_is_one_block(circuit):
    compiled = transpile(circuit, TrappedIonBackend(circuit.num_qubits, effort=0))
    assert len(block_reports(compiled)) <= 1
    assert_same_unitary(circuit, compiled)


@given(st.lists(st.tuples(st.sampled_from("cccccczzrhm"), st.permutations(range(4))), max_size=30))
def test_runs_that_are_no_network_stay_right(gates):
    circuit = QuantumCircuit(4)
    for kind, (first, second, *_) in gates:
        if kind in "cr":
            circuit.cx(first, second) if kind == "c" else circuit.rzz(0.7, first, second)
        else:
            {"z": circuit.t, "h": circuit.h, "m": circuit.barrier}[kind](first)
    assert_same_unitary(circuit, transpile(circuit, TrappedIonBackend(4, effort=0)))


def heisenberg(terms, steps=1):
    operator = SparsePauliOp.from_sparse_list([(axis, edge, 1) for axis, edge in terms], 6)
    circuit = QuantumCircuit(6)
    circuit.x([0, 2, 4])
    for _ in range(steps):
        circuit.append(PauliEvolutionGate(operator, 0.1), range(6))
    return circuit


AXES, EDGES = ("XX", "YY", "ZZ"), list(combinations(range(6), 2))


@pytest.mark.parametrize("level", [0, 2])
def test_an_order_of_terms_that_costs_pulses_is_named_once(level):
    circuit = heisenberg((axis, edge) for edge, axis in product(EDGES, AXES))
    with pytest.warns(UserWarning, match="Axis by axis .* they would make 3") as caught:
        compiled = transpile(circuit, TrappedIonBackend(6, effort=0), optimization_level=level)
    assert len(caught) == 1
    wanted = transpile(circuit, basis_gates=["u", "cx"], optimization_level=0)
    assert_same_unitary(wanted, compiled)


@pytest.mark.filterwarnings("error")
def test_trotter_steps_axis_by_axis_get_no_warning():
    circuit = heisenberg(list(product(AXES, EDGES)), steps=5)
    assert num_pulses(transpile(circuit, TrappedIonBackend(6))) == 15
