"""`afforest`: weak components by union-find, with most edges skipped.

Two edges per vertex usually join most of the largest component. A sample then finds it, and only
the vertices outside it follow their other edges. See Sutton, Ben-Nun and Barak, "Optimizing
parallel graph connectivity computation via subgraph sampling" (IPDPS 2018).
"""

from pathlib import Path

import numpy as np

from clgraph import Graph, InputError
from clgraph.plugin import Array, Buffer, DeviceCsr, Job, Operators, Program, Variant
from clgraph_analytics.components.problem import ComponentsOptions, ComponentsResult

_KERNELS = {shape: Path(__file__).with_name(f"afforest_{shape}.cl") for shape in ("cpu", "gpu")}
_LINE_WORDS = 32


def _run(job: Job, graph: Graph, options: ComponentsOptions) -> ComponentsResult:
    if options.strong and graph.directed:
        raise InputError("afforest finds only weak components; forward-backward finds strong ones")
    return ComponentsResult(graph, options, weak_components(job, graph))


def weak_components(job: Job, graph: Graph) -> Array:
    """Return the first vertex of each vertex's component."""
    arcs, count = DeviceCsr.outgoing(job, graph), graph.num_vertices
    program = job.build(_KERNELS[job.shape], **arcs.defines)
    if graph.num_edges == 0:
        return np.arange(count, dtype=np.int32)
    parents, samples = job.empty(count, np.int32), job.empty(count, np.int32)
    (_join_on_cpu if job.shape == "cpu" else _join_on_gpu)(job, graph, program, parents, samples)
    return job.take(parents)


def _join_on_cpu(
    job: Job, graph: Graph, program: Program, parents: Buffer, samples: Buffer
) -> None:
    arcs, count = DeviceCsr.outgoing(job, graph), graph.num_vertices
    cores = job.crew_size(count + arcs.targets.size)
    progress = job.kept(
        graph, "components.progress", lambda: job.full((3 + cores) * _LINE_WORDS, 0, np.uint32)
    )
    program.find_components(
        cores, count, arcs.offsets, arcs.targets, graph.directed, parents, samples, progress
    )


def _join_on_gpu(
    job: Job, graph: Graph, program: Program, parents: Buffer, samples: Buffer
) -> None:
    arcs, ops, giant = DeviceCsr.outgoing(job, graph), Operators(job, graph), job.empty(1, np.int32)
    last_arc = arcs.targets.size - 1
    ops.for_each(
        program.adopt_first_neighbour, arcs.offsets, arcs.targets, last_arc, parents, samples
    )
    ops.for_each(program.flatten, parents)
    ops.for_each(program.join_sample, samples, parents)
    ops.for_each(program.flatten, parents)
    program.find_giant(1, graph.num_vertices, parents, giant)
    # A directed edge is listed only at its source, so the giant's own rows must be read too.
    outside = None if graph.directed else ops.filter(program.is_outside, parents, giant)
    ops.advance(program.join_ends, arcs, outside, parents, distinct=True)
    ops.for_each(program.flatten, parents)


AFFOREST = Variant(
    algorithm="components",
    name="afforest",
    summary="Union-find that skips the edges of the largest component. It finds weak components.",
    run=_run,
    harmless_races=("stale-ancestor",),
)
