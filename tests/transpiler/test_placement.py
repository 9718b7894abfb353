import networkx as nx
import pytest
from qiskit import transpile
from qiskit.circuit import Parameter
from qiskit.transpiler import TranspilerError

from qiskit_ising_compile import PhysicalNoise, TrappedIonBackend, power_law_couplings
from tests.reference import assert_same_unitary, qaoa

SHUFFLED_PATH = nx.path_graph([2, 0, 4, 1, 3])


def neighbours(size):
    return nx.to_numpy_array(nx.path_graph(size))


@pytest.mark.parametrize("level", range(4))
@pytest.mark.parametrize("trap", [{}, {"entangler": "hybrid", "noise": PhysicalNoise()}], ids=str)
@pytest.mark.parametrize("size", [5, 6])
def test_it_avoids_pairs_with_no_coupling(size, trap, level):
    circuit = qaoa(SHUFFLED_PATH)
    backend = TrappedIonBackend(size, native=neighbours(size), place=True, **trap)
    compiled = transpile(circuit, backend, optimization_level=level)
    ions = compiled.layout.initial_index_layout()
    assert all(abs(ions[first] - ions[second]) == 1 for first, second in SHUFFLED_PATH.edges)
    assert_same_unitary(circuit, compiled)


def test_it_yields_to_an_initial_layout():
    backend = TrappedIonBackend(5, native=neighbours(5), place=True)
    with pytest.raises(TranspilerError, match="J is zero"):
        transpile(qaoa(SHUFFLED_PATH), backend, initial_layout=list(range(5)))


def test_it_lowers_the_strength_of_an_unbound_layer():
    circuit = qaoa(nx.random_regular_graph(3, 10, seed=3), [Parameter("g")])
    strengths = []
    for place in (False, True):
        native = power_law_couplings(10, 1)
        backend = TrappedIonBackend(10, native=native, objective="strength", place=place)
        compiled = transpile(circuit, backend).assign_parameters([0.3])
        strengths.append(backend.estimate(compiled).total_strength)
    assert strengths[1] < 0.7 * strengths[0]


def test_counts_keep_their_bits_and_a_compiled_circuit_its_ions():
    circuit = qaoa(SHUFFLED_PATH)
    circuit.append(circuit.inverse(), circuit.qubits)
    circuit.x(1)
    circuit.measure_all()
    backend = TrappedIonBackend(5, native=power_law_couplings(5, 2), place=True)
    compiled = transpile(circuit, backend, optimization_level=0)
    assert compiled.layout.initial_index_layout() != list(range(5))
    assert backend.run(compiled, shots=9).result().get_counts() == {"00010": 9}
    again = transpile(compiled, backend).layout.initial_index_layout()
    assert again == compiled.layout.initial_index_layout()
