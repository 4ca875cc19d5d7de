"""`python -m bench [PAGE]...` runs benchmarks, lists every missed target, and then fails if there
was one."""

import json
import subprocess
import sys
import tempfile
from importlib import import_module
from pathlib import Path
from typing import Annotated

import typer

from bench import headline, racing
from bench.report import Targets, working_devices
from bench.table import CHECKS, PAGES
from clgraph.text import unknown


def _run_here(name: str, inputs: list[str], repeats: int | None, update: bool) -> list[str]:
    devices = working_devices()
    if name in PAGES:
        targets = Targets(name, PAGES[name].title, PAGES[name].method, devices)
        for race in PAGES[name].races:
            racing.run(race, devices, targets, inputs, repeats)
    else:
        module = import_module(CHECKS[name])
        title, _, method = str(module.__doc__).partition("\n")
        targets = Targets(name, title.rstrip("."), method.strip(), devices)
        module.run(devices, targets)
    targets.print_verdicts()
    if update:
        targets.publish()
    if update and targets.headlines:
        headline.update(targets)
    return targets.misses()


def _run_apart(name: str, flags: list[str]) -> list[str]:
    """A new process has no other benchmark's threads or memory."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "misses.json")
        subprocess.call([sys.executable, "-m", "bench", name, *flags, "--misses", file])
        return list(json.loads(file.read_text())) if file.exists() else [f"{name}: it did not end"]


def main(
    pages: Annotated[list[str] | None, typer.Argument(help=", ".join([*PAGES, *CHECKS]))] = None,
    graph: Annotated[list[str] | None, typer.Option(help="Race on these kinds or files.")] = None,
    repeats: Annotated[int | None, typer.Option(help="For each race.", min=1)] = None,
    update: Annotated[bool, typer.Option("--update", help="Rewrite the pages.")] = False,
    misses: Annotated[Path | None, typer.Option(hidden=True)] = None,
) -> None:
    names, inputs = pages or [*PAGES, *CHECKS], graph or []
    for name in [name for name in names if name not in PAGES | CHECKS]:
        sys.exit(unknown("page", name, [*PAGES, *CHECKS]))
    if update and inputs:
        sys.exit("--update needs the usual graphs")
    if misses is not None:
        misses.write_text(json.dumps(_run_here(names[0], inputs, repeats, update)))
        return
    flags = [f"--graph={own}" for own in inputs] + [f"--repeats={repeats}"] * bool(repeats)
    missed = [miss for name in names for miss in _run_apart(name, flags + ["--update"] * update)]
    print("\nMissed:" if missed else "\nEvery target was met.", *missed, sep="\n  ")
    raise typer.Exit(int(bool(missed)))


if __name__ == "__main__":
    typer.run(main)
