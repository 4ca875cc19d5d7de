"""`degree`: how many edges each vertex has, or what they weigh together."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np

from clgraph import Graph, plugin
from clgraph.plugin import Array, DeviceCsr
from clgraph_analytics.arcs import arc_sources
from clgraph_analytics.weighing import WeighedResult

__all__ = ["DegreeOptions", "DegreeResult"]


@dataclass(frozen=True)
class DegreeOptions:
    """Holds the checked options of `degree`, as a variant gets them."""

    direction: Literal["both", "in", "out"] = plugin.option(
        "both", "Which of a directed graph's edges count."
    )
    weighted: bool = plugin.option(False, "Add up the edges' weights.")
    top: int = plugin.option(10, "How many vertices the summary lists.", minimum=0)

    def ways(self, graph: Graph) -> list[str]:
        """Return the directions to add up. An undirected graph has every edge in its own rows."""
        if not graph.directed:
            return ["out"]
        return ["in", "out"] if self.direction == "both" else [self.direction]


@dataclass(eq=False)
class DegreeResult(WeighedResult):
    """The answer of `degree`."""

    degrees: Annotated[Array, plugin.Column("degree")]
    """Each vertex's degree as int64, or its edges' total weight as float64."""


def _run(job: plugin.Job, graph: Graph, options: DegreeOptions) -> DegreeResult:
    count, loops_twice = graph.num_vertices, not graph.directed
    dtype = np.dtype(np.float64 if job.device.fp64 else np.float32)
    counts, sums = job.full(count, 0, np.int64), np.zeros(count)
    for way in options.ways(graph):
        of = DeviceCsr.incoming if way == "in" else DeviceCsr.outgoing
        arcs = of(job, graph, dtype if options.weighted else None)
        defines = arcs.defines | job.value_defines(dtype)
        program = job.build(Path(__file__).with_name("degree.cl"), **defines)
        if options.weighted:
            own, ops = job.empty(count, dtype), plugin.Operators(job, graph)
            ops.reduce_neighbours(program.weight_of, arcs, own, arcs.weights, loops_twice)
            sums += job.take(own)
        else:
            program.count_arcs(count, arcs.offsets, arcs.targets, count, loops_twice, counts)
    return DegreeResult(graph, options, sums if options.weighted else job.take(counts))


def _reference(graph: Graph, options: DegreeOptions) -> DegreeResult:
    csr, count = graph.outgoing, graph.num_vertices
    ends = {"out": arc_sources(graph), "in": csr.targets}
    amounts = (
        np.ones(len(csr.targets)) if csr.weights is None or not options.weighted else csr.weights
    )
    amounts = amounts.astype(np.float64) * (1 + (ends["out"] == ends["in"]) * (not graph.directed))
    sums = np.sum([np.bincount(ends[way], amounts, count) for way in options.ways(graph)], axis=0)
    return DegreeResult(graph, options, sums.astype(np.float64 if options.weighted else np.int64))


def _cases(seed: int) -> Iterator[plugin.Case]:
    for case in plugin.GRAPH.cases(seed):
        yield case
        if case.data.weighted:
            options = {"weighted": True, "direction": "in"}
            yield replace(case, name=f"{case.name}, by weight", options=options)


@plugin.hookimpl
def clgraph_algorithms() -> plugin.Algorithm[Graph, Any, DegreeResult]:
    return plugin.Algorithm(
        name="degree",
        summary="Each vertex's number of edges, or their total weight.",
        input=plugin.GRAPH,
        options=DegreeOptions,
        reference=_reference,
        complete=lambda graph, o: replace(o, weighted=plugin.uses_weights(graph, o.weighted)),
        suite=(plugin.Workload("rmat:scale=17,weighted", {"weighted": True}),),
        rate=plugin.Rate("edges", lambda graph, *_: graph.num_edges),
        cases=_cases,
        since=3,
        effort=plugin.graph_effort(0.1),
    )


@plugin.hookimpl
def clgraph_variants() -> plugin.Variant:
    return plugin.Variant(
        algorithm="degree",
        name="rows",
        summary="Takes the length of each vertex's row, or the sum over it.",
        run=_run,
    )
