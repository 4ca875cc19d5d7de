"""`hybrid`: top-down while the frontier holds fewer than n / beta vertices, else bottom-up."""

from clgraph import Graph
from clgraph.plugin import Job, Tunable, Variant
from clgraph_bfs.problem import BfsOptions, BfsResult
from clgraph_bfs.textbook.bottom_up import BottomUp
from clgraph_bfs.textbook.search import Search
from clgraph_bfs.textbook.top_down import TopDown


def _run(job: Job, graph: Graph, options: BfsOptions) -> BfsResult:
    search = Search(job, graph, options)
    top_down = TopDown(search)
    bottom_up = None  # Made on first use: a directed graph must be transposed for it.
    for frontier in search.levels():
        if frontier < graph.num_vertices / job.tuning["beta"]:
            top_down.step()
        else:
            bottom_up = bottom_up or BottomUp(search, top_down.queue)
            bottom_up.step()
    return search.result()


VARIANT = Variant(
    algorithm="bfs",
    name="hybrid",
    summary="Top-down for a small frontier, bottom-up for a large one.",
    run=_run,
    harmless_races=("test-before-claim",),
    tunables={"beta": Tunable(4, "Go bottom-up from a frontier of n / beta.", define=False)},
)
