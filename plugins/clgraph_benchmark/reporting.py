"""The page and the picture as files, for `clgraph benchmark` and for `clgraph report`."""

from collections.abc import Sequence
from pathlib import Path

from clgraph.plugin.measure import write_whole
from clgraph_benchmark import views
from clgraph_benchmark.outcome import Outcome, load
from clgraph_benchmark.page import page
from clgraph_benchmark.picture import picture


def write(outcomes: Sequence[Outcome], html: Path | None, plot: Path | None) -> None:
    if html is not None:
        write_whole(html, page(outcomes).encode(errors="replace"))
    if plot is not None:
        write_whole(plot, picture(outcomes, plot.suffix.lower()[1:]))


def report(paths: Sequence[Path], html: Path | None, plot: Path | None) -> list[str]:
    """Write the files that were asked for, and return the lines for a terminal."""
    outcomes = [load(path) for path in paths]
    write(outcomes, html, plot)
    return list(views.report_lines(outcomes))
