"""`betweenness`: how many shortest paths pass through each vertex or edge."""

from collections.abc import Iterator
from dataclasses import replace

from clgraph import Graph
from clgraph.plugin import (
    GRAPH,
    Algorithm,
    Case,
    Demand,
    Rate,
    Variant,
    Workload,
    graph_effort,
    hookimpl,
    traversed_edges,
)
from clgraph_analytics.betweenness.brandes import BRANDES
from clgraph_analytics.betweenness.problem import (
    BetweennessOptions,
    BetweennessResult,
    complete,
    scaled,
)
from clgraph_analytics.betweenness.reference import reference, verify

__all__ = ["BetweennessOptions", "BetweennessResult", "scaled"]


def _cases(seed: int) -> Iterator[Case]:
    for case in GRAPH.cases(seed):
        graph = case.data
        if not graph.weighted:
            # The reference is too slow to start from every vertex of a large graph.
            yield replace(case, options={"samples": 5}) if graph.num_vertices > 1000 else case
            continue
        yield replace(case, options={"weighted": True, "edges": True})
        if not case.simulated:
            yield Case(f"{case.name}, sampled", graph, {"samples": 5, "normalized": True})


def _demand(graph: Graph, options: BetweennessOptions, result: BetweennessResult) -> Demand:
    """Each search passes the arcs of the vertices that lie on some path."""
    arcs = traversed_edges(graph, result.scores > 0) * (1 if graph.directed else 2)
    return Demand.of_passes(len(options.starts(graph)), arcs, graph.num_vertices / 8)


@hookimpl
def clgraph_algorithms() -> Algorithm[Graph, BetweennessOptions, BetweennessResult]:
    return Algorithm(
        name="betweenness",
        summary="Betweenness centrality: the shortest paths that pass through each vertex or edge.",
        input=GRAPH,
        options=BetweennessOptions,
        reference=reference,
        verify=verify,
        complete=complete,
        sample="rmat:scale=11",
        suite=(
            Workload("rmat:scale=10"),
            Workload("rmat:scale=15", {"samples": 4}),
            Workload("grid:rows=60,weighted", {"samples": 64, "weighted": True}),
        ),
        rate=Rate(
            "edge visits", lambda graph, options, _: graph.num_edges * len(options.starts(graph))
        ),
        cases=_cases,
        since=2,
        effort=graph_effort(
            lambda graph, options: 2 * len(options.starts(graph)), steps_per_level=5
        ),
        demand=_demand,
    )


@hookimpl
def clgraph_variants() -> Variant:
    return BRANDES
