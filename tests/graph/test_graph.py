import copy
import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import clgraph
from clgraph import Graph, InputError
from support import arcs

EDGES = st.lists(st.tuples(st.integers(-3, 6), st.integers(-3, 6), st.integers(-5, 5)), min_size=1)


@given(EDGES, st.booleans(), st.sampled_from([min, sum]), st.sampled_from([1, 10**15]))
def test_edges_merge_as_a_dictionary_would(edges, directed, rule, spread):
    edges = [(u * spread, v * spread, w) for u, v, w in edges]
    groups = {}
    for u, v, weight in edges:
        groups.setdefault((u, v) if directed else (min(u, v), max(u, v)), []).append(weight)
    expected = {edge: rule(weights) for edge, weights in groups.items()}
    if not directed:
        expected |= {(v, u): weight for (u, v), weight in expected.items()}
    graph = Graph.from_edges(*zip(*edges, strict=True), directed, duplicates=rule.__name__)
    assert arcs(graph) == expected
    assert graph.num_edges == len(groups)
    assert graph.vertices.tolist() == sorted({v for edge in edges for v in edge[:2]})
    assert bool(graph.notes) == (len(groups) < len(edges))


@pytest.mark.parametrize("spec", ["rmat:scale=6", "uniform:n=80000"])
def test_incoming_is_the_transpose(spec):
    graph = clgraph.generate(f"{spec},directed,weighted")
    expected, csr = graph.to_scipy().T.tocsr(), graph.incoming
    assert np.array_equal(csr.offsets, expected.indptr)
    assert np.array_equal(csr.targets, expected.indices)
    assert np.array_equal(csr.weights, expected.data)


def test_blocks_cover_every_arc_once():
    graph = clgraph.generate("rmat:scale=15")
    sources = np.concatenate([block for block, _ in graph.outgoing.blocks()])
    assert np.array_equal(sources, graph.to_scipy().tocoo().row)


def test_labels():
    assert Graph.from_edges([0, 5], [5, 0]).vertices.tolist() == [0, 5]
    assert Graph.from_edges(["7"], ["007"]).vertices.tolist() == ["007", "7"]
    assert Graph.from_edges([1], ["1"]).num_vertices == 2
    assert Graph.from_edges([2**64 - 1], [2**64 - 2]).vertices.tolist() == [2**64 - 2, 2**64 - 1]
    mixed = Graph.from_edges(np.array([2**63 + 1], np.uint64), np.array([-1]))
    assert arcs(mixed) == {(2**63 + 1, -1): None}
    narrow = Graph.from_edges(np.array([-100], np.int8), np.array([100], np.int8))
    assert arcs(narrow) == {(-100, 100): None}


@pytest.mark.parametrize("count", [3, 3000])
def test_given_vertices_keep_their_order_and_the_isolated(count):
    graph = Graph.from_edges(["b"] * count, ["a"] * count, vertices=["c", "b", "a"])
    assert graph.vertices.tolist() == ["c", "b", "a"]
    assert arcs(graph) == {("b", "a"): None}
    with pytest.raises(InputError, match="vertex 'x' is not"):
        Graph.from_edges(["b"] * count, ["x"] * count, vertices=["a", "b"])


def test_scipy_keeps_stored_zeros_and_the_smaller_of_a_repeat():
    matrix = sparse.coo_array(([0.0, 5.0, 3.0], ([0, 1, 1], [1, 2, 2])), shape=(4, 4))
    graph = Graph.from_scipy(matrix)
    assert (arcs(graph), graph.num_vertices) == ({(0, 1): 0, (1, 2): 3}, 4)
    assert arcs(Graph.from_scipy(graph.to_scipy())) == arcs(graph)
    assert not Graph.from_scipy(matrix, weighted=False).weighted


def test_dense():
    matrix = np.array([[np.inf, 0], [2.5, np.inf]])
    graph = Graph.from_dense(matrix)
    matrix[0, 0] = 1
    assert graph.num_edges == 2
    assert arcs(graph) == {(0, 1): 0, (1, 0): 2.5}
    assert graph.dense.shape == (2, 2)


