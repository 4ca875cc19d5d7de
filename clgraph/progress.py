"""A progress bar with the time left, on stderr, once work has gone on for a second."""

import sys
import time
from typing import Any

from clgraph.notebooks import NotebookBar, in_a_notebook
from clgraph.text import duration_text
from clgraph.wording import on_command_line

_QUIET_SECONDS = 1.0
_LINE_SECONDS = 10.0

_NOTEBOOK_SECONDS = 0.25

_shown: "Progress | None" = None


class Progress:
    """Shows a progress bar on stderr, or in a notebook's cell, if work takes long.

    Use it as a context manager.

    Inside another `Progress`, it shows nothing of its own.
    """

    def __init__(self, title: str, total: float) -> None:
        self._title, self._total, self._done = title, max(total, 1), 0.0
        self._start = self._last_line = time.monotonic()
        self._bar: Any = None
        self._first: tuple[float, float] | None = None

    def __enter__(self) -> "Progress":
        global _shown
        _shown = _shown or self
        return self

    def __exit__(self, *error: object) -> None:
        global _shown
        if _shown is self:
            _shown = None
        if self._bar is not None:
            self._bar.stop()

    def advance(self, work: float) -> None:
        """Report that this much more of the total is done."""
        self._done = min(self._done + work, self._total)
        now = time.monotonic()
        self._first = self._first or (now, self._done)
        if (
            now - self._start < _QUIET_SECONDS
            or not self._done
            or _shown is not self
            or not sys.stderr
        ):
            return
        if in_a_notebook():
            if now - self._last_line >= _NOTEBOOK_SECONDS:
                self._bar, self._last_line = self._bar or NotebookBar(self._title), now
                self._bar.show(self._done / self._total, self._left(now))
        elif sys.stderr.isatty():
            self._bar = self._bar or self._open_bar()
            self._bar.update(self._bar.task_ids[0], completed=self._done, left=self._left(now))
        # The command line also reports to a log file, as plain lines. A library call does not.
        elif on_command_line.get() and now - self._last_line >= _LINE_SECONDS:
            self._last_line, share = now, self._done / self._total
            print(f"clgraph: {self._title}: {share:.0%}, {self._left(now)}", file=sys.stderr)

    def _left(self, now: float) -> str:
        """The first report includes starting up, which will not happen again. So the rate is taken
        from there on, once as much time has passed again."""
        since, before = self._first or (self._start, 0)
        if now - since < since - self._start or self._done <= before:
            since, before = self._start, 0
        seconds = (now - since) / (self._done - before) * (self._total - self._done)
        return f"about {duration_text(seconds)} left"

    def _open_bar(self) -> Any:
        from rich import console, progress

        bar = progress.Progress(
            *("{task.description}", progress.BarColumn(), progress.TaskProgressColumn()),
            "{task.fields[left]}",
            console=console.Console(stderr=True),
            transient=True,
            refresh_per_second=4,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        bar.add_task(self._title, total=self._total, left="")
        bar.start()
        return bar
