"""A user's names stay names in the OpenQASM that the command writes."""

import re
from pathlib import Path

import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm2, qasm3, qpy
from qiskit.circuit import Parameter
from qiskit.circuit.library import qaoa_ansatz
from qiskit.quantum_info import Operator, SparsePauliOp

from qiskit_ising_compile import read_problem
from qiskit_ising_compile.formats.writers import openqasm

NAMES = [
    *("r", "r_", "rzz", "rxx", "ms", "global_r", "global_ising", "x", "sx", "U", "gphase"),
    *("pi", "sin", "if", "switch", "im", "true", "theta", "ion0", "global_phase_", "1e3", "$0"),
    *("0); x $0; gphase(0", "a\nx $0;", "*/ // a", " a", "__a", "γ", "γ[0]", "é", "名", "α\u037e"),
]
TRAPS = [[], ["--addressing", "z", "--entangler", "ms"]]


@pytest.fixture
def write(command):
    def write(circuit, name, *flags, **expected):
        with open("in.qpy", "wb") as file:
            qpy.dump(circuit, file)
        return command("in.qpy", "--effort", "0", "-o", name, *flags, **expected)

    return write


def names_in(path, names):
    """What the file's comments say that each is called."""
    text = Path(path).read_text(encoding="utf-8")
    renamed = dict(re.findall(r"(?m)^// The \w+ (.*) is called (\w+) here\.$", text))
    return [renamed.get(repr(name), name) for name in names]


def assert_same_function(circuit, path):
    names = [parameter.name for parameter in circuit.parameters]
    values = np.random.default_rng(0).uniform(0.1, 1, len(names))
    wanted = Operator(circuit.assign_parameters(values))
    for loaded in (qasm3.load(path), read_problem(path)):
        by_name = dict(zip(names_in(path, names), values, strict=True))
        assert Operator(loaded.assign_parameters(by_name)) == wanted


@pytest.mark.parametrize("flags", TRAPS)
def test_parameters(write, flags):
    circuit, parameters = QuantumCircuit(2), [*map(Parameter, NAMES)]
    for index, parameter in enumerate(parameters):
        circuit.p(parameter + 2 * parameters[index - 1], index % 2)
    circuit.rzz(parameters[0], 0, 1)
    write(circuit, "out.qasm3", *flags)
    assert_same_function(circuit, "out.qasm3")
    assert names_in("out.qasm3", ["theta", "γ"]) == ["theta", "γ"]


def test_a_cost_with_a_constant(write):
    circuit = qaoa_ansatz(SparsePauliOp(["ZIZ", "ZZI", "III"], [1, -0.5, 3]), reps=2)
    write(circuit, "out.qasm3")
    assert_same_function(circuit, "out.qasm3")


@pytest.mark.parametrize("flags", TRAPS)
@pytest.mark.parametrize(("path", "load"), [("out.qasm", qasm2.load), ("out.qasm3", qasm3.load)])
def test_registers(write, path, load, flags):
    registers = [ClassicalRegister(1, name) for name in NAMES]
    circuit = QuantumCircuit(QuantumRegister(2, "h"), *registers)
    circuit.cz(0, 1)
    for register in registers:
        circuit.measure(0, register)
        with circuit.if_test((register, 1)):
            circuit.rz(0.3, 1)
    write(circuit, path, *flags)
    loaded = load(path)
    assert [register.size for register in loaded.cregs] == [1] * len(NAMES)
    measured = [each.clbits[0] for each in loaded.data if each.name == "measure"]
    tested = [each.operation.condition[0][0] for each in loaded.data if each.name == "if_else"]
    turned = {each.qubits for each in loaded.data if each.name == "if_else"}
    assert turned == {(loaded.qubits[1],)}
    assert measured == tested == loaded.clbits
    declared = re.findall(r"(?m)^(?:creg|bit\[1\]) (\w+)", Path(path).read_text(encoding="utf-8"))
    assert declared == names_in(path, NAMES)


@pytest.mark.parametrize(("path", "load"), [("out.qasm", qasm2.load), ("out.qasm3", qasm3.load)])
def test_gate_names_and_labels(write, path, load):
    body = QuantumCircuit(2, name="a;\nx $0")
    body.cx(0, 1)
    circuit = QuantumCircuit(2, name="b\nx $1;")
    circuit.append(body.to_gate(label="*/\nx $0;"), [0, 1])
    circuit.barrier(label="\nx $0;")
    circuit.rx(0.3, 0, label="\nx $0;")
    write(circuit, path)
    assert Operator(load(path)).equiv(circuit)


@pytest.mark.parametrize("path", ["out.qasm", "out.qasm3"])
@pytest.mark.parametrize(
    "fault", [("_RZZ", "gate rzz(theta) a,b { unknown a; }"), ("_times_theta", lambda _: "nan")]
)
def test_a_file_that_would_not_load_is_not_written(write, monkeypatch, path, fault):
    monkeypatch.setattr(openqasm, *fault)
    assert "would not load again" in write(QuantumCircuit(2), path, status=1, has_table=True)
    assert not Path(path).exists()


def test_what_qiskit_writes_but_cannot_read_is_still_written(write):
    circuit = QuantumCircuit(2, 1)
    circuit.measure(0, 0)
    with circuit.switch(circuit.cregs[0]) as case, case(1):
        circuit.cz(0, 1)
    write(circuit, "out.qasm3")
    assert "switch (" in Path("out.qasm3").read_text()
    circuit = QuantumCircuit(1)
    circuit.rx(Parameter("a").sin(), 0)
    write(circuit, "out.qasm3")
    assert "sin(a)" in Path("out.qasm3").read_text()
