"""The number of walks of two edges from each vertex. Put your own problem in its place."""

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
    hookimpl,
    option,
    require_api,
)

require_api(1)


@dataclass(frozen=True)
class Options:
    """Each field becomes a keyword and a flag."""

    top: int = option(3, "How many vertices the summary lists.", minimum=0)


@dataclass(eq=False)
class Walks(Result):
    graph: Graph = field(repr=False)
    options: Options = field(repr=False)
    walks: Array

    def columns(self) -> dict[str, Array]:
        return {"vertex": self.graph.vertices, "walks": self.walks}

    def array(self) -> Array:
        return self.walks

    def answer(self) -> dict[str, object]:
        best = np.argsort(-self.walks, kind="stable")[: self.options.top]
        return {"walks": int(self.walks.sum()), "most from": self.graph.vertices[best].tolist()}


def on_device(job: Job, graph: Graph, options: Options) -> Walks:
    arcs, count = DeviceCsr.outgoing(job, graph), graph.num_vertices
    program = job.build(Path(__file__).with_name("kernel.cl"), **arcs.defines)
    walks = job.empty(count, np.int64)
    program.count_walks(count, arcs.offsets, arcs.targets, count, walks)
    return Walks(graph, options, job.take(walks))


def reference(graph: Graph, options: Options) -> Walks:
    csr = graph.outgoing
    running = np.append(0, np.diff(csr.offsets)[csr.targets].cumsum(dtype=np.int64))
    return Walks(graph, options, np.diff(running[csr.offsets]))


def verify(graph: Graph, options: Options, result: Walks) -> None:
    expected = reference(graph, options).walks
    for vertex in np.flatnonzero(result.walks != expected)[:1]:
        found = result.walks[vertex]
        raise VerificationError(
            f"{graph.label(vertex)!r} has {expected[vertex]} walks, not {found}"
        )


@hookimpl
def clgraph_algorithms() -> Iterator[Algorithm[Graph, Options, Walks]]:
    yield Algorithm(
        name="my-name",
        summary="Walks of two edges from each vertex.",
        input=GRAPH,
        options=Options,
        reference=reference,
        verify=verify,
        sample="rmat:scale=16",
        auto="plain",
        rate=Rate("edges", lambda graph, *_: graph.num_edges),
    )


@hookimpl
def clgraph_variants() -> Iterator[Variant]:
    yield Variant(
        algorithm="my-name", name="plain", summary="One work-item per vertex.", run=on_device
    )
