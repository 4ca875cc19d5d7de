"""An outcome as text, for a terminal, for pasting, and for programs."""

import json
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

from clgraph.plugin import size_text
from clgraph.plugin.measure import printable, render, seconds_text
from clgraph_benchmark import ranking
from clgraph_benchmark.crossover import first_call
from clgraph_benchmark.models import binding
from clgraph_benchmark.outcome import Outcome
from clgraph_benchmark.ranking import Entry, score_text
from clgraph_benchmark.suite import WORKLOADS, Workload

_HEADER = ("workload", "warm", "first call", "rate", "ceiling", "of it")
_RIGHT = ("warm", "first call", "rate", "of it", "rank")
_WIDTH = 80


def lines(outcome: Outcome, format: str) -> Iterator[str]:
    if format == "json":
        yield json.dumps(_document(outcome), indent=2)
    elif format == "csv":
        figures = [_figures(outcome, workload) for workload in WORKLOADS]
        yield from render(list(figures[0]), (list(row.values()) for row in figures), format)
    elif format == "latex":
        yield from render(_HEADER, _rows(outcome), format)
    elif format == "markdown":
        yield from (*_block(outcome), "", *render(_HEADER, _rows(outcome), format))
    else:
        yield from _terminal(outcome)


def _terminal(outcome: Outcome) -> Iterator[str]:
    yield from (*_aligned(_HEADER, _rows(outcome)), "")
    for name, text in _facts(outcome):
        yield from textwrap.wrap(f"{name:<12}{printable(text)}", _WIDTH, subsequent_indent=" " * 12)
    yield ""
    yield from _aligned(
        ranking.HEADER, ranking.rows(ranking.shipped(), outcome.section.size, Entry.of(outcome))
    )
    yield from ("", "To share it, paste this:", "", *_block(outcome))


def _block(outcome: Outcome) -> Iterator[str]:
    return render(("clgraph benchmark", ""), _facts(outcome), "markdown")


def _facts(outcome: Outcome) -> list[tuple[str, str]]:
    section, entry, limits = outcome.section, Entry.of(outcome), outcome.section.ceilings
    score = "none, since a workload has no verified time"
    if entry is not None:
        others = [own.warm for own in ranking.shipped() if own.size == section.size]
        place = f"rank {1 + sum(other > entry.warm for other in others)} of {len(others) + 1}"
        warm, first = score_text(entry.warm), score_text(entry.first_call)
        score = f"{warm} warm, {first} on a first call; {place}"

    def by_size(rates: list[float], unit: str) -> str:
        ends = ((max(rates), "in cache"), (rates[-1], f"over {size_text(limits.table_bytes[-1])}"))
        return ", ".join(f"{_rate(rate, unit)} {where}" for rate, where in ends)

    release = section.setup.versions.get("clgraph-opencl")
    facts = [
        ("device", "{}; {}; {}".format(*ranking.describe(outcome))),
        (
            "suite",
            f"version {section.suite}, {section.size}; clgraph {release} on {section.setup.os}",
        ),
        ("score", score),
        *_crossover(outcome),
        ("streaming", by_size(limits.streaming, "B")),
        ("gathers", by_size(limits.gathers, "")),
        ("atomics", _rate(limits.atomics, "")),
        ("min-plus", _rate(limits.relaxations, " relaxations")),
        (
            "launches",
            f"{limits.latency * 1e6:.3g} us with a wait, {1e6 / limits.launches:.3g} us queued",
        ),
        (
            "transfers",
            f"{_rate(limits.upload, 'B')} up, {_rate(limits.download, 'B')} down"
            + "; a run copies nothing" * limits.shared_memory,
        ),
    ]
    over = [own.name for own in WORKLOADS if (_figures(outcome, own)["share_of_ceiling"] or 0) > 1]
    return facts + [("warning", f"over 100%, so the model is wrong for: {'; '.join(over)}")] * bool(
        over
    )


def _crossover(outcome: Outcome) -> Iterator[tuple[str, str]]:
    if (crossover := outcome.section.crossover) is None:
        return
    parts = []
    for name in crossover.ratios:
        edges, sizes = crossover.overtakes_at(name), crossover.edges
        where = f"not up to {sizes[-1]:,}" if edges is None else f"from {edges:,}"
        parts.append(f"{name} {where} edges" + " or fewer" * (edges == sizes[0]))
    yield "overtakes", f"{crossover.rival}, transfers included: {', '.join(parts)}"


def _figures(outcome: Outcome, workload: Workload) -> dict[str, Any]:
    cell, rates = outcome.cell(workload), outcome.rates(workload)
    row: dict[str, Any] = {"workload": workload.name, "status": cell.status if cell else "not run"}
    names = ("variant", "seconds", "first_call_seconds", "rate", "first_call_rate", "rate_unit")
    row |= dict.fromkeys((*names, "ceiling", "share_of_ceiling"))
    if cell is not None and rates is not None:
        values = (cell.ran, cell.times().median, first_call(cell), *rates, f"{workload.unit}/s")
        row |= zip(names, values, strict=True)
        if demand := outcome.section.demands.get(workload.name):
            row["ceiling"], row["share_of_ceiling"] = binding(
                demand, cell, outcome.section.ceilings
            )
    return row


def _rows(outcome: Outcome) -> list[tuple[str, ...]]:
    rows: list[tuple[str, ...]] = []
    for workload in sorted(WORKLOADS, key=lambda own: own.algorithm):
        row = _figures(outcome, workload)
        if row["rate"] is None:
            status = {"wrong": "WRONG", "ok": "not valid"}.get(row["status"], row["status"])
            rows.append((workload.name, status, "", "", "", ""))
            continue
        times = (seconds_text(row[name]) for name in ("seconds", "first_call_seconds"))
        share = row["share_of_ceiling"] or 0
        percent = f"{share:.0%}" if share >= 0.0095 else "<1%"
        rows.append(
            (
                workload.name,
                *times,
                _rate(row["rate"], f" {workload.unit}"),
                row["ceiling"] or "",
                percent,
            )
        )
    return rows


def _document(outcome: Outcome) -> dict[str, Any]:
    section, scores = outcome.section, outcome.scores()
    return {
        "suite": section.suite,
        "size": section.size,
        "device": asdict(section.setup),
        "score": scores and {"warm": scores[0], "first_call": scores[1]},
        "faults": outcome.faults(),
        "ceilings": asdict(section.ceilings),
        "crossover": section.crossover
        and asdict(section.crossover)
        | {
            "overtakes_at_edges": {
                name: section.crossover.overtakes_at(name) for name in section.crossover.ratios
            }
        },
        "workloads": [_figures(outcome, workload) for workload in WORKLOADS],
    }


def _rate(value: float, unit: str) -> str:
    power = min((len(f"{float(f'{value:.3g}'):.0f}") - 1) // 3, 5)
    return f"{value / 1000**power:.3g} {' kMGTP'[power].strip()}{unit}/s".replace("  ", " ")


def _aligned(header: Sequence[str], rows: Sequence[Sequence[str]]) -> Iterator[str]:
    table = [[printable(cell) for cell in row] for row in (header, *rows)]
    sizes = [max(map(len, column)) for column in zip(*table, strict=True)]
    gap = " " * (1 + (sum(sizes) + 2 * len(sizes) <= _WIDTH))
    for row in table:
        cells = zip(header, row, sizes, strict=True)
        yield gap.join(
            cell.rjust(size) if name in _RIGHT else cell.ljust(size) for name, cell, size in cells
        ).rstrip()
