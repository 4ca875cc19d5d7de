"""A whole warm run on a small file, beside merely starting pyopencl: `python -m bench.startup`."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import typer

import clgraph
from bench.peers import edges_once
from bench.report import Targets, print_records
from clgraph.measure.harness import Contender, interleave


def _process(name: str, *arguments: object) -> Contender:
    line = [sys.executable, *map(str, arguments)]
    return Contender(name, lambda _: subprocess.run(line, capture_output=True, check=True))


def main(repeats: int = 15) -> None:
    sources, targets, _ = edges_once(clgraph.generate("uniform:n=7000,degree=15,directed"))
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "edges.txt"
        np.savetxt(file, np.column_stack([sources, targets]), "%d")
        contenders = [
            _process("pyopencl", "-c", "import pyopencl; pyopencl.get_platforms()"),
            _process("clgraph run", "-m", "clgraph", "run", "bfs", file),
            _process("clgraph --help", "-m", "clgraph", "--help"),
        ]
        records = interleave(contenders, range(repeats))
    print_records(f"Whole processes, on a file of {len(sources):,} edges", records, "pyopencl")
    goals = Targets()
    goals.at_most("run / pyopencl", records["clgraph run"].median / records["pyopencl"].median, 3)
    raise typer.Exit(goals.finish())


if __name__ == "__main__":
    typer.run(main)
