"""The GPU shape of `near-far`, which is the operator `advance_in_order`."""

from pathlib import Path

import numpy as np

from clgraph import Graph
from clgraph.plugin import Array, Buffer, Job, Operators
from clgraph_shortest_paths.reweighted import Reweighted
from clgraph_shortest_paths.single_source.bands import least_delta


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
    program = job.build(Path(__file__).with_suffix(".cl"), **arcs.defines)
    ops, width = Operators(job, graph, job.tuning["small_step"]), least_delta(job, graph)
    job.fill(distances, arcs.scalar(np.inf).item())
    program.seed(len(sources), job.upload(sources), job.upload(starts), len(sources), distances)
    limits = (arcs.weights, arcs.scalar(cutoff))
    frontier = ops.frontier(sources)
    ops.advance_in_order(program.relax, arcs.csr, frontier, distances, *limits, width=width)
    return cutoff
