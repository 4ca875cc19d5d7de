"""`triangles`: the triangles of the simple undirected graph, in all and at each vertex."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np

from clgraph import Graph, VerificationError, plugin
from clgraph.plugin import Array
from clgraph_analytics import demands
from clgraph_analytics.cases import with_hubs
from clgraph_analytics.triangles.counting import count_triangles
from clgraph_analytics.triangles.credit import Credit
from clgraph_analytics.triangles.reference import multiplicities, tallies

__all__ = ["TrianglesOptions", "TrianglesResult"]


@dataclass(frozen=True)
class TrianglesOptions:
    """Holds the checked options of `triangles`, as a variant gets them."""

    per_vertex: bool = plugin.option(True, "Count at each vertex too. The total alone is faster.")


@dataclass(eq=False)
class TrianglesResult(plugin.VertexResult):
    """The answer of `triangles`."""

    total: int
    counts: Annotated[Array | None, plugin.Column("triangles")]
    """The number of triangles at each vertex, as int64. It is None without `per_vertex`."""

    def columns(self) -> dict[str, Array]:
        return {"total": self.array()} if self.counts is None else super().columns()

    def array(self) -> Array:
        return np.array([self.total], np.int64) if self.counts is None else self.counts

    def top(self, count: int | None = None) -> list[tuple[Any, Any]]:
        return [] if self.counts is None else super().top(count)

    def answer(self) -> dict[str, Any]:
        return {"total": self.total, **({} if self.counts is None else super().answer())}

    def summary(self) -> dict[str, str]:
        return {**({} if self.counts is None else super().summary()), "total": f"{self.total:,}"}


def _reference(graph: Graph, options: TrianglesOptions) -> TrianglesResult:
    counts = tallies(multiplicities(graph), Credit.ONE)
    total = int(counts.sum()) // 3
    return TrianglesResult(graph, options, total, counts if options.per_vertex else None)


def _verify(graph: Graph, options: TrianglesOptions, result: TrianglesResult) -> None:
    expected = _reference(graph, options)
    if result.total != expected.total:
        raise VerificationError(f"the total is {result.total:,}, and should be {expected.total:,}")
    plugin.compare_results(expected, result)


def _run(job: plugin.Job, graph: Graph, options: TrianglesOptions) -> TrianglesResult:
    counted = count_triangles(job, graph, Credit.ONE if options.per_vertex else Credit.NOTHING)
    counts = None if counted.tallies is None else job.take(counted.tallies)
    return TrianglesResult(graph, options, counted.total, counts)


def _cases(seed: int) -> Iterator[plugin.Case]:
    for case in with_hubs(seed):
        yield case
        if case.simulated:
            yield replace(case, name=f"{case.name}, the total", options={"per_vertex": False})


@plugin.hookimpl
def clgraph_algorithms() -> plugin.Algorithm[Graph, TrianglesOptions, TrianglesResult]:
    return plugin.Algorithm(
        name="triangles",
        summary="The number of triangles, ignoring directions and self-loops.",
        input=plugin.GRAPH,
        options=TrianglesOptions,
        reference=_reference,
        verify=_verify,
        sample="rmat:scale=14",
        suite=(plugin.Workload("rmat:scale=14"), plugin.Workload("uniform:scale=16,degree=32")),
        rate=plugin.Rate("edges", lambda graph, *_: graph.num_edges),
        cases=_cases,
        since=2,
        effort=plugin.graph_effort(4, steps=200),
        demand=demands.of_triangles,
    )


@plugin.hookimpl
def clgraph_variants() -> plugin.Variant:
    return plugin.Variant(
        algorithm="triangles",
        name="oriented",
        summary="Directs each edge by its ends' degrees, and finds each triangle once.",
        run=_run,
    )
