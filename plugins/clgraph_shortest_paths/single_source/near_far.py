"""`near-far`: distances from one source or several, a band of distances at a time.

From Davidson, Baxter, Garland and Owens, "Work-efficient parallel GPU methods for single-source
shortest paths" (IPDPS 2014). The band's width adapts on the device, so there is no delta to choose.
The operator `relax` is that method.
"""

from pathlib import Path
from typing import Any

import numpy as np

from clgraph import Graph
from clgraph.plugin import Array, Buffer, Estimate, Job, Operators, Tunable, Variant, ceil_div
from clgraph_shortest_paths.cycles import potentials_from
from clgraph_shortest_paths.integers import require_type
from clgraph_shortest_paths.precision import (
    Exactness,
    exactly,
)
from clgraph_shortest_paths.reweighted import Pass, Reweighted, lifted_weights, reweighted
from clgraph_shortest_paths.single_source.problem import SsspOptions, SsspResult
from clgraph_shortest_paths.weights import FLOAT64

_KERNELS = Path(__file__).with_suffix(".cl")
_PARENT_SPAN = 256


def operators_for(job: Job, graph: Graph) -> Operators:
    return Operators(job, graph, job.tuning["small_step"] // (16 if job.shape == "cpu" else 1))


def search(
    job: Job, graph: Graph, arcs: Reweighted, sources: Array, starts: Array | None, cutoff: float
) -> tuple[Buffer, float]:
    """Return the distances, and a bound on the finite ones."""
    program, ops, bound = job.build(_KERNELS, **arcs.defines), operators_for(job, graph), cutoff
    labels = job.empty(graph.num_vertices, arcs.label_type)

    def relax(own: Pass) -> None:
        nonlocal bound
        firsts = starts
        if starts is not None and arcs.units is not None:
            found: Any = 0 if own.totals is None else job.download(own.totals)[sources]
            firsts = np.clip((arcs.units.encoded(starts) - found) >> own.shift, 0, arcs.no_path - 1)
        given = (arcs.weights, arcs.scalar(cutoff), own.totals, own.shift, 0)
        how: dict[str, Any] = {"starts": firsts, "width": own.width}
        done = ops.relax(program.extend, arcs.csr, sources, labels, *given, **how)
        bound = done.limit if arcs.units is None else cutoff

    return arcs.in_passes(job, program, labels, relax), bound


def _run(job: Job, graph: Graph, options: SsspOptions) -> SsspResult:
    count, sources, facts = graph.num_vertices, options.sources, options.weights
    heights = potentials_from(graph, sources) if facts.negative else None

    def attempt(dtype: np.dtype[Any], exactness: Exactness) -> SsspResult:
        if count == 0:
            return SsspResult(graph, options, np.empty(0, dtype), np.empty(0, np.int32))
        require_type(job, graph, facts, dtype, options.dtype)
        arcs = reweighted(job, graph, facts, dtype, heights=heights)
        units, kind = arcs.units, arcs.weights.dtype if arcs.units is None else FLOAT64
        as_searched = np.asarray if units is None else units.rounded
        starts = (
            np.zeros(len(sources), kind) if heights is None else 0 - heights[sources].astype(kind)
        )
        limit = exactness.search_limit(dtype, options.most_edges)
        found, bound = search(job, graph, arcs, sources, None if heights is None else starts, limit)
        parents = _nearer_parents(job, graph, arcs, found) if options.parents else None
        distances = job.take(found) if units is None else units.decoded(job.take(found), job.device)
        if parents is not None:
            roots = sources[distances[sources] == as_searched(starts)]
            parents[roots] = -1
            orphans = (parents < 0) & (distances < np.inf)
            orphans[roots] = False
            if orphans.any():
                weights = as_searched(lifted_weights(graph, facts, kind, heights))
                _adopt(graph, weights, distances, parents, orphans)
        if heights is not None:
            distances, bound = (distances + heights).astype(dtype), np.inf
        if bound >= facts.exact_below(dtype):
            exactness.check(distances, options.most_edges)
        return SsspResult(graph, options, distances, parents)

    return exactly(graph, options, attempt)


def _nearer_parents(job: Job, graph: Graph, arcs: Reweighted, distances: Buffer) -> Array:
    program = job.build(Path(__file__).with_name("parents.cl"), **arcs.defines)
    count, parents = distances.size, job.full(distances.size, -1, np.int32)
    if job.shape == "cpu":
        program.choose_parents(
            ceil_div(count, _PARENT_SPAN),
            **arcs.arguments,
            count=count,
            span=_PARENT_SPAN,
            distances=distances,
            parents=parents,
        )
    else:
        Operators(job, graph).advance(
            program.offer_parent, arcs.csr, None, arcs.weights, distances, parents, distinct=True
        )
    return job.take(parents)


def _adopt(graph: Graph, weights: Array, distances: Array, parents: Array, orphans: Array) -> None:
    """Vertices reached only along edges that add nothing get parents breadth first, so that no
    path can loop."""
    from scipy.sparse import csgraph, csr_array

    csr, count, ties = graph.outgoing, graph.num_vertices, []
    for tails, arcs in csr.blocks():
        heads = csr.targets[arcs]
        tight = orphans[heads] & (distances[tails] + weights[arcs] == distances[heads])
        ties.append(np.stack([tails[tight], heads[tight]]))
    tails, heads = np.concatenate(ties, axis=1)
    anchors = np.unique(tails[~orphans[tails]])
    tails, heads = np.append(tails, np.full(len(anchors), count)), np.append(heads, anchors)
    plateau = csr_array((np.ones(len(tails)), (tails, heads)), shape=(count + 1, count + 1))
    parents[orphans] = csgraph.breadth_first_order(plateau, count)[1][:count][orphans]


VARIANT = Variant(
    algorithm="sssp",
    name="near-far",
    summary="A near queue and a far pile, with an adaptive band. Tuned for CPUs and GPUs.",
    estimate=lambda graph, _, device: Estimate.of_work(
        35 * graph.num_vertices + 8 * graph.num_edges, device
    ),
    run=_run,
    tunables={
        "small_step": Tunable(
            16384, "Steps with fewer edges run on one compute unit; on a CPU, a 16th as many.", 0
        )
    },
)
