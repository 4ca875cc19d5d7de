"""Breadth-first search: hop counts and parents from one source or several."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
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
    traversed_edges,
)
from clgraph_bfs.direction_optimizing import DIRECTION_OPTIMIZING
from clgraph_bfs.problem import BfsOptions, BfsResult, complete
from clgraph_bfs.reference import reference, verify
from clgraph_bfs.textbook import bottom_up, frontier_mask, hybrid, spmv, top_down

__all__ = ["BfsOptions", "BfsResult", "bfs"]


def bfs(
    graph: GraphLike,
    source: Any = None,
    *,
    target: Any = None,
    max_depth: int | None = None,
    parents: bool = False,
    **settings: Any,
) -> BfsResult:
    """Find each vertex's distance in hops from `source`, which is a label or a list of labels.

    `settings` go to `clgraph.run`.
    """
    options = {"source": source, "target": target, "max_depth": max_depth, "parents": parents}
    result: BfsResult = clgraph.run("bfs", graph, **options, **settings)
    return result


def _cases(seed: int) -> Iterator[Case]:
    for case in GRAPH.cases(seed):
        yield replace(case, options={"parents": True})
        if len(labels := case.data.vertices.tolist()) > 5:
            limits = {"source": labels[1:4], "target": labels[-1], "max_depth": 3}
            yield Case(f"{case.name}, with limits", case.data, limits)


def _demand(graph: clgraph.Graph, *_: Any) -> Demand:
    """It may skip nearly every arc, and it looks each vertex up in a bitset."""
    return Demand.of_passes(1, graph.num_vertices, graph.num_vertices / 8, width=8)


@hookimpl
def clgraph_algorithms() -> Iterator[Algorithm[clgraph.Graph, BfsOptions, BfsResult]]:
    yield Algorithm(
        name="bfs",
        summary="Breadth-first search: hop counts from one source or several.",
        input=GRAPH,
        options=BfsOptions,
        reference=reference,
        verify=verify,
        sample="rmat:scale=16,edge_factor=16,seed=1",
        auto=DIRECTION_OPTIMIZING.name,
        complete=complete,
        suite=(Workload("rmat:scale=17", {"parents": True}), Workload("grid:rows=100")),
        rate=Rate("edges", lambda graph, _, result: traversed_edges(graph, result.distances >= 0)),
        cases=_cases,
        starter=Path(__file__).with_name("starter"),
        function=bfs,
        effort=graph_effort(0.3, steps_per_level=1),
        demand=_demand,
    )


@hookimpl
def clgraph_variants() -> Iterator[Variant]:
    yield from (spmv.SCALAR, spmv.VECTOR, frontier_mask.VARIANT, top_down.VARIANT)
    yield from (bottom_up.VARIANT, hybrid.VARIANT, DIRECTION_OPTIMIZING)
