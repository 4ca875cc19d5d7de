"""Shortest paths on sparse graphs beside their peers: `python -m bench.sparse`."""

import copy
import itertools
import statistics
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import csgraph

import clgraph
from bench import graphs, memory, peers
from bench.report import Devices, Targets, installed, publish, run_parts
from clgraph.arrays import Array
from clgraph.engine.registry import registry
from clgraph.measure.harness import Contender, interleave, turns
from clgraph.text import seconds_text

_ROADS = Path("../shared/data/dimacs/bremen_dist.gr")
_MANY_SOURCES = {"road": 64, "mesh": 256, "web": 512, "social": 2048}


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
    targets.show(work, records, devices[0].platform)
    if rivals:
        records["the best peer"] = min((records[c.name] for c in rivals), key=lambda r: r.median)
    for device in devices:
        targets.speed_up(work, records, device.platform, **{"the best peer": floor})


def _rustworkx(graph: clgraph.Graph) -> Iterator[Contender]:
    if installed("rustworkx"):
        from rustworkx import distance_matrix

        peer = peers.as_rustworkx(graph)
        yield Contender("rustworkx", lambda _: distance_matrix(peer), few=3)


def normal(devices: Devices, repeats: int, targets: Targets) -> None:
    graph = clgraph.generate("normal:n=10000")
    _against(
        "all pairs of `normal:n=10000`", graph, [*_rustworkx(graph)], 20, devices, repeats, targets
    )


def grid(devices: Devices, repeats: int, targets: Targets) -> None:
    graph = clgraph.generate("grid:rows=100")
    matrix, rivals = graph.to_scipy(), [*_rustworkx(graph)]
    rivals.append(Contender("SciPy", lambda _: csgraph.dijkstra(matrix, unweighted=True), few=1))
    if installed("igraph"):
        as_igraph = peers.as_igraph(graph)
        rivals.append(Contender("igraph", lambda _: as_igraph.distances(), few=1))
    _against("all pairs of a 100 by 100 grid", graph, rivals, 3, devices, repeats, targets)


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
    _against(
        "1,024 sources on Bremen's roads",
        graph,
        rivals,
        3,
        devices,
        repeats,
        targets,
        sources=graph.vertices[rows],
    )


def scattered(devices: Devices, repeats: int, targets: Targets) -> None:
    if not graphs.real_kinds():
        return
    graph = graphs.with_weights(graphs.load("road"))
    rows, matrix = _random_sources(graph, 64), graph.to_scipy()
    rivals = [Contender("SciPy", lambda _: csgraph.dijkstra(matrix, indices=rows), few=1)]
    _against(
        "64 random sources on the road graph", graph, rivals, 6, devices, 3, targets, sources=rows
    )

    table = {"sources": _random_sources(graph, 1000), "targets": _random_sources(graph, 999)}
    near = _ours(devices[0].platform, graph, devices[0], cutoff=5000, **table)
    work = "1,000 by 999 on it, with a cutoff of 5,000"
    targets.show(work, interleave([Contender(near.name, near.run)], range(repeats)), near.name)


def _random_sources(graph: clgraph.Graph, count: int) -> Array:
    connected = np.flatnonzero(np.diff(graph.outgoing.offsets))
    return np.random.default_rng(count).choice(connected, count, replace=False)


def auto(devices: Devices, repeats: int, targets: Targets) -> None:
    """The variant that auto runs is timed once, so that noise is not counted as a wrong choice."""
    rows = []
    for kind, weighted in itertools.product(graphs.real_kinds(), (False, True)):
        graph = graphs.with_weights(graphs.load(kind)) if weighted else graphs.load(kind)
        variants = ("near-far", "lanes") if weighted else ("near-far", "bfs-queue", "bfs-bitset")
        rows.append([kind + ", weighted" * weighted])
        for count in (4, _MANY_SOURCES[kind]):
            run = partial(clgraph.apsp, graph, _random_sources(graph, count), device=devices[0])
            chosen, times = run().variant, {v: [run(variant=v).seconds] for v in variants}
            close = [v for v in variants if v == chosen or times[v][0] < 2 * times[chosen][0]]
            for _, variant in turns(close, repeats * (len(close) > 1)):
                times[variant].append(run(variant=variant).seconds)
            medians = {variant: statistics.median(times[variant]) for variant in variants}
            ratio = medians[chosen] / min(medians.values())
            targets.at_most(f"{rows[-1][0]}, {count} sources: auto / the best", ratio, 1.25)
            rows[-1].append(
                f"{count:,}: `{chosen}`, {seconds_text(medians[chosen])} ({ratio:.2f}x)"
            )
    publish("auto", ["graph", "few sources", "many sources"], rows)


def sizes(devices: Devices, repeats: int, targets: Targets) -> None:
    counts, rows = (1000, 3000, 10_000, 30_000), []
    for family in ("normal:", "binomial:sparseness=100,", "binomial:sparseness=1000,"):
        rows.append([family.rstrip(":,")])
        for count in counts:
            contender = _ours("", clgraph.generate(f"{family}n={count}"), devices[0])
            record = interleave([Contender("", contender.run)], range(3), 0)[""]
            rows[-1].append(seconds_text(record.median))
    publish("sizes", ["graph", *(f"n = {count:,}" for count in counts)], rows)


def streamed(devices: Devices, repeats: int, targets: Targets) -> None:
    spec = "uniform:n=100000,degree=16"
    seconds, peak = memory.whole_process(sys.executable, "-m", "clgraph", "run", "apsp", spec)
    targets.note(f"`clgraph run apsp {spec}`", f"{seconds_text(seconds)}, {peak / 2**30:.2f} GiB")
    targets.at_most("streaming 100,000 vertices: GiB", peak / 2**30, 2)


if __name__ == "__main__":
    run_parts("sparse", normal, grid, roads, scattered, auto, sizes, streamed)
