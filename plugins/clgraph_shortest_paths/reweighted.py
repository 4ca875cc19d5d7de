"""A graph's edges on the device, with no negative weight: Johnson's reweighting."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from clgraph import Graph
from clgraph.plugin import Array, Buffer, DeviceCsr, Job, aligned_empty
from clgraph_shortest_paths.cycles import potentials
from clgraph_shortest_paths.integers import UINT32, encoded, stand_in_for_float64
from clgraph_shortest_paths.weights import FLOAT64, Weights


@dataclass(frozen=True)
class Reweighted:
    """Holds the reweighted edges. A path from u to v is longer than it should be by `heights[u] -
    heights[v]`."""

    csr: DeviceCsr
    heights: Buffer | None
    defines: dict[str, Any]
    host_heights: Array | None = None
    """A search in integers leaves the heights here, and `heights` is then None."""

    @property
    def weights(self) -> Buffer:
        assert self.csr.weights is not None
        return self.csr.weights

    @property
    def integers(self) -> bool:
        """Whether the search is in 32-bit integers, which the CPU shape of `lanes` cannot take."""
        return self.weights.dtype == UINT32

    @property
    def arguments(self) -> dict[str, Buffer]:
        """The arcs, by the names that kernels give them."""
        return {"offsets": self.csr.offsets, "targets": self.csr.targets, "weights": self.weights}

    def limit(self, cutoff: float) -> float:
        """Where a search may stop. A reweighted one cannot tell where the cutoff is."""
        return float(cutoff) if self.heights is None and self.host_heights is None else np.inf

    def scalar(self, value: float) -> np.generic:
        """Return a kernel argument of the type `value_t`."""
        scalar: np.generic = self.values([value])[0]
        return scalar

    def values(self, lengths: ArrayLike) -> Array:
        """Return an array of the type `value_t`."""
        return encoded(lengths) if self.integers else np.asarray(lengths, self.weights.dtype)


def reweighted(
    job: Job,
    graph: Graph,
    facts: Weights,
    dtype: np.dtype[Any],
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
        csr = DeviceCsr.outgoing(job, graph)
        if kind == FLOAT64 and stand_in_for_float64(job.device, graph, facts):
            weights = job.upload(encoded(lifted_weights(graph, facts, kind, heights)))
            return Reweighted(
                replace(csr, weights=weights), None, csr.defines | {"INTEGERS": 1}, heights
            )
        job.require_type(kind)
        weights = job.upload(lifted_weights(graph, facts, kind, heights))
        lifts = None if heights is None else job.upload(heights.astype(kind))
        return Reweighted(
            replace(csr, weights=weights), lifts, csr.defines | job.value_defines(kind)
        )

    if heights is not None:
        return prepare(heights)
    key = ("shortest-paths.reweighted", facts, dtype)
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
