"""The GPU shape of `direction-optimizing`: a queue, with edges dealt out evenly to work-items."""

from pathlib import Path

import numpy as np

from clgraph import Graph
from clgraph.plugin import Buffer, DeviceCsr, Job
from clgraph_bfs.direction_optimizing.layouts import History, hints
from clgraph_bfs.problem import BfsOptions, BfsResult

_TALLY_SIZE = 8
# A vertex with this many edges for each work-item of a group is a hub, and is cut into pieces.
_PIECE_ROUNDS = 4
# Enough groups to fill a compute unit, for kernels that learn their amount of work on the device.
_GROUPS_PER_UNIT = 16


def search(job: Job, graph: Graph, options: BfsOptions) -> BfsResult:
    history = History.of(job, graph)
    steps = Steps(job, graph, options, history.layouts.hints)
    alpha, beta = job.tuning["alpha"], job.tuning["beta"]
    going_up, went_up, missed_edges = False, False, 0
    while not steps.finished:
        if not history.layouts.bottom_up:
            missed_edges += steps.edges * (steps.edges * alpha > 5 * steps.unexplored)
        elif going_up:
            going_up = steps.growing or steps.vertices > graph.num_vertices / beta
        else:
            going_up = steps.growing and steps.edges > steps.unexplored / alpha
        if steps.small:
            going_up = False
            steps.small_levels()
        elif going_up:
            went_up = True
            steps.bottom_up()
        else:
            steps.top_down()
    history.note(graph, went_up or 3 * missed_edges > steps.arcs.targets.size)
    parents = None if steps.parents is None else job.take(steps.parents)
    return BfsResult(graph, options, job.take(steps.distances), parents)


class Steps:
    """One search, and the steps that it can take. `vertices` and `edges` measure the frontier at
    `level`, and `reached` includes it."""

    def __init__(self, job: Job, graph: Graph, options: BfsOptions, hint_count: int) -> None:
        self.job, self.graph, self.options = job, graph, options
        self.count, self.arcs = graph.num_vertices, DeviceCsr.outgoing(job, graph)
        self.distances = job.empty(self.count, np.int32)
        self.parents = job.empty(self.count, np.int32) if options.parents else None
        self.small_level = job.tuning["small_level"]
        self.hint_count = hint_count

        sources, offsets = options.sources, graph.outgoing.offsets
        self.level, self.growing = 0, True
        self.vertices = self.reached = len(sources)
        self.edges = int((offsets[sources + 1] - offsets[sources]).sum())
        self.unexplored = self.arcs.targets.size - self.edges
        self._found = options.target is not None and options.target in sources

        self._program = job.build(
            Path(__file__).with_name("gpu_search.cl"),
            PIECE_ROUNDS=_PIECE_ROUNDS,
            **self.arcs.defines,
        )
        self._piece = _PIECE_ROUNDS * self._program.group
        self._filling = job.device.compute_units * _GROUPS_PER_UNIT * self._program.group
        scratch = job.kept(graph, ("bfs.gpu", self._piece), self._allocate)
        self._queue, self._visited, self._pieces, self.tally = scratch

        job.fill(self.tally, 0)
        job.fill(self._visited, 0)
        for labels in filter(None, (self.distances, self.parents)):
            job.fill(labels, -1)
        seeded = (self._queue, self._visited, self.distances)
        self._program.seed(len(sources), job.upload(sources), len(sources), *seeded)

    @property
    def finished(self) -> bool:
        done = self.vertices == 0 or self.reached == self.count
        return done or self._found or self.level >= self.options.last_level

    @property
    def small(self) -> bool:
        return max(self.vertices, self.edges) <= self.small_level

    def small_levels(self) -> None:
        """Go top-down, for as long as the levels stay small."""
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
        incoming = DeviceCsr.incoming(self.job, self.graph)
        hinted = (hints(self.job, self.graph, self.hint_count), self.hint_count)
        state = (self._visited, self._queue, self.reached, *self.arguments())
        arcs = (incoming.offsets, incoming.targets)
        self._program.find_parents(self.count, *arcs, self.count, *hinted, *state)
        items = min(self.count - self.reached, self._filling)
        self._program.settle(items, self.arcs.offsets, *state)
        self.advance()

    def advance(self, levels: int | None = 1) -> None:
        """Wait for the step. It reports `levels` itself where that is None."""
        vertices, low, high, found, done, added, spent, _ = self.job.read(self.tally)
        self.job.fill(self.tally, 0)
        edges = high << 32 | low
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

    def arguments(self) -> tuple[Buffer | int | None, ...]:
        """What a kernel declares as STEP_PARAMETERS."""
        return self.distances, self.parents, self.tally, self.level, self.options.target_position

    def _expansion(self) -> tuple[Buffer | int | None, ...]:
        """What a kernel declares as EXPANSION_PARAMETERS."""
        window = (self._queue, self.reached - self.vertices, self.reached)
        return self.arcs.offsets, self.arcs.targets, self._visited, *window, *self.arguments()

    def _allocate(self) -> tuple[Buffer, Buffer, Buffer, Buffer]:
        # A hub's last piece may be short, which at most doubles the number of pieces.
        pieces = 2 * (self.arcs.targets.size // self._piece)
        sizes = (self.count, -(-self.count // 32), 2 * pieces, _TALLY_SIZE)
        queue, visited, piece_list, tally = (self.job.empty(size, np.uint32) for size in sizes)
        return queue, visited, piece_list, tally
