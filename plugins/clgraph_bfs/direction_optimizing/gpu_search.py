"""The GPU shape of `direction-optimizing`. Top-down steps are the operator `advance`.

Bottom-up steps keep a kernel of their own, which tries each vertex's likeliest parents first. It is
over 10% faster than pulling with the operator: `python -m bench.operators` measures both.
"""

from pathlib import Path

import numpy as np

from clgraph import Graph
from clgraph.plugin import Buffer, DeviceCsr, Frontier, Job, Operators, ceil_div
from clgraph_bfs.direction_optimizing.layouts import History, hints
from clgraph_bfs.problem import BfsOptions, BfsResult

# Enough work-groups to fill a compute unit, for a kernel that learns its work on the device.
_GROUPS_PER_UNIT = 16
# Going bottom-up would clearly have paid at this many times the edges at which it is chosen.
_CLEAR_GAIN = 5


def search(job: Job, graph: Graph, options: BfsOptions) -> BfsResult:
    history = History.of(job, graph)
    steps = Steps(job, graph, options, history.layouts.hints)
    alpha, beta, small = (job.tuning[name] for name in ("alpha", "beta", "small_level"))
    going_up, went_up, missed_edges = False, False, 0
    while not steps.finished():
        turning_point = steps.unexplored // alpha
        if not history.layouts.bottom_up:
            turning_point *= _CLEAR_GAIN
            missed_edges += steps.edges * (steps.edges > turning_point)
        elif going_up:
            going_up = steps.growing or steps.vertices > graph.num_vertices / beta
        else:
            going_up = steps.growing and steps.edges > turning_point
        going_up = going_up and max(steps.vertices, steps.edges) > small
        if going_up:
            went_up = True
            steps.bottom_up()
        else:
            steps.top_down(max(turning_point, small))
    history.note(graph, went_up or 3 * missed_edges > steps.arcs.targets.size)
    parents = None if steps.parents is None else job.take(steps.parents)
    return BfsResult(graph, options, job.take(steps.distances), parents)


class Steps:
    """Holds one search, and takes its steps.

    `vertices` and `edges` measure the frontier at `level`, and `reached` includes that frontier.
    """

    def __init__(self, job: Job, graph: Graph, options: BfsOptions, hint_count: int) -> None:
        self.job, self.graph, self.options, self.hint_count = job, graph, options, hint_count
        self.count, self.arcs = graph.num_vertices, DeviceCsr.outgoing(job, graph)
        self.ops = Operators(job, graph, job.tuning["small_level"])
        self.program = job.build(Path(__file__).with_suffix(".cl"), **self.arcs.defines)

        sources, offsets = options.sources, graph.outgoing.offsets
        self.level, self.growing = 0, True
        self.vertices = self.reached = len(sources)
        self.edges = int((offsets[sources + 1] - offsets[sources]).sum())
        self.unexplored = self.arcs.targets.size - self.edges
        # After a bottom-up step it is None, and the frontier is at the start of `_queue()`.
        self.frontier: Frontier | None = self.ops.frontier(sources)

        self.distances = job.full(self.count, -1, np.int32)
        self.parents = job.full(self.count, -1, np.int32) if options.parents else None
        self.visited = job.full(ceil_div(self.count, 32), 0, np.uint32)
        seeds = (self.frontier.queue, self.vertices)
        self.program.seed(self.vertices, *seeds, self.visited, self.distances)

    def finished(self) -> bool:
        if self.vertices == 0 or self.reached == self.count:
            return True
        if self.level >= self.options.last_level:
            return True
        if self.options.target is None:
            return False
        distance = self.job.empty(1, np.int32)
        self.program.look_up(1, self.distances, self.options.target_position, distance)
        return self.job.read(distance)[0] >= 0

    def top_down(self, max_edges: int) -> None:
        """Go top-down, until the frontier has more than `max_edges` edges."""
        if self.frontier is None:
            self.frontier = self.ops.frontier_from_queue(self._queue(), self.vertices)
        done = self.ops.advance_until_empty(
            self.program.discover,
            self.arcs,
            self.frontier,
            *(self.visited, self.distances, self.parents, self.options.target_position),
            distinct=True,
            max_steps=self.options.last_level - self.level,
            max_edges=max_edges,
        )
        self.frontier = done.frontier
        self.unexplored -= done.visited - self.edges  # The first frontier is counted already.
        self._note(done.steps, done.added, len(done.frontier), done.edges)

    def bottom_up(self) -> None:
        job, program, queue = self.job, self.program, self._queue()
        incoming, tally = DeviceCsr.incoming(job, self.graph), job.full(3, 0, np.uint32)
        arcs = (incoming.offsets, incoming.targets, self.count)
        hinted = (hints(job, self.graph, self.hint_count), self.hint_count)
        labels = (self.distances, self.parents, self.level)
        program.find_parents(self.count, *arcs, *hinted, self.visited, queue, tally, *labels)
        filling = job.device.compute_units * _GROUPS_PER_UNIT * program.group
        items = min(self.count - self.reached, filling)
        program.settle(items, self.arcs.offsets, self.visited, queue, tally)
        vertices, low, high = job.read(tally)
        self.frontier = None
        self._note(1, vertices, vertices, high << 32 | low)

    def _note(self, levels: int, added: int, vertices: int, edges: int) -> None:
        self.growing = levels > 1 or vertices > self.vertices
        self.level, self.reached = self.level + levels, self.reached + added
        self.vertices, self.edges = vertices, edges
        self.unexplored = max(self.unexplored - edges, self.count - self.reached)

    def _queue(self) -> Buffer:
        return self.job.kept(self.graph, "bfs.queue", lambda: self.job.empty(self.count, np.int32))
