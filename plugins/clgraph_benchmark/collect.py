"""Checks the contributed results, and rebuilds what ships from them.

python -m clgraph_benchmark.collect [--check] [--site FOLDER] results docs/benchmark.md
"""

import json
import re
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from clgraph import InputError
from clgraph.plugin.measure import device_key, render
from clgraph_benchmark import ranking, trust
from clgraph_benchmark.models import binding
from clgraph_benchmark.outcome import Outcome, load
from clgraph_benchmark.page import page
from clgraph_benchmark.ranking import Entry
from clgraph_benchmark.suite import SIZES, WORKLOADS

TUNINGS = Path(__file__).with_name("tunings.json")
_TABLES = re.compile(r"(?s)(?<=<!-- results -->\n).*?(?=<!-- end of results -->)")
_TUNED = "from `clgraph tune`"
# A model can be somewhat wrong for a new device. A time far under its ceiling was not measured.
_MOST_SHARE = 3


def checked(path: Path) -> Outcome:
    """Return a contribution, or raise InputError with what is wrong with it."""
    outcome = load(path)
    section, limits, faults = outcome.section, outcome.section.ceilings, outcome.faults()
    rates = [
        *limits.streaming,
        *limits.gathers,
        limits.atomics,
        limits.relaxations,
        limits.launches,
    ]
    whole = len(limits.table_bytes) == len(limits.streaming) == len(limits.gathers) > 0
    if not (whole and min(*rates, limits.upload, limits.download) > 0):
        faults.append("its ceilings are damaged")
    if section.setup.type not in ("cpu", "gpu", "accelerator"):
        faults.append(f"it is from a {section.setup.type}")
    if len(outcome.cells) > len(WORKLOADS):
        faults.append("it has measurements that are not the suite's")
    if section.crossover is None or section.demands.keys() != {own.name for own in WORKLOADS}:
        faults.append("the run did not end")
    faults += trust.doubts(outcome)
    for cell in () if faults else outcome.cells:
        name, share = binding(section.demands[cell.task.family], cell, limits)
        if share > _MOST_SHARE:
            faults.append(f"{cell.task.family} is {share:.0f} times as fast as its {name} allow")
    if faults:
        raise InputError(
            f"{path}: {faults[0]}" + f" (and {len(faults) - 1} more)" * (len(faults) > 1)
        )
    return outcome


def tunings_of(outcomes: list[Outcome]) -> dict[str, Any]:
    """A device gets the tuning of its best run at its largest size. That run verified it."""
    devices: dict[str, dict[str, Any]] = {}
    for outcome in sorted(outcomes, key=lambda own: (SIZES.index(own.section.size), own.scores())):
        setup = outcome.section.setup
        own = devices.setdefault(device_key(str(setup), setup.compute_units), {})
        for cell in outcome.cells:
            if cell.tuning_source == _TUNED:
                own[f"{cell.task.algorithm}/{cell.ran}/{cell.tuned_for}"] = cell.tuning
    return {"format": 1, "devices": {name: own for name, own in sorted(devices.items()) if own}}


def rebuilt(folder: Path, manual: Path) -> dict[Path, str]:
    """Return the text that each generated file should have."""
    outcomes = [checked(path) for path in sorted(folder.glob("*.json"))]
    entries = [entry for entry in map(Entry.of, outcomes) if entry]
    tables = ""
    for size in ("standard", "large", "small"):
        if rows := ranking.rows(ranking.ranked(entries, size)):
            tables += "\n".join([f"\n### {size}\n", *render(ranking.HEADER, rows, "markdown"), ""])
    text, places = _TABLES.subn(lambda _: tables + "\n", manual.read_text("utf-8"))
    if places != 1:
        raise InputError(f"{manual} has no place that is marked for the results")
    return {
        manual: text,
        ranking.FILE: "[\n" + ",\n".join(map(_as_json, entries)) + "\n]\n",
        TUNINGS: json.dumps(tunings_of(outcomes), indent=1) + "\n",
    }


def _as_json(entry: Entry) -> str:
    return json.dumps({name: value for name, value in vars(entry).items() if name != "outcome"})


def main(
    folder: Annotated[Path, typer.Argument(exists=True, file_okay=False)],
    manual: Annotated[Path, typer.Argument(exists=True, dir_okay=False)],
    check: Annotated[bool, typer.Option("--check", help="Only say what is out of date.")] = False,
    site: Annotated[Path | None, typer.Option(help="Write the leaderboard in this folder.")] = None,
) -> None:
    try:
        files = rebuilt(folder, manual)
    except InputError as error:
        sys.exit(f"error: {error}")
    stale = [path for path, text in files.items() if path.read_text("utf-8") != text]
    if check and stale:
        sys.exit(f"out of date: {', '.join(path.name for path in stale)}; run `make results`")
    for path in stale:
        path.write_text(files[path], "utf-8")
        print(f"rebuilt {path.name}")
    if site is not None:
        outcomes = [load(path) for path in sorted(folder.glob("*.json"))]
        site.mkdir(parents=True, exist_ok=True)
        (site / "index.html").write_text(page(outcomes, leaderboard=True), "utf-8", "replace")
        print(f"wrote {site / 'index.html'}")


if __name__ == "__main__":
    typer.run(main)
