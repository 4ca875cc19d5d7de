"""Standings as rows of a table: plain values for programs, and text for documents or a terminal."""

import math
import re
import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

from clgraph.measure.ranking import Row, Standing
from clgraph.measure.records import Measurement
from clgraph.text import counted, listed, printable, seconds_text

KEY = (
    "Times are medians of verified runs; ± is half the range between the quartiles. Build is from "
    "the first run, and is not in the time. = is a shared rank, and ~ a speed-up within the noise."
)


def flat_rows(standings: Sequence[Standing]) -> list[dict[str, Any]]:
    """Times are in seconds, and are None for a cell that is not ok."""
    return [_flat(standing, row) for standing in standings for row in standing.rows]


def _flat(standing: Standing, row: Row) -> dict[str, Any]:
    cell, task, ok = row.measurement, row.measurement.task, row.measurement.status == "ok"
    low, high = cell.times().quartiles if ok else (None, None)
    return {
        "algorithm": task.algorithm,
        "input": task.input,
        "options": " ".join(f"{name}={value}" for name, value in task.options.items()),
        "workload": task.key,
        "variant": cell.variant,
        "label": cell.label,
        "device": "host" if cell.setup.type == "host" else str(cell.setup),
        "vendor": cell.setup.vendor,
        "cpu": cell.setup.cpu,
        "origin": cell.setup.origin,
        "compute_units": cell.compute_units or cell.setup.compute_units,
        "status": cell.status,
        "verified": ok,
        "rank": row.rank,
        "tied": row.tied,
        "seconds": cell.times().median if ok else None,
        "lower_quartile": low,
        "upper_quartile": high,
        "samples": len(cell.samples),
        "build": cell.first.get("build") if ok else None,
        "prepare": cell.first.get("prepare") if ok else None,
        "transfer": cell.times("transfer").median if ok else None,
        "compute": cell.times("compute").median if ok else None,
        "rate": row.rate,
        "rate_unit": cell.unit and f"{cell.unit}/s",
        "speed_up": row.speed_up,
        "within_noise": row.within_noise,
        "baseline": standing.baseline,
        "efficiency": row.efficiency,
        "message": cell.message,
    }


def contender(cell: Measurement) -> str:
    chosen = f": {cell.ran}" if cell.variant == "auto" and cell.ran else ""
    forced = cell.tuned_for and (cell.tuned_for == "cpu") != (cell.setup.type == "cpu")
    return cell.label + chosen + (f" ({cell.tuned_for} shape)" if forced else "")


def place(row: Row) -> str:
    units = row.measurement.compute_units
    return row.device + (f" x{units}" if units else "")


def worded(standings: Sequence[Standing]) -> tuple[list[str], list[list[str]]]:
    """One table for all the workloads, with units in its cells and the devices' full names."""
    rows = [row for standing in standings for row in standing.rows]
    scaling = any(row.efficiency is not None for row in rows)
    header = ["rank", "variant", "device", "time", "±", "build", "transfer", "compute", "rate"]
    header = ["workload"] * (len(standings) > 1) + header + ["speed-up"] + ["efficiency"] * scaling
    table = []
    for row in rows:
        cell = row.measurement
        cells = _cells(row, seconds_text, f" {cell.unit}/s", scaling)
        cells[2] = _full_name(row) + (f" x{cell.compute_units}" if cell.compute_units else "")
        table.append([str(cell.task)] * (len(standings) > 1) + cells)
    return header, table


def legend(standings: Sequence[Standing]) -> dict[str, str]:
    """Each device's short name, and what it stands for."""
    lines = {}
    for row in (row for standing in standings for row in standing.rows):
        setup = row.measurement.setup
        about = f"driver {setup.driver}, {setup.compute_units} compute units"
        lines[row.device] = (
            f"{_full_name(row)}, {setup.platform if setup.type == 'host' else about}"
        )
    return lines


def hardware(row: Row) -> str:
    """Name what a row ran on, and the runtime that it ran through."""
    setup = row.measurement.setup
    if setup.type == "host":
        return f"{setup.cpu}, {setup.platform}"
    chip = (
        f"{setup.cpu}, {counted(setup.compute_units, 'core')}"
        if setup.type == "cpu"
        else setup.device
    )
    return f"{chip}, {setup.platform} {re.split(r'[_+ ]', setup.driver)[0]}"


def caption(standing: Standing) -> str:
    unit = next((row.measurement.unit for row in standing.rows if row.rate), "")
    parts = [standing.task.description, unit and f"rate in {unit}/s"]
    return "; ".join(
        filter(None, [*parts, standing.baseline and f"speed-up over {standing.baseline}"])
    )


