"""Workers that die or lag, and clients that stop, on a real cluster."""

import os
import shutil
import signal
import subprocess
import sys
import time
from collections import Counter
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import psutil
import pytest
import zarr
from distributed import SchedulerPlugin, get_worker

import clgraph
from clgraph import ClgraphWarning, Graph, InputError, VerificationError
from clgraph_dask import all_pairs, shipping
from clgraph_dask.result import ClusterResult
from clgraph_dask.store import Store
from support import ROOT, plain_distances, python, random_graph

pytestmark = pytest.mark.xdist_group("cluster")

KILLED_CLIENT = """
import os, signal, sys
import clgraph
from clgraph_dask.result import ClusterResult
ClusterResult._add = lambda *_: os.kill(os.getpid(), signal.SIGKILL)
clgraph.apsp(clgraph.generate(sys.argv[1]), cluster=sys.argv[2], out=sys.argv[3])
"""


class Killer(SchedulerPlugin):
    """Kills the worker that ends the `after`th task of some kinds, and counts those tasks."""

    def __init__(self, client, kinds, after):
        self.pids, self.kinds, self.after = client.run(os.getpid), kinds, after
        self.done, self.held, self.scheduler = Counter(), None, client.cluster.scheduler

    def transition(self, key, start, finish, *_, worker=None, **__):
        kind = key if isinstance(key, str) else key[0]
        if kind.startswith(self.kinds) and (start, finish) == ("processing", "memory"):
            self.done[key] += 1
            if self.done.total() == self.after:
                self.victim = worker
                os.kill(self.pids[worker], signal.SIGKILL)
            if self.done.total() >= self.after and self.victim in self.scheduler.workers:
                self.held = {task.key for task in self.scheduler.workers[self.victim].has_what}

    def __enter__(self):
        self.scheduler.add_plugin(self, name="killer")
        return self

    def __exit__(self, *error):
        self.scheduler.remove_plugin("killer")

    def repeated(self):
        assert self.victim not in self.scheduler.workers
        return {key for key, times in self.done.items() if times > 1}


