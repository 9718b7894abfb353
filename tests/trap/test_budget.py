"""The estimated error by source."""

import pickle
from math import inf, log, log1p

import networkx as nx
import pytest
from qiskit import QuantumCircuit, transpile

from qiskit_ising_compile import (
    DepolarizingNoise,
    PhysicalNoise,
    TrappedIonBackend,
    compare,
    power_law_couplings,
)
from tests.reference import qaoa


def test_loops_count_each_round_and_a_branch_its_worst_case():
    circuit = QuantumCircuit(2, 1)
    circuit.measure(0, 0)
    with circuit.for_loop(range(3)):
        with circuit.if_test((0, 1)) as otherwise:
            circuit.x(1)
        with otherwise:
            circuit.cx(0, 1)
    found = TrappedIonBackend(2, "cx", PhysicalNoise(t2=inf)).estimate(circuit)
    wanted = {"pair_error": -3 * log(1 - 0.0033), "readout_error": -log(1 - 1e-3)}
    assert found.budget == pytest.approx(wanted)
    assert sum(wanted.values()) == pytest.approx(-log1p(-found.error))


@pytest.mark.parametrize(
    ("noise", "sources"),
    [
        (None, set()),
        (DepolarizingNoise(0.01), {"major", "minor"}),
        (DepolarizingNoise(0.01, 0), {"major"}),
        (PhysicalNoise(), {"pair_error", "t2", "single_qubit_error", "readout_error"}),
    ],
)
def test_only_sources_that_act_are_listed(noise, sources):
    backend = TrappedIonBackend(3, noise=noise)
    found = backend.estimate(transpile(qaoa(nx.path_graph(3), measure=True), backend))
    assert found.budget.keys() == sources
    assert sum(found.budget.values()) == pytest.approx(-log1p(-found.error))
    assert len({found, pickle.loads(pickle.dumps(found))}) == 1


def test_the_miss_is_a_source():
    native = power_law_couplings(4, 0.05)
    backend = TrappedIonBackend(4, noise=DepolarizingNoise(0.1, 0), native=native, approximate=True)
    found = backend.estimate(transpile(qaoa(nx.complete_graph(4)), backend))
    assert list(found.budget) == ["major", "miss"]
    assert sum(found.budget.values()) == pytest.approx(-log1p(-found.error))


def test_compare_names_each_columns_largest_source():
    table = compare(nx.path_graph(3), noise=PhysicalNoise(readout_error=0.1), shots=10)
    (row,) = (line for line in str(table).splitlines() if "largest source" in line)
    assert row.split()[2:] == ["readout_error"] * 4
    for lowering in table.lowerings.values():
        assert sum(lowering.budget.values()) == pytest.approx(-log1p(-lowering.error))
