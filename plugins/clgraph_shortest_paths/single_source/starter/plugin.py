from pathlib import Path

import numpy as np

from clgraph import Graph, InputError
from clgraph.plugin import DeviceCsr, Job, Variant, hookimpl
from clgraph_shortest_paths import SsspOptions, SsspResult


def run(job: Job, graph: Graph, options: SsspOptions) -> SsspResult:
    arcs, n, given = DeviceCsr.incoming(job, graph), graph.num_vertices, graph.incoming.weights
    dtype = np.dtype(options.dtype or ("float64" if job.device.fp64 else "float32"))
    defines = arcs.defines | job.value_defines(dtype)
    relax = job.build(Path(__file__).with_name("kernel.cl"), **defines).relax
    weights = None if given is None else job.upload(given.astype(dtype))
    now = job.copy_of(np.where(np.isin(np.arange(n), options.sources), 0, np.inf).astype(dtype))
    then, tree, rounds = job.empty(n, dtype), job.full(n, -1, np.int32), job.full(1, 0, np.uint32)
    for turn in range(n + 1):
        relax(n, arcs.offsets, arcs.targets, weights, n, turn, now, then, tree, rounds)
        now, then = then, now
        if job.read(rounds) == [turn]:
            return SsspResult(graph, options, job.take(now), job.take(tree))
    raise InputError("a source reaches a negative cycle")


@hookimpl
def clgraph_variants() -> list[Variant]:
    return [Variant(algorithm="sssp", name="my-name", summary="Bellman-Ford.", run=run)]
