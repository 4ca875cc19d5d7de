"""`buckets`: a table of distances from a route index, whose searches reach only a few vertices.

The method belongs to `clgraph_routing`, which is imported only when it is needed. This gives it the
batches, files and types of `apsp`.
"""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from clgraph import Device, Graph, InputError
from clgraph.plugin import Array, Job, Variant
from clgraph.plugin.dense import usable_memory
from clgraph_shortest_paths.all_pairs.cells import through_floats
from clgraph_shortest_paths.all_pairs.limits import cutoff_as
from clgraph_shortest_paths.all_pairs.problem import ApspOptions, ApspResult
from clgraph_shortest_paths.all_pairs.rows.batches import RowMethod, in_batches, rows_within
from clgraph_shortest_paths.precision import may_round
from clgraph_shortest_paths.weights import FLOAT64

# A search upwards takes about as long as a plain one that reaches this many vertices, and so does
# each vertex of a core. Joining them takes about as long per cell as a plain search per vertex.
_VERTICES_PER_SEARCH, _PER_CORE_VERTEX, _PER_CELL = 500, 20, 0.2
# Below this many vertices in all, either method ends within moments.
_NEGLIGIBLE = 2**22


def obstacle(graph: Graph, options: ApspOptions) -> str | None:
    """Say why an index cannot give this result, if it cannot."""
    faults = {
        "it holds no predecessors": options.predecessors,
        "it takes no negative weights": options.weights.negative,
        "it follows the weights": options.unweighted and graph.weighted,
        "it takes no tilesize": options.tilesize is not None,
    }
    return next((fault for fault, applies in faults.items() if applies), None)


def why_not(graph: Graph, options: ApspOptions) -> str | None:
    """Say why `auto` does not use an index, unless it may."""
    if options.targets is None:
        return "it serves only a table with `targets`"
    (rows, columns), core = options.result_shape(graph), options.index.core if options.index else 0
    own = (rows + columns) * _VERTICES_PER_SEARCH + rows * (
        core * _PER_CORE_VERTEX + columns * _PER_CELL
    )
    if own > max(min(rows, columns) * graph.num_vertices, _NEGLIGIBLE):
        return "searching the graph itself is quicker here"
    return obstacle(graph, options)


def may_repay(graph: Graph, options: ApspOptions, device: Device, share: float = 1) -> bool:
    """Whether to build an index, if each plain search would reach this share of the graph."""
    if options.cutoff is not None or why_not(graph, options):
        return False
    from clgraph_routing import index_repays

    return index_repays(graph, device, share * min(options.result_shape(graph)))


def _run(job: Job, graph: Graph, options: ApspOptions) -> ApspResult:
    from clgraph_routing import DistanceTable

    if fault := obstacle(graph, options):
        raise InputError(f"buckets works from a route index, and {fault}")
    job.memory_limit = usable_memory(job.device, options.memory_limit)
    weights, columns = options.weights, options.columns(graph)
    # The sums have 64 bits anyway, and keeping them costs less than proving that float32 would do.
    rounds = may_round(weights, options.value_type, graph.num_vertices)
    if rounds and options.dtype is None and not weights.whole:
        options = replace(options, value_type=FLOAT64)

    def method_for(dtype: np.dtype[Any]) -> RowMethod:
        table = DistanceTable(job, graph, options.index, columns)

        def fill(sources: Array, distances: Array, predecessors: Array | None) -> None:
            table.fill(sources, distances)
            if options.cutoff is not None:
                distances[distances > cutoff_as(options, distances.dtype)] = np.inf

        batch = min(rows_within(job, graph, options, 8 * len(columns) + 4), table.batch)
        return RowMethod(batch, fill if dtype.kind == "f" else partial(through_floats, fill))

    return in_batches(graph, options, method_for)


VARIANT: Variant = Variant(
    algorithm="apsp",
    name="buckets",
    since=3,
    summary="Tables on road networks, from a route index. It builds one if none is given.",
    run=_run,
    harmless_races=("same-value",),  # It is in the building of the index.
)
