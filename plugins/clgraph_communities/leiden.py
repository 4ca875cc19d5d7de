"""`turns`: the Leiden method, in which vertices move in turns so that every device agrees.

A level moves vertices between communities, refines each community into connected parts, and
contracts the parts into the next level. See Traag, Waltman and van Eck, "From Louvain to Leiden:
guaranteeing well-connected communities" (Scientific Reports, 2019). A random number puts each
vertex in one of a few turns. A turn decides from what the earlier ones left, and then commits.
"""

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from clgraph import Graph
from clgraph.plugin import Buffer, Job, KeySums, Operators, Program, Progress, Variant
from clgraph_communities import schedule
from clgraph_communities.levels import Level, build, first_level, merge_of
from clgraph_communities.problem import LeidenOptions, LeidenResult, numbered_by_size
from clgraph_communities.weights import Scale, whole_weights

# The layout of `scale_t`.
_SCALE = struct.Struct("=QIIII")


class _Partition(NamedTuple):
    labels: Buffer
    size: int
    """The labels are below this."""


@dataclass(frozen=True)
class _Run:
    job: Job
    program: Program
    scale: Scale
    seeds: Iterator[int]
    progress: Progress
    refine: bool

    def improve(self, level: Level, start: _Partition | None) -> _Partition:
        """Return a better partition than `start`, for which None means singletons.

        Its communities are connected, and have every number below its size.
        """
        job, ops, finer = self.job, Operators(self.job, level.graph), list[Buffer]()
        while True:
            parts, start = self._parts(level, start, depth=len(finer))
            if start is None:
                break
            finer.append(parts.labels)
            merge, volumes = merge_of(level.graph), level.totals(job, self.program, *parts)
            graph = level.graph.contracted(job, *parts, merge, loops=False, ascending=False)
            level = Level(graph, volumes, level.sides)
        labels = parts.labels
        for onward in reversed(finer):
            ops.for_each(self.program.follow, labels, onward, among=range(onward.size))
            labels = onward
        return _Partition(labels, parts.size)

    def _parts(
        self, level: Level, start: _Partition | None, depth: int
    ) -> tuple[_Partition, _Partition | None]:
        """Return the next level's vertices, and their communities unless this level is the last."""
        job, ops, count = self.job, Operators(self.job, level.graph), level.graph.num_vertices
        sums = KeySums(job, self.program.choose, level.graph.arcs)
        communities = self._moved(level, sums, start, depth)
        size = count
        if self.refine and schedule.refines_at(depth):
            parts = self._refined(level, sums, communities)
            is_part, numbers, size = self._numbered(level, parts)
        if size == count:
            parts = communities = self._connected(level, communities)
            is_part, numbers, size = self._numbered(level, parts)
        if size == count:
            return _Partition(parts, size), None

        next_start = job.empty(size, np.int32)
        ops.for_each(self.program.carry_community, is_part, numbers, communities, next_start)
        ops.for_each(self.program.follow, numbers, parts)
        return _Partition(parts, size), _Partition(next_start, count)

    def _moved(self, level: Level, sums: KeySums, start: _Partition | None, depth: int) -> Buffer:
        job, count, ops = self.job, level.graph.num_vertices, Operators(self.job, level.graph)
        if start is None:
            communities, totals = self._alone(level), job.clone(level.volumes)
        else:
            # A community takes its first vertex's number, which leaves the others' numbers free.
            communities, firsts = job.clone(start.labels), job.full(start.size, -1, np.int32)
            ops.for_each(self.program.note_first, communities, firsts)
            ops.for_each(self.program.follow, firsts, communities)
            totals = level.totals(job, self.program, communities, count)
            del firsts
        wishes, is_awake, moves = job.clone(communities), None, list[int]()
        while not schedule.has_settled(moves, depth):
            most = schedule.most_to_wake(len(moves), start is None)
            state = (communities, totals, wishes)
            is_awake, moved = self._sweep(level, sums, *state, is_awake=is_awake, most_to_wake=most)
            moves += job.read(moved)
            self.progress.advance(0.5 ** (depth + len(moves) + 1))
        return communities

    def _refined(self, level: Level, sums: KeySums, communities: Buffer) -> Buffer:
        job, parts = self.job, self._alone(level)
        self._sweep(level, sums, parts, job.clone(level.volumes), job.clone(parts), communities)
        return parts

    def _sweep(
        self,
        level: Level,
        sums: KeySums,
        labels: Buffer,
        totals: Buffer,
        wishes: Buffer,
        bounds: Buffer | None = None,
        is_awake: Buffer | None = None,
        most_to_wake: int = 0,
    ) -> tuple[Buffer, Buffer]:
        """Give each vertex that is awake one chance to move. Return the marks, and the count."""
        job, count, arcs, seed = self.job, labels.size, level.graph.arcs, next(self.seeds)
        turns, marks = job.empty(count, np.uint8), job.empty(count + 1, np.uint8)
        turn_count, moves = schedule.turn_count(count), job.full(1, 0, np.uint32)
        ops = Operators(job, level.graph)
        ops.for_each(self.program.draw_turn, count, seed, turn_count, is_awake, turns, marks)
        scale = _SCALE.pack(*self.scale, seed % 2**32, most_to_wake)
        is_wished = bounds and job.full(count, 0, np.uint8)
        rows = (arcs.offsets, arcs.targets, count, arcs.weights)
        state = (labels, bounds, level.volumes, totals, wishes, is_wished, marks)
        sums.run_in_turns(turns, turn_count, moves, *rows, *state, scale)
        return marks, moves

    def _connected(self, level: Level, communities: Buffer) -> Buffer:
        """Split each community into its connected components."""
        ops, arcs, parts = Operators(self.job, level.graph), level.graph.arcs, self._alone(level)
        ops.for_each_edge(self.program.join_inside, arcs, arcs.weights, communities, parts)
        ops.for_each(self.program.flatten, parts)
        return parts

    def _alone(self, level: Level) -> Buffer:
        labels = self.job.empty(level.graph.num_vertices, np.int32)
        Operators(self.job, level.graph).for_each(self.program.stand_alone, labels)
        return labels

    def _numbered(self, level: Level, parts: Buffer) -> tuple[Buffer, Buffer, int]:
        """Return which vertices name a part, how many do before each, and how many in all."""
        ops, is_part = Operators(self.job, level.graph), self.job.empty(parts.size, np.uint8)
        ops.for_each(self.program.flag_part, parts, is_part)
        numbers = ops.scan(is_part)
        return is_part, numbers, self.job.last(numbers)


