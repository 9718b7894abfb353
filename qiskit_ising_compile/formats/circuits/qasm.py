"""OpenQASM 2 and 3, through Qiskit."""

import os
import re
from pathlib import Path

import numpy as np
from qiskit import QiskitError, QuantumCircuit, qasm2
from qiskit.circuit import Gate, Parameter
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import Operator

from ..errors import library_reader
from ..text.decoding import decode
from .qasm_dialects import LIBRARIES, VENDOR_LIBRARIES, Rewritten, rewrite
from .qasm_text import check_comments, check_definitions, check_registers, strip_comments

_VERSION = re.compile(r"^[ \t]*OPENQASM\s+(\d)", re.MULTILINE)
_DECLARATION = re.compile(
    r"^[ \t]*(?:include\s*\"|qreg\s+\w+\s*\[|qubit\s*\[|qubit \w+;[ \t]*$)", re.MULTILINE
)
_INCLUDE = re.compile(r'\binclude[ \t]*"(?!qelib1\.inc|stdgates\.inc)([^"\n]+)"[ \t]*;')


def qasm_format(text: str) -> str | None:
    """Which OpenQASM the text is, if it is any. The version statement is optional."""
    code = strip_comments(text)
    if version := _VERSION.search(code):
        return "qasm2" if version[1] == "2" else "qasm3"
    if _DECLARATION.search(code):
        return "qasm3" if re.search(r"stdgates\.inc|\bqubit\b", code) else "qasm2"
    return None


def included_files(text: str, folder: Path) -> list[Path]:
    return [folder / name for name in _INCLUDE.findall(strip_comments(text))]


def read_qasm(text: str, format: str, folder: Path) -> QuantumCircuit:
    check_comments(text)
    code = _INCLUDE.sub(lambda match: _included(match, format, folder), strip_comments(text))
    check_registers(code)
    check_definitions(code)
    rewritten = rewrite(code, format)
    with library_reader(f"OpenQASM {format[-1]}"):
        if format == "qasm2":
            circuit = qasm2.loads(
                rewritten.code,
                include_path=(),
                custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS,
                custom_classical=qasm2.LEGACY_CUSTOM_CLASSICAL,
            )
        else:
            from qiskit_qasm3_import import parse  # Slow to import.

            circuit = parse(rewritten.code)
        if rewritten.is_verbatim:
            circuit = _without_boxes(circuit)
        _restore_standard_gates(circuit, rewritten)
    names = rewritten.variables
    renamed = {old: Parameter(names[old.name]) for old in circuit.parameters if old.name in names}
    return circuit.assign_parameters(renamed) if renamed else circuit


def _included(statement: re.Match[str], format: str, folder: Path) -> str:
    """The included file on one line, so that it is checked too and line numbers hold."""
    if statement[1] in VENDOR_LIBRARIES:
        library = f'include "{LIBRARIES[format]}";'
        return "" if LIBRARIES[format] in statement.string else library
    path = folder / statement[1]
    if not os.path.isfile(path):
        return statement[0]
    text, _ = decode(path.read_bytes(), None)
    try:
        check_comments(text)
    except ValueError as error:
        raise ValueError(f"{statement[1]}: {error}") from None
    return strip_comments(text).replace("\n", " ")


def _without_boxes(circuit: QuantumCircuit) -> QuantumCircuit:
    """Braket's verbatim box only tells Braket's own compiler to keep out."""
    result = circuit.copy_empty_like()
    for instruction in circuit.data:
        if instruction.name == "box":
            body = instruction.operation.body
            result.compose(body, instruction.qubits, instruction.clbits, inplace=True)
        else:
            result.append(instruction, copy=False)
    return result


def _restore_standard_gates(circuit: QuantumCircuit, rewritten: Rewritten) -> None:
    """Use Qiskit's gate where the text's has the same matrix, as when Qiskit exported it."""
    standard = get_standard_gate_name_mapping()
    names = rewritten.own_gates | rewritten.supplied_gates
    phases: dict[tuple[object, ...], float | None] = {}
    for index, instruction in enumerate(circuit.data if names else ()):
        is_supplied = instruction.name in rewritten.supplied_gates
        if instruction.name not in names or (instruction.is_parameterized() and not is_supplied):
            continue
        own, model = instruction.operation, standard.get(names[instruction.name])
        signature = (own.num_qubits, len(own.params))
        if not isinstance(model, Gate) or (model.num_qubits, len(model.params)) != signature:
            continue
        gate, key = model.base_class(*own.params), (own.name, *own.params)
        if key not in phases:
            phases[key] = 0.0 if is_supplied else _phase_between(own, gate)
        if (phase := phases[key]) is not None:
            circuit.data[index] = instruction.replace(operation=gate)
            circuit.global_phase += phase


def _phase_between(own: Gate, standard: Gate) -> float | None:
    try:
        ratio = Operator(own).data @ Operator(standard).data.conj().T
    except QiskitError:  # The body holds an opaque gate.
        return None
    same = np.allclose(ratio, ratio[0, 0] * np.eye(len(ratio)), rtol=0, atol=1e-12)
    return float(np.angle(ratio[0, 0])) if same else None
