"""Other libraries' objects as inputs: nothing is dropped, added or rounded in silence."""

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import rustworkx
from scipy import sparse

import clgraph
from clgraph import ClgraphWarning, Graph, InputError, VerificationError
from clgraph.graph import objects
from support import arcs

ROWS = [(0, 1, 2.5), (1, 2, 4.0), (0, 2, 9.0)]


def as_networkx():
    graph = nx.DiGraph()
    graph.add_weighted_edges_from(ROWS)
    return graph


def as_rustworkx():
    graph = rustworkx.PyDiGraph()
    graph.extend_from_weighted_edge_list(ROWS)
    return graph


KINDS = {
    "networkx": as_networkx,
    "igraph": lambda: igraph.Graph.from_networkx(as_networkx()),
    "rustworkx": as_rustworkx,
    "scipy": lambda: nx.to_scipy_sparse_array(as_networkx()),
    "pandas": lambda: pd.DataFrame(ROWS, columns=["from", "to", "cost"]),
}


@pytest.mark.parametrize("kind", [*KINDS, "path", "text path"])
def test_every_algorithm_takes_it(write, kind):
    path = write("from,to,cost\n" + "".join("{},{},{}\n".format(*row) for row in ROWS))
    given = KINDS[kind]() if kind in KINDS else path if kind == "path" else str(path)
    assert clgraph.bfs(given, 0, verify=True).distances.tolist() == [0, 1, 1]
    assert clgraph.sssp(given, 0, verify=True).distances.tolist() == [0, 2.5, 6.5]
    assert clgraph.apsp(given, verify=True).distances[0].tolist() == [0, 2.5, 6.5]
    expected = [*nx.pagerank(as_networkx(), tol=1e-9).values()]
    assert clgraph.pagerank(given, weighted=True).scores == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("rows", [ROWS[:2], [*ROWS[:2], (0, 2, 9.5)]], ids=["edge", "weight"])
def test_verifying_catches_a_wrong_conversion(monkeypatch, kind, rows):
    monkeypatch.setitem(
        objects._CONVERTERS, kind, lambda _: Graph.from_edges(*zip(*rows, strict=True))
    )
    with pytest.raises(VerificationError):
        clgraph.sssp(KINDS[kind](), 0, device="host", verify=True)


def test_undirected_graphs_and_their_labels():
    assert clgraph.bfs(nx.path_graph(3), 0).distances.tolist() == [0, 1, 2]
    named = Graph.from_igraph(igraph.Graph.TupleList([("b", "a", 2)], weights=True))
    assert (named.vertices.tolist(), arcs(named)) == (["b", "a"], {("b", "a"): 2, ("a", "b"): 2})
    holed = rustworkx.generators.path_graph(4)
    holed.remove_node(0)
    found = clgraph.bfs(holed, 3, verify=True).to_frame()
    assert found.to_numpy().tolist() == [[1, 2], [2, 1], [3, 0]]
    table = pd.DataFrame({"Source": ["b"], "Target": ["a"], "Type": ["Undirected"]})
    assert clgraph.bfs(table, "a", verify=True).distances.tolist() == [0, 1]


def test_what_is_no_graph_is_refused():
    with pytest.raises(InputError, match=r"not ndarray.*from_edges or Graph\.from_dense"):
        clgraph.bfs(np.ones((2, 2)))
    with pytest.raises(InputError, match="may be a matrix"):
        clgraph.bfs(nx.to_pandas_adjacency(nx.path_graph(3)))
    with pytest.raises(InputError, match=r"Graph\.from_pandas"):
        clgraph.bfs(pd.DataFrame({"source": [1], "target": [2], "flow": [3], "load": [4]}))


def test_padding_is_no_edge():
    pair = sparse.csr_array([[0, 1], [1, 0]])
    blocks = sparse.kron(pair, pair, format="bsr")
    assert clgraph.bfs(blocks, 0, verify=True).distances.tolist() == [0, -1, -1, 1]
    diagonals = sparse.dia_array(([[7, 0, 5]], [1]), shape=(3, 3))
    assert arcs(Graph.from_scipy(diagonals)) == {(1, 2): 5}
    stored = sparse.csr_array(([0.0], ([0], [1])), shape=(2, 2))
    assert arcs(Graph.from_scipy(stored)) == {(0, 1): 0}


def test_false_and_masked_cells_are_no_edges():
    matrix = np.array([[0, 3], [0, 0]])
    assert arcs(Graph.from_dense(matrix > 0)) == {(0, 1): 1}
    assert arcs(Graph.from_dense(np.ma.masked_equal(matrix, 0))) == {(0, 1): 3}
    assert arcs(Graph.from_dense([*np.ma.masked_equal(matrix, 0)])) == {(0, 1): 3}


@pytest.mark.parametrize("place", range(3))
def test_a_masked_column_is_refused(place):
    columns = [[0, 1], [1, 2], [5, 6]]
    columns[place] = np.ma.array(columns[place], mask=[0, 1])
    with pytest.raises(InputError, match="masked"):
        Graph.from_edges(*columns)


def test_networkx_weights():
    graph = nx.DiGraph([(0, 1, {"length": "4.5"}), (1, 2, {"length": 2})])
    assert arcs(Graph.from_networkx(graph, "length")) == {(0, 1): 4.5, (1, 2): 2}
    called = Graph.from_networkx(graph, lambda u, v, data: None if u else 2 * float(data["length"]))
    assert arcs(called) == {(0, 1): 9}
    with pytest.warns(ClgraphWarning, match="no edge has.*lenght.*length"):
        assert not Graph.from_networkx(graph, "lenght").weighted
    assert "weight='length'" in repr(clgraph.sssp(graph, 0))


def test_a_view_whose_two_directions_differ_stays_directed():
    graph = nx.DiGraph([(0, 1, {"weight": 1}), (1, 0, {"weight": 5})]).to_undirected(as_view=True)
    expected = nx.single_source_dijkstra_path_length(graph, 1)
    assert clgraph.sssp(graph, 1, verify=True).distances.tolist() == [expected[0], 0]


def test_rounded_weights_are_a_warning():
    with pytest.warns(ClgraphWarning, match="rounded"):
        Graph.from_edges([0], [1], [2**60 + 1])


def test_sort_keys_are_not_rounded():
    assert clgraph.sort([2**63 + 3, 2**63 + 1, 1], order=True).order.tolist() == [2, 1, 0]
    gapped = pd.array([1700000000000000003, None, 1700000000000000001], "Int64")
    for keys in (gapped, pd.Series(gapped), [2**60 + 1, 0.5], [2**63 + 1, -1]):
        with pytest.raises(InputError, match=r"would be rounded|masked entries"):
            clgraph.sort(keys, order=True)
