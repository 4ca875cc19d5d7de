"""A sum over the common vertices of two rows, for many pairs of rows."""

from collections.abc import Sequence

import numpy as np

from clgraph.arrays import ceil_div, spans
from clgraph.errors import ClgraphError
from clgraph.ops.arrays import ArrayOperators
from clgraph.ops.device_csr import DeviceCsr
from clgraph.ops.device_graph import DeviceGraph
from clgraph.ops.transpose import grouped
from clgraph.runtime.buffer import Buffer
from clgraph.runtime.job import Job
from clgraph.runtime.program import Argument, Function

_FILE = "intersect_rows.cl"
_SPAN = {"cpu": 8192, "gpu": 1}
_LARGEST_TASK, _TASKS_PER_CORE = 4096, 64
# About how many arcs are read for a pair that has a long row, which sizes the first launch.
_WORK_PER_PAIR = 32
# Whatever a pacer has learnt on easy pairs, a GPU's launch takes no more short pairs or pieces than
# this. A piece has up to _SEARCHES_PER_ITEM for each work-item.
_MOST_SHORT_PAIRS, _MOST_PIECES, _SEARCHES_PER_ITEM = 2**21, 2**15, 16
# What the first pass reports if every position is in range.
_NO_FAULT = 2**32 - 1


def intersect_rows(
    job: Job,
    function: Function,
    arcs: DeviceCsr,
    pairs: Buffer | DeviceGraph,
    results: Buffer,
    arguments: Sequence[Argument],
) -> None:
    short = function._kernel("intersect_short", _FILE, arguments)
    if isinstance(pairs, DeviceGraph):
        if job.shape == "cpu" and not pairs.directed and pairs.arcs.targets is arcs.targets:
            _along_edges(job, function, pairs, results, arguments)
            return
        pairs = pairs.ends(job)
    size, span, count = results.size, _SPAN[job.shape], arcs.offsets.size - 1
    if pairs.size != 2 * size or size >= 2**31:
        raise ClgraphError(
            f"`pairs` needs two positions for each of {size:,} results, and has {pairs.size:,}; "
            "there must be fewer than 2^31 pairs"
        )
    rows = (arcs.offsets, arcs.targets, pairs)
    is_long, fault = job.empty(size, np.uint8), job.full(1, _NO_FAULT, np.uint32)
    sizes, found = (count, arcs.targets.size, size), (results, is_long, fault, *arguments)
    if job.shape == "cpu":
        short(ceil_div(size, span), *rows, *sizes, span, *found)
    else:
        for some in spans(size, _MOST_SHORT_PAIRS):
            short(some.stop - some.start, *rows, *sizes, some.start, *found)
    listed = ArrayOperators(job)._flagged(is_long)
    if (faulty := job.read(fault)[0]) != _NO_FAULT:
        raise ClgraphError(f"pair {faulty:,} is not two positions below {count:,}")
    if listed.size:
        keys = job.empty(listed.size, np.uint32)
        describe = function._kernels["describe_long"]
        describe(ceil_div(listed.size, span), *rows, listed, listed.size, span, keys)
        finish = _by_marks if job.shape == "cpu" else _in_pieces
        finish(job, function, rows, listed, keys, results, arguments)


def _by_marks(
    job: Job,
    function: Function,
    rows: tuple[Buffer, Buffer, Buffer],
    listed: Buffer,
    longer_rows: Buffer,
    results: Buffer,
    arguments: Sequence[Argument],
) -> None:
    in_groups = grouped(job, longer_rows, rows[0].size - 1, listed, np.dtype(np.int32))[1]
    given = (*rows, in_groups, listed.size)
    _with_marks(job, function, "intersect_long", given, listed.size, (results, *arguments))


def _along_edges(
    job: Job, function: Function, graph: DeviceGraph, results: Buffer, arguments: Sequence[Argument]
) -> None:
    arcs, (edge_offsets, edges) = graph.arcs, graph._edge_offsets(job)
    if results.size != edges:
        raise ClgraphError(f"the graph has {edges:,} edges, and `results` has {results.size:,}")
    given = (arcs.offsets, arcs.targets, edge_offsets)
    _with_marks(job, function, "intersect_edges", given, arcs.targets.size, (results, *arguments))


def _with_marks(
    job: Job,
    function: Function,
    role: str,
    first: tuple[Buffer, Buffer, *tuple[Argument, ...]],
    size: int,
    last: Sequence[Argument],
) -> None:
    """Run a kernel over `size` pairs or arcs. Its OPS_MARK_PARAMETERS go between the others."""
    (offsets, targets, *_), kernel = first, function._kernels[role]
    count, work = offsets.size - 1, _WORK_PER_PAIR * size
    # Each core has a mark per vertex, and together they must not outweigh the arcs.
    cores = min(job.device.compute_units, 2 + targets.size // max(count, 1))
    span = min(ceil_div(size + 1, cores * _TASKS_PER_CORE), _LARGEST_TASK)
    tickets, are_cleared = job.full(1, 0, np.uint32), job.full(cores, 0, np.uint32)
    scratch = (tickets, job.empty(cores * count, offsets.dtype), are_cleared)
    with job.pacer(function.name, work) as pacer:
        for start, stop in pacer.spans(kernel, ceil_div(size, span), work):
            kernel(cores, *first, count, span, start, stop - start, *scratch, *last)


def _in_pieces(
    job: Job,
    function: Function,
    rows: tuple[Buffer, Buffer, Buffer],
    listed: Buffer,
    piece_counts: Buffer,
    results: Buffer,
    arguments: Sequence[Argument],
) -> None:
    ops, kernel = ArrayOperators(job), function._kernels["intersect_long"]
    pieces = int(ops.sum(piece_counts))
    starts, sums = ops.scan(piece_counts, rows[0].dtype), job.empty(pieces, results.dtype)
    given, group = (listed, listed.size, starts, sums), function._group
    work = pieces * group * _SEARCHES_PER_ITEM
    with job.pacer(function.name, work) as pacer:
        for start, stop in pacer.spans(kernel, pieces, work):
            for first in range(start, stop, _MOST_PIECES):
                kernel(min(stop - first, _MOST_PIECES) * group, first, *rows, *given, *arguments)
    function._kernels["add_pieces"](listed.size, *given, results)
