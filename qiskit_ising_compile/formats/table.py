"""Every format: its name, how it is recognised, and its reader or the advice."""

import re
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import networkx as nx
from qiskit import QuantumCircuit
from qiskit.quantum_info import SparsePauliOp

from .circuits import qasm, qpy
from .energies import pauli, qubo
from .file import OFFSET, File
from .graphs import edge_list, gset_dimacs, matrix, matrix_market, networkx_files
from .graphs.entries import Entries

Problem: TypeAlias = QuantumCircuit | nx.Graph | SparsePauliOp


class Format(NamedTuple):
    name: str
    recognises: Callable[[File], object] | None
    """None if only ``--format`` picks it. It raises for a file that could be two formats."""
    reader: Callable[[File], Problem | Entries | matrix.Square] | str
    """Or the way out, for a format that is refused by name before it can be misread."""


def _has(*patterns: str) -> Callable[[File], bool]:
    """Whether each pattern starts a line."""
    return lambda file: all(re.search(rf"(?im)^[ \t]*{each}", file.ends) for each in patterns)


_AS_GRAPH = "save the graph as an edge list, GML or GraphML"
_AS_COST = "save the cost, with any constraints as penalties, as a QUBO or Pauli file"
_AS_LINES = "write a line for each entry, such as 0 1 1.5 or IIZZ, 1.5"
_AS_TRAP = "use --trap for it, beside a circuit, a graph or a cost"
_LP_GOAL = r"(min|max)(imi[sz]e|imum)?\b"

TABLE = (
    # The version byte tells QPY from a title that starts with the same word.
    Format("qpy", lambda file: re.match(b"QISKIT[\0-\x1f]", file.data), qpy.read_qpy),
    Format("npy", lambda file: file.data.startswith(b"\x93NUMPY"), matrix.read_npy),
    Format("graphml", _has(r"\A(?=<)(?s:.*?)<graphml\b"), networkx_files.read_graphml),
    # OpenQASM goes early, since whole lines of another format can stand in its comments.
    Format("qasm2", lambda file: qasm.dialect(file) == "qasm2", qasm.read_qasm),
    Format("qasm3", lambda file: qasm.dialect(file) == "qasm3", qasm.read_qasm),
    Format("json", _has(networkx_files.JSON), networkx_files.read_node_link),
    Format("gml", _has(r"graph\s*\[(?s:.*?)\bnode\s*\["), networkx_files.read_gml),
    Format("mtx", _has(matrix_market.BANNER), matrix_market.read_matrix_market),
    Format("qoblib", lambda file: OFFSET.search(file.text), qubo.read_qoblib),
    Format("a trap file", _has(r"ions\s*=", r"(version\s*=|\[[a-z.]+\])"), _AS_TRAP),
    Format("LP", _has(_LP_GOAL, r"(end|subject\s+to|binar(y|ies))\s*$"), _AS_COST),
    Format("LP", _has(rf"{_LP_GOAL}:.*;"), _AS_COST),
    Format("MPS", _has(r"ROWS\s*$", r"COLUMNS\s*$"), _AS_COST),
    Format("DIMACS CNF", _has(r"p\s+w?cnf\s+\d"), _AS_COST),
    Format("OpenFermion's text", _has(r"[-+(.\d]\S* \[([XYZ]\d+ ?)+\]( \+)?$"), _AS_LINES),
    Format("TSPLIB", _has(r"(NODE_COORD|EDGE_WEIGHT)_SECTION"), _AS_COST),
    Format("DOT", _has(r"(strict\s+)?(di)?graph\b[^\n{\[]*\s*\{"), _AS_GRAPH),
    Format("Pajek", _has(r"\*vertices\s+\d"), _AS_GRAPH),
    Format("a networkx adjacency list", _has(r"# GMT \w{3} ", r"[^#\s]+( \{.*\})?$"), _AS_GRAPH),
    Format("Python", _has(r"\A(\w+ = )?([{\[]\s*\(|SparsePauliOp[.(])"), _AS_LINES),
    Format("LEDA", _has(r"LEDA\.GRAPH"), _AS_GRAPH),
    Format("sparse6 or digraph6", _has(r"\A(>>(sparse|digraph)6<<)?[:&][?-~]+$"), _AS_GRAPH),
    Format("GEXF", _has(r"(<\?xml[^>]*>\s*)?<gexf"), _AS_GRAPH),
    Format("XML other than GraphML", _has(r"\A<(\?xml|!DOCTYPE|html)"), _AS_GRAPH),
    Format("Quil", _has(r"(DECLARE\s+\w+\s+(BIT|REAL)\b|(?-i:R[XYZ])\(.*\) \d+$)"), "use OpenQASM"),
    # The rest have no signature, and are told from their rows.
    Format("edges", qubo.follow_vartype, edge_list.read_edge_list),
    Format("qbsolv", lambda file: any(map(qubo.QBSOLV.match, file.lines)), qubo.read_qbsolv),
    Format("dimacs", gset_dimacs.is_dimacs, gset_dimacs.read_dimacs),
    Format("graph6", networkx_files.is_graph6, networkx_files.read_graph6),
    Format("edges", edge_list.names_its_ends, edge_list.read_edge_list),
    Format("pauli", pauli.is_pauli, pauli.read_pauli),
    Format("orlib", qubo.is_orlib, qubo.read_symmetric),
    Format("METIS", gset_dimacs.is_metis, f"{_AS_GRAPH}, or pass --format gset or --format edges"),
    Format("matrix", matrix.is_matrix, lambda file: matrix.read_matrix(*file.table)),
    Format("gset", gset_dimacs.is_gset, lambda file: gset_dimacs.read_gset(file.table[1])),
    Format("edges", lambda file: True, edge_list.read_edge_list),
    Format("mqlib", None, qubo.read_symmetric),
    Format("biqmac", None, qubo.read_symmetric),
    Format("qubist", None, qubo.read_qubist),
)
"""The first row that recognises a file is its format."""
