"""Where a comment starts, what it may hold, and files that end too soon."""

import io

import networkx as nx
import numpy as np
import pytest
from qiskit import QuantumCircuit, qpy
from scipy.io import mmwrite

REMARKS = ['by,"a script', "-----", "1, 2; 3\t4", "[Z0 Z1]", "Objective offset unknown", "/* é {"]
PATH = [[0, 1.5, 0], [1.5, 0, -2], [0, -2, 0]]
GML = "\n".join(nx.generate_gml(nx.from_numpy_array(np.array(PATH)))) + "\n"
MARKET = "%%MatrixMarket matrix array real symmetric\n{0}\n3 3\n0\n1.5\n0\n0\n-2\n0\n"


@pytest.mark.parametrize("remark", REMARKS)
@pytest.mark.parametrize(
    ("mark", "content"),
    [
        ("# ", "{0}\n0,1,1.5 {0}\n1,2,-2\n{0}\n"),
        ("#", "0 1 1.5 {0}\n1 2 -2 {0}\n"),
        ("#", "a b 1.5 {0}\nb c -2 {0}\n"),
        ("// ", "a b 1.5 {0}\nb c -2 {0}\n"),
        ("% ", "weight,from,to\n1.5,a,b {0}\n-2,b,c {0}\n"),
        ("% ", MARKET),
        ("c ", "{0}\np edge 3 2\n{0}\ne 1 2 1.5\ne 2 3 -2\n"),
        ("c", "{0}\np edge 3 2\ne 1 2 1.5\n{0}\ne 2 3 -2\n"),
        ("# ", "{0}\n" + GML.replace("node [", "node [ {0}")),
        ("# ", "{0}\nIZZ, 1.5 {0}\nZZI, -2\n"),
    ],
)
def test_a_comment_in_a_graph_can_hold_anything(read, mark, content, remark):
    assert nx.to_numpy_array(read(content.format(mark + remark))).tolist() == PATH


@pytest.mark.parametrize("remark", [*REMARKS, "\n# ObjectiveOffset 1\n", f"\n{GML}"])
def test_a_comment_in_a_circuit_or_a_qubo_can_hold_anything(read, remark):
    circuit = read(f'/* {remark} */ OPENQASM 2.0; include "qelib1.inc";\nqreg q[1]; h q[0];')
    assert circuit.count_ops() == {"h": 1}
    remark = remark.replace("\n", " ")
    cost = read(f"c {remark}\np qubo 0 2 1 1\n0 0 1\nc{remark}\n0 1 2\n")
    assert cost.to_matrix().diagonal() == pytest.approx([0, 1, 0, 3])


@pytest.mark.parametrize("separator", [",", ";", "\t", ", "])
@pytest.mark.parametrize("form", ["Ion #{}", "Ion # {}", "Trap 2 #{}", "C#{}", "a %{}", "a //{}"])
@pytest.mark.parametrize("weight", [[], ["2 # strong, short"]])
def test_a_mark_inside_a_cell_is_text(read, separator, form, weight):
    a, b, c = map(form.format, (1, 2, 3))
    rows = [["source", "target", *["weight"] * len(weight)], [a, b, *weight], [b, c, *weight]]
    graph = read("\n".join(map(separator.join, rows)))
    assert list(graph.edges(data="weight")) == [(a, b, 1 + len(weight)), (b, c, 1 + len(weight))]


def test_a_row_is_not_lost_for_the_mark_that_starts_its_name(read, refusal):
    assert refusal("a,#1\n#1,b\n").startswith("line 2: '#1,b' could be a row or a comment")
    assert list(read('a,#1\n# so, quote it\n"#1",b\n').edges) == [("a", "#1"), ("#1", "b")]


def dense_market(symmetry):
    upper = np.triu(np.arange(16.0).reshape(4, 4), 1)
    stream = io.BytesIO()
    mmwrite(stream, upper - upper.T if "skew" in symmetry else upper + upper.T, symmetry=symmetry)
    return stream.getvalue().decode()


@pytest.mark.parametrize(
    "content",
    [
        *map(dense_market, ["general", "symmetric", "skew-symmetric"]),
        "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 1\n3 2 1\n",
        "4 3\n1 2 1\n2 3 1\n3 4 1\n",
        "p edge 3 2\ne 1 2\ne 2 3\n",
        "p qubo 0 2 2 1\n0 0 1\n1 1 1\n0 1 2\n",
        "1\n2 3\n1 1 1\n2 2 1\n1 2 2\n",
        "# ObjectiveOffset 1\n2 3\n1 1 1\n2 2 1\n1 2 2\n",
        "0,1,2,3\n1,0,4,5\n2,4,0,6\n3,5,6,0\n",
        ",a,b,c\na,0,1,2\nb,1,0,3\nc,2,3,0\n",
        GML,
    ],
    ids=lambda content: content[:50],
)
def test_a_file_that_has_lost_its_last_lines_is_refused(read, refusal, content):
    read(content, duplicates="sum")
    lines = content.splitlines(keepends=True)
    for kept in range(2, len(lines)):
        refusal("".join(lines[:kept]), duplicates="sum")


def test_a_circuit_that_is_cut_short_is_refused(refusal):
    for version in ("2.0; qreg q[1];", "3; qubit[1] q;"):
        assert "line 2: this comment is not closed" in refusal(f"OPENQASM {version}\n/* then")
        assert "not valid" in refusal(f"OPENQASM {version}\nU(1,2,3) q[0]")
    circuit, stream = QuantumCircuit(2), io.BytesIO()
    circuit.rzz(0.3, 0, 1)
    qpy.dump(circuit, stream)
    for lost in (1, 30, 60):
        assert "not valid QPY" in refusal(stream.getvalue()[:-lost])
