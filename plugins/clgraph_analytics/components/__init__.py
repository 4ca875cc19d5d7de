"""`components`: the weakly or strongly connected components."""

from collections.abc import Iterator
from dataclasses import replace

from clgraph import Device, Graph
from clgraph.plugin import (
    GRAPH,
    Algorithm,
    Case,
    ComponentFinder,
    Demand,
    Rate,
    Variant,
    Workload,
    graph_effort,
    hookimpl,
)
from clgraph_analytics.components.afforest import AFFOREST
from clgraph_analytics.components.forward_backward import FORWARD_BACKWARD
from clgraph_analytics.components.problem import ComponentsOptions, ComponentsResult, reference
from clgraph_analytics.components.tarjan import TARJAN

__all__ = ["ComponentsOptions", "ComponentsResult"]

# On a CPU, the searches repay building the transpose only if they are long and easy to share.
_MANY_EDGES, _MANY_CORES, _HIGH_DEGREE = 2**22, 8, 8


def _choose(graph: Graph, options: ComponentsOptions, device: Device) -> tuple[str, str]:
    if not (options.strong and graph.directed):
        return AFFOREST.name, "directions do not matter"
    wide = graph.num_edges >= _HIGH_DEGREE * graph.num_vertices
    shared = graph.num_edges >= _MANY_EDGES and (wide or device.compute_units >= _MANY_CORES)
    if device.type == "cpu" and not shared:
        return TARJAN.name, "one search is quickest with few cores or few edges"
    return FORWARD_BACKWARD.name, "the device can share the searches"


def _cases(seed: int) -> Iterator[Case]:
    for case in GRAPH.cases(seed):
        yield case
        if case.data.directed:
            yield replace(case, name=f"{case.name}, strong", options={"strong": True})


def _demand(graph: Graph, *_: object) -> Demand:
    """In an undirected graph, a few arcs of each vertex can settle it."""
    if graph.directed:
        return Demand.of_passes(1, graph.num_edges, 4 * graph.num_vertices)
    return Demand.of_passes(1, graph.num_vertices, 4 * graph.num_vertices, width=12)


@hookimpl
def clgraph_algorithms() -> Algorithm[Graph, ComponentsOptions, ComponentsResult]:
    return Algorithm(
        name="components",
        summary="The connected components: weak ones, which ignore directions, or strong ones.",
        input=GRAPH,
        options=ComponentsOptions,
        reference=reference,
        auto=_choose,
        suite=(
            Workload("rmat:scale=17"),
            Workload("grid:rows=500"),
            Workload("rmat:scale=16,directed", {"strong": True}, without=(AFFOREST.name,)),
        ),
        rate=Rate("edges", lambda graph, *_: graph.num_edges),
        cases=_cases,
        since=2,
        effort=graph_effort(0.5),
        demand=_demand,
    )


@hookimpl
def clgraph_variants() -> Iterator[Variant]:
    yield from (AFFOREST, FORWARD_BACKWARD, TARJAN)


@hookimpl
def clgraph_component_finders() -> ComponentFinder:
    """It runs on the host, so that looking at a graph never has to start a driver."""
    return ComponentFinder(
        lambda graph, strong: reference(graph, ComponentsOptions(strong)).components
    )
