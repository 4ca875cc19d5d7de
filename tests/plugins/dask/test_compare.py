"""`compare` on a cluster."""

import json
import os
import signal

import pytest
from distributed import Worker

import clgraph
from clgraph import ClgraphWarning, DeviceError
from clgraph_dask import compare
from support import working_devices

pytestmark = pytest.mark.xdist_group("cluster")
NO_PAGES = {"dashboard": False, "dashboard_address": "127.0.0.2:0"}
WORK = {"variant": "top-down", "repeats": 1}


@pytest.mark.slow
def test_each_device_is_measured_once(client, cli):
    line = "compare bfs grid:rows=9 --variant top-down --repeats 1 --format json"
    rows = json.loads(cli(*line.split(), "--cluster", client.scheduler.address)[1])
    assert sorted(row["device"] for row in rows) == sorted(["host", *map(str, working_devices())])
    assert {(row["status"], row["origin"]) for row in rows} == {("ok", "machine 1")}


def test_machines_share_one_table(client):
    async def join():
        return await Worker(client.scheduler.address, host="127.0.0.2", nthreads=1, **NO_PAGES)

    other = client.sync(join)
    try:
        frame = clgraph.compare("bfs", "grid:rows=9", device="host", cluster=client, repeats=1)
    finally:
        client.sync(other.close)
    assert sorted(zip(frame.origin, frame.status, strict=True)) == [
        ("machine 1", "ok"),
        ("machine 2", "ok"),
    ]


def test_a_device_that_only_one_worker_sees(client):
    blind = [min(client.nthreads())]
    client.run(lambda: os.environ.update(CLGRAPH_DEVICE="nothing"), workers=blind)
    try:
        frame = clgraph.compare("bfs", "grid:rows=9", device="auto,host", cluster=client, **WORK)
    finally:
        client.run(lambda: os.environ.pop("CLGRAPH_DEVICE"), workers=blind)
    assert sorted(frame.variant) == ["reference", "top-down"]
    assert set(frame.status) == {"ok"}
    with pytest.raises(DeviceError, match="no worker has that device"):
        clgraph.compare("bfs", "grid:rows=9", device="nothing,host", cluster=client, **WORK)


def test_a_worker_that_dies_costs_only_its_cells(client, monkeypatch):
    measure = compare._measure

    def dying(comparison, devices):
        if "rows=9" in comparison.measure.args[0].task.input:
            os.kill(os.getpid(), signal.SIGKILL)
        return measure(comparison, devices)

    monkeypatch.setattr(compare, "_measure", dying)
    with pytest.warns(ClgraphWarning, match="machine 1 left, so its cells of bfs on grid:rows=9"):
        frame = clgraph.compare("bfs", "grid:rows=9", "grid:rows=8", device="host", cluster=client)
    assert frame.input.tolist() == ["grid:rows=8"]
