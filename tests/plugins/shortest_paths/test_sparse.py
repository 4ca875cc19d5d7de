"""The variants that work source by source, in both shapes, on every working device."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import clgraph
from clgraph import Graph, InputError
from clgraph.plugin import plan
from clgraph_shortest_paths import NegativeCycleError
from clgraph_shortest_paths.all_pairs import estimates, trial
from clgraph_shortest_paths.all_pairs.rows import bfs_queue
from support import graphs, plain_distances, public, random_graph

INF = math.inf
HOPS = ["bfs-queue", "bfs-bitset"]
WEIGHTED = ["lanes", "near-far"]
ROWS = HOPS + WEIGHTED


@pytest.fixture(params=["cpu", "gpu"])
def apsp(request, device):
    return lambda graph, **how: clgraph.apsp(graph, device=device, tuned_for=request.param, **how)


def chain(count):
    return Graph.from_edges(np.arange(count - 1), np.arange(1, count))


@pytest.mark.parametrize("variant", ROWS)
@pytest.mark.parametrize("count", [0, 1, 2, 17, 257])
def test_awkward_sizes(apsp, variant, count):
    graph, unweighted = random_graph(count, negative=True), variant in HOPS
    result = apsp(graph, variant=variant, unweighted=unweighted, predecessors=True, verify=True)
    assert result.distances.dtype == np.float32
    assert np.array_equal(result.distances, plain_distances(graph, unweighted))


@pytest.mark.parametrize("variant", ROWS)
@settings(max_examples=25)
@given(graph=graphs(60, st.sampled_from([0, 1, 2, 7, INF])), data=st.data())
def test_random_rows(apsp, variant, graph, data):
    sources = data.draw(st.lists(st.integers(0, graph.num_vertices - 1), min_size=1, max_size=50))
    how = {"sources": sources, "unweighted": variant in HOPS, "predecessors": True}
    found = apsp(graph, variant=variant, verify=True, **how).distances
    assert np.array_equal(found, plain_distances(graph, how["unweighted"])[sources])


@pytest.mark.parametrize("variant", ROWS)
def test_a_long_graph_in_batches_under_a_cap(apsp, variant):
    result = apsp(clgraph.generate("grid:rows=3,cols=300"), variant=variant, memory_limit="4MiB")
    rows, columns = np.divmod(np.arange(900), 300)
    assert np.array_equal(
        result.distances, abs(rows - rows[:, None]) + abs(columns - columns[:, None])
    )
    assert 0 < result.device_memory <= 2**22


@pytest.mark.parametrize("variant", [*ROWS, "tropical"])
def test_compact_hop_counts(apsp, variant):
    result = apsp(chain(255), variant=variant, dtype="uint8")
    assert result.distances.dtype == np.uint8
    assert np.array_equal(result.distances, plain_distances(chain(255)).clip(max=255))
    with pytest.raises(InputError, match=r"255 hops or more.*uint16"):
        apsp(chain(256), variant=variant, dtype="uint8")


@pytest.mark.parametrize("variant", HOPS)
def test_sixteen_bits(device, variant):
    how = {"device": device, "variant": variant, "dtype": "uint16"}
    result = clgraph.apsp(chain(65_536), [1], predecessors=True, **how)
    assert result.distances[0].tolist() == [65_535, *range(65_535)]
    assert (result.path(1, 3), result.path(1, 0)) == ([1, 2, 3], None)
    with pytest.raises(InputError, match="65,535 hops"):
        clgraph.apsp(chain(65_536), [0], **how)


@pytest.mark.parametrize("variant", ROWS)
def test_cases(apsp, variant):
    def distances(*edges, **how):
        return apsp(Graph.from_edges(*zip(*edges, strict=True)), variant=variant, **how).distances

    assert distances((0, 1), (1, 2), sources=[2, 0]).tolist() == [[INF, INF, 0], [0, 1, 2]]
    assert distances((0, 0, 1)).tolist() == [[0]]
    with pytest.raises(InputError, match="vertex 0 is not in the graph"):
        distances((1, 2), sources=0)
    if variant in HOPS:
        with pytest.raises(InputError, match=r"has weights.*`unweighted`"):
            distances((0, 1, 2))
        return
    assert distances((0, 1, 0), (1, 2, 1))[0, 2] == 1
    assert distances((0, 1, 3), (0, 1, 5))[0, 1] == distances((0, 1, 5), (0, 1, 3))[0, 1] == 3
    assert distances((0, 1, -2)).tolist() == [[0, -2], [INF, 0]]
    with pytest.raises(NegativeCycleError, match="vertex 0 is on a negative cycle"):
        distances((0, 1, 1), (1, 0, -2))
    assert int(distances((0, 1, 2**24), (1, 2, 1))[0, 2]) == 2**24 + 1


@pytest.mark.slow
def test_n_squared_does_not_overflow(device):
    count = 46_341
    graph = Graph.from_edges([count - 1], [count - 2], vertices=count)
    assert clgraph.apsp(graph, count - 1, device=device).distances[0, -2:].tolist() == [1, 0]
    if device.index == 0:  # Two gibibytes are enough once.
        how = {"dtype": "uint8", "variant": "bfs-queue"}
        assert clgraph.apsp(graph, device=device, **how).distances[-1, -3:].tolist() == [255, 1, 0]


@pytest.mark.parametrize("variant", WEIGHTED)
@pytest.mark.parametrize("negative", [False, True])
def test_real_weights(apsp, negative, variant):
    graph = random_graph(400, negative, whole=False)
    assert apsp(graph, variant=variant, predecessors=True, verify=True).verified


@pytest.mark.parametrize("unroll", [1, 4])
def test_a_queue_search_can_pause(device, unroll, monkeypatch):
    monkeypatch.setattr(bfs_queue, "_CPU_EDGES_PER_LAUNCH", 20)
    graph = random_graph(100, degree=5)
    result = clgraph.apsp(graph, device=device, unweighted=True, unroll=unroll)
    assert result.variant == "bfs-queue"
    assert np.array_equal(result.distances, plain_distances(graph, True))


@pytest.mark.parametrize(
    ("spec", "options", "variant"),
    [
        ("normal:n=600", {}, "bfs-bitset"),
        ("normal:n=600", {"sources": [5]}, "bfs-queue"),
        ("grid:rows=1,cols=1000", {}, "bfs-queue"),
        ("grid:rows=25,weighted", {}, "lanes"),
        ("grid:rows=200,weighted", {"sources": range(0, 40_000, 625)}, "near-far"),
        ("grid:rows=25,weighted", {"cutoff": 100}, "near-far"),
        ("binomial:n=300,sparseness=2,weighted", {}, "tropical"),
        ("binomial:n=300,sparseness=2,weighted", {"memory_limit": 10**5}, "fw-recursive-local"),
        ("binomial:n=300,sparseness=2,weighted", {"unweighted": True}, "bfs-bitset"),
    ],
)
def test_auto(device, spec, options, variant):
    if device.type != "cpu" or device.compute_units > 4:
        pytest.skip("the choice depends on the device")
    result = clgraph.apsp(clgraph.generate(spec), device=device, verify=True, **options)
    assert result.variant == variant
    assert "edges per vertex" in result.reason


def test_choosing_for_a_dense_graph_does_not_list_its_edges(device):
    graph = Graph.from_dense(np.random.default_rng(0).random((300, 300)))
    assert (plan("apsp", graph, {"device": device}).variant, graph._csr) == ("tropical", None)


def test_roads(device):
    graph = clgraph.read_graph(public("dimacs/bremen_dist.gr"))
    for variant in WEIGHTED:
        assert clgraph.apsp(
            graph, graph.vertices[::200], device=device, variant=variant, verify=True
        ).verified


def test_a_long_run_times_both_rivals_once(device, monkeypatch):
    graph, tried, run = clgraph.generate("uniform:n=500,degree=8,weighted"), [], clgraph.run

    def timed(name, data, device="auto", variant="auto", **how):
        result = run(name, data, device, variant, **how)
        if variant in WEIGHTED:
            tried.append((variant, len(how["sources"])))
            result.timings["compute"] = 100.0 * (variant == "lanes")
        return result

    monkeypatch.setattr(trial, "_LEAST_NANOSECONDS", 0)
    monkeypatch.setattr(clgraph, "run", timed)
    sources = np.arange(1000 * device.compute_units) % 500
    for _ in range(2):
        options = plan("apsp", graph, {"sources": sources, "device": "host"}).options
        chosen = trial.by_trial(graph, options, device, estimates.estimated(graph, options, device))
        assert chosen == ("near-far", "it was quicker than lanes on a trial batch")
    assert [variant for variant, _ in tried] == ["lanes", "near-far"]
    assert sum(rows for _, rows in tried) <= len(sources) / 10


@pytest.mark.parametrize("width", [4, 16])
def test_other_vector_widths(device, width):
    how = {"device": replace(device, vector_width=width), "tuned_for": "cpu", "variant": "lanes"}
    graph = random_graph(300)
    assert np.array_equal(clgraph.apsp(graph, **how).distances, plain_distances(graph))
