"""Triangles and clustering coefficients."""

import copy
from itertools import permutations
from math import comb

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings

import clgraph
from clgraph import Graph
from clgraph_analytics.triangles import counting
from operator_checks import uneven
from support import graphs, public

SHAPES = ["cpu", "gpu"]


def by_definition(peer, vertex):
    neighbours = set(nx.all_neighbors(peer, vertex)) - {vertex}
    pairs = list(permutations(neighbours, 2))
    return sum(peer.has_edge(*pair) for pair in pairs) / max(len(pairs), 1)


@settings(max_examples=40)
@given(graph=graphs(max_vertices=12))
def test_the_references_follow_the_definitions(graph):
    kind = nx.DiGraph if graph.directed else nx.Graph
    peer = nx.from_scipy_sparse_array(graph.to_scipy(), create_using=kind)
    counts = list(nx.triangles(nx.Graph(peer)).values())
    triangles = clgraph.triangles(graph, device="host")
    assert (triangles.counts.tolist(), triangles.total) == (counts, sum(counts) // 3)
    scores = clgraph.clustering(graph, device="host").scores
    assert scores.tolist() == [by_definition(peer, vertex) for vertex in peer]
    scores = clgraph.clustering(graph, fagiolo=True, device="host").scores
    assert scores.tolist() == list(nx.clustering(peer).values())


@pytest.mark.parametrize("shape", SHAPES)
def test_with_and_without_hubs(device, shape):
    specs = ("rmat:scale=11,directed", "rmat:scale=11", "uniform:n=40,degree=6,directed")
    for graph in (*map(clgraph.generate, specs), uneven(9000, 7000)):
        how = {"graph": copy.copy(graph), "device": device, "tuned_for": shape, "verify": True}
        assert (
            clgraph.triangles(**how).total == clgraph.triangles(per_vertex=False, **how).total > 0
        )
        clgraph.clustering(**how)
        clgraph.clustering(fagiolo=True, **how)


def test_the_tallies_of_a_complete_graph_do_not_overflow(device, monkeypatch):
    """Each task gives a vertex the most credit that it can, and full cells are emptied."""
    monkeypatch.setattr(counting, "_CELL_LIMIT", 2**15)
    sources, targets = np.nonzero(~np.eye(1100, dtype=bool))
    graph = Graph.from_edges(sources, targets)
    assert (clgraph.clustering(graph, fagiolo=True, device=device).scores == 1).all()
    assert clgraph.triangles(graph, device=device).total == comb(1100, 3)


def test_the_published_count_for_facebook(device):
    graph = clgraph.read_graph(public("snap/facebook_combined.txt.gz"), directed=False)
    assert clgraph.triangles(graph, device=device).total == 1_612_010
    assert round(clgraph.clustering(graph, device=device).answer()["mean"], 4) == 0.6055


def test_the_total_alone_is_a_table_too(cli, write):
    path = write("a b\nb c\nc a\nc d\nd d\n")
    assert cli("run", "triangles", path, "--format", "csv")[1].split()[1:] == [
        "a,1",
        "b,1",
        "c,1",
        "d,0",
    ]
    assert cli("run", "triangles", path, "--no-per-vertex", "--format", "csv")[1].split() == [
        "total",
        "1",
    ]
    result = clgraph.triangles(clgraph.read_graph(path), per_vertex=False)
    assert (result.counts, result.summary()) == (None, {"total": "1"})
