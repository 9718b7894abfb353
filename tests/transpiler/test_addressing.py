import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit, qasm2, qasm3, transpile
from qiskit.circuit import Parameter, ParameterVector
from qiskit.circuit.library import RZGate
from qiskit.circuit.random import random_circuit
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Operator, Statevector
from qiskit.transpiler import TranspilerError
from qiskit_aer import AerSimulator

from qiskit_ising_compile import PhysicalNoise, Timing, TrappedIonBackend, block_reports
from qiskit_ising_compile.transpiler.addressing import player, rewrite
from tests.reference import assert_counts_match, assert_same_unitary, qaoa, through_qpy

ENTANGLERS = ["global_ising", "ms", "cx", "rzz", "hybrid"]
SPECIAL = [0.0, math.pi / 2, math.pi, -math.pi / 2, 1e-9, math.pi - 1e-9, 2 * math.pi]
angles = st.sampled_from(SPECIAL) | st.floats(-7, 7)


def trap(size, entangler="ms", **options):
    return TrappedIonBackend(size, entangler, addressing="z", **options)


def compiled_for(backend, circuit, level=1, **options):
    """It also holds that the trap can play the result."""
    compiled = transpile(circuit, backend, optimization_level=level, **options)
    backend.estimate(compiled.assign_parameters([0.3] * compiled.num_parameters))
    assert not {"rx", "ry", "x", "h"} & compiled.count_ops().keys()
    return compiled


def num_global(circuit):
    return circuit.count_ops().get("global_r", 0)


@given(
    st.sampled_from(ENTANGLERS), st.integers(1, 4), st.booleans(), st.integers(0, 3), st.integers(0)
)
def test_any_circuit_stays_exact(entangler, size, has_spare, level, seed):
    circuit = random_circuit(size, 3, max_operands=min(size, 3), seed=seed)
    backend = trap(size + has_spare, entangler, timing=Timing(beams=seed % 3 or None))
    assert_same_unitary(circuit, compiled_for(backend, circuit, level), atol=1e-6)


@given(st.lists(st.tuples(angles, angles, angles, st.booleans()), min_size=1, max_size=4))
def test_a_layer_takes_two_rotations_even_if_some_of_it_is_unbound(gates):
    circuit, values = QuantumCircuit(len(gates)), {}
    for ion, (*euler, is_unbound) in enumerate(gates):
        if is_unbound:
            values |= dict(zip(names := ParameterVector(f"u{ion}", 3), euler, strict=True))
        circuit.u(*(names if is_unbound else euler), ion)
    compiled = compiled_for(trap(len(gates) + 1, "rzz"), circuit, 0)
    assert num_global(compiled) <= 2
    wide = QuantumCircuit(len(gates) + 1).compose(circuit.assign_parameters(values))
    assert_same_unitary(wide, compiled.assign_parameters(values), atol=1e-9)


@settings(max_examples=20)
@given(angles, angles, angles)
def test_a_layer_that_is_equal_on_all_ions_addresses_none(theta, phi, lam):
    circuit = QuantumCircuit(5)
    circuit.u(theta, phi, lam, circuit.qubits)
    compiled = compiled_for(trap(5, "rzz", timing=Timing(flip=0)), circuit, 0)
    assert set(compiled.count_ops()) <= {"global_r"}
    assert len(compiled) <= 2
    assert_same_unitary(circuit, compiled)


@pytest.mark.parametrize("spare", [0, 1])
@pytest.mark.parametrize("field", [0, 0.7])
@pytest.mark.parametrize("unbound", ["", "b", "gb"])
def test_a_qaoa_layer_on_ms_takes_four_rotations(spare, field, unbound):
    gamma, beta = (Parameter(name) if name in unbound else 0.4 for name in "gb")
    circuit = qaoa(nx.bull_graph(), [gamma], [0])
    del circuit.data[-5:]
    for ion in range(4) if field else ():
        circuit.rz(field * gamma * ion, ion)
    circuit.rx(2 * beta, circuit.qubits)
    compiled = compiled_for(trap(5 + spare), circuit, 2)
    names = "".join(each.name[0] for each in compiled.data if each.name != "rz")
    assert "g" not in names.strip("g")
    assert num_global(compiled) <= 4
    assert_same_unitary(
        *(each.assign_parameters([0.9] * len(unbound)) for each in (circuit, compiled))
    )


