"""`forward-backward`: strong components by trimming and by searches in both directions.

Trimming closes the vertices that no cycle can pass through. The vertices that both reach a
well-connected pivot and are reached by it form its component, which is usually the largest. See
Slota, Rajamanickam and Madduri, "BFS and coloring-based parallel algorithms for strongly connected
components and related problems" (IPDPS 2014).

What is left could be a long chain of small components, where one pivot per round would take
quadratic time. The CPU shape gives it to Tarjan's search. The GPU shape searches from every vertex
at once, with random priorities. That cuts a chain of n components up in about log n rounds.
"""

from pathlib import Path

import numpy as np

from clgraph import Graph
from clgraph.plugin import DeviceCsr, Frontier, Job, Operators, Progress, Variant
from clgraph_analytics.components.problem import ComponentsOptions, ComponentsResult
from clgraph_analytics.components.tarjan import close_the_rest


class _Search:
    """Closes components. Each method takes the open vertices, and returns those still open."""

    def __init__(self, job: Job, graph: Graph, strong: bool) -> None:
        self.job, self.ops, count = job, Operators(job, graph), graph.num_vertices
        views = (DeviceCsr.outgoing, DeviceCsr.incoming)
        self.out, self.into = (
            view(job, graph) if strong else DeviceCsr.simple_undirected(job, graph)
            for view in views
        )
        self.program = job.build(Path(__file__).with_suffix(".cl"), **self.out.defines)
        self.parts = job.empty(count, np.int32)
        # A number per vertex for each direction: first a count of edges, and later a priority.
        self.ahead, self.behind = job.empty(count, np.int32), job.empty(count, np.int32)

    def trim(self, left: Frontier | None) -> Frontier:
        ops, program, numbers = self.ops, self.program, (self.ahead, self.behind)
        if left is None:
            ops.for_each(program.start, self.out.offsets, self.into.offsets, self.parts, *numbers)
        else:
            ops.advance(program.count_edge, self.out, left, self.parts, *numbers, distinct=True)
        for arcs, edges in ((self.out, self.behind), (self.into, self.ahead)):
            ends = ops.filter(program.has_none, edges, among=left)
            ops.advance_until_empty(program.lose_edge, arcs, ends, self.parts, edges, distinct=True)
        return ops.filter(program.survives_trimming, self.parts, *numbers, among=left)

    def close_around_pivot(self, left: Frontier) -> Frontier:
        ops, program, parts = self.ops, self.program, self.parts
        best = self.job.copy_of(np.array([0, -1], np.int32))  # Its score, and the pivot.
        ops.for_each(program.offer_score, self.ahead, self.behind, best, among=left)
        pivot = ops.filter(program.becomes_pivot, self.ahead, self.behind, best, parts, among=left)
        ops.advance_until_empty(program.reach_forward, self.out, pivot, parts, distinct=True)
        ops.advance_until_empty(program.reach_back, self.into, pivot, parts, best, distinct=True)
        return ops.filter(program.is_open, parts, self.ahead, self.behind, among=left)

    def close_by_priority(self, left: Frontier) -> Frontier:
        ops, program, numbers = self.ops, self.program, (self.ahead, self.behind)
        ops.for_each(program.take_priority, *numbers, among=left)
        for arcs, priorities in ((self.out, self.behind), (self.into, self.ahead)):
            ops.advance_until_empty(program.pass_priority, arcs, left, self.parts, priorities)
        return ops.filter(program.moves_to_new_part, self.parts, *numbers, among=left)

    def name_by_first_vertex(self) -> None:
        firsts = self.ahead
        self.job.fill(firsts, np.iinfo(np.int32).max)
        self.ops.for_each(self.program.offer_as_first, self.parts, firsts)
        self.ops.for_each(self.program.take_first, self.parts, firsts)


def _run(job: Job, graph: Graph, options: ComponentsOptions) -> ComponentsResult:
    search = _Search(job, graph, options.strong)
    if left := search.trim(None):
        left = search.close_around_pivot(left)
    if job.shape == "cpu":
        close_the_rest(job, search.out, search.parts)
    else:
        with Progress("components", len(left)) as progress:
            while before := len(left):
                if left := search.trim(left):
                    left = search.close_by_priority(left)
                progress.advance(before - len(left))
    search.name_by_first_vertex()
    return ComponentsResult(graph, options, job.take(search.parts))


FORWARD_BACKWARD = Variant(
    algorithm="components",
    name="forward-backward",
    summary="Trims, and then searches in both directions. It is made for strong components.",
    run=_run,
    harmless_races=("test-before-claim",),
)
