"""`spanning-forest`: the lightest or heaviest edges that keep each component connected."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from clgraph import Graph
from clgraph.plugin import GRAPH, Algorithm, Case, Rate, Variant, Workload, graph_effort, hookimpl
from clgraph_analytics.spanning_forest.boruvka import BORUVKA
from clgraph_analytics.spanning_forest.problem import (
    ForestOptions,
    ForestResult,
    reference,
    verify,
)

__all__ = ["ForestOptions", "ForestResult"]


def _cases(seed: int) -> Iterator[Case]:
    for case in GRAPH.cases(seed):
        yield case
        if case.data.weighted and not case.simulated:
            yield replace(case, name=f"{case.name}, the maximum", options={"maximum": True})
    weights = np.array([1.00000002, 1.00000001, 1, 0, -1, -0.0])
    graph = Graph.from_edges([0, 1, 0, 2, 4, 5], [1, 2, 2, 3, 5, 6], weights, False, 8)
    yield Case("weights that tie only in float32", graph, simulated=True)


@hookimpl
def clgraph_algorithms() -> Algorithm[Graph, ForestOptions, ForestResult]:
    return Algorithm(
        name="spanning-forest",
        summary="A minimum or maximum spanning tree of each component, ignoring directions.",
        input=GRAPH,
        options=ForestOptions,
        reference=reference,
        verify=verify,
        sample="rmat:scale=14,weighted",
        suite=(Workload("rmat:scale=15,weighted"), Workload("grid:rows=400,weighted")),
        rate=Rate("edges", lambda graph, *_: graph.num_edges),
        cases=_cases,
        since=3,
        effort=graph_effort(5, steps=100),
    )


@hookimpl
def clgraph_variants() -> Variant:
    return BORUVKA
