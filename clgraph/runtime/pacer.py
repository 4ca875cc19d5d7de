"""Cutting long work into short launches, and waiting often enough to be interrupted."""

import time
from collections.abc import Iterator

from clgraph.progress import Progress
from clgraph.runtime.program import Argument, Function, Kernel
from clgraph.runtime.queue import Queue

# A display GPU is reset if one launch takes 2 s. Ctrl-C also waits for what is queued.
_TARGET_SECONDS = 0.1
_FIRST_BUDGET = 2.0**24
_MIN_GROUPS_PER_UNIT = 2


class Pacer:
    """Cuts long work into launches of about 0.1 s, so that a display's GPU is not reset.

    `job.pacer` makes one. It learns the device's speed in your own unit of work, such as
    relaxations.
    """

    def __init__(self, queue: Queue, progress: Progress) -> None:
        self._queue, self._progress = queue, progress
        self._budgets: dict[Kernel | Function, float] = {}
        self._queued: dict[Kernel | Function, float] = {}
        self._since = time.perf_counter()

    def budget(self, kernel: Kernel | Function) -> float:
        """Return how much work one launch of `kernel` may do."""
        return self._budgets.setdefault(kernel, _FIRST_BUDGET)

    def launch(
        self, kernel: Kernel, groups: int, work: float, *arguments: Argument, **named: Argument
    ) -> None:
        """Run `groups` work-groups that do `work` between them, in as many launches as it takes.

        The kernel takes PACED as its first parameter, and numbers its groups by GROUP_INDEX.
        """
        for start, stop in self.spans(kernel, groups, work):
            kernel((stop - start) * kernel._group[0], start, *arguments, **named)

    def spans(
        self, kernel: Kernel | Function, tasks: int, work: float, fewest: int | None = None
    ) -> Iterator[tuple[int, int]]:
        """Cut `tasks` that do `work` between them into ranges, and yield each one's start and stop.

        Launch `kernel` on each range as it comes. This suits a kernel whose work-items draw tasks
        by ticket. A range is a multiple of `fewest` tasks, which defaults to two per compute unit.
        """
        fewest = fewest or _MIN_GROUPS_PER_UNIT * self._queue.device.compute_units
        done = 0
        while done < tasks:
            allowed = int(self.budget(kernel) / max(work, 1) * tasks)
            count = min(max(allowed // fewest, 1) * fewest, tasks - done)
            yield done, done + count
            done += count
            self._queued[kernel] = self._queued.get(kernel, 0) + work * count / tasks
            if self._share_queued() >= 0.5:
                self._wait()

    def _share_queued(self) -> float:
        return sum(work / self._budgets[kernel] for kernel, work in self._queued.items())

    def _wait(self) -> None:
        self._queue.finish()
        now = time.perf_counter()
        speed_up = _TARGET_SECONDS * self._share_queued() / max(now - self._since, 1e-9)
        total = self._share_queued()
        for kernel, work in self._queued.items():
            # Each kernel's budget changes in proportion to its part in the work that was timed.
            weight = work / self._budgets[kernel] / total
            self._budgets[kernel] *= min(max(speed_up, 0.25), 8) ** weight
        self._progress.advance(sum(self._queued.values()))
        self._queued, self._since = {}, now
