import gzip
import io

import networkx as nx
import numpy as np
import pytest

MATRIX = np.array([[0, 1.5, 0, 0], [1.5, 0, -2, 0], [0, -2, 0, 3], [0, 0, 3, 0]])
MATRIX_TEXT = "0,1.5,0,0\n1.5,0,-2,0\n0,-2,0,3\n0,0,3,0\n"
EDGES = "0,1,1.5\n1,2,-2\n2,3,3\n"
NAMED = "d,b,1.5\nb,c,-2\nc,a,3\n"
GSET = "4 3\n1 2 1.5\n2 3 -2\n3 4 3\n"
PAULI = "IIZZ, 1.5\nIZZI, -2\nZZII, 3\n"


def npy(array):
    stream = io.BytesIO()
    np.save(stream, array)
    return stream.getvalue()


def table(graph):
    assert type(graph) is nx.Graph
    assert all(type(weight) is float for *_, weight in graph.edges(data="weight"))
    return list(graph), nx.to_numpy_array(graph).tolist()


@pytest.mark.parametrize(
    ("content", "vertices"),
    [
        *[
            (content, range(4))
            for content in [
                EDGES,
                "2 3 3\n1 0 1.5\n1 2 -2",
                "0 1 1,5\n1 2 -2\n2 3 3\n",
                "0 1 1,5\n1 2 −2\n2 3 3\n".encode("utf-8-sig"),
                "0\t1\t1,5\n1\t2\t-2\n2\t3\t3\n",
                "sep=;\nvon;nach;Gewicht\n0;1;1,500\n1;2;-2\n;;\n2;3;3;\n",
                '"0","1","1,5"\n"1", "2", "-2"\n"2","3","3"\n',
                "# a path\n\n0 1 1.5  # strong, short\n% more\n1 2 -2\n// last\n2 3 3\n",
                "Couplings of run 7\n\nsource,target,weight\n" + EDGES,
                "Run 7\ni,j,J\n" + EDGES,
                "3-regular graph\n" + EDGES.replace(",", " "),
                ",source,target,weight\n0,0,1,1.5\n1,1,2,-2\n2,2,3,3\n",
                "Weight,Source,Target,Type\n1.5,0,1,U\n-2,1,2,U\n3,2,3,U\n",
                "coefficient,var1,var2\n1.5,0,1\n-2,1,2\n3,2,3\n",
                "a,weight,b\n0,1.5,1\n1,-2,2\n2,3,3\n",
                "0,,1,1.5\n1,,2,-2\n2,,3,3\n",
                "0.0e+00 1.0e+00 1.5e+00\n1.0e+00 2.0e+00 -2e0\n2.0e+00 3.0e+00 3e0\n",
                "0 1 {'weight': 1.5}\n1 2 {'weight': -2}\n2 3 {'weight': np.float64(3.0)}\n",
                "0 1 1\n0 1 0.5\n1 2 -2\n2 3 3\n",
                MATRIX_TEXT,
                "Couplings\n" + MATRIX_TEXT.replace(",", ";").replace(".", ","),
                "0,1,2,3\n" + MATRIX_TEXT,
                ",0,1,2,3\n0,0,1.5,0,0\n1,1.5,0,-2,0\n2,0,-2,0,3\n3,0,0,3,0\n",
                npy(MATRIX),
                npy(MATRIX.astype(">f4")),
                npy(MATRIX.astype(complex)),
                PAULI,
                "Z2 Z3 3\nZ1 Z0 1.5\nZ1 Z2 -2\n",
                "term,weight\nZ2Z3,3\nZ0 Z1,1.5\nZ_1 Z_2,-2\n",
                "4\n" + EDGES,
                "4\nsource,target,weight\n" + EDGES,
                gzip.compress(npy(MATRIX), mtime=0),
                "pauli,coefficient\n" + PAULI,
                "IIZZ (1.5+0j)\nIZZI (-2-0j)\nZZII 1\nZZII 2\n",
            ]
        ],
        (GSET, range(1, 5)),
        ("My small graph\n" + GSET, range(1, 5)),
        ("4,3,\n1,2,1.5\n2,3,-2\n3,4,3\n", range(1, 5)),
        ("1 2 1.5\n2 3 -2\n3 4 3\n", range(1, 5)),
        ('c a "path\np edge 4 3\ne 1 2 1.5\nc\ne 2\t3 -2\ne 3 4 3\n', range(1, 5)),
        ("10 30 3\n2 9 1.5\n9 10 -2\n", [2, 9, 10, 30]),
        (NAMED, "dbca"),
        ("X1 Y1 1.5\nY1 Z1 -2\nZ1 W1 3\n", ["X1", "Y1", "Z1", "W1"]),
        ("I4 I2 1.5\nI2 I3 -2\nI3 I1 3\n", ["I4", "I2", "I3", "I1"]),
        ("source,target,weight\nX0,X1,1.5\nX1,Y0,-2\nY0,Y1,3\n", ["X0", "X1", "Y0", "Y1"]),
        ("weight,city,neighbour\n1.5,d,b\n-2,b,c\n3,c,a\n", "dbca"),
        ("My graph\nfrom,to,km\n" + NAMED, "dbca"),
        ("city,neighbour,weight\n" + NAMED, "dbca"),
        ('"a, b",New\tYork,1.5\nNew\tYork,7,-2\n7,c,3\n', ["a, b", "New\tYork", "7", "c"]),
        ("d,b,c,a\n" + MATRIX_TEXT, "dbca"),
        (",d,b,c,a\nd,0,1.5,0,0\nb,1.5,0,-2,0\nc,0,-2,0,3\na,0,0,3,0\n", "dbca"),
        ("d b c a\nd 0 1.5 0 0\nb 1.5 0 -2 0\nc 0 -2 0 3\na 0 0 3 0\n", "dbca"),
    ],
)
def test_a_weighted_path(read, content, vertices):
    assert table(read(content)) == (list(vertices), MATRIX.tolist())


