"""A graph's arcs on a device."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from clgraph.arrays import Array, aligned_empty, spans
from clgraph.errors import InputError
from clgraph.graph.csr import Csr
from clgraph.graph.graph import Graph
from clgraph.ops import undirected
from clgraph.ops.rows import Rows
from clgraph.ops.transpose import transpose
from clgraph.runtime import guards
from clgraph.runtime.buffer import Buffer
from clgraph.runtime.job import Job


class _Weights:
    """Stores the field `weights`, and notes when it gives None. A kernel that then gets a null
    pointer is checked, since reading through one would crash the process."""

    def __get__(self, arcs: "DeviceCsr | None", owner: type) -> Buffer | None:
        weights: Buffer | None = None if arcs is None else vars(arcs)["weights"]
        if arcs is not None and weights is None:
            guards.thread.got_no_weights = True
        return weights

    def __set__(self, arcs: "DeviceCsr", weights: Buffer | None) -> None:
        vars(arcs)["weights"] = weights


@dataclass(frozen=True)
class DeviceCsr:
    """Holds a graph's arcs on a device, in compressed sparse rows as `clgraph/csr.cl` describes.

    The class methods build each form once per graph and device, and all plugins share it. So
    kernels must not write to these buffers.
    """

    offsets: Buffer
    targets: Buffer
    weights: Buffer | None = _Weights()  # type: ignore[assignment]
    """One weight per arc, if they were asked for."""
    # A copy with other buffers must not inherit this, so it is no field.
    _form = ""
    """For arcs that clgraph made: "outgoing" or "incoming" for a host graph's, "ascending" for
    another directed graph's, "symmetric", or "unordered"."""

    @classmethod
    def outgoing(cls, job: Job, graph: Graph, weights: DTypeLike | None = None) -> "DeviceCsr":
        """Return each vertex's outgoing arcs. An undirected edge is an arc in each direction.

        `weights` is the type in which to include the weights. A graph without weights gets ones.
        Floats are rounded to the type, and a weight that it cannot hold raises InputError.
        """
        csr = graph.outgoing
        form = "outgoing" if graph.directed else "symmetric"
        if weights is None:
            return job.kept(
                graph,
                "clgraph.outgoing",
                lambda: cls(job.upload(csr.offsets), job.upload(csr.targets))._known_as(form),
            )
        job.require_type(weights)
        return cls._weighted(job, graph, np.dtype(weights))

    @classmethod
    def _weighted(cls, job: Job, graph: Graph, dtype: np.dtype[Any]) -> "DeviceCsr":
        arcs = cls.outgoing(job, graph)

        def build() -> DeviceCsr:
            weights = job.upload(_weights_as(graph.outgoing, dtype))
            return replace(arcs, weights=weights)._known_as(arcs._form)

        return job.kept(graph, ("clgraph.outgoing", dtype), build)

    @classmethod
    def incoming(cls, job: Job, graph: Graph, weights: DTypeLike | None = None) -> "DeviceCsr":
        """Return each vertex's incoming arcs: `targets` holds the vertices that they come from."""
        outgoing = cls.outgoing(job, graph, weights)
        if not graph.directed:
            return outgoing

        def build() -> DeviceCsr:
            arcs, moved = outgoing.transposed(job, outgoing.weights)
            arcs._known_as("incoming")
            if moved is None:
                return arcs
            unweighted = job.kept(graph, "clgraph.incoming", lambda: arcs)
            return replace(unweighted, weights=moved)._known_as("incoming")

        key = "clgraph.incoming" if weights is None else ("clgraph.incoming", np.dtype(weights))
        return job.kept(graph, key, build)

    @classmethod
    def simple_undirected(cls, job: Job, graph: Graph) -> "DeviceCsr":
        """Return the graph without its directions, weights and self-loops.

        Each row lists a vertex's distinct neighbours in ascending order.
        """
        outgoing = cls.outgoing(job, graph)
        if not graph.directed and outgoing.targets.size == 2 * graph.num_edges:  # It has no loop.
            return outgoing

        def build() -> DeviceCsr:
            incoming = cls.incoming(job, graph)
            rows = undirected.simple_undirected(job, outgoing._rows, incoming._rows)
            return cls(*rows)._known_as("symmetric")

        return job.kept(graph, "clgraph.simple-undirected", build)

    @property
    def defines(self) -> dict[str, Any]:
        """The keywords for `job.build` that make `arc_t` match these offsets."""
        return {"WIDE_OFFSETS": self.offsets.dtype.itemsize == 8}

    def transposed(
        self, job: Job, values: Buffer | None = None
    ) -> tuple["DeviceCsr", Buffer | None]:
        """Return the reversed arcs, and `values` (one per arc) in their new order.

        Each new row is ascending. The new arcs have no `weights`, so pass those as `values`. The
        graph does not keep the outcome.
        """
        rows, moved = transpose(job, self._rows, values)
        return DeviceCsr(*rows), moved

    def _known_as(self, form: str) -> "DeviceCsr":
        object.__setattr__(self, "_form", form)
        return self

    @property
    def _weights(self) -> Buffer | None:
        """For the operators' own use, which needs no check."""
        weights: Buffer | None = vars(self)["weights"]
        return weights

    @property
    def _rows(self) -> Rows:
        return Rows(self.offsets, self.targets)


def _weights_as(csr: Csr, dtype: np.dtype[Any]) -> Array:
    if csr.weights is not None and csr.weights.dtype == dtype:
        return csr.weights
    weights = aligned_empty(len(csr.targets), dtype)
    if csr.weights is None:
        weights[:] = 1
        return weights
    for arcs in spans(len(weights)):
        given = csr.weights[arcs]
        with np.errstate(all="ignore"):
            weights[arcs] = given
        made = weights[arcs]
        lost = made != given
        if dtype.kind == "f":
            lost &= np.isinf(made) | (made == 0)
        if lost.any():
            raise InputError(f"an edge weighs {given[lost][0]}, which {dtype} cannot hold")
    return weights
