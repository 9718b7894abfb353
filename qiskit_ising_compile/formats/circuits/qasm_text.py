"""An OpenQASM text before it is parsed: its pieces, and limits past which the parsers hang."""

import re
from collections.abc import Iterator

from ...circuit.nesting import MAX_DEPTH, MAX_EXPANDED_GATES
from ..errors import MAX_CLBITS, check_size, line_error

_COMMENT = re.compile(r'("[^"\n]*"|/\*(?:(?!\*/).)*\Z)|//[^\n]*|/\*.*?\*/', re.DOTALL)
DEFINITION = re.compile(
    r"\bgate\s+(?P<name>\w+)\s*(?:\((?P<parameters>[^(){};]*)\))?[^{};]*(?P<body>\{[^{}]*\})"
)
# A name is a call where a statement can start, and an argument list or a qubit follows.
CALL = re.compile(
    r"(?P<before>(?:[;{}@)\]]|\belse\b|\A)\s*)(?P<name>[^\W\d]\w*)\b(?=\s*[($]|\s+(?!in\b)\w)"
)
_REGISTER = re.compile(r"\b(qreg|creg|qubit|bit)\b\s*(?:\w+\s*)?\[([^][]*)\]|(\$)(\d+)")


def strip_comments(text: str) -> str:
    """Every line keeps its number. A comment that is not closed stays, for `check_text`."""
    return _COMMENT.sub(lambda match: match[1] or " " + "\n" * match[0].count("\n"), text)


def check_text(code: str) -> None:
    for line, match in _with_lines(_COMMENT, code):
        if match[0].startswith("/*"):
            raise line_error(line, "this comment is not closed; fetch the whole file, or add */.")
    _check_registers(code)
    _check_definitions(code)


def _check_registers(code: str) -> None:
    qubits = clbits = 0
    for line, match in _with_lines(_REGISTER, code):
        kind, size = match[1] or match[3], (match[2] or match[4] or "").strip()
        if not size.isdecimal() or len(size) > 100:
            raise line_error(line, f"write the register size {size!r:.40} as a plain number.")
        if kind == "$":
            qubits = max(qubits, int(size) + 1)
        elif kind.startswith("q"):
            qubits += int(size)
        else:
            clbits += int(size)
        check_size(qubits, "qubits", line)
        check_size(clbits, "classical bits", line, MAX_CLBITS)


def _check_definitions(code: str) -> None:
    """The OpenQASM 3 parser expands each definition as it meets it, whether or not it is used."""
    depths: dict[str, int] = {}
    sizes: dict[str, int] = {}
    for line, definition in _with_lines(DEFINITION, code):
        name = definition["name"]
        calls = [call["name"] for call in CALL.finditer(definition["body"])]
        depths[name] = 1 + max((depths.get(call, 0) for call in calls), default=0)
        sizes[name] = max(sum(sizes.get(call, 1) for call in calls), 1)
        if depths[name] > MAX_DEPTH:
            raise line_error(
                line, f"gate {name!r:.40} nests definitions past the limit of {MAX_DEPTH} deep."
            )
        _check_expansion(sizes[name], f"gate {name!r:.40} expands", line)
    if max(sizes.values(), default=0) * code.count(";") > MAX_EXPANDED_GATES:
        calls = [call["name"] for call in CALL.finditer(DEFINITION.sub(";", code))]
        added = sum(sizes.get(call, 1) - 1 for call in calls)
        _check_expansion(added, "the file's gate definitions expand", None)


def _check_expansion(size: int, subject: str, line: int | None) -> None:
    if size > MAX_EXPANDED_GATES:
        raise line_error(line, f"{subject} past the limit of {MAX_EXPANDED_GATES:,} gates.")


def _with_lines(pattern: re.Pattern[str], code: str) -> Iterator[tuple[int, re.Match[str]]]:
    line, position = 1, 0
    for match in pattern.finditer(code):
        line, position = line + code.count("\n", position, match.start()), match.start()
        yield line, match
