"""`direction-optimizing`, the tuned variant: each level goes whichever way looks at fewer edges.

The search turns bottom-up when a growing frontier has more than 1/alpha of the unexplored edges,
and back when a shrinking one has fewer than 1/beta of the vertices: Beamer, Asanovic and Patterson,
"Direction-optimizing breadth-first search" (SC 2012).
"""

from pathlib import Path

from clgraph import Graph
from clgraph.plugin import Estimate, Job, Tunable, Variant
from clgraph_bfs.direction_optimizing import cpu_search, gpu_search
from clgraph_bfs.problem import BfsOptions, BfsResult


def _run(job: Job, graph: Graph, options: BfsOptions) -> BfsResult:
    search = cpu_search.search if job.shape == "cpu" else gpu_search.search
    return search(job, graph, options)


DIRECTION_OPTIMIZING = Variant(
    algorithm="bfs",
    name="direction-optimizing",
    summary="Beamer's switch between the two directions; tuned for CPUs and GPUs.",
    estimate=lambda graph, _, device: Estimate.of_work(
        20 * graph.num_vertices + 2 * graph.num_edges, device
    ),
    run=_run,
    harmless_races=("test-before-claim",),
    defaults=Path(__file__).parents[1] / "defaults.toml",
    tunables={
        "alpha": Tunable(10, "Go bottom-up at 1/alpha of the unexplored edges.", define=False),
        "beta": Tunable(64, "Return to top-down below a frontier of n / beta.", define=False),
        "small_level": Tunable(
            16384,
            "Small levels share a launch on a GPU, and are kept as lists on a CPU.",
            0,
            2**24,
            define=False,
        ),
    },
)
