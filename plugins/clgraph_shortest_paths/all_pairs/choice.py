"""Which variant `auto` runs, and why: a dense method, or the best of those that go row by row."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from clgraph import Device, Graph
from clgraph.plugin import fits_memory, size_text
from clgraph.plugin.dense import usable_memory
from clgraph_shortest_paths.all_pairs.estimates import estimated, least_cost
from clgraph_shortest_paths.all_pairs.problem import ApspOptions
from clgraph_shortest_paths.all_pairs.storage.row_file import record_path
from clgraph_shortest_paths.all_pairs.trial import by_trial

ROW_VARIANTS = ("bfs-queue", "bfs-bitset", "lanes", "near-far")
_STREAMED_MATRIX_BYTES = 2**30
# What the row variants need for each vertex, at their narrowest.
_LEAST_ROW_BYTES = 1200


def choose(graph: Graph, options: ApspOptions, device: Device) -> tuple[str, str]:
    if options.tilesize is not None:
        return "fw-recursive-local", "a tilesize was given"
    rows, count = options.shape(graph)
    if count == 0:
        return "tropical", "the graph is empty"
    arcs = graph.num_edges * (1 if graph.directed else 2)
    work = f"{rows:,} of {count:,} rows at {arcs / count:,.3g} edges a vertex"
    # In nanoseconds on one core, as the estimates of the row variants are.
    dense = count**3 * 0.6 / max(device.vector_width, 4) + 6 * count**2
    if graph.dense is not None:
        dense -= 20 * arcs + 2 * count**2  # What it would cost to list its edges.
    memory = usable_memory(device, options.memory_limit)
    if not _may_be_dense(graph, options):
        dense = math.inf
    elif memory < _LEAST_ROW_BYTES * count + 16 * arcs:
        dense = 0  # Only blocks of a matrix fit in so little.

    by_rows = dense > 0 and least_cost(graph, options) <= dense
    if by_rows and (estimate := estimated(graph, options, device)).cost <= dense:
        name, why = by_trial(graph, options, device, estimate) or (estimate.variant, estimate.why)
        return name, f"{work}; {why}"
    if fits_whole(device, memory, count, options.float_type):
        return "tropical", f"{work} are quickest as a matrix, which fits the device"
    beyond = f"which does not fit in {size_text(memory)} on the device"
    return "fw-recursive-local", f"{work} are quickest as a matrix, {beyond}"


def fits_whole(device: Device, memory: int, count: int, dtype: np.dtype[Any]) -> bool:
    """Whether the device holds the matrix in one buffer, and a panel beside it."""
    size = count * count * dtype.itemsize
    return size <= device.max_buffer and size + min(256, count) * count * dtype.itemsize <= memory


def _may_be_dense(graph: Graph, options: ApspOptions) -> bool:
    """A dense method needs the whole matrix somewhere, and cannot take up another's rows."""
    size = graph.num_vertices**2 * options.float_type.itemsize
    if options.resume and isinstance(options.out, Path) and record_path(options.out).exists():
        return False
    if options.matrix_fits is not None:
        return options.matrix_fits
    if options.streamed:
        return size <= max(_STREAMED_MATRIX_BYTES, 8 * graph.num_edges)
    in_place = options.sources is None and not options.limited and options.value_type.kind == "f"
    return in_place or fits_memory(2 * size)
