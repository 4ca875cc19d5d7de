"""Standings as pictures: bars for one workload, and log-log curves for a sweep."""

import io
import textwrap
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from importlib.util import find_spec
from typing import Any

from clgraph.errors import InputError
from clgraph.graph.spec import parse_settings
from clgraph.measure.ranking import Row, Standing
from clgraph.report.views import contender, place
from clgraph.text import printable, seconds_text

_WIDTH, _CURVES_HEIGHT = 8.5, 3.8
_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#6b4c9a", "#8c6d31")
_HOST_COLOUR = "#777777"
_STYLES = ("o-", "s--", "^:", "D-.")
_SETTINGS = {"text.parse_math": False, "font.size": 9, "svg.hashsalt": "clgraph"}
# Past this ratio of the slowest to the fastest, the fastest bars would not show on a linear axis.
_LINEAR_RANGE = 100


@dataclass(frozen=True)
class Panel:
    title: str
    height: float
    draw: Callable[[Any], None]
    last: Standing
    """The last of the standings that it shows."""


def require_matplotlib() -> None:
    if find_spec("matplotlib") is None:
        raise InputError('plots need matplotlib; in clgraph\'s folder, run: pip install ".[plot]"')


def panels(standings: Sequence[Standing]) -> list[Panel]:
    devices = list(dict.fromkeys(row.device for standing in standings for row in standing.rows))
    sweeps: dict[tuple[str, str], list[tuple[float, Standing]]] = {}
    for standing in filter(_timed, standings):
        task = standing.task
        axis = next((name for name, text in task.sweep.items() if _number(text) > 0), "")
        others = {k: v for k, v in {**task.options, **task.sweep}.items() if k != axis}
        family = task.family.partition(":")[0] if axis else task.family
        title = ", ".join(
            [f"{task.algorithm} on {family}", *(f"{k}={v}" for k, v in others.items())]
        )
        key = (title, f"{axis}\n{task.family if axis else task.key}")
        sweeps.setdefault(key, []).append((_number(task.sweep.get(axis, "0")), standing))

    found = []
    for (title, axis), members in sweeps.items():
        points = [(x, row) for x, standing in members for row in _timed(standing)]
        last, rows = members[-1][1], [row for _, row in points]
        if len(members) > 1:
            draw = partial(_curves, axis.partition("\n")[0], points, place, devices)
            found.append(Panel(title, _CURVES_HEIGHT, draw, last))
            continue
        scaled = [row for row in rows if row.efficiency is not None]
        if len(scaled) < len(rows) / 2:
            draw = partial(_bars, rows, devices)
            found.append(Panel(str(last.task), 1.1 + 0.24 * len(rows), draw, last))
        if scaled:
            points = [
                (r.measurement.compute_units or r.measurement.setup.compute_units, r)
                for r in scaled
            ]
            draw = partial(_curves, "compute units", points, lambda row: row.device, devices)
            found.append(Panel(str(last.task), _CURVES_HEIGHT, draw, last))
    return found


def picture(shown: Sequence[Panel], format: str) -> bytes:
    """The panels one above another, as png or svg."""
    import matplotlib
    from matplotlib.figure import Figure

    if not shown:
        raise InputError("there is no time to plot")
    heights, image = [panel.height for panel in shown], io.BytesIO()
    with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # A name may have letters that the font lacks.
        figure = Figure((_WIDTH, sum(heights)), layout="constrained")
        parts = figure.subfigures(len(shown), squeeze=False, height_ratios=heights)[:, 0]
        for part, panel in zip(parts, shown, strict=True):
            axes = part.subplots()
            part.suptitle(textwrap.fill(printable(panel.title), 90), fontweight="bold", fontsize=10)
            axes.spines[["top", "right"]].set_visible(False)
            axes.set_axisbelow(True)
            panel.draw(axes)
        about = {"Date": None, "Creator": None} if format == "svg" else {"Software": None}
        figure.savefig(image, format=format, dpi=min(130, 60_000 / sum(heights)), metadata=about)
    return image.getvalue()


def _timed(standing: Standing) -> list[Row]:
    return [row for row in standing.rows if row.measurement.status == "ok"]


def _number(text: str) -> float:
    try:
        return float(parse_settings(f"sweep:x={text}", {"x": float})["x"])
    except InputError:
        return 0


def _with_spread(rows: Sequence[Row]) -> tuple[list[float], list[list[float]]]:
    times = [row.measurement.times() for row in rows]
    sides = [[abs(t.quartiles[side] - t.median) for t in times] for side in (0, 1)]
    return [t.median for t in times], sides


def _colour(index: int, row: Row) -> str:
    return _HOST_COLOUR if row.measurement.setup.type == "host" else _COLOURS[index % len(_COLOURS)]


def _label_times(axis: Any, values: Sequence[float], log: bool) -> None:
    def text(seconds: float, _: Any) -> str:
        return f"{seconds:g} s" if seconds >= 1 or seconds == 0 else f"{seconds * 1000:g} ms"

    axis.set_major_formatter(text)
    if log:
        narrow = max(values) / min(values) < 20
        shown = (2, 3, 5) if narrow else ()
        axis.set_minor_formatter(lambda x, _: text(x, _) if int(f"{x:e}"[0]) in shown else "")
    axis.grid(color="#e4e4e4")


def _bars(rows: Sequence[Row], devices: list[str], axes: Any) -> None:
    medians, spreads = _with_spread(rows)
    colours = [_colour(devices.index(row.device), row) for row in rows]
    bars = axes.barh(range(len(rows)), medians, xerr=spreads, color=colours, capsize=2)
    names = [printable(f"{contender(row.measurement)}, {place(row)}") for row in rows]
    axes.set_yticks(range(len(rows)), names)
    axes.bar_label(bars, [seconds_text(median) for median in medians], padding=4)
    log = max(medians) > _LINEAR_RANGE * min(medians)
    axes.set(xscale="log" if log else "linear", ylim=(len(rows) - 0.4, -0.6))
    axes.margins(x=0.12)
    axes.set_xlabel("median time and quartiles; shorter is faster" + "; log scale" * log)
    _label_times(axes.xaxis, medians, log)


def _curves(
    name: str,
    points: Sequence[tuple[float, Row]],
    where: Callable[[Row], str],
    devices: list[str],
    axes: Any,
) -> None:
    """A colour for each variant, and a style of line for each device."""
    lines: dict[tuple[str, str], list[tuple[float, Row]]] = {}
    for x, row in sorted(points, key=lambda point: point[0]):
        lines.setdefault((contender(row.measurement), where(row)), []).append((x, row))
    variants, handles = sorted({variant for variant, _ in lines}), []
    for (variant, _), line in sorted(lines.items()):
        xs, rows = zip(*line, strict=True)
        style = _STYLES[devices.index(rows[0].device) % len(_STYLES)]
        colour = _colour(variants.index(variant), rows[0])
        handles.append(
            axes.errorbar(xs, *_with_spread(rows), fmt=style, color=colour, ms=4, capsize=2)
        )
    ticks = sorted({x for x, _ in points})
    axes.set(xscale="log", yscale="log", xlabel=printable(name), ylabel="median time and quartiles")
    axes.set_xticks(ticks, [f"{x:,.10g}" for x in ticks])
    axes.set_xticks([], minor=True)
    _label_times(axes.yaxis, [row.measurement.times().median for _, row in points], log=True)
    names = [printable(f"{variant}, {device}") for variant, device in sorted(lines)]
    axes.legend(handles, names, loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=8)
