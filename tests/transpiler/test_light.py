"""Global beams that give the ions unequal light."""

import json
import pickle

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import qasm2, transpile
from qiskit.circuit import Parameter
from qiskit.transpiler import TranspilerError

from qiskit_ising_compile import (
    Modes,
    PhysicalNoise,
    TrappedIonBackend,
    block_reports,
    compare,
)
from qiskit_ising_compile.cli.command import main
from tests.reference import assert_same_unitary, qaoa
from tests.transpiler.test_modes import gaussian, modes_of

LIGHT = [0.6, 0.9, 1.0, 0.8, 0.5]


def lit(light):
    return modes_of(len(light), light=light)


def rebuilt(angles, signs, weights, vectors, light):
    pulses = zip(angles, light * np.array(signs), weights, strict=True)
    return np.triu(sum(t * np.outer(s, s) * (vectors * c @ vectors.T) for t, s, c in pulses), 1)


def assert_reported(compiled, modes):
    (block,) = block_reports(compiled)
    built = rebuilt(block.angles, block.signs, block.weights, modes.vectors, modes.light)
    np.testing.assert_allclose(built, np.triu(nx.to_numpy_array(block.graph)), atol=1e-7)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"entangler": "ms"},
        {"entangler": "hybrid"},
        {"place": True},
        {"method": "union_of_stars"},
    ],
)
@settings(max_examples=3)
@given(light=st.lists(st.floats(0.2, 0.95), min_size=4, max_size=4), is_bound=st.booleans())
def test_blocks_stay_exact(options, light, is_bound):
    circuit = qaoa(gaussian(4), [0.4 if is_bound else Parameter("g")])
    compiled = transpile(circuit, TrappedIonBackend(5, modes=lit([1, *light]), **options))
    values = [0.4] * circuit.num_parameters
    assert_same_unitary(circuit.assign_parameters(values), compiled.assign_parameters(values))


@pytest.mark.parametrize("light", [LIGHT, [0.5] * 5, [1.0] * 5 + [0.0] * 15])
@pytest.mark.parametrize("method", ["auto", "union_of_stars"])
def test_a_report_rebuilds_its_block(light, method):
    backend = TrappedIonBackend(len(light), modes=lit(light), method=method)
    assert_reported(transpile(qaoa(gaussian(5), [0.2]), backend), backend.modes)


def test_a_pulse_table_has_the_light(tmp_path):
    graph, paths = gaussian(5), [tmp_path / name for name in ("in.qasm", "lab.toml", "out.json")]
    paths[0].write_text(qasm2.dumps(qaoa(graph, [0.2])))
    chain = "axial_frequency = 5e5\nradial_frequency = 4e6\nrabi_frequency = 2e5"
    paths[1].write_text(f"version = 1\nions = 5\n[modes.chain]\n{chain}\nlight = {LIGHT}")
    assert main([str(paths[0]), "--trap", str(paths[1]), "-o", str(paths[2])]) == 0
    table = json.loads(paths[2].read_text())
    (block,), vectors = table["blocks"], np.array(table["vectors"])
    built = rebuilt(block["angles"], block["signs"], block["weights"], vectors, table["light"])
    assert table["version"] == 4
    np.testing.assert_allclose(built, 0.4 * np.triu(nx.to_numpy_array(graph)), atol=1e-7)


def test_a_dark_ion_has_no_coupling():
    circuit, modes = qaoa(gaussian(4)), lit([1, 0, 0.9, 1, 0.8])
    with pytest.raises(TranspilerError, match=r"Ions 0 and 1 .* J is zero"):
        transpile(circuit, TrappedIonBackend(5, modes=modes))
    assert_same_unitary(circuit, transpile(circuit, TrappedIonBackend(5, modes=modes, place=True)))
    backend = TrappedIonBackend(5, modes=modes, noise=PhysicalNoise(), approximate=True)
    lost = np.square(0.8 * nx.to_numpy_array(gaussian(4))[1]).sum()
    assert block_reports(transpile(circuit, backend))[0].miss == pytest.approx(lost, rel=0.1)


def test_no_pairwise_gate_reaches_a_dark_ion():
    circuit, modes = qaoa(gaussian(4)), lit([1, 0, 0.9, 1, 0.8])
    options = {"modes": modes, "noise": PhysicalNoise()}
    with pytest.raises(TranspilerError, match="Ion 1 is dark"):
        transpile(circuit, TrappedIonBackend(5, "hybrid", **options))
    for way_out in {"place": True}, {"approximate": True}:
        backend = TrappedIonBackend(5, "hybrid", **options, **way_out)
        assert backend.estimate(transpile(circuit, backend)).duration > 0
    table = compare(circuit, backend=TrappedIonBackend(5, place=True, **options), simulate=False)
    assert [*table.lowerings] == ["union_of_stars", "auto"]
    assert "No cx column" in str(table)


def test_compare_has_all_columns_and_rotations_say_why_they_cannot_act():
    with pytest.warns(UserWarning, match="the same light"):
        table = compare(gaussian(5), modes=lit(LIGHT), rotations=True, simulate=False)
    assert table.lowerings.keys() >= {"cx", "rzz", "union_of_stars", "auto"}


def test_light_is_checked_and_kept():
    modes = lit(LIGHT)
    assert modes.lit[:, 0] / modes.vectors[:, 0] == pytest.approx(LIGHT)
    assert modes.peak_limit == pytest.approx(200e3)
    assert pickle.loads(pickle.dumps(modes)) == modes != lit([1] * 5)
    for light in ([1, 1.2], [1, -0.1], [0, 0], [1, "a"]):
        with pytest.raises(ValueError, match="light"):
            lit(light)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("size", [4, 50])
def test_light_in_the_vectors_gets_a_warning_and_rounding_none(size):
    modes, dimmed = lit([1] * size), np.array([0.95, *[1] * (size - 2), 0.95])[:, None]
    Modes(modes.frequencies, modes.vectors.round(3), modes.lamb_dicke, rabi_frequency=2e5)
    with pytest.warns(UserWarning, match="give that as light"):
        Modes(modes.frequencies, dimmed * modes.vectors, modes.lamb_dicke, rabi_frequency=2e5)
