"""One judge keeps the best circuit, so a permission never does harm, and none is silently idle."""

import warnings

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import Operator
from qiskit.synthesis import synth_qft_full
from qiskit.transpiler import PassManager

from benchmarks.families import ghz
from qiskit_ising_compile import (
    CompileIsingBlocks,
    DepolarizingNoise,
    PhysicalNoise,
    Timing,
    TrappedIonBackend,
    block_reports,
    power_law_couplings,
)
from qiskit_ising_compile.transpiler import compile_ising_blocks
from qiskit_ising_compile.transpiler.blocks.planner import Planner
from qiskit_ising_compile.transpiler.ways import Way
from tests.reference import assert_same_unitary, num_pulses, qaoa

NOISES = [
    DepolarizingNoise(0.01),
    PhysicalNoise(),
    PhysicalNoise(detuning=200),
    PhysicalNoise(detuning=50, pulse_drift=0.03),
]
FIELDS = {None: "error", "pulses": "count", "strength": "total_strength", "duration": "duration"}


def weighted(size, seed):
    graph, rng = nx.gnp_random_graph(size, 0.8, seed=seed), np.random.default_rng(seed)
    nx.set_edge_attributes(graph, {edge: rng.normal() for edge in graph.edges}, "weight")
    return graph


def small_circuit(kind, seed):
    if kind == "qaoa":
        return qaoa(weighted(5, seed), [0.2], measure=True)
    return random_circuit(4, 3, max_operands=2, seed=seed, measure=kind == "measured")


@pytest.mark.filterwarnings("ignore:.*cannot act")
@settings(max_examples=20)
@given(
    circuit=st.builds(
        small_circuit, st.sampled_from(["qaoa", "random", "measured"]), st.integers(0, 999)
    ),
    permissions=st.lists(
        st.sampled_from(["rotations", "approximate", "place", "hybrid"]), min_size=1, unique=True
    ),
    entangler=st.sampled_from(["global_ising", "ms"]),
    noise=st.sampled_from(NOISES),
    objective=st.sampled_from([None, None, *FIELDS]),
    alpha=st.sampled_from([0, 0, 0.001, 1]),
    shortest=st.sampled_from([0, 5e-5]),
    addressing=st.sampled_from(["full", "full", "z"]),
    level=st.integers(0, 2),
)
def test_a_permission_never_does_harm(
    circuit, permissions, entangler, noise, objective, alpha, shortest, addressing, level
):
    if objective and permissions[0] != "approximate":  # Its miss would count in the objective too.
        permissions = [name for name in permissions if name != "approximate"]
    entangler = "global_ising" if "hybrid" in permissions else entangler
    native = power_law_couplings(circuit.num_qubits, alpha)

    def measure(names):
        options = {name: True for name in names if name != "hybrid"}
        backend = TrappedIonBackend(
            circuit.num_qubits,
            "hybrid" if "hybrid" in names else entangler,
            noise,
            native,
            objective=objective,
            timing=Timing(shortest_pulse=shortest),
            addressing=addressing,
            effort=1,
            **options,
        )
        found = backend.estimate(transpile(circuit, backend, optimization_level=level))
        return (vars(found) | {"count": found.num_pulses + found.num_pairwise})[FIELDS[objective]]

    assert measure(permissions) <= measure(permissions[1:]) * (1 + 1e-9)


def test_the_fewest_pulses_are_always_considered():
    circuit, noise = ghz(6), PhysicalNoise(detuning=100)
    circuit.measure_all()
    backend = TrappedIonBackend(6, "ms", noise, rotations=True)
    estimate = backend.estimate(transpile(circuit, backend))
    assert (estimate.num_pulses, estimate.error) == (1, pytest.approx(0.08, abs=0.005))


@pytest.mark.parametrize("shortest", [0, 5e-5])
@pytest.mark.parametrize("entangler", ["global_ising", "ms", "hybrid"])
@pytest.mark.parametrize("noise", NOISES[:3], ids=["depolarizing", "physical", "detuned"])
def test_local_prices_track_the_estimate(noise, entangler, shortest, monkeypatch):
    """Of the trap's own way alone. Prices leave out a detuning during pairwise gates."""
    priced, plan = [], Planner.plan

    def recording(self, terms):
        found = plan(self, terms)
        priced.append(self.prices.price(found))
        return found

    monkeypatch.setattr(Planner, "plan", recording)
    monkeypatch.setattr(compile_ising_blocks, "ways", lambda *given: [Way(*given[:2])])
    circuit = QuantumCircuit(7)
    for first, second, weight in weighted(7, 1).edges(data="weight"):
        circuit.rzz(0.3 * weight, first, second)
    timing = Timing(shortest_pulse=shortest)
    backend = TrappedIonBackend(7, entangler, noise, timing=timing, effort=1)
    estimate = backend.estimate(transpile(circuit, backend))
    hazard = -np.log1p(-estimate.error)
    if estimate.num_pairwise and noise == NOISES[2]:
        assert sum(priced) < hazard
    else:
        assert sum(priced) == pytest.approx(hazard, rel=0.2)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("rotations", [False, True])