def eventually(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@contextmanager
def around_runs(client, wrapper, workers=None):
    """On the workers, each call of `clgraph.run` is made by `wrapper(call)`."""

    def install():
        run = clgraph.original_run = clgraph.run
        clgraph.run = lambda *arguments, **settings: wrapper(lambda: run(*arguments, **settings))

    client.run(install, workers=workers)
    try:
        yield
    finally:
        client.run(lambda: setattr(clgraph, "run", clgraph.original_run), workers=workers)


def after_reports(monkeypatch, count, act):
    add, seen = ClusterResult._add, []

    def counting(result, report):
        seen.append(None)
        if len(seen) == count:
            act()
        add(result, report)

    monkeypatch.setattr(ClusterResult, "_add", counting)


def test_a_killed_worker_costs_only_its_share_of_betweenness(client):
    graph = clgraph.generate("uniform:n=4000,degree=6")
    with Killer(client, ("score_share",), after=6) as killer:
        result = clgraph.betweenness(graph, cluster=client)
    assert killer.repeated() <= killer.held
    assert len(killer.repeated()) < 4
    np.testing.assert_allclose(result.scores, clgraph.betweenness(graph).scores, rtol=1e-12)


def test_a_killed_worker_costs_only_the_bands_that_it_had(client, tmp_path):
    graph = random_graph(2000, whole=False)
    with Killer(client, ("solve_band",), after=20) as killer:
        result = clgraph.apsp(graph, cluster=client, variant="lanes", out=tmp_path / "d.zarr")
    assert killer.repeated() <= killer.held
    assert len(killer.repeated()) < 5
    alone = clgraph.apsp(graph, variant="lanes")
    assert np.array_equal(result.distances[:], alone.distances)
    assert result.answer()["histogram"] == alone.answer()["histogram"]
    assert "resumed" not in result.summary()


@pytest.mark.slow
def test_a_killed_worker_costs_only_the_blocks_that_it_held(client, tmp_path):
    graph = random_graph(7 * 64, whole=False)
    how = {"cluster": client, "variant": "tropical", "memory_limit": 3 * 4 * 64**2}
    expected = clgraph.apsp(graph, **how).distances
    with Killer(client, ("A-", "B-", "C-", "D-"), after=280) as killer:
        result = clgraph.apsp(graph, out=tmp_path / "d.zarr", **how)
    assert np.array_equal(result.distances[:], expected)
    assert (len(killer.done), bool(killer.repeated())) == (7**3, True)
    lost = [key[1:] for key in killer.held if isinstance(key, tuple)]
    for _, step, *place in killer.repeated():
        assert any(step <= last and place == own for last, *own in lost)


def test_a_faster_worker_takes_more(client, tmp_path):
    done = tmp_path / "d.zarr.partial" / "done"

    def lagging(call):
        while len(os.listdir(done)) < 28:
            time.sleep(0.05)
        get_worker().lagged = getattr(get_worker(), "lagged", 0) + 1
        return call()

    slow = min(client.nthreads())
    with around_runs(client, lagging, [slow]):
        result = clgraph.apsp(
            random_graph(256), cluster=client, variant="lanes", out=tmp_path / "d.zarr"
        )
    assert result.summary()["bands of rows"].startswith("32 on")
    assert 1 <= client.run(lambda dask_worker: dask_worker.lagged, workers=[slow])[slow] <= 4


@pytest.mark.slow
def test_the_graph_reaches_each_worker_once(client):
    class Label(str):
        def __reduce__(self):
            return arrived, (str(self),)

    def arrived(text):
        os.environ["ARRIVALS"] = os.environ.get("ARRIVALS", "") + "x"
        return text

    labels = [Label("first"), *range(99)]
    graph = Graph.from_edges(labels[:-1], labels[1:], [2**24] + [1] * 98, vertices=labels)
    assert clgraph.apsp(graph, cluster=client).distances.dtype == np.float64  # Two attempts.
    assert list(client.run(lambda: os.environ.pop("ARRIVALS")).values()) == ["x", "x"]


@pytest.mark.parametrize("lost", [0, 4, 9])
def test_a_parcel_that_cannot_be_sent_ends_the_run(client, monkeypatch, lost):
    register = client.register_plugin

    def lossy(plugin, name):
        if name.endswith(f"-{lost}"):
            raise OSError("the line is down")
        return register(plugin, name)

    monkeypatch.setattr(shipping, "PARCEL_BYTES", 1000)
    monkeypatch.setattr(client, "register_plugin", lossy)
    with pytest.raises(OSError, match="line is down"), shipping.shipped(client, bytes(9500)):
        pytest.fail("the shipment went without one of its parcels")


def test_workers_that_cannot_see_the_store_are_named(client, tmp_path, monkeypatch):
    """A relative path stands in for a private disk: the workers are in another folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(all_pairs, "_store", lambda out: Store(Path(out)))
    with pytest.raises(InputError, match="that all workers share") as caught:
        clgraph.apsp(random_graph(64), cluster=client, out="d.zarr")
    assert all(address in str(caught.value) for address in client.nthreads())
    assert os.listdir(tmp_path) == []


@pytest.mark.parametrize("variant", ["lanes", "tropical"])
def test_a_wrong_answer_leaves_no_store(client, tmp_path, variant):
    def off_by_one(call):
        result = call()
        result.array()[result.array() > 0] += 1
        return result

    how = {"cluster": client, "variant": variant, "out": tmp_path / "d.zarr", "verify": True}
    with around_runs(client, off_by_one), pytest.raises(VerificationError):
        clgraph.apsp(random_graph(64), **how)
    assert os.listdir(tmp_path) == []


def test_a_stopped_run_resumes_and_never_looks_whole(client, tmp_path, monkeypatch):
    graph, how = random_graph(2048), {"cluster": client, "out": tmp_path / "d.zarr"}

    def interrupt():
        with pytest.raises(InputError, match="another run is writing"):
            clgraph.apsp(graph, **how)
        raise KeyboardInterrupt

    with monkeypatch.context() as patched:
        after_reports(patched, 3, interrupt)
        with pytest.raises(KeyboardInterrupt):
            clgraph.apsp(graph, **how)
    partial = tmp_path / "d.zarr.partial"
    done = os.listdir(partial / "done")
    assert os.listdir(tmp_path) == [partial.name]
    assert not zarr.open_array(partial).attrs["clgraph"]["complete"]
    (partial / "c" / done[0] / "0").write_bytes(b"cut off")
    (partial / "c" / done[1] / "0").unlink()

    with pytest.raises(InputError, match="differs in its input"):
        clgraph.apsp(random_graph(1999), resume=True, **how)
    with pytest.raises(InputError, match="the stopped run is in bands"):
        clgraph.apsp(graph, resume=True, variant="tropical", **how)
    result = clgraph.apsp(graph, resume=True, **how)
    assert result.summary()["resumed"].startswith(f"{len(done) - 2} of 32 ")
    assert np.array_equal(result.distances[:], clgraph.apsp(graph).distances)
    assert zarr.open_array(tmp_path / "d.zarr").attrs["clgraph"]["complete"]
    with pytest.warns(ClgraphWarning, match="no rows of a stopped run"):
        clgraph.apsp(random_graph(9), resume=True, **how)


def test_a_task_that_outlives_its_run_writes_nothing(client, tmp_path, monkeypatch):
    slow, started, gate = [min(client.nthreads())], tmp_path / "started", tmp_path / "gate"

    def hold_at_the_store():
        from clgraph_dask.work import Report

        def timed(report, phase):
            if phase == "store":
                Report.timed = original
                started.touch()
                while not gate.exists():
                    time.sleep(0.02)
            return original(report, phase)

        original, Report.timed = Report.timed, timed

    def interrupt():
        eventually(started.exists)
        raise KeyboardInterrupt

    client.run(hold_at_the_store, workers=slow)
    after_reports(monkeypatch, 1, interrupt)
    with pytest.raises(KeyboardInterrupt):
        clgraph.apsp(random_graph(256), cluster=client, variant="lanes", out=tmp_path / "d.zarr")
    before = sorted((tmp_path / "d.zarr.partial").rglob("*"))
    gate.touch()
    eventually(lambda: not any(client.run(lambda dask_worker: dask_worker.active_keys).values()))
    assert sorted((tmp_path / "d.zarr.partial").rglob("*")) == before


@pytest.mark.slow
def test_a_killed_client_leaves_the_workers_clean(client, tmp_path):
    spec, out = "uniform:n=3000,degree=3,weighted", tmp_path / "d.zarr"
    killed = python("-c", KILLED_CLIENT, spec, client.scheduler.address, out)
    assert (killed.returncode, out.exists()) == (-signal.SIGKILL, False)
    eventually(lambda: not client.cluster.scheduler.worker_plugins.keys() - {"shuffle"})
    result = clgraph.apsp(clgraph.generate(spec), cluster=client, out=out, resume=True, verify=True)
    assert "resumed" in result.summary()
    assert os.listdir(tmp_path) == ["d.zarr"]


def test_the_stores_of_format_1(client, tmp_path):
    stored = ROOT / "tests" / "stored"
    shutil.unpack_archive(stored / "zarr-1.zip", tmp_path)
    graph, whole = clgraph.read_graph(stored / "graph-1.clg.gz"), tmp_path / "whole.zarr"
    expected = np.float32(plain_distances(graph))
    assert np.array_equal(zarr.open_array(whole, mode="r")[:], expected)
    result = clgraph.apsp(graph, cluster=client, out=tmp_path / "stopped.zarr", resume=True)
    assert result.summary()["resumed"] == "1 of 2 bands were there"
    assert np.array_equal(result.distances[:], expected)
    now, then = (tmp_path / name / "labels.json" for name in ("stopped.zarr", "whole.zarr"))
    assert now.read_text() == then.read_text()


def local_run(tmp_path):
    line = "-m clgraph run apsp uniform:n=40000,degree=3,weighted --cluster local --output d.zarr"
    return subprocess.Popen(
        [sys.executable, *line.split()],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


@pytest.mark.slow
def test_ctrl_c_ends_a_local_cluster_quietly(tmp_path):
    process = local_run(tmp_path)
    try:
        eventually(lambda: any(tmp_path.glob("d.zarr.partial/done/*")))
    finally:
        os.killpg(process.pid, signal.SIGINT)
    said = [line for line in process.communicate()[1].splitlines() if not line.endswith(" left")]
    assert (process.returncode, said, os.listdir(tmp_path)) == (130, [], ["d.zarr.partial"])


@pytest.mark.slow
def test_ctrl_c_while_a_local_cluster_starts_is_quiet(tmp_path):
    """The signal is sent as soon as a worker's process exists, long before it has its imports."""
    process = local_run(tmp_path)
    try:
        children = psutil.Process(process.pid).children
        eventually(lambda: any("spawn_main" in " ".join(own.cmdline()) for own in children()))
    finally:
        os.killpg(process.pid, signal.SIGINT)
    assert (process.communicate()[1], process.returncode) == ("", 130)
