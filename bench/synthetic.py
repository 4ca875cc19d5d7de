"""BFS, PageRank and SSSP on generated graphs, beside GAP: `python -m bench.synthetic`."""

from typing import Annotated

import typer

from bench import gap, graphs
from bench.against_gap import MOST_MEMORY, WORK, measure, publish_outcomes
from bench.report import Targets, working_devices

# Warm, against GAP, in the order of graphs.SYNTHETIC.
_FLOORS = {
    "bfs": (1.5, 1.5, 1.3, 1, 1),
    "pagerank": (1.5, 1.5, 1.3, 1.3, 1.5),
    "sssp": (1, 1, 1, 1, 1),
}


def main(
    algorithms: Annotated[list[str] | None, typer.Argument(help=", ".join(_FLOORS))] = None,
    repeats: int = 5,
) -> None:
    devices, targets = working_devices(), Targets("synthetic")
    for algorithm in algorithms or _FLOORS:
        work = WORK[algorithm]
        outcomes = {name: measure(work, name, devices, repeats) for name in graphs.SYNTHETIC}
        publish_outcomes(f"synthetic {algorithm}", work, outcomes)
        for (name, outcome), floor in zip(outcomes.items(), _FLOORS[algorithm], strict=True):
            title = f"{algorithm}, {name}"
            targets.at_most(f"{title}: memory / CSR", outcome.memory, MOST_MEMORY[algorithm])
            if gap.available():
                targets.at_least(f"{title}: warm", outcome.speed_up("warm"), floor)
    raise typer.Exit(targets.finish())


if __name__ == "__main__":
    typer.run(main)
