"""Core numbers against NetworkX and igraph."""

import igraph
import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings

import clgraph
from operator_checks import uneven
from support import graphs, public


def by_igraph(graph):
    entries = graph.to_scipy().tocoo()
    return igraph.Graph(graph.num_vertices, np.c_[entries.row, entries.col]).simplify().coreness()


@settings(max_examples=40)
@given(graph=graphs())
def test_the_reference_ignores_directions_and_loops(graph):
    assert clgraph.core_number(graph, device="host").cores.tolist() == by_igraph(graph)


@pytest.mark.parametrize("shape", ["cpu", "gpu"])
def test_hubs_chains_and_many_levels(device, shape):
    made = map(clgraph.generate, ("rmat:scale=14,directed", "grid:rows=1,cols=5000"))
    for graph in (*made, uneven(45_000, 35_000)):
        result = clgraph.core_number(graph, device=device, tuned_for=shape)
        assert result.cores.tolist() == by_igraph(graph)


def test_a_real_social_network(device):
    graph = clgraph.read_graph(public("real/git_edges.csv.xz"), directed=False)
    assert clgraph.core_number(graph, device=device).cores.tolist() == by_igraph(graph)


def test_the_table_and_the_summary_use_labels(cli, write):
    karate = nx.relabel_nodes(nx.karate_club_graph(), lambda node: f"m{node}")
    result = clgraph.core_number(graph=karate)
    assert dict(result.to_frame().to_numpy().tolist()) == nx.core_number(karate)
    assert result.top(2) == [("m0", 4), ("m1", 4)]
    assert "top 1  4" in repr(result)
    status, out, _ = cli("run", "core-number", write("a b\nb c\nc a\nc d\n"), "--format", "csv")
    assert (status, out.split()) == (0, ["vertex,core", "a,2", "b,2", "c,2", "d,1"])
