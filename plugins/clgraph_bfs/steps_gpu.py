"""The GPU shape of `direction-optimizing`: a queue, with edges dealt out evenly to work-items."""

import numpy as np

from clgraph import Graph
from clgraph.plugin import Buffer, DeviceCsr, Job
from clgraph_bfs.problem import BfsOptions
from clgraph_bfs.search import KERNELS
from clgraph_bfs.steps import TALLY_SIZE, Steps

# A vertex with this many edges for each work-item of a group is a hub, and is cut into pieces.
_PIECE_ROUNDS = 4
# Enough groups to fill a compute unit, for kernels that learn their amount of work on the device.
_GROUPS_PER_UNIT = 16


class GpuSteps(Steps):
    def __init__(self, job: Job, graph: Graph, options: BfsOptions) -> None:
        super().__init__(job, graph, options)
        self._program = job.build(
            KERNELS / "steps_gpu.cl", PIECE_ROUNDS=_PIECE_ROUNDS, **self.arcs.defines
        )
        self._piece = _PIECE_ROUNDS * self._program.group
        self._filling = job.device.compute_units * _GROUPS_PER_UNIT * self._program.group
        scratch = job.kept(graph, ("bfs.gpu", self._piece), self._allocate)
        self._queue, self._visited, self._pieces, self.tally = scratch

        job.fill(self.tally, 0)
        job.fill(self._visited, 0)
        for labels in filter(None, (self.distances, self.parents)):
            job.fill(labels, -1)
        sources = job.upload(options.sources)
        seeded = (self._queue, self._visited, self.distances)
        self._program.seed(sources.size, sources, sources.size, *seeded)

    def small_levels(self) -> None:
        limits = (self.edges, self.small_level, self.options.last_level)
        self._program.small_levels(self._program.group, *self._expansion(), *limits)
        self.advance(levels=None)

    def top_down(self) -> None:
        self._program.expand_tiles(self.vertices, *self._expansion(), self._pieces)
        most_pieces = 2 * (self.edges // self._piece)
        items = min(most_pieces * self._program.group, self._filling)
        self._program.expand_pieces(items, *self._expansion(), self._pieces)
        self.advance()

    def bottom_up(self) -> None:
        incoming, hints = DeviceCsr.incoming(self.job, self.graph), self.hints()
        state = (self._visited, self._queue, self.reached, *self.arguments())
        arcs = (incoming.offsets, incoming.targets)
        self._program.find_parents(self.count, *arcs, self.count, hints, self.hint_count, *state)
        items = min(self.count - self.reached, self._filling)
        self._program.settle(items, self.arcs.offsets, *state)
        self.advance()

    def _expansion(self) -> tuple[Buffer | int | None, ...]:
        """What a kernel declares as EXPANSION_PARAMETERS."""
        window = (self._queue, self.reached - self.vertices, self.reached)
        return self.arcs.offsets, self.arcs.targets, self._visited, *window, *self.arguments()

    def _allocate(self) -> tuple[Buffer, Buffer, Buffer, Buffer]:
        # A hub's last piece may be short, which at most doubles the number of pieces.
        pieces = 2 * (self.arcs.targets.size // self._piece)
        sizes = (self.count, -(-self.count // 32), 2 * pieces, TALLY_SIZE)
        queue, visited, piece_list, tally = (self.job.empty(size, np.uint32) for size in sizes)
        return queue, visited, piece_list, tally
