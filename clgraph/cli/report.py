"""`clgraph report`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from clgraph.cli import presenting
from clgraph.cli.display import Format, FormatOption
from clgraph.files import check_writable


def command(
    results: Annotated[
        list[Path], typer.Argument(help="Files that `compare` or `benchmark` saved.")
    ],
    baseline: presenting.Baseline = None,
    format: FormatOption = Format.table,
    html: presenting.Html = None,
    plot: presenting.Plot = None,
    against: presenting.Against = None,
    threshold: presenting.Threshold = presenting.THRESHOLD,
) -> None:
    """Merge saved results, from any machines, into tables, a page and plots."""
    from clgraph.measure import records

    results = list({path.resolve(): path for path in results}.values())
    lines = None
    if baseline is None and against is None and (report := _own_report(results)):
        if html is not None:
            check_writable(html)
        if plot is not None:
            from clgraph.report.plots import check_plot

            check_plot(plot)
        lines, html, plot = report(results, html, plot), None, None
    show = presenting.Presenter(format, html, plot, against, threshold)
    found, notes, stems = [], [], [path.stem for path in results]
    for number, path in enumerate(results, start=1):
        cells, complete = records.load(path)
        name = path.stem + f" ({number})" * (stems.count(path.stem) > 1)
        for cell in cells if len(results) > 1 else ():
            cell.setup = replace(cell.setup, origin=f"{name} {cell.setup.origin}".strip())
        found += cells
        notes += [f"{path.name} is from a comparison that stopped early"] * (not complete)
    if lines is not None and format == Format.table:
        print(*lines, sep="\n")
        raise typer.Exit(int(presenting.has_failed(found)))
    raise typer.Exit(show.everything(found, baseline, notes))


def _own_report(paths: list[Path]) -> Any:
    """A plugin may present the files that all have its section, as an entry point of that name."""
    from importlib.metadata import entry_points

    from clgraph.measure.records import has_section

    for entry in entry_points(group="clgraph.reports"):
        if all(has_section(path, entry.name) for path in paths):
            return entry.load()
    return None
