"""A sum over the common vertices of two rows, for many pairs of rows."""

from collections.abc import Sequence

import numpy as np

from clgraph.arrays import ceil_div
from clgraph.errors import ClgraphError
from clgraph.ops.arrays import ArrayOperators
from clgraph.ops.device_csr import DeviceCsr
from clgraph.ops.transpose import grouped
from clgraph.runtime.buffer import Buffer
from clgraph.runtime.job import Job
from clgraph.runtime.program import Argument, Function

_FILE = "intersect_rows.cl"
_SPAN = {"cpu": 8192, "gpu": 1}
_MOST_PAIRS_PER_TASK, _TASKS_PER_CORE = 1024, 64
# About how many arcs are read for a pair that has a long row, which sizes the first launch.
_WORK_PER_PAIR = 32
# What the first pass reports if every position is in range.
_NO_FAULT = 2**32 - 1


def intersect_rows(
    job: Job,
    function: Function,
    arcs: DeviceCsr,
    pairs: Buffer,
    results: Buffer,
    arguments: Sequence[Argument],
) -> None:
    short = function._kernel("intersect_short", _FILE, arguments)
    size, span, count = results.size, _SPAN[job.shape], arcs.offsets.size - 1
    if pairs.size != 2 * size or size >= 2**31:
        raise ClgraphError(
            f"`pairs` needs two positions for each of {size:,} results, and has {pairs.size:,}; "
            "there must be fewer than 2^31 pairs"
        )
    rows = (arcs.offsets, arcs.targets, pairs)
    is_long, fault = job.empty(size, np.uint8), job.full(1, _NO_FAULT, np.uint32)
    sizes = (count, arcs.targets.size, size, span)
    short(ceil_div(size, span), *rows, *sizes, results, is_long, fault, *arguments)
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
    offsets, targets, _ = rows
    count, size, kernel = offsets.size - 1, listed.size, function._kernels["intersect_long"]
    in_groups = grouped(job, longer_rows, count, listed, np.dtype(np.int32))[1]
    # Each core has a mark per vertex, and together they must not outweigh the arcs.
    cores = min(job.device.compute_units, 2 + targets.size // count)
    span = min(ceil_div(size, cores * _TASKS_PER_CORE), _MOST_PAIRS_PER_TASK)
    scratch = (job.full(1, 0, np.uint32), job.full(cores * count, -1, offsets.dtype))
    given, work = (*rows, count, in_groups, size, span), _WORK_PER_PAIR * size
    with job.pacer(function.name, work) as pacer:
        for start, stop in pacer.spans(kernel, ceil_div(size, span), work):
            kernel(cores, *given, start, stop - start, *scratch, results, *arguments)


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
    given, work = (listed, listed.size, starts, sums), pieces * function._group
    with job.pacer(function.name, work) as pacer:
        pacer.launch(kernel, pieces, work, *rows, *given, *arguments)
    function._kernels["add_pieces"](listed.size, *given, results)