@pytest.mark.parametrize(
    ("content", "vertices", "edges"),
    [
        ("0 1", [0, 1], [(0, 1)]),
        ("1 2", [1, 2], [(1, 2)]),
        ("1 2\n2 3\n3 1\n", [1, 2, 3], [(1, 2), (1, 3), (2, 3)]),
        ("0 1 1\n1 2 1\n0 2 1\n", [0, 1, 2], [(0, 1), (0, 2), (1, 2)]),
        ("0,1,1\n1,0,1\n1,1,0\n", [0, 1, 2], [(0, 1), (0, 2), (1, 2)]),
        ("2 1\n3 1\n", [1, 2, 3], [(1, 2), (1, 3)]),
        ("x y\n0 1\n", [0, 1], [(0, 1)]),
        ("source,target\na,b\n", ["a", "b"], [("a", "b")]),
        ("u v\nv w\n", ["u", "v", "w"], [("u", "v"), ("v", "w")]),
        ("ion1,ion2\nion3,ion4\n", ["ion1", "ion2", "ion3", "ion4"], None),
        ("3\n0 1 1\n1 2 1\n0 2 1\n", [0, 1, 2], [(0, 1), (0, 2), (1, 2)]),
        ("3\n1 2\n2 3\n", [1, 2, 3], [(1, 2), (2, 3)]),
        ("3 1\n1 2 1\n", [1, 2, 3], [(1, 2)]),
        ("3 3\n1 2\n2 3\n1 3\n", [1, 2, 3], [(1, 2), (1, 3), (2, 3)]),
        ("p edge 3 1\ne 2 1\n", [1, 2, 3], [(1, 2)]),
        ("p edge 2 0\n", [1, 2], []),
        (">>graph6<<Bg\n", [0, 1, 2], [(0, 1), (1, 2)]),
        (nx.to_graph6_bytes(nx.path_graph(70), header=False), list(range(70)), None),
        ("IIZZ,1\n", [0, 1, 2, 3], [(0, 1)]),
    ],
)
def test_unit_weights(read, content, vertices, edges):
    graph = read(content)
    assert list(graph) == vertices
    assert edges is None or sorted(graph.edges) == edges
    assert all(weight == 1.0 for *_, weight in graph.edges(data="weight"))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_encodings_and_line_ends(read, encoding, newline):
    content = ("# café\n" + GSET).replace("\n", newline).encode(encoding)
    assert table(read(content)) == table(read(GSET))


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("names", [["a", "b"], ["Köln", "Bern"], ["Омск", "Уфа"]])
def test_the_encoding_of_a_single_line(read, mark, encoding, names):
    assert list(read(f"{mark}{','.join(names)},1\n".encode(encoding))) == names


def test_a_typographic_minus_is_read_once_the_encoding_is_named(read):
    for encoding in ("utf-8", "utf-8-sig", "utf-16-le"):
        assert read("0,1,−2".encode(encoding), encoding=encoding)[0][1]["weight"] == -2


def test_names_in_a_code_page(read):
    with pytest.warns(UserWarning, match="--encoding"):
        assert list(read("Köln,Bern,1\n".encode("cp1252"))) == ["Köln", "Bern"]
    assert list(read("Омск,Уфа,1\n".encode("cp1251"), encoding="cp1251")) == ["Омск", "Уфа"]