def test_weights_lose_nothing():
    for weight in (0.1, 2**24 + 1, 1e300):
        assert arcs(Graph.from_edges([0], [1], [weight])) == {(0, 1): weight}


def test_pandas():
    frame = pd.DataFrame({"a": ["x", "NA"], "b": ["NA", "y"], "km": [1, 2]})
    assert arcs(Graph.from_pandas(frame, "a", "b", "km")) == {("x", "NA"): 1, ("NA", "y"): 2}


def test_networkx():
    source = nx.MultiGraph([("b", (1, 2), {"weight": 4}), ("b", (1, 2), {"weight": 2}), ("b", 3)])
    source.add_node("alone")
    graph = Graph.from_networkx(source)
    assert graph.vertices.tolist() == ["b", (1, 2), 3, "alone"]
    assert arcs(graph) == {("b", (1, 2)): 2, ((1, 2), "b"): 2, ("b", 3): 1, (3, "b"): 1}


def test_a_graph_is_immutable_and_leaves_its_inputs_alone():
    sources, vertices = np.array([2, 1]), np.array([2, 1, 0])
    graph = Graph.from_edges(sources, [0, 0], vertices=vertices)
    assert sources.tolist() == [2, 1]
    vertices[0] = 9
    assert graph.vertices.tolist() == [2, 1, 0]
    for array in (graph.vertices, graph.outgoing.targets):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1
    with pytest.raises(AttributeError):
        graph.directed = False


def test_a_used_graph_can_be_copied(device):
    graph = clgraph.generate("grid:rows=3")
    expected = clgraph.bfs(graph, device=device).distances
    for twin in (copy.deepcopy(graph), pickle.loads(pickle.dumps(graph))):
        assert np.array_equal(clgraph.bfs(twin, device=device).distances, expected)


def test_a_matrix_travels_without_its_listed_edges():
    graph = clgraph.Graph.from_dense(np.ones((100, 100), np.float32))
    targets, pickled = graph.outgoing.targets, pickle.dumps(graph)
    assert len(pickled) < 1.1 * graph.dense.nbytes
    assert np.array_equal(pickle.loads(pickled).outgoing.targets, targets)


def damaged_csr():
    matrix = sparse.csr_array(np.ones((2, 2)))
    matrix.indices[0] = 7
    return matrix


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Graph.from_edges([0, 1], [1]), "2 sources but 1 targets"),
        (lambda: Graph.from_edges([0], [1], [np.nan]), r"weights\[0\] is NaN"),
        (lambda: Graph.from_edges([0], [1], ["heavy"]), "real numbers"),
        (lambda: Graph.from_edges([0], [1], [1j]), "real numbers"),
        (lambda: Graph.from_edges([0], [1], [1, 2]), "shape"),
        (lambda: Graph.from_edges([0, None], [1, 1]), r"sources\[1\] is missing"),
        (lambda: Graph.from_edges([[0]], [1]), "cannot be hashed"),
        (lambda: Graph.from_edges([0], [3], vertices=3), "vertex 3 is not"),
        (lambda: Graph.from_edges([-1], [0], vertices=3), "vertex -1 is not"),
        (lambda: Graph.from_edges([0], [1], vertices=[0, 1, 0]), "more than once"),
        (lambda: Graph.from_edges([0], [1], vertices=2**31), "too many"),
        (lambda: Graph.from_edges("ab", "cd"), "sequence of labels"),
        (lambda: Graph.from_edges([4, 4], [5, 5], duplicates="error"), "from 4 to 5 is repeated"),
        (lambda: Graph.from_scipy(sparse.csr_array((2, 3))), "square"),
        (lambda: Graph.from_scipy(damaged_csr()), "damaged"),
        (lambda: Graph.from_scipy(np.eye(2)), "from_dense"),
        (lambda: Graph.from_dense([[0, np.nan], [1, 0]]), r"matrix\[0, 1\] is NaN"),
        (lambda: Graph.from_pandas(pd.DataFrame({"u": [1]})), "unknown column 'source'"),
    ],
)
def test_bad_input(make, message):
    with pytest.raises(InputError, match=message):
        make()
