"""The manual's one table and one plot: every algorithm against its fastest peer, on one machine."""

import json
import re
from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from typing import Any

from bench.racing import FIRST, WARM
from bench.report import FOLDER, Ratios, Targets, markdown
from bench.table import PAGES
from clgraph.report.plots import drawn

_ROOT = Path(__file__).parents[1]
_FIGURES = FOLDER / "headline.json"
_IN_README = ("BFS", "PageRank", "SSSP", "weak components", "triangles", "Leiden", "distance table")
_LOSS, _WIN = "#d55e00", "#0072b2"


def update(targets: Targets) -> None:
    """Take in one page's figures. Those from another machine are dropped, and never mixed in."""
    stored = json.loads(_FIGURES.read_text()) if _FIGURES.exists() else {}
    known = stored["races"] if stored.get("machine") == targets.machine else {}
    known |= json.loads(
        json.dumps(targets.headlines), parse_float=lambda text: round(float(text), 3)
    )
    pages = {
        race.title: name for name, page in PAGES.items() for race in page.races if race.headline
    }
    races = {title: Ratios(*known[title]) for title in pages if title in known}
    lines = ",\n".join(f"{json.dumps(title)}: {json.dumps(own)}" for title, own in races.items())
    _FIGURES.write_text(f'{{"machine": {json.dumps(targets.machine)}, "races": {{\n{lines}\n}}}}\n')

    rows = [
        (f"[{title}](../bench/pages/{pages[title]}.md)", *_cells(own), _losses(own))
        for title, own in races.items()
    ]
    table = markdown(("algorithm", "fastest peer", WARM, FIRST, "it loses on"), rows)
    table = table.replace("\\[", "[").replace("\\]", "]")
    _replace(_ROOT / "docs" / "performance.md", f"Measured on {targets.machine}.\n\n{table}")
    brief = [(title, *_cells(own)) for title, own in races.items() if title in _IN_README]
    _replace(_ROOT / "README.md", markdown(("", "fastest peer", WARM, FIRST), brief))
    (_ROOT / "docs" / "performance.png").write_bytes(drawn(partial(_draw, races), "png"))


def _cells(race: Ratios) -> tuple[str, str, str]:
    warm, first = (_span(race.by_call.get(call, {}).values()) for call in (WARM, FIRST))
    return ", ".join(race.peers), warm, first


def _span(ratios: Iterable[float]) -> str:
    """The mean, with the worst and the best."""
    own = sorted(ratios)
    if len(own) < 2:
        return "".join(f"{_text(ratio)}x" for ratio in own)
    return f"{_text(geometric_mean(own))}x ({_text(own[0])} to {_text(own[-1])})"


def _text(ratio: float) -> str:
    """A loss is never rounded up to 1."""
    if ratio < 1:
        return f"{min(ratio, 0.99):.2f}"
    return f"{ratio:.1f}" if ratio < 10 else f"{ratio:.0f}"


def _losses(race: Ratios) -> str:
    each = [(name, ratio) for own in race.by_call.values() for name, ratio in own.items()]
    lost = list(dict.fromkeys(name for name, ratio in each if ratio < 1))
    return "all" if len(lost) == len(dict(each)) > 1 else ", ".join(lost)


def _replace(path: Path, text: str) -> None:
    marked = re.compile(r"(?s)(?<=<!-- figures -->\n).*?(?=<!-- end of figures -->)")
    path.write_text(marked.sub(lambda _: f"{text}\n", path.read_text("utf-8")), "utf-8")


def _draw(races: Mapping[str, Ratios], figure: Any) -> None:
    figure.set_size_inches(7.5, 1.2 + 0.27 * len(races))
    axes = figure.subplots()
    for row, race in enumerate(races.values()):
        for call, ratios in race.by_call.items():
            colours = [_LOSS if ratio < 1 else _WIN for ratio in ratios.values()]
            height = row + (0 if len(race.by_call) == 1 else -0.17 if call == WARM else 0.17)
            fill = colours if call == WARM else "none"
            axes.scatter(
                [*ratios.values()],
                [height] * len(ratios),
                16,
                facecolors=fill,
                edgecolors=colours,
                zorder=3,
            )
        axes.axhspan(row - 0.5, row + 0.5, color="#f3f3f3" if row % 2 else "white", linewidth=0)
    for call, fill in ((WARM, _WIN), (FIRST, "none")):
        axes.scatter([], [], 16, facecolors=fill, edgecolors=_WIN, label=call)
    axes.axvline(1, color="#333333", linewidth=1)
    axes.set(xscale="log", ylim=(len(races) - 0.5, -0.5))
    axes.set_xlabel(
        "the fastest peer's time over clgraph's; a dot is an input, and left of 1x is a loss"
    )
    axes.xaxis.set_major_formatter(lambda ratio, _: f"{ratio:g}x")
    axes.set_yticks(
        range(len(races)), [f"{title} ({', '.join(own.peers)})" for title, own in races.items()]
    )
    axes.tick_params(left=False)
    axes.grid(axis="x", color="#dddddd")
    axes.spines[["top", "right", "left"]].set_visible(False)
    figure.legend(loc="outside upper right", ncols=2, frameon=False)