@pytest.mark.parametrize("level", [0, 2])
def test_a_parameter_that_cancels_can_still_be_bound(level):
    circuit, angle = QuantumCircuit(2), Parameter("t")
    circuit.rx(angle, 0)
    circuit.rx(-angle, 0)
    compiled = compiled_for(trap(2, "rzz"), circuit, level)
    assert_same_unitary(QuantumCircuit(2), compiled.assign_parameters({angle: 0.4}))


def test_pairwise_gates_share_their_layers():
    circuit = QuantumCircuit(12)
    for first in [*range(0, 12, 2), *range(1, 11, 2)]:
        circuit.ry(0.1 + first / 7, first)
        circuit.rzz(0.5, first, first + 1)
    assert num_global(compiled_for(trap(12, "rzz"), circuit)) <= 6


@pytest.mark.parametrize("theta", [2.0, -4.0, 7.0, 11.0])
def test_the_zs_of_a_large_rzz_are_played(theta):
    circuit = QuantumCircuit(2)
    circuit.rzz(theta, 0, 1)
    compiled = compiled_for(trap(2, "rzz"), circuit, 2)
    (gate,) = compiled.get_instructions("rzz")
    assert abs(gate.params[0]) <= math.pi / 2 + 1e-12
    assert_same_unitary(circuit, compiled)


def test_one_beam_buys_fewer_flips():
    circuit = qaoa(nx.random_regular_graph(3, 12, seed=1), [0.2])
    ideal, timing = Timing(shortest_pulse=0), Timing(shortest_pulse=0, beams=1)
    backend = trap(12, timing=timing, objective="duration")
    for_free = transpile(circuit, TrappedIonBackend(12, "ms", objective="duration", timing=ideal))
    unaware = backend.estimate(rewrite.addressed(for_free, timing)).duration
    aware = backend.estimate(transpile(circuit, backend)).duration
    assert aware <= 0.9 * unaware


def test_forty_ions_come_back_to_where_they_began():
    circuit, rng = QuantumCircuit(40), np.random.default_rng(0)
    for first in [*range(0, 38, 2), *range(1, 37, 2)]:
        circuit.u(*rng.uniform(-4, 4, 3), first)
        circuit.cx(first, first + 1)
    mirror = compiled_for(trap(40, "cx"), circuit).decompose("global_r").compose(circuit.inverse())
    mirror.save_amplitudes([0])
    result = AerSimulator(method="matrix_product_state").run(mirror, shots=1).result()
    assert abs(result.data()["amplitudes"][0]) == pytest.approx(1)


@pytest.mark.parametrize("entangler", ["ms", "global_ising", "cx"])
def test_measurements_resets_and_control_flow(entangler):
    circuit = QuantumCircuit(3, 3)
    circuit.ry(1.0, 0)
    circuit.ry(0.6, 2)
    circuit.measure(0, 0)
    circuit.reset(0)
    with circuit.if_test((0, 1)) as otherwise:
        circuit.x(1)
    with otherwise, circuit.box():
        circuit.h(0)
        circuit.cx(0, 1)
    with circuit.for_loop(range(3)) as counter:
        circuit.ry(0.2 * counter, 2)
    with circuit.for_loop(range(3)):
        circuit.ry(0.5, 2)
        circuit.break_loop()
    circuit.measure([1, 2], [1, 2])
    backend = trap(4, entangler)
    counts = backend.run(compiled_for(backend, circuit, 2), shots=2000, seed_simulator=1)
    one, high = math.sin(0.5) ** 2, math.sin(1.7 / 2) ** 2
    low_bits = {"11": one, "10": (1 - one) / 2, "00": (1 - one) / 2}
    wanted = {b + k: p * q for k, p in low_bits.items() for b, q in (("1", high), ("0", 1 - high))}
    assert_counts_match(counts.result().get_counts(), wanted)


