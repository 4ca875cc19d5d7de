"""What an all-pairs run is asked, and what it returns."""

import math
import os
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from numbers import Real
from pathlib import Path
from typing import Annotated, Any, TypeAlias

import numpy as np

import clgraph
from clgraph import ClgraphError, Graph, InputError
from clgraph.plugin import Array, Converter, Result, Size, Vertices, option, require_memory, spans
from clgraph_shortest_paths.all_pairs.cells import CELL_TYPES, CellType, require_hops, unreached
from clgraph_shortest_paths.all_pairs.summary import Summary
from clgraph_shortest_paths.precision import first_type, may_round
from clgraph_shortest_paths.weights import FLOAT32, FLOAT64, Weights

MANY_ROWS = 256
"""With this many rows or more, trying float32 on one row first adds little to a run."""
WAYS_OUT = (
    "Write it to a .npy file with `out`, ask for fewer `sources` or `targets`, take rows in "
    "batches from clgraph_shortest_paths.apsp_rows, or hold hop counts in a `dtype` of uint8"
)


@dataclass(frozen=True)
class SummaryOnly:
    """An `out` that asks for no rows, only for their summary. A streamed result passes it to the
    one variant that can reduce rows on the device."""

    summary: Summary


def _tilesize(value: Any, graph: Graph) -> tuple[float, ...]:
    try:
        items = value.split(",") if isinstance(value, str) else value
        sizes = tuple(float(item) for item in ([items] if isinstance(items, Real) else items))
    except (TypeError, ValueError):
        sizes = ()
    if not sizes or not all(
        size >= 1 and (size == math.inf or size.is_integer()) for size in sizes
    ):
        raise InputError(
            f"{value!r} is not a list of whole numbers from 1, or inf, such as 4,64,inf"
        )
    return sizes


def _out(value: Any, graph: Graph) -> Path | Array | Summary:
    if isinstance(value, SummaryOnly):
        return value.summary
    if isinstance(value, np.ndarray):
        if not (value.flags.c_contiguous and value.flags.writeable and value.flags.aligned):
            raise InputError("the array must be writable and in C order")
        return value
    if not isinstance(value, str | os.PathLike) or Path(value).suffix.lower() != ".npy":
        raise InputError(f"give an array, or a path that ends in .npy, not {value!r}")
    return Path(value)


def _index(value: Any, graph: Graph) -> Any:
    from clgraph_routing import RouteIndex

    return RouteIndex.checked(value, graph)


Index: TypeAlias = Annotated[Any, Converter("FILE", _index)]
Tilesize: TypeAlias = Annotated[tuple[float, ...], Converter("R,R,...", _tilesize)]
Out: TypeAlias = Annotated[Path | Array | Summary, Converter("FILE", _out)]


