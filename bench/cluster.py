"""Two one-core workers against one two-core process: `python -m bench.cluster`."""

import os
import shutil
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import typer
import zarr
from distributed import Client, LocalCluster

import clgraph
from bench.report import Targets, print_records, working_devices
from clgraph.measure.harness import Contender, interleave


def main(spec: str = "uniform:n=24000,degree=24,weighted", repeats: int = 3) -> None:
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
