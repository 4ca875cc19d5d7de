"""The first level of the recursion, for a matrix that stays on the host.

The device holds three blocks' worth. One block stays put while the others pass through in halves,
so that one half is copied while the other is computed:

    step  stays             passes
    B     the pivot, as U   X, in halves of its columns
    C     the pivot, as V   X, in halves of its rows
    D     V                 X and U, in halves of their rows
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from clgraph.plugin import Array, Copier, Job
from clgraph.plugin.dense import View
from clgraph_fw_loop import Operands, Span
from clgraph_fw_recursive.recursion import Recursion, split

Window = tuple[range, range]


def stream(job: Job, matrix: Array, recursion: Recursion, side: int) -> None:
    whole, half = range(len(matrix)), max(side // 2, 1)
    with job.copier(matrix) as copier:
        slots = _Slots(job, copier, matrix, side, half)
        for k in split(whole, side):
            others = [block for block in split(whole, side) if block != k]
            halves = split(whole[: k.start], half) + split(whole[k.stop :], half)
            pivot = slots.hold(k, k)
            recursion.a(pivot, k, depth=1)
            copier.fetch(pivot.buffer, k, k)
            slots.pass_through([[(k, j)] for j in halves], partial(_b, recursion, pivot, k))
            slots.pass_through([[(i, k)] for i in halves], partial(_c, recursion, pivot, k))
            for j in others:
                step = partial(_d, recursion, slots.hold(k, j), k)
                slots.pass_through([[(i, j), (i, k)] for i in halves], step)


def _b(recursion: Recursion, u: View, k: range, window: Window, x: View) -> None:
    recursion.b_and_c(Operands(x, u, x), k, Span.of(window[1]), Span.empty(), depth=1)


def _c(recursion: Recursion, v: View, k: range, window: Window, x: View) -> None:
    recursion.b_and_c(Operands(x, x, v), k, Span.empty(), Span.of(window[0]), depth=1)


def _d(recursion: Recursion, v: View, k: range, window: Window, x: View, u: View) -> None:
    recursion.d(Operands(x, u, v), k, [(Span.of(window[0]), Span.of(window[1]))], depth=1)


class _Slots:
    def __init__(self, job: Job, copier: Copier, matrix: Array, side: int, half: int) -> None:
        self._copier = copier
        self._held = job.empty(side * side, matrix.dtype)
        self._passing = [[job.empty(half * side, matrix.dtype) for _ in "XU"] for _ in range(2)]

    def hold(self, rows: range, columns: range) -> View:
        self._copier.finish()
        self._copier.need(self._copier.send(self._held, rows, columns))
        return View(self._held, len(columns), rows.start, columns.start)

    def pass_through(self, tasks: Sequence[Sequence[Window]], step: Callable[..., None]) -> None:
        """Each task is the window of X, and then any that `step` only reads.

        Copies keep their order, and X is fetched only after its kernels. So a slot is never filled
        again while it is in use.
        """

        def send(index: int) -> Any:
            pairs = zip(self._passing[index % 2], tasks[index], strict=False)
            return [self._copier.send(slot, *window) for slot, window in pairs][-1]

        ticket = send(0)
        for index, windows in enumerate(tasks):
            self._copier.need(ticket)
            ticket = send(index + 1) if index + 1 < len(tasks) else None
            views = [
                View(slot, len(columns), rows.start, columns.start)
                for slot, (rows, columns) in zip(self._passing[index % 2], windows, strict=False)
            ]
            step(windows[0], *views)
            self._copier.fetch(views[0].buffer, *windows[0])