@dataclass(frozen=True, eq=False)
class ApspOptions:
    """Holds the checked options of `apsp`, as a variant gets them."""

    sources: Vertices | None = option(None, "Only the rows of these vertices, in this order.")
    predecessors: bool = option(False, "Also return the path matrix.")
    unweighted: bool = option(False, "Count edges, whatever they weigh.")
    dtype: CellType | None = option(
        None,
        "uint8 and uint16 hold hop counts. Default: float32, or float64 where accuracy needs it.",
    )
    tilesize: Tilesize | None = option(
        None, "How many ways fw-recursive splits at each depth, as in 4,64,inf."
    )
    memory_limit: Size | None = option(None, "The most device memory to use, as in 64MiB.")
    out: Out | None = option(None, "Keep the distances in this memory-mapped .npy file.")
    resume: bool = option(False, "Continue a stopped run to a .npy file.")
    streamed: bool = False
    """The rows will be asked for in batches, so the whole result need not fit."""
    matrix_fits: bool | None = None
    """Whether a streamed run's caller has room for a dense method, if it knows."""
    weights: Weights = field(default_factory=Weights)
    value_type: np.dtype[Any] = FLOAT32
    """The type to compute in first."""
    targets: Vertices | None = option(
        None, "Only the columns of these vertices, in this order.", since=2
    )
    cutoff: float | None = option(
        None, "Stop searching here: a longer distance is inf.", 0, since=2
    )
    index: Index | None = option(
        None, "An index from route-index, which makes a table with `targets` fast.", since=3
    )

    @property
    def limited(self) -> bool:
        """Whether the result holds less than whole rows."""
        return self.targets is not None or self.cutoff is not None

    @property
    def float_type(self) -> np.dtype[Any]:
        """The float type to compute in, even if the result holds hop counts."""
        return self.value_type if self.value_type.kind == "f" else FLOAT32

    def rows(self, graph: Graph) -> Array:
        """Return the position of each row's source."""
        return (
            np.arange(graph.num_vertices, dtype=np.int32) if self.sources is None else self.sources
        )

    def columns(self, graph: Graph) -> Array:
        """Return the position of each column's target."""
        return (
            np.arange(graph.num_vertices, dtype=np.int32) if self.targets is None else self.targets
        )

    def shape(self, graph: Graph) -> tuple[int, int]:
        """Return the shape of the whole rows that a variant finds, before `targets` narrows
        them."""
        return graph.num_vertices if self.sources is None else len(self.sources), graph.num_vertices

    def result_shape(self, graph: Graph) -> tuple[int, int]:
        """Return the shape of the result: its sources by its targets."""
        rows, count = self.shape(graph)
        return rows, count if self.targets is None else len(self.targets)


def complete(graph: Graph, options: ApspOptions) -> ApspOptions:
    weights = Weights.of(graph, options.unweighted)
    dtype, shape = options.dtype, options.result_shape(graph)
    if isinstance(options.out, np.ndarray):
        allowed = [*map(np.dtype, CELL_TYPES)] if dtype is None else [dtype]
        if options.out.shape != shape or options.out.dtype not in allowed:
            names = " or ".join(kind.name for kind in allowed)
            raise InputError(f"out must have the shape {shape} and the type {names}")
        dtype = options.out.dtype
    if dtype is not None and dtype.kind == "u":
        require_hops(weights, dtype.name)
    if options.index is not None and options.unweighted and graph.weighted:
        raise InputError("the `index` was built for the weights, which `unweighted` ignores")
    if options.resume and (options.predecessors or not isinstance(options.out, Path)):
        raise InputError("`resume` continues a run to a .npy file, which holds no predecessors")
    cutoff = None if options.cutoff in (None, math.inf) else abs(options.cutoff or 0.0)
    if cutoff is not None and weights.whole:
        cutoff = float(math.floor(cutoff))
    count = graph.num_vertices
    worth_a_try = shape[0] >= MANY_ROWS or graph.dense is not None
    value_type = first_type(weights, count, dtype, worth_a_try)
    if (
        dtype is None
        and options.limited
        and weights.whole
        and may_round(weights, value_type, count)
    ):
        # Rounding is detected in the result, but the result may have dropped the sum that was
        # rounded.
        unnoticed = weights.negative or (cutoff or 0) >= weights.exact_below(value_type)
        value_type = FLOAT64 if unnoticed else value_type
    cell = value_type.itemsize * (options.out is None) + 4 * options.predecessors
    if not options.streamed:
        purpose = f"a result of {shape[0]:,} by {shape[1]:,}"
        require_memory(math.prod(shape) * cell, purpose, WAYS_OUT)
    return replace(options, weights=weights, dtype=dtype, value_type=value_type, cutoff=cutoff)


def result_line(graph: Graph, options: ApspOptions, dtype: np.dtype[Any] | None) -> str:
    rows, count = options.result_shape(graph)
    line = f"{rows:,} by {count:,} distances, {'streamed' if dtype is None else dtype.name}"
    line += "" if options.cutoff is None else f", up to {options.cutoff:,.16g}"
    return line + "; weights were ignored" * (options.unweighted and graph.weighted)


