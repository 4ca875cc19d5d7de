"""What differs on a GPU: no float64, memory of its own, hubs in pieces, and its own prices."""

import json
from unittest import mock

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.sparse.csgraph import dijkstra

import clgraph
from clgraph.dense import rates
from clgraph.plugin import NoFloat64Error, plan
from clgraph.plugin.dense import Rates, device_rates
from clgraph.runtime.drivers import selection
from clgraph.runtime.job import Job
from clgraph_shortest_paths.all_pairs import choice
from support import as_gpu, graphs, plain_distances, random_graph, working_devices


@pytest.fixture
def laptop(device):
    return as_gpu(device, name="GPU without float64", fp64=False)


@pytest.fixture
def first_choice(laptop, device, monkeypatch, any_gpu_wins):
    """`auto` prefers that GPU, and has a CPU too."""
    monkeypatch.setattr(selection, "devices", lambda: [laptop, device])
    monkeypatch.setattr(selection, "fault", lambda _: None)
    return laptop


def heavy(factor=2**20, negative=False):
    """Its distances are odd numbers far past 2^24, which float32 would round."""
    entries = random_graph(45).to_scipy().tocoo()
    heights = np.arange(45) % 7 * 9 * factor * negative
    weights = entries.data.astype(np.int64) * factor + 1
    weights += heights[entries.row] - heights[entries.col]
    return clgraph.Graph.from_edges(entries.row, entries.col, weights, vertices=45)


def with_hubs():
    """Two hubs of several pieces, and weights of 0 to 2, so that many paths tie."""
    rng = np.random.default_rng(1)
    sources = np.r_[[0] * 299, 1:300, [5] * 130, rng.integers(0, 320, 300)]
    targets = np.r_[1:300, [7] * 299, 190:320, rng.integers(0, 320, 300)]
    return clgraph.Graph.from_edges(sources, targets, rng.integers(0, 3, len(sources)))


@pytest.mark.parametrize(("factor", "negative"), [(2**20, False), (2**20, True), (2**36, False)])
def test_whole_distances_are_exact_without_float64(laptop, factor, negative):
    graph = heavy(factor, negative)
    expected = plain_distances(graph)
    assert (expected != expected.astype(np.float32)).any()
    one = clgraph.sssp(graph, 3, device=laptop, parents=True, verify=True)
    assert np.array_equal(one.distances, expected[3])
    for variant in ("auto", "lanes", "near-far"):
        every = clgraph.apsp(graph, device=laptop, variant=variant, predecessors=True, verify=True)
        assert np.array_equal(every.distances, expected)
        cutoff = np.sort(expected[2])[20]
        limits = {"sources": [2, 9], "targets": [*range(5, 45)], "cutoff": cutoff}
        table = clgraph.apsp(graph, device=laptop, variant=variant, **limits).distances
        assert np.array_equal(table, np.where(expected <= cutoff, expected, np.inf)[[2, 9], 5:])


@pytest.mark.parametrize("name", ["sssp", "apsp"])
def test_weights_of_too_wide_a_range_go_to_another_device(first_choice, device, name):
    graph = clgraph.Graph.from_edges(range(200), range(1, 201), [1e-9] + [1e3 / 3] * 199)
    with pytest.raises(NoFloat64Error, match="lacks"):
        clgraph.run(name, graph, first_choice)
    with pytest.warns(clgraph.ClgraphWarning, match="lacks.*; so it ran on"):
        result = clgraph.run(name, graph, verify=True)
    assert result.device == str(device)


@pytest.mark.parametrize("lacks", ["fp64", "atomics64"])
def test_fractions_keep_their_accuracy_in_integers(device, lacks):
    """A route across this grid has too many edges for float32."""
    rng, gpu = np.random.default_rng(1), as_gpu(device, **{lacks: False})
    graph = clgraph.generate("grid:rows=3,cols=250")
    graph = graph.with_weights(rng.integers(0, 1000, graph.num_edges) / 100)
    expected = dijkstra(graph.to_scipy(), indices=[0, 400])
    one = clgraph.sssp(graph, [0, 400], device=gpu, parents=True, verify=True)
    np.testing.assert_allclose(one.distances, expected.min(axis=0), 2e-6)
    for variant in ("lanes", "near-far"):
        how = {"sources": [0, 400], "variant": variant, "device": gpu, "verify": True}
        rows = clgraph.apsp(graph, predecessors=True, **how).distances
        np.testing.assert_allclose(rows, expected, 2e-6)
        table = clgraph.apsp(graph, targets=[9, 249, 700], cutoff=700.005, **how).distances
        cut = np.where(expected <= 700.005, expected, np.inf)
        np.testing.assert_allclose(table, cut[:, [9, 249, 700]], 2e-6)
    with pytest.raises(NoFloat64Error, match="lacks"):
        clgraph.sssp(graph, dtype="float64", device=gpu)


