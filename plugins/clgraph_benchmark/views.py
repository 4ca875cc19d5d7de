"""Runs as text, for a terminal, for pasting, and for programs."""

import json
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

from clgraph.plugin.measure import printable, render
from clgraph_benchmark import figures, ranking, trust
from clgraph_benchmark.outcome import Outcome
from clgraph_benchmark.ranking import Entry, score_text
from clgraph_benchmark.story import stories
from clgraph_benchmark.suite import WORKLOADS

_RIGHT = ("warm", "first", "first call", "rate", "rank", "interval")
_WIDTH = 80


def lines(outcome: Outcome, format: str) -> Iterator[str]:
    rows = figures.rows(outcome, titled=False)
    if format == "json":
        yield json.dumps(_document(outcome), indent=2)
    elif format == "csv":
        found = [figures.of_workload(outcome, workload) for workload in WORKLOADS]
        yield from render(list(found[0]), (list(row.values()) for row in found), format)
    elif format == "latex":
        yield from render(figures.HEADER, rows, format)
    elif format == "markdown":
        yield from (*_block(outcome), "", *render(figures.HEADER, rows, format))
    else:
        yield from _terminal(outcome)
        if outcome.scores() and not trust.doubts(outcome):
            yield from ("", "To share it, paste this:", "", *_block(outcome))


def report_lines(outcomes: Sequence[Outcome]) -> Iterator[str]:
    """One run in full, or the ranks of several."""
    if len(outcomes) == 1:
        yield from _terminal(outcomes[0])
        return
    for story in stories(outcomes):
        yield from (
            f"{story.size} size",
            *_aligned(ranking.HEADER, ranking.rows(story.entries)),
            "",
        )
    for outcome in outcomes:
        for trouble in [*outcome.faults()[:1], *trust.doubts(outcome)]:
            yield printable(f"{ranking.describe(outcome)[0]}: {trouble}")


def _terminal(outcome: Outcome) -> Iterator[str]:
    header = [name.removesuffix(" call") for name in figures.HEADER]  # It must fit 80 columns.
    yield from _aligned(header, figures.rows(outcome, titled=False))
    yield from ("", *textwrap.wrap(figures.KEY, _WIDTH), "")
    for name, text in _facts(outcome):
        yield from textwrap.wrap(f"{name:<12}{printable(text)}", _WIDTH, subsequent_indent=" " * 12)
    entry = Entry.of(outcome)
    yield from ("", *_aligned(ranking.HEADER, ranking.rows(_among_shipped(outcome, entry), entry)))


def _among_shipped(outcome: Outcome, entry: Entry | None) -> list[Entry]:
    return ranking.ranked([*filter(None, [entry]), *ranking.shipped()], outcome.section.size)


def _block(outcome: Outcome) -> Iterator[str]:
    return render(("clgraph benchmark", ""), _facts(outcome), "markdown")


def _facts(outcome: Outcome) -> list[tuple[str, str]]:
    score = "none, since a workload has no verified time"
    if (entry := Entry.of(outcome)) is not None:
        score = (
            f"{score_text(entry.warm)} warm ({entry.interval_text}), "
            f"{score_text(entry.first_call)} on a first call; "
            f"{ranking.place_text(entry, _among_shipped(outcome, entry))}"
        )
    return [
        ("device", "; ".join(ranking.describe(outcome))),
        ("score", score),
        *(
            ("unreliable", f"{doubt}. Run it again on a quiet machine.")
            for doubt in trust.doubts(outcome)
        ),
        *figures.circumstances(outcome),
        *figures.ceilings(outcome),
    ]


def _document(outcome: Outcome) -> dict[str, Any]:
    section, scores, crossover = outcome.section, outcome.scores(), outcome.section.crossover
    score = compared = None
    if scores is not None:
        ends = trust.interval(outcome, scores[0])
        score = {"warm": scores[0], "first_call": scores[1], "interval": list(ends)}
    if crossover is not None:
        sizes = {name: crossover.overtakes_at(name) for name in crossover.ratios}
        compared = asdict(crossover) | {"overtakes_at_edges": sizes}
    return {
        "suite": section.suite,
        "size": section.size,
        "label": section.label,
        "device": asdict(section.setup),
        "machine": section.machine and asdict(section.machine),
        "score": score,
        "faults": outcome.faults(),
        "doubts": trust.doubts(outcome),
        "ceilings": asdict(section.ceilings),
        "crossover": compared,
        "workloads": [figures.of_workload(outcome, workload) for workload in WORKLOADS],
    }


def _aligned(header: Sequence[str], rows: Sequence[Sequence[str]]) -> Iterator[str]:
    table = [[printable(cell) for cell in row] for row in (header, *rows)]
    sizes = [max(map(len, column)) for column in zip(*table, strict=True)]
    gap = " " * (1 + (sum(sizes) + 2 * len(sizes) <= _WIDTH))
    for row in table:
        cells = zip(header, row, sizes, strict=True)
        yield gap.join(
            cell.rjust(size) if name in _RIGHT else cell.ljust(size) for name, cell, size in cells
        ).rstrip()
