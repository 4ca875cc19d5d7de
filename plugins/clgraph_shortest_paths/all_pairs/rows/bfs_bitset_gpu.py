"""The GPU shape of `bfs-bitset`. A batch's levels stay on the device as bit planes, from which it
either writes the rows or reduces them to a summary."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from clgraph import Graph
from clgraph.plugin import Array, Buffer, DeviceCsr, Job, Progress, ceil_div, spans
from clgraph_shortest_paths.all_pairs.cells import require_depth
from clgraph_shortest_paths.all_pairs.limits import last_level
from clgraph_shortest_paths.all_pairs.problem import ApspOptions
from clgraph_shortest_paths.all_pairs.rounds import Rounds, later_pieces, most_side_by_side
from clgraph_shortest_paths.all_pairs.rows.batches import RowMethod, rows_within
from clgraph_shortest_paths.all_pairs.rows.delivery import Delivery
from clgraph_shortest_paths.all_pairs.rows.grouping import grouped
from clgraph_shortest_paths.all_pairs.summary import BINS, Summary

_WORD = 32
_MOST_SOURCES = 2048
_SUMMARY_SPAN = 128


class _Searches:
    """Holds the buffers that every batch reuses. `cell_bytes` is what else a cell needs."""

    def __init__(
        self, job: Job, graph: Graph, options: ApspOptions, dtype: np.dtype[Any], cell_bytes: int
    ) -> None:
        self._job, self._graph, self._dtype, count = job, graph, dtype, graph.num_vertices
        self._last = min(last_level(options), count - 1)
        outgoing, incoming = DeviceCsr.outgoing(job, graph), DeviceCsr.incoming(job, graph)
        self._arcs = {
            "offsets": outgoing.offsets,
            "targets": outgoing.targets,
            "in_offsets": incoming.offsets,
            "tails": incoming.targets,
        }
        self._pieces = [
            job.kept(graph, key, partial(later_pieces, job, arcs.offsets))
            for key, arcs in (
                ("shortest-paths.pieces", outgoing),
                ("shortest-paths.pieces" + " in" * graph.directed, incoming),
            )
        ]
        planes = self._last.bit_length()
        row_bytes = count * cell_bytes + ceil_div(count * (planes + 5), 8) + 8
        most = min(_MOST_SOURCES, _WORD * most_side_by_side(outgoing.targets.size))
        self.batch = min(rows_within(job, graph, options, row_bytes), most)
        if _WORD < self.batch < options.shape(graph)[0]:
            self.batch -= self.batch % _WORD
        self.program = job.build(
            Path(__file__).with_suffix(".cl"), CELL_BITS=8 * dtype.itemsize, **outgoing.defines
        )
        entries = count * ceil_div(self.batch, _WORD)
        sizes = {"seen": entries, "next": entries, "queues": 2 * entries, "stamps": entries}
        self._lists = {name: job.empty(size, np.uint32) for name, size in sizes.items()}
        self._planes = job.empty(planes * entries, np.uint32)
        self._rounds = Rounds(job, self.program.group, entries)

    def search(self, sources: Array) -> tuple[int, dict[str, Buffer | int]]:
        """Return the deepest level, and the kernels' LEVEL_PARAMETERS."""
        program, rounds, count = self.program, self._rounds, self._graph.num_vertices
        rows, lanes = len(sources), grouped(self._job, self._graph, sources, _WORD)
        words, (out_pieces, in_pieces) = ceil_div(rows, _WORD), self._pieces
        state = {"count": count, "words": words, "rounds": rounds.state, **self._lists}
        wide = min(count * words, rounds.filling)
        hub_items = min(max(out_pieces.size, in_pieces.size) * words, rounds.filling)

        def launch(level: int, items: int) -> None:
            if level.bit_count() == 1:
                program.clear_plane(wide, count, words, self._planes, level.bit_length() - 1)
            program.commit(items, planes=self._planes, level=level, **state)
            if level < self._last:
                program.advance(items, level=level, **self._arcs, **state)
                program.advance_hubs(
                    hub_items,
                    out_pieces=out_pieces,
                    out_count=out_pieces.size,
                    in_pieces=in_pieces,
                    in_count=in_pieces.size,
                    level=level,
                    **self._arcs,
                    **state,
                )

        rounds.reset()
        program.clear(wide, rows=rows, **state)
        program.seed(rows, sources=lanes, rows=rows, **state)
        deepest = rounds.run(launch, 0, self._last, partial(require_depth, dtype=self._dtype))
        return deepest, {
            "sources": lanes,
            "rows": rows,
            "count": count,
            "words": words,
            "seen": self._lists["seen"],
            "planes": self._planes,
            "used_planes": deepest.bit_length(),
        }


def prepare(job: Job, graph: Graph, options: ApspOptions, dtype: np.dtype[Any]) -> RowMethod:
    searches, count = _Searches(job, graph, options, dtype, dtype.itemsize), graph.num_vertices
    delivery = Delivery(job, searches.batch * count)

    def fill(sources: Array, distances: Array, predecessors: Array | None) -> None:
        _, levels = searches.search(sources)
        with delivery.cells(distances) as cells:
            entries = (count, ceil_div(len(sources), _WORD))
            searches.program.write_rows(entries, **levels, distances=cells)

    return RowMethod(searches.batch, fill, wait=delivery.wait)


def summarise(job: Job, graph: Graph, options: ApspOptions, summary: Summary) -> int:
    """Add every row to a summary without bringing it to the host. Return the deepest level."""
    searches, every = _Searches(job, graph, options, options.value_type, 0), options.rows(graph)
    sizes = {"reached": searches.batch, "totals": searches.batch, "bins": BINS}
    sums = {name: job.empty(size, np.uint64) for name, size in sizes.items()}
    pieces, depth = ceil_div(graph.num_vertices, _SUMMARY_SPAN), 0
    with Progress("rows", len(every)) as progress:
        for sources in (every[span] for span in spans(len(every), searches.batch)):
            deepest, levels = searches.search(sources)
            shift, depth = (deepest // BINS).bit_length(), max(depth, deepest)
            for own in sums.values():
                job.fill(own, 0)
            items = ceil_div(len(sources), _WORD) * _WORD * pieces
            words = {name: own.view(np.uint32) for name, own in sums.items()}
            searches.program.summarise(items, **levels, span=_SUMMARY_SPAN, shift=shift, **words)
            reached, totals, bins = (job.download(sums[name]).astype(np.int64) for name in sums)
            summary._add_reduced(sources, reached, totals, bins, 2**shift, deepest)
            progress.advance(len(sources))
    return depth