def _run(job: Job, graph: Graph, options: LeidenOptions) -> LeidenResult:
    weights, count = whole_weights(graph, options.weighted, options.resolution), graph.num_vertices
    program = build(job, graph, weights, "leiden.cl")
    level = first_level(job, graph, weights, program)
    total = int(Operators(job, graph).sum(level.volumes)) // level.sides
    if total == 0:
        return LeidenResult(graph, options, np.arange(count, dtype=np.int32), float("nan"))

    def score(partition: _Partition) -> float:
        return level.modularity(job, program, *partition, options.resolution)

    scale, seeds = Scale.of(total, options.resolution), schedule.seeds(options.seed)
    with Progress("leiden", options.iterations if options.iterations > 0 else 10) as progress:
        run = _Run(job, program, scale, seeds, progress, options.refine)
        initial = (
            None if options.initial is None else _Partition(job.upload(options.initial), count)
        )
        best = schedule.iterated(initial, options.iterations, partial(run.improve, level), score)
    modularity = score(best)
    return LeidenResult(graph, options, numbered_by_size(job.take(best.labels)), modularity)


TURNS = Variant(
    algorithm="leiden",
    name="turns",
    summary="Vertices move in random turns, by whole-number gains, so every device agrees.",
    run=_run,
    harmless_races=("same-value", "first-guess", "stale-ancestor"),
)
