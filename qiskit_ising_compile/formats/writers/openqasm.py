"""A compiled circuit as OpenQASM, with one definition for each J and for global rotations.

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
from ...synthesis import Floats
from .program import Program

_RZZ = "gate rzz(theta) a,b { cx a,b; rz(theta) b; cx a,b; }"
_RXX = "gate rxx(theta) a,b { h a; h b; rzz(theta) a,b; h a; h b; }"
_R = "gate r(theta,phi) a { rz(-phi) a; rx(theta) a; rz(phi) a; }"


Pulses = dict[str, Floats | None]
"""The J of each pulse that a file defines, by its name there."""


def as_qasm2(program: Program) -> str:
    circuit, pulses = _with_opaque_gates(program)
    try:
        text = qasm2.dumps(circuit)
    except QiskitError as error:
        raise ValueError(f"{error.message.rstrip('.')}. Write .qasm3 or .qpy.") from error
    names = "|".join([*pulses, GLOBAL_R])
    text = re.sub(rf"(?m)^opaque ({names}).*\n", "", text)
    text = re.sub(rf"(?m)^(if \(.*\) )?({names})_\d+\(", r"\1\2(", text)
    phase = f"\n// global phase: {float(circuit.global_phase)!r}\n"
    return _with_preamble(text, program, pulses) + phase


def as_qasm3(program: Program) -> str:
    circuit, pulses = _with_opaque_gates(program)
    text = qasm3.dumps(circuit, basis_gates=["U", "rzz", GLOBAL_R, *pulses])
    phase = as_angle(circuit.global_phase)
    return _with_preamble(text, program, pulses) + f"gphase({phase});\n" * bool(phase != 0)


def _with_opaque_gates(program: Program) -> tuple[QuantumCircuit, Pulses]:
    """A pulse with a J of its own, as modes give it, gets a name of its own."""
    own = program.pulse
    pulses: Pulses = {own.name: own.native}
    shapes: dict[bytes, str] = {}

    def opaque(circuit: QuantumCircuit) -> QuantumCircuit:
        result = circuit.copy_empty_like()
        for each in circuit.data:
            operation, name = each.operation, each.name
            if each.is_control_flow():
                operation = operation.replace_blocks(map(opaque, operation.blocks))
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


def _with_preamble(text: str, program: Program, pulses: Pulses) -> str:
    """What OpenQASM cannot hold as comments, and then the trap's gates."""
    size, is_xx = program.pulse.num_ions, program.pulse.name == "ms"
    ions = [f"ion{ion}" for ion in range(size)]
    notes = program.caveats()
    if program.miss:
        at = " with each parameter at 0.5" if program.circuit.parameters else ""
        notes.append(f"Inexact: its RZZ angles' squared misses add up to {program.miss:.4g}{at}.")
    lines = [*(f"// {note}" for note in notes), *((_RZZ, _RXX) if is_xx else (_RZZ,))]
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
    head, include, body = text.partition('.inc";\n')
    return head + include + "\n".join(lines) + "\n" + body


def _times_theta(coupling: float) -> str:
    return "theta" if coupling == 1 else f"{np.format_float_positional(coupling, trim='0')}*theta"
