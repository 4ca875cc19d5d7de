"""A graph's arcs on the host."""

import numpy as np

from clgraph import Graph
from clgraph.plugin import Array


def arc_sources(graph: Graph) -> Array:
    """Return the vertex that each outgoing arc leaves."""
    return np.arange(graph.num_vertices, dtype=np.int32).repeat(np.diff(graph.outgoing.offsets))
