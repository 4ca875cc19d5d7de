"""`leiden` and `modularity`: finding communities, and scoring them."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from clgraph import Graph
from clgraph.plugin import (
    GRAPH,
    Algorithm,
    Case,
    Job,
    Rate,
    Variant,
    Workload,
    edge_ends,
    edge_weights,
    graph_effort,
    hookimpl,
)
from clgraph_communities import levels, reference, verify
from clgraph_communities.leiden import TURNS
from clgraph_communities.problem import (
    LeidenOptions,
    LeidenResult,
    ModularityOptions,
    ModularityResult,
    complete_leiden,
    complete_modularity,
    modularity_of,
)
from clgraph_communities.weights import whole_weights

__all__ = [
    "LeidenOptions",
    "LeidenResult",
    "ModularityOptions",
    "ModularityResult",
    "modularity_of",
]


def _score(job: Job, graph: Graph, options: ModularityOptions) -> ModularityResult:
    assert options.communities is not None
    weights = whole_weights(graph, options.weighted, 1)
    program = levels.build(job, graph, weights, "levels.cl")
    level, labels = (
        levels.first_level(job, graph, weights, program),
        job.upload(options.communities),
    )
    count = int(options.communities.max(initial=0)) + 1
    return ModularityResult(level.modularity(job, program, labels, count, options.resolution))


def _score_on_host(graph: Graph, options: ModularityOptions) -> ModularityResult:
    assert options.communities is not None
    return ModularityResult(
        modularity_of(graph, options.communities, options.resolution, options.weighted)
    )


def _graph_cases(seed: int) -> Iterator[Case]:
    """The usual cases, made anew without the repeated edges that would be a warning."""
    for case in GRAPH.cases(seed):
        given, ends = case.data, edge_ends(case.data)
        weights = edge_weights(given) if given.weighted else None
        graph = Graph.from_edges(
            ends[:, 0], ends[:, 1], weights, given.directed, given.num_vertices
        )
        yield replace(case, data=graph)


def _leiden_cases(seed: int) -> Iterator[Case]:
    for index, case in enumerate(_graph_cases(seed)):
        yield replace(case, options={"seed": seed, "iterations": 1 if case.simulated else 2})
        if not case.simulated:
            options = {"refine": index % 2 == 0, "resolution": 0.5 + index % 3, "iterations": -1}
            yield Case(f"{case.name}, other options", case.data, options)


def _modularity_cases(seed: int) -> Iterator[Case]:
    rng = np.random.default_rng(seed)
    for case in _graph_cases(seed):
        yield replace(case, options={"communities": rng.integers(0, 4, case.data.num_vertices)})


@hookimpl
def clgraph_algorithms() -> Iterator[Algorithm[Graph, Any, Any]]:
    yield Algorithm(
        name="leiden",
        summary="Connected communities of high modularity, the same on every device.",
        input=GRAPH,
        options=LeidenOptions,
        reference=reference.leiden,
        verify=verify.verify_leiden,
        complete=complete_leiden,
        sample="web:scale=13",
        suite=(Workload("web:scale=13"), Workload("road:scale=15")),
        rate=Rate("edges", lambda graph, *_: graph.num_edges),
        cases=_leiden_cases,
        since=3,
        effort=graph_effort(50, steps=3000),
    )
    yield Algorithm(
        name="modularity",
        summary="How much more of the weight lies inside given communities than chance would give.",
        input=GRAPH,
        options=ModularityOptions,
        reference=_score_on_host,
        verify=verify.verify_modularity,
        complete=complete_modularity,
        suite=(Workload("web:scale=13", {"communities": np.arange(2**13) // 64}),),
        cases=_modularity_cases,
        since=3,
        effort=graph_effort(1),
    )


@hookimpl
def clgraph_variants() -> Iterator[Variant]:
    yield TURNS
    yield Variant(
        algorithm="modularity",
        name="sums",
        summary="Adds up the weights inside the communities, and their volumes, as whole numbers.",
        run=_score,
    )
