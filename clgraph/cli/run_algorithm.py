"""The command for one algorithm: load its input, run it, and report."""

import json
import sys
import time
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any, cast

import typer

from clgraph.cli.display import Format, RawLabels, ShapeOption, notice, print_fields, print_table
from clgraph.cli.flags import flag_groups, parsed, with_flags
from clgraph.engine.execution import run, run_on_cluster
from clgraph.engine.model import Algorithm
from clgraph.engine.options import checked
from clgraph.engine.registry import registry
from clgraph.engine.result import Result
from clgraph.files import check_writable
from clgraph.io.results.writers import (
    EXTENSIONS,
    check_destination,
    header_and_rows,
    json_ready,
    write_delimited,
    write_result,
)
from clgraph.runtime.counters import Counters
from clgraph.runtime.drivers.selection import select_device
from clgraph.text import seconds_text
from clgraph.wording import errors_for_the_caller

_DEVICE_HELP = "auto, gpu, cpu, host, a number from `clgraph devices`, or part of a name."
_FORMAT_HELP = "table and json print the summary; the others print every row of the answer."
_CLUSTER_HELP = "A Dask scheduler's address, or local. --output is then a .zarr store."
_OUTPUT_HELP = "Write the answer to a .csv, .tsv, .json, .parquet or .npy file."


def algorithm_app(algorithm: Algorithm[Any, Any, Any]) -> typer.Typer:
    own, reading, tunables = flag_groups(algorithm)
    spreads = registry().runs_on_clusters(algorithm.name)
    input_help = f"{algorithm.input.help} Default: {algorithm.sample}."
    variant_help = f"auto, or one of: {', '.join(registry().variants_of(algorithm.name))}."

    output_help = _OUTPUT_HELP
    if algorithm.saves:
        output_help = f"Save {algorithm.saves} as this file. A table's ending gets its table."

    def command(
        input: Annotated[str | None, typer.Argument(help=input_help, show_default=False)] = None,
        device: Annotated[str, typer.Option(help=_DEVICE_HELP)] = "auto",
        variant: Annotated[str, typer.Option(help=variant_help)] = "auto",
        verify: Annotated[bool, typer.Option("--verify", help="Check the answer.")] = False,
        output: Annotated[Path | None, typer.Option(help=output_help)] = None,
        format: Annotated[Format, typer.Option(help=_FORMAT_HELP)] = Format.table,
        tuned_for: ShapeOption = None,
        compute_units: Annotated[int | None, typer.Option(help="Use only this many.")] = None,
        cluster: Annotated[str | None, typer.Option(help=_CLUSTER_HELP, hidden=not spreads)] = None,
        raw_labels: RawLabels = False,
        **flags: Any,
    ) -> None:
        # Report the errors that need no data before the user has to wait for the data.
        if output is not None and _is_saved(algorithm, output):
            check_writable(output)
        elif output is not None and (cluster is None or algorithm.output_option is None):
            check_destination(output)
        if variant not in ("auto", "reference"):
            registry().variant(algorithm.name, variant)
        if device != "auto" and cluster is None:
            select_device(device)

        source, start = algorithm.sample if input is None else input, time.perf_counter()
        how: Any = checked(algorithm.input.options, parsed(reading, flags, None), None)
        data = algorithm.input.load(source, how)
        load_seconds = time.perf_counter() - start

        settings = parsed(own | tunables, flags, data)
        settings |= {"device": device, "variant": variant, "verify": verify}
        settings |= {"tuned_for": tuned_for and tuned_for.value, "compute_units": compute_units}
        facts = {
            "input": source if input is not None else f"{source} (the built-in sample)",
            algorithm.input.name: algorithm.input.describe(data),
            **algorithm.input.details(data),
        }
        with errors_for_the_caller(own):  # A streamed result raises its errors while it is read.
            result = _run(algorithm, data, settings, cluster, output, format, raw_labels)
            _report(result, facts, algorithm.input.notes(data), load_seconds, output, format)
        if result.shortfall:
            raise typer.Exit(1)

    return with_flags(command, algorithm, algorithm.summary)


def _is_saved(algorithm: Algorithm[Any, Any, Any], output: Path) -> bool:
    return algorithm.saves is not None and output.suffix.lower() not in EXTENSIONS


def _run(
    algorithm: Algorithm[Any, Any, Any],
    data: Any,
    settings: dict[str, Any],
    cluster: str | None,
    output: Path | None,
    format: Format,
    raw_labels: bool,
) -> Result:
    """Run it, and write the rows of the answer wherever they were asked for."""
    to_file, printed = algorithm.output_option, format not in (Format.table, Format.json)
    as_array = output is not None and output.suffix.lower() == ".npy"
    if to_file and to_file not in settings and (as_array or (cluster and output)):
        settings[to_file], output = output, None
    if cluster is not None:
        result = run_on_cluster(algorithm.name, data, cluster, settings, not (output or printed))
    # A streamed result can be read only once.
    elif (
        algorithm.streamed and to_file not in settings and not as_array and not (output and printed)
    ):
        result = algorithm.streamed(data, settings)
    else:
        result = run(algorithm.name, data, **settings)
    if output is not None and _is_saved(algorithm, output):
        cast(Any, result).save(output)
    elif output is not None:
        write_result(result, output, raw_labels)
    if format == Format.csv:
        write_delimited(result, sys.stdout.buffer, ",", raw_labels=raw_labels)
    elif printed:
        print_table(*header_and_rows(result), format)
    return result


def _report(
    result: Result,
    facts: dict[str, str],
    notes: tuple[str, ...],
    load_seconds: float,
    output: Path | None,
    format: Format,
) -> None:
    # This comes first, because a streamed result is not computed until it is read.
    brief = result.answer() if format == Format.json else result.summary()
    timings = {"load": load_seconds, **result.timings}
    if format == Format.json:
        names = ("algorithm", "variant", "reason", "device", "tuned_for", "verified", "seconds")
        record = {name: getattr(result, name) for name in names}
        record |= {"tuning": result.tuning, "tuning_source": result.tuning_source}
        record |= {"device_reason": result._device_reason}
        record |= {"counters": asdict(result._counters or Counters())}
        record |= {"timings": timings, **facts, "notes": notes, "answer": brief}
        print(json.dumps(json_ready(record), indent=2))
        for note in notes:
            notice(note)
        return

    shape = f", {result.tuned_for.upper()} shape" if result.tuned_for else ""
    times = ", ".join(f"{phase} {seconds_text(t)}" for phase, t in timings.items() if t > 0)
    fields = [*facts.items(), *(("note", note) for note in notes)]
    fields += [("device", result.device)]
    fields += [("why there", result._device_reason)] * bool(result._device_reason)
    fields += [("variant", result.variant + shape)]
    if result.tuning_source not in ("", "defaults"):
        values = " ".join(f"{name}={value}" for name, value in result.tuning.items())
        fields += [("tuning", f"{values} ({result.tuning_source})")]
    fields += [("why", result.reason)] * bool(result.reason)
    fields += [*brief.items(), ("time", times)]
    fields += [("verified", "yes")] * result.verified + [("output", str(output))] * bool(output)
    print_fields(fields, file=sys.stdout if format == Format.table else sys.stderr)
