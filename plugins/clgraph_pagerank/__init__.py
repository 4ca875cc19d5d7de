"""PageRank. Every variant pulls, so none needs a float atomic."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import clgraph
from clgraph.plugin import (
    GRAPH,
    Algorithm,
    Case,
    Demand,
    GraphLike,
    Rate,
    Variant,
    Workload,
    graph_effort,
    hookimpl,
)
from clgraph_pagerank import pull
from clgraph_pagerank.blocked.variant import BLOCKED
from clgraph_pagerank.choice import choose
from clgraph_pagerank.gauss_seidel.variant import GAUSS_SEIDEL
from clgraph_pagerank.iteration import KERNELS, Gather, Setting, iterate
from clgraph_pagerank.problem import PagerankOptions, PagerankResult, complete
from clgraph_pagerank.reference import reference, verify
from clgraph_pagerank.sweep import incoming_sums

__all__ = [
    "Gather",
    "PagerankOptions",
    "PagerankResult",
    "Setting",
    "incoming_sums",
    "iterate",
    "pagerank",
]


def pagerank(
    graph: GraphLike,
    damping: float = 0.85,
    *,
    tolerance: float = 1e-6,
    weighted: bool = False,
    personalization: Any = None,
    max_iterations: int = 1000,
    iterations: int | None = None,
    dangling: Any = None,
    start: Any = None,
    top: int = 10,
    **settings: Any,
) -> PagerankResult:
    """Compute each vertex's PageRank. The scores sum to 1. `settings` go to `clgraph.run`."""
    settings |= {"damping": damping, "tolerance": tolerance, "weighted": weighted, "top": top}
    settings |= {"max_iterations": max_iterations, "iterations": iterations}
    settings |= {"personalization": personalization, "dangling": dangling, "start": start}
    result: PagerankResult = clgraph.run("pagerank", graph, **settings)
    return result


def _cases(seed: int) -> Iterator[Case]:
    for case in GRAPH.cases(seed):
        yield replace(case, simulated=False)
        if case.simulated:
            options = {"weighted": True, "personalization": {0: 1, 5: 2}, "iterations": 2}
            yield replace(case, name=f"{case.name}, personalised", options=options)


def _demand(graph: clgraph.Graph, options: PagerankOptions, result: PagerankResult) -> Demand:
    """The variant `blocked` keeps the scores that it reads in cache."""
    table = 0 if result.variant == "blocked" else 4 * graph.num_vertices
    return Demand.of_passes(result.iterations, len(graph.outgoing.targets), table)


@hookimpl
def clgraph_algorithms() -> Iterator[Algorithm[clgraph.Graph, PagerankOptions, PagerankResult]]:
    yield Algorithm(
        name="pagerank",
        summary="PageRank: how often a random walk visits each vertex.",
        input=GRAPH,
        options=PagerankOptions,
        reference=reference,
        verify=verify,
        sample="rmat:scale=16,edge_factor=16,seed=1",
        auto=choose,
        complete=complete,
        suite=(Workload("rmat:scale=17"),),
        rate=Rate(
            "edge visits", lambda graph, _, result: len(graph.outgoing.targets) * result.iterations
        ),
        cases=_cases,
        starter=KERNELS / "starter",
        function=pagerank,
        effort=graph_effort(8, steps=120),
        demand=_demand,
    )


@hookimpl
def clgraph_variants() -> Iterator[Variant]:
    yield from (pull.VARIANT, BLOCKED, GAUSS_SEIDEL)
