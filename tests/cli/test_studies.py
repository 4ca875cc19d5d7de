"""The manual's two studies on real files, against NetworkX."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import clgraph
from support import public

pytestmark = pytest.mark.slow


def assert_agrees(column, expected, **tolerance):
    assert column.to_dict() == pytest.approx(dict(expected), **tolerance)


def test_developers_who_follow_each_other(cli, tmp_path):
    edges, nodes = public("real/git_edges.csv.xz"), public("real/git_nodes.csv.xz")
    flags = ["--undirected", "--nodes", nodes, "--output", tmp_path / "ranks.parquet"]
    measures = "degree,core-number,eigenvector,betweenness:samples=8,seed=2"
    assert cli("analyze", edges, *flags, "--measures", measures)[0] == 0
    table = pd.read_parquet(tmp_path / "ranks.parquet").set_index("vertex")
    peer = nx.empty_graph(table.index)
    peer.add_edges_from(pd.read_csv(edges).to_numpy().tolist())
    assert_agrees(table.ml_target, pd.read_csv(nodes).to_numpy())
    assert_agrees(table.degree, peer.degree)
    assert_agrees(table["core-number"], nx.core_number(peer))
    assert_agrees(table.eigenvector, nx.eigenvector_centrality(peer), abs=1e-9)
    assert_agrees(table.betweenness, nx.betweenness_centrality(peer, 8, False, seed=2), rel=1e-6)


def test_traders_who_trust_each_other(cli, tmp_path):
    path, output = public("csv/soc-sign-bitcoinotc.csv"), tmp_path / "traders.gexf"
    flags = ["--where", "rating > 0", "--where", "time < 1330000000", "--largest-component"]
    measures = "degree:direction=in,pagerank:weighted,betweenness,closeness,hits"
    assert cli("analyze", path, *flags, "--measures", measures, "--output", output)[0] == 0
    table = pd.DataFrame.from_dict(dict(nx.read_gexf(output, int).nodes(data=True)), "index")
    rows = (
        pd.read_csv(path)
        .query("rating > 0 and time < 1330000000")
        .rename(columns={"rating": "weight"})
    )
    peer = nx.from_pandas_edgelist(rows, edge_attr="weight", create_using=nx.DiGraph)
    peer = peer.subgraph(max(nx.weakly_connected_components(peer), key=len)).copy()
    assert_agrees(table.degree, peer.in_degree)
    assert_agrees(table.pagerank, nx.pagerank(peer, tol=1e-12, max_iter=500), rel=1e-3)
    assert_agrees(table.betweenness, nx.betweenness_centrality(peer, normalized=False), rel=1e-6)
    assert_agrees(table.closeness, nx.closeness_centrality(peer))
    assert_agrees(table.hits_authority, nx.hits(peer)[1], abs=1e-8)


def test_closing_the_footways():
    before = clgraph.read_graph(public("csv/osmnx-edges.csv"), weight="travel_time")
    streets = before.to_pandas()
    is_closed = streets.highway == "footway"
    after = before.with_weights(streets.travel_time.mask(is_closed, np.inf))
    for graph, rows in ((before, streets), (after, streets[~is_closed])):
        peer = nx.empty_graph(graph.vertices.tolist(), nx.MultiDiGraph)
        peer.add_edges_from(
            (r.source, r.target, r.Index, {"weight": r.travel_time}) for r in rows.itertuples()
        )
        scores = nx.edge_betweenness_centrality(peer, normalized=False, weight="weight")
        expected = dict.fromkeys(streets.index, 0) | {
            key: own for (_, _, key), own in scores.items()
        }
        found = clgraph.betweenness(graph, weighted=True, edges=True, ties="exact").by_row()
        assert_agrees(pd.Series(found), expected)


def test_access_in_bremen_after_a_closure():
    graph, clinics = clgraph.read_graph(public("dimacs/bremen_time.gr")), [100, 9000, 20000]
    traffic = clgraph.betweenness(
        graph, weighted=True, samples=16, edges=True, verify=True
    ).by_row()
    after = graph.where(traffic < np.quantile(traffic, 0.999))
    peer = nx.from_pandas_edgelist(after.to_pandas(), "target", "source", "weight", nx.MultiDiGraph)
    result = clgraph.sssp(after.reversed(), clinics, dtype="float64")
    times = result.to_series()
    assert_agrees(times[times < np.inf], nx.multi_source_dijkstra_path_length(peer, set(clinics)))
    for clinic in clinics:
        own = times[result.nearest == graph.position(clinic)]
        assert own.to_dict().items() <= nx.single_source_dijkstra_path_length(peer, clinic).items()
        assert len(own) > 0
