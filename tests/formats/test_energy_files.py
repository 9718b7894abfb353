import bz2
import gzip
import lzma
from itertools import product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit.quantum_info import SparsePauliOp

SIZE = 4
BITS = np.array(list(product((0, 1), repeat=SIZE)))[:, ::-1]
triangles = st.dictionaries(
    st.sampled_from([(i, j) for j in range(SIZE) for i in range(j + 1)]),
    st.integers(-400, 400).filter(bool).map(lambda quarters: quarters / 4),
    min_size=1,
)
SPARSE = "3 4\n1 1 2\n3 3 -1\n1 2 -4\n2 3 7\n"


def energies(operator):
    assert type(operator) is SparsePauliOp
    return operator.to_matrix(force_serial=True).diagonal()


def quadratic(matrix, vectors=BITS):
    return np.einsum("si,ij,sj->s", vectors, matrix, vectors)


def upper(entries):
    return np.array([[entries.get((i, j), 0.0) for j in range(SIZE)] for i in range(SIZE)])


def lines(rows):
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)


def sparse(entries):
    return lines([(SIZE, len(entries)), *((i + 1, j + 1, q) for (i, j), q in entries.items())])


@given(triangles)
def test_qbsolv_minimizes_the_sum_of_its_entries(read, entries):
    linear = sum(i == j for i, j in entries)
    header = f"c made up\np qubo 0 {SIZE} {linear} {len(entries) - linear}\nc 1 2 3\n"
    operator = read(header + lines((*pair, q) for pair, q in entries.items()))
    assert energies(operator) == pytest.approx(quadratic(upper(entries)))


@given(triangles)
def test_a_symmetric_qubo_counts_each_pair_twice_under_its_own_sign(read, entries):
    matrix = upper(entries) + np.triu(upper(entries), 1).T
    values, text = quadratic(matrix), sparse(entries)
    assert energies(read(text, format="biqmac")) == pytest.approx(values)
    assert energies(read(f"{SIZE}\n{lines(matrix)}", format="biqmac")) == pytest.approx(values)
    assert energies(read("# made up\n" + text, format="mqlib")) == pytest.approx(-values)
    assert energies(read("1\n" + text)) == pytest.approx(-values)
    assert energies(read(f"2\n{SPARSE}{text}", instance=2)) == pytest.approx(-values)
    qoblib = "# ObjectiveOffset -7.5\n# Vars Non-zeros\n" + text
    assert energies(read(qoblib)) == pytest.approx(values - 7.5)


@pytest.mark.parametrize("compress", [lzma.compress, gzip.compress, bz2.compress])
def test_a_compressed_file_is_read_up_to_a_limit(read, refusal, monkeypatch, compress):
    content = b"# ObjectiveOffset 7\n2 2\n1 1 -2\n1 2 1.5\n"
    limit = "qiskit_ising_compile.formats.file._MOST_UNPACKED"
    monkeypatch.setattr(limit, len(content))
    assert energies(read(compress(content))).tolist() == [7, 5, 7, 8]
    assert "unpacks past the limit" in refusal(compress(content + b"\n"))


def test_a_format_that_may_misread_a_file_warns(read):
    with pytest.warns(UserWarning, match="counting from 1; pass --format qubist"):
        read("3 2\n1 1 2\n1 2 -1\n", format="ising")
    with pytest.warns(UserWarning, match="only --format qoblib reads"):
        read("# ObjectiveOffset 7\n" + SPARSE, format="biqmac")


@pytest.mark.filterwarnings("ignore:the entries are read as counting from 1")
@given(triangles)
def test_any_table_can_be_a_qubo_or_an_ising_model(read, entries):
    matrix = upper(entries)
    fields, couplings = matrix.diagonal(), np.triu(matrix, 1)
    ising = quadratic(couplings, 1 - 2 * BITS) + (1 - 2 * BITS) @ fields
    listed = "i,j,weight\n" + "".join(
        f"{i},{j},{matrix[i, j]}\n" for i, j in np.ndindex(4, 4) if i <= j
    )
    for text in (sparse(entries), listed, lines(matrix)):
        assert energies(read(text, format="qubo")) == pytest.approx(quadratic(matrix))
    for text in (sparse(entries), listed, lines(matrix + couplings.T)):
        assert energies(read(text, format="ising")) == pytest.approx(ising)
    qubist = lines([(SIZE, len(entries)), *((*pair, w) for pair, w in entries.items())])
    assert energies(read(qubist, format="qubist")) == pytest.approx(ising)


@pytest.mark.parametrize(
    "content",
    [
        "III, 2\nIIZ, -1\nZZI, 0.5\nZZZ, 3\n",
        "Z0 Z1 Z2 3\nI 2\nZ0 -1\nZ1 Z2 0.5\n",
        "The cost of run seven\n2 * I\n-1 * Z0\n(0.5+0j) Z2*Z1\n3 Z0Z1Z2\n",
        "coeff;pauli\n2;III\n-1;IIZ\n0,5;ZZI\n1;ZZZ\n2;ZZZ\n",
        "id,Pauli,Weight,note\n1,III,2,a\n2,IIZ,-1,b\n3,ZZI,0.5,c\n4,ZZZ,3,d\n",
    ],
)
def test_a_pauli_file_holds_any_diagonal_terms(read, content):
    assert read(content).equiv(SparsePauliOp(["III", "IIZ", "ZZI", "ZZZ"], [2, -1, 0.5, 3]))


