"""All pairs in bounded memory: an iterator of row batches, and the result that reads it once."""

import copy
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from numbers import Integral
from typing import Any, cast

import numpy as np

import clgraph
from clgraph import DeviceError, Graph, InputError
from clgraph.plugin import (
    GRAPH,
    Array,
    GraphLike,
    NoFloat64Error,
    Progress,
    Result,
    ceil_div,
    plan,
    spans,
)
from clgraph_shortest_paths.all_pairs.cells import HopOverflowError
from clgraph_shortest_paths.all_pairs.choice import ROW_VARIANTS
from clgraph_shortest_paths.all_pairs.problem import (
    ApspOptions,
    ApspResult,
    SummaryOnly,
    empty_summary,
    result_line,
)
from clgraph_shortest_paths.all_pairs.rows.batches import BATCH_BYTES
from clgraph_shortest_paths.all_pairs.summary import Summary
from clgraph_shortest_paths.precision import MOST_EDGES, MOST_WITH_PREDECESSORS, may_round
from clgraph_shortest_paths.weights import FLOAT32, FLOAT64

_WIDER = {"uint8": "uint16", "uint16": None}


def apsp_rows(
    graph: GraphLike, sources: Any = None, *, batch_size: int | None = None, **settings: Any
) -> Iterator[ApspResult]:
    """Yield the rows of `sources`, or of every vertex, in order, as one result per batch.

    A batch is `batch_size` rows, or about 256 MiB. `settings` go to `clgraph.run`.
    """
    if batch_size is not None and not (isinstance(batch_size, Integral) and batch_size >= 1):
        raise InputError(f"batch_size must be a whole number from 1, not {batch_size!r}")
    if settings.get("out") is not None:
        raise InputError("apsp_rows yields the rows, so it takes no `out`")
    return _Rows(graph, {"sources": sources, **settings}, batch_size).parts()


