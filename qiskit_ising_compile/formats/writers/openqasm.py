"""A compiled circuit as OpenQASM, with one definition for each J and for global rotations.

Qiskit's exporters would write one for each angle. They do make a user's names valid, but know
neither these definitions nor every reserved word.
"""

import re
import warnings
from collections.abc import Callable, Iterable

import numpy as np
from qiskit import qasm2, qasm3
from qiskit.circuit import Gate, Parameter, QuantumCircuit, Register
from qiskit.exceptions import QiskitError

from ...basics import Floats
from ...circuit.gate import as_angle, coupled_pairs
from ...circuit.global_rotation import GLOBAL_R
from .program import Program

_RZZ = "gate rzz(theta) a,b { cx a,b; rz(theta) b; cx a,b; }"
_RXX = "gate rxx(theta) a,b { h a; h b; rzz(theta) a,b; h a; h b; }"
_R = "gate r(theta,phi) a { rz(-phi) a; rx(theta) a; rz(phi) a; }"
_PHASE = "global_phase_"
_RESERVED_2 = {"pi", "sin", "cos", "tan", "exp", "sqrt", "ln", "asin", "acos", "atan"}
_RESERVED_2 |= {gate.name for gate in qasm2.LEGACY_CUSTOM_INSTRUCTIONS}
_RESERVED_3 = (
    *("switch", "case", "default", "nop", "readonly", "void", "im", "pragma", "true", "false"),
    *("sin", "cos", "tan", "exp", "sqrt", "log", "arcsin", "arccos", "arctan", "ceiling", "floor"),
    *("mod", "popcount", "rotl", "rotr", "real", "imag"),
)
_GATE_NAME = re.compile(r"(?m)^(?:gate|opaque) (\w+)")


Pulses = dict[str, Floats | None]
"""The J of each pulse that a file defines, by its name there."""


def as_qasm2(program: Program) -> bytes:
    circuit, pulses = _with_opaque_gates(program, on_outer_bits=True)
    try:
        text = qasm2.dumps(circuit)
    except QiskitError as error:
        raise ValueError(f"{error.message.rstrip('.')}. Write .qasm3 or .qpy.") from error
    names = "|".join([*pulses, GLOBAL_R])
    text = re.sub(rf"(?m)^opaque ({names}).*\n", "", text)
    text = re.sub(rf"(?m)^(if \(.*\) )?({names})_\d+\(", r"\1\2(", text)
    definitions = _definitions(program, pulses)
    text = _with_free_register_names(text, _RESERVED_2 | {*_GATE_NAME.findall(definitions + text)})
    notes = _renamings(text, "qreg", circuit.qregs) + _renamings(text, "creg", circuit.cregs)
    text = _with_preamble(text, program, notes, definitions)
    _check_loads(text, qasm2.loads, program.circuit)
    return f"{text}\n// global phase: {float(circuit.global_phase)!r}\n".encode()


def as_qasm3(program: Program) -> bytes:
    circuit, pulses = _with_opaque_gates(program, on_outer_bits=False)
    if (phase := as_angle(circuit.global_phase)) != 0:
        # The exporter drops a phase. As a gate's angle, it gets the names that the others get.
        circuit.append(Gate(_PHASE, 0, [phase]))
    definitions = _definitions(program, pulses)
    # The exporter gives no variable the name of a basis gate.
    taken = ["U", _PHASE, *_GATE_NAME.findall(definitions), *_RESERVED_3]
    text = qasm3.dumps(circuit, basis_gates=taken)
    text = re.sub(rf"(?m)^{_PHASE}(\(.*\)) *;$", r"gphase\1;", text)
    # It takes all of Unicode's Greek block for letters, punctuation included.
    text = re.sub("[\u0370-\u03ff]", lambda c: c[0] if c[0].isalpha() else f"u{ord(c[0]):x}", text)
    notes = _renamings(text, r"input \S+", circuit.parameters)
    notes += _renamings(text, r"qubit\[\d+\]", circuit.qregs)
    notes += _renamings(text, r"bit\[\d+\]", circuit.cregs)
    # The importer takes a minute over thousands of couplings. They are our own numbers and valid
    # OpenQASM 2 as well, so that quick parser loads them, and the importer loads all the rest.
    _check_loads(f'include "qelib1.inc";\n{definitions}', qasm2.loads, QuantumCircuit())
    outline = re.sub(r"(?m)^  .*\n", "", definitions)
    _check_loads(_with_preamble(text, program, notes, outline), qasm3.loads, program.circuit)
    return _with_preamble(text, program, notes, definitions).encode()


