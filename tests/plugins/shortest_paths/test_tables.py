"""`targets` and `cutoff`, by every variant and on every way out."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import clgraph
from clgraph import Graph, InputError, VerificationError
from clgraph.engine.registry import registry
from clgraph.plugin import Variant
from clgraph_shortest_paths import ApspResult, apsp_rows
from clgraph_shortest_paths.all_pairs.reference import verify
from clgraph_shortest_paths.all_pairs.rows import batches
from clgraph_shortest_paths.all_pairs.storage import row_file
from support import graphs, plain_distances, random_graph

INF = math.inf
HOPS = ["bfs-queue", "bfs-bitset"]
VARIANTS = [*HOPS, "lanes", "near-far", "tropical"]


@pytest.fixture(params=["cpu", "gpu"])
def apsp(request, device):
    return lambda graph, **how: clgraph.apsp(graph, device=device, tuned_for=request.param, **how)


def expected(graph, sources=None, targets=None, cutoff=None, unweighted=False):
    whole = plain_distances(graph, unweighted)
    table = whole[slice(None) if sources is None else sources]
    table = table[:, slice(None) if targets is None else targets]
    return table if cutoff is None else np.where(table <= cutoff, table, INF)


def chain(count, weight=None):
    weights = None if weight is None else [weight] * (count - 1)
    return Graph.from_edges(np.arange(count - 1), np.arange(1, count), weights)


@pytest.mark.parametrize("variant", VARIANTS)
@settings(max_examples=30)
@given(graph=graphs(40, st.sampled_from([0, 1, 2, 7, INF])), data=st.data())
def test_random_tables(apsp, variant, graph, data):
    vertices = st.lists(st.integers(0, graph.num_vertices - 1), min_size=1, max_size=12)
    what = {
        "sources": data.draw(vertices),
        "targets": data.draw(st.none() | vertices),
        "cutoff": data.draw(st.sampled_from([None, 0, 1, 2.5, 8, 1e300])),
        "unweighted": variant in HOPS or data.draw(st.booleans()),
    }
    paths = data.draw(st.booleans())
    result = apsp(graph, variant=variant, predecessors=paths, verify=True, **what)
    assert np.array_equal(result.distances, expected(graph, **what))
    pairs = np.isfinite(result.distances) & (result.sources[:, None] != result.targets)
    assert result.answer()["reachable_pairs"] == pairs.sum()
    if pairs.any():
        assert result.answer()["mean_distance"] == pytest.approx(result.distances[pairs].mean())
        assert sum(entry["pairs"] for entry in result.answer()["histogram"]) == pairs.sum()


@pytest.mark.parametrize("variant", ["lanes", "near-far", "tropical"])
@pytest.mark.parametrize("targets", [None, [2, 0]])
@pytest.mark.parametrize("paths", [False, True])
def test_a_path_may_pass_the_cutoff_and_come_back(apsp, variant, targets, paths):
    graph = Graph.from_edges([0, 1], [1, 2], [10, -8])
    what = {"targets": targets, "cutoff": 5}
    result = apsp(graph, variant=variant, predecessors=paths, verify=True, **what)
    assert np.array_equal(result.distances, expected(graph, **what))
    assert not paths or result.path(0, 2) == [0, 1, 2]


@pytest.mark.parametrize("variant", ["lanes", "near-far", "tropical"])
def test_rounding_at_the_cutoff(apsp, variant):
    def row(graph, **how):
        return apsp(graph, variant=variant, sources=0, verify=True, **how).distances[0].tolist()

    assert row(chain(3, 0.3), cutoff=0.3) == [0, np.float32(0.3), INF]
    assert row(chain(3, 5), cutoff=4.9999999999) == [0, INF, INF]
    assert row(chain(3, 5), cutoff=-0.0) == [0, INF, INF]
    long = Graph.from_edges([0, 1, 2, 3], [1, 2, 3, 4], [2**24, 3, 3, 3])
    assert row(long, targets=4, cutoff=2**24 + 9) == [2**24 + 9]


@pytest.mark.parametrize("variant", VARIANTS)
def test_what_is_left_out_cannot_overflow(apsp, variant):
    how = {"variant": variant, "sources": [0, 1], "dtype": "uint8", "verify": True}
    assert apsp(chain(300), targets=[7, 0], **how).distances.tolist() == [[7, 0], [6, 255]]
    assert apsp(chain(300), cutoff=254, **how).distances[0].tolist() == [*range(255), *[255] * 45]
    with pytest.raises(InputError, match="255 hops or more"):
        apsp(chain(300), targets=[299], **how)


def test_labels_tables_and_paths():
    graph = Graph.from_edges(["a", "b", "c"], ["b", "c", "d"], [1, 2, 4])
    result = clgraph.apsp(graph, ["a", "b"], targets=iter(["d", "c"]), cutoff=6, predecessors=True)
    frame = result.to_frame()
    assert frame.target.tolist() == ["d", "c", "d", "c"]
    assert frame.distance.tolist() == [INF, 3, 6, 2]
    assert (result.path("b", "d"), result.path("a", "d")) == (["b", "c", "d"], None)
    assert result.summary()["result"] == "2 by 2 distances, float32, up to 6"
    assert not {"diameter", "central 1"} & result.summary().keys()
    with pytest.raises(InputError, match="'b' is not among this run's targets"):
        result.path("a", "b")
    with pytest.raises(InputError, match="cutoff must be at least 0"):
        clgraph.apsp(graph, cutoff=-1)


def test_the_host_and_batches_agree():
    graph, what = random_graph(90), {"targets": [5, 80, 5], "cutoff": 40}
    assert np.array_equal(
        clgraph.apsp(graph, device="host", **what).distances, expected(graph, **what)
    )
    parts = apsp_rows(graph, batch_size=32, **what | {"targets": iter(what["targets"])})
    assert np.array_equal(np.concatenate([p.distances for p in parts]), expected(graph, **what))


def test_all_sources_of_a_graph_whose_matrix_would_never_fit(device):
    graph = clgraph.generate("grid:rows=500")
    result = clgraph.apsp(graph, targets=[0], cutoff=2, device=device)
    assert result.distances.shape == (250_000, 1)
    assert np.flatnonzero(result.distances < INF).tolist() == [0, 1, 2, 500, 501, 1000]
    assert result.device_memory < 2**26 * device.compute_units


def test_a_variant_that_knows_only_whole_rows(device, monkeypatch, tmp_path):
    def run(job, graph, options):
        return ApspResult(graph, options, plain_distances(graph)[options.rows(graph)])

    variant = Variant(algorithm="apsp", name="old", summary="", run=run)
    monkeypatch.setitem(registry().variants["apsp"], "old", variant)
    graph, what = random_graph(9), {"targets": [*range(8, -1, -1)], "cutoff": 20}
    result = clgraph.apsp(graph, device=device, variant="old", verify=True, **what)
    assert np.array_equal(result.distances, expected(graph, **what))
    with pytest.raises(InputError, match="cannot apply targets or cutoff"):
        clgraph.apsp(graph, device=device, variant="old", out=tmp_path / "d.npy", **what)


@pytest.mark.parametrize(
    ("distances", "predecessors", "fault"),
    [
        ([2, 3], [1, 2], "to 3 is inf, not 3"),
        ([INF, INF], [-1, -1], "to 2 is 2.0, not inf"),
        ([2, INF], [0, -1], "to 2 has a wrong last edge"),
        ([2, INF], [1, 2], "to 3 has a wrong last edge"),
    ],
)
def test_the_verifier_catches(distances, predecessors, fault):
    result = clgraph.apsp(chain(4), [0], targets=[2, 3], cutoff=2, predecessors=True, verify=True)
    wrong = replace(
        result, distances=np.float32([distances]), predecessors=np.int32([predecessors])
    )
    with pytest.raises(VerificationError, match=fault):
        verify(result.graph, result.options, wrong)


@pytest.mark.parametrize("changed", [{"cutoff": 41}, {"cutoff": None}, {"targets": [1, 3]}])
def test_a_stopped_table_resumes_only_as_itself(device, tmp_path, monkeypatch, changed):
    graph, out, what = random_graph(60), tmp_path / "d.npy", {"targets": [1, 2], "cutoff": 40}
    append = row_file.RowFile.append

    def stop(file, rows):
        append(file, rows)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):  # noqa: PT012
        patch.setattr(batches, "BATCH_BYTES", 640)
        patch.setattr(row_file.RowFile, "append", stop)
        clgraph.apsp(graph, device=device, variant="near-far", out=out, **what)
    assert json.loads((tmp_path / "d.npy.resume").read_text())["format"] == 2
    for other in (what | changed, {}):
        with pytest.raises(InputError, match=r"differs in its (cutoff|targets)"):
            clgraph.apsp(graph, device=device, out=out, resume=True, **other)
    result = clgraph.apsp(graph, device=device, out=out, resume=True, **what)
    assert result.details["resumed"] == "from row 20 of 60"
    assert np.array_equal(np.load(out), expected(graph, **what))
