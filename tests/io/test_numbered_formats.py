"""Matrix Market and DIMACS."""

import numpy as np
import pytest
import scipy.io

from clgraph import InputError, read_graph
from support import arcs, public

BANNER = "%%MatrixMarket matrix"


@pytest.mark.parametrize(
    ("content", "expected", "directed"),
    [
        (f"{BANNER} coordinate pattern general\n3 3 1\n1 2\n", {(1, 2): None}, True),
        (f"{BANNER} coordinate real symmetric\n3 3 1\n2 1 0\n", {(1, 2): 0, (2, 1): 0}, False),
        (f"{BANNER} coordinate real skew-symmetric\n3 3 1\n2 1 4\n", {(2, 1): 4, (1, 2): -4}, True),
        (
            " %matrixmarket MATRIX Coordinate Real General\n%\n\n 3 3 1\n 01  2 5\n",
            {(1, 2): 5},
            True,
        ),
        (f"{BANNER} coordinate real general\n3 3 0\n", {}, True),
        ("c roads\np sp 3 2\na 1 2 5\nc twice\na 1 2 3\n", {(1, 2): 3}, True),
        ("p edge 3 1\ne 1 2\n", {(1, 2): None, (2, 1): None}, False),
    ],
)
def test_reading(write, content, expected, directed):
    graph = read_graph(write(content))
    assert (arcs(graph), graph.directed, graph.vertices.tolist()) == (expected, directed, [1, 2, 3])


def test_arrays_are_column_major(write):
    graph = read_graph(write(f"{BANNER} array real general\n2 2\n1\n2\n3\n4\n"))
    assert arcs(graph) == {(1, 1): 1, (2, 1): 2, (1, 2): 3, (2, 2): 4}


def test_dimacs_without_a_problem_line(write):
    assert arcs(read_graph(write("a 0 9 0\na 9 4 2\n"))) == {(0, 9): 0, (9, 4): 2}


@pytest.mark.parametrize("problem", ["tw", "tdp", "cep"])
def test_pace(write, problem):
    graph = read_graph(write(f"c a path\np {problem} 4 2\n1 2\nc between edges\n3 2\n"))
    assert (graph.directed, graph.vertices.tolist()) == (False, [1, 2, 3, 4])
    assert set(arcs(graph)) == {(1, 2), (2, 1), (2, 3), (3, 2)}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("p tw 3 2\n1 2\n", "line 1: this line promises 2 edges, but 1 follow"),
        ("p tw 3 2\n1 2\n0 3\n", "line 3: vertex 0 is outside the range 1 to 3"),
        ("p tw 3 2\n1 2\n2 3 7\n", "line 3: 3 fields"),
        ("p hs 3 1\n1 2\n", "line 2: expected an arc"),
    ],
)
def test_faulty_pace_files(write, content, message):
    with pytest.raises(InputError, match=message):
        read_graph(write(content))


def test_the_format_can_be_named(write):
    path = write("3 3 1\n1 2 5\n")
    assert arcs(read_graph(path, format="matrix-market")) == {(1, 2): 5}
    with pytest.raises(InputError, match="unknown format"):
        read_graph(path, format="xml")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (f"{BANNER} coordinate real general\n2 2 2\n1 2 1\n", "line 2: .* promises 2 entries"),
        (
            f"{BANNER} coordinate real general\n2 2 2\n1 2 1\n%\n3 1 1\n",
            "line 5: vertex 3 is outside",
        ),
        (f"{BANNER} coordinate real general\n2 2 1\n0 1 1\n", "line 3: vertex 0 is outside"),
        (f"{BANNER} coordinate real general\n2 2 1\n1.5 1 1\n", "line 3: '1.5' is not a vertex"),
        (f"{BANNER} coordinate real general\n2 3 0\n", "line 2: .* must be square"),
        (f"{BANNER} coordinate complex general\n1 1 0\n", "line 1: complex"),
        (f"{BANNER} coordinate real general\n", "ends before"),
        (f"{BANNER} coordinate real general\n{2**40} {2**40} 0\n", "line 2: .* too many"),
        ("%%MatrixMarket vector coordinate real general\n1 0\n", "line 1: this is a vector"),
        ("p sp 2 2\na 1 2 1\n", "line 1: .* promises 2 edges"),
        ("p sp 2 2\na 1 2 1\na 2 3 1\n", "line 3: vertex 3 is outside"),
        ("p sp 2 2\na 1 2 1\nx 2 1 1\n", "line 3: 'x' is not 'a'"),
        ("p sp 2 2\na 1 2 1\na 2 1\n", "line 3: 3 fields"),
    ],
)
def test_faults_name_their_line(write, content, message):
    with pytest.raises(InputError, match=message):
        read_graph(write(content))


@pytest.mark.parametrize(
    "name",
    [
        *(f"lagraph/{n}" for n in ("karate", "west0067", "zenios", "skew_int32", "full_symmetric")),
        *(f"fast_matrix_market/{n}" for n in ("array_skew-symmetric", "nist_ex1_more_freeformat")),
        "other/west0479",
    ],
)
def test_public_matrices_match_scipy(name):
    path = public(f"matrix-market/{name}.mtx")
    expected = scipy.io.mmread(path)
    expected = expected if isinstance(expected, np.ndarray) else expected.toarray()
    assert np.array_equal(read_graph(path).to_scipy().toarray(), expected)


@pytest.mark.parametrize("name", ["4.el", "4.wel", "4.gr", "4.mtx", "4w.mtx"])
def test_gaps_published_counts(name):
    graph = read_graph(public(f"gap/{name}"))
    assert sum(u != v for u, v in arcs(graph)) == 53
    # One vertex is isolated, so an edge list never mentions it.
    assert graph.num_vertices == (13 if name.endswith("el") else 14)
