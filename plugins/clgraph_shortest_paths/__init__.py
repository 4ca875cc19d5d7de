"""Shortest paths between all pairs of vertices. Other plugins add the dense variants."""

from collections.abc import Iterator
from typing import Any

import clgraph
from clgraph.plugin import GRAPH, Algorithm, hookimpl
from clgraph_shortest_paths.choice import choose
from clgraph_shortest_paths.cycles import NegativeCycleError
from clgraph_shortest_paths.dense import solve_dense
from clgraph_shortest_paths.problem import ApspOptions, ApspResult, complete
from clgraph_shortest_paths.reference import reference, verify

__all__ = ["ApspOptions", "ApspResult", "NegativeCycleError", "apsp", "solve_dense"]


def apsp(
    graph: clgraph.Graph,
    sources: Any = None,
    *,
    predecessors: bool = False,
    unweighted: bool = False,
    dtype: Any = None,
    **settings: Any,
) -> ApspResult:
    """Distances from `sources`, or from every vertex. `settings` go to `clgraph.run`."""
    options = {"sources": sources, "predecessors": predecessors, "unweighted": unweighted}
    result: ApspResult = clgraph.run("apsp", graph, dtype=dtype, **options, **settings)
    return result


@hookimpl
def clgraph_algorithms() -> Iterator[Algorithm[clgraph.Graph, ApspOptions, ApspResult]]:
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
        output_option="out",
        function=apsp,
    )
