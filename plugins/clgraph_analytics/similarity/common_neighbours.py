"""`common-neighbours`: given pairs by intersecting their rows, and best matches by counting the
walks of two steps from each vertex.

A pair costs about as much as its lower degree. The matches cost the sum of the squared degrees, and
only each vertex's best are ever stored.
"""

from pathlib import Path
from typing import get_args

import numpy as np

from clgraph import Graph
from clgraph.plugin import Buffer, DeviceCsr, DeviceGraph, Job, KeySums, Operators, Variant
from clgraph_analytics.similarity.problem import (
    Metric,
    SimilarityOptions,
    SimilarityResult,
    fixed_point_terms,
    scores_of,
)


def _run(job: Job, graph: Graph, options: SimilarityOptions) -> SimilarityResult:
    arcs, ops = DeviceCsr.simple_undirected(job, graph), Operators(job, graph)
    metric, has_terms = get_args(Metric).index(options.metric), options.metric == "adamic-adar"
    source, sum_type = Path(__file__).with_suffix(".cl"), np.uint64 if has_terms else np.uint32
    program = job.build(source, group=64, METRIC=metric, FP64=job.device.fp64, **arcs.defines)
    terms, one = None, 1
    if has_terms:
        listed, one = fixed_point_terms(np.diff(job.download(arcs.offsets)))
        terms = job.upload(listed)

    def best_matches(most: int) -> tuple[Buffer, Buffer]:
        room = job.empty(graph.num_vertices, np.uint64)
        ops.reduce_neighbours(program.count_ends, arcs, room, arcs.offsets)
        ops.for_each(program.limit, most, room)
        starts = ops.scan(room)
        size = job.last(starts)
        pairs, sums = job.empty(2 * size, np.int32), job.full(size, 0, sum_type)
        walks = KeySums(job, program.note_match, arcs, keep=most)
        with job.pacer("similarity", walks.work) as pacer:
            walks.run(arcs.offsets, terms, starts, pairs, sums, pacer=pacer)
        return ops.compact(pairs.view(np.int64), sums).view(np.int32), ops.compact(sums, sums)

    if options.top_k is not None:
        pairs, sums = best_matches(min(options.top_k, max(graph.num_vertices - 1, 1)))
    else:
        edges = DeviceGraph.of(job, graph)
        pairs = edges.ends(job) if options.pairs is None else job.copy_of(options.pairs)
        sums = job.empty(pairs.size // 2, sum_type)
        own_edges = options.pairs is None and edges.arcs is arcs
        ops.intersect_rows(program.term, arcs, edges if own_edges else pairs, sums, terms)

    if job.device.fp64:
        scores = job.empty(sums.size, np.float64)
        ops.for_each(program.score, arcs.offsets, pairs, sums, one, scores, among=range(sums.size))
        return SimilarityResult(graph, options, job.take(pairs).reshape(-1, 2), job.take(scores))
    ends, degrees = job.take(pairs).reshape(-1, 2), np.diff(job.download(arcs.offsets))
    found = scores_of(options.metric, job.take(sums), ends, degrees, one)
    return SimilarityResult(graph, options, ends, found)


COMMON_NEIGHBOURS = Variant(
    algorithm="similarity",
    name="common-neighbours",
    summary="Intersects the rows of given pairs, or counts each vertex's walks of two steps.",
    run=_run,
)