def test_no_rotation_follows_a_final_measurement():
    circuit = QuantumCircuit(2, 2)
    circuit.h(0)
    circuit.measure(0, 0)
    for _ in range(2):
        circuit.ry(0.3, 1)
        circuit.delay(10, 1, "us")
        circuit.barrier(1)
    circuit.measure(1, 1)
    steps = trap(3, "rzz").timeline(compiled_for(trap(3, "rzz"), circuit))
    names = [step.name for step in steps]
    assert names.count("delay") == 2
    assert "global_r" not in names[names.index("measure") :]


@pytest.mark.parametrize(
    "reload",
    [
        through_qpy,
        lambda circuit: qasm3.loads(qasm3.dumps(circuit)),
        lambda circuit: qasm2.loads(
            qasm2.dumps(circuit), custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS
        ),
        lambda circuit: circuit.inverse().inverse(),
    ],
)
def test_a_stored_circuit_plays_and_compiles_again(reload):
    circuit, backend = qaoa(nx.path_graph(3)), trap(3, "global_ising", noise=PhysicalNoise())
    compiled = compiled_for(backend, circuit)
    loaded = reload(compiled)
    wanted, found = (
        [(step.name, step.phase, step.duration) for step in backend.timeline(each)]
        for each in (compiled, loaded)
    )
    assert found == [pytest.approx(each) for each in wanted]
    for other in (backend, trap(4, "cx"), TrappedIonBackend(3)):
        again = transpile(loaded, other, optimization_level=1)
        other.estimate(again)
        assert Statevector(again).data[:8] == pytest.approx(Statevector(loaded).data)


def test_a_fold_keeps_its_pulses_and_reports_stay_readable():
    backend = trap(4)
    compiled = compiled_for(backend, qaoa(nx.path_graph(4)))
    (report,) = block_reports(compiled)
    folded = compiled.compose(compiled.inverse()).compose(compiled)
    assert Operator(folded) == Operator(compiled)
    for each in (folded, compiled_for(backend, folded, 0)):
        assert backend.estimate(each).num_pulses == 3 * report.num_pulses
    assert block_reports(compiled_for(backend, qaoa(nx.empty_graph(4)))) == []


@pytest.mark.parametrize("entangler", ["ms", "cx"])
def test_other_stages_end_playable_or_in_a_clear_error(entangler):
    circuit, backend = qaoa(nx.path_graph(3)), trap(3, entangler, noise=PhysicalNoise())
    for options in (
        {"scheduling_method": "alap"},
        {"scheduling_method": "asap"},
        {"coupling_map": [[0, 1], [1, 0], [1, 2], [2, 1]]},
        {"initial_layout": [2, 0, 1]},
    ):
        assert_same_unitary(circuit, compiled_for(backend, circuit, 3, **options))
    tilt = QuantumCircuit(1)
    tilt.rx(0.3, 0)
    with pytest.raises(QiskitError, match=r"addressing='z' and so no 'rx'.*translation_method"):
        backend.run(tilt)


@pytest.mark.parametrize("fault", ["angle", "phase"])
def test_a_wrong_result_does_not_leave(monkeypatch, fault):
    if fault == "angle":
        monkeypatch.setattr(player, "RZGate", lambda angle: RZGate(angle + 1e-6))
    else:
        monkeypatch.setattr(player, "RZGate", lambda angle: RZGate(angle + 2 * np.pi))
    circuit = QuantumCircuit(30)
    circuit.rz(0.3, 7)
    with pytest.raises(TranspilerError, match="differs from its input"):
        transpile(circuit, trap(30, "rzz"))
