"""Putting nearby sources together, so that their searches reach a vertex at about the same time.

Hop counts from a few landmarks serve as coordinates, and the sources are cut up as in a k-d tree.
"""

import numpy as np

import clgraph
from clgraph import Device, Graph
from clgraph.plugin import Array, Buffer, Job, ceil_div

_LANDMARKS = 6
# In a graph no deeper than this, every source is near every other.
_SHALLOW = 12


def task_width(rows: int, workers: int, most: int) -> int:
    """Return the sources per task, chosen so that all workers get the same number of tasks."""
    return ceil_div(rows, ceil_div(rows, workers * most) * workers)


def coordinates(graph: Graph, device: Device, landmarks: int = _LANDMARKS) -> Array:
    """Return one row of hop counts per landmark, with -1 for the unreached. A shallow graph gets
    one landmark."""

    def hops(vertex: int) -> Array:
        variant = "bfs-queue" if device.shape == "cpu" else "bfs-bitset"
        sources = [graph.label(vertex)]
        row = clgraph.run(
            "apsp", graph, device, variant, sources=sources, unweighted=True
        ).distances[0]
        return np.where(row < np.inf, row, -1).astype(np.int32)

    def measure() -> Array:
        if landmarks == 1:
            return hops(int(np.diff(graph.outgoing.offsets).argmax()))[None]
        rows = [*coordinates(graph, device, 1)]
        while len(rows) < landmarks and not shallow(graph, device):
            # The next landmark is the vertex farthest from the others, among those that are not
            # dead ends.
            nearest = np.min(np.where(np.array(rows) < 0, rows[0], rows), axis=0)
            rows.append(hops(int(np.argmax(nearest * (np.diff(graph.outgoing.offsets) > 1)))))
        return np.array(rows)

    return graph.derived(("shortest-paths.coordinates", landmarks), measure)


def depth(graph: Graph, device: Device) -> int:
    """The most hops from the vertex with the most edges."""
    return graph.derived("shortest-paths.depth", lambda: int(coordinates(graph, device, 1).max()))


def shallow(graph: Graph, device: Device) -> bool:
    return depth(graph, device) <= _SHALLOW


def nearby_order(points: Array, width: int) -> Array:
    """An order of the columns of `points` in which each run of `width` is compact."""
    order, parts = np.arange(points.shape[1]), [(0, points.shape[1])]
    for first, end in parts:
        if end - first > width:
            own = points[:, order[first:end]]
            order[first:end] = order[first:end][own[own.var(axis=1).argmax()].argsort()]
            middle = first + ceil_div(end - first, width) // 2 * width
            parts += [(first, middle), (middle, end)]
    return order


def grouped(job: Job, graph: Graph, sources: Array, width: int) -> Buffer:
    """The `source_t` of each source, in an order in which each run of `width` lies close."""
    order = np.arange(len(sources))
    if len(sources) > 2 * width > 16:
        points = job.kept(graph, "shortest-paths.points", lambda: coordinates(graph, job.device))
        if len(points) > 1:
            order = nearby_order(points[:, sources], width)
    return job.upload(np.stack([sources[order], order], axis=1).astype(np.uint32))
