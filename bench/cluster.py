"""Two one-core workers against one two-core process: `python -m bench.cluster`."""

import os
import shutil
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import typer
import zarr
from distributed import Client, LocalCluster

import clgraph
from bench.report import Targets, print_records, working_devices
from clgraph.measure.harness import Contender, interleave
from clgraph_dask.store import Store


def _model(graph: clgraph.Graph, device: clgraph.Device, folder: Path) -> float:
    """The cost model's seconds for two workers, from one band's costs on one core."""
    rows, count, costs = 1024, graph.num_vertices, []
    store = Store(folder / "band.zarr")
    store.create((rows, count), (rows, 4096), np.dtype(np.float32), {})
    for _ in range(3):
        start = time.perf_counter()
        band = clgraph.run("apsp", graph, device, compute_units=1, sources=graph.vertices[:rows])
        solved = time.perf_counter()
        band.answer()
        summed = time.perf_counter()
        store.array()[:] = band.distances
        costs.append(np.diff([start, solved, summed, time.perf_counter()]))
    search, summary, writing = np.median(costs, axis=0)
    each = 1e9 / (rows * count)
    print(f"A row: {search / rows * 1e3:.2f} ms to search. A cell: {summary * each:.1f} ns to")
    print(f"summarise, and {writing * each:.1f} ns to store.")
    return float((search + summary + writing) / rows * count / 2)


def main(spec: str = "uniform:n=18000,degree=24,weighted", repeats: int = 3) -> None:
    device, graph, targets = working_devices()[0], clgraph.generate(spec), Targets()
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        tempfile.TemporaryDirectory() as folder,
        LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as cluster,
        Client(cluster) as client,
    ):
        file, store = Path(folder, "d.npy"), Path(folder, "d.zarr")
        last_row = clgraph.run("apsp", graph, device, sources=graph.vertices[-1:]).distances[0]

        def alone(_: int, **how: Any) -> Any:
            """To a file and a summary, as the workers' run is."""
            result = clgraph.run("apsp", graph, device, compute_units=2, out=file, **how)
            return result.answer() and result

        def spread(_: int, **how: Any) -> Any:
            return clgraph.run(
                "apsp", graph, device.index, compute_units=1, cluster=client, out=store, **how
            )

        def check(_: int, result: Any) -> None:
            assert np.array_equal(result.distances[-1], last_row)
            if store.exists():
                stored = sum(path.stat().st_size for path in store.rglob("*"))
                print(f"{stored / zarr.open_array(store).nbytes:.0%} stored; {result.timings}")
                shutil.rmtree(store)
            file.unlink(missing_ok=True)
            os.sync()

        for warm_up in (alone, spread):
            warm_up(0, sources=graph.vertices[:1024])
        contenders = [
            Contender("two workers", spread, check),
            Contender("one process", alone, check),
        ]
        records = interleave(contenders, range(repeats), warm_ups=0)
        print(f"The cost model gives {_model(graph, device, Path(folder)):.1f} s for two workers.")
    print_records(f"{spec}: {graph}", records, "one process")
    targets.at_least("seconds of one process", records["one process"].median, 20)
    targets.at_least(
        "two workers' share of its speed",
        records["one process"].median / records["two workers"].median,
        0.75,
    )
    raise typer.Exit(targets.finish())


if __name__ == "__main__":
    typer.run(main)
