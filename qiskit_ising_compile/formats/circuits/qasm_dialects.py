"""Rewrite an OpenQASM text so that Qiskit reads what its author meant. Lines keep their numbers.

Files call gates of Qiskit, Quantinuum and Amazon Braket with no definition. A body given here has
its gate's matrix, phase included, and calls only standard gates or those above it.
"""

import re
import warnings
from collections.abc import Collection
from typing import NamedTuple

from qiskit import qasm2
from qiskit.circuit.library import get_standard_gate_name_mapping

from .qasm_text import CALL, DEFINITION

_COMMON_ALIASES = {"RZZ": "rzz", "Rz": "rz", "U1q": "r"}
_BRAKET_ALIASES = {
    **{"i": "id", "si": "sdg", "ti": "tdg", "v": "sx", "vi": "sxdg", "prx": "r"},
    **{"cnot": "cx", "ccnot": "ccx", "cv": "csx", "phaseshift": "p", "cphaseshift": "cp"},
    **{"xx": "rxx", "yy": "ryy", "zz": "rzz"},
}
ALIASES = {
    "qasm2": _COMMON_ALIASES,
    "qasm3": _COMMON_ALIASES | _BRAKET_ALIASES | {"u": "U", "cu1": "cp"},
}
"""Other names for standard gates. OpenQASM 2 writers use some of Braket's for different gates."""

_IN_LEGACY_QELIB = {
    "rzz": "(w) j,k { cx j,k; rz(w) k; cx j,k; }",
    "rxx": "(w) j,k { h j; h k; rzz(w) j,k; h j; h k; }",
    "sxdg": "j { h j; sdg j; h j; }",
    "csx": "j,k { h k; cp(pi/2) j,k; h k; }",
}
_COMMON_BODIES = {
    "ryy": "(w) j,k { rx(pi/2) j; rx(pi/2) k; rzz(w) j,k; rx(-pi/2) j; rx(-pi/2) k; }",
    "rzx": "(w) j,k { h k; rzz(w) j,k; h k; }",
    "r": "(w,f) j { rz(-f) j; rx(w) j; rz(f) j; }",
    "cs": "j,k { cp(pi/2) j,k; }",
    "csdg": "j,k { cp(-pi/2) j,k; }",
    "iswap": "j,k { swap j,k; s j; s k; cz j,k; }",
    "ecr": "j,k { rzx(pi/2) j,k; x j; }",
    "ZZ": "j,k { rzz(pi/2) j,k; }",
    "Rxxyyzz": "(f,g,w) j,k { rxx(f) j,k; ryy(g) j,k; rzz(w) j,k; }",
}
_BRAKET_BODIES = {
    "xy": "(w) j,k { rxx(-w/2) j,k; ryy(-w/2) j,k; }",
    "pswap": "(w) j,k { swap j,k; cx j,k; p(w) k; cx j,k; }",
    "cphaseshift00": "(w) j,k { x j; x k; cp(w) j,k; x j; x k; }",
    "cphaseshift01": "(w) j,k { x j; cp(w) j,k; x j; }",
    "cphaseshift10": "(w) j,k { x k; cp(w) j,k; x k; }",
    "gpi": "(f) j { rz(-f) j; x j; rz(f) j; }",
    "gpi2": "(f) j { r(pi/2,f) j; }",
    "ms": "(f,g,w) j,k { rz(-f) j; rz(-g) k; rxx(w) j,k; rz(f) j; rz(g) k; }",
}
BODIES = {"qasm2": _COMMON_BODIES, "qasm3": _IN_LEGACY_QELIB | _COMMON_BODIES | _BRAKET_BODIES}

LIBRARIES = {"qasm2": "qelib1.inc", "qasm3": "stdgates.inc"}
VENDOR_LIBRARIES = ("hqslib1.inc", "hqslib1_dev.inc", "braket_gates.inc")
"""Includes that the standard library and the gates above stand in for."""

_STANDARD = {gate.name for gate in qasm2.LEGACY_CUSTOM_INSTRUCTIONS}
_STANDARD |= get_standard_gate_name_mapping().keys()
_VERSION = re.compile(r"(\s*OPENQASM[^;]*;)?")
_DECLARED = re.compile(r"\b(?:gate|opaque)\s+(\w+)")
_VARIABLE = re.compile(r"\b(?:float|angle|int|uint|qubit|bit)\b\s*(?:\[[^]]*\]\s*)?(\w+)")
_QUANTINUUM_OPAQUE = re.compile(r"\bopaque\s+(?:Rz|U1q|ZZ|RZZ|Rxxyyzz)\b[^;]*;")
_BRAKET_PRAGMA = re.compile(r"^[ \t]*#pragma\s+braket\s+(result|verbatim)\b.*", re.MULTILINE)


