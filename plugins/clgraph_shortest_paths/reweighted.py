"""A graph's edges on the device, with no negative weight: Johnson's reweighting."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from clgraph import Graph
from clgraph.plugin import Array, Buffer, DeviceCsr, Job, aligned_empty
from clgraph_shortest_paths.cycles import potentials
from clgraph_shortest_paths.weights import FLOAT64, Weights


@dataclass(frozen=True)
class Reweighted:
    """Holds the reweighted edges. A path from u to v is longer than it should be by `heights[u] -
    heights[v]`."""

    csr: DeviceCsr
    weights: Buffer
    heights: Buffer | None
    defines: dict[str, Any]

    @property
    def arguments(self) -> tuple[Buffer, Buffer, Buffer]:
        return self.csr.offsets, self.csr.targets, self.weights

    def limit(self, cutoff: float) -> float:
        """Where a search may stop. A reweighted one cannot tell where the cutoff is."""
        return float(cutoff) if self.heights is None else np.inf

    def scalar(self, value: float) -> np.generic:
        """Return a kernel argument of the type `value_t`."""
        return np.float64(value) if self.weights.dtype == FLOAT64 else np.float32(value)


def reweighted(
    job: Job,
    graph: Graph,
    facts: Weights,
    dtype: np.dtype[Any],
    incoming: bool = False,
    heights: Array | None = None,
) -> Reweighted:
    """Prepare the edges for distances of `dtype`. The graph keeps them, unless the `heights` are
    given."""

    def prepare(heights: Array | None) -> Reweighted:
        kind = dtype
        if facts.negative:
            heights = potentials(graph) if heights is None else heights
            # Heights can dwarf the distances, and their rounding would then swamp them.
            if job.device.fp64 or (facts.step and -heights.min() >= facts.exact_below(dtype)):
                kind = FLOAT64
        job.require_type(kind)
        csr = DeviceCsr.outgoing(job, graph)
        weights = job.upload(lifted_weights(graph, facts, kind, heights))
        if incoming and (graph.directed or heights is not None):
            csr, moved = csr.transposed(job, weights)
            assert moved is not None
            weights = moved
        lifts = None if heights is None else job.upload(heights.astype(kind))
        return Reweighted(csr, weights, lifts, csr.defines | job.value_defines(kind))

    if heights is not None:
        return prepare(heights)
    key = ("shortest-paths.reweighted", facts, dtype, incoming and graph.directed)
    return job.kept(graph, key, lambda: prepare(None))


def lifted_weights(
    graph: Graph, facts: Weights, dtype: np.dtype[Any], heights: Array | None
) -> Array:
    csr = graph.outgoing
    given = None if facts.ignored else csr.weights
    if given is not None and given.dtype == dtype and heights is None:
        return given
    weights = aligned_empty(len(csr.targets), dtype)
    if given is None or heights is None:
        weights[:] = 1 if given is None else given
        return weights
    for rows, arcs in csr.blocks():
        lift = heights[rows] - heights[csr.targets[arcs]]
        weights[arcs] = np.maximum(given[arcs] + lift, 0)
    return weights
