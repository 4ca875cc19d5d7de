"""Options and results, in the user's labels."""

import networkx as nx
import pandas as pd
import pytest

import clgraph
import clgraph_bfs
from clgraph import Graph, InputError

TOWNS = Graph.from_edges(["Bern", "Chur", "Bern", "Zug"], ["Chur", "Davos", "Aarau", "Bern"])


def test_typed_function_is_reachable_from_the_core():
    assert clgraph.bfs is clgraph_bfs.bfs


@pytest.mark.parametrize("parents", [False, True])
def test_paths_use_labels(parents):
    result = clgraph.bfs(TOWNS, "Bern", parents=parents, device="host")
    assert result.path("Davos") == ["Bern", "Chur", "Davos"]
    assert result.path("Bern") == ["Bern"]
    assert result.path("Zug") is None


def test_frame():
    frame = clgraph.bfs(TOWNS, "Bern", parents=True, device="host").to_frame()
    assert list(frame) == ["vertex", "distance", "parent"]
    assert frame["distance"].tolist() == [1, 0, 1, 2, -1]
    assert [None if pd.isna(p) else p for p in frame["parent"]] == [
        "Bern",
        None,
        "Bern",
        "Chur",
        None,
    ]


def test_large_integer_parents_stay_exact_in_a_frame():
    frame = clgraph.bfs(Graph.from_edges([2**62 + 1], [5]), parents=True, device="host").to_frame()
    assert frame["parent"][0] == 2**62 + 1


def test_default_source_is_the_first_vertex_with_an_edge_out():
    result = clgraph.bfs(TOWNS, device="host")
    assert result.answer()["sources"] == ["Bern"]
    assert "none was given" in result.summary()["source"]


def test_a_tuple_is_one_source_if_it_is_a_label():
    grid = Graph.from_networkx(nx.grid_2d_graph(2, 2))
    assert clgraph.bfs(grid, (0, 1), device="host").distances.tolist() == [1, 0, 2, 1]
    assert clgraph.bfs(grid, [(0, 0), (1, 1)], device="host").distances.tolist() == [0, 1, 1, 0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"source": 0}, "vertex 0 is not in the graph"),
        ({"source": [1, 7]}, "vertex 7 is not"),
        ({"source": "1"}, "did you mean 1"),
        ({"source": True}, "vertex True"),
        ({"source": []}, "empty"),
        ({"target": 2**70}, "target: vertex"),
        ({"max_depth": -1}, "at least 0"),
        ({"max_depth": 1.5}, "whole number"),
        ({"parents": "no"}, "True or False"),
        ({"sorce": 1}, "did you mean 'source'"),
        ({"variant": "topdown"}, "did you mean 'top-down'"),
        ({"tuned_for": "tpu"}, "kernel shape"),
        ({"variant": "spmv"}, "needs an OpenCL device"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        clgraph.run("bfs", Graph.from_edges([1], [2]), "host", **options)


def test_a_tunable_belongs_to_its_variant(device):
    with pytest.raises(InputError, match="alpha tunes the variant direction-optimizing"):
        clgraph.bfs(TOWNS, device=device, variant="hybrid", alpha=3)
    with pytest.raises(InputError, match="alpha must be at least 1"):
        clgraph.bfs(TOWNS, device=device, alpha=0)


def test_data_must_be_a_graph():
    with pytest.raises(InputError, match="not list"):
        clgraph.run("bfs", [(0, 1)])
