"""Weakly connected components: the parts of a graph that hang together, whatever the directions."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from clgraph import Graph, VerificationError
from clgraph.plugin import (
    GRAPH,
    Algorithm,
    Array,
    DeviceCsr,
    Job,
    Rate,
    Result,
    Variant,
    Workload,
    hookimpl,
    option,
    require_api,
)

require_api(1)


@dataclass(frozen=True)
class WccOptions:
    top: int = option(5, "How many of the largest components the summary lists.", minimum=0)


@dataclass(eq=False)
class WccResult(Result):
    graph: Graph = field(repr=False)
    options: WccOptions = field(repr=False)
    components: Array
    """For each vertex, the position of the first vertex of its component."""

    def columns(self) -> dict[str, Array]:
        return {"vertex": self.graph.vertices, "component": self.graph.vertices[self.components]}

    def array(self) -> Array:
        return self.components

    def answer(self) -> dict[str, object]:
        sizes = np.sort(np.unique(self.components, return_counts=True)[1])[::-1]
        return {"components": len(sizes), "largest": sizes[: self.options.top].tolist()}


def reference(graph: Graph, options: WccOptions) -> WccResult:
    from scipy.sparse.csgraph import connected_components

    edges = graph.to_scipy()
    edges.data[:] = 1
    _, numbers = connected_components(edges, connection="weak")
    firsts = np.unique(numbers, return_index=True)[1]
    return WccResult(graph, options, firsts[numbers].astype(np.int32))


def verify(graph: Graph, options: WccOptions, result: WccResult) -> None:
    for vertex in np.flatnonzero(result.components != reference(graph, options).components)[:1]:
        raise VerificationError(f"vertex {graph.label(vertex)!r} is in the wrong component")


def hooking(job: Job, graph: Graph, options: WccOptions) -> WccResult:
    arcs, count = DeviceCsr.outgoing(job, graph), graph.num_vertices
    program = job.build(Path(__file__).with_name("hooking.cl"), **arcs.defines)
    roots = job.copy_of(np.arange(count, dtype=np.int32))
    program.hook(count, arcs.offsets, arcs.targets, count, roots)
    program.flatten(count, count, roots)
    return WccResult(graph, options, job.take(roots))


@hookimpl
def clgraph_algorithms() -> Iterator[Algorithm[Graph, WccOptions, WccResult]]:
    yield Algorithm(
        name="wcc",
        summary="Weakly connected components.",
        input=GRAPH,
        options=WccOptions,
        reference=reference,
        verify=verify,
        sample="rmat:scale=14",
        auto="hooking",
        suite=(Workload("rmat:scale=14"), Workload("grid:rows=300")),
        rate=Rate("edges", lambda graph, *_: graph.num_edges),
    )


@hookimpl
def clgraph_variants() -> Iterator[Variant]:
    yield Variant(algorithm="wcc", name="hooking", summary="Concurrent union-find.", run=hooking)
