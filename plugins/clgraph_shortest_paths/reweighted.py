"""A graph's edges on the device, with no negative weight: Johnson's reweighting."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from clgraph import Graph
from clgraph.plugin import Array, Buffer, DeviceCsr, Job, Program, aligned_empty
from clgraph_shortest_paths.cycles import potentials
from clgraph_shortest_paths.integers import INT64, Units, lacks_float64
from clgraph_shortest_paths.weights import FLOAT64, Weights


class Pass(NamedTuple):
    """What tells one search of integers from another. Floats need only one, with the defaults."""

    totals: Buffer | None = None
    shift: int = 0
    step: float | None = None
    """About what an edge of a shortest path adds to a label."""

    @property
    def width(self) -> float | None:
        """The first width of a band."""
        return None if self.step is None else self.step / 4


@dataclass(frozen=True)
class Reweighted:
    """Holds the reweighted edges. A path from u to v is longer than it should be by `heights[u] -
    heights[v]`."""

    csr: DeviceCsr
    heights: Buffer | None
    defines: dict[str, Any]
    units: Units | None = None
    """If it is set, the search is in integers, which the CPU shape of `lanes` cannot take."""
    host_heights: Array | None = None
    """A search in integers leaves the heights here, and `heights` is then None."""

    @property
    def weights(self) -> Buffer:
        assert self.csr.weights is not None
        return self.csr.weights

    @property
    def arguments(self) -> dict[str, Buffer]:
        """The arcs, by the names that kernels give them."""
        return {"offsets": self.csr.offsets, "targets": self.csr.targets, "weights": self.weights}

    @property
    def label_type(self) -> np.dtype[Any]:
        """The kernels' `value_t`."""
        return self.weights.dtype if self.units is None else np.dtype(np.uint32)

    @property
    def no_path(self) -> float:
        """The label of a vertex that is not reached."""
        return np.inf if self.units is None else 2**32 - 1

    def limit(self, cutoff: float) -> float:
        """Where a search may stop. A reweighted one cannot tell where the cutoff is."""
        return float(cutoff) if self.heights is None and self.host_heights is None else np.inf

    def scalar(self, length: float) -> np.generic:
        """Return a kernel argument of the type `length_t`."""
        own = (
            np.asarray([length], self.weights.dtype)
            if self.units is None
            else self.units.encoded([length])
        )
        scalar: np.generic = own[0]
        return scalar

    def in_passes(
        self, job: Job, program: Program, labels: Buffer, search: Callable[[Pass], None]
    ) -> Buffer:
        """Call `search` to fill `labels` once, or with integers as often as those need. Return the
        buffer that has the distances."""
        if self.units is None:
            search(Pass())
            return labels
        totals = job.empty(labels.size, INT64)
        for number, (shift, step) in enumerate(self.units.searches):
            search(Pass(totals if number else None, shift, step))
            program.add_to_totals(labels.size, labels.size, labels, shift, number == 0, totals)
        return totals


def reweighted(
    job: Job,
    graph: Graph,
    facts: Weights,
    dtype: np.dtype[Any],
    heights: Array | None = None,
) -> Reweighted:
    """Prepare the edges for distances of `dtype`. The graph keeps them, unless the `heights` are
    given."""
    in_integers = lacks_float64(job)

    def prepare(heights: Array | None) -> Reweighted:
        kind = dtype
        if facts.negative:
            heights = potentials(graph) if heights is None else heights
            # Heights can dwarf the distances, and their rounding would then swamp them.
            if not in_integers or (facts.step and -heights.min() >= facts.exact_below(dtype)):
                kind = FLOAT64
        csr, lifted = DeviceCsr.outgoing(job, graph), lifted_weights(graph, facts, kind, heights)
        if kind == FLOAT64 and in_integers:
            units = Units.of(graph, facts)
            csr = replace(csr, weights=job.upload(units.encoded(lifted)))
            return Reweighted(csr, None, csr.defines | {"INTEGERS": 1}, units, heights)
        lifts = None if heights is None else job.upload(heights.astype(kind))
        defines = csr.defines | job.value_defines(kind) | {"INTEGERS": 0}
        return Reweighted(replace(csr, weights=job.upload(lifted)), lifts, defines)

    if heights is not None:
        return prepare(heights)
    key = ("shortest-paths.reweighted", facts, dtype, in_integers)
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
