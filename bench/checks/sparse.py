"""The sparse variants of all pairs.

The first table has what `auto` runs for random sources on the real graphs, and its time over the
fastest variant's. The second has the time for all pairs, by the size of the graph.
"""

import itertools
import statistics
import sys
from functools import partial
from typing import Any

import clgraph
from bench import graphs, memory
from bench.report import Devices, Targets
from clgraph.measure.harness import Contender, interleave, turns
from clgraph.text import seconds_text

_REPEATS = 5
_MANY_SOURCES = {"road": 64, "mesh": 256, "web": 512, "social": 2048}


def _ours(name: str, graph: clgraph.Graph, device: clgraph.Device, **options: Any) -> Contender:
    return Contender(name, lambda _: clgraph.run("apsp", graph, device, **options))


def cutoff(devices: Devices, repeats: int, targets: Targets) -> None:
    if graphs.is_there("weighted road"):
        graph = graphs.load("weighted road")
        table = {
            "sources": graphs.random_vertices(graph, 1000),
            "targets": graphs.random_vertices(graph, 999),
        }
        near = _ours(devices[0].platform, graph, devices[0], cutoff=5000, **table)
        work = "1,000 by 999 on the road graph, with a cutoff of 5,000"
        targets.show(work, interleave([near], range(repeats)), near.name)


def auto(devices: Devices, repeats: int, targets: Targets) -> None:
    """The variant that auto runs is timed once, so that noise is not counted as a wrong choice."""
    rows = []
    for kind, weighted in itertools.product(graphs.real_kinds(), (False, True)):
        graph = graphs.with_weights(graphs.load(kind)) if weighted else graphs.load(kind)
        variants = ("near-far", "lanes") if weighted else ("near-far", "bfs-queue", "bfs-bitset")
        rows.append([kind + ", weighted" * weighted])
        for count in (4, _MANY_SOURCES[kind]):
            run = partial(
                clgraph.apsp, graph, graphs.random_vertices(graph, count), device=devices[0]
            )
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
    targets.table(["graph", "few sources", "many sources"], rows)


def sizes(devices: Devices, repeats: int, targets: Targets) -> None:
    counts, rows = (1000, 3000, 10_000, 30_000), []
    for family in ("normal:", "binomial:sparseness=100,", "binomial:sparseness=1000,"):
        rows.append([family.rstrip(":,")])
        for count in counts:
            contender = _ours("", clgraph.generate(f"{family}n={count}"), devices[0])
            record = interleave([Contender("", contender.run)], range(3), 0)[""]
            rows[-1].append(seconds_text(record.median))
    targets.table(["graph", *(f"n = {count:,}" for count in counts)], rows)


def streamed(devices: Devices, repeats: int, targets: Targets) -> None:
    spec = "uniform:n=100000,degree=16"
    seconds, peak = memory.whole_process(sys.executable, "-m", "clgraph", "run", "apsp", spec)
    targets.note(f"`clgraph run apsp {spec}`", f"{seconds_text(seconds)}, {peak / 2**30:.2f} GiB")
    targets.at_most("streaming 100,000 vertices: GiB", peak / 2**30, 2)


def run(devices: Devices, targets: Targets) -> None:
    for part in (cutoff, auto, sizes, streamed):
        part(devices, _REPEATS, targets)
