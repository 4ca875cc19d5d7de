"""A level: a graph without directions on the device, and the volume of each of its vertices."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from clgraph import Graph
from clgraph.plugin import Buffer, DeviceGraph, Job, Operators, Program, ceil_div
from clgraph_communities.problem import modularity_from
from clgraph_communities.weights import WholeWeights

_VERTICES_PER_TASK = 8


@dataclass(frozen=True)
class Level:
    graph: DeviceGraph
    """An edge weighs what the edges between its ends do together, in both directions."""
    volumes: Buffer
    """For each vertex its edges' weight, or for a directed graph those out and then those in."""
    sides: int

    def totals(self, job: Job, program: Program, labels: Buffer, count: int) -> Buffer:
        """Return the volume of each of `count` groups."""
        totals, size = job.full(count * self.sides, 0, self.volumes.dtype), labels.size
        tasks, given = range(ceil_div(size, _VERTICES_PER_TASK)), (labels, self.volumes, totals)
        ops = Operators(job, self.graph)
        ops.for_each(program.add_to_totals, _VERTICES_PER_TASK, size, *given, among=tasks)
        return totals

    def modularity(
        self, job: Job, program: Program, labels: Buffer, count: int, resolution: float
    ) -> float:
        """The level must be the first, which has every edge. The labels are below `count`."""
        ops, arcs = Operators(job, self.graph), self.graph.arcs
        inside = job.empty(labels.size, np.uint64)
        ops.reduce_neighbours(program.weigh_inside, arcs, inside, arcs.weights, labels)
        totals = job.download(self.totals(job, program, labels, count)).reshape(-1, self.sides)
        return modularity_from(int(ops.sum(inside)) // self.sides, totals, resolution)


def build(job: Job, graph: Graph, weights: WholeWeights, file: str) -> Program:
    weight = "uint" if weights.dtype == np.uint32 else "ulong"
    defines: dict[str, Any] = {"WEIGHT": weight, "DIRECTED": graph.directed}
    defines |= DeviceGraph.of(job, graph).arcs.defines
    return job.build(Path(__file__).with_name(file), group=64, **defines)


def first_level(job: Job, graph: Graph, weights: WholeWeights, program: Program) -> Level:
    def row_sums(own: DeviceGraph) -> Buffer:
        sums = job.empty(graph.num_vertices, weights.dtype)
        given = (own.arcs, sums, own.arcs.weights, not own.directed)
        Operators(job, own).reduce_neighbours(program.weigh_arc, *given)
        return sums

    given = DeviceGraph.of(job, graph)
    if weights.values is not None:
        values = weights.values
        given = job.kept(
            graph,
            ("communities.weighted", id(values)),
            lambda: DeviceGraph(replace(given.arcs, weights=job.upload(values)), graph.directed),
        )
    if not graph.directed:
        return Level(given, row_sums(given), 1)
    both_ways = given.undirected(job, merge_of(given))
    volumes, ops = job.empty(2 * graph.num_vertices, weights.dtype), Operators(job, given)
    ops.for_each(program.split_volume, row_sums(both_ways), row_sums(given), volumes)
    return Level(both_ways, volumes, 2)


def merge_of(graph: DeviceGraph) -> Any:
    return "count" if graph.arcs.weights is None else "sum"
