"""The number of walks of two edges from each vertex. Put your own problem in its place."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import numpy as np

from clgraph import Graph, plugin

plugin.require_api(2)


@dataclass(frozen=True)
class Options:
    """Each field becomes a keyword and a flag."""

    top: int = plugin.option(3, "How many vertices the summary lists.", minimum=0)


@dataclass(eq=False)
class Walks(plugin.VertexResult):
    """The base class makes the table, the summary and the repr from the marked column."""

    walks: Annotated[plugin.Array, plugin.Column("walks")]


def on_device(job: plugin.Job, graph: Graph, options: Options) -> Walks:
    arcs, ops = plugin.DeviceCsr.outgoing(job, graph), plugin.Operators(job, graph)
    program = job.build(Path(__file__).with_name("kernel.cl"), **arcs.defines)
    walks = job.empty(graph.num_vertices, np.int64)
    ops.reduce_neighbours(program.walks_along, arcs, walks, arcs.offsets)
    return Walks(graph, options, job.take(walks))


def reference(graph: Graph, options: Options) -> Walks:
    """The plain answer on the host. `--verify` and `plugins check` compare with it."""
    csr = graph.outgoing
    running = np.append(0, np.diff(csr.offsets)[csr.targets].cumsum(dtype=np.int64))
    return Walks(graph, options, np.diff(running[csr.offsets]))


@plugin.hookimpl
def clgraph_algorithms() -> Iterator[plugin.Algorithm[Graph, Options, Walks]]:
    yield plugin.Algorithm(
        name="my-name",
        summary="Walks of two edges from each vertex.",
        input=plugin.GRAPH,
        options=Options,
        reference=reference,
        rate=plugin.Rate("edges", lambda graph, *_: graph.num_edges),
    )


@plugin.hookimpl
def clgraph_variants() -> Iterator[plugin.Variant]:
    summary = "Adds up the degrees of each vertex's neighbours."
    yield plugin.Variant(algorithm="my-name", name="plain", summary=summary, run=on_device)
