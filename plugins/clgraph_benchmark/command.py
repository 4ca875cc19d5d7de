"""The command line. `clgraph --help` imports this file, so the rest is imported only for a run."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer


class Size(StrEnum):
    small = "small"
    standard = "standard"
    large = "large"


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"
    markdown = "markdown"
    latex = "latex"


def benchmark(
    size: Annotated[Size, typer.Option(help="small takes a minute or two.")] = Size.standard,
    device: Annotated[str, typer.Option(help="One device, as for `clgraph run`.")] = "auto",
    save: Annotated[Path | None, typer.Option(help="Write a result file.")] = None,
    format: Annotated[
        Format, typer.Option(help="How to print.", case_sensitive=False)
    ] = Format.table,
    label: Annotated[str, typer.Option(help="What to call the device.")] = "",
    html: Annotated[Path | None, typer.Option(help="Write the results as one page.")] = None,
    plot: Annotated[
        Path | None, typer.Option(help="Write the chart as .png, .pdf or .svg.")
    ] = None,
) -> None:
    """Run a fixed, verified suite on one device, and give it a score. Nothing is sent anywhere."""
    from clgraph import DeviceError
    from clgraph.plugin import select_device
    from clgraph.plugin.measure import check_plot, check_writable, printable
    from clgraph_benchmark import reporting, session, trust, views
    from clgraph_benchmark.outcome import load

    if (chosen := select_device(device)) is None:
        raise DeviceError("the benchmark needs an OpenCL device; `clgraph devices` lists them")
    for path in filter(None, (save, html)):
        check_writable(path)
    if plot is not None:
        check_plot(plot)
    outcome = session.run(chosen, size.value, save, label.strip())
    print(*views.lines(outcome, format.value), sep="\n")
    # The page is made from the saved figures, so that `report` makes the very same one.
    reporting.write(
        [outcome if save is None else load(save)], html, None if outcome.faults() else plot
    )
    for doubt in trust.doubts(outcome):
        print(f"clgraph: do not share this score: {doubt}", file=sys.stderr)
    for fault in outcome.faults():
        print(f"clgraph: no score: {printable(fault)}", file=sys.stderr)
    raise typer.Exit(int(bool(outcome.faults())))
