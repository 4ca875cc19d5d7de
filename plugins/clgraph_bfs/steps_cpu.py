"""The CPU shape of `direction-optimizing`: bitsets that stay in cache, and no atomic an edge."""

from dataclasses import dataclass

import numpy as np

from clgraph import Graph
from clgraph.plugin import Buffer, DeviceCsr, Job
from clgraph_bfs.problem import BfsOptions
from clgraph_bfs.search import KERNELS
from clgraph_bfs.steps import TALLY_SIZE, Steps

# Small levels write their labels once this many vertices wait for them.
_BATCH_VERTICES = 16384
# How many vertices ahead of the current one the edges are fetched.
_AHEAD = 12


@dataclass(frozen=True)
class _Scratch:
    bitsets: tuple[Buffer, Buffer, Buffer]
    marks: Buffer
    queues: tuple[Buffer, Buffer, Buffer]
    tally: Buffer


class CpuSteps(Steps):
    def __init__(self, job: Job, graph: Graph, options: BfsOptions) -> None:
        super().__init__(job, graph, options)
        self._workers, self._words = job.device.compute_units, -(-self.count // 64)
        # A parallel level passes over whole bitsets, so a large graph has larger small levels.
        self.small_level = min(self.small_level * max(self.count >> 21, 1), 2**24)
        self._capacity = min(self.small_level, self.count)
        self._program = job.build(
            KERNELS / "steps_cpu.cl",
            BATCH_VERTICES=_BATCH_VERTICES,
            AHEAD=_AHEAD,
            **self.arcs.defines,
        )
        scratch = job.kept(graph, ("bfs.cpu", self._capacity), self._allocate)
        self._visited, self._spare, self._frontier = scratch.bitsets
        self._marks, self._queues, self.tally = scratch.marks, scratch.queues, scratch.tally

        sets, sources = (self._visited, self._frontier), job.upload(options.sources)
        job.fill(self.tally, 0)
        self._program.clear(self._workers, self.count, *sets, self._marks, *self.arguments())
        self._program.seed(1, sources, sources.size, *sets, self.distances)

    def small_levels(self) -> None:
        self._program.small_levels(
            1,
            *(self.arcs.offsets, self.arcs.targets, self.count, self._visited, self._frontier),
            *(*self._queues, self.small_level, self.options.last_level),
            *self.arguments(),
        )
        self.advance(levels=None)

    def top_down(self) -> None:
        offsets, sets = self.arcs.offsets, (self._visited, self._frontier, self._marks)
        arguments = (self.count, *sets, *self.arguments())
        self._program.mark_neighbours(self._workers, offsets, self.arcs.targets, *arguments)
        self._program.settle_marks(self._workers, offsets, *arguments)
        self.advance()

    def bottom_up(self) -> None:
        incoming, hints = DeviceCsr.incoming(self.job, self.graph), self.hints()
        key = ("bfs.cpu.deeper", self.hint_count)
        deeper = self.job.kept(self.graph, key, lambda: self._rank_masks(incoming))
        self._program.find_parents(
            self._workers,
            *(incoming.offsets, incoming.targets, self.count, hints, self.hint_count, deeper),
            *(self._visited, self._spare, self._frontier),
            *self.arguments(),
        )
        self._visited, self._spare = self._spare, self._visited
        self.advance(edges_counted=False)

    def _allocate(self) -> _Scratch:
        job, words = self.job, self._words
        queue_size = min(2 * self._capacity + _BATCH_VERTICES, self.count)
        return _Scratch(
            (job.empty(words, np.uint64), job.empty(words, np.uint64), job.empty(words, np.uint64)),
            marks=job.empty(words * self._workers, np.uint64),
            queues=(
                job.empty(queue_size, np.uint32),
                job.empty(queue_size, np.uint32),
                job.full(2 * (self._capacity + _AHEAD), 0, self.arcs.offsets.dtype),
            ),
            tally=job.empty(TALLY_SIZE, np.uint32),
        )

    def _rank_masks(self, incoming: DeviceCsr) -> Buffer:
        masks = self.job.empty(self._words * (self.hint_count + 1), np.uint64)
        self._program.rank_masks(self._words, incoming.offsets, self.count, self.hint_count, masks)
        return masks
