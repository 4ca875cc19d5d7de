"""`degree`, `closeness`, `eigenvector`, `katz` and `hits`, against NetworkX."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import clgraph
from clgraph import ClgraphWarning, Graph, InputError, VerificationError
from clgraph.engine.registry import registry
from support import as_gpu, graphs, random_graph


@pytest.fixture(params=["cpu", "gpu", "no float64", "host"])
def how(request, device):
    if request.param == "no float64":
        return {"device": as_gpu(device, fp64=False), "verify": True}
    where = {"device": "host"} if request.param == "host" else {"device": device}
    return (
        where | {"verify": True} | ({} if request.param == "host" else {"tuned_for": request.param})
    )


def values(by_node):
    return pytest.approx(list(dict(by_node).values()), rel=1e-4, abs=1e-6)


@settings(max_examples=25)
@given(graph=graphs(20, st.integers(0, 9)), weighted=st.booleans())
def test_degree_and_closeness(how, graph, weighted):
    peer, weight = graph.to_networkx(), "weight" if weighted else None
    back = peer.reverse() if graph.directed else peer
    views = {"both": "degree", "in": "in_degree", "out": "out_degree"}
    for direction, view in views.items():
        found = clgraph.degree(graph, direction=direction, weighted=weighted, **how).degrees
        assert found == values(getattr(peer, view if graph.directed else "degree")(weight=weight))
    for direction, own in (("in", peer), ("out", back)):
        options = {"direction": direction, "weighted": weighted, **how}
        found = clgraph.closeness(graph, **options).scores
        assert found == values(nx.closeness_centrality(own, distance=weight))
        expected = nx.harmonic_centrality(own, distance=weight)
        found = clgraph.closeness(graph, harmonic=True, **options).scores
        assert found == values({node: expected[node] for node in own})


def test_closeness_across_components_and_by_direction(how):
    parts = Graph.from_edges([0, 1, 3], [1, 2, 4], directed=False, vertices=6)
    expected = [4 / 15, 2 / 5, 4 / 15, 1 / 5, 1 / 5, 0]
    assert clgraph.closeness(parts, **how).scores == pytest.approx(expected)
    path = Graph.from_edges([0, 1], [1, 2])
    assert clgraph.closeness(path, **how).scores == pytest.approx([0, 1 / 2, 2 / 3])


def test_closeness_beyond_255_hops_and_from_a_sample(how):
    path = Graph.from_networkx(nx.path_graph(300))
    assert clgraph.closeness(path, **how)[0] == pytest.approx(2 / 300)
    clique = Graph.from_networkx(nx.complete_graph(9))
    assert clgraph.closeness(clique, samples=3, **how).scores == pytest.approx(np.ones(9))
    assert clgraph.closeness(clique, samples=3, harmonic=True, **how)[4] == pytest.approx(8)


@pytest.mark.parametrize("weight", [None, "weight"])
def test_the_eigenvectors(how, weight):
    graph = random_graph(60, degree=6)
    peer, steps = graph.to_networkx(), {"max_iter": 500, "weight": weight}
    found = clgraph.eigenvector(graph, **steps, **how).scores
    assert found == values(nx.eigenvector_centrality(peer, **steps))
    options = {"alpha": 0.002, "beta": {node: node % 3 for node in peer}, **steps}
    assert clgraph.katz(graph, **options, **how).scores == values(
        nx.katz_centrality(peer, **options)
    )
    for method in ("svd", "power_iteration"):
        result = clgraph.hits(graph, method=method, max_iter=500, **how)
        assert (result.hubs, result.authorities) == tuple(map(values, nx.hits(peer, 500)))


def test_a_column_as_the_weight():
    frame = pd.DataFrame({"source": [0, 1], "target": [1, 2], "calls": [1, 3], "year": 2020})
    found = clgraph.katz(frame, weight="calls", normalized=False, directed=False, device="host")
    peer = nx.from_pandas_edgelist(frame, edge_attr="calls")
    assert found.scores == values(nx.katz_centrality(peer, weight="calls", normalized=False))


def test_a_series_that_diverges_is_flagged(cli):
    clique = Graph.from_networkx(nx.complete_graph(30))
    with pytest.warns(ClgraphWarning, match="did not converge.*lower `alpha`"):
        assert not clgraph.katz(clique, device="host").converged
    status, _, err = cli("run", "katz", "uniform:n=99,degree=40", "--device", "host")
    assert (status, "lower --alpha" in err) == (1, True)


@pytest.mark.parametrize("name", ["closeness", "eigenvector", "hits"])
def test_a_negative_weight_is_refused(name):
    with pytest.raises(InputError, match="negative"):
        clgraph.run(name, Graph.from_edges([0, 1], [1, 2], [1, -1]), "host", weighted=True)


@pytest.mark.parametrize("name", ["degree", "closeness", "eigenvector", "katz", "hits"])
def test_the_verifier_catches_a_wrong_value(name):
    graph = random_graph(30, degree=5)
    result = clgraph.run(name, graph, "host")
    result.array()[result.array().argmax()] += 1 if name == "degree" else 1e-3
    with pytest.raises(VerificationError):
        registry().algorithm(name).verify(graph, result.options, result)


@pytest.mark.parametrize("name", ["eigenvector", "katz", "hits"])
def test_the_sample_converges(name, cli):
    assert cli("run", name, "--verify")[::2] == (0, "")