@pytest.mark.parametrize("scale", [1, 1.5, -0.5])
def test_a_multiple_of_uniform_is_uniform_to_rounding(scale, rotations):
    circuit, native = synth_qft_full(6, do_swaps=False), scale * (1 - np.eye(6))
    native[0, 1] = native[1, 0] = np.nextafter(scale, 2)
    plain, scaled = (
        transpile(
            circuit,
            TrappedIonBackend(6, native=each, rotations=rotations),
            qubits_initially_zero=False,
        )
        for each in (None, native)
    )
    assert num_pulses(scaled) == num_pulses(plain)
    assert Operator.from_circuit(scaled).equiv(Operator(circuit))


def test_the_pass_alone_follows_its_targets_permissions():
    circuit, target = synth_qft_full(6, do_swaps=False), TrappedIonBackend(7, rotations=True).target
    compiled = PassManager([CompileIsingBlocks(target=target)]).run(circuit)
    assert num_pulses(compiled) <= 14
    wanted = QuantumCircuit(7).compose(circuit)
    assert Operator.from_circuit(compiled).equiv(Operator(wanted))


UNEVEN = power_law_couplings(4, 1)


@pytest.mark.parametrize(
    ("trap", "options", "reason"),
    [
        ({"rotations": True, "native": UNEVEN}, {}, "same J on all pairs"),
        ({"rotations": True, "echo": True}, {}, "with echo=True"),
        ({"place": True}, {"initial_layout": [0, 1, 2, 3]}, "J is uniform"),
        ({"place": True, "native": UNEVEN}, {"initial_layout": [0, 1, 2, 3]}, "have their ions"),
        ({"approximate": True, "method": "union_of_stars"}, {}, "which is exact"),
        ({"approximate": True}, {"translation_method": "ising_stars"}, "which is exact"),
        ({"approximate": True, "noise": DepolarizingNoise(0)}, {}, "no pulse or flip errs"),
        ({"tolerance": 0.1, "method": "union_of_stars"}, {}, "which is exact"),
        ({"entangler": "cx", "rotations": True, "echo": True}, {}, "plays no pulses"),
    ],
)
def test_an_option_that_cannot_act_warns_once(trap, options, reason):
    circuit = qaoa(weighted(4, 1))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        backend = TrappedIonBackend(4, **{"noise": NOISES[0]} | trap)
        compiled = transpile(circuit, backend, **options)
    assert [reason in str(each.message) for each in caught] == [True]
    assert_same_unitary(circuit, compiled)
    assert trap.get("entangler") or not any(report.miss for report in block_reports(compiled))


def test_a_backend_shows_its_trap():
    timing = Timing(flip=1e-6)
    backend = TrappedIonBackend(4, noise=NOISES[1], native=UNEVEN, timing=timing)
    backend.native[0, 1] = 9
    assert (backend.noise, backend.timing) == (NOISES[1], timing)
    assert (backend.native == UNEVEN).all()
    assert (TrappedIonBackend(4).noise, TrappedIonBackend(4).native) == (None, None)
    with pytest.raises(AttributeError):
        backend.noise = None


@settings(max_examples=30)
@given(
    switches=st.permutations(["approximate", "place", "rotations"]),
    num_on=st.integers(1, 3),
    scale=st.sampled_from([0.001, 0.3, 2, 500]),
    noise=st.sampled_from([*NOISES, DepolarizingNoise(1e-4)]),
    seed=st.integers(0, 99),
)
@pytest.mark.filterwarnings("ignore:.*cannot act")
def test_a_switch_does_no_harm_where_unbound_angles_are_judged(
    switches, num_on, scale, noise, seed
):
    graph, gamma, beta = weighted(5, seed), Parameter("γ"), Parameter("β")
    circuit, on = qaoa(graph, [scale * gamma], [beta]), switches[:num_on]
    squares = sum((2 * scale * weight) ** 2 for *_, weight in graph.edges(data="weight"))
    num_coupled = len(graph) - nx.number_of_isolates(graph)
    values = {beta: 0.5, gamma: (num_coupled / 2 / squares) ** 0.5 if "approximate" in on else 0.5}
    native = power_law_couplings(5, 1) if on[0] == "place" else None

    def error(names):
        backend = TrappedIonBackend(
            5, noise=noise, native=native, effort=1, **dict.fromkeys(names, True)
        )
        return backend.estimate(transpile(circuit, backend).assign_parameters(values)).error

    assert error(on) <= error(on[1:]) * (1 + 1e-6)


@pytest.mark.parametrize("size", [2, 3])
@pytest.mark.parametrize("noise", [None, PhysicalNoise(detuning=300)])
@settings(max_examples=25)
@given(seed=st.integers(0, 999), level=st.integers(2, 3), degree=st.sampled_from([1, 0.99, None]))
def test_reports_describe_what_qiskits_later_stages_leave(size, noise, seed, level, degree):
    rng, circuit = np.random.default_rng(seed), QuantumCircuit(size)
    for kind in rng.choice(["rzz", "rzz", "rxx", "rx"], 6):
        ions = rng.permutation(size)[: len(kind) - 1].tolist()
        getattr(circuit, kind)(rng.normal() * rng.choice([1, 1e-5]), *ions)
    backend = TrappedIonBackend(size, "hybrid", noise, echo=bool(seed % 2))
    compiled = transpile(circuit, backend, optimization_level=level, approximation_degree=degree)
    reports = block_reports(compiled)
    assert sum(report.num_pulses for report in reports) == num_pulses(compiled)
    if reports:
        assert sum(report.num_pairwise for report in reports) == compiled.count_ops().get("rzz", 0)
