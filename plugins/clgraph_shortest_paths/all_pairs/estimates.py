"""Which row variant should be quickest.

A variant either searches from each source alone, or lets a task of many sources share one search.
Sharing wins if the sources of a task reach each vertex at about the same time. Where that is in
doubt, the other variant is named as a rival, and a long run tries both.
"""

from dataclasses import dataclass

import numpy as np

from clgraph import Device, Graph
from clgraph.plugin import Array
from clgraph_shortest_paths.all_pairs.problem import ApspOptions
from clgraph_shortest_paths.all_pairs.rows.batches import BATCH_BYTES
from clgraph_shortest_paths.all_pairs.rows.grouping import (
    coordinates,
    nearby_order,
    shallow,
    task_width,
)

# How many sources share a search, in the CPU shape of each variant that shares them.
TASK_SOURCES = {"bfs-bitset": 256, "lanes": 64}
_FEWEST_SOURCES = {"bfs-bitset": 4, "lanes": 32}
# Weighted searches keep in step only if a batch has a source per this many vertices, or more.
_VERTICES_PER_LANE = 50
# Unweighted ones may visit a vertex this often per source, or less where visits miss the cache.
_MOST_VISITS, _MOST_UNCACHED_VISITS = 0.55, 0.2
# With fewer rows per core, a search from each landmark would cost more than it could save.
_ROWS_PER_CORE_FOR_LANDMARKS = 64
_SAMPLED_TASKS = 8


@dataclass(frozen=True)
class RowChoice:
    variant: str
    cost: float
    """About how many nanoseconds one core would take, for weighing it against a dense variant."""
    why: str
    rival: str | None = None


def estimated(graph: Graph, options: ApspOptions, device: Device) -> RowChoice:
    (rows, count), hops = options.shape(graph), options.weights.hops
    shared, alone = ("bfs-bitset", "bfs-queue") if hops else ("lanes", "near-far")
    cost, cached = _cost(graph, options), 4 * count <= device.core_cache
    if rows == 0:
        return RowChoice("near-far", 0, "there is nothing to search")
    # Only near-far does no work per vertex of the graph, unless whole rows are wanted anyway.
    if options.cutoff is not None and not (hops and options.targets is None):
        return RowChoice("near-far", cost, "each search stops at the cutoff", shared)
    if hops and device.shape == "gpu":
        return RowChoice(shared, cost, "a GPU needs many searches at once")
    if 2 * rows <= _cores(device) and not cached:
        return RowChoice("near-far", cost, "all cores share each search")

    batch = _batch(graph, options)
    width = task_width(batch, _cores(device), TASK_SOURCES[shared])
    if width < _FEWEST_SOURCES[shared]:
        return RowChoice(alone, cost, "so few searches have little to share")
    together, apart = "the sources share their searches", "the sources lie too far apart to share"
    if not hops and _VERTICES_PER_LANE * batch >= count:
        return RowChoice(shared, cost, together, alone)
    if not hops:
        return RowChoice(alone, cost, apart, shared)
    visits = _visits_per_source(graph, options, device, width)
    most = _MOST_VISITS if cached or shallow(graph, device) else _MOST_UNCACHED_VISITS
    if visits > most:
        return RowChoice(alone, cost, apart, shared)
    return RowChoice(shared, cost * visits, together, alone if 3 * visits > most else None)


def least_cost(graph: Graph, options: ApspOptions) -> float:
    """Return a lower bound on `RowChoice.cost`. It reads no edges, which a dense graph would first
    have to list."""
    return 0 if options.weights.hops else _cost(graph, options)


def _cost(graph: Graph, options: ApspOptions) -> float:
    rows, count = options.shape(graph)
    arcs = graph.num_edges * (1 if graph.directed else 2)
    if options.weights.hops:  # A search stops once it has seen every vertex.
        return rows * (min(arcs, 30 * count) + 20 * count)
    return rows * (1.8 * arcs + 6 * count)


def _cores(device: Device) -> int:
    return device.compute_units if device.shape == "cpu" else 1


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


def _visits_per_source(graph: Graph, options: ApspOptions, device: Device, width: int) -> float:
    """At how many different levels the sources of a task reach a landmark, over their number."""
    sources = grouped_sources(graph, options, device, width)
    points = _points(graph, options, device)
    tasks = np.arange(0, len(sources), width)
    sampled = tasks[:: len(tasks) // _SAMPLED_TASKS + 1]
    levels = (row for first in sampled for row in points[:, sources[first : first + width]])
    return float(np.mean([len(np.unique(row)) for row in levels])) / width
