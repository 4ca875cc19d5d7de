"""The comparison of one algorithm, or of every algorithm's standard suite."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from clgraph.cli import presenting
from clgraph.cli.display import Format, FormatOption, ShapeOption, notice
from clgraph.cli.flags import flag_groups, given, parsed, with_flags
from clgraph.engine.model import Algorithm
from clgraph.errors import InputError
from clgraph.measure.plans import read_plan
from clgraph.measure.records import Measurement
from clgraph.measure.session import as_list, comparisons_for, measure_all

_HELP = """Measure variants and devices side by side, and verify every result.

`clgraph compare ALGORITHM` also takes that algorithm's options. With no INPUT its standard suite
runs, and with no ALGORITHM every suite does."""
_INTERRUPTED = 130
# Five samples rank the variants well enough, but are too few for `--against` to judge by.
_MOST_REPEATS = 25


def comparing_app(algorithm: Algorithm[Any, Any, Any] | None) -> typer.Typer:
    own, reading, tunables = flag_groups(algorithm)

    def command(
        inputs: Annotated[
            list[str] | None, typer.Argument(metavar="[INPUT]...", help="Files or generator specs.")
        ] = None,
        device: Annotated[list[str] | None, typer.Option(help="A list. Default: all.")] = None,
        variant: Annotated[list[str] | None, typer.Option(help="A list. Default: all.")] = None,
        sweep: Annotated[
            list[str] | None,
            typer.Option(metavar="NAME=A,B", help="Vary an option, or a generator's setting."),
        ] = None,
        compute_units: Annotated[str | None, typer.Option(help="A list, as in 1,2,4,8.")] = None,
        tuned_for: ShapeOption = None,
        repeats: Annotated[int | None, typer.Option(help="Timed runs a cell. Default: 5.")] = None,
        timeout: Annotated[float | None, typer.Option(help="Seconds a run. Default: 120.")] = None,
        plan: Annotated[
            Path | None, typer.Option(help="Run the comparisons in a TOML file.")
        ] = None,
        full: Annotated[bool, typer.Option("--full", help="Use the plan's full sizes.")] = False,
        cluster: Annotated[
            str | None, typer.Option(help="A Dask scheduler's address, or local.")
        ] = None,
        save: Annotated[
            Path | None, typer.Option(help="Write every sample to a JSON file.")
        ] = None,
        baseline: presenting.Baseline = None,
        format: FormatOption = Format.table,
        html: presenting.Html = None,
        plot: presenting.Plot = None,
        against: presenting.Against = None,
        threshold: presenting.Threshold = presenting.THRESHOLD,
        **flags: Any,
    ) -> None:
        show = presenting.Presenter(format, html, plot, against, threshold)
        terms: dict[str, Any] = {
            "devices": device and as_list(",".join(device)),
            "compute_units": compute_units and _whole_numbers(compute_units),
            "tuned_for": tuned_for and tuned_for.value,
            "repeats": repeats,
            "timeout": timeout,
            "most_repeats": _MOST_REPEATS if (save or against) and not (repeats or plan) else None,
        }
        terms = {name: value for name, value in terms.items() if value is not None}
        notes = []
        if plan is not None:
            if algorithm or inputs or variant or sweep:
                raise InputError("a plan names its own algorithms, inputs, variants and sweeps")
            comparisons, title, planned = read_plan(plan, full)
            comparisons = [replace(comparison, **terms) for comparison in comparisons]
            baseline, notes = baseline or planned, [title] if title else []
        elif full:
            raise InputError("--full needs a --plan")
        else:
            comparisons = comparisons_for(
                algorithm.name if algorithm else None,
                inputs=inputs or (),
                variants=as_list(",".join(variant or ["all"])),
                sweep=dict(map(_sweep, sweep or ())),
                flags=given(own | tunables, flags),
                reading=parsed(reading, flags, None),
                **terms,
            )
        found: list[Measurement] = []
        try:
            measure_all(comparisons, found, save, baseline, cluster, show.is_suspect)
        except BaseException as error:
            if any(cell.samples for cell in found):
                notice("stopped early" + (f"; what was measured is in {save}" if save else ""))
                show.tables(found, None, notes)
            if isinstance(error, KeyboardInterrupt):
                raise typer.Exit(_INTERRUPTED) from None
            raise
        raise typer.Exit(show.everything(found, baseline, notes))

    return with_flags(command, algorithm, _HELP)


def _sweep(text: str) -> tuple[str, list[str]]:
    name, equals, values = text.partition("=")
    if not equals:
        raise InputError(f"--sweep takes a name and its values, as in n=1024,2048, not {text!r}")
    return name.strip().replace("-", "_"), as_list(values)


def _whole_numbers(text: str) -> list[int]:
    try:
        return [int(item) for item in text.split(",")]
    except ValueError:
        raise InputError(
            f"--compute-units takes whole numbers, as in 1,2,4, not {text!r}"
        ) from None
