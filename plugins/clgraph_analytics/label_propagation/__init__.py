"""`label-propagation`: communities, as the CDLP of LDBC Graphalytics defines them.

All vertices vote at once and ties go to the lowest label, which makes the answer unique. The method
is from Raghavan, Albert and Kumara, "Near linear time algorithm to detect community structures in
large-scale networks" (Physical Review E, 2007).
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

import numpy as np

from clgraph import Graph, plugin
from clgraph.plugin import Array, DeviceCsr
from clgraph_analytics.cases import with_hubs
from clgraph_analytics.label_propagation.reference import communities
from clgraph_communities import modularity_of

__all__ = ["PropagationOptions", "PropagationResult"]


@dataclass(frozen=True)
class PropagationOptions:
    """Holds the checked options of `label-propagation`, as a variant gets them."""

    iterations: int = plugin.option(10, "How many steps to take.", minimum=0)


@dataclass(eq=False)
class PropagationResult(plugin.VertexResult):
    """The answer of `label-propagation`."""

    communities: Annotated[Array, plugin.Column("community", positions=True)]
    """For each vertex, the position of the vertex whose label it ended with."""

    def answer(self) -> dict[str, Any]:
        sizes = np.bincount(self.communities)
        return {
            "count": int(np.count_nonzero(sizes)),
            "largest": int(sizes.max(initial=0)),
            "modularity": modularity_of(self.graph, self.communities, weighted=False),
        }

    def summary(self) -> dict[str, str]:
        answer = self.answer()
        return {
            "communities": f"{answer['count']:,}",
            "largest": f"{answer['largest']:,} of {len(self.communities):,} vertices",
            "modularity": f"{answer['modularity']:.6f}",
        }


def _run(job: plugin.Job, graph: Graph, options: PropagationOptions) -> PropagationResult:
    out = DeviceCsr.outgoing(job, graph)
    program = job.build(Path(__file__).with_name("votes.cl"), group=64, **out.defines)

    def prepare() -> plugin.KeySums:
        also = DeviceCsr.incoming(job, graph) if graph.directed else None
        return plugin.KeySums(job, program.adopt, out, also=also)

    votes = job.kept(graph, ("label-propagation.votes", program), prepare)
    labels, new_labels = (job.empty(graph.num_vertices, np.int32) for _ in range(2))
    plugin.Operators(job, graph).for_each(program.take_own_label, labels)

    work = options.iterations * votes.work
    with job.pacer("label-propagation", work) as pacer:
        for start, stop in pacer.spans(program.adopt, options.iterations, work, fewest=1):
            for _ in range(start, stop):
                votes.run(labels, new_labels)
                labels, new_labels = new_labels, labels
    return PropagationResult(graph, options, job.take(labels))


def _reference(graph: Graph, options: PropagationOptions) -> PropagationResult:
    return PropagationResult(graph, options, communities(graph, options.iterations))


def _cases(seed: int) -> Iterator[plugin.Case]:
    for case in with_hubs(seed):
        yield replace(case, options={"iterations": 2 if case.simulated else 5})


@plugin.hookimpl
def clgraph_algorithms() -> plugin.Algorithm[Graph, PropagationOptions, PropagationResult]:
    return plugin.Algorithm(
        name="label-propagation",
        summary="Communities: at each step, a vertex takes the label that most neighbours have.",
        input=plugin.GRAPH,
        options=PropagationOptions,
        reference=_reference,
        suite=(plugin.Workload("rmat:scale=15"), plugin.Workload("grid:rows=300")),
        rate=plugin.Rate(
            "edge visits", lambda graph, options, _: graph.num_edges * options.iterations
        ),
        cases=_cases,
        since=2,
        effort=plugin.graph_effort(lambda _, options: options.iterations, steps=50),
        demand=lambda graph, options, _: plugin.Demand.of_passes(
            options.iterations, 2 * graph.num_edges, 4 * graph.num_vertices
        ),
    )


@plugin.hookimpl
def clgraph_variants() -> plugin.Variant:
    return plugin.Variant(
        algorithm="label-propagation",
        name="tables",
        summary="Compares a few votes in registers, and counts many in a table.",
        run=_run,
    )
