"""`bottom-up`: each unvisited vertex looks through its incoming edges for a parent in the frontier.

It stops at the first one. The vertices that find none form the next level's list, so only the still
unvisited are walked. From Beamer, Asanovic and Patterson, "Direction-optimizing breadth-first
search" (SC 2012).
"""

import numpy as np

from clgraph import Graph
from clgraph.plugin import Buffer, DeviceCsr, Job, Variant
from clgraph_bfs.problem import BfsOptions, BfsResult
from clgraph_bfs.textbook.search import KERNELS, Search


class BottomUp:
    def __init__(self, search: Search, queue: Buffer) -> None:
        self._search, self._queue, job = search, queue, search.job
        self._arcs = DeviceCsr.incoming(job, search.graph)
        self.program = job.build(KERNELS / "bottom_up.cl", **self._arcs.defines)
        self._waiting: Buffer | None = None  # None stands for every vertex.
        self._spare = job.empty(search.count, np.int32)
        self._listed, self._kept = search.count, job.empty(1, np.uint32)

    def step(self) -> None:
        search, job, arcs = self._search, self._search.job, self._arcs
        job.fill(self._kept, 0)
        self.program.find_parents(
            self._listed,
            arcs.offsets,
            arcs.targets,
            waiting=self._waiting,
            listed=self._listed,
            still_waiting=self._spare,
            kept=self._kept,
            queue=self._queue,
            **search.arguments,
        )
        most = min(self._listed, search.count - search.tail)
        self.program.label(most, self._queue, search.tail, **search.arguments)
        (self._listed,) = job.read(self._kept)
        self._waiting, self._spare = self._spare, self._waiting or job.empty(self._listed, np.int32)


def _run(job: Job, graph: Graph, options: BfsOptions) -> BfsResult:
    search, queue = Search(job, graph, options), job.empty(graph.num_vertices, np.int32)
    bottom_up, sources = BottomUp(search, queue), search.sources
    bottom_up.program.seed(sources.size, sources, sources.size, queue, search.distances)
    for _ in search.levels():
        bottom_up.step()
    return search.result()


VARIANT = Variant(
    algorithm="bfs",
    name="bottom-up",
    summary="The still unvisited vertices look for a parent in the frontier.",
    run=_run,
)
