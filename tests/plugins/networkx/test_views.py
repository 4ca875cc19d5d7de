"""Views, multigraphs and cutoffs: the backend gives NetworkX's answer, or declines."""

import os
import random

import networkx as nx
import numpy as np
import pytest

from clgraph_networkx import FUNCTIONS
from networkx_checks import assert_same, assert_same_hits, outcome, parameters

pytestmark = pytest.mark.filterwarnings("ignore:Note. conversions")

SEEDS = range(int(os.environ.get("VIEW_SEEDS", "30")))
WEIGHTS = [
    [None],
    [0, 1, 5],
    [0.1, 0.2, 0.3, 0.7],
    [None, 2, 0.5],
    [-0.1, -0.2, 0.3, 4.0],
    [np.float32(0.1), np.float32(0.2)],
    [np.int64(3), np.uint8(200)],
]


def some(rng, items):
    return [item for item in items if rng.random() < 0.8]


def edges_of(graph):
    return list(graph.edges(keys=True) if graph.is_multigraph() else graph.edges)


VIEWS = [
    lambda g, rng: g,
    lambda g, rng: g.subgraph(some(rng, g)),
    lambda g, rng: g.edge_subgraph(some(rng, edges_of(g))),
    lambda g, rng: nx.restricted_view(g, list(g)[:1], edges_of(g)[:2]),
    lambda g, rng: nx.subgraph_view(g, filter_edge=lambda u, v, *key: (u + 2 * v) % 5 > 0),
    lambda g, rng: g.reverse(copy=False) if g.is_directed() else g.to_directed(as_view=True),
    lambda g, rng: g.to_undirected(as_view=True),
    lambda g, rng: g.copy(as_view=True),
]


def add_edges(graph, rng, count, weights):
    for _ in range(count):
        weight = rng.choice(weights)
        ends = rng.choices(list(graph), k=2)
        graph.add_edge(*ends, **({} if weight is None else {"weight": weight}))


@pytest.mark.slow
@pytest.mark.parametrize("name", FUNCTIONS)
def test_random_classes_views_and_weights(name):
    if name == "leiden_communities" and not hasattr(nx.community, name):
        pytest.skip("this NetworkX has no Leiden")
    answered = 0
    for seed in SEEDS:
        rng = random.Random(f"{name} {seed}")
        parent = rng.choice([nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])()
        parent.add_nodes_from(rng.sample(range(9), rng.randint(2, 7)))
        weights = rng.choice(WEIGHTS)
        add_edges(parent, rng, 3 * len(parent), weights)
        graph = rng.choice(VIEWS)(rng.choice(VIEWS)(parent, rng), rng)
        choices = {
            **dict.fromkeys(("source", "target", "n"), tuple(parent)),
            **dict.fromkeys(("sources", "center_nodes"), (list(parent)[:2],)),
            "seed": [1, 2],
            "metric": ["modularity"],
            "cutoff": [None, 0.3, 0.6, 1, 2],
            "weight": [None] if name.endswith("clustering") else [None, "weight", "weight"],
            "distance": [1, 2] if "descendants" in name else [None, "weight"],
        }
        arguments = {key: rng.choice(choices[key]) for key in parameters(name) if key in choices}
        for _ in range(2):  # The second time, the parent has changed.
            try:
                ours = outcome(name, graph, "clgraph", arguments)
            except NotImplementedError:
                break
            answered += 1
            if name.endswith("_communities"):  # Many are right, so a view must match its copy.
                assert ours == outcome(name, graph.copy(), "clgraph", arguments)
                continue
            theirs = outcome(name, graph, "networkx", arguments)
            coarse = name == "pagerank" or isinstance(weights[0], np.float32)
            if name == "hits":
                assert_same_hits(graph, ours, theirs)
            else:
                assert_same(ours, theirs, 1e-4 if coarse else 1e-10, types=False)
            add_edges(parent, rng, 2, weights)
    assert answered > len(SEEDS) / 2


def test_a_view_follows_its_parent():
    parent = nx.path_graph(6)
    view = parent.subgraph(range(4))
    assert nx.diameter(view, backend="clgraph") == 3
    parent.add_edge(0, 3)
    assert nx.diameter(view, backend="clgraph") == 2


def test_a_cutoff_at_a_rounded_sum():
    graph = nx.complete_graph(4)
    nx.set_edge_attributes(graph, 9.5, "weight")
    graph.add_weighted_edges_from([(0, 1, 0.1), (1, 2, 0.2), (2, 3, 0.3)])
    ours, theirs = (
        outcome("all_pairs_dijkstra_path_length", graph, where, {"cutoff": 0.6})
        for where in ("clgraph", "networkx")
    )
    assert_same(ours, theirs, 1e-12)
    assert (0 in ours[3], 3 in ours[0]) == (True, False)


def test_a_view_whose_two_directions_differ_is_declined():
    graph = nx.DiGraph([(0, 1, {"weight": 1}), (1, 0, {"weight": 5})]).to_undirected(as_view=True)
    with pytest.raises(NotImplementedError):
        nx.single_source_dijkstra_path_length(graph, 1, backend="clgraph")


def test_a_filtered_multigraph():
    graph = nx.MultiDiGraph([(0, 1), (1, 2), (0, 2)]).edge_subgraph([(0, 1, 0), (1, 2, 0)])
    assert nx.single_source_shortest_path_length(graph, 0, backend="clgraph") == {0: 0, 1: 1, 2: 2}
