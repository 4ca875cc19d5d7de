"""The state and the level loop that the textbook variants share."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from clgraph import Graph
from clgraph.plugin import Job
from clgraph_bfs.problem import BfsOptions, BfsResult

KERNELS = Path(__file__).parent


class Search:
    """Holds the state of one search. `head` counts the vertices reached before the current level,
    and `tail` includes that level."""

    def __init__(self, job: Job, graph: Graph, options: BfsOptions) -> None:
        self.job, self.graph, self.options = job, graph, options
        self.count = graph.num_vertices
        self.distances = job.full(self.count, -1, np.int32)
        self.parents = job.full(self.count, -1, np.int32) if options.parents else None
        self.sources = job.upload(options.sources)
        self.level, self.head, self.tail = 0, 0, self.sources.size
        self._found = int(options.target_position in options.sources)
        self.progress = job.copy_of(np.array([self.tail, self._found], np.uint32))

    @property
    def arguments(self) -> dict[str, Any]:
        """Return the arguments that a kernel declares as SEARCH_PARAMETERS."""
        return {
            "distances": self.distances,
            "parents": self.parents,
            "progress": self.progress,
            "level": self.level,
            "target": self.options.target_position,
        }

    def levels(self) -> Iterator[int]:
        """Yield the size of each frontier; the caller launches the kernels that expand it."""
        while self.tail > self.head and self.level < self.options.last_level and not self._found:
            yield self.tail - self.head
            self.head = self.tail
            self.tail, self._found = self.job.read(self.progress)
            self.level += 1

    def result(self) -> BfsResult:
        parents = None if self.parents is None else self.job.take(self.parents)
        return BfsResult(self.graph, self.options, self.job.take(self.distances), parents)
