"""Reversing a graph's arcs on the device, which is a stable sort by a small key."""

from typing import Any, NamedTuple

import numpy as np

from clgraph.arrays import ceil_div
from clgraph.ops.rows import KERNELS, Rows, bits_of
from clgraph.runtime.arguments import c_type
from clgraph.runtime.buffer import Buffer
from clgraph.runtime.job import Job
from clgraph.runtime.program import Program

_DIGIT_BITS = 8
# A work-group of the GPU shape sorts this many rounds of arcs, one per work-item.
_TILE_ROUNDS = 16


class _Arcs(NamedTuple):
    """The parameters that the kernels call GRAPH."""

    rows: int
    width: int
    arcs: int
    offsets: Buffer | None
    targets: Buffer


def transpose(job: Job, rows: Rows, values: Buffer | None) -> tuple[Rows, Buffer | None]:
    """Return the reversed arcs with each row ascending, and `values` in their new order."""
    if rows.targets.size == 0:
        return rows, values
    count = rows.offsets.size - 1
    return _sort(job, _Arcs(count, count, rows.targets.size, *rows), rows.offsets.dtype, values)


def grouped(
    job: Job, keys: Buffer, width: int, values: Buffer | None, arc_type: np.dtype[Any]
) -> tuple[Rows, Buffer | None]:
    """Return a row for each key below `width` that lists where the key occurs, in ascending order,
    and `values` in the same order. `arc_type` is the type of the rows' offsets."""
    if keys.size == 0:
        return Rows(job.full(width + 1, 0, arc_type), job.empty(0, np.int32)), values
    return _sort(job, _Arcs(keys.size, width, keys.size, None, keys), arc_type, values)


def _sort(
    job: Job, arcs: _Arcs, arc_type: np.dtype[Any], values: Buffer | None
) -> tuple[Rows, Buffer | None]:
    moved = values and job.empty(values.size, values.dtype)
    given, wanted = values and bits_of(values), moved and bits_of(moved)
    program = job.build(
        KERNELS / f"transpose_{job.shape}.cl",
        PAYLOAD=c_type(given.dtype) if given else "uint",
        DIGIT_BITS=_DIGIT_BITS,
        TILE_ROUNDS=_TILE_ROUNDS,
        WIDE_OFFSETS=arc_type.itemsize == 8,
    )
    offsets = job.empty(arcs.width + 1, arc_type)
    sort = _counting_sort if job.shape == "cpu" else _radix_sort
    return Rows(offsets, sort(job, program, arcs, given, offsets, wanted)), moved


def _counting_sort(
    job: Job,
    program: Program,
    given: _Arcs,
    values: Buffer | None,
    offsets: Buffer,
    moved: Buffer | None,
) -> Buffer:
    width, graph = given.width, given._asdict()
    # Each core counts for every vertex, so the counts must not outweigh the arcs.
    cores = min(job.device.compute_units, given.arcs // (2 * width) + 1)
    cursors = job.empty(cores * width, offsets.dtype)
    sources = job.empty(given.arcs, given.targets.dtype)
    program.count_arcs(cores, **graph, cursors=cursors)
    program.place_rows(1, width, cores, cursors, offsets)
    program.move_arcs(
        cores, **graph, cursors=cursors, values=values, sources=sources, new_values=moved
    )
    return sources


def _radix_sort(
    job: Job,
    program: Program,
    given: _Arcs,
    values: Buffer | None,
    offsets: Buffer,
    moved: Buffer | None,
) -> Buffer:
    width, arcs, group = given.width, given.arcs, program.group
    tiles, digits = ceil_div(arcs, group * _TILE_ROUNDS), 2**_DIGIT_BITS
    starts, totals = job.empty(digits * tiles, offsets.dtype), job.empty(digits, offsets.dtype)
    graph, order, spare = given._asdict(), None, None
    for shift in range(0, max((width - 1).bit_length(), 1), _DIGIT_BITS):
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
    program.find_rows(width + 1, **graph, order=order, new_offsets=offsets)
    fits = spare is not None and spare.dtype == given.targets.dtype
    sources = spare if spare and fits else job.empty(arcs, given.targets.dtype)
    program.find_sources(
        arcs, **graph, order=order, values=values, sources=sources, new_values=moved
    )
    return sources
