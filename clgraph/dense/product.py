"""The min-plus product of blocks on the device."""

from typing import Any

import numpy as np

from clgraph.arrays import ceil_div
from clgraph.dense.tiles import build_tiled, tile_size
from clgraph.dense.view import View
from clgraph.runtime.job import Job
from clgraph.runtime.pacer import Pacer
from clgraph.runtime.source import SHARED_KERNELS

# One launch covers at most this many steps of the inner dimension, so that it stays short.
_DEEPEST_LAUNCH = 2048


class Multiplier:
    """Multiplies blocks of float32 or float64 over the (min, +) semiring, in paced launches."""

    def __init__(self, job: Job, pacer: Pacer, dtype: np.dtype[Any]) -> None:
        self._job, self._pacer = job, pacer
        self._program = build_tiled(job, SHARED_KERNELS / "dense" / "product.cl", dtype)

    def multiply(
        self, x: View, u: View, v: View, rows: range, through: range, columns: range
    ) -> None:
        """Lower each X[i, j] to the least U[i, k] + V[k, j], for i in `rows`, k in `through` and j
        in `columns`. X must overlap neither U nor V."""
        height, width = tile_size(self._job, len(rows), len(columns))
        groups = ceil_div(len(rows), height) * ceil_div(len(columns), width)
        views = (*x.arguments, *u.arguments, *v.arguments)
        for start in range(0, len(through), _DEEPEST_LAUNCH):
            steps = through[start : start + _DEEPEST_LAUNCH]
            where = [(span.start, span.stop) for span in (rows, steps, columns)]
            work = len(rows) * len(steps) * len(columns)
            self._pacer.launch(self._program.multiply, groups, work, *views, *where, height, width)

    def copy(self, to: View, source: View, rows: range, columns: range) -> None:
        """Copy the cells in `rows` and `columns` from one view to another."""
        where = [(span.start, span.stop) for span in (rows, columns)]
        self._program.copy(
            len(rows) * self._program.group, *to.arguments, *source.arguments, *where
        )