def test_unknown_column_names_above_names_are_pointed_out(read):
    with pytest.warns(UserWarning, match="line 1 is read as an edge"):
        read("person,friend\na,b\nb,c\n")
    with pytest.warns(UserWarning, match="line 1 is read as an edge"):
        read("person,friend\n")


@pytest.mark.parametrize(
    ("content", "flags", "edges"),
    [
        ("0 1 2\n1 0 2\n", {"duplicates": "sum"}, [(0, 1, 4)]),
        ("0 1 2\n1 0 2\n", {"duplicates": "once"}, [(0, 1, 2)]),
        ("0,1,2\n1,0,3\n2,3,0\n", {"format": "matrix"}, [(0, 1, 1), (0, 2, 2), (1, 2, 3)]),
        ("0,1,2\n1,0,3\n2,3,0\n", {"format": "edges", "duplicates": "sum"}, [(0, 1, 5), (2, 3, 0)]),
        ("0,1,0\n3,0,0\n0,0,0\n", {"duplicates": "mean"}, [(0, 1, 2)]),
        ("2\n0 3\n3 0\n", {"format": "matrix"}, [(0, 1, 3)]),
        ("X1 X2 3\n", {"format": "edges"}, [("X1", "X2", 3)]),
        ("4 1\n1 2\n", {"format": "gset"}, [(1, 2, 1)]),
        ("4 1\n1 2\n", {"format": "edges"}, [(1, 4, 1), (1, 2, 1)]),
        ("hub 1\n1 2\n", {"format": "edges"}, [("hub", "1", 1), ("1", "2", 1)]),
    ],
)
def test_a_flag_settles_a_doubt(read, refusal, content, flags, edges):
    flag, value = next(iter(flags.items()))
    assert f"--{flag} {value}" in refusal(content)
    assert list(read(content, **flags).edges(data="weight")) == edges


