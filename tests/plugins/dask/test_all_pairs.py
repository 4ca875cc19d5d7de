"""All pairs on a cluster: the answers, the choices and the refusals."""

import json
import os

import numpy as np
import pytest
import zarr

import clgraph
import clgraph_dask.connection
from clgraph import ClgraphWarning, Graph, InputError
from clgraph.plugin import plan
from clgraph_dask import shipping, survey
from clgraph_dask.work import Problem
from clgraph_shortest_paths import NegativeCycleError
from support import command, plain_distances, random_graph, working_devices

pytestmark = pytest.mark.xdist_group("cluster")


@pytest.mark.parametrize("variant", ["lanes", "tropical"])
@pytest.mark.parametrize("stored", [False, True])
def test_the_same_answer_as_one_machine(client, tmp_path, monkeypatch, variant, stored):
    monkeypatch.setattr(shipping, "PARCEL_BYTES", 2000)
    graph, out = random_graph(101, negative=True), tmp_path / "d.zarr" if stored else None
    result = clgraph.apsp(graph, cluster=client, variant=variant, out=out, verify=True)
    assert np.array_equal(result.distances[:], plain_distances(graph))
    assert result.answer() == clgraph.apsp(graph, device="host").answer()
    assert result.variant == {"tropical": "block schedule"}.get(variant, variant)
    assert os.listdir(tmp_path) == ["d.zarr"] * stored


@pytest.mark.parametrize("how", [{}, {"unweighted": True, "dtype": "uint8"}])
def test_a_table_of_some_targets(client, tmp_path, how):
    graph, out = random_graph(101), tmp_path / "d.zarr"
    how = how | {"targets": [7, 3, 7], "cutoff": 4 if how else 30}
    result = clgraph.apsp(graph, cluster=client, out=out, verify=True, **how)
    alone = clgraph.apsp(graph, device="host", **how)
    assert np.array_equal(result.distances[:], alone.distances)
    assert result.answer() == alone.answer()
    assert json.loads((out / "labels.json").read_text())["target"] == [7, 3, 7]
    with pytest.raises(InputError, match="neither targets nor a cutoff"):
        clgraph.apsp(graph, cluster=client, variant="tropical", **how)


def test_a_table_from_a_route_index(client, tmp_path):
    graph, targets, path = random_graph(101), [7, 3, 50], tmp_path / "graph.index"
    clgraph.run("route-index", graph).save(path)
    result = clgraph.apsp(graph, cluster=client, targets=targets, index=path, verify=True)
    assert result.variant == "buckets"
    assert np.array_equal(result.distances, plain_distances(graph)[:, targets])


def test_auto_takes_blocks_for_a_matrix_that_the_workers_can_hold(client, monkeypatch):
    graph = Graph.from_dense(np.random.default_rng(1).integers(1, 99, (300, 300)))
    blocked = clgraph.apsp(graph, cluster=client, memory_limit=3 * 4 * 64**2)
    assert blocked.summary()["blocks"].startswith("25 on ")
    assert clgraph.apsp(random_graph(3000), [1], cluster=client).variant == "near-far"

    monkeypatch.setattr(survey, "_memory", lambda workers: 10**6)
    banded = clgraph.apsp(graph, cluster=client)
    assert banded.reason.startswith("blocks need 1.03 MiB")
    assert "bands of rows" in banded.summary()
    for result in (blocked, banded):
        assert np.array_equal(result.distances, plain_distances(graph))
    with pytest.raises(InputError, match="the workers have 977 KiB"):
        clgraph.apsp(graph, cluster=client, variant="tropical")


@pytest.mark.slow
def test_a_variant_is_never_replaced(client):
    graph = random_graph(40)
    with pytest.raises(InputError, match="only some rows"):
        clgraph.apsp(graph, [1], cluster=client, variant="tropical")
    with pytest.raises(InputError, match="hop counts"):
        clgraph.apsp(graph, cluster=client, variant="bfs-queue")
    on_hosts = clgraph.apsp(graph, cluster=client, device="host")
    assert (on_hosts.variant, on_hosts.device) == ("reference", "host")
    device = working_devices()[-1]
    assert clgraph.apsp(graph, cluster=client, device=device).device == str(device)


@pytest.mark.slow
def test_sources_labels_compact_types_and_exactness(client, tmp_path):
    chain, out = Graph.from_edges([*"abc"], [*"bcd"], [2**24, 1, 1]), tmp_path / "d.zarr"
    how = {"cluster": client, "out": out}
    hops = clgraph.apsp(chain, ["c", "a"], unweighted=True, dtype="uint8", **how).distances
    assert hops[:].tolist() == [[255, 255, 0, 1], [0, 1, 2, 3]]
    labels = json.loads((out / "labels.json").read_text())
    assert labels == {"source": ["c", "a"], "target": [*"abcd"]}
    for variant in ("lanes", "tropical"):
        assert int(clgraph.apsp(chain, variant=variant, **how).distances[0, 2]) == 2**24 + 1
    with pytest.warns(ClgraphWarning, match="rounded"):
        assert clgraph.apsp(chain, dtype="float32", **how).distances.dtype == np.float32
    for where in (out, None):
        empty = clgraph.apsp(Graph.from_edges([], []), cluster=client, out=where, verify=True)
        assert (empty.distances.shape, empty.answer()["rows"]) == ((0, 0), 0)


