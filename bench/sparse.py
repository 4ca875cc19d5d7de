"""Shortest paths on sparse graphs beside their peers: `python -m bench.sparse`."""

import copy
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import csgraph

import clgraph
from bench import gap, memory, peers
from bench.report import Devices, Targets, installed, print_records, print_table, run_parts
from clgraph.measure.harness import Contender, Record, interleave
from clgraph.plugin.registry import registry
from clgraph.text import seconds_text

_ROADS = Path("../shared/data/dimacs/bremen_dist.gr")


def _ours(name: str, graph: clgraph.Graph, device: clgraph.Device, **options: Any) -> Contender:
    def check(repeat: int, result: Any) -> None:
        if repeat == 0:
            registry().algorithm("apsp").verify(graph, result.options, result)

    fresh = name == "first call"
    return Contender(
        name,
        lambda _: clgraph.run("apsp", copy.copy(graph) if fresh else graph, device, **options),
        check,
    )


def _against(
    work: str,
    graph: clgraph.Graph,
    rivals: list[Contender],
    floor: float,
    devices: Devices,
    repeats: int,
    targets: Targets,
    **options: Any,
) -> None:
    contenders = [_ours(device.platform, graph, device, **options) for device in devices]
    contenders.append(_ours("first call", graph, devices[0], **options))
    records = interleave([*contenders, *rivals], range(repeats))
    print_records(f"{work}: {graph}", records, devices[0].platform)
    if rivals:
        records["the best peer"] = min((records[c.name] for c in rivals), key=lambda r: r.median)
    for device in devices:
        targets.speed_up(work, records, device.platform, **{"the best peer": floor})

    if graph.weighted:  # The only other choice, a dense variant, would take most of an hour.
        return
    # The variant that auto runs is timed once, so that noise is not counted as a wrong choice.
    chosen = clgraph.run("apsp", graph, devices[0]).variant
    variants = {
        v: _ours(v, graph, devices[0], variant=v) for v in ("bfs-bitset", "bfs-queue", "lanes")
    }
    records = interleave([Contender(c.name, c.run) for c in variants.values()], range(3), 0)
    print_records(f"{work}, by variant; auto runs {chosen}", records, chosen)
    best = min(record.median for record in records.values())
    targets.at_most(f"{work}: auto / the best variant", records[chosen].median / best, 1.25)


def _rustworkx(graph: clgraph.Graph) -> Iterator[Contender]:
    if installed("rustworkx"):
        from rustworkx import distance_matrix

        peer = peers.as_rustworkx(graph)
        yield Contender("rustworkx", lambda _: distance_matrix(peer), few=3)


def normal(devices: Devices, repeats: int, targets: Targets) -> None:
    graph = clgraph.generate("normal:n=10000")
    _against("normal", graph, [*_rustworkx(graph)], 20, devices, repeats, targets)


def grid(devices: Devices, repeats: int, targets: Targets) -> None:
    graph = clgraph.generate("grid:rows=100")
    matrix, rivals = graph.to_scipy(), [*_rustworkx(graph)]
    rivals.append(Contender("SciPy", lambda _: csgraph.dijkstra(matrix, unweighted=True), few=1))
    if installed("igraph"):
        as_igraph = peers.as_igraph(graph)
        rivals.append(Contender("igraph", lambda _: as_igraph.distances(), few=1))
    _against("grid", graph, rivals, 3, devices, repeats, targets)


def roads(devices: Devices, repeats: int, targets: Targets) -> None:
    if not _ROADS.exists():
        print(f"{_ROADS} is not there, so the roads are left out")
        return
    graph = clgraph.read_graph(_ROADS)
    rows = np.random.default_rng(1).choice(graph.num_vertices, 1024, replace=False)
    matrix = graph.to_scipy()
    rivals = [Contender("SciPy", lambda _: csgraph.dijkstra(matrix, indices=rows), few=3)]
    if installed("networkit"):
        from networkit.distance import SPSP

        search = partial(SPSP, peers.as_networkit(graph), rows.tolist())
        rivals.append(Contender("NetworKit", lambda _: search().run().getDistances(True), few=3))
    _against("roads", graph, rivals, 3, devices, repeats, targets, sources=graph.vertices[rows])


def sssp(devices: Devices, repeats: int, targets: Targets) -> None:
    graph = clgraph.generate("rmat:scale=20,edge_factor=16,weighted")
    connected = np.flatnonzero(np.diff(graph.outgoing.offsets))
    starts = np.random.default_rng(1).choice(connected, 8, replace=False).tolist()
    matrix = graph.to_scipy()
    clgraph.run("sssp", graph, devices[0], source=starts[0], verify=True)

    def ours(device: clgraph.Device, parents: bool, source: int) -> Any:
        return clgraph.run("sssp", graph, device, source=source, parents=parents)

    contenders = [Contender(device.platform, partial(ours, device, False)) for device in devices]
    contenders.append(Contender("with parents", partial(ours, devices[0], True)))
    contenders.append(Contender("SciPy", lambda s: csgraph.dijkstra(matrix, indices=s), few=4))
    with tempfile.TemporaryDirectory() as folder:
        deltas = {f"GAP, delta {delta}": delta for delta in (1, 2, 8) if gap.available()}
        file = gap.write_graph(graph, Path(folder))

        def run_gap(delta: int, source: int) -> float:
            return gap.Command("sssp", ("-d", delta)).seconds(file, source)

        contenders += [Contender(n, partial(run_gap, d), own_clock=True) for n, d in deltas.items()]
        records: dict[str, Record] = interleave(contenders, starts)
    print_records(f"sssp: {graph}", records, devices[0].platform)
    if deltas:
        records["GAP"] = min(map(records.__getitem__, deltas), key=lambda record: record.median)
    for device in devices:
        targets.speed_up("sssp", records, device.platform, SciPy=5, GAP=1)


def sizes(devices: Devices, repeats: int, targets: Targets) -> None:
    counts, rows = (1000, 3000, 10_000, 30_000), []
    for family in ("normal:", "binomial:sparseness=100,", "binomial:sparseness=1000,"):
        rows.append([family.rstrip(":,")])
        for count in counts:
            contender = _ours("", clgraph.generate(f"{family}n={count}"), devices[0])
            record = interleave([Contender("", contender.run)], range(3), 0)[""]
            rows[-1].append(seconds_text(record.median))
    print_table("All pairs, float32", ["graph", *(f"n = {count:,}" for count in counts)], rows)


def streamed(devices: Devices, repeats: int, targets: Targets) -> None:
    spec = "uniform:n=100000,degree=16"
    seconds, peak = memory.whole_process(sys.executable, "-m", "clgraph", "run", "apsp", spec)
    print(f"\nclgraph run apsp {spec} took {seconds_text(seconds)}")
    targets.at_most("streaming 100,000 vertices: GiB", peak / 2**30, 2)


if __name__ == "__main__":
    run_parts(normal, grid, roads, sssp, sizes, streamed)
