"""`tarjan`: strong components by one depth-first search, on one compute unit.

It takes linear time on any graph and needs no transpose, so it wins on a CPU with few cores. See
Tarjan, "Depth-first search and linear graph algorithms" (SIAM Journal on Computing, 1972).
"""

from pathlib import Path

import numpy as np

from clgraph import Graph
from clgraph.plugin import Buffer, DeviceCsr, Job, Progress, Variant
from clgraph_analytics.components.problem import ComponentsOptions, ComponentsResult

_STATE = ("next_root", "depth", "waiting", "closing", "first")
# How many edges and vertices one launch may take, by the device's type.
_CPU_BUDGET, _GPU_BUDGET = 2**25, 2**16


def close_the_rest(job: Job, arcs: DeviceCsr, parts: Buffer) -> None:
    """Find the components of the vertices whose parts are 0, and drop every CLOSED mark."""
    program, count = job.build(Path(__file__).with_suffix(".cl"), **arcs.defines), parts.size
    longest = min(count, arcs.targets.size + 1)
    stack, path = job.empty(longest, np.int32), job.empty(2 * longest, np.uint32)
    state = job.full(len(_STATE), 0, np.uint32)
    budget = _CPU_BUDGET if job.device.type == "cpu" else _GPU_BUDGET
    with Progress("components", 3 * count + arcs.targets.size) as progress:
        while True:
            program.search(1, count, arcs.offsets, arcs.targets, parts, stack, path, budget, state)
            now = dict(zip(_STATE, job.read(state), strict=True))
            program.find_name(now["closing"], stack, state)
            program.give_name(now["closing"], stack, state, parts)
            if now["next_root"] == count:
                break
            progress.advance(budget)
    program.drop_marks(count, count, parts)


def _run(job: Job, graph: Graph, options: ComponentsOptions) -> ComponentsResult:
    arcs = (DeviceCsr.outgoing if options.strong else DeviceCsr.simple_undirected)(job, graph)
    parts = job.full(graph.num_vertices, 0, np.int32)
    close_the_rest(job, arcs, parts)
    return ComponentsResult(graph, options, job.take(parts))


TARJAN = Variant(
    algorithm="components",
    name="tarjan",
    summary="One depth-first search, on one compute unit.",
    run=_run,
)
