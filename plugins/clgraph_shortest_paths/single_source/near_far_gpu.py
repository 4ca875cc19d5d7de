"""The GPU shape of `near-far`: one work-group runs the small steps, and all share the wide ones."""

from pathlib import Path

import numpy as np

from clgraph import Graph
from clgraph.plugin import Array, Buffer, Job
from clgraph_shortest_paths.reweighted import Reweighted
from clgraph_shortest_paths.single_source.bands import least_delta

_GROUPS_PER_UNIT = 16
_MOST_STEPS_PER_READBACK = 8
_RELAX = 1
# The fields of the kernels' `state_t` that do not start as 0.
_STATE = np.dtype(
    {
        "names": ["phase", "far_size", "least_delta", "delta", "threshold"],
        "formats": ["u4", "u4", "f4", "f4", "f4"],
        "itemsize": 64,
    }
)


def search(
    job: Job,
    graph: Graph,
    arcs: Reweighted,
    sources: Array,
    starts: Array,
    distances: Buffer,
    cutoff: float,
) -> float:
    """Fill `distances`, and return a bound on the finite ones."""
    count, delta = graph.num_vertices, least_delta(job, graph)
    program = job.build(Path(__file__).with_suffix(".cl"), **arcs.defines)
    wide = job.device.compute_units * _GROUPS_PER_UNIT * program.group
    first = np.zeros(1, _STATE)
    first[0] = (_RELAX, len(sources), delta, delta / 2, -delta)
    state, lists = job.copy_of(first.view(np.uint32)), job.full(5 * count, 0, np.uint32)
    job.fill(distances, np.inf)
    seeds = (job.upload(sources), job.upload(starts), len(sources))
    program.seed(len(sources), *seeds, count, distances, lists)

    given = (*arcs.arguments, count, distances, arcs.scalar(cutoff), lists, state)
    steps = 1
    while job.read(state)[0]:
        for _ in range(steps):
            program.small_steps(program.group, *given)
            program.wide_step(wide, *given)
        steps = min(2 * steps, _MOST_STEPS_PER_READBACK)
    return cutoff
