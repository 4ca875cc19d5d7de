"""What the weighted row variants share: turning a search's distances into a result's cells."""

from dataclasses import replace
from typing import Any

import numpy as np

from clgraph import Device
from clgraph.plugin import Array, aligned_empty, spans
from clgraph_shortest_paths.all_pairs.limits import cutoff_as
from clgraph_shortest_paths.all_pairs.problem import ApspOptions
from clgraph_shortest_paths.all_pairs.rows.batches import RowMethod
from clgraph_shortest_paths.integers import INT64
from clgraph_shortest_paths.reweighted import Reweighted

_CELLS_PER_PIECE = 2**18


def cell_cutoff(options: ApspOptions, arcs: Reweighted, dtype: np.dtype[Any]) -> Any:
    """Return the cutoff that the kernels apply to a cell, as a `cell_t`."""
    cutoff = cutoff_as(options, dtype)
    return arcs.scalar(arcs.limit(cutoff)) if arcs.units else cutoff


def through_integers(
    method: RowMethod, options: ApspOptions, arcs: Reweighted, device: Device
) -> RowMethod:
    """If a method fills rows of integers, return one that converts them to floats."""
    if (units := arcs.units) is None:
        return method
    search, heights = method.waiting().fill, arcs.host_heights
    columns: Any = options.targets if method.picks_targets else slice(None)

    def fill(sources: Array, distances: Array, predecessors: Array | None) -> None:
        whole = aligned_empty(distances.shape, INT64)
        search(sources, whole, None)
        for rows in spans(len(sources), _CELLS_PER_PIECE // distances.shape[1] + 1):
            found = units.decoded(whole[rows], device)
            if heights is not None:
                found += heights[columns] - heights[sources[rows], None]
                found[found > cutoff_as(options, found.dtype)] = np.inf
            distances[rows] = found

    return replace(method, fill=fill, wait=None)
