"""`clustering`: the share of the possible edges between each vertex's neighbours that exist.

This is the local clustering coefficient of LDBC Graphalytics. For directed graphs there is also the
one of Fagiolo, "Clustering in complex directed networks" (Physical Review E, 2007).
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

import numpy as np

from clgraph import Graph, plugin
from clgraph.plugin import Array, DeviceCsr
from clgraph_analytics import demands
from clgraph_analytics.cases import with_hubs
from clgraph_analytics.triangles.counting import count_triangles
from clgraph_analytics.triangles.credit import Credit
from clgraph_analytics.triangles.reference import multiplicities, tallies

__all__ = ["ClusteringOptions", "ClusteringResult"]


@dataclass(frozen=True)
class ClusteringOptions:
    """Holds the checked options of `clustering`, as a variant gets them."""

    fagiolo: bool = plugin.option(
        False, "On a directed graph, use Fagiolo's definition, as NetworkX does."
    )


@dataclass(eq=False)
class ClusteringResult(plugin.VertexResult):
    """The answer of `clustering`."""

    scores: Annotated[Array, plugin.Column("clustering")]
    """Each vertex's coefficient, as float64. It is 0 with fewer than two neighbours."""

    def answer(self) -> dict[str, Any]:
        return {"mean": float(self.scores.mean()) if len(self.scores) else 0.0}

    def summary(self) -> dict[str, str]:
        return {"mean": f"{self.answer()['mean']:.6g}"}


def _credit(graph: Graph, options: ClusteringOptions) -> Credit:
    if not graph.directed:
        return Credit.ONE
    return Credit.ALL_SIDES if options.fagiolo else Credit.OPPOSITE_SIDE


def _reference(graph: Graph, options: ClusteringOptions) -> ClusteringResult:
    sides, credit = multiplicities(graph), _credit(graph, options)
    distinct, edges = np.diff(sides.indptr).astype(np.int64), sides.sum(axis=1, dtype=np.int64)
    pairs = distinct * (distinct - 1) // (1 if graph.directed else 2)
    if credit == Credit.ALL_SIDES:
        pairs = edges * (edges - 1) - 2 * (edges - distinct)
    return ClusteringResult(graph, options, tallies(sides, credit) / np.maximum(pairs, 1))


def _run(job: plugin.Job, graph: Graph, options: ClusteringOptions) -> ClusteringResult:
    credit, arcs = _credit(graph, options), DeviceCsr.outgoing(job, graph)
    counted = count_triangles(job, graph, credit)
    assert counted.tallies is not None
    program = job.build(Path(__file__).with_name("pairs.cl"), **arcs.defines)
    in_offsets = counted.in_offsets if credit == Credit.ALL_SIDES else None
    pairs = job.empty(graph.num_vertices, np.int64)
    given = (counted.neighbours(), 1 + graph.directed, arcs.offsets, arcs.targets, in_offsets)
    plugin.Operators(job, graph).for_each(program.count_pairs, *given, pairs)
    # The host divides, so the scores are correctly rounded on a device without float64 too.
    return ClusteringResult(graph, options, job.take(counted.tallies) / job.take(pairs))


def _cases(seed: int) -> Iterator[plugin.Case]:
    for case in with_hubs(seed):
        yield case
        if case.simulated and case.data.directed:
            yield replace(case, name=f"{case.name}, by Fagiolo", options={"fagiolo": True})


@plugin.hookimpl
def clgraph_algorithms() -> plugin.Algorithm[Graph, ClusteringOptions, ClusteringResult]:
    return plugin.Algorithm(
        name="clustering",
        summary="The local clustering coefficient: how many of a vertex's neighbours are joined.",
        input=plugin.GRAPH,
        options=ClusteringOptions,
        reference=_reference,
        sample="rmat:scale=14",
        suite=(plugin.Workload("rmat:scale=14"), plugin.Workload("rmat:scale=14,directed")),
        rate=plugin.Rate("edges", lambda graph, *_: graph.num_edges),
        cases=_cases,
        since=2,
        effort=plugin.graph_effort(4, steps=200),
        demand=demands.of_triangles,
    )


@plugin.hookimpl
def clgraph_variants() -> plugin.Variant:
    return plugin.Variant(
        algorithm="clustering",
        name="oriented",
        summary="Directs each edge by its ends' degrees, and finds each triangle once.",
        run=_run,
    )
