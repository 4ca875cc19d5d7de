"""BFS, PageRank, SSSP and components on real graphs, beside GAP: `python -m bench.real`."""

from typing import Annotated

import typer

from bench import gap, graphs
from bench.against_gap import MOST_MEMORY, WORK, mean_speed_up, measure, publish_outcomes
from bench.report import Targets, working_devices

# Against GAP: the warm mean, the worst warm graph, and the first call's mean.
_TARGETS = {
    "bfs": (2.0, 1.1, 1.1),
    "pagerank": (3.0, 1.6, 1.7),
    "sssp": (1.6, 1.1, 1.2),
    "components": (1.3, 1.0, 1.2),
}


def main(
    algorithms: Annotated[list[str] | None, typer.Argument(help=", ".join(WORK))] = None,
    graph: Annotated[
        list[str] | None,
        typer.Option(help=f"{', '.join(graphs.REAL | graphs.SMALL)}, or a file of your own."),
    ] = None,
    repeats: int = 15,
) -> None:
    devices, targets, kinds = working_devices(), Targets("real"), graphs.real_kinds()
    names = graph or ([*kinds, *graphs.SMALL] if kinds else [])
    for algorithm in (algorithms or WORK) if names else ():
        work, (mean, worst, first_call) = WORK[algorithm], _TARGETS[algorithm]
        outcomes = {name: measure(work, name, devices, repeats) for name in names}
        publish_outcomes(f"real {algorithm}" + ", in part" * bool(graph), work, outcomes)
        most = max(outcome.memory for outcome in outcomes.values())
        targets.at_most(f"{algorithm}: memory / CSR", most, MOST_MEMORY[algorithm])
        if gap.available():
            least = min(outcome.speed_up("warm") for outcome in outcomes.values())
            targets.at_least(f"{algorithm}: warm, mean", mean_speed_up(outcomes, "warm"), mean)
            targets.at_least(f"{algorithm}: warm, worst graph", least, worst)
            first = mean_speed_up(outcomes, "first call")
            targets.at_least(f"{algorithm}: first call, mean", first, first_call)
    raise typer.Exit(targets.finish())


if __name__ == "__main__":
    typer.run(main)
