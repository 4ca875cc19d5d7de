"""The path matrix, worked out from finished distances, so that it serves every variant.

The predecessor of v from s is the u that minimises d(s, u) + w(u, v). Only an edge that is itself
a shortest path can win, which leaves few edges of a dense graph. If each predecessor is strictly
nearer than its vertex, they form a tree. A row where zero or negative weights break that is grown
again outwards from its source, so that no path can loop.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from clgraph import Graph
from clgraph.plugin import Array, Buffer, Job, ceil_div, spans
from clgraph_shortest_paths.all_pairs.problem import ApspOptions

_BATCH_BYTES = 2**28
_GPU_TREES_PER_UNIT = 64


@dataclass(frozen=True)
class _Arcs:
    offsets: Buffer
    ends: Buffer
    weights: Buffer

    @classmethod
    def of(cls, job: Job, matrix: Any) -> "_Arcs":
        arrays = (
            matrix.indptr.astype(np.int64),
            matrix.indices.astype(np.int32, copy=False),
            matrix.data,
        )
        return cls(*map(job.upload, arrays))

    @property
    def arguments(self) -> tuple[Buffer, Buffer, Buffer]:
        return self.offsets, self.ends, self.weights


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
    defines = job.value_defines(dtype)
    program = job.build(Path(__file__).with_suffix(".cl"), **defines)

    def both_ways() -> tuple[Any, Any]:
        useful = _useful_arcs(graph, options, dtype, whole)
        return useful, useful.tocsc()

    key = ("shortest-paths.useful", options.weights, dtype)
    useful, incoming = job.kept(graph, key, both_ways) if whole is None else both_ways()
    cpu, units = job.shape == "cpu", job.device.compute_units

    # A quarter of the memory for the rows and a quarter for scratch leaves half for the edges.
    row_bytes = count * (dtype.itemsize + 4)
    room = min(job.memory_limit // 4, job.device.max_buffer, _BATCH_BYTES)
    batches = list(spans(rows, max(room // row_bytes, 1)))
    lanes, doubtful = defines["LANES"], np.zeros(rows, np.int32)
    with job.pacer("predecessors", rows * (useful.nnz + count)) as pacer:
        arcs = _Arcs.of(job, incoming)
        for span in batches:
            size = span.stop - span.start
            groups = ceil_div(size, lanes) if cpu else ceil_div(size * count, program.group)
            strips = job.empty(groups * lanes * count * cpu, dtype)
            with (
                job.borrowed(predecessors[span], read=False) as chosen,
                job.borrowed(doubtful[span]) as flags,
            ):
                batch = (
                    job.upload(sources[span]),
                    size,
                    count,
                    job.upload(distances[span]),
                    chosen,
                )
                work = size * (useful.nnz + count)
                pacer.launch(program.choose, groups, work, *arcs.arguments, *batch, flags, strips)
            del strips, batch, chosen, flags
    del arcs
    if not doubtful.any():
        return

    trees = max(min(units * (4 if cpu else _GPU_TREES_PER_UNIT), room // row_bytes), 1)
    arcs, queues, slacks = (
        _Arcs.of(job, useful),
        job.empty(trees * count, np.int32),
        job.empty(trees * count, dtype),
    )
    (again,) = np.nonzero(doubtful)
    with job.pacer("trees", len(again) * (useful.nnz + count)) as pacer:
        for span in spans(len(again), trees):
            some = again[span]
            grown = job.empty(len(some) * count, np.int32)
            batch = (
                job.upload(sources[some]),
                len(some),
                count,
                job.upload(distances[some]),
                grown,
            )
            scratch = (queues, slacks, int(options.weights.whole))
            work = len(some) * (useful.nnz + count)
            pacer.launch(program.grow, len(some), work, *arcs.arguments, *batch, *scratch)
            predecessors[some] = job.take(grown).reshape(-1, count)
            del grown, batch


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
