"""Which row variant should be quickest, from the graph's size and how near the sources lie.

The costs are in nanoseconds on one core, fitted on a CPU to road, mesh, web, social and generated
graphs. A GPU gets the same ranking, except that it never runs a whole search on one work-item.
"""

import math
from dataclasses import dataclass

import numpy as np

from clgraph import Device, Graph
from clgraph.plugin import Array
from clgraph_shortest_paths.all_pairs.problem import ApspOptions
from clgraph_shortest_paths.all_pairs.rows.batches import BATCH_BYTES
from clgraph_shortest_paths.all_pairs.rows.grouping import (
    coordinates,
    depth,
    nearby_order,
    shallow,
    task_width,
)

# How many sources share a search, in the CPU shape of each variant that shares them.
TASK_SOURCES = {"bfs-bitset": 256, "lanes": 64}
# With fewer rows per core, a search from each landmark would cost more than it could save.
_ROWS_PER_CORE_FOR_LANDMARKS = 64
_SAMPLED_TASKS = 8
_CACHED_VERTICES = 2**17


@dataclass(frozen=True)
class RowChoice:
    variant: str
    cost: float
    why: str
    rival: str | None = None
    """A variant that the estimates cannot rule out."""


def estimated(graph: Graph, options: ApspOptions, device: Device) -> RowChoice:
    rows, count = options.shape(graph)
    arcs = graph.num_edges * (1 if graph.directed else 2)
    if rows == 0:
        return RowChoice("near-far", 0, "there is nothing to search")
    alone = _one_by_one(rows, count, arcs)
    if not options.weights.hops:
        whole = _by_weights(graph, options, device, arcs)
    elif 2 * rows <= _cores(device) and arcs < 6 * count and count > _CACHED_VERTICES:
        return RowChoice("near-far", alone, "all cores share each search")
    else:
        whole = _by_hops(graph, options, device, arcs)
    # Only near-far does no work per vertex of the graph, and a cutoff leaves less to share.
    if options.cutoff is None or whole.variant == "near-far":
        return whole
    if options.weights.hops and (options.targets is None or shallow(graph, device)):
        return whole
    rival = whole.variant if whole.variant in TASK_SOURCES else None
    return RowChoice("near-far", whole.cost, "each search stops at the cutoff", rival)


def least_cost(graph: Graph, options: ApspOptions) -> float:
    """Return a lower bound on all estimates. It reads no edges, which a dense graph would first
    have to list."""
    rows, count = options.shape(graph)
    arcs = graph.num_edges * (1 if graph.directed else 2)
    return 0 if options.weights.hops else _weighted_cost(rows, count, arcs)


def _one_by_one(rows: int, count: int, arcs: int) -> float:
    return rows * (min(4 * arcs, arcs + 100 * count) + 30 * count)


def _weighted_cost(rows: int, count: int, arcs: int) -> float:
    return min(_one_by_one(rows, count, arcs), max(rows, 16) * (1.8 * arcs + 6 * count))


def _cores(device: Device) -> int:
    return device.compute_units if device.shape == "cpu" else 1


def _by_weights(graph: Graph, options: ApspOptions, device: Device, arcs: int) -> RowChoice:
    rows, count = options.shape(graph)
    cores = _cores(device)
    width, batch = task_width(rows, cores, TASK_SOURCES["lanes"]), _batch(graph, options)
    cost = _weighted_cost(rows, count, arcs)
    together, apart = "weighted searches share vector lanes", "the sources have little to share"
    if width < 16:
        return RowChoice("near-far", cost, "so few searches have little to share")
    # Hubs put most vertices a few hops apart, whatever long chains hang from them.
    if shallow(graph, device) or np.diff(graph.outgoing.offsets).max() > 100 * (1 + arcs / count):
        if min(rows, batch) < 96 * cores:
            return RowChoice("near-far", cost, apart)
        if device.shape == "cpu" and count > _CACHED_VERTICES:
            return RowChoice("near-far", cost, "lanes for so many vertices miss the cache", "lanes")
        return RowChoice("lanes", cost, together, "near-far")
    # Lanes scan a vertex again for each source that arrives much later than the others.
    spread = np.mean([np.ptp(row) for row in _task_coordinates(graph, options, device, width)])
    if spread <= min(width, depth(graph, device) / 8) or batch >= count / 20:
        return RowChoice("lanes", cost, together)
    if batch >= count / 100 and width > 48:
        return RowChoice("lanes", cost, together, "near-far")
    return RowChoice("near-far", cost, apart, "lanes" if spread <= 2 * width else None)


