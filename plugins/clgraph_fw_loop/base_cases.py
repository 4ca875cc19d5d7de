"""Launching the four looping base cases, each X[i, j] = min(X[i, j], U[i, k] + V[k, j]).

All indices are those of the whole matrix. Many blocks of one case go out in one launch.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from clgraph.plugin import Job, Kernel, Pacer, ceil_div
from clgraph.plugin.dense import View, build_tiled, largest_side, tile_size

# Up to this side, one work-group does case A faster than a launch for each k.
_ONE_GROUP_SIDE = 256


class Span(NamedTuple):
    """Names some rows or columns: from `start` to `stop`, except those from `gap` to `resume`."""

    start: int
    gap: int
    resume: int
    stop: int

    @classmethod
    def of(cls, whole: range, without: range | None = None) -> "Span":
        """Return the indices of `whole` that are not in `without`."""
        without = range(whole.stop, whole.stop) if without is None else without
        return cls(whole.start, without.start, without.stop, whole.stop)

    @classmethod
    def empty(cls) -> "Span":
        """Return the span with no indices."""
        return cls(0, 0, 0, 0)

    @property
    def size(self) -> int:
        """The number of indices in the span."""
        return self.gap - self.start + self.stop - self.resume

    def pieces(self, size: int) -> int:
        """Return how many pieces of `size` cover the span, if none may cross the gap."""
        return ceil_div(self.gap - self.start, size) + ceil_div(self.stop - self.resume, size)


@dataclass(frozen=True)
class Operands:
    """The three blocks of a base case: X is lowered through U and V."""

    x: View
    u: View
    v: View

    @property
    def arguments(self) -> tuple[Any, ...]:
        """The kernel arguments that stand for the three blocks."""
        return (*self.x.arguments, *self.u.arguments, *self.v.arguments)


def local_side(job: Job, dtype: np.dtype[Any]) -> int:
    """Return the largest side, a power of two, at which three blocks fit in local memory."""
    return largest_side(job.device.local_memory // 3, dtype)


class BaseCases:
    """Launches the four base cases of blocked Floyd-Warshall, for variants that schedule them.

    With `staged`, blocks are copied to local memory first. Cases A, B and C can do that only if
    the side of the pivot block is at most `local_side`.
    """

    def __init__(self, job: Job, pacer: Pacer, dtype: np.dtype[Any], staged: bool) -> None:
        self._job, self._pacer, self._dtype, self._staged = job, pacer, dtype, staged
        self._side = local_side(job, dtype)
        self._programs: dict[bool, Any] = {}

    def a(self, x: View, pivots: range) -> None:
        """Run case A, in which X, U and V are one block on the diagonal."""
        side, kernel = len(pivots), self._kernel("base_a", pivots)
        block = (*x.arguments, (pivots.start, pivots.stop))
        if side <= max(_ONE_GROUP_SIDE, self._side * self._staged):
            self._pacer.launch(kernel, 1, side**3, *block, (pivots.start, pivots.stop), side)
            return
        rows = 64 if self._job.shape == "cpu" else 4
        for k in pivots:
            self._pacer.launch(kernel, ceil_div(side, rows), side**2, *block, (k, k + 1), rows)

    def b_and_c(self, blocks: Operands, pivots: range, columns: Span, rows: Span) -> None:
        """Run case B on `columns` of the pivot rows, and case C on `rows` of the pivot columns."""
        name = "base_b" if not rows.size else "base_c" if not columns.size else "base_b_and_c"
        kernel, side = self._kernel(name, pivots), len(pivots)
        width, height = (64, 8) if self._job.shape == "cpu" else (32, 8)
        if self._fits(pivots):
            width = height = self._side
        groups, cells = (
            columns.pieces(width) + rows.pieces(height),
            (columns.size + rows.size) * side,
        )
        # A long strip takes its steps over several launches.
        steps = side if self._fits(pivots) else 4 * max(2**22 // (side * max(width, height)), 1)
        for first in range(pivots.start, pivots.stop, steps):
            last = min(first + steps, pivots.stop)
            where = ((pivots.start, pivots.stop), (first, last), columns, width, rows, height)
            self._pacer.launch(kernel, groups, cells * (last - first), *blocks.arguments, *where)

    def d(self, blocks: Operands, pivots: range, regions: Sequence[tuple[Span, Span]]) -> None:
        """Run case D, in which no blocks overlap, on one or two regions of rows by columns."""
        first, second = [*regions, (Span.empty(), Span.empty())][:2]
        largest = max(regions, key=lambda region: region[0].size * region[1].size)
        height, width = tile_size(self._job, largest[0].size, largest[1].size)
        groups = sum(rows.pieces(height) * columns.pieces(width) for rows, columns in regions)
        cells = sum(rows.size * columns.size for rows, columns in regions)
        kernel = self._program(self._staged).base_d
        for start in range(pivots.start, pivots.stop, 2048):
            stop = min(start + 2048, pivots.stop)
            where = ((start, stop), *first, *second, height, width)
            self._pacer.launch(kernel, groups, cells * (stop - start), *blocks.arguments, *where)

    def _fits(self, pivots: range) -> bool:
        return self._staged and len(pivots) <= self._side

    def _kernel(self, name: str, pivots: range) -> Kernel:
        kernel: Kernel = getattr(self._program(self._fits(pivots)), name)
        return kernel

    def _program(self, staged: bool) -> Any:
        if staged not in self._programs:
            path, side = Path(__file__).with_suffix(".cl"), self._side if staged else 1
            self._programs[staged] = build_tiled(
                self._job, path, self._dtype, STAGED=staged, SIDE=side
            )
        return self._programs[staged]
