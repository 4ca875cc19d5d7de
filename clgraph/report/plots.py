"""Standings as pictures: dots for one workload, and log-log curves for a sweep."""

import io
import math
import textwrap
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from clgraph.errors import InputError
from clgraph.files import check_writable
from clgraph.graph.spec import parse_settings
from clgraph.measure.ranking import Row, Standing
from clgraph.report.looks import Looks
from clgraph.report.views import contender, hardware, place
from clgraph.text import printable, seconds_text

_WIDTH, _CURVES_HEIGHT, _LINE_HEIGHT = 7.0, 3.6, 0.14
# Type 42 fonts are TrueType, which publishers ask for.
_SETTINGS = {
    "text.parse_math": False,
    "font.size": 9,
    "svg.hashsalt": "clgraph",
    "pdf.fonttype": 42,
}
_NO_DATE: dict[str, Any] = {
    "svg": {"Date": None, "Creator": None},
    "png": {"Software": None},
    "pdf": {"CreationDate": None},
}
# Past this ratio of the slowest to the fastest, the fast ones would crowd on a linear axis.
_LINEAR_RANGE = 20
_PANELS_PER_PAGE, _MOST_PIXELS = 6, 3600


@dataclass(frozen=True)
class Panel:
    title: str
    notes: list[str]
    """The lines under the plot: the size of the input, and each device's hardware and runtime."""
    plot_height: float
    draw: Callable[[Any], None]
    standings: list[Standing]

    @property
    def height(self) -> float:
        return self.plot_height + _LINE_HEIGHT * len(self.notes)


def require_matplotlib() -> None:
    if find_spec("matplotlib") is None:
        raise InputError('plots need matplotlib; in clgraph\'s folder, run: pip install ".[plot]"')


def check_plot(path: Path) -> None:
    """Refuse a picture that cannot be written before any time is spent on what it shows."""
    if path.suffix.lower()[1:] not in _NO_DATE:
        raise InputError(f"cannot write {path}: its extension must be .png, .svg or .pdf")
    require_matplotlib()
    check_writable(path)


def drawn(draw: Callable[[Any], None], format: str) -> bytes:
    """Have `draw` fill a matplotlib Figure, and return that as png, svg or pdf."""
    from matplotlib.figure import Figure

    image = io.BytesIO()
    with _settings():
        draw(figure := Figure(layout="constrained"))
        dpi = min(130, _MOST_PIXELS / max(figure.get_size_inches()))
        figure.savefig(image, format=format, dpi=dpi, metadata=_NO_DATE[format])
    return image.getvalue()


@contextmanager
def _settings() -> Iterator[None]:
    import matplotlib

    with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # A name may have letters that the font lacks.
        yield


def panels(standings: Sequence[Standing]) -> list[Panel]:
    looks = Looks([row for standing in standings for row in _timed(standing)])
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
        shown, rows = [standing for _, standing in members], [row for _, row in points]
        notes = _notes([standing for _, standing in sorted(members, key=lambda own: own[0])], rows)
        if len(members) > 1:
            draw = partial(_curves, axis.partition("\n")[0], points, place, looks)
            found.append(Panel(title, notes, _CURVES_HEIGHT, draw, shown))
            continue
        scaled, title = [row for row in rows if row.efficiency is not None], str(shown[0].task)
        if len(scaled) < len(rows) / 2:
            found.append(
                Panel(title, notes, 1.1 + 0.22 * len(rows), partial(_dots, rows, looks), shown)
            )
        if scaled:
            points = [
                (r.measurement.compute_units or r.measurement.setup.compute_units, r)
                for r in scaled
            ]
            draw = partial(_curves, "compute units", points, lambda row: row.device, looks)
            found.append(Panel(title, notes, _CURVES_HEIGHT, draw, shown))
    return found


def picture(shown: Sequence[Panel], format: str) -> bytes:
    """The panels in a grid, as png, svg or pdf. A pdf has a page for every few of them."""
    from matplotlib.backends.backend_pdf import PdfPages
    from matplotlib.figure import Figure

    if not shown:
        raise InputError("there is no time to plot")
    if format != "pdf":
        return drawn(partial(_grid, shown), format)
    image = io.BytesIO()
    with _settings(), PdfPages(image, metadata=_NO_DATE[format]) as pages:
        for first in range(0, len(shown), _PANELS_PER_PAGE):
            _grid(shown[first : first + _PANELS_PER_PAGE], figure := Figure(layout="constrained"))
            pages.savefig(figure)
    return image.getvalue()


