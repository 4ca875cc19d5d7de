"""`direction-optimizing`, the tuned variant: each level goes whichever way looks at fewer edges.

The search turns bottom-up when a growing frontier has more than 1/alpha of the unexplored edges,
and back when a shrinking one has fewer than 1/beta of the vertices: Beamer, Asanovic and Patterson,
"Direction-optimizing breadth-first search" (SC 2012). A run of levels too small to be worth a
launch each goes top-down inside one launch. `steps.py` has what the two kernel shapes share.
"""

import itertools

from clgraph import Graph
from clgraph.plugin import Job, Tunable, Variant
from clgraph_bfs.problem import BfsOptions, BfsResult
from clgraph_bfs.search import KERNELS
from clgraph_bfs.steps_cpu import CpuSteps
from clgraph_bfs.steps_gpu import GpuSteps

_SMALL_GRAPH = 2**18


def _worth_transposing(graph: Graph) -> bool:
    """Bottom-up steps need the incoming edges. To list those of a large directed graph takes ten
    times as long as a top-down search, so that waits for a second search."""
    searches = graph.derived("bfs.searches", itertools.count)
    return not graph.directed or next(searches) > 0 or graph.num_edges < _SMALL_GRAPH


def _run(job: Job, graph: Graph, options: BfsOptions) -> BfsResult:
    search = (CpuSteps if job.shape == "cpu" else GpuSteps)(job, graph, options)
    alpha, beta = job.tuning["alpha"], job.tuning["beta"]
    going_up, may_turn = False, _worth_transposing(graph)
    while not search.finished:
        if going_up:
            going_up = search.growing or search.vertices > graph.num_vertices / beta
        else:
            going_up = may_turn and search.growing and search.edges > search.unexplored / alpha
        if search.small:
            going_up = False
            search.small_levels()
        elif going_up:
            search.bottom_up()
        else:
            search.top_down()
    return search.result()


VARIANT = Variant(
    algorithm="bfs",
    name="direction-optimizing",
    summary="Beamer's switch between the two directions; tuned for CPUs and GPUs.",
    run=_run,
    harmless_races=("test-before-claim", "any-frontier-parent"),
    defaults=KERNELS / "defaults.toml",
    tunables={
        "alpha": Tunable(10, "Go bottom-up at 1/alpha of the unexplored edges.", define=False),
        "beta": Tunable(64, "Return to top-down below a frontier of n / beta.", define=False),
        "small_level": Tunable(
            16384, "Levels of at most this many edges share a launch.", 0, 2**24, define=False
        ),
    },
)
