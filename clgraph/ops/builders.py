"""The steps from which a `DeviceGraph` builds another: dropping, sorting, merging and mirroring.

Each returns rows, and `picks`: for each new arc, the index of the old one that it stands for.
Weights and edge ids then follow with one `gather` each.
"""

from typing import Any, Literal, TypeAlias, get_args

import numpy as np

from clgraph.errors import ClgraphError, DeviceCapacityError
from clgraph.ops.arrays import ArrayOperators
from clgraph.ops.device_csr import DeviceCsr
from clgraph.ops.loops import for_edges, for_numbers
from clgraph.ops.reduction import Reduction
from clgraph.ops.rows import KERNELS, Rows
from clgraph.ops.transpose import grouped, transpose
from clgraph.runtime.arguments import c_type
from clgraph.runtime.buffer import Buffer
from clgraph.runtime.job import Job

Merge: TypeAlias = Literal["min", "max", "sum", "count"]

_MOST_ARCS = 2**31 - 1


class Builder:
    """Runs the steps for rows whose offsets have one type, which every result keeps."""

    def __init__(self, job: Job, arc_type: np.dtype[Any], arcs: int) -> None:
        _check_size(arcs)
        self.job, self._ops, self._arc_type = job, ArrayOperators(job), arc_type
        self._program = job.build(KERNELS / "builders.cl", WIDE_OFFSETS=arc_type.itemsize == 8)

    def gather(self, values: Buffer, picks: Buffer) -> Buffer:
        """Return the value at each index of `picks`."""
        result, width = self.job.empty(picks.size, values.dtype), values.dtype.itemsize
        if width not in (1, 2, 4, 8):
            raise ClgraphError(f"a graph's weights must have 1, 2, 4 or 8 bytes, and not {width}")
        self._each("gather", picks.size, picks, width, values, result)
        return result

    def numbers(self, count: int) -> Buffer:
        result = self.job.empty(count, np.int32)
        self._each("count_up", count, result)
        return result

    def is_permutation(self, positions: Buffer) -> bool:
        is_taken = self.job.full(positions.size, 0, np.uint8)
        self._each("flag_position", positions.size, positions, positions.size, is_taken)
        return self._ops.sum(is_taken) == positions.size

    def check_labels(self, labels: Buffer, count: int) -> None:
        fault = self.job.full(1, 0, np.uint32)
        self._each("check_label", labels.size, labels, count, fault)
        if self.job.read(fault)[0]:
            raise ClgraphError(f"a label is not a position below {count:,}")

    def ends(self, rows: Rows, labels: Buffer | None = None) -> Buffer:
        """Return each arc's source and target, or their labels, side by side."""
        result = self.job.empty(2 * rows.targets.size, np.int32)
        self._each_arc("note_ends", rows, labels, result)
        return result

    def upward_offsets(self, rows: Rows) -> tuple[Buffer, int]:
        """Return the offsets and the number of the arcs that do not lead to an earlier vertex.
        They are the end of each row."""
        sizes = self.job.empty(rows.offsets.size - 1, np.int32)
        self._each("count_upward", sizes.size, *rows, rows.targets.size, sizes)
        offsets = self._ops.scan(sizes, self._arc_type)
        return offsets, self.job.last(offsets)

    def upward(self, rows: Rows, offsets: Buffer, size: int) -> tuple[Rows, Buffer]:
        targets, picks = self.job.empty(size, np.int32), self.job.empty(size, np.int32)
        over = Rows(offsets, rows.targets._front(size))
        self._each_arc("copy_upward", over, *rows, offsets, targets, picks)
        return Rows(offsets, targets), picks

    def upward_ends(self, rows: Rows, offsets: Buffer, size: int) -> Buffer:
        ends, over = self.job.empty(2 * size, np.int32), Rows(offsets, rows.targets._front(size))
        self._each_arc("note_upward_ends", over, *rows, offsets, ends)
        return ends

    def mirrored(self, upward: Rows) -> tuple[Rows, Buffer]:
        """Add the reverse of each upward arc that is no loop."""
        job, count = self.job, upward.offsets.size - 1
        downward, order = transpose(job, upward, self.numbers(upward.targets.size))
        sizes = job.empty(count, np.int32)
        self._each("count_both_ways", count, *upward, downward.offsets, sizes)
        _check_size(total := int(self._ops.sum(sizes)))
        rows = Rows(self._ops.scan(sizes, self._arc_type), job.empty(total, np.int32))
        picks = job.empty(total, np.int32)
        self._each_arc("place_downward", downward, downward.offsets, order, *rows, picks)
        self._each_arc("place_upward", upward, upward.offsets, *rows, picks)
        return rows, picks

    def flagged(self, rows: Rows, flags: Buffer) -> tuple[Rows, Buffer]:
        """Keep the arcs whose flags are not zero."""
        picks, kept_before = self._ops._flagged(flags), self._ops._count_before(flags)
        offsets = self.job.empty(rows.offsets.size, self._arc_type)
        self._each("move_offset", offsets.size, rows.offsets, kept_before, offsets)
        return Rows(offsets, self.gather(rows.targets, picks)), picks

    def induced(self, rows: Rows, flags: Buffer) -> tuple[Rows, Buffer, Buffer]:
        """Keep the vertices whose flags are not zero. Also return their old positions."""
        job, count = self.job, rows.offsets.size - 1
        vertices, positions = self._ops._flagged(flags), job.full(count, -1, np.int32)
        self._each("note_position", vertices.size, vertices, positions)
        inside = job.empty(rows.targets.size, np.uint8)
        self._each_arc("flag_inside", rows, positions, inside)
        kept, picks = self.flagged(rows, inside)
        offsets = job.empty(vertices.size + 1, self._arc_type)
        self._each("keep_row", offsets.size, vertices, vertices.size, count, kept.offsets, offsets)
        return Rows(offsets, self.gather(positions, kept.targets)), picks, vertices.view(np.int32)

    def sorted(
        self, ends: Buffer, count: int, directed: bool, loops: bool = True, droppable: bool = False
    ) -> tuple[Rows, Buffer]:
        """Make ascending rows from pairs of positions. Repeats stay, in their order. An undirected
        edge goes upward. If they are `droppable`, edges with an end of -1 are left out."""
        job, size = self.job, ends.size // 2
        flags, fault = job.empty(size, np.uint8), job.full(1, 0, np.uint32)
        self._each("flag_edge", size, ends, count, loops, droppable, flags, fault)
        kept = self._ops._flagged(flags)
        if job.read(fault)[0]:
            raise ClgraphError(f"an edge has an end that is not a position below {count:,}")
        sources, targets = job.empty(kept.size, np.int32), job.empty(kept.size, np.int32)
        self._each("split_ends", kept.size, kept, ends, directed, sources, targets)
        by_target, moved = grouped(job, targets, count, sources, self._arc_type)
        del sources, targets
        assert moved is not None
        order = by_target.targets if kept.size == size else self.gather(kept, by_target.targets)
        rows, picks = transpose(job, Rows(by_target.offsets, moved), order)
        assert picks is not None
        return rows, picks

    def summed_in_a_matrix(
        self, rows: Rows, weights: Buffer | None, labels: Buffer, count: int
    ) -> tuple[Rows, Buffer]:
        """Add up the weights between a few labels, with no sort. They are integers of 32 or 64
        bits, or else all 1. The arcs inside a label are dropped."""
        job, dtype = self.job, np.dtype(np.int32) if weights is None else weights.dtype
        sums, is_used = job.full(count**2, 0, dtype), job.full(count**2, 0, np.uint32)
        self._each_arc("add_to_cell", rows, labels, count, weights, dtype.itemsize, sums, is_used)
        cells = self._ops._flagged(is_used)
        new = Rows(job.empty(count + 1, self._arc_type), job.empty(cells.size, np.int32))
        self._each("place_cell", max(cells.size, count + 1), cells, cells.size, count, *new)
        return new, self.gather(sums, cells)

    def merged(
        self, rows: Rows, picks: Buffer, weights: Buffer | None, how: Merge
    ) -> tuple[Rows, Buffer, Buffer | None]:
        """Make one arc of each run of repeats, and return the new weights too.

        It picks the first arc that has the least or the greatest weight, or else just the first.
        """
        if how not in get_args(Merge):
            raise ClgraphError(f"`merge` must be min, max, sum or count, not {how!r}")
        job, size = self.job, rows.targets.size
        is_first = job.empty(size, np.uint8)
        self._each_arc("flag_first", rows, *rows, is_first)
        distinct, firsts = self.flagged(rows, is_first)
        if how == "count":
            lengths = job.empty(firsts.size, np.int32)
            self._each("measure_run", firsts.size, firsts, firsts.size, size, lengths)
            return distinct, self.gather(picks, firsts), lengths
        if weights is None or firsts.size == size:
            picks = picks if firsts.size == size else self.gather(picks, firsts)
            return distinct, picks, weights and self.gather(weights, picks)

        runs = DeviceCsr(job.empty(firsts.size + 1, np.int32), picks)
        self._each("note_run", runs.offsets.size, firsts, firsts.size, size, runs.offsets)
        if how == "sum":
            job.require_type(weights.dtype)
            program = job.build(KERNELS / "merges.cl", WEIGHT=c_type(weights.dtype), SUMS=True)
            sums = job.empty(firsts.size, weights.dtype)
            Reduction(job, program.weight, runs, sums.dtype).run(sums, weights)
            return distinct, self.gather(picks, firsts), sums
        kind, bits = weights.dtype.kind, weights.view(f"i{weights.dtype.itemsize}")
        program = job.build(KERNELS / "merges.cl", WEIGHT=c_type(bits.dtype), SUMS=False)
        keys, best = job.empty(firsts.size, np.int64), job.empty(firsts.size, np.int32)
        reduction = Reduction(job, program.weight, runs, keys.dtype, how)
        reduction.run(keys, bits, kind == "f", kind in "bu", best_arcs=best)
        self._each("pick_best", best.size, firsts, picks, best)
        return distinct, best, self.gather(weights, best)

    def _each(self, name: str, count: int, *arguments: Any) -> None:
        for_numbers(self.job, getattr(self._program, name), count, arguments)

    def _each_arc(self, name: str, rows: Rows, *arguments: Any) -> None:
        for_edges(self.job, getattr(self._program, name), rows, arguments)


def _check_size(arcs: int) -> None:
    if arcs > _MOST_ARCS:
        raise DeviceCapacityError(
            f"a graph that is built on the device has at most {_MOST_ARCS:,} arcs, not {arcs:,}"
        )
