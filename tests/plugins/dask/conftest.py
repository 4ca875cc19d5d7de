from itertools import chain

import pytest
from distributed import Client, LocalCluster

from clgraph_dask import bands, blocks

LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}


@pytest.fixture(scope="session")
def cluster():
    with LocalCluster(n_workers=2, threads_per_worker=1, **LOOPBACK) as cluster:
        yield cluster


@pytest.fixture
def client(cluster):
    """Of a real cluster of two worker processes. It is left with nothing of clgraph's on it."""
    with Client(cluster, set_as_default=False) as client:
        client.wait_for_workers(2)
        yield client
        own = client.run(lambda dask_worker: list(dask_worker.plugins)).values()
        names = [*cluster.scheduler.plugins, *cluster.scheduler.worker_plugins, *chain(*own)]
        assert [name for name in names if name.startswith("clgraph")] == []


@pytest.fixture(autouse=True)
def small_pieces(monkeypatch):
    monkeypatch.setattr(bands, "FEWEST_ROWS", 8)
    monkeypatch.setattr(blocks, "SMALLEST_SIDE", 8)
