"""`top-down`: one work-item for each vertex of a frontier queue claims its unreached neighbours.

One queue holds every reached vertex in order, so a level is a window of it. A neighbour is tested
before the atomic that claims it, since most edges lead to a vertex that is already reached.
"""

import numpy as np

from clgraph import Graph
from clgraph.plugin import DeviceCsr, Job, Variant
from clgraph_bfs.problem import BfsOptions, BfsResult
from clgraph_bfs.textbook.search import KERNELS, Search


class TopDown:
    """Takes top-down steps. It also sets up the queue, which bottom-up steps share."""

    def __init__(self, search: Search) -> None:
        self._search, job, sources = search, search.job, search.sources
        self._arcs = DeviceCsr.outgoing(job, search.graph)
        self._program = job.build(KERNELS / "top_down.cl", **self._arcs.defines)
        self.queue = job.empty(search.count, np.int32)
        self._program.seed(sources.size, sources, sources.size, self.queue, search.distances)

    def step(self) -> None:
        search, arcs = self._search, self._arcs
        items = search.tail - search.head
        self._program.expand(
            items,
            arcs.offsets,
            arcs.targets,
            self.queue,
            search.head,
            search.tail,
            **search.arguments,
        )


def _run(job: Job, graph: Graph, options: BfsOptions) -> BfsResult:
    search = Search(job, graph, options)
    top_down = TopDown(search)
    for _ in search.levels():
        top_down.step()
    return search.result()


VARIANT = Variant(
    algorithm="bfs",
    name="top-down",
    summary="A frontier queue; each vertex claims its unreached neighbours.",
    run=_run,
    harmless_races=("test-before-claim",),
)
