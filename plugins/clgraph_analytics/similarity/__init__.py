"""`similarity`: how alike two vertices' sets of neighbours are."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import cycle
from typing import get_args

import numpy as np

from clgraph import Graph
from clgraph.plugin import GRAPH, Algorithm, Case, Rate, Variant, Workload, graph_effort, hookimpl
from clgraph_analytics.cases import with_hubs
from clgraph_analytics.similarity.common_neighbours import COMMON_NEIGHBOURS
from clgraph_analytics.similarity.problem import (
    Metric,
    SimilarityOptions,
    SimilarityResult,
    complete,
)
from clgraph_analytics.similarity.reference import reference, verify

__all__ = ["SimilarityOptions", "SimilarityResult"]

# The best matches cost the sum of the squared degrees.
_MOST_DEGREE_FOR_MATCHES = 1000


def _cases(seed: int) -> Iterator[Case]:
    rng, metrics = np.random.default_rng(seed), cycle(get_args(Metric))
    for case in with_hubs(seed):
        graph, metric = case.data, next(metrics)
        yield replace(case, options={"metric": metric})
        if np.diff(graph.outgoing.offsets).max(initial=0) <= _MOST_DEGREE_FOR_MATCHES:
            yield replace(case, name=f"{case.name}, top 3", options={"metric": metric, "top_k": 3})
        if graph.num_vertices and not case.simulated:
            pairs = graph.vertices[rng.integers(0, graph.num_vertices, (50, 2))]
            yield Case(f"{case.name}, random pairs", graph, {"metric": metric, "pairs": pairs})


@hookimpl
def clgraph_algorithms() -> Algorithm[Graph, SimilarityOptions, SimilarityResult]:
    return Algorithm(
        name="similarity",
        summary="Jaccard and related scores of edges, of given pairs, or of the best matches.",
        input=GRAPH,
        options=SimilarityOptions,
        reference=reference,
        verify=verify,
        complete=complete,
        sample="rmat:scale=12",
        suite=(Workload("rmat:scale=13"), Workload("rmat:scale=10", {"top_k": 10})),
        rate=Rate("edges", lambda graph, *_: graph.num_edges),
        cases=_cases,
        since=3,
        effort=graph_effort(lambda _, options: 200 if options.top_k else 8, steps=30),
    )


@hookimpl
def clgraph_variants() -> Variant:
    return COMMON_NEIGHBOURS
