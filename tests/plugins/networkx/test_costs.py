"""Which calls the backend takes when it is not named."""

from types import SimpleNamespace

import networkx as nx
import pytest

from clgraph_networkx import backend, costs

pytestmark = pytest.mark.filterwarnings("ignore:Note. conversions")


@pytest.fixture
def clock(monkeypatch):
    """Nanoseconds of processor time, which pass only when a test says so."""
    nx.diameter(nx.path_graph(3), backend="clgraph")
    now = [0]
    monkeypatch.setattr(costs.time, "process_time_ns", lambda: now[0])
    return now


def taken(name, graph, *args, **kwargs):
    return backend.should_run(name, (graph, *args), kwargs) is True


def test_a_single_pair_is_never_taken(clock):
    graph = nx.grid_2d_graph(150, 150)
    nx.single_source_dijkstra(graph, (0, 0), backend="clgraph")
    assert taken("single_source_dijkstra", graph, (0, 0))
    for name in (
        "shortest_path",
        "shortest_path_length",
        "has_path",
        "dijkstra_path",
        "single_source_dijkstra",
    ):
        assert not taken(name, graph, (0, 0), (149, 149))


def test_one_search_is_taken_only_after_many(clock):
    graph = nx.grid_2d_graph(150, 150)
    assert not taken("descendants", graph, (0, 0))
    assert taken("clustering", graph)
    clock[0] += 10**9
    assert taken("descendants", graph, (0, 0))
    graph.add_edge((0, 0), (5, 5))
    assert not taken("descendants", graph, (0, 0))


def test_a_search_that_may_reach_little_is_left(clock):
    graph = nx.grid_2d_graph(150, 150).to_directed()
    graph.add_edge((0, 0), "end")
    nx.descendants(graph, "end", backend="clgraph")
    assert [taken(name, graph, "end") for name in ("descendants", "ancestors")] == [False, True]


def test_all_pairs_are_left_where_the_searches_are_short(clock):
    joined, apart = nx.path_graph(3000), nx.Graph((2 * i, 2 * i + 1) for i in range(1500))
    for name in ("closeness_centrality", "diameter", "all_pairs_dijkstra_path_length"):
        assert (taken(name, joined), taken(name, apart)) == (True, False)


def test_clustering_is_taken_for_its_hubs_before_the_device_has_started(clock, monkeypatch):
    monkeypatch.setattr(costs, "sys", SimpleNamespace(modules={}))
    star, path = nx.star_graph(10_000), nx.path_graph(10_001)
    for name in ("clustering", "average_clustering", "transitivity"):
        assert (taken(name, star), taken(name, path)) == (True, False)