def test_too_many_hops_leave_nothing(client, tmp_path):
    path = Graph.from_edges(range(1, 300), range(299))
    with pytest.raises(InputError, match="uint8 cannot hold"):
        clgraph.apsp(path, dtype="uint8", cluster=client, out=tmp_path / "d.zarr")
    assert os.listdir(tmp_path) == []


@pytest.mark.parametrize("variant", ["lanes", "tropical"])
def test_a_negative_cycle_is_named(client, tmp_path, variant):
    graph = Graph.from_edges([20, 39], [39, 20], [1, -2], vertices=40)
    with pytest.raises(NegativeCycleError, match="20 -> 39 -> 20"):
        clgraph.apsp(graph, cluster=client, variant=variant, out=tmp_path / "d.zarr")
    assert os.listdir(tmp_path) == []


def test_a_block_task_finds_its_device_without_searching(device, monkeypatch):
    graph = Graph.from_dense(np.random.default_rng(0).integers(1, 99, (200, 200)))
    problem = Problem(graph, plan("apsp", graph, {"device": "host"}).options, {"device": device})
    searches, run = [], clgraph.run
    monkeypatch.setattr(clgraph, "run", lambda *a, **how: searches.append(a) or run(*a, **how))
    assert problem.device() == device
    assert searches == []


def test_rounding_makes_no_negative_cycle_in_blocks(client):
    heights = np.random.default_rng(0).random(40)
    lengths = heights[:, None] - heights  # Every cycle weighs nothing.
    result = clgraph.apsp(Graph.from_dense(lengths), cluster=client, variant="tropical")
    assert not result.distances.diagonal().any()
    assert np.allclose(result.distances, lengths, atol=1e-6)


def test_the_command_line_keeps_no_rows_for_a_summary(client, cli, monkeypatch):
    line = ["run", "apsp", "uniform:n=1500,degree=3", "--format", "json", "--verify"]
    alone = json.loads(cli(*line)[1])["answer"]
    monkeypatch.setattr("clgraph.memory.host_memory", lambda: 1500**2)
    spread = json.loads(cli(*line, "--cluster", client.scheduler.address)[1])
    assert (spread["verified"], spread["answer"]) == (True, alone | {"dtype": "float32"})
    status, _, err = cli(*line[:3], "--format", "csv", "--cluster", client.scheduler.address)
    assert (status, "Write it to a .zarr store" in err) == (2, True)


def test_another_release_on_the_cluster_is_refused(client, monkeypatch):
    monkeypatch.setattr(clgraph_dask.connection, "__version__", "99")
    with pytest.raises(InputError, match=f"has clgraph {clgraph.__version__}; .* needs 99"):
        clgraph.apsp(random_graph(5), cluster=client)


@pytest.mark.slow
@pytest.mark.parametrize("one_device", [False, True])
def test_a_local_cluster_from_the_command_line(tmp_path, one_device):
    devices = working_devices()[-1:] if one_device else working_devices()
    line = ["run", "apsp", "grid:rows=25", "--cluster", "local", "--output", "d.zarr", "--verify"]
    done = command(*line, *["--device", devices[0].index] * one_device, cwd=tmp_path)
    assert (done.returncode, done.stderr) == (0, "")
    assert f"{len(devices)} worker" in done.stdout
    assert not one_device or f"3 on {devices[0]}" in done.stdout
    assert zarr.open_array(tmp_path / "d.zarr")[0, -1] == 48


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("bfs --cluster local", "does not run on a cluster"),
        ("apsp --output d.zarr", "needs --cluster"),
        ("apsp --cluster local --output d.csv", "ends in .zarr"),
        ("apsp --cluster local --predecessors", "not available"),
        ("apsp --cluster local --resume", "needs --out"),
        ("apsp --cluster local --device nothing", "no device matches"),
        ("apsp --cluster local --output mine.zarr", "not a Zarr array"),
        ("apsp --cluster local --output group.zarr", "not a Zarr array"),
        ("apsp --cluster local --output notes.zarr", "is in the way"),
        ("apsp --cluster nonsense://", "cannot reach"),
    ],
)
def test_bad_lines(cli, tmp_path, monkeypatch, line, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.zarr").mkdir()
    (tmp_path / "notes.zarr.partial" / "mine").mkdir(parents=True)
    zarr.create_group(tmp_path / "group.zarr")
    before = sorted(tmp_path.rglob("*"))
    status, _, err = cli("run", *line.split())
    assert (status, message in err) == (2, True), err
    assert sorted(tmp_path.rglob("*")) == before
