"""Tables of distances from a hierarchy, by buckets.

It follows Knopp, Sanders, Schultes, Schulz and Wagner, "Computing many-to-many shortest paths using
highway hierarchies" (ALENEX 2007). Each target searches upwards, and leaves its distances in the
buckets of the vertices that it reaches. Each source then searches upwards, and reads those buckets.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from clgraph import Graph
from clgraph.plugin import Array, Buffer, Job, Program, aligned_empty, spans
from clgraph_routing.automatic import kept_hierarchy
from clgraph_routing.index import RouteIndex
from clgraph_routing.lengths import build
from clgraph_routing.searches import Found, Searcher, joined, unanswered, whole_search

# A block of columns fills 16 KiB of local memory.
_MOST_COLUMNS, _MOST_KEPT_BLOCKS = 2048, 16
# A bucket that holds more than one in this many of a block's targets becomes a dense row.
_DENSE_SHARE = 16
_ENTRIES_PER_BATCH, _ENTRIES_PER_SEARCH = 2**23, 512


@dataclass(frozen=True)
class _Buckets:
    arguments: dict[str, Any]
    """What the kernel `join` needs to know of them."""
    left_out: Array
    """The columns whose search was too large."""


class DistanceTable:
    """Finds the distances from any sources to some `targets`, which are given as positions.

    Without an `index` it builds one, which the graph then keeps.
    """

    def __init__(self, job: Job, graph: Graph, index: RouteIndex | None, targets: Array) -> None:
        self._job, self._graph, self._targets = job, graph, targets
        self._hierarchy = kept_hierarchy(job, graph) if index is None else index._hierarchy
        self._searcher = Searcher.of_hierarchy(job, graph, self._hierarchy)
        self._kept: dict[int, _Buckets] = {}

    @property
    def batch(self) -> int:
        """The most sources that `fill` should get at once."""
        return max(_ENTRIES_PER_BATCH // (_ENTRIES_PER_SEARCH + self._hierarchy.core), 1)

    def fill(self, sources: Array, cells: Array) -> None:
        """Write a row per source into a contiguous array of float32 or float64."""
        job, lengths = self._job, self._searcher.lengths
        ranks = self._hierarchy.ranks[sources]
        parts = list(self._searcher.up_to(1).reached(ranks, np.inf))
        direct = lengths.dtype.kind == "f"
        units = cells if direct else aligned_empty(cells.shape, lengths.dtype)
        defines = {"FLOAT32": units.dtype == np.float32, "MOST_COLUMNS": self._width}
        left_out = self._join(
            build(job, "table.cl", **defines), joined(parts, lengths.dtype), units
        )
        if not direct:
            cells[...] = lengths.decoded(units)

        # A search that one work-item could not hold is made in the graph itself.
        graph = self._graph
        for row in unanswered(parts, len(sources)):
            cells[row] = whole_search(job, graph, sources[row]).distances[self._targets]
        for column in left_out:
            turned = graph.derived("routing.reversed", graph.reversed) if graph.directed else graph
            cells[:, column] = whole_search(job, turned, self._targets[column]).distances[sources]

    @property
    def _width(self) -> int:
        return min(_MOST_COLUMNS, self._job.device.local_memory // 16)

    def _join(self, program: Program, found: Found, units: Array) -> list[int]:
        """Return the columns that are left out."""
        job, left_out = self._job, list[int]()
        searches = {
            "starts": job.upload(np.append(0, found.sizes.cumsum()).astype(np.int32)),
            "vertices": job.upload(found.vertices),
            "distances": job.upload(found.lengths),
            "rows": job.upload(found.queries.astype(np.int32)),
        }
        items = len(found.queries) * (1 if job.shape == "cpu" else program.group)
        with job.borrowed(units, read=False) as cells:
            for columns in spans(len(self._targets), self._width):
                buckets = self._kept.get(columns.start) or self._buckets(self._targets[columns])
                if len(self._kept) < _MOST_KEPT_BLOCKS:
                    self._kept[columns.start] = buckets
                place = {"first_column": columns.start, "row_size": units.shape[1]}
                program.join(items, **searches, **buckets.arguments, **place, cells=cells)
                left_out += (columns.start + buckets.left_out).tolist()
        return left_out

    def _buckets(self, targets: Array) -> _Buckets:
        lengths, width = self._searcher.lengths, len(targets)
        parts = list(self._searcher.reached(self._hierarchy.ranks[targets], np.inf, backwards=True))
        found = joined(parts, lengths.dtype)
        order = found.vertices.argsort()
        vertices, remaining = found.vertices[order], found.lengths[order]
        columns = found.queries.astype(np.int32).repeat(found.sizes)[order]
        # A last bucket, of no vertex, keeps the arrays from being empty.
        keys = np.append(vertices, np.int32(2**31 - 1))
        firsts = np.flatnonzero(np.append(True, keys[1:] != keys[:-1]))
        sizes = np.diff(firsts, append=len(vertices))
        is_dense = sizes * _DENSE_SHARE > max(width, _DENSE_SHARE)
        dense_rows = np.where(is_dense, is_dense.cumsum() - 1, -1).astype(np.int32)
        dense = aligned_empty(int(is_dense.sum()) * width, lengths.dtype)
        dense[:] = lengths.no_path
        row_of_entry = dense_rows.repeat(sizes)
        (moved,) = np.nonzero(row_of_entry >= 0)
        dense[row_of_entry[moved] * np.int64(width) + columns[moved]] = remaining[moved]
        arrays = {
            "keys": keys[firsts],
            "dense_rows": dense_rows,
            "dense": dense,
            "offsets": firsts.astype(np.int32),
            "columns": columns,
            "remaining": remaining,
        }
        buffers: dict[str, Buffer] = {name: self._job.upload(own) for name, own in arrays.items()}
        return _Buckets(
            {**buffers, "buckets": len(firsts), "width": width}, unanswered(parts, width)
        )
