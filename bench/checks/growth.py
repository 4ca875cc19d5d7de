"""How time and memory grow.

Memory is the peak of a first call's buffers, or of the process where the row says so.
"""

import copy
from functools import partial

import numpy as np

import clgraph
from bench import graphs, memory
from bench.report import Devices, Targets
from clgraph import Device, Graph
from clgraph.measure.harness import Contender, interleave
from clgraph_merge_sort.keys import PATTERNS, generate

_REPEATS, _STEPS = 5, 10


def _timed(name: str, data: object, device: Device, title: str, **options: object) -> Contender:
    def run(_: int) -> None:
        clgraph.run(name, data, device, **options)  # type: ignore[arg-type]

    return Contender(title, run)


def _leiden(device: Device, targets: Targets) -> None:
    def contender(side: int) -> Contender:
        graph = clgraph.generate(f"grid:rows={side}")
        return Contender(str(side), lambda _: clgraph.leiden(copy.copy(graph), device=device))

    small, large = interleave([contender(316), contender(1000)], range(3)).values()
    targets.at_most("Leiden: the time for ten times the edges", large.median / small.median, 15)
    for kind in graphs.real_kinds(small=True):
        graph = graphs.undirected(graphs.load(kind))
        held = clgraph.leiden(graph, device=device).device_memory / graphs.csr_bytes(graph)
        targets.at_most(f"Leiden, {kind}: memory / CSR", held, 5)


def _propagation(device: Device, targets: Targets) -> None:
    for kind in graphs.real_kinds():
        timed = partial(_timed, data=graphs.load(kind), device=device, iterations=_STEPS)
        votes, pull = (
            timed("label-propagation", title="votes"),
            timed("pagerank", title="pull", variant="pull"),
        )
        own, other = (
            record.median for record in interleave([votes, pull], range(_REPEATS)).values()
        )
        targets.at_most(
            f"label propagation, {kind}: PageRank `pull` steps per step", own / other, 6
        )


def _route_index(device: Device, targets: Targets) -> None:
    for name in filter(graphs.is_there, ("Moscow", "weighted road")):
        graph: Graph = graphs.load(name)
        index, size = clgraph.run("route-index", copy.copy(graph), device), graphs.csr_bytes(graph)
        targets.at_most(f"route index, {name}: size / CSR", index.answer()["bytes"] / size, 4)
        peak = (index.device_memory + index.answer()["bytes"]) / size
        targets.at_most(f"route index, {name}: memory while building / CSR", peak, 15)


def _sort(device: Device, targets: Targets) -> None:
    keys = generate("random:n=2^25")
    for order in (False, True):
        grown = memory.growth(partial(clgraph.run, "sort", keys, device, order=order))
        held = grown / (keys.nbytes + np.dtype(np.int64).itemsize * len(keys) * order)
        targets.at_most(
            f"sort{' with the order' * order}: the process's memory / the answer", held, 3
        )
    inputs = [_timed("sort", generate(f"{name}:n=2^22"), device, name) for name in PATTERNS]
    records = interleave(inputs, range(_REPEATS))
    worst = max(record.median for record in records.values()) / records["random"].median
    targets.at_most("sort: the slowest pattern of keys / random ones", worst, 1.5)


def run(devices: Devices, targets: Targets) -> None:
    for part in (_leiden, _propagation, _route_index, _sort):
        part(devices[0], targets)
    large = clgraph.generate("rmat:scale=15")
    peak = memory.growth(lambda: clgraph.closeness(large, device=devices[0])) / 2**20
    targets.at_most("closeness of 32,768 vertices: the process's MiB", peak, 512)
