"""What searches from a few sources share: where they start, and the table of their tree."""

import numpy as np

from clgraph import Graph
from clgraph.plugin import Array, listed

SOURCE_HELP = "Where to start: one label, or several. Default: the first vertex with an edge out."


def starts(graph: Graph, given: Array | None) -> Array:
    """Distinct positions, as int32."""
    if given is not None:
        return given if len(given) == 1 else np.array(sorted(set(given.tolist())), np.int32)
    offsets = graph.outgoing.offsets
    first = int(offsets.searchsorted(offsets.dtype.type(0), "right")) - 1 if offsets[-1] else 0
    return np.array([first][: graph.num_vertices], np.int32)


def source_line(graph: Graph, labels: list[object], by_default: bool) -> str:
    reason = f" (none was given, so the first vertex{' with an edge out' * bool(graph.num_edges)})"
    return listed(labels) + reason * by_default


def tree_table(graph: Graph, distances: Array, parents: Array | None) -> dict[str, Array]:
    columns = {"vertex": graph.vertices, "distance": distances}
    if parents is not None:
        columns["parent"] = np.ma.masked_array(graph.vertices[parents], parents < 0)
    return columns
