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
    size: Annotated[Size, typer.Option(help="small takes about a minute.")] = Size.standard,
    device: Annotated[str, typer.Option(help="One device, as for `clgraph run`.")] = "auto",
    save: Annotated[Path | None, typer.Option(help="Write a result file.")] = None,
    format: Annotated[
        Format, typer.Option(help="How to print.", case_sensitive=False)
    ] = Format.table,
) -> None:
    """Run a fixed, verified suite on one device, and give it a score. Nothing is sent anywhere."""
    from clgraph import DeviceError
    from clgraph.plugin import select_device
    from clgraph.plugin.measure import check_writable, printable
    from clgraph_benchmark import session, views

    if (chosen := select_device(device)) is None:
        raise DeviceError("the benchmark needs an OpenCL device; `clgraph devices` lists them")
    if save is not None:
        check_writable(save)
    outcome = session.run(chosen, size.value, save)
    print(*views.lines(outcome, format.value), sep="\n")
    for fault in outcome.faults():
        print(f"clgraph: no score: {printable(fault)}", file=sys.stderr)
    raise typer.Exit(int(bool(outcome.faults())))
