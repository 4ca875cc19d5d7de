"""Which variant `auto` runs, and why: the least of a few estimates of time.

The estimates are in nanoseconds on one core, fitted to the benchmark graphs on a CPU. A GPU gets
the same ranking, except that it never runs a whole search on one work-item.
"""

import math
from pathlib import Path

import numpy as np

from clgraph import Device, Graph
from clgraph.plugin import fits_memory, size_text
from clgraph_shortest_paths.grouping import coordinates, nearby_order, task_width
from clgraph_shortest_paths.problem import ApspOptions
from clgraph_shortest_paths.row_file import record_path
from clgraph_shortest_paths.tiles import fits_whole, usable_memory

ROW_VARIANTS = ("bfs-queue", "bfs-bitset", "lanes")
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
    dense = count**3 * 0.6 / max(device.vector_width, 4) + 6 * count**2
    if graph.dense is not None:
        dense -= 20 * arcs + 2 * count**2  # What it would cost to list its edges.
    memory = usable_memory(device, options.memory_limit)
    if not _may_be_dense(graph, options):
        dense = math.inf
    elif memory < _LEAST_ROW_BYTES * count + 16 * arcs:
        dense = 0  # Only blocks of a matrix fit in so little.

    if options.weights.hops and dense > 0:
        name, cost, why = _by_hops(graph, options, device, arcs)
    else:
        name, why = "lanes", "weighted searches share vector lanes"
        cost = max(rows, 16) * (1.8 * arcs + 6 * count)
    if cost <= dense:
        return name, f"{work}; {why}"
    if fits_whole(device, memory, count, options.float_type):
        return "tropical", f"{work} are quickest as a matrix, which fits the device"
    beyond = f"which does not fit in {size_text(memory)} on the device"
    return "fw-recursive-local", f"{work} are quickest as a matrix, {beyond}"


def _may_be_dense(graph: Graph, options: ApspOptions) -> bool:
    """A dense method needs the whole matrix somewhere, and cannot take up another's rows."""
    size = graph.num_vertices**2 * options.float_type.itemsize
    if options.resume and isinstance(options.out, Path) and record_path(options.out).exists():
        return False
    if options.matrix_fits is not None:
        return options.matrix_fits
    if options.streamed:
        return size <= max(_STREAMED_MATRIX_BYTES, 8 * graph.num_edges)
    in_place = options.sources is None and options.value_type.kind == "f"
    return in_place or fits_memory(2 * size)


def _by_hops(
    graph: Graph, options: ApspOptions, device: Device, arcs: int
) -> tuple[str, float, str]:
    (rows, count), cpu = options.shape(graph), device.shape == "cpu"
    width = task_width(rows, device.compute_units, 256) if cpu else 32
    # A queue stops once it has seen every vertex, which takes about n log n edges of a dense graph.
    queue = rows * (min(arcs, 3 * count * math.log(count + 1)) + 12 * count)
    if cpu and width < 8:
        return "bfs-queue", queue, "so few searches have little to share"
    visits = _visits(graph, options, device, width)
    bitset = rows / width * visits * (0.5 * arcs + 35 * count) + rows * count
    bitset += options.predecessors * rows * (0.1 * arcs + 8 * count)
    if bitset <= queue or not cpu:
        return "bfs-bitset", bitset, "unweighted searches advance together as bits"
    if options.predecessors:
        return "bfs-queue", queue, "a queue finds the predecessors as it goes"
    return "bfs-queue", queue, "the graph is so long that searches have little to share"


def _visits(graph: Graph, options: ApspOptions, device: Device, width: int) -> float:
    """At how many levels a word of nearby sources reaches a vertex."""
    points = coordinates(graph, device)[:, options.rows(graph)]
    order = nearby_order(points, width) if len(points) > 1 else np.arange(points.shape[1])
    tasks = np.arange(0, len(order), width)
    sampled = tasks[:: len(tasks) // 8 + 1]
    return float(
        np.mean([len(np.unique(row)) for i in sampled for row in points[:, order[i : i + width]]])
    )
