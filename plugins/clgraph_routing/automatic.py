"""When it pays to build an index that the user did not ask for. The graph keeps such an index."""

import math

import clgraph
from clgraph import Device, Graph
from clgraph.plugin import Job
from clgraph_routing.contraction import build_hierarchy
from clgraph_routing.hierarchy import Hierarchy
from clgraph_routing.lengths import WeightRange

# On a road network, building takes about as long as this many searches of the whole graph.
_SEARCHES_PER_BUILD = 400
# A road network has few arcs per vertex, and is deep. A random graph as sparse is not, and a grid
# has more arcs. A smaller graph is searched in less time than the kernels take to load.
_MOST_ARCS_PER_VERTEX, _LEAST_DEPTH_PER_DOUBLING, _FEWEST_VERTICES = 3.25, 4, 20_000


def _kept(graph: Graph) -> list[Hierarchy]:
    return graph.derived("routing.hierarchy", list)


def kept_hierarchy(job: Job, graph: Graph) -> Hierarchy:
    if not _kept(graph):
        _kept(graph).append(build_hierarchy(job, graph))
    return _kept(graph)[0]


def index_repays(graph: Graph, device: Device, searches: float) -> bool:
    """Return whether an index would take less time than so many `searches` of the whole graph.

    That needs a graph that is like a road network. An index that the graph keeps costs nothing.
    """
    if _kept(graph):
        return _kept(graph)[0].core == 0
    count = graph.num_vertices
    arcs = graph.num_edges * (1 if graph.directed else 2)
    if searches < _SEARCHES_PER_BUILD or count < _FEWEST_VERTICES:
        return False
    if arcs > _MOST_ARCS_PER_VERTEX * count or WeightRange.of(graph).lowest < 0:
        return False

    def depth() -> int:
        starts = graph.vertices[[count // 4, count // 2, 3 * count // 4]]
        searches = (clgraph.run("bfs", graph, device, source=[start]) for start in starts)
        return max(int(search.distances.max()) for search in searches)

    return graph.derived("routing.depth", depth) >= _LEAST_DEPTH_PER_DOUBLING * math.log2(count)