def empty_summary(graph: Graph, options: ApspOptions) -> Summary:
    return Summary(graph.num_vertices, options.weights, options.targets, options.limited)


@dataclass(eq=False)
class ApspResult(Result):
    """The answer of `apsp`: a matrix of distances, and of predecessors if they were asked for."""

    graph: Graph = field(repr=False)
    options: ApspOptions = field(repr=False)
    distances: Array
    """One row per source and one column per target. Where there is no path, it holds inf or an
    integer type's maximum."""
    predecessors: Array | None = None
    """The position of the vertex before the last on each path; -1 where there is none."""
    details: dict[str, str] = field(default_factory=dict, repr=False)
    """How the variant went about it, for the summary."""
    _narrowed = False  # Whether `targets` and `cutoff` have been applied.

    @property
    def sources(self) -> Array:
        """The label of each row."""
        return np.take(self.graph.vertices, self.options.rows(self.graph))

    @property
    def targets(self) -> Array:
        """The label of each column."""
        return np.take(self.graph.vertices, self.options.columns(self.graph))

    def path(self, source: Any, target: Any) -> list[Any] | None:
        """Return the labels along a shortest path, or None if there is none."""
        if self.predecessors is None:
            raise InputError("path needs a run with predecessors=True")
        start, path = self.graph.position(source), [self.graph.position(target)]
        (rows,) = np.nonzero(self.options.rows(self.graph) == start)
        if len(rows) == 0:
            raise InputError(f"vertex {source!r} is not among this run's sources")
        (columns,) = np.nonzero(self.options.columns(self.graph) == path[0])
        if len(columns) == 0:
            raise InputError(f"vertex {target!r} is not among this run's targets")
        if self.distances[rows[0], columns[0]] == unreached(self.distances.dtype):
            return None
        tree = self._tree(rows[0], source)
        while path[-1] != start:
            path.append(int(tree[path[-1]]))
            if path[-1] < 0 or len(path) > self.graph.num_vertices:
                raise ClgraphError(f"the predecessors of {target!r} do not lead to {source!r}")
        return [self.graph.label(vertex) for vertex in reversed(path)]

    def columns(self) -> dict[str, Array]:
        return self._table(slice(None))

    def batches(self) -> Iterator[dict[str, Array]]:
        rows, count = self.distances.shape
        return map(self._table, spans(max(rows, 1), max(2**18 // max(count, 1), 1)))

    def array(self) -> Array:
        return self.distances

    def answer(self) -> dict[str, Any]:
        return {"dtype": self.distances.dtype.name, **self._summary().answer(self.graph)}

    def summary(self) -> dict[str, str]:
        result = result_line(self.graph, self.options, self.distances.dtype)
        return {**self.details, "result": result, **self._summary().lines(self.graph)}

    def _tree(self, row: int, source: Any) -> Array:
        """Every vertex's predecessor. If the result may lack some on a path, it searches again."""
        options, tree = self.options, self.predecessors
        if options.targets is not None or (options.limited and options.weights.negative):
            how: dict[str, Any] = {"sources": [source], "unweighted": options.unweighted}
            again = clgraph.run("apsp", self.graph, self.device, predecessors=True, **how)
            row, tree = 0, again.predecessors
        assert tree is not None
        return np.asarray(tree[row])

    def _summary(self) -> Summary:
        summary = empty_summary(self.graph, self.options)
        summary.add(self.options.rows(self.graph), self.distances)
        return summary

    def _table(self, rows: slice) -> dict[str, Array]:
        labels, sources = self.graph.vertices, self.options.rows(self.graph)[rows]
        table = {
            "source": np.repeat(labels[sources], self.distances.shape[1]),
            "target": np.tile(self.targets, len(sources)),
            "distance": np.asarray(self.distances[rows]).ravel(),
        }
        if self.predecessors is not None:
            before = self.predecessors[rows].ravel()
            table["predecessor"] = np.ma.masked_array(labels[before], before < 0)
        return table
