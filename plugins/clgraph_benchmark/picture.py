"""The page's chart as a picture: each algorithm on each kind of graph."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

from clgraph import InputError
from clgraph.plugin.measure import drawn, printable
from clgraph_benchmark import suite, trust
from clgraph_benchmark.outcome import Outcome
from clgraph_benchmark.ranking import Entry, score_text
from clgraph_benchmark.story import REFERENCE, Story, chart_rows, stories
from clgraph_benchmark.suite import KINDS, WORKLOADS

_WIDTH, _HEIGHT, _HEIGHT_PER_DEVICE = 11, 3.2, 1.55
# The last row's bars lie this much lower, to leave room for their titles.
_GAP = 0.4


def picture(outcomes: Sequence[Outcome], format: str) -> bytes:
    if not (told := list(stories(outcomes))):
        raise InputError("no run has a score, so there is nothing to plot")

    def draw(figure: Any) -> None:
        heights = [_HEIGHT + _HEIGHT_PER_DEVICE * len(story.picked) for story in told]
        figure.set_size_inches(_WIDTH, sum(heights))
        parts = figure.subfigures(len(told), squeeze=False, height_ratios=heights)
        for part, story in zip(parts.flat, told, strict=True):
            _draw(part, story)

    return drawn(draw, format)


def _draw(figure: Any, story: Story) -> None:
    entries = [entry for entry in story.entries if entry in story.picked]
    rows, thickness = list(chart_rows()), 0.8 / len(entries)
    places = [*range(len(rows) - 1), len(rows) - 1 + _GAP]
    every = [REFERENCE, *(score for entry in entries for score in entry.workloads)]
    # The labels need room beyond the longest bars.
    margin = max(max(every) / min(every), 2) ** 0.25
    limits = (min(every) / margin, max(every) * margin)
    panels = figure.subplots(1, len(KINDS), sharey=True)
    for column, (axes, kind) in enumerate(zip(panels, KINDS, strict=True)):
        for place, (_, workloads) in zip(places, rows, strict=True):
            if (workload := workloads[column]) is None:
                continue
            if workload.kind not in KINDS:
                axes.text(
                    limits[0] * 1.05,
                    place - 0.47,
                    workload.title,
                    fontsize=7.5,
                    backgroundcolor="white",
                )
            for number, entry in enumerate(entries):
                score, y = (
                    entry.workloads[WORKLOADS.index(workload)],
                    place - 0.4 + thickness * (number + 0.5),
                )
                axes.barh(
                    y,
                    score - REFERENCE,
                    0.85 * thickness,
                    REFERENCE,
                    color=story.colour(entry),
                    zorder=4,
                )
                side, align = (2, "left") if score >= REFERENCE else (-2, "right")
                how = {"textcoords": "offset points", "ha": align, "va": "center", "fontsize": 6.5}
                axes.annotate(score_text(score), (score, y), (side, 0), **how)
        axes.set(xscale="log", xlim=limits, ylim=(places[-1] + 0.55, -0.55))
        axes.set_title(suite.KIND_TITLES[kind], fontsize=10)
        axes.axvline(REFERENCE, color="#555555", linewidth=0.8)
        axes.set_xticks(*_ticks(*limits))
        axes.tick_params(left=False, which="both")
        axes.set_xticks([], minor=True)
        axes.spines[["top", "right", "left"]].set_visible(False)
        for place in places[:-1]:
            axes.axhline(place + 0.5, color="#e4e4e4", linewidth=0.6)
    panels[0].set_yticks(places, [title for title, _ in rows])
    _annotate(figure, panels[0], story, entries)


def _annotate(figure: Any, axes: Any, story: Story, entries: Sequence[Entry]) -> None:
    handles = []
    for entry in entries:
        doubted = ", from an unsteady machine" * bool(entry.outcome and trust.doubts(entry.outcome))
        name = f"{story.name(entry)}: {score_text(entry.warm)} ({entry.interval_text}){doubted}"
        label = textwrap.fill(printable(name), 75)
        handles.append(axes.fill_between([], [], color=story.colour(entry), label=label))
    title = f"clgraph benchmark, suite {suite.VERSION}, {story.size} size"
    if len(story.given) > len(entries):
        title += f": the best {len(entries)} of {len(story.given)} runs"
    bold = {"weight": "bold", "size": 11}
    figure.legend(
        handles=handles,
        loc="outside upper center",
        ncols=2,
        frameon=False,
        title=title,
        title_fontproperties=bold,
    )
    figure.supxlabel(
        "Warm scores, on a logarithmic scale. The reference scores 100, and higher is faster.",
        fontsize=9,
    )


def _ticks(low: float, high: float) -> tuple[list[float], list[str]]:
    """Choose a few round numbers, the reference among them."""
    step = 2 if high / low < 40 else 10
    powers = range(
        math.ceil(math.log(low / REFERENCE, step)), math.floor(math.log(high / REFERENCE, step)) + 1
    )
    ticks = [REFERENCE * float(step) ** power for power in powers]
    return ticks, [f"{tick:,g}" for tick in ticks]
