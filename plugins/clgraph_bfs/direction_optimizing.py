"""`direction-optimizing`, the tuned variant: each level goes whichever way looks at fewer edges.

The search turns bottom-up when a growing frontier has more than 1/alpha of the unexplored edges,
and back when a shrinking one has fewer than 1/beta of the vertices: Beamer, Asanovic and Patterson,
"Direction-optimizing breadth-first search" (SC 2012). The operator `traverse` makes that choice.
"""

from pathlib import Path

import numpy as np

from clgraph import Graph
from clgraph.plugin import Buffer, DeviceCsr, Estimate, Job, Operators, Tunable, Variant, ceil_div
from clgraph_bfs.problem import BfsOptions, BfsResult

_KERNELS = Path(__file__).with_suffix(".cl")
_SAMPLED_ROWS = 1000
# Another core repays far fewer edges than a launch on a GPU does.
_SMALL_LEVELS_PER_CPU_STEP = 26


class Slots:
    """The CPU shape's table of neighbours, for a graph of low and even degree.

    It costs more than one search saves, so it is built only after a search has pushed through most
    of the graph.
    """

    def __init__(self) -> None:
        self.width = 0
        self.table: Buffer | None = None
        self.considered = False

    @classmethod
    def of(cls, job: Job, graph: Graph) -> "Slots":
        return job.kept(graph, ("bfs.slots", job.shape), cls)

    def consider(self, graph: Graph) -> None:
        """Choose the narrowest width that holds nine rows in ten, if it is at least half full."""
        offsets, count = graph.outgoing.offsets, graph.num_vertices
        step = count // _SAMPLED_ROWS + 1
        degrees = offsets[1::step] - offsets[:-1:step]
        self.considered = True
        for width in (4, 8):
            if np.count_nonzero(degrees > width) * 10 <= len(degrees):
                self.width = width if 2 * int(offsets[-1]) >= width * count else 0
                return


def _run(job: Job, graph: Graph, options: BfsOptions) -> BfsResult:
    count, tuning, on_cpu = graph.num_vertices, job.tuning, job.shape == "cpu"
    arcs, slots = DeviceCsr.outgoing(job, graph), Slots.of(job, graph)
    program = job.build(_KERNELS, SLOTS=slots.width, **arcs.defines)
    if slots.width and slots.table is None:

        def fill_slots() -> Buffer:
            table = job.empty(count * slots.width, np.uint32)
            program.fill_slots(job.device.compute_units, count, arcs.offsets, arcs.targets, table)
            return table

        slots.table = job.kept(graph, "bfs.slot-table", fill_slots)

    distances = job.empty(count, np.int32)
    parents = job.empty(count, np.int32) if options.parents else None
    visited = None if on_cpu else job.empty(ceil_div(count, 32), np.uint32)
    small_step = tuning["small_level"] // (_SMALL_LEVELS_PER_CPU_STEP if on_cpu else 1)
    ops = Operators(job, graph, small_step)
    done = ops.traverse(
        program.discover,
        arcs,
        ops.frontier(options.sources),
        distances,
        parents,
        visited,
        slots.table,
        distinct=True,
        max_steps=options.max_depth,
        until=options.target,
        alpha=tuning["alpha"],
        beta=tuning["beta"],
    )
    if on_cpu and not slots.considered and not done.pulls and 2 * done.added > count:
        slots.consider(graph)
    return BfsResult(graph, options, job.take(distances), job.take(parents) if parents else None)


DIRECTION_OPTIMIZING = Variant(
    algorithm="bfs",
    name="direction-optimizing",
    summary="Beamer's switch between the two directions; tuned for CPUs and GPUs.",
    estimate=lambda graph, _, device: Estimate.of_work(
        20 * graph.num_vertices + 2 * graph.num_edges, device
    ),
    run=_run,
    harmless_races=("test-before-claim",),
    defaults=Path(__file__).with_name("defaults.toml"),
    tunables={
        "alpha": Tunable(10, "Go bottom-up at 1/alpha of the unexplored edges.", define=False),
        "beta": Tunable(64, "Return to top-down below a frontier of n / beta.", define=False),
        "small_level": Tunable(
            16384,
            "Levels with fewer edges run on one compute unit; on a CPU, a 26th as many.",
            0,
            2**24,
            define=False,
        ),
    },
)
