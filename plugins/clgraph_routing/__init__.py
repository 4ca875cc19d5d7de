"""Routes between given pairs, isochrones, and an index that speeds up routes on road networks."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from clgraph import Graph
from clgraph.plugin import (
    GRAPH,
    Algorithm,
    Case,
    Effort,
    Job,
    Variant,
    Workload,
    graph_effort,
    hookimpl,
)
from clgraph_routing import index, isochrones, routes
from clgraph_routing.automatic import index_repays
from clgraph_routing.contraction import build_hierarchy
from clgraph_routing.index import RouteIndex
from clgraph_routing.isochrones import IsochronesOptions, IsochronesResult
from clgraph_routing.routes import RoutesOptions, RoutesResult
from clgraph_routing.table import DistanceTable

__all__ = [
    "DistanceTable",
    "IsochronesOptions",
    "IsochronesResult",
    "RouteIndex",
    "RoutesOptions",
    "RoutesResult",
    "index_repays",
]

_ROADS = "road:scale=13,weighted"
_READS_PER_QUERY, _STEPS_PER_QUERY = 5000, 1000


def _contract(job: Job, graph: Graph, options: Any) -> RouteIndex:
    return RouteIndex(graph, build_hierarchy(job, graph))


def _queries(count: Callable[[Graph, Any], int]) -> Callable[[Graph, Any], Effort]:
    """One work-item makes each search, so a GPU gains only if there are thousands of them."""

    def effort(graph: Graph, options: Any) -> Effort:
        reads = count(graph, options) * _READS_PER_QUERY
        return replace(graph_effort(1, _STEPS_PER_QUERY)(graph, options), reads=reads)

    return effort


def _index_cases(seed: int) -> Iterator[Case]:
    """Oclgrind gets only a few rounds."""
    yield from (replace(case, simulated=False) for case in GRAPH.cases(seed))
    edges = ([0, 1, 1, 1, 2, 3, 4, 2], [1, 0, 1, 2, 3, 0, 2, 5], [0, 0, 0, 2, 1, 7, 3, 4])
    for directed in (True, False):
        name = f"{'' if directed else 'un'}directed cycles, one of length zero"
        yield Case(name, Graph.from_edges(*edges, directed, 7), simulated=True)


def _routes_cases(seed: int) -> Iterator[Case]:
    rng = np.random.default_rng(seed)
    for case in GRAPH.cases(seed):
        count = case.data.num_vertices
        pairs = case.data.vertices[rng.integers(0, max(count, 1), (min(count, 6), 2))]
        yield replace(case, options={"pairs": pairs, "paths": True})


def _isochrones_cases(seed: int) -> Iterator[Case]:
    for case in GRAPH.cases(seed):
        sources = case.data.vertices[:5] if case.data.num_vertices else None
        yield replace(case, options={"sources": sources, "cutoff": 9 if case.data.weighted else 2})


@hookimpl
def clgraph_algorithms() -> Iterator[Algorithm[Graph, Any, Any]]:
    yield Algorithm(
        name="route-index",
        summary="A contraction hierarchy, which makes routes on a road network fast.",
        input=GRAPH,
        reference=index.reference,
        verify=index.verify,
        complete=index.complete,
        saves="the index",
        sample=_ROADS,
        suite=(Workload(_ROADS),),
        cases=_index_cases,
        since=3,
        effort=graph_effort(500, steps=10_000),
    )
    yield Algorithm(
        name="routes",
        summary="The shortest route between each of some pairs of vertices.",
        input=GRAPH,
        options=RoutesOptions,
        reference=routes.reference,
        verify=routes.verify,
        complete=routes.complete,
        sample=_ROADS,
        suite=(Workload(_ROADS, {"pairs": [[i, 8191 - 7 * i] for i in range(64)]}),),
        cases=_routes_cases,
        since=3,
        effort=_queries(lambda _, options: len(options.pairs)),
    )
    yield Algorithm(
        name="isochrones",
        summary="The vertices that each source reaches within a cutoff, and their distances.",
        input=GRAPH,
        options=IsochronesOptions,
        reference=isochrones.reference,
        verify=isochrones.verify,
        complete=isochrones.complete,
        sample=_ROADS,
        suite=(Workload(_ROADS, {"sources": list(range(256)), "cutoff": 2000}),),
        cases=_isochrones_cases,
        streamed=isochrones.StreamedIsochrones,
        since=3,
        effort=_queries(lambda graph, options: len(options.starts(graph))),
    )


@hookimpl
def clgraph_variants() -> Iterator[Variant]:
    yield Variant(
        algorithm="route-index",
        name="rounds",
        summary="Contracts an independent set in each round, with bounded witness searches.",
        run=_contract,
        harmless_races=("same-value",),
    )
    yield Variant(
        algorithm="routes",
        name="both-ends",
        summary="A work-item searches from both ends of a pair, upwards if there is an index.",
        run=routes.run,
    )
    yield Variant(
        algorithm="isochrones",
        name="dijkstra",
        summary="A work-item searches from a source, in a table as large as what it reaches.",
        run=isochrones.run,
    )
