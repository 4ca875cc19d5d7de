from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import clgraph
from clgraph import Graph, VerificationError
from clgraph.engine.registry import registry
from support import as_gpu


def undirected(*edges, vertices=None):
    return Graph.from_edges(*zip(*edges, strict=True), False, vertices)


@pytest.fixture(params=["cpu", "gpu", "no float64", "host"])
def how(request, device):
    if request.param == "host":
        return {"device": "host"}
    if request.param == "no float64":
        return {"device": as_gpu(device, fp64=False), "verify": True}
    return {"device": device, "tuned_for": request.param, "verify": True}


@pytest.mark.parametrize(
    ("graph", "edges", "total"),
    [
        (
            undirected((0, 1, 0.1), (1, 2, 0.1), (2, 3, 0.1), (3, 0, 0.1)),
            [[0, 1], [0, 3], [1, 2]],
            0.3,
        ),
        (
            undirected((0, 1, 0), (1, 2, 1), (0, 2, 2), (3, 4, -1), vertices=6),
            [[0, 1], [1, 2], [3, 4]],
            0,
        ),
        (
            undirected((0, 1, 1.00000002), (1, 2, 1.00000001), (0, 2, 1)),
            [[0, 2], [1, 2]],
            2.00000001,
        ),
        (
            undirected((0, 1, 1e-300), (1, 2, -1e300), (0, 2, 5e-324), (1, 1, -9)),
            [[0, 2], [1, 2]],
            -1e300,
        ),
        (Graph.from_edges([0, 1, 1, 2], [1, 0, 2, 0], [5, 2, np.inf, 7]), [[1, 0], [2, 0]], 9),
    ],
)
def test_the_hard_cases(how, graph, edges, total):
    result = clgraph.spanning_forest(graph, **how)
    assert (result.edges.tolist(), result.total) == (edges, pytest.approx(total, 1e-15))
    assert result.answer()["trees"] == graph.num_vertices - len(edges)


@pytest.mark.parametrize("maximum", [False, True])
def test_every_device_has_the_same_edges_and_networkx_the_same_total(how, maximum):
    rng = np.random.default_rng(1)
    ends = rng.integers(0, 9000, (2, 20_000))
    for weights in (None, rng.integers(-2, 3, 20_000), 1 + rng.integers(0, 9, 20_000) * 2.0**-40):
        graph = Graph.from_edges(*ends, weights, directed=False)
        result = clgraph.spanning_forest(graph, maximum=maximum, **how)
        expected = clgraph.spanning_forest(graph, maximum=maximum, device="host")
        assert_array_equal(result.edges, expected.edges)
        assert result.total == expected.total
    if how["device"] == "host":
        peer = (nx.maximum_spanning_tree if maximum else nx.minimum_spanning_tree)(
            graph.to_networkx()
        )
        assert result.total == pytest.approx(peer.size("weight"), 1e-13)


def test_the_forest_keeps_its_rows(write, cli):
    table = "from,to,km,name\na,b,5,old\nb,a,3,new\nb,c,1,x\na,c,4,y\na,b,3,twin\nd,d,1,loop\n"
    graph = clgraph.read_graph(write(table, "roads.csv"), directed=False)
    result = clgraph.spanning_forest(graph)
    assert result.by_row().tolist() == [False, True, True, False, False, False]
    forest = result.to_graph()
    assert (forest.to_pandas().name.tolist(), forest.num_vertices) == (["new", "x"], 4)
    assert result.to_frame().to_numpy().tolist() == [["a", "b", 3], ["b", "c", 1]]
    path = write("", "out.csv")
    line = ("run", "spanning-forest", path.with_name("roads.csv"), "--undirected", "--by-row")
    assert cli(*line, "--output", path)[0] == 0
    assert pd.read_csv(path).query("chosen").name.tolist() == ["new", "x"]


def test_rows_that_are_summed_or_go_both_ways(write):
    frame = pd.DataFrame({"source": [0, 0, 1, 0], "target": [1, 1, 2, 2], "w": [1, 2, 1, 9]})
    result = clgraph.spanning_forest(Graph.from_pandas(frame, weight="w", duplicates="sum"))
    assert (result.total, result.to_graph().to_scipy().sum()) == (4, 4)
    streets = "source,target,cost,reverse_cost\n1,2,5,2\n2,3,1,-1\n3,1,9,9\n"
    result = clgraph.spanning_forest(clgraph.read_graph(write(streets, "streets.csv")))
    assert result.to_graph().to_scipy().todok().items() == {(1, 0): 2, (1, 2): 1}.items()


@pytest.mark.parametrize(
    ("edges", "total", "message"),
    [
        ([[0, 1], [1, 2]], 3, "lacks 1"),
        ([[0, 1], [0, 2], [1, 2]], 5, "cycle"),
        ([[0, 1], [0, 1], [2, 3]], 6, "cycle"),
        ([[0, 2], [1, 2], [2, 3]], 8, "weight 2.0 where one of 1.0"),
        ([[0, 1], [1, 2], [1, 3]], 7, "no edge"),
        ([[0, 1], [1, 2], [2, 3]], 7.001, "total"),
    ],
)
def test_the_verifier_catches_wrong_answers_and_allows_ties(edges, total, message):
    graph = undirected((0, 1, 1), (1, 2, 2), (0, 2, 2), (2, 3, 4))
    result, verify = clgraph.spanning_forest(graph), registry().algorithm("spanning-forest").verify
    verify(graph, result.options, replace(result, edges=np.array([[0, 1], [1, 2], [2, 3]])))
    with pytest.raises(VerificationError, match=message):
        verify(graph, result.options, replace(result, edges=np.array(edges), total=total))
