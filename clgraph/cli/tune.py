"""`clgraph tune`."""

import math
from typing import Annotated, Any

import typer

from clgraph.cli.display import Format, FormatOption, ShapeOption, notice, print_fields, print_table
from clgraph.errors import DeviceError, InputError


def command(
    algorithm: Annotated[str | None, typer.Argument(help="Default: all.")] = None,
    inputs: Annotated[
        list[str] | None, typer.Argument(help="What to tune on. Default: the standard suite.")
    ] = None,
    device: Annotated[str, typer.Option(help="One device, as for `clgraph run`.")] = "auto",
    variant: Annotated[str, typer.Option(help="A list.")] = "all",
    budget: Annotated[float, typer.Option(min=0, help="Seconds for the whole search.")] = 120,
    tuned_for: ShapeOption = None,
    reset: Annotated[bool, typer.Option("--reset", help="Forget this device's tuning.")] = False,
    format: FormatOption = Format.table,
) -> None:
    """Search the variants' tunables on a device, and keep what is faster for later runs."""
    from clgraph.measure.session import as_list, comparisons_for
    from clgraph.measure.tuner import needed_budget, tune
    from clgraph.runtime.drivers.selection import select_device
    from clgraph.runtime.tuning_store import path_for

    if (chosen := select_device(device)) is None:
        raise DeviceError("the host has nothing to tune; name an OpenCL device")
    if reset:
        if algorithm is not None or variant != "all":
            raise InputError("--reset forgets all of a device's tuning, so it takes only --device")
        path_for(chosen).unlink(missing_ok=True)
        notice(f"{chosen} is back to its defaults")
        return
    comparisons = comparisons_for(
        algorithm,
        inputs=inputs or (),
        variants=as_list(variant),
        tuned_for=tuned_for and tuned_for.value,
        timeout=max(budget, 30),
    )
    rows: list[list[Any]] = []
    faulty, outcomes = False, []
    for outcome in tune(comparisons, chosen, budget):
        outcomes.append(outcome)
        name = f"{outcome.variant.algorithm}/{outcome.variant.name}"
        values = " ".join(f"{key}={value}" for key, value in outcome.best.items())
        rows.append(
            [name, outcome.tried, outcome.verdict, outcome.speed_up, values, outcome.source]
        )
        for fault in outcome.faults:
            notice(f"{fault.label} was rejected, as {fault.status}: {fault.message}")
            faulty = True
    if not rows:
        raise InputError("none of these variants has a tunable for this kernel shape")
    if format != Format.table:
        print_table(["variant", "tried", "outcome", "speed_up", "values", "defaults"], rows, format)
    else:
        lines = [("device", str(chosen))]
        for name, tried, verdict, speed_up, values, source in rows:
            gain = f", {speed_up:.2f}x as fast as the {source}" if speed_up else ""
            lines += [(name, f"{verdict}{gain} ({tried} tried)"), ("", values)]
        print_fields(lines)
    if not all(outcome.finished for outcome in outcomes):
        needed = 10 * math.ceil(max(needed_budget(outcomes), 1.5 * budget, 1) / 10)
        notice(
            f"{budget:g} s was too little for the whole search; it needs about --budget {needed}"
        )
    raise typer.Exit(int(faulty))