class _Rows:
    def __init__(
        self, graph: GraphLike, settings: dict[str, Any], size: int | None, compact: bool = False
    ) -> None:
        """With `compact`, hop counts are held in the narrowest type that fits."""
        chosen = plan("apsp", graph, settings, streamed=True)
        self.options: ApspOptions = chosen.options
        graph = chosen.data
        settings = {key: value for key, value in settings.items() if key not in GRAPH.keywords}
        self.reason, self._graph, self._size = chosen.reason, graph, size
        self.has_float64 = chosen.device is None or (chosen.device.fp64 and chosen.device.atomics64)
        if settings.get("sources") is not None:  # It may have been an iterator.
            settings = settings | {"sources": graph.vertices[self.options.rows(graph)]}
        if settings.get("targets") is not None:
            settings = settings | {"targets": graph.vertices[self.options.columns(graph)]}
        if self.options.index is not None:  # Its file is checked once, and not for each batch.
            settings = settings | {"index": self.options.index}
        self._settings: dict[str, Any] = settings | {"variant": chosen.variant}
        self._settings |= {"device": "host"} if chosen.device is None else {}
        self.whole = chosen.variant not in (*ROW_VARIANTS, "reference")
        self._unpinned = settings
        shape = chosen.device and (chosen.tuned_for or chosen.device.shape)
        self._reduces = chosen.variant == "bfs-bitset" and shape == "gpu"
        self._compact = compact and self.options.weights.hops and self.options.dtype is None

    def parts(self) -> Iterator[ApspResult]:
        graph, rows, settings = self._graph, self.options.rows(self._graph), self._settings
        if self.whole or len(rows) == 0:  # A dense method has all rows at once, or none.
            try:
                whole = clgraph.run("apsp", graph, **settings)
            except NoFloat64Error:
                if self._unpinned.get("variant", "auto") != "auto":
                    raise
                self._settings = self._settings | {"variant": "lanes"}
            else:
                yield from _split(whole, self._size) if self._size and len(rows) else [whole]
                return
        dtype, done = "uint8" if self._compact else settings.get("dtype"), 0
        with Progress("rows", len(rows)) as progress:
            while done < len(rows):
                cell = np.dtype(dtype or self.options.value_type).itemsize
                width = self.options.result_shape(graph)[1] or 1
                row_bytes = width * (cell + 4 * self.options.predecessors)
                most, left = max(BATCH_BYTES // 2 // row_bytes, 1), len(rows) - done
                size = self._size or ceil_div(left, ceil_div(left, most))
                some: dict[str, Any] = {
                    "sources": graph.vertices[rows[done : done + size]],
                    "dtype": dtype,
                }
                try:
                    part = self._run(some)
                except HopOverflowError:
                    if not self._compact:
                        raise
                    dtype = _WIDER[str(dtype)]
                    continue
                if part.distances.dtype == FLOAT64 and (
                    self.has_float64 or self.options.weights.whole
                ):
                    dtype = FLOAT64
                done += size
                progress.advance(size)
                yield part
                del part

    def _run(self, some: dict[str, Any]) -> ApspResult:
        """Run one batch. With its variant fixed, `auto` could not go on to the host."""
        try:
            part: ApspResult = clgraph.run("apsp", self._graph, **self._settings | some)
        except DeviceError:
            if self._unpinned.get("variant", "auto") != "auto":
                raise
            part = clgraph.run("apsp", self._graph, **self._unpinned | some)
            self._settings = self._unpinned | {"variant": part.variant}
            self._settings |= {"device": "host"} if part.device == "host" else {}
        return part

    def reduced_on_device(self, summary: Summary) -> ApspResult | None:
        """Add all rows to a summary without fetching them, if the variant can do that."""
        graph, options, settings = self._graph, self.options, self._settings
        out: dict[str, Any] = {"out": SummaryOnly(summary)}
        needs_rows = options.targets is not None or options.predecessors or settings.get("verify")
        if self._reduces and options.weights.hops and not needs_rows and all(options.shape(graph)):
            with suppress(DeviceError):  # The batches then report it, or find another device.
                return cast(ApspResult, clgraph.run("apsp", graph, **settings | out))
        return None


def _split(whole: ApspResult, size: int) -> Iterator[ApspResult]:
    sources = whole.options.rows(whole.graph)
    for rows in spans(len(sources), size):
        part = copy.copy(whole)
        part.options = replace(whole.options, sources=sources[rows])
        part.distances = whole.distances[rows]
        part.predecessors = None if whole.predecessors is None else whole.predecessors[rows]
        yield part


@dataclass(eq=False)
class StreamedResult(Result):
    """A result that is computed while its batches are read. They can be read only once."""

    graph: Graph = field(repr=False)
    settings: dict[str, Any] = field(repr=False)

    def __repr__(self) -> str:
        """Show no summary, because making one would use up the rows."""
        return f"<StreamedResult of {self.graph}>"

    def __post_init__(self) -> None:
        self._summary: Summary | None = None
        self._details: dict[str, str] = {}
        self._dtype = FLOAT32

    def batches(self) -> Iterator[dict[str, Array]]:
        rows = _Rows(self.graph, self.settings, None)
        # A table has one type, and a later batch may need the wider one.
        weights, count = rows.options.weights, self.graph.num_vertices
        most_edges = MOST_WITH_PREDECESSORS if rows.options.predecessors else MOST_EDGES
        widen = rows.options.dtype is None and may_round(weights, FLOAT32, count, most_edges)
        # Widened later, 0.1 would be written as 0.10000000149.
        if widen and not weights.whole and (rows.has_float64 or rows.whole):
            widen = False
            if not rows.whole:
                rows = _Rows(self.graph, self.settings | {"dtype": FLOAT64}, None)
        for part in self._read(rows):
            for table in part.batches():
                yield table | {"distance": table["distance"].astype(FLOAT64)} if widen else table
            del part

    def answer(self) -> dict[str, Any]:
        return {"dtype": self._dtype.name, **self._finished().answer(self.graph)}

    def summary(self) -> dict[str, str]:
        lines = self._finished().lines(self.graph)
        return {**self._details, "result": result_line(self.graph, self._options, None), **lines}

    def _finished(self) -> Summary:
        if self._summary is None:
            rows = _Rows(self.graph, self.settings, None, compact=True)
            summary, self._options = empty_summary(self.graph, rows.options), rows.options
            if reduced := rows.reduced_on_device(summary):
                self._note_run(reduced)
                self._summary, self.reason = summary, rows.reason
            else:
                for part in self._read(rows):
                    del part
        assert self._summary is not None
        return self._summary

    def _note_run(self, part: ApspResult) -> None:
        self.add_run(part)
        self._details, self._dtype = part.details, part.distances.dtype

    def _read(self, rows: _Rows) -> Iterator[ApspResult]:
        summary, self._options = empty_summary(self.graph, rows.options), rows.options
        for part in rows.parts():
            summary.add(part.options.rows(self.graph), part.distances)
            self._note_run(part)
            yield part
            del part
        self._summary, self.reason = summary, rows.reason
