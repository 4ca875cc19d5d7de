"""The GPU shape of `lanes`: a frontier of the labels that have fallen, taken roughly in order."""

from pathlib import Path
from typing import Any

import numpy as np

from clgraph import Graph
from clgraph.plugin import Array, DeviceCapacityError, Job, ceil_div
from clgraph_shortest_paths.all_pairs.limits import cutoff_as
from clgraph_shortest_paths.all_pairs.problem import ApspOptions
from clgraph_shortest_paths.all_pairs.rounds import Rounds, later_pieces, most_side_by_side
from clgraph_shortest_paths.all_pairs.rows.batches import RowMethod, rows_within
from clgraph_shortest_paths.all_pairs.rows.delivery import Delivery
from clgraph_shortest_paths.all_pairs.rows.grouping import grouped
from clgraph_shortest_paths.all_pairs.rows.weighted import cell_cutoff
from clgraph_shortest_paths.reweighted import Pass, Reweighted

_STRIP = 32
_MOST_SOURCES = 512
# The window is this many mean weights. A narrower one takes more rounds, and a wider one expands
# more labels that then fall again.
_WINDOW_IN_EDGES = 8
_SAMPLED_ARCS = 4096


def prepare(
    job: Job,
    graph: Graph,
    options: ApspOptions,
    dtype: np.dtype[Any],
    arcs: Reweighted,
    defines: dict[str, Any],
) -> RowMethod:
    count, kind = graph.num_vertices, arcs.label_type
    if count * _STRIP >= 2**31:
        raise DeviceCapacityError(
            f"the GPU shape of lanes takes under {2**31 // _STRIP:,} vertices"
        )
    room = rows_within(
        job,
        graph,
        options,
        count * (dtype.itemsize + (12 if arcs.units else kind.itemsize) + 1) + 8,
    )
    batch = min(room, _MOST_SOURCES, max(most_side_by_side(arcs.weights.size), _STRIP))
    if _STRIP < batch < options.shape(graph)[0]:
        batch -= batch % _STRIP
    program = job.build(Path(__file__).with_suffix(".cl"), **defines)
    pieces = job.kept(graph, "shortest-paths.pieces", lambda: later_pieces(job, arcs.csr.offsets))
    entries = count * ceil_div(batch, _STRIP)
    labels, queues = job.empty(entries * _STRIP, kind), job.empty(2 * entries, np.uint32)
    masks, stamps = job.full(2 * entries, 0, np.uint32), job.empty(entries, np.uint32)
    rounds, delivery = Rounds(job, program.group, entries, _STRIP), Delivery(job, batch * count)
    cutoff = cell_cutoff(options, arcs, dtype)
    limit = arcs.scalar(arcs.limit(cutoff_as(options, dtype)))
    edges = {**arcs.arguments, "cutoff": limit}
    window = _window(graph, options)

    def fill(sources: Array, distances: Array, predecessors: Array | None) -> None:
        rows, lanes = len(sources), grouped(job, graph, sources, _STRIP)
        width = ceil_div(rows, _STRIP) * _STRIP
        state = {
            "count": count,
            "width": width,
            "labels": labels,
            "masks": masks,
            "queues": queues,
            "stamps": stamps,
            "rounds": rounds.state,
        }

        def search(own: Pass) -> None:
            given = {**edges, **state, "totals": own.totals, "shift": own.shift}
            given["window"] = window if own.step is None else _WINDOW_IN_EDGES * own.step

            def launch(number: int, items: int) -> None:
                program.relax(items, round=number, **given)
                hub_items = min(pieces.size * width, rounds.filling)
                program.relax_hubs(hub_items, pieces, pieces.size, round=number, **given)

            job.fill(labels, arcs.no_path)
            job.fill(stamps, 0)
            rounds.reset()
            program.seed(rows, lanes, rows, round=0, **state)
            rounds.run(launch, first=1)  # It leaves the masks empty again.

        found = arcs.in_passes(job, program, labels, search)
        with delivery.cells(distances) as cells:
            tiles = (ceil_div(count, _STRIP) * program.group, width // _STRIP)
            program.write_rows(tiles, lanes, rows, width, count, found, arcs.heights, cutoff, cells)

    return RowMethod(batch, fill, wait=delivery.wait)


def _window(graph: Graph, options: ApspOptions) -> float:
    weights = None if options.weights.ignored else graph.outgoing.weights
    if weights is None:
        return _WINDOW_IN_EDGES
    sample = np.abs(weights[:: len(weights) // _SAMPLED_ARCS + 1], dtype=np.float64)
    sample = sample[(sample > 0) & (sample < np.inf)]
    return min(_WINDOW_IN_EDGES * float(sample.mean()), 1e38) if len(sample) else np.inf
