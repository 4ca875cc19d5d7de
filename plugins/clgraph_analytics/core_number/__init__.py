"""`core-number`: the largest k for which each vertex is in the k-core, the part of the simple
undirected graph in which every degree is at least k. The method is peeling, as in Kabir and
Madduri, "Parallel k-core decomposition on multicore platforms" (IPDPSW 2017).
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from clgraph import Graph, plugin
from clgraph_analytics import demands
from clgraph_analytics.core_number.reference import core_numbers

__all__ = ["CoreResult"]


@dataclass(eq=False)
class CoreResult(plugin.VertexResult):
    """Holds each vertex's core number, in the order of `graph.vertices`."""

    cores: Annotated[plugin.Array, plugin.Column("core")]


def _peel(job: plugin.Job, graph: Graph, options: Any) -> CoreResult:
    arcs, count = plugin.DeviceCsr.simple_undirected(job, graph), graph.num_vertices
    program = job.build(Path(__file__).with_name("core_number.cl"), **arcs.defines)
    degrees = job.empty(count, "int32")
    program.find_degrees(count, arcs.offsets, count, degrees)
    plugin.Operators(job, graph).advance_in_order(program.peel, arcs, None, degrees, distinct=True)
    return CoreResult(graph, options, job.take(degrees))


@plugin.hookimpl
def clgraph_algorithms() -> plugin.Algorithm[Graph, Any, CoreResult]:
    return plugin.Algorithm(
        name="core-number",
        summary="The deepest k-core that each vertex is in, ignoring directions and self-loops.",
        input=plugin.GRAPH,
        reference=lambda graph, options: CoreResult(graph, options, core_numbers(graph)),
        suite=(plugin.Workload("rmat:scale=16"), plugin.Workload("grid:rows=300")),
        rate=plugin.Rate("edges", lambda graph, *_: graph.num_edges),
        since=2,
        effort=plugin.graph_effort(2, steps=500),
        demand=lambda graph, _, result: demands.of_peeling(graph, result.cores),
    )


@plugin.hookimpl
def clgraph_variants() -> plugin.Variant:
    return plugin.Variant(
        algorithm="core-number",
        name="peel",
        summary="Removes vertices in order of their remaining degree.",
        run=_peel,
        harmless_races=("falling-degree",),
    )