def test_a_cost_past_the_limit_on_letters(refusal, monkeypatch):
    monkeypatch.setattr("qiskit_ising_compile.formats.energies.operators._MOST_LETTERS", 9)
    assert refusal("1\n" + SPARSE) == "6 terms on 3 qubits are past the limit of 3."


def test_a_sparse_file_with_no_diagonal_is_a_graph(read):
    assert type(read("3 2\n1 2 -4\n2 3 7\n")) is nx.Graph


@pytest.mark.parametrize(
    ("content", "flags", "words"),
    [
        (SPARSE, {}, "line 2: an entry on the diagonal marks a QUBO, but not its sign"),
        ("4 2\n1 1 2\n1 3 -1\n", {}, "pass --format qubist"),
        ("4 2\n0 0 2\n0 3 -1\n", {}, "has a 0; pass --format qubist"),
        ("4 1\n1 4 2\n", {"format": "qubist"}, "vertex '4' is not in 0..3"),
        ("# ObjectiveOffset x\n" + SPARSE, {}, "line 1: 'x' is not a finite number"),
        ("# ObjectiveOffset 1\n" * 2 + SPARSE, {}, "line 2: a second ObjectiveOffset"),
        ("# ObjectiveOffset 1\n" + SPARSE, {"format": "qubo"}, "this file is qoblib"),
        ("2\n1 3\n3 -2\n", {}, "--format biqmac"),
        ("0 0 2\n0 1 -4\n", {}, "pass --format qubo if it is a linear term"),
        ("1,2,0,0\n2,0,0,1\n0,0,0,1\n0,1,1,0\n", {}, "--format ising if it holds fields"),
        (f"2\n{SPARSE}{SPARSE}", {}, "--instance with a number from 1 to 2"),
        (f"2\n{SPARSE}{SPARSE}", {"instance": 3}, "--instance with a number from 1 to 2"),
        (f"2\n{SPARSE}", {"instance": 1}, "promises 2 problems, but 1 follow"),
        ("0 1 2\n", {"instance": 2}, "--instance is for OR-Library files"),
        ("2 2\n1 2 3\n2 1 3\n", {"format": "mqlib"}, "--duplicates"),
        ("2 2\n1 2 3\n1 2 3\n", {"format": "biqmac"}, "line 3: entry (1, 2) is also on line 2"),
        ("p qubo 0 3 1 1\n0 0 1\n", {}, "promises 2"),
        ("p qubo 0 3 1 1\n0 0 1\n0 3 1\n", {}, "line 3: vertex '3' is not in 0..2"),
        ("p qubo 0 99999 0 0\n", {}, "99999 variables are past the limit"),
        ("IZ, 1\nZZ, 2\n", {"format": "ising"}, "this file is pauli"),
        ("2\n1 3\n3 -2\n", {"format": "biqmac", "instance": 2}, "holds 1 problem"),
        ("IZ, 1\nZZ, 2j\n", {}, "line 2: '2j' is not a finite number"),
        ("pauli,coeff\n", {}, "line 1: no data follow these column names"),
    ],
)
def test_refusals_never_advise_a_change_to_the_problem(refusal, content, flags, words):
    message = refusal(content, **flags)
    assert words in message
    assert "remove" not in message


def test_a_comment_that_says_binary_marks_a_qubo(read):
    cost = read("# vartype=BINARY\n0 1 2.0\n")
    assert cost.to_matrix().diagonal() == pytest.approx([0, 0, 0, 2])


@pytest.mark.parametrize(("vartype", "values"), [("BINARY", (0, 1)), ("SPIN", (1, -1))])
@pytest.mark.parametrize(
    "entries",
    [
        [(0, 0, 2), (0, 1, -1), (1, 1, 0.5)],
        [(0, 0, 1), (0, 1, 2), (1, 0, 3), (1, 1, -4)],
        [(0, 1, 2)],
    ],
)
def test_dimods_vartype_decides(read, refusal, vartype, values, entries):
    content = f"# vartype={vartype}\n" + "".join(f"{i} {j} {bias}\n" for i, j, bias in entries)
    states = [(first, second) for second in values for first in values]
    wanted = [sum(b * x[i] * (x[j] if i != j else 1) for i, j, b in entries) for x in states]
    same, other = ("qubo", "ising") if vartype == "BINARY" else ("ising", "qubo")
    for format in (None, same):
        assert read(content, format=format).to_matrix().diagonal() == pytest.approx(wanted)
    assert "both a QUBO and an Ising model" in refusal(content, format=other)