def _grid(shown: Sequence[Panel], figure: Any) -> None:
    """Choose the columns so that the whole is about as wide as it is high."""
    columns = max(
        round(math.sqrt(sum(panel.height for panel in shown) / _WIDTH)), 1 + (len(shown) > 2)
    )
    lines = [shown[first : first + columns] for first in range(0, len(shown), columns)]
    heights = [max(panel.height for panel in line) for line in lines]
    figure.set_size_inches(_WIDTH * columns, sum(heights))
    parts = figure.subfigures(len(lines), columns, squeeze=False, height_ratios=heights)
    for part, panel in zip(parts.flat, shown, strict=False):
        axes = part.subplots()
        part.suptitle(textwrap.fill(printable(panel.title), 75), fontweight="bold", fontsize=10)
        part.supxlabel("\n".join(panel.notes), fontsize=7.5, color="#555555")
        axes.spines[["top", "right"]].set_visible(False)
        axes.set_axisbelow(True)
        panel.draw(axes)


def _notes(standings: Sequence[Standing], rows: Sequence[Row]) -> list[str]:
    sizes = dict.fromkeys(standing.task.description for standing in (standings[0], standings[-1]))
    devices = sorted({f"{row.device}: {hardware(row)}" for row in rows})
    lines = [" to ".join(sizes), *devices]
    return [part for line in lines for part in textwrap.wrap(printable(line), 115)]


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


def _label_times(axis: Any, values: Sequence[float], log: bool) -> None:
    def text(seconds: float, _: Any) -> str:
        return f"{seconds:g} s" if seconds >= 1 or seconds == 0 else f"{seconds * 1000:g} ms"

    axis.set_major_formatter(text)
    if log:
        narrow = max(values) / min(values) < 20
        shown = (2, 3, 5) if narrow else ()
        axis.set_minor_formatter(lambda x, _: text(x, _) if int(f"{x:e}"[0]) in shown else "")
    axis.grid(color="#e4e4e4")


def _dots(rows: Sequence[Row], looks: Looks, axes: Any) -> None:
    medians, spreads = _with_spread(rows)
    for y, (row, x, below, above) in enumerate(zip(rows, medians, *spreads, strict=True)):
        axes.errorbar(x, y, xerr=[[below], [above]], ms=5, capsize=2, **looks.of(row))
        axes.annotate(
            seconds_text(x), (x + above, y), (7, 0), textcoords="offset points", va="center"
        )
    names = [printable(f"{contender(row.measurement)}, {place(row)}") for row in rows]
    axes.set_yticks(range(len(rows)), names)
    log = max(medians) > _LINEAR_RANGE * min(medians)
    axes.set(xscale="log" if log else "linear", ylim=(len(rows) - 0.4, -0.6))
    left, right = axes.get_xlim()  # The labels need room on the right.
    axes.set_xlim((left, right * (right / left) ** 0.15) if log else (0, right * 1.17))
    axes.set_xlabel("median time and quartiles; left is faster" + "; log scale" * log)
    _label_times(axes.xaxis, medians, log)


def _curves(
    name: str,
    points: Sequence[tuple[float, Row]],
    where: Callable[[Row], str],
    looks: Looks,
    axes: Any,
) -> None:
    lines: dict[tuple[str, str], list[tuple[float, Row]]] = {}
    for x, row in sorted(points, key=lambda point: point[0]):
        lines.setdefault((contender(row.measurement), where(row)), []).append((x, row))
    handles = []
    for _, line in sorted(lines.items()):
        xs, rows = zip(*line, strict=True)
        handles.append(axes.errorbar(xs, *_with_spread(rows), ms=4, capsize=2, **looks.of(rows[0])))
    ticks = sorted({x for x, _ in points})
    axes.set(xscale="log", yscale="log", xlabel=printable(name), ylabel="median time and quartiles")
    axes.set_xticks(ticks, [f"{x:,.10g}" for x in ticks])
    axes.set_xticks([], minor=True)
    _label_times(axes.yaxis, [row.measurement.times().median for _, row in points], log=True)
    names = [printable(f"{variant}, {device}") for variant, device in sorted(lines)]
    axes.legend(
        handles,
        names,
        loc="upper left",
        bbox_to_anchor=(1, 1),
        frameon=False,
        fontsize=8,
        handlelength=3.5,
    )
