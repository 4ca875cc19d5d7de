"""`afforest`: weak components by union-find, with most edges skipped.

Two edges per vertex usually join most of the largest component. A sample then finds it, and only
the vertices outside it follow their other edges. See Sutton, Ben-Nun and Barak, "Optimizing
parallel graph connectivity computation via subgraph sampling" (IPDPS 2018).
"""

from pathlib import Path

import numpy as np

from clgraph import Graph, InputError
from clgraph.plugin import Array, DeviceCsr, Job, Operators, Variant
from clgraph_analytics.components.problem import ComponentsOptions, ComponentsResult


def _run(job: Job, graph: Graph, options: ComponentsOptions) -> ComponentsResult:
    if options.strong and graph.directed:
        raise InputError("afforest finds only weak components; forward-backward finds strong ones")
    return ComponentsResult(graph, options, weak_components(job, graph))


def weak_components(job: Job, graph: Graph) -> Array:
    """Return the first vertex of each vertex's component."""
    arcs, ops, count = DeviceCsr.outgoing(job, graph), Operators(job, graph), graph.num_vertices
    program = job.build(Path(__file__).with_suffix(".cl"), **arcs.defines)
    if graph.num_edges == 0:
        return np.arange(count, dtype=np.int32)

    parents, samples, giant = (job.empty(size, np.int32) for size in (count, count, 1))
    rows = (arcs.offsets, arcs.targets)
    ops.for_each(program.adopt_first_neighbour, *rows, arcs.targets.size - 1, parents, samples)
    ops.for_each(program.flatten, parents)
    ops.for_each(program.join_sample, samples, parents)
    ops.for_each(program.flatten, parents)
    program.find_giant(1, count, parents, giant)

    # A directed edge is listed only at its source, so the giant's own rows must be read too.
    if job.shape == "cpu":
        ops.for_each(program.join_other_neighbours, *rows, parents, giant, graph.directed)
    else:
        outside = None if graph.directed else ops.filter(program.is_outside, parents, giant)
        ops.advance(program.join_ends, arcs, outside, parents, distinct=True)
    ops.for_each(program.flatten, parents)
    return job.take(parents)


AFFOREST = Variant(
    algorithm="components",
    name="afforest",
    summary="Union-find that skips the edges of the largest component. It finds weak components.",
    run=_run,
    harmless_races=("stale-ancestor",),
)
