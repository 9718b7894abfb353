"""A compiled circuit as OpenQASM, with one definition of the pulse and of a global rotation.

Qiskit's exporters would write one for each angle.
"""

from __future__ import annotations

import re

import numpy as np
from qiskit import qasm2, qasm3
from qiskit.circuit import Gate, QuantumCircuit
from qiskit.exceptions import QiskitError

from ...circuit.gate import as_angle, coupled_pairs
from ...circuit.global_rotation import GLOBAL_R
from .program import Program

_RZZ = "gate rzz(theta) a,b { cx a,b; rz(theta) b; cx a,b; }"
_RXX = "gate rxx(theta) a,b { h a; h b; rzz(theta) a,b; h a; h b; }"
_R = "gate r(theta,phi) a { rz(-phi) a; rx(theta) a; rz(phi) a; }"


def as_qasm2(program: Program) -> str:
    circuit, names = program.circuit, (program.pulse.name, GLOBAL_R)
    try:
        text = qasm2.dumps(_with_opaque(names, circuit))
    except QiskitError as error:
        raise ValueError(f"{error.message.rstrip('.')}. Write .qasm3 or .qpy.") from error
    for name in names:
        text = re.sub(rf"(?m)^opaque {name}.*\n", "", text)
        text = re.sub(rf"(?m)^(if \(.*\) )?{name}_\d+\(", rf"\1{name}(", text)
    return _with_preamble(text, program) + f"\n// global phase: {float(circuit.global_phase)!r}\n"


def as_qasm3(program: Program) -> str:
    text = qasm3.dumps(program.circuit, basis_gates=["U", "rzz", program.pulse.name, GLOBAL_R])
    phase = as_angle(program.circuit.global_phase)
    return _with_preamble(text, program) + f"gphase({phase});\n" * bool(phase != 0)


def _with_opaque(names: tuple[str, ...], circuit: QuantumCircuit) -> QuantumCircuit:
    opaque = circuit.copy_empty_like()
    for instruction in circuit.data:
        operation = instruction.operation
        if operation.name in names:
            operation = Gate(operation.name, operation.num_qubits, operation.params)
        opaque.append(operation, instruction.qubits, instruction.clbits)
    return opaque


def _with_preamble(text: str, program: Program) -> str:
    """What OpenQASM cannot hold as comments, and then the pulse."""
    pulse, is_xx = program.pulse, program.pulse.name == "ms"
    notes = program.caveats()
    if program.miss:
        at = " with each parameter at 0.5" if program.circuit.parameters else ""
        notes.append(f"Inexact: its RZZ angles' squared misses add up to {program.miss:.4g}{at}.")
    lines = [
        *(f"// {note}" for note in notes),
        *((_RZZ, _RXX) if is_xx else (_RZZ,)),
        f"gate {pulse.name}(theta) {','.join(f'ion{ion}' for ion in range(pulse.num_ions))} {{",
        *(
            f"  {'rxx' if is_xx else 'rzz'}({_times_theta(coupling)}) ion{first},ion{second};"
            for first, second, coupling in coupled_pairs(pulse.num_ions, pulse.native)
        ),
        "}",
    ]
    if program.backend.target.trap.addressing == "z":
        ions = [f"ion{ion}" for ion in range(pulse.num_ions)]
        turns = " ".join(f"r(theta,phi) {ion};" for ion in ions)
        lines += [_R, f"gate {GLOBAL_R}(theta,phi) {','.join(ions)} {{ {turns} }}"]
    head, include, body = text.partition('.inc";\n')
    return head + include + "\n".join(lines) + "\n" + body


def _times_theta(coupling: float) -> str:
    return "theta" if coupling == 1 else f"{np.format_float_positional(coupling, trim='0')}*theta"
