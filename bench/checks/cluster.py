"""Clusters.

All pairs, to disk and a summary, by two one-core workers and by one two-core process. The workers
are set up as `--cluster local` sets them up, and are already running. The single process writes an
uncompressed `.npy` file, and the workers a compressed store. The cost model is the manual's, with
its inputs taken from short runs on the same workers.
"""

import os
import shutil
import signal
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import dask
import numpy as np
import zarr
from distributed import Client, LocalCluster

import clgraph
from bench.report import Devices, Targets
from clgraph.measure.harness import Contender, interleave
from clgraph_dask.connection import LOCAL_SETTINGS
from clgraph_dask.shipping import shipped

_REPEATS = 3
_SPARSE = "uniform:n=27000,degree=24,weighted"
_DENSE_VERTICES = 12_000
_PILOT_ROWS = 2048
_PILOT_SIDE = 3072


@dataclass(frozen=True)
class _Bed:
    graph: clgraph.Graph
    device: clgraph.Device
    client: Any
    folder: Path

    def alone(self, **how: Any) -> Any:
        """To a file and a summary, as the workers' run is."""
        out = self.folder / "d.npy"
        result = clgraph.run("apsp", self.graph, self.device, compute_units=2, out=out, **how)
        result.answer()
        return result

    def spread(self, **how: Any) -> Any:
        where = {"compute_units": 1, "cluster": self.client, "out": self.folder / "d.zarr"}
        return clgraph.run("apsp", self.graph, self.device.index, **where, **how)

    def spread_with_a_kill(self, seconds: float) -> Any:
        """The worker's nanny starts another."""
        victim = min(self.client.run(os.getpid).values())
        threading.Timer(seconds, os.kill, (victim, signal.SIGKILL)).start()
        return self.spread()

    def clear(self) -> None:
        shutil.rmtree(self.folder)
        self.folder.mkdir()
        os.sync()


@contextmanager
def _bed(graph: clgraph.Graph, device: clgraph.Device) -> Iterator[_Bed]:
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with (
        dask.config.set(LOCAL_SETTINGS),
        tempfile.TemporaryDirectory() as folder,
        LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as cluster,
        Client(cluster) as client,
    ):
        yield _Bed(graph, device, client, Path(folder))


def _measure(
    name: str, bed: _Bed, model: Callable[[], float], repeats: int, targets: Targets
) -> None:
    last = bed.graph.vertices[-1:]
    last_row = clgraph.run("apsp", bed.graph, bed.device, sources=last).distances[0]
    seconds = bed.spread().seconds

    def check(_: int, result: Any) -> None:
        assert np.array_equal(result.distances[-1], last_row)
        if (store := bed.folder / "d.zarr").exists():
            stored = sum(path.stat().st_size for path in store.rglob("*"))
            print(f"{result.variant}: {stored / zarr.open_array(store).nbytes:.0%} stored")
        bed.clear()

    contenders = [
        Contender("the cost model", lambda _: model(), own_clock=True),
        Contender("two workers", lambda _: bed.spread(), check),
        Contender("one process", lambda _: bed.alone(), check),
        Contender("one killed halfway", lambda _: bed.spread_with_a_kill(seconds / 2), check),
    ]
    records = interleave(contenders, range(repeats), warm_ups=0)
    targets.show(f"{name}: {bed.graph}", records, "two workers")
    modelled, spread, alone, _ = (record.median for record in records.values())
    targets.at_least(f"{name}: seconds of one process", alone, 20)
    targets.at_least(f"{name}: two workers' share of its speed", alone / spread, 0.75)
    targets.at_most(f"{name}: the model's relative error", abs(modelled / spread - 1), 0.25)


def sparse(devices: Devices, repeats: int, targets: Targets) -> None:
    with _bed(clgraph.generate(_SPARSE), devices[0]) as bed:
        count = bed.graph.num_vertices

        def model() -> float:
            """From a short run on the same workers, so that every core is busy."""
            busy = bed.spread(sources=bed.graph.vertices[:_PILOT_ROWS])._busy
            t = busy["search"] / _PILOT_ROWS
            c = (busy["summary"] + busy["store"]) / _PILOT_ROWS / count
            print(f"t = {t * 1e3:.2f} ms, c = {c * 1e9:.1f} ns")
            return float(count * (t + count * c) / 2)

        _measure("sparse", bed, model, repeats, targets)


def dense(devices: Devices, repeats: int, targets: Targets) -> None:
    count, number = _DENSE_VERTICES, devices[0].index
    weights = np.ceil(np.random.default_rng(1).random((count, count), np.float32) * 1000)

    def rate() -> float:
        block = np.ones((_PILOT_SIDE, _PILOT_SIDE), np.float32)
        result = clgraph.run("minplus", (block, block), number, compute_units=1)
        return float(_PILOT_SIDE**3 / result.timings["compute"])

    with _bed(clgraph.Graph.from_dense(weights), devices[0]) as bed:

        def model() -> float:
            rates = bed.client.run(rate).values()
            pilot, start = weights[:_PILOT_SIDE], time.perf_counter()
            with shipped(bed.client, pilot):
                speed = pilot.nbytes / (time.perf_counter() - start)
            print(f"R = {sum(rates) / len(rates):.3g}, sent at {speed / 1e6:.0f} MB/s")
            return float(weights.nbytes / speed + count**3 / sum(rates))

        _measure("dense", bed, model, repeats, targets)


def run(devices: Devices, targets: Targets) -> None:
    for part in (sparse, dense):
        part(devices, _REPEATS, targets)
