"""Shortest paths from some vertices or from all. Other plugins add the dense variants of `apsp`."""

import math
import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import clgraph
from clgraph.plugin import (
    GRAPH,
    Algorithm,
    Array,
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
from clgraph_shortest_paths.all_pairs import limits
from clgraph_shortest_paths.all_pairs.cells import HopOverflowError
from clgraph_shortest_paths.all_pairs.choice import choose, effort, estimate_dense
from clgraph_shortest_paths.all_pairs.dense import require_whole, solve_dense
from clgraph_shortest_paths.all_pairs.problem import ApspOptions, ApspResult, complete
from clgraph_shortest_paths.all_pairs.reference import reference, verify
from clgraph_shortest_paths.all_pairs.rows import bfs_bitset, bfs_queue, buckets, lanes
from clgraph_shortest_paths.all_pairs.rows import near_far as near_far_rows
from clgraph_shortest_paths.all_pairs.split_run import SplitRun
from clgraph_shortest_paths.all_pairs.stream import StreamedResult, apsp_rows
from clgraph_shortest_paths.all_pairs.summary import Summary
from clgraph_shortest_paths.cycles import NegativeCycleError
from clgraph_shortest_paths.single_source import near_far
from clgraph_shortest_paths.single_source import problem as sssp_problem
from clgraph_shortest_paths.single_source.problem import SsspOptions, SsspResult

__all__ = [
    "ApspOptions",
    "ApspResult",
    "HopOverflowError",
    "NegativeCycleError",
    "SplitRun",
    "SsspOptions",
    "SsspResult",
    "Summary",
    "apsp",
    "apsp_rows",
    "estimate_dense",
    "require_whole",
    "solve_dense",
    "sssp",
]

_HERE = Path(__file__).parent
_HOPS = (bfs_queue.VARIANT.name, bfs_bitset.VARIANT.name)
_INDEXED = (buckets.VARIANT.name,)
_DENSE = ("fw-loop", "fw-recursive-local", "fw-recursive-global", "tropical", "tropical-quadtree")


def apsp(
    graph: GraphLike,
    sources: Any = None,
    *,
    predecessors: bool = False,
    unweighted: bool = False,
    dtype: Any = None,
    targets: Any = None,
    cutoff: float | None = None,
    tilesize: str | Sequence[float] | float | None = None,
    memory_limit: int | str | None = None,
    out: str | os.PathLike[str] | Array | None = None,
    resume: bool = False,
    index: Any = None,
    **settings: Any,
) -> ApspResult:
    """Find the distances from each of `sources`, or from every vertex, to all vertices.

    `settings` go to `clgraph.run`.
    """
    settings |= {"sources": sources, "predecessors": predecessors, "unweighted": unweighted}
    settings |= {"dtype": dtype, "targets": targets, "cutoff": cutoff, "tilesize": tilesize}
    settings |= {"memory_limit": memory_limit, "out": out, "resume": resume}
    settings |= {} if index is None else {"index": index}
    result: ApspResult = clgraph.run("apsp", graph, **settings)
    return result


def sssp(
    graph: GraphLike,
    source: Any = None,
    *,
    parents: bool = False,
    target: Any = None,
    dtype: Any = None,
    nearest: bool = False,
    **settings: Any,
) -> SsspResult:
    """Find each vertex's distance from a source, or from the nearest in a list of sources.

    `settings` go to `clgraph.run`.
    """
    settings |= {"source": source, "parents": parents, "target": target, "dtype": dtype}
    result: SsspResult = clgraph.run("sssp", graph, nearest=nearest, **settings)
    return result


def _cases(seed: int, paths: str, most_vertices: float = math.inf) -> Iterator[Case]:
    for case in GRAPH.cases(seed):
        if case.data.num_vertices <= most_vertices:
            yield replace(case, options={paths: not case.simulated})
    edges = ([0, 1, 2, 3, 3, 0], [1, 2, 3, 1, 4, 4], [4, -2.5, 2.5, 0, -1, 3.25])
    yield Case(
        "negative weights, and a cycle of none", clgraph.Graph.from_edges(*edges), {paths: True}
    )


def _sssp_demand(graph: clgraph.Graph, options: SsspOptions, result: SsspResult) -> Demand:
    """Each arc that it reaches has a head and a weight."""
    arcs = traversed_edges(graph, result.distances < math.inf) * (1 if graph.directed else 2)
    return Demand.of_passes(1, arcs, 4 * graph.num_vertices, width=8)


def _apsp_demand(graph: clgraph.Graph, options: ApspOptions, result: ApspResult) -> Demand:
    """A search need do little more than write its row."""
    if result.variant in _DENSE:
        return Demand(relaxations=graph.num_vertices**3)
    return Demand(result.distances.nbytes, result.distances.nbytes)


@hookimpl
def clgraph_algorithms() -> Iterator[Algorithm[clgraph.Graph, Any, Any]]:
    yield Algorithm(
        name="apsp",
        summary="Shortest paths between all pairs of vertices.",
        input=GRAPH,
        options=ApspOptions,
        reference=reference,
        verify=verify,
        sample="binomial:n=1024,sparseness=4,weighted,seed=1",
        auto=choose,
        complete=complete,
        finish=limits.finish,
        suite=(
            Workload("binomial:n=384,sparseness=4,weighted", without=_HOPS + _INDEXED),
            Workload(
                "normal:n=700,mean=16,deviation=14", {"predecessors": True}, _DENSE + _INDEXED
            ),
            Workload(
                "road:scale=12,weighted",
                {"sources": list(range(0, 4096, 32)), "targets": list(range(1, 4096, 32))},
                _HOPS + _DENSE,
            ),
            # Zero weights make the predecessors take their second kernel.
            Workload(
                "grid:rows=20,min_weight=0,max_weight=9",
                {"predecessors": True},
                _HOPS + _DENSE + _INDEXED,
            ),
        ),
        # Floyd-Warshall's count, so that every variant's rate is on one scale.
        rate=Rate("relaxations", lambda graph, o, _: o.shape(graph)[0] * graph.num_vertices**2),
        output_option="out",
        streamed=StreamedResult,
        # The dense variants take cubic time.
        cases=lambda seed: _cases(seed, "predecessors", most_vertices=1000),
        starter=_HERE / "all_pairs" / "starter",
        function=apsp,
        effort=effort,
        demand=_apsp_demand,
    )
    yield Algorithm(
        name="sssp",
        summary="Weighted shortest paths from one source, or from the nearest of several.",
        input=GRAPH,
        options=SsspOptions,
        reference=sssp_problem.reference,
        verify=sssp_problem.verify,
        sample="rmat:scale=16,edge_factor=16,weighted,seed=1",
        auto=near_far.VARIANT.name,
        complete=sssp_problem.complete,
        suite=(
            Workload("rmat:scale=15,weighted", {"parents": True}),
            Workload("grid:rows=300,weighted"),
        ),
        rate=Rate("edges", lambda graph, _, r: traversed_edges(graph, r.distances < math.inf)),
        cases=lambda seed: _cases(seed, "parents"),
        starter=_HERE / "single_source" / "starter",
        function=sssp,
        effort=graph_effort(2, steps_per_level=2),
        demand=_sssp_demand,
    )


@hookimpl
def clgraph_variants() -> Iterator[Variant]:
    yield from (bfs_queue.VARIANT, bfs_bitset.VARIANT, lanes.VARIANT, near_far_rows.VARIANT)
    yield from (buckets.VARIANT, near_far.VARIANT)
