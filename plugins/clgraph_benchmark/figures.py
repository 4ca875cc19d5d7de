"""One run's figures in words, for the terminal and for the page."""

from collections.abc import Iterator
from typing import Any

from clgraph.plugin import size_text
from clgraph.plugin.measure import seconds_text
from clgraph_benchmark import trust
from clgraph_benchmark.crossover import first_call
from clgraph_benchmark.models import LEAST_INFORMATIVE, binding
from clgraph_benchmark.outcome import Outcome
from clgraph_benchmark.suite import WORKLOADS, Workload

HEADER = ("workload", "warm", "first call", "rate", "of a ceiling")
KEY = (
    "A rate is the size of the input over the warm time. The last column says how near a run came "
    "to the ceiling that binds it. It is empty under 10%, where something else limits the run."
)


def of_workload(outcome: Outcome, workload: Workload) -> dict[str, Any]:
    cell, rates = outcome.cell(workload), outcome.rates(workload)
    row: dict[str, Any] = {"workload": workload.name, "status": cell.status if cell else "not run"}
    names = ("variant", "seconds", "first_call_seconds", "rate", "first_call_rate", "rate_unit")
    row |= dict.fromkeys((*names, "ceiling", "share_of_ceiling"))
    if cell is not None and rates is not None:
        values = (cell.ran, cell.times().median, first_call(cell), *rates, f"{workload.unit}/s")
        row |= zip(names, values, strict=True)
        if demand := outcome.section.demands.get(workload.name):
            limits = outcome.section.ceilings
            row["ceiling"], row["share_of_ceiling"] = binding(demand, cell, limits)
    return row | {"title": workload.title}


def rows(outcome: Outcome, titled: bool) -> list[tuple[str, ...]]:
    """A row for each workload, which is named by its title or else by its shorter name."""
    found: list[tuple[str, ...]] = []
    titles = list(dict.fromkeys(own.algorithm_title for own in WORKLOADS))
    for workload in sorted(WORKLOADS, key=lambda own: titles.index(own.algorithm_title)):
        row, name = of_workload(outcome, workload), workload.title if titled else workload.name
        if row["rate"] is None:
            status = {"wrong": "WRONG", "ok": "not valid"}.get(row["status"], row["status"])
            found.append((name, status, "", "", ""))
            continue
        times = (seconds_text(row[key]) for key in ("seconds", "first_call_seconds"))
        share = row["share_of_ceiling"] or 0
        near = f"{share:.0%} {row['ceiling']}" * (share >= LEAST_INFORMATIVE)
        found.append((name, *times, _rate(row["rate"], f" {workload.unit}"), near))
    return found


def ceilings(outcome: Outcome) -> list[tuple[str, str]]:
    limits = outcome.section.ceilings

    def by_size(rates: list[float], unit: str) -> str:
        ends = ((max(rates), "in cache"), (rates[-1], f"over {size_text(limits.table_bytes[-1])}"))
        return ", ".join(f"{_rate(rate, unit)} {where}" for rate, where in ends)

    waits = f"{limits.latency * 1e6:.3g} us with a wait, {1e6 / limits.launches:.3g} us queued"
    copies = f"{_rate(limits.upload, 'B')} up, {_rate(limits.download, 'B')} down"
    return [
        ("streaming", by_size(limits.streaming, "B")),
        ("gathers", by_size(limits.gathers, "")),
        ("atomics", _rate(limits.atomics, "")),
        ("min-plus", _rate(limits.relaxations, " relaxations")),
        ("launches", waits),
        ("transfers", copies + "; a run copies nothing" * limits.shared_memory),
    ]


def circumstances(outcome: Outcome) -> Iterator[tuple[str, str]]:
    """Yield what a run was made on and with, and what else its reader should know."""
    section, setup = outcome.section, outcome.section.setup
    yield "hardware", f"{setup.device}, {setup.compute_units} compute units"
    yield "machine", f"{section.machine or setup.cpu}; {setup.os}"
    release = setup.versions.get("clgraph-opencl")
    yield "suite", f"version {section.suite}, {section.size}; clgraph {release}"
    if not trust.has_rounds(outcome):
        yield "interval", "it may be too narrow, since each workload's samples were taken in one go"
    if (crossover := section.crossover) is not None:
        parts = []
        for name in crossover.ratios:
            edges, sizes = crossover.overtakes_at(name), crossover.edges
            where = f"not up to {sizes[-1]:,}" if edges is None else f"from {edges:,}"
            parts.append(f"{name} {where} edges" + " or fewer" * (edges == sizes[0]))
        yield "overtakes", f"{crossover.rival}, transfers included: {', '.join(parts)}"
    shares = {own.name: of_workload(outcome, own)["share_of_ceiling"] or 0 for own in WORKLOADS}
    if over := [name for name, share in shares.items() if share > 1]:
        yield "warning", f"over 100%, so the model is wrong for: {'; '.join(over)}"


def _rate(value: float, unit: str) -> str:
    power = min((len(f"{float(f'{value:.3g}'):.0f}") - 1) // 3, 5)
    return f"{value / 1000**power:.3g} {' kMGTP'[power].strip()}{unit}/s".replace("  ", " ")
