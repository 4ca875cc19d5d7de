"""All pairs and comparisons on a real cluster of two worker processes, on loopback."""

import json
import os
import signal
import time

import numpy as np
import pytest
import zarr
from distributed import Client, LocalCluster

import clgraph
from clgraph import Graph, InputError
from clgraph_dask import all_pairs, blocks
from clgraph_shortest_paths import NegativeCycleError
from support import command, plain_distances, random_graph, working_devices

pytestmark = pytest.mark.xdist_group("cluster")


@pytest.fixture(scope="module")
def client():
    how = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
    }
    with LocalCluster(**how) as cluster, Client(cluster, set_as_default=False) as client:
        yield client


@pytest.fixture(autouse=True)
def small_pieces(monkeypatch):
    monkeypatch.setattr(all_pairs, "FEWEST_BAND_ROWS", 16)
    monkeypatch.setattr(blocks, "SMALLEST_SIDE", 16)


def after_reports(monkeypatch, count, act):
    outcome, seen = all_pairs._Job._outcome, []

    def counting(job, future):
        seen.append(None)
        if len(seen) == count:
            act()
        return outcome(job, future)

    monkeypatch.setattr(all_pairs._Job, "_outcome", counting)


@pytest.mark.parametrize("variant", ["lanes", "tropical"])
@pytest.mark.parametrize("stored", [False, True])
def test_the_same_answer_as_one_machine(client, tmp_path, variant, stored):
    graph, out = random_graph(101, negative=True), tmp_path / "d.zarr" if stored else None
    result = clgraph.apsp(graph, cluster=client, variant=variant, out=out, verify=True)
    assert np.array_equal(result.distances[:], plain_distances(graph))
    assert result.answer() == clgraph.apsp(graph, device="host").answer()
    assert result.variant == {"tropical": "block schedule"}.get(variant, variant)
    assert os.listdir(tmp_path) == ["d.zarr"] * stored
    assert not any(
        name.startswith("clgraph")
        for own in client.run(lambda dask_worker: list(dask_worker.plugins)).values()
        for name in own
    )


def test_sources_compact_types_and_exactness(client, tmp_path):
    chain, how = (
        Graph.from_edges([*"abc"], [*"bcd"], [2**24, 1, 1]),
        {"cluster": client, "out": tmp_path / "d.zarr"},
    )
    hops = clgraph.apsp(chain, ["c", "a"], unweighted=True, dtype="uint8", **how).distances
    assert hops[:].tolist() == [[255, 255, 0, 1], [0, 1, 2, 3]]
    for variant in ("lanes", "tropical"):
        assert int(clgraph.apsp(chain, variant=variant, **how).distances[0, 2]) == 2**24 + 1
    assert clgraph.apsp(Graph.from_edges([], []), cluster=client).distances.shape == (0, 0)


@pytest.mark.parametrize("variant", ["lanes", "tropical"])
def test_a_negative_cycle_is_named(client, tmp_path, variant):
    graph = Graph.from_edges([20, 39], [39, 20], [1, -2], vertices=40)
    with pytest.raises(NegativeCycleError, match="20 -> 39 -> 20"):
        clgraph.apsp(graph, cluster=client, variant=variant, out=tmp_path / "d.zarr")
    assert os.listdir(tmp_path) == []


@pytest.mark.parametrize(("variant", "count"), [("lanes", 3000), ("tropical", 900)])
def test_a_killed_worker_changes_nothing(client, tmp_path, monkeypatch, variant, count):
    graph = random_graph(count, whole=False)
    expected = clgraph.apsp(graph, cluster=client, variant=variant).distances
    victim = min(client.run(os.getpid).values())
    after_reports(monkeypatch, 1, lambda: os.kill(victim, signal.SIGKILL))
    result = clgraph.apsp(graph, cluster=client, variant=variant, out=tmp_path / "d.zarr")
    assert np.array_equal(result.distances[:], expected)
    client.wait_for_workers(2)
    assert victim not in client.run(os.getpid).values()


def test_a_stopped_run_resumes_and_never_looks_whole(client, tmp_path, monkeypatch):
    graph, how = random_graph(2000), {"cluster": client, "out": tmp_path / "d.zarr"}
    with monkeypatch.context() as patched:
        after_reports(patched, 3, lambda: signal.default_int_handler(signal.SIGINT, None))
        with pytest.raises(KeyboardInterrupt):
            clgraph.apsp(graph, **how)
    while any(client.run(lambda dask_worker: len(dask_worker.state.executing)).values()):
        time.sleep(0.05)
    partial = tmp_path / "d.zarr.partial"
    assert (os.listdir(tmp_path), zarr.open_array(partial).attrs["clgraph"]["complete"]) == (
        [partial.name],
        False,
    )
    done = os.listdir(partial / "done")
    (partial / "c" / done[0] / "0").write_bytes(b"cut off")
    (partial / "c" / done[1] / "0").unlink()

    with pytest.raises(InputError, match="differs in its input"):
        clgraph.apsp(random_graph(1999), resume=True, **how)
    result = clgraph.apsp(graph, resume=True, **how)
    assert result.summary()["resumed"].startswith(f"{len(done) - 2} of 16 ")
    assert np.array_equal(result.distances[:], clgraph.apsp(graph).distances)
    assert zarr.open_array(tmp_path / "d.zarr").attrs["clgraph"]["complete"]


def test_compare_on_a_cluster(client, cli):
    line = [
        "compare",
        "bfs",
        "grid:rows=9",
        "--variant",
        "top-down",
        "--repeats",
        1,
        "--format",
        "json",
    ]
    rows = json.loads(cli(*line, "--cluster", client.scheduler.address)[1])
    assert {row["device"] for row in rows} == {"host", *map(str, working_devices())}
    assert {(row["status"], row["origin"]) for row in rows} == {("ok", "machine 1")}


def test_a_local_cluster_from_the_command_line(tmp_path):
    done = command(
        "run",
        "apsp",
        "grid:rows=25",
        "--cluster",
        "local",
        "--output",
        "d.zarr",
        "--verify",
        cwd=tmp_path,
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert f"{len(working_devices())} workers" in done.stdout
    assert zarr.open_array(tmp_path / "d.zarr")[0, -1] == 48


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("bfs --cluster local", "does not run on a cluster"),
        ("apsp --output d.zarr", "needs --cluster"),
        ("apsp --cluster local --output d.csv", "ends in .zarr"),
        ("apsp --cluster local --predecessors", "not available"),
        ("apsp --cluster local --output mine.zarr", "not a Zarr array"),
        ("apsp --cluster nonsense://", "cannot reach"),
    ],
)
def test_bad_lines(cli, tmp_path, monkeypatch, line, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.zarr").mkdir()
    status, _, err = cli("run", *line.split())
    assert (status, message in err) == (2, True), err