class Rewritten(NamedTuple):
    """The text, and for each name that was changed in it, the name that it had."""

    code: str
    own_gates: dict[str, str]
    """Defined by the file, under the name of a standard gate."""
    supplied_gates: dict[str, str]
    """Called by the file, and defined here."""
    variables: dict[str, str]
    is_verbatim: bool
    """Whether it has Braket's pragma for a box of native gates."""


def rewrite(code: str, format: str) -> Rewritten:
    code = _QUANTINUUM_OPAQUE.sub(lambda match: "\n" * match[0].count("\n"), code)
    if "result" in (pragmas := _BRAKET_PRAGMA.findall(code)):
        warnings.warn("Braket's result types are not read, only measurements.", stacklevel=2)
    code = _BRAKET_PRAGMA.sub("", code)

    # Qiskit's passes know a gate by its name, so the file's own `rzz` needs another.
    suffix, declared = _unused("_file", code), set(_DECLARED.findall(code))
    own = set(re.findall(r"\bgate\s+(\w+)", code)) & _STANDARD
    code = _renamed(code, own, suffix)

    called = {name for _, name in CALL.findall(code)} - declared
    aliases = {name: ALIASES[format][name] for name in called & ALIASES[format].keys()}
    bodies = _bodies_for({aliases.get(name, name) for name in called}, format)
    mark = _unused("_std", code)
    supplied = {name: name.lower() + mark for name in bodies}
    definitions = "".join(f" gate {supplied[name]} {body}" for name, body in bodies.items())
    new_names = supplied | {alias: supplied.get(name, name) for alias, name in aliases.items()}
    code = _with_calls(code, {name: new_names[name] for name in called & new_names.keys()})
    definitions = _with_calls(definitions, supplied)

    library = re.compile(rf'include\s*"{LIBRARIES[format]}"\s*;')
    variables: set[str] = set()
    # Braket includes no library, so its files are also free to call an angle `t` or `p`.
    uses_library = format == "qasm3" and called & _STANDARD - {"measure", "reset", "delay"}
    if (uses_library or new_names) and not library.search(code):
        variables = set(_VARIABLE.findall(code)) & {*_STANDARD, "phase", "cphase"}
        calls_kept = {name + suffix: name for name in variables}
        code = _with_calls(_renamed(code, variables, suffix), calls_kept)
        code = _VERSION.sub(rf'\g<0> include "{LIBRARIES[format]}";', code, count=1)
    code = library.sub(lambda match: match[0] + definitions, code, count=1)
    if format == "qasm3":
        code = DEFINITION.sub(lambda match: _with_ordered_parameters(match, mark), code)
    return Rewritten(
        code,
        {name + suffix: name for name in own},
        {new: name for name, new in supplied.items()},
        {name + suffix: name for name in variables},
        "verbatim" in pragmas,
    )


def _bodies_for(called: set[str], format: str) -> dict[str, str]:
    """The bodies of these gates and of the gates that they call, each after those it calls."""
    for name, body in reversed(BODIES[format].items()):
        if name in called:
            called = called | {inner for _, inner in CALL.findall(body)}
    return {name: body for name, body in BODIES[format].items() if name in called}


def _with_ordered_parameters(definition: re.Match[str], mark: str) -> str:
    """Qiskit's OpenQASM 3 importer binds a gate's arguments in the order of their names."""
    names = re.findall(r"\w+", definition["parameters"] or "")
    if len(names) < 2:
        return definition[0]
    ordered = {name: f"p{index:06}{mark}" for index, name in enumerate(names)}
    start = definition.start("parameters") - definition.start()
    rest = re.sub(r"\w+", lambda word: ordered.get(word[0], word[0]), definition[0][start:])
    # A parameter may share its name with a gate that the body calls.
    return definition[0][:start] + _with_calls(rest, {new: old for old, new in ordered.items()})


def _with_calls(code: str, new_names: dict[str, str]) -> str:
    if not new_names:
        return code
    return CALL.sub(lambda call: call["before"] + new_names.get(call["name"], call["name"]), code)


def _renamed(code: str, names: Collection[str], suffix: str) -> str:
    return re.sub(rf"\b({'|'.join(names)})\b", rf"\1{suffix}", code) if names else code


def _unused(suffix: str, code: str) -> str:
    while suffix in code:
        suffix += "_"
    return suffix
