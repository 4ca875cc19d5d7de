"""`clgraph report`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from clgraph.cli import presenting
from clgraph.cli.display import Format, FormatOption


def command(
    results: Annotated[list[Path], typer.Argument(help="Files from `clgraph compare --save`.")],
    baseline: presenting.Baseline = None,
    format: FormatOption = Format.table,
    html: presenting.Html = None,
    plot: presenting.Plot = None,
    against: presenting.Against = None,
    threshold: presenting.Threshold = presenting.THRESHOLD,
) -> None:
    """Merge saved results, from any machines, into one table for each workload."""
    from clgraph.measure import records

    show = presenting.Presenter(format, html, plot, against, threshold)
    results = list({path.resolve(): path for path in results}.values())
    found, notes, stems = [], [], [path.stem for path in results]
    for number, path in enumerate(results, start=1):
        cells, complete = records.load(path)
        name = path.stem + f" ({number})" * (stems.count(path.stem) > 1)
        for cell in cells if len(results) > 1 else ():
            cell.setup = replace(cell.setup, origin=f"{name} {cell.setup.origin}".strip())
        found += cells
        notes += [f"{path.name} is from a comparison that stopped early"] * (not complete)
    raise typer.Exit(show.everything(found, baseline, notes))
