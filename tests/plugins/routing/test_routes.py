"""Routes, tables and isochrones, with an index and without, against SciPy."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse.csgraph import dijkstra

import clgraph
from clgraph import Graph, InputError, VerificationError
from clgraph.engine.registry import registry
from clgraph_routing import automatic, contraction, searches, table
from support import as_gpu, graphs, public, random_graph, working_devices

SHAPES = pytest.mark.parametrize("shape", ["cpu", "gpu"])
WEIGHTS = st.sampled_from([0, 0, 1, 1, 2, 0.1, 0.2, 0.3, 1e-3, 77.7, np.inf])


def all_pairs(graph):
    return np.argwhere(np.ones((graph.num_vertices,) * 2))


def check_every_query(graph, tolerance=1e-12, **how):
    expected, everyone = dijkstra(graph.to_scipy()), graph.vertices
    index = clgraph.run("route-index", graph, verify=True, **how)
    for own in (None, index):
        asked = {"pairs": all_pairs(graph), "paths": True, "index": own}
        routes = clgraph.run("routes", graph, verify=True, **asked, **how)
        np.testing.assert_allclose(routes.distances, expected.ravel(), tolerance)
        paths = [routes.path(i) or [] for i in range(0, len(routes.pairs), 7)]
        assert all(len(set(path)) == len(path) for path in paths)
    found = clgraph.apsp(graph, targets=everyone, index=index, dtype="float64", **how)
    assert found.variant == "buckets"
    np.testing.assert_allclose(found.distances, expected, tolerance)
    near = clgraph.run("isochrones", graph, cutoff=2.0505, verify=True, **how)
    assert len(near.vertices) == np.count_nonzero(expected <= 2.0505)
    np.testing.assert_allclose(near.distances, expected[near.origins, near.vertices], tolerance)
    return index


@SHAPES
@settings(max_examples=25)
@given(graph=graphs(40, WEIGHTS))
def test_every_query_agrees_with_scipy(shape, graph):
    check_every_query(graph, tuned_for=shape)


@pytest.mark.slow
@settings(max_examples=25)
@given(graph=graphs(40, WEIGHTS))
def test_without_float64(graph):
    check_every_query(graph, 1e-6, device=as_gpu(working_devices()[0], fp64=False))


@pytest.mark.slow
def test_large_whole_numbers_stay_exact_without_float64():
    graph = Graph.from_edges([0, 1, 2], [1, 2, 3], [2**40 + 1, 2**40 + 1, 1])
    check_every_query(graph, 0, device=as_gpu(working_devices()[0], fp64=False))


@pytest.mark.slow
def test_on_each_device(device):
    check_every_query(random_graph(60, whole=False), device=device)


@pytest.mark.parametrize(
    ("edges", "distance", "path"),
    [
        ([(0, 1, 3), (1, 2, 3), (0, 2, 5)], 5, [0, 2]),
        ([(0, 1, 0), (1, 0, 0), (1, 1, 0), (1, 2, 2)], 2, [0, 1, 2]),
        ([(0, 1, 1e-5), (1, 2, 1e-5), (0, 2, 3e-5)], 2e-5, [0, 1, 2]),
        ([(0, 1, 1e9), (1, 2, 1e9), (0, 2, 3e9)], 2e9, [0, 1, 2]),
        ([(0, 1, 2)], np.inf, None),
        ([(0, 1, 2), (1, 2, np.inf)], np.inf, None),
    ],
)
def test_known_traps(edges, distance, path):
    graph = Graph.from_edges(*zip(*edges, strict=True), vertices=3)
    index = clgraph.run("route-index", graph)
    for own in (None, index):
        routes = clgraph.run("routes", graph, pairs=[[0, 2]], paths=True, index=own)
        assert (routes.distances[0], routes.path(0)) == (distance, path)
    cell = clgraph.apsp(graph, [0], targets=[2], index=index).distances[0, 0]
    assert cell == pytest.approx(distance, 1e-7)


@SHAPES
@pytest.mark.parametrize("directed", [False, True])
def test_a_dense_core_is_searched(shape, directed, monkeypatch):
    monkeypatch.setattr(contraction, "_is_core", lambda rest, *_: rest.states.size < 40)
    graph = random_graph(90, degree=4 if directed else 2)
    index = check_every_query(graph if directed else graph.undirected(), tuned_for=shape)
    assert 10 < index.core < 40


@pytest.mark.slow
def test_building_stops_on_a_graph_that_is_no_road_network():
    graph = clgraph.generate("uniform:n=6000,degree=24,weighted")
    index = clgraph.run("route-index", graph, verify=True)
    assert index.core > 4096
    assert index.answer()["arcs"] < 4 * len(graph.outgoing.targets)
    assert clgraph.routes(
        graph, pairs=[[0, 9], [77, 5]], index=index, paths=True, verify=True
    ).verified


def test_searches_that_outgrow_their_room(monkeypatch):
    """Some fit after growing, and the rest go to a search of the whole graph."""
    monkeypatch.setattr(searches, "_FIRST_CAPACITY", 2)
    monkeypatch.setattr(searches, "_ENTRIES_PER_LAUNCH", 64)
    monkeypatch.setattr(searches, "SMALL_SEARCH", 8)
    monkeypatch.setattr(table, "_MOST_COLUMNS", 16)
    check_every_query(random_graph(40, degree=2), tuned_for="gpu")


def test_a_near_pair_costs_the_same_in_a_larger_graph():
    def bytes_used(rows, name, **options):
        graph = clgraph.generate(f"grid:rows={rows},weighted")
        clgraph.run(name, graph, **options)
        return clgraph.run(name, graph, **options).device_memory

    for name, options in [
        ("routes", {"pairs": [[0, 1]]}),
        ("isochrones", {"sources": [0], "cutoff": 99}),
    ]:
        assert bytes_used(300, name, **options) < 1.1 * bytes_used(60, name, **options)


def test_routes_keep_their_order_and_labels():
    graph = Graph.from_edges(["a", "b", "c"], ["b", "c", "d"], [1, 2, 4])
    pairs = [("c", "d"), ("a", "d"), ("d", "a"), ("c", "d"), ("b", "b")]
    routes = clgraph.routes(graph, pairs=pairs, paths=True)
    assert routes.to_frame().path.tolist() == ["c > d", "a > b > c > d", "", "c > d", "b"]
    assert routes.distances.tolist() == [4, 7, np.inf, 4, 0]
    assert routes.answer()["without a route"] == 1
    assert len(clgraph.routes(graph, pairs=np.empty((0, 2), str)).distances) == 0


@pytest.mark.parametrize(
    ("name", "options"),
    [("route-index", {}), ("routes", {"pairs": [["a", "c"]]}), ("isochrones", {"cutoff": 1})],
)
def test_a_negative_weight_is_refused_by_name(name, options):
    with pytest.raises(InputError, match="negative weights, and the edge from 'b' to 'c'"):
        clgraph.run(name, Graph.from_edges(["a", "b"], ["b", "c"], [1, -2]), **options)


def test_the_verifiers_catch_wrong_answers():
    graph = clgraph.generate("grid:rows=6,weighted")

    def refused(result, message, **changes):
        wrong, verify = replace(result, **changes), registry().algorithm(result.algorithm).verify
        with pytest.raises(VerificationError, match=message):
            verify(graph, getattr(result, "options", None), wrong)

    routes = clgraph.routes(graph, pairs=[[0, 35], [3, 20]], paths=True)
    refused(routes, "wrong length", distances=routes.distances + 1)
    detour = routes.path_vertices.copy()
    detour[1] = 30
    refused(routes, "does not exist", path_vertices=detour)
    detour[1] = 7 - routes.path_vertices[1]
    refused(routes, "does not exist|another length", path_vertices=detour)

    near = clgraph.isochrones(graph, sources=[0], cutoff=400)
    fewer = {"vertices": near.vertices[:-1], "distances": near.distances[:-1]}
    refused(near, "other vertices", sizes=near.sizes - 1, **fewer)
    refused(near, "are wrong", distances=near.distances * 0.99)

    index = clgraph.run("route-index", graph)
    own = index._hierarchy
    longer = own.out._replace(lengths=own.out.lengths + 1)
    refused(index, "no path of its length", _hierarchy=replace(own, out=longer, into=longer))
    kept = own.out.middles < 0
    offsets = np.append(0, kept.cumsum())[own.out.offsets]
    bare = type(own.out)(offsets, *(array[kept] for array in own.out[1:]))
    refused(index, "lacks a shortest path", _hierarchy=replace(own, out=bare, into=bare))


def test_isochrones_stream_to_a_file(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("clgraph_routing.isochrones._ENTRIES_PER_BATCH", 50)
    spec, path = "grid:rows=9,weighted", tmp_path / "near.csv"
    status, out, _ = cli("run", "isochrones", spec, "--cutoff", 300, "--output", path, "--verify")
    whole = clgraph.isochrones(clgraph.generate(spec), cutoff=300).to_frame()
    assert (status, f"{len(whole):,}" in out) == (0, True)
    pd.testing.assert_frame_equal(pd.read_csv(path), whole, check_dtype=False)


def test_a_streamed_results_error_names_the_flag(cli):
    status, _, err = cli("run", "isochrones", "grid:rows=3")
    assert (status, "give the --cutoff" in err) == (2, True)


@pytest.fixture
def roads(monkeypatch):
    monkeypatch.setattr(automatic, "_FEWEST_VERTICES", 0)
    monkeypatch.setattr(automatic, "_SEARCHES_PER_BUILD", 20)
    return clgraph.generate("road:scale=12,weighted")


def test_auto_builds_an_index_where_that_repays(roads):
    spread, close = np.arange(0, 4096, 41), np.flatnonzero(clgraph.bfs(roads, 7).distances < 9)
    assert clgraph.apsp(roads, spread[:5], targets=spread).variant != "buckets"
    assert len(close) > 20
    assert clgraph.apsp(roads, close, targets=close).variant != "buckets"
    result = clgraph.apsp(roads, spread, targets=spread, verify=True)
    assert result.variant == "buckets"
    assert "repays building a route index" in result.reason

    shallow = clgraph.generate("uniform:n=4096,degree=3,weighted")
    assert clgraph.apsp(shallow, spread, targets=spread).variant != "buckets"


def test_many_far_pairs_get_an_index(roads, monkeypatch):
    monkeypatch.setattr(searches, "_FIRST_CAPACITY", 128)
    monkeypatch.setattr(searches, "SMALL_SEARCH", 128)
    starts = np.arange(0, 4096, 41)
    assert "index" not in clgraph.routes(roads, pairs=np.c_[starts, starts]).summary()
    assert (
        "index" in clgraph.routes(roads, pairs=np.c_[starts, starts[::-1]], verify=True).summary()
    )


def test_apsp_says_when_it_does_not_use_an_index():
    graph = random_graph(30)
    index = clgraph.run("route-index", graph)
    assert "not used, since it serves only" in clgraph.apsp(graph, index=index).reason
    with_paths = clgraph.apsp(graph, targets=[1], predecessors=True, index=index, verify=True)
    assert "holds no predecessors" in with_paths.reason
    with pytest.raises(InputError, match="built for the weights"):
        clgraph.apsp(graph, targets=[1], index=index, unweighted=True)


@SHAPES
def test_a_table_takes_the_options_of_apsp(shape, tmp_path):
    graph = clgraph.generate("grid:rows=9")
    what = {"sources": [5, 0, 5, 80], "targets": [3, 79, 3], "cutoff": 9, "dtype": "uint8"}
    how = {"index": clgraph.run("route-index", graph), "tuned_for": shape, "verify": True}
    assert clgraph.apsp(graph, out=tmp_path / "d.npy", **what, **how).variant == "buckets"
    expected = clgraph.apsp(graph, device="host", **what).distances
    assert np.array_equal(np.load(tmp_path / "d.npy"), expected)


@pytest.mark.slow
def test_a_real_city_with_one_way_streets():
    graph = clgraph.read_graph(public("dimacs/bremen_time.gr"))
    index = clgraph.run("route-index", graph, verify=True)
    places = np.random.default_rng(1).choice(graph.vertices, (200, 2))
    assert index.core == 0
    assert clgraph.routes(graph, pairs=places, index=index, paths=True, verify=True).verified
    found = clgraph.apsp(graph, places[:, 0], targets=places[:, 1], index=index, verify=True)
    assert found.variant == "buckets"
