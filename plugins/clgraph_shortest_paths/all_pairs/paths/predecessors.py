"""The path matrix, worked out from finished distances, so that it serves every variant.

The predecessor of v from s is the u that minimises d(s, u) + w(u, v). Only an edge that is itself
a shortest path can win, which leaves few edges of a dense graph. If each predecessor is strictly
nearer than its vertex, they form a tree. A row where zero or negative weights break that is grown
again outwards from its source, so that no path can loop.
"""

from pathlib import Path
from typing import Any

import numpy as np

from clgraph import Graph
from clgraph.plugin import Array, Job, ceil_div, spans
from clgraph_shortest_paths.all_pairs.paths.batch import Values
from clgraph_shortest_paths.all_pairs.paths.trees import grow_trees
from clgraph_shortest_paths.all_pairs.problem import ApspOptions
from clgraph_shortest_paths.integers import Units
from clgraph_shortest_paths.weights import FLOAT64

_BATCH_BYTES = 2**28


def find_predecessors(
    job: Job,
    graph: Graph,
    options: ApspOptions,
    sources: Array,
    distances: Array,
    predecessors: Array,
    whole: Array | None = None,
) -> None:
    """Fill `predecessors`. `whole` is the matrix of all distances, where there is one."""
    (rows, count), dtype = distances.shape, distances.dtype
    if distances.size == 0:
        return
    in_integers = dtype == FLOAT64 and not job.device.fp64
    values = Values(job, dtype, Units.of(graph, options.weights) if in_integers else None)
    program = job.build(Path(__file__).with_suffix(".cl"), **values.defines)

    def both_ways() -> tuple[Any, Any]:
        useful = _useful_arcs(graph, options, dtype, whole)
        return useful, useful.tocsc()

    key = ("shortest-paths.useful", options.weights, dtype)
    useful, incoming = job.kept(graph, key, both_ways) if whole is None else both_ways()

    # A quarter of the memory for the rows and a quarter for scratch leaves half for the edges.
    room = min(job.memory_limit // 4, job.device.max_buffer, _BATCH_BYTES)
    cpu, doubtful = values.cpu_kernels, np.zeros(rows, np.int32)
    lanes = job.value_defines(dtype)["LANES"]
    with job.pacer("predecessors", rows * (useful.nnz + count)) as pacer:
        arcs = values.arcs(incoming)
        for span in spans(rows, max(room // (count * (dtype.itemsize + 4)), 1)):
            size = span.stop - span.start
            groups = ceil_div(size, lanes) if cpu else ceil_div(size * count, program.group)
            strips = job.empty(groups * lanes * count, dtype) if cpu else None
            with (
                job.borrowed(predecessors[span], read=False) as chosen,
                job.borrowed(doubtful[span]) as flags,
            ):
                batch = {**arcs, **values.rows(sources[span], distances[span])}
                work = size * (useful.nnz + count)
                pacer.launch(
                    program.choose,
                    groups,
                    work,
                    **batch,
                    predecessors=chosen,
                    doubtful=flags,
                    strips=strips,
                )
            del strips, batch, chosen, flags
    del arcs
    if doubtful.any():
        again, exact = np.flatnonzero(doubtful), options.weights.whole
        grow_trees(values, useful, exact, room, again, (sources, distances, predecessors))


def _useful_arcs(
    graph: Graph, options: ApspOptions, dtype: np.dtype[Any], whole: Array | None
) -> Any:
    """The edges that may lie on a shortest path, as a SciPy CSR array. Loops never do."""
    from scipy.sparse import csr_array

    count, facts = graph.num_vertices, options.weights
    # Rounding can make a walk with negative edges seem to beat an edge that it relies on.
    margin = 0 if facts.whole or not facts.negative else 256 * np.finfo(dtype).eps * facts.largest
    degrees = np.zeros(count + 1, np.int64)
    ends, lengths = [np.empty(0, np.int32)], [np.empty(0, dtype)]

    def keep(tails: Array, heads: Array, weights: Array) -> None:
        wanted = (tails != heads) & (weights < np.inf)
        if whole is not None:
            wanted &= weights <= whole[tails, heads] + margin
        np.add.at(degrees, tails[wanted] + 1, 1)
        ends.append(heads[wanted].astype(np.int32))
        lengths.append(weights[wanted])

    if graph.dense is not None and whole is not None:
        for rows in spans(count, max(2**18 // count, 1)):
            weights = graph.dense[rows].astype(dtype, copy=False)
            if options.unweighted:
                weights = np.where(weights < np.inf, 1, weights)
            cells = np.flatnonzero((weights <= whole[rows] + margin) & (weights < np.inf))
            keep(cells // count + rows.start, cells % count, weights.ravel()[cells])
    else:
        csr = graph.outgoing
        for tails, arcs in csr.blocks():
            if options.unweighted or csr.weights is None:
                keep(tails, csr.targets[arcs], np.ones(len(tails), dtype))
            else:
                keep(tails, csr.targets[arcs], csr.weights[arcs].astype(dtype))
    arrays = np.concatenate(lengths), np.concatenate(ends), degrees.cumsum()
    return csr_array(arrays, shape=(count, count))