@settings(max_examples=20)
@given(
    graph=graphs(30, st.sampled_from([0, 1e-4, 0.1, 0.2, 0.3, 7.7, 1e4 / 3])), lift=st.booleans()
)
def test_awkward_fractions_in_integers(graph, lift):
    laptop, rows = as_gpu(working_devices()[0], fp64=False), graph.to_pandas()
    if lift and graph.directed and len(rows):  # Negative weights, and no negative cycle.
        graph = graph.with_weights(rows.weight + 1 + (rows.source % 3 - rows.target % 3) * 2.25)
    assume((rows.weight % 1).any())
    with mock.patch("clgraph_shortest_paths.precision._float32_may_do", return_value=False):
        sources = [0, graph.num_vertices - 1]
        assert clgraph.sssp(graph, sources, device=laptop, parents=True, verify=True).verified
        for variant in ("lanes", "near-far"):
            how = {"variant": variant, "predecessors": True, "device": laptop, "verify": True}
            assert clgraph.apsp(graph, **how).distances.dtype == np.float64


def test_the_command_line_streams_exact_rows(first_choice, cli, tmp_path):
    graph, path, out = heavy(), tmp_path / "heavy.clg", tmp_path / "rows.npy"
    clgraph.write_graph(graph, path)
    status, summary, notices = cli("run", "apsp", path, "--output", out, "--format", "json")
    assert (status, notices) == (0, "")
    assert json.loads(summary)["device"] == str(first_choice)
    assert np.array_equal(np.load(out), plain_distances(graph))


@pytest.mark.parametrize("variant", ["lanes", "bfs-bitset"])
def test_hubs_in_pieces_and_batches_in_one_buffer(device, variant, monkeypatch, tmp_path):
    graph, sizes, allocate = with_hubs(), [], Job._allocate
    how = {"variant": variant, "unweighted": variant == "bfs-bitset", "device": as_gpu(device)}
    expected = plain_distances(graph, how["unweighted"])
    paths = clgraph.apsp(graph, predecessors=True, verify=True, **how)
    assert np.array_equal(paths.distances, expected)

    monkeypatch.setattr(Job, "_allocate", lambda *a: (sizes.append(a[1]), allocate(*a))[1])
    clgraph.apsp(graph, memory_limit=2**19, out=tmp_path / "rows.npy", **how)
    assert np.array_equal(np.load(tmp_path / "rows.npy"), expected)
    batch_sized = [size for size in sizes if size >= 32 * 320]
    assert 0 < len(batch_sized) <= 2
    assert max(sizes) <= 320 * 320 // 2  # So there were several batches.


@pytest.mark.parametrize("spec", ["grid:rows=3,cols=200", "rmat:scale=9,directed"])
def test_the_summary_is_reduced_on_the_device(cli, spec):
    def summary(*flags):
        return json.loads(cli("run", "apsp", spec, "--format", "json", *flags)[1])

    ours = summary("--variant", "bfs-bitset", "--tuned-for", "gpu")
    assert ours["answer"] == summary("--variant", "bfs-queue")["answer"]
    assert ours["counters"]["bytes_from_device"] < 512 * 512 / 4


def test_a_gpus_own_rates_decide_between_rows_and_a_matrix(device, monkeypatch):
    graph = clgraph.generate("uniform:n=1500,degree=60,weighted")

    def chosen(relaxations, gathers):
        monkeypatch.setattr(choice, "device_rates", lambda *_: Rates(relaxations, gathers))
        return plan("apsp", graph, {"device": as_gpu(device)}).variant

    assert chosen(1e13, 2e9) not in choice.ROW_VARIANTS
    assert chosen(1e9, 2e9) in choice.ROW_VARIANTS


def test_rates_are_measured_once(device, monkeypatch, tmp_path):
    monkeypatch.setenv("CLGRAPH_CACHE_DIR", str(tmp_path))
    rates._rates.cache_clear()
    measured = device_rates(device, "float32")
    assert min(measured) > 0
    rates._rates.cache_clear()
    monkeypatch.delattr(rates, "started")
    assert device_rates(device, np.float32) == measured