@pytest.mark.parametrize(
    ("content", "start"),
    [
        ("# nothing\n", "the file holds no data"),
        (b"PK\x03\x04\x14\x00\x00\x00\x08\x00", "the file is not text"),
        ("4 3\n1 2 1\n2 3 1\n", "line 1: the header promises 3 edges, but 2 follow"),
        ("4 1\n1 2 1\n2 3 1\n", "line 1: the header promises 1 edges, but 2 follow"),
        ("4 3\n1 2 1\n2 3 1\n3 4", "line 4: 2 columns, where line 2 has 3"),
        ("5 6\n1 2\n2 3\n", "line 1: '5 6' could be a Gset header"),
        ("800 19176\n", "line 1: '800 19176' could be a Gset header"),
        ("1000000000 1\n1 2 1\n", "line 1: 1000000000 vertices are past the limit of 4096"),
        ("4 x\n1 2 1\n", "line 1: '4 x' is not a count"),
        ("4 1\n0 1 1\n", "line 2: under `n m`, Gset and QUBO files count from 1"),
        ("4 1\n0 4 1\n", "line 2: vertex '0' is not in 1..4"),
        ("5\n" + EDGES, "line 1: a lone 5 could count the vertices, but the edges name 4"),
        ("X0 X1 0.5\nZ0 Z1 1\n", "line 1: 'X0X1' is not diagonal"),
        ("Z0 Z1 1\nZ1 Z2\n", "line 2: a term is distinct qubits and a weight"),
        ("term,weight,note\nZ0 Z1,1,ok\n", "line 2: a term is distinct qubits and a weight"),
        ("weight,term\n1,Z0 Z1\nnan,Z1 Z2\n", "line 3: 'nan' is not a finite number"),
        ("3\n0 1 1\n1 2 nan\n0 2 1\n", "line 3: 'nan' is not a finite number"),
        ("Z0 Z0 1\n", "line 1: a term is distinct qubits and a weight"),
        ("Z0 Z4096 1\n", "line 1: 4097 qubits are past the limit"),
        ("version = 1\nions = 4\n", "this is a trap file, which is not read; use --trap"),
        (gzip.compress(GSET.encode(), mtime=0)[:-9], "not valid gzip"),
        ("c\np edge 1000000000 1\ne 1 2\n", "line 2: 1000000000 vertices"),
        ("p edge 3 2\ne 1 2\n", "line 1: the header promises 2 edges"),
        ("p edge 3 1\nn 1 5\ne 1 2\n", "line 2: DIMACS needs `e u v`"),
        ("e 1 2\ne 2 3\n", "line 1: DIMACS needs `p edge n m`"),
        ("0 1 O.5\n1 2 1\n", "line 1: 'O.5' is not a finite number"),
        ("O 1 0.5\n1 2 1\n", "line 1: 'O' is not a vertex number"),
        ("a,b,oops\nc,d,1\n", "line 1: 'oops' is not a finite number"),
        ("a,b\nb,c,1\nc,d,1\n", "line 2: 3 columns, where line 1 has 2"),
        ("#REF!,1\n1,2\n", "line 1: '#REF!' is not a vertex number"),
        ("about 0,1\n1,2\n2,3\n", "line 1: 'about 0' is not a vertex number"),
        ("0 1\n1 2.5\n", "line 2: '2.5' is not a vertex number"),
        ("(0, 1)\n(1, 2)\n", "line 1: an edge is two vertices"),
        ("0 1 1\n\n1 2 nan\n", "line 3: 'nan' is not a finite number"),
        ("0 1 1e308\n0 1 1e308\n", "line 1: this edge's weights add up to infinity"),
        ('0,1,"1,234"\n', "line 1: '1,234' could be 1234 or 1.234"),
        ("0;1;1.234\n1;2;0,5\n", "line 1: '1.234' and '0,5' mix points and commas"),
        ('u,v\n"New\nYork",b\nb,c\n', "line 2: a quote is not closed"),
        ("0 1\n1 1\n", "line 2: the self-loop on 1"),
        ("source,target\n", "line 1: no data follow"),
        ("u,v,weight\n0,1\n1,2,1\n", "line 2: 2 of the 3 columns that line 1 names"),
        ("".join(f"0 {v}\n" for v in range(1, 5000)), "5000 vertices are past the limit"),
        (MATRIX_TEXT[:-8], "line 1: 4 values in a matrix of 3 rows"),
        ("7" + MATRIX_TEXT[1:], "line 1: entry (0, 0), 7.0, is not a coupling"),
        ("NaN" + MATRIX_TEXT[1:], "line 1: 'NaN' is not a finite number"),
        ("0,1,2\n0,0,3\n0,0,0\n", "line 2: entry (1, 2), 3.0, differs from its mirror image"),
        (npy(np.zeros((2, 3))), "the array has shape (2, 3)"),
        (npy(np.full((2, 2), None)), "not valid .npy"),
        (npy(MATRIX * 1j), "entry (0, 1), nan, is not a finite real number"),
        (npy(MATRIX)[:-8], "not valid .npy"),
        (npy(MATRIX).replace(b"(4, 4), }      ", b"(99999, 99999)}"), "not valid .npy"),
        (npy(np.zeros((4097, 4097), bool)), "4097 rows are past"),
        ("IIZZ, 1\nIIXX, 1\n", "line 2: 'IIXX' is not diagonal"),
        ("IIZZ\nZZII, 1\n", "line 1: a term is a Pauli string and a weight"),
        ("IIZZ, 1\nIZZ, 1\n", "line 2: 3 qubits, where line 1 has 4"),
        ("Bg\nBw\n", "line 2: the file holds 2 graph6 lines"),
        ("~~?~~~~~\n", "line 1: not valid graph6"),
        ("Dh\n", "line 1: not valid graph6"),
    ],
    ids=lambda value: repr(value)[:40],
)
def test_refusals(refusal, content, start):
    assert refusal(content).startswith(start)


def test_refusals_of_flags(refusal):
    assert "with weight 1.0 and not 2.0" in refusal("0 1 1\n1 0 2\n", duplicates="once")
    assert "--encoding 'klingon' is unknown" in refusal(EDGES, encoding="klingon")
    assert "not ascii text" in refusal("é,a\n", encoding="ascii")
    assert "--format 'xml' is unknown" in refusal(EDGES, format="xml")


@pytest.mark.parametrize("index", ["", "Index"])
def test_an_index_beside_unusual_column_names_is_no_vertex(read, index):
    graph = read(f"{index},a,b\n0,5,1\n1,4,2\n2,4,3\n3,2,5\n")
    assert sorted(graph.edges(data="weight")) == [(1, 5, 1), (2, 4, 1), (2, 5, 1), (3, 4, 1)]


def test_a_measured_matrix_takes_the_mean_of_its_triangles(read):
    with pytest.warns(UserWarning, match=r"entry \(0, 1\) is 2.04 .* The mean"):
        graph = read("0,2.04,0.5\n1.96,0,-1\n0.52,-1,0\n")
    np.testing.assert_allclose(table(graph)[1], [[0, 2, 0.51], [2, 0, -1], [0.51, -1, 0]])
    assert read("0,2.25\n2.125,0\n", duplicates="sum", format="matrix")[0][1]["weight"] == 4.375
    assert read("a b 1\nb a 2\n", duplicates="mean")["a"]["b"]["weight"] == 1.5
