"""Reversing a graph's arcs on the device."""

from clgraph.arrays import ceil_div
from clgraph.ops.rows import KERNELS, Rows, bits_of
from clgraph.runtime.arguments import c_type
from clgraph.runtime.buffer import Buffer
from clgraph.runtime.job import Job
from clgraph.runtime.program import Program

_DIGIT_BITS = 8
# A work-group of the GPU shape sorts this many rounds of arcs, one per work-item.
_TILE_ROUNDS = 16


def transpose(job: Job, rows: Rows, values: Buffer | None) -> tuple[Rows, Buffer | None]:
    """Return the reversed arcs with each row ascending, and `values` in their new order."""
    if rows.targets.size == 0:
        return rows, values
    moved = values and job.empty(values.size, values.dtype)
    given, wanted = values and bits_of(values), moved and bits_of(moved)
    program = job.build(
        KERNELS / f"transpose_{job.shape}.cl",
        PAYLOAD=c_type(given.dtype) if given else "uint",
        DIGIT_BITS=_DIGIT_BITS,
        TILE_ROUNDS=_TILE_ROUNDS,
        WIDE_OFFSETS=rows.offsets.dtype.itemsize == 8,
    )
    offsets = job.empty(rows.offsets.size, rows.offsets.dtype)
    sort = _counting_sort if job.shape == "cpu" else _radix_sort
    return Rows(offsets, sort(job, program, rows, given, offsets, wanted)), moved


def _counting_sort(
    job: Job,
    program: Program,
    rows: Rows,
    values: Buffer | None,
    offsets: Buffer,
    moved: Buffer | None,
) -> Buffer:
    count, arcs = rows.offsets.size - 1, rows.targets.size
    # Each core counts for every vertex, so the counts must not outweigh the arcs.
    cores = min(job.device.compute_units, arcs // (2 * count) + 1)
    cursors, sources = job.empty(cores * count, offsets.dtype), job.empty(arcs, rows.targets.dtype)
    given = {"count": count, **rows._asdict(), "cursors": cursors}
    program.count_arcs(cores, **given)
    program.place_rows(1, count, cores, cursors, offsets)
    program.move_arcs(cores, **given, values=values, sources=sources, new_values=moved)
    return sources


def _radix_sort(
    job: Job,
    program: Program,
    rows: Rows,
    values: Buffer | None,
    offsets: Buffer,
    moved: Buffer | None,
) -> Buffer:
    count, arcs, group = rows.offsets.size - 1, rows.targets.size, program.group
    tiles, digits = ceil_div(arcs, group * _TILE_ROUNDS), 2**_DIGIT_BITS
    starts, totals = job.empty(digits * tiles, offsets.dtype), job.empty(digits, offsets.dtype)
    graph, order, spare = {"count": count, **rows._asdict()}, None, None
    for shift in range(0, max((count - 1).bit_length(), 1), _DIGIT_BITS):
        spare = spare or job.empty(arcs, offsets.dtype)
        program.count_digits(tiles * group, **graph, order=order, shift=shift, counts=starts)
        program.scan_tiles(digits * group, tiles, starts, totals)
        program.move_by_digit(
            tiles * group,
            **graph,
            order=order,
            shift=shift,
            starts=starts,
            totals=totals,
            new_order=spare,
        )
        order, spare = spare, order
    program.find_rows(count + 1, **graph, order=order, new_offsets=offsets)
    fits = spare is not None and spare.dtype == rows.targets.dtype
    sources = spare if spare and fits else job.empty(arcs, rows.targets.dtype)
    program.find_sources(
        arcs, **graph, order=order, values=values, sources=sources, new_values=moved
    )
    return sources
