"""Growing rows of predecessors outwards from their sources, so that no path can loop."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from clgraph.plugin import Array, Buffer, Pacer, Progress, spans
from clgraph_shortest_paths.all_pairs.paths.batch import Values
from clgraph_shortest_paths.all_pairs.rounds import Rounds, later_pieces, most_side_by_side

_CPU_TREES_PER_CORE = 4

Arcs: TypeAlias = dict[str, Buffer]
Grow: TypeAlias = Callable[[Array, Array], Array]
"""Takes some sources and their rows of distances, and returns their rows of predecessors."""


def grow_trees(
    values: Values, outgoing: Any, exact: bool, room: int, rows: Array, whole: tuple[Array, ...]
) -> None:
    """Grow some `rows` of the `whole` sources, distances and predecessors, in `room` bytes."""
    (sources, distances, predecessors), job = whole, values.job
    arcs, count = values.arcs(outgoing), distances.shape[1]

    def in_batches(trees: int, grow: Grow, advance: Callable[[float], None]) -> None:
        for some in (rows[span] for span in spans(len(rows), trees)):
            predecessors[some] = grow(sources[some], distances[some])
            advance(len(some))

    if values.cpu_kernels:
        fitting = max(room // (count * (values.dtype.itemsize + 4)), 1)
        trees = min(fitting, job.device.compute_units * _CPU_TREES_PER_CORE)
        with job.pacer("trees", len(rows) * (outgoing.nnz + count)) as pacer:
            in_batches(trees, _on_cpu(values, arcs, exact, trees * count, pacer), lambda _: None)
    else:
        fitting = max(room // (count * (values.dtype.itemsize + 12)), 1)
        trees = min(fitting, len(rows), most_side_by_side(outgoing.nnz))
        with Progress("trees", len(rows)) as progress:
            in_batches(trees, _on_gpu(values, arcs, exact, trees * count), progress.advance)


def _on_cpu(values: Values, arcs: Arcs, exact: bool, cells: int, pacer: Pacer) -> Grow:
    job = values.job
    program = job.build(Path(__file__).with_name("trees_cpu.cl"), **values.defines)
    queues, slacks = job.empty(cells, np.int32), job.empty(cells, values.dtype)

    def grow(sources: Array, distances: Array) -> Array:
        grown, work = job.empty(distances.size, np.int32), len(sources) * arcs["ends"].size
        pacer.launch(
            program.grow,
            len(sources),
            work + distances.size,
            **arcs,
            **values.rows(sources, distances),
            predecessors=grown,
            queues=queues,
            slacks=slacks,
            exact=exact,
        )
        return job.take(grown).reshape(distances.shape)

    return grow


def _on_gpu(values: Values, arcs: Arcs, exact: bool, cells: int) -> Grow:
    job = values.job
    program = job.build(Path(__file__).with_name("trees_gpu.cl"), **values.defines)
    pieces, rounds = later_pieces(job, arcs["offsets"]), Rounds(job, program.group, cells)
    grown, joined, queues = (job.empty(n * cells, np.int32) for n in (1, 1, 2))

    def grow(sources: Array, distances: Array) -> Array:
        rows, reachable = len(sources), np.count_nonzero(distances < np.inf)
        batch = {**arcs, **values.rows(sources, distances), "predecessors": grown, "exact": exact}
        allowances = np.zeros(rows, np.float32)

        def search(misses: Buffer | None) -> None:
            state = {
                **batch,
                "joined": joined,
                "queues": queues,
                "allowances": job.copy_of(allowances),
                "misses": misses,
                "rounds": rounds.state,
            }

            def launch(number: int, items: int) -> None:
                program.grow(items, round=number, **state)
                hub_items = min(pieces.size * rows, rounds.filling)
                program.grow_hubs(hub_items, pieces, pieces.size, round=number, **state)

            rounds.reset()
            program.restart(min(distances.size, rounds.filling), round=0, **state)
            rounds.run(launch)

        job.fill(grown, -1)
        while True:
            search(None)
            found = job.download(grown)[: distances.size].reshape(distances.shape)
            if np.count_nonzero(found >= 0) + rows >= reachable:
                return found
            misses = job.full(rows, np.inf, np.float32)
            search(misses.view(np.uint32))
            nearest = job.download(misses)
            if not (missed := nearest < np.inf).any():
                return found
            # It at least doubles, so few searches follow.
            allowances[missed] = 2 * np.maximum(nearest, allowances)[missed]

    return grow