def troubles(standing: Standing) -> list[str]:
    """List why some measurements have no time. Each cause appears once."""
    causes: dict[str, list[str]] = {}
    for row in standing.rows:
        if row.measurement.message:
            name = f"{contender(row.measurement)} on {place(row)}"
            causes.setdefault(row.measurement.message, []).append(name)
    return [f"{listed(names, 4)}: {cause}" for cause, names in causes.items()]


def terminal_lines(standings: Sequence[Standing], width: int) -> Iterator[str]:
    def wrapped(text: str, indent: str = "") -> list[str]:
        return textwrap.wrap(
            printable(text), width, subsequent_indent=indent, break_on_hyphens=False
        )

    for standing in standings:
        scaling = any(row.efficiency is not None for row in standing.rows)
        header = [
            "#",
            "variant",
            "device",
            "ms",
            "±",
            "build",
            "xfer",
            "compute",
            "rate",
            "speedup",
        ]
        rows = [_cells(row, _milliseconds, "", scaling) for row in standing.rows]
        yield from [*wrapped(str(standing.task)), *wrapped(caption(standing))]
        yield from _aligned([header + ["eff."] * scaling, *rows], width)
        for trouble in troubles(standing):
            yield from wrapped(trouble, "  ")
        yield ""
    for name, meaning in legend(standings).items():
        yield from wrapped(f"{name}: {meaning}", "  ")
    yield from wrapped(f"{KEY} xfer is the transfer to and from the device.")


def _cells(row: Row, time_text: Any, unit: str, scaling: bool) -> list[str]:
    cell = row.measurement
    names = [f"{'=' * row.tied}{row.rank or ''}", contender(cell), place(row)]
    if cell.status != "ok":
        return [*names, "WRONG" if cell.status == "wrong" else cell.status, *[""] * (6 + scaling)]
    times = cell.times()
    phases = (
        cell.first.get("build", 0),
        cell.times("transfer").median,
        cell.times("compute").median,
    )
    speed_up = "" if row.speed_up is None else f"{_figure(row.speed_up)}x"
    return [
        *names,
        time_text(times.median),
        f"{times.spread / times.median:.0%}" if len(cell.samples) > 1 else "",
        *(time_text(seconds) if seconds else "" for seconds in phases),
        _scaled(row.rate, " " * bool(unit)) + unit if row.rate else "",
        "~1x" if row.within_noise else speed_up,
        *["" if row.efficiency is None else f"{row.efficiency:.0%}"] * scaling,
    ]


def _full_name(row: Row) -> str:
    setup = row.measurement.setup
    return str(setup) + (f" in {setup.origin}" if setup.origin else "")


def _aligned(rows: list[list[str]], width: int) -> Iterator[str]:
    """Align names to the left and figures to the right. A status spans the figures' columns."""
    rows = [[printable(cell) for cell in row] for row in rows]
    full = [row for row in rows if any(row[4:])]
    sizes = [max(len(row[i]) for row in (rows if i < 3 else full)) for i in range(len(rows[0]))]
    gap = "  " if sum(sizes) + 2 * (len(sizes) - 1) <= width else " "
    while sum(sizes) + len(gap) * (len(sizes) - 1) > width and max(sizes[1:3]) > 8:
        sizes[1 if sizes[1] >= sizes[2] else 2] -= 1
    for row in rows:
        # A name that is too long continues below, because a shortened one could pass for another.
        variant, device = (textwrap.wrap(row[i], sizes[i]) or [""] for i in (1, 2))
        figures = [cell.rjust(size) for cell, size in zip(row[3:], sizes[3:], strict=True)]
        for line in range(max(len(variant), len(device))):
            names = [("" if line else row[0]).rjust(sizes[0])]
            names += [
                "".join(p[line : line + 1]).ljust(sizes[i]) for i, p in ((1, variant), (2, device))
            ]
            yield gap.join(names + figures * (line == 0)).rstrip()


def _milliseconds(seconds: float) -> str:
    return _figure(seconds * 1000)


def _figure(value: float) -> str:
    """Keep at least two digits that are not leading zeros."""
    if 0 < value < 0.0995:
        return f"{value:.{1 - math.floor(math.log10(value))}f}"
    return (
        f"{value:.0f}" if value >= 99.95 else f"{value:.1f}" if value >= 9.995 else f"{value:.2f}"
    )


def _scaled(value: float, gap: str) -> str:
    power = min(max(len(f"{value:.0f}") - 1, 0) // 3, 5)
    return (_figure(value / 1000**power) + gap + " kMGTP"[power]).rstrip()
