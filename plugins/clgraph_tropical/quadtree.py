"""`tropical-quadtree`: the Kleene recursion on a matrix in Morton order, which stays on the device.

Leaves are row-major squares, and follow one another along the Z curve, so that every quadrant at
every depth is contiguous. The matrix is padded to whole leaves only: where the curve passes outside
it, nothing is stored.
"""

from functools import partial
from pathlib import Path

import numpy as np

from clgraph.plugin import (
    Array,
    Buffer,
    Job,
    Pacer,
    Variant,
    aligned_empty,
    ceil_div,
    require_memory,
)
from clgraph.plugin.dense import View, build_tiled
from clgraph_fw_loop import BaseCases
from clgraph_shortest_paths import ApspOptions, require_whole, solve_dense
from clgraph_tropical.kleene import close

_LEAF = {"cpu": 128, "gpu": 64}
_DEEPEST_LAUNCH = 16


def morton_slots(count: int) -> Array:
    """Where each of `count` by `count` leaves is stored. An extra row, and an extra column, both
    name the `count` slots after those, which hold the panel of an in-place product."""
    spread = np.zeros(count, np.int64)
    for bit in range(count.bit_length()):
        spread |= (np.arange(count) >> bit & 1) << 2 * bit
    slots = np.zeros((count + 1, count + 1), np.int32)
    slots[:count, :count] = (
        (2 * spread[:, None] + spread).argsort(axis=None).argsort().reshape(count, count)
    )
    slots[count, :count] = slots[:count, count] = count * count + np.arange(count)
    return slots


class _Quadtree:
    """Runs the recursion's steps on a matrix in Morton order. Its ranges count leaves."""

    leaf = 1

    def __init__(self, job: Job, pacer: Pacer, leaves: Buffer, slots: Array, side: int) -> None:
        self._pacer, self._leaves, self._slots, self._side = pacer, leaves, slots, side
        self._tree = (leaves, job.upload(slots), len(slots))
        self._program = build_tiled(job, Path(__file__).with_suffix(".cl"), leaves.dtype, LEAF=side)
        self._base = BaseCases(job, pacer, leaves.dtype, staged=True)

    def close_leaf(self, block: range) -> None:
        first_row = int(self._slots[block.start, block.start]) * self._side
        self._base.a(View(self._leaves, self._side, row=-first_row), range(self._side))

    def multiply(self, rows: range, through: range, columns: range) -> None:
        if through not in (rows, columns):
            for k in through[::_DEEPEST_LAUNCH]:
                self._launch(rows, columns, k, k, min(_DEEPEST_LAUNCH, through.stop - k))
            return
        panel, in_row = len(self._slots) - 1, through == rows
        others = columns if in_row else rows
        for k in through:
            items = len(others) * self._program.group
            self._program.set_aside(items, *self._tree, k, others.start, int(in_row))
            self._launch(rows, columns, k if in_row else panel, panel if in_row else k, 1)

    def _launch(self, rows: range, columns: range, u_column: int, v_row: int, depth: int) -> None:
        groups = len(rows) * len(columns)
        where = (rows.start, columns.start, len(columns), u_column, v_row, depth)
        self._pacer.launch(
            self._program.multiply, groups, groups * depth * self._side**3, *self._tree, *where
        )


def _close(job: Job, matrix: Array, options: ApspOptions) -> None:
    count = len(matrix)
    side = min(_LEAF[job.shape], max(1 << (count - 1).bit_length() >> 2, 16))
    across = ceil_div(count, side)
    size = (across + 1) * across * side * side * matrix.itemsize
    require_whole(job, size)
    require_memory(size + matrix.nbytes * (options.out is None), "the matrix and its Morton copy")
    slots, leaves = (
        morton_slots(across),
        aligned_empty(((across + 1) * across, side, side), matrix.dtype),
    )

    strip = np.empty((side, across * side), matrix.dtype)
    as_leaves = strip.reshape(side, across, side).swapaxes(0, 1)
    for i in range(across):
        rows = matrix[i * side : (i + 1) * side]
        strip[len(rows) :], strip[:, count:] = np.inf, np.inf
        strip[: len(rows), :count] = rows
        leaves[slots[i, :across]] = as_leaves
    with (
        job.borrowed(leaves) as cells,
        job.pacer("tropical-quadtree", (across * side) ** 3) as pacer,
    ):
        close(_Quadtree(job, pacer, cells, slots, side), range(across))
    for i in range(across):
        rows, as_leaves[...] = matrix[i * side : (i + 1) * side], leaves[slots[i, :across]]
        rows[...] = strip[: len(rows), :count]


VARIANT = Variant(
    algorithm="apsp",
    name="tropical-quadtree",
    summary="The Kleene recursion on a matrix in Morton order.",
    run=partial(solve_dense, close=_close),
)