def _by_hops(graph: Graph, options: ApspOptions, device: Device, arcs: int) -> RowChoice:
    (rows, count), cpu = options.shape(graph), device.shape == "cpu"
    most = TASK_SOURCES["bfs-bitset"]
    width = task_width(_batch(graph, options), device.compute_units, most) if cpu else 32
    # A queue stops once it has seen every vertex, which takes about n log n edges of a dense graph.
    queue = rows * (1.3 * min(arcs, 3 * count * math.log(count + 1)) + 18 * count)
    may_be_shallow = not graph.directed and arcs >= 6 * count
    if cpu and width < (2 if may_be_shallow else 8):
        return RowChoice("bfs-queue", queue, "so few searches have little to share")
    # At how many levels the sources of one task reach a vertex.
    levels = [len(np.unique(row)) for row in _task_coordinates(graph, options, device, width)]
    visits = float(np.mean(levels))
    if not shallow(graph, device):
        # Narrow levels push to scattered vertices, which miss the cache in a large graph.
        visits *= 2 if count > _CACHED_VERTICES else 1.25
        # And in a long, directed graph, many sources reach little of it.
        queue /= 2 if graph.directed else 1
    bitset = rows / width * visits * (0.5 * arcs + 35 * count) + rows * count
    bitset += options.predecessors * rows * (0.1 * arcs + 8 * count)
    close = cpu and max(queue, bitset) < 3 * min(queue, bitset)
    if bitset <= queue or not cpu:
        why = "unweighted searches advance together as bits"
        return RowChoice("bfs-bitset", bitset, why, "bfs-queue" if close else None)
    why = "the graph is so long that searches have little to share"
    if options.predecessors:
        why = "a queue finds the predecessors as it goes"
    return RowChoice("bfs-queue", queue, why, "bfs-bitset" if close else None)


def _batch(graph: Graph, options: ApspOptions) -> int:
    """Sources are grouped only within a batch of about this many."""
    rows, count = options.shape(graph)
    return max(min(rows, BATCH_BYTES // (count * options.value_type.itemsize)), 1)


def grouped_sources(graph: Graph, options: ApspOptions, device: Device, width: int) -> Array:
    """The sources of a batch from the middle of the run, in the order of their tasks."""
    sources, batch = options.rows(graph), _batch(graph, options)
    sources = sources[(len(sources) - batch) // 2 :][:batch]
    points = _points(graph, options, device)
    return sources[nearby_order(points[:, sources], width)] if len(points) > 1 else sources


def _points(graph: Graph, options: ApspOptions, device: Device) -> Array:
    few = options.shape(graph)[0] <= _ROWS_PER_CORE_FOR_LANDMARKS * _cores(device)
    return coordinates(graph, device, 1) if few else coordinates(graph, device)


def _task_coordinates(
    graph: Graph, options: ApspOptions, device: Device, width: int
) -> list[Array]:
    """For some tasks and each landmark, the hops from the landmark to the task's sources."""
    sources = grouped_sources(graph, options, device, width)
    points = _points(graph, options, device)
    tasks = np.arange(0, len(sources), width)
    sampled = tasks[:: len(tasks) // _SAMPLED_TASKS + 1]
    return [row for first in sampled for row in points[:, sources[first : first + width]]]