def _with_free_register_names(text: str, reserved: set[str]) -> str:
    """In OpenQASM 2, registers and gates share one set of names."""
    names = re.findall(r"(?m)^[qc]reg (\w+)", text)
    for name in filter(reserved.__contains__, names):
        free = name
        while free in reserved or re.search(rf"\b{free}\[", text):
            free += "_"
        text = re.sub(rf"\b{name}(?=\[| ==)", free, text)
    return text


def _renamings(text: str, keyword: str, named: Iterable[Parameter | Register]) -> list[str]:
    """A note for each name that changed. The text declares them in order, after ``keyword``."""
    declared = re.findall(rf"(?m)^{keyword} (\w+)", text)
    return [
        f"The {'parameter' if isinstance(each, Parameter) else 'register'} {each.name!r} is "
        f"called {name} here."
        for each, name in zip(named, declared, strict=False)
        if each.name != name
    ]


def _check_loads(text: str, loads: Callable[[str], QuantumCircuit], source: QuantumCircuit) -> None:
    try:
        size = loads(text).size()
    except Exception as error:  # The parsers share no base class.
        cause = str(getattr(error, "message", error)).rstrip(".") or "a syntax error"
        # Qiskit writes more of OpenQASM 3 than it reads, such as `switch`. Such a text has parsed.
        if not (
            isinstance(error, qasm3.QASM3Error)
            and re.search("supported|unhandled|FunctionCall", cause)
        ):
            raise ValueError(f"It would not load again ({cause}). Write .qpy.") from error
        warnings.warn(
            f"Qiskit cannot load this OpenQASM 3 again ({cause}), so only its syntax is checked. "
            "For Qiskit, write .qpy.",
            stacklevel=2,
        )
        return
    if size != source.size():
        raise ValueError(f"It would load as {size} operations, not {source.size()}. Write .qpy.")


def _with_opaque_gates(program: Program, *, on_outer_bits: bool) -> tuple[QuantumCircuit, Pulses]:
    """A pulse with a J of its own, as modes give it, gets a name of its own.

    ``on_outer_bits`` is for the OpenQASM 2 exporter, which takes a body's bits for the circuit's.
    """
    own = program.pulse
    pulses: Pulses = {own.name: own.native}
    shapes: dict[bytes, str] = {}

    def opaque(circuit: QuantumCircuit) -> QuantumCircuit:
        result = circuit.copy_empty_like()
        for each in circuit.data:
            operation, name = each.operation, each.name
            if each.is_control_flow():
                blocks = map(opaque, operation.blocks)
                if on_outer_bits and name == "if_else":
                    blocks = map(QuantumCircuit([*each.qubits], [*each.clbits]).compose, blocks)
                operation = operation.replace_blocks(blocks)
            elif name in (own.name, GLOBAL_R):
                if (native := getattr(operation, "native", None)) is not None and (
                    not np.array_equal(native, own.couplings)
                ):
                    name = shapes.setdefault(native.tobytes(), f"{name}_shape{len(shapes) + 1}")
                    pulses[name] = native
                operation = Gate(name, operation.num_qubits, operation.params)
            result.append(operation, each.qubits, each.clbits)
        return result

    return opaque(program.circuit), pulses


def _with_preamble(text: str, program: Program, renamings: list[str], definitions: str) -> str:
    """What OpenQASM cannot hold as comments, and then the trap's gates."""
    notes = program.caveats()
    if program.miss:
        at = " with each parameter at 0.5" if program.circuit.parameters else ""
        notes.append(f"Inexact: its RZZ angles' squared misses add up to {program.miss:.4g}{at}.")
    comments = "".join(f"// {note}\n" for note in notes + renamings)
    head, include, body = text.partition('.inc";\n')
    return head + include + comments + definitions + body


def _definitions(program: Program, pulses: Pulses) -> str:
    size, is_xx = program.pulse.num_ions, program.pulse.name == "ms"
    ions = [f"ion{ion}" for ion in range(size)]
    lines = [_RZZ, _RXX] if is_xx else [_RZZ]
    for name, native in pulses.items():
        lines.append(f"gate {name}(theta) {','.join(ions)} {{")
        lines += (
            f"  {'rxx' if is_xx else 'rzz'}({_times_theta(coupling)}) ion{first},ion{second};"
            for first, second, coupling in coupled_pairs(size, native)
        )
        lines.append("}")
    if program.backend.target.trap.addressing == "z":
        turns = " ".join(f"r(theta,phi) {ion};" for ion in ions)
        lines += [_R, f"gate {GLOBAL_R}(theta,phi) {','.join(ions)} {{ {turns} }}"]
    return "\n".join(lines) + "\n"


def _times_theta(coupling: float) -> str:
    return "theta" if coupling == 1 else f"{np.format_float_positional(coupling, trim='0')}*theta"
