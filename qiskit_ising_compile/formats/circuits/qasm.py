"""OpenQASM 2 and 3, through Qiskit."""

import math
import os
import re

from qiskit import QiskitError, QuantumCircuit, qasm2
from qiskit.circuit import Gate, Parameter

from ...circuit.lookalikes import STANDARD_GATES, as_standard
from ...circuit.nesting import check_nesting
from ..errors import library_reader
from ..file import File
from .qasm_dialects import LIBRARIES, VENDOR_LIBRARIES, Rewritten, rewrite
from .qasm_text import check_text, strip_comments

_VERSION = re.compile(r"^[ \t]*OPENQASM\s+(\d)", re.MULTILINE)
_DECLARATION = re.compile(
    r"^[ \t]*(?:include\s*\"|qreg\s+\w+\s*\[|qubit\s*\[|qubit \w+;[ \t]*$)", re.MULTILINE
)
_INCLUDE = re.compile(r'\binclude[ \t]*"(?!qelib1\.inc|stdgates\.inc)([^"\n]+)"[ \t]*;')


def dialect(file: File) -> str | None:
    """Which OpenQASM the file is, if it is any. The version statement is optional."""
    code = strip_comments(file.text)
    if version := _VERSION.search(code):
        return "qasm2" if version[1] == "2" else "qasm3"
    if _DECLARATION.search(code):
        return "qasm3" if re.search(r"stdgates\.inc|\bqubit\b", code) else "qasm2"
    return None


def read_qasm(file: File) -> QuantumCircuit:
    format = str(file.format)
    code = _INCLUDE.sub(lambda match: _included(match, format, file), strip_comments(file.text))
    check_text(code)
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
    return checked(circuit.assign_parameters(renamed) if renamed else circuit)


def checked(circuit: QuantumCircuit) -> QuantumCircuit:
    if not circuit.num_qubits:
        raise ValueError("the circuit has no qubits; check that the file is whole.")
    for instruction in circuit.data:
        if any(isinstance(p, float) and not math.isfinite(p) for p in instruction.params):
            raise ValueError(f"{instruction.name} has an angle that is not finite; correct it.")
    try:
        check_nesting(circuit)
    except (QiskitError, ArithmeticError) as error:  # OpenQASM 2 evaluates a body on first use.
        raise ValueError(f"a gate's body cannot be evaluated ({error}); correct it.") from error
    return circuit


def _included(statement: re.Match[str], format: str, file: File) -> str:
    """The included file on one line, so that it is checked too and line numbers hold."""
    if statement[1] in VENDOR_LIBRARIES:
        library = f'include "{LIBRARIES[format]}";'
        return "" if LIBRARIES[format] in statement.string else library
    path = file.path.parent / statement[1]
    if not os.path.isfile(path):
        return statement[0]
    file.includes.append(path)
    return strip_comments(File(path).text).replace("\n", " ")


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
    names = rewritten.own_gates | rewritten.supplied_gates
    twins: dict[tuple[object, ...], tuple[Gate, float] | None] = {}
    for index, instruction in enumerate(circuit.data if names else ()):
        if (name := names.get(instruction.name, "")) not in STANDARD_GATES:
            continue
        key = (instruction.name, *instruction.params)
        if instruction.name in rewritten.supplied_gates:  # Our own body, so its angles may be free.
            twins[key] = STANDARD_GATES[name].base_class(*instruction.params), 0.0
        elif key not in twins:
            twins[key] = as_standard(instruction.operation, name)
        if twin := twins[key]:
            circuit.data[index] = instruction.replace(operation=twin[0])
            circuit.global_phase += twin[1]
