"""`targets` and `cutoff`: from whole rows of distances to the table that was asked for."""

import math
from typing import Any

import numpy as np

from clgraph import Graph, InputError
from clgraph.plugin import Array, aligned_empty, spans
from clgraph_shortest_paths.all_pairs.cells import as_floats, store
from clgraph_shortest_paths.all_pairs.problem import ApspOptions, ApspResult

_CELLS_PER_PIECE = 2**20
_NO_LAST_LEVEL = 2**31 - 1


def cutoff_as(options: ApspOptions, dtype: np.dtype[Any]) -> Any:
    """Round the cutoff as the weights are rounded, so that an edge of exactly that weight is
    kept."""
    with np.errstate(over="ignore"):
        return dtype.type(math.inf if options.cutoff is None else options.cutoff)


def last_level(options: ApspOptions) -> int:
    """The cutoff of a search that counts hops."""
    return int(min(math.inf if options.cutoff is None else options.cutoff, _NO_LAST_LEVEL))


def narrow(
    options: ApspOptions,
    whole: Array,
    cells: Array,
    whole_predecessors: Array | None = None,
    predecessors: Array | None = None,
) -> None:
    """Copy the wanted columns of some whole rows, and drop what lies beyond the cutoff."""
    columns = slice(None) if options.targets is None else options.targets
    for rows in spans(len(whole), _CELLS_PER_PIECE // max(cells.shape[1], 1) + 1):
        found = as_floats(whole[rows][:, columns])
        beyond = found > cutoff_as(options, found.dtype)
        store(np.where(beyond, np.inf, found), cells[rows])
        if predecessors is not None and whole_predecessors is not None:
            predecessors[rows] = np.where(beyond, -1, whole_predecessors[rows][:, columns])


def finish(graph: Graph, options: ApspOptions, result: ApspResult) -> None:
    """Narrow the result of a variant that knows only whole rows."""
    if not options.limited or result._narrowed:
        return
    if options.out is not None or result.distances.shape != options.shape(graph):
        raise InputError("this variant cannot apply targets or cutoff here; leave variant at auto")
    whole, before, shape = result.distances, result.predecessors, options.result_shape(graph)
    result.distances = aligned_empty(shape, whole.dtype)
    result.predecessors = None if before is None else aligned_empty(shape, np.int32)
    narrow(options, whole, result.distances, before, result.predecessors)
