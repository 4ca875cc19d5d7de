"""The frontier's bookkeeping for `direction-optimizing`. Each kernel shape supplies the steps."""

import itertools
from abc import ABC, abstractmethod

import numpy as np

from clgraph import Graph
from clgraph.plugin import Buffer, DeviceCsr, Job
from clgraph_bfs.problem import BfsOptions, BfsResult
from clgraph_bfs.search import KERNELS

_MAX_HINTS = 4
TALLY_SIZE = 8


class Steps(ABC):
    """`vertices` and `edges` measure the frontier at `level`; `reached` includes it."""

    tally: Buffer
    """What a step reports, laid out in steps.cl."""

    def __init__(self, job: Job, graph: Graph, options: BfsOptions) -> None:
        self.job, self.graph, self.options = job, graph, options
        self.count, self.arcs = graph.num_vertices, DeviceCsr.outgoing(job, graph)
        self.distances = job.empty(self.count, np.int32)
        self.parents = job.empty(self.count, np.int32) if options.parents else None
        self.small_level = job.tuning["small_level"]
        # Hints cost more than one search saves, so a graph's first search goes without them.
        repeated = next(job.kept(graph, "bfs.searches", itertools.count)) > 0
        # No more hints than arcs, so that they never outweigh the graph.
        mean_degree = self.arcs.targets.size // max(self.count, 1)
        self.hint_count = min(_MAX_HINTS, mean_degree) if repeated else 0

        sources, offsets = options.sources, graph.outgoing.offsets
        self.level, self.growing = 0, True
        self.vertices = self.reached = len(sources)
        self.edges = int((offsets[sources + 1] - offsets[sources]).sum())
        self.unexplored = self.arcs.targets.size - self.edges
        self._found = options.target is not None and options.target in sources

    @property
    def finished(self) -> bool:
        done = self.vertices == 0 or self.reached == self.count
        return done or self._found or self.level >= self.options.last_level

    @property
    def small(self) -> bool:
        return max(self.vertices, self.edges) <= self.small_level

    @abstractmethod
    def small_levels(self) -> None:
        """Go top-down, for as long as the levels stay small."""

    @abstractmethod
    def top_down(self) -> None: ...

    @abstractmethod
    def bottom_up(self) -> None: ...

    def result(self) -> BfsResult:
        parents = None if self.parents is None else self.job.take(self.parents)
        return BfsResult(self.graph, self.options, self.job.take(self.distances), parents)

    def arguments(self) -> tuple[Buffer | int | None, ...]:
        """What a kernel declares as STEP_PARAMETERS."""
        return self.distances, self.parents, self.tally, self.level, self.options.target_position

    def hints(self) -> Buffer | None:
        """Each vertex's best-connected in-neighbours, which are the likeliest parents."""

        def prepare() -> Buffer:
            incoming = DeviceCsr.incoming(self.job, self.graph)
            program = self.job.build(KERNELS / "hints.cl", **incoming.defines)
            hints = self.job.empty(self.count * self.hint_count, np.int32)
            arcs = (incoming.offsets, incoming.targets)
            program.choose_hints(self.count, *arcs, self.count, self.hint_count, hints)
            return hints

        return self.job.kept(self.graph, "bfs.hints", prepare) if self.hint_count else None

    def advance(self, levels: int | None = 1, edges_counted: bool = True) -> None:
        """Wait for the step. It reports `levels` itself where that is None."""
        vertices, low, high, found, done, added, spent, _ = self.job.read(self.tally)
        self.job.fill(self.tally, 0)
        edges = high << 32 | low
        if not edges_counted:
            edges = vertices * self.arcs.targets.size // self.count
        if levels is None:
            # `spent` starts with the frontier that was handed in, which is counted already.
            self.unexplored += self.edges - spent
        else:
            done, added = levels, vertices
        if done:
            self.growing = levels is None or vertices > self.vertices
        self.level, self.reached = self.level + done, self.reached + added
        self.vertices, self.edges, self._found = vertices, edges, bool(found)
        self.unexplored = max(self.unexplored - edges, self.count - self.reached)
