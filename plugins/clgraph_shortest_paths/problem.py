"""What an all-pairs run is asked, and what it returns."""

import math
import os
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from numbers import Real
from pathlib import Path
from typing import Annotated, Any, TypeAlias

import numpy as np

from clgraph import ClgraphError, Graph, InputError
from clgraph.plugin import Array, Converter, Result, Size, Vertices, option, require_memory, spans
from clgraph_shortest_paths.weights import FLOAT32, FLOAT64, FloatType, Weights

WAYS_OUT = "Write it to a .npy file with `out` or --output, or ask for fewer rows with `sources`"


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


def _out(value: Any, graph: Graph) -> Path | Array:
    if isinstance(value, np.ndarray):
        if not (value.flags.c_contiguous and value.flags.writeable and value.flags.aligned):
            raise InputError("the array must be writable and in C order")
        return value
    if not isinstance(value, str | os.PathLike) or Path(value).suffix.lower() != ".npy":
        raise InputError(f"give an array, or a path that ends in .npy, not {value!r}")
    return Path(value)


Tilesize: TypeAlias = Annotated[tuple[float, ...], Converter("R,R,...", _tilesize)]
Out: TypeAlias = Annotated[Path | Array, Converter("FILE", _out)]


@dataclass(frozen=True, eq=False)
class ApspOptions:
    sources: Vertices | None = option(None, "Only the rows of these vertices, in this order.")
    predecessors: bool = option(False, "Also return the path matrix.")
    unweighted: bool = option(False, "Count edges, whatever they weigh.")
    dtype: FloatType | None = option(
        None, "Default: float32, or float64 where whole numbers need it to stay exact."
    )
    tilesize: Tilesize | None = option(
        None, "How many ways fw-recursive splits at each depth, as in 4,64,inf."
    )
    memory_limit: Size | None = option(None, "The most device memory to use, as in 64MiB.")
    out: Out | None = option(None, "Keep the distances in this memory-mapped .npy file.")
    weights: Weights = field(default_factory=Weights)
    value_type: np.dtype[Any] = FLOAT32
    """The type to compute in first."""

    def rows(self, graph: Graph) -> Array:
        """The position of each row's source."""
        return (
            np.arange(graph.num_vertices, dtype=np.int32) if self.sources is None else self.sources
        )

    def shape(self, graph: Graph) -> tuple[int, int]:
        return graph.num_vertices if self.sources is None else len(self.sources), graph.num_vertices


def complete(graph: Graph, options: ApspOptions) -> ApspOptions:
    weights, dtype, shape = (
        Weights.of(graph, options.unweighted),
        options.dtype,
        options.shape(graph),
    )
    if isinstance(options.out, np.ndarray):
        allowed = (FLOAT32, FLOAT64) if dtype is None else (dtype,)
        if options.out.shape != shape or options.out.dtype not in allowed:
            names = " or ".join(kind.name for kind in allowed)
            raise InputError(f"out must have the shape {shape} and the type {names}")
        dtype = options.out.dtype
    value_type = weights.first_type(graph.num_vertices) if dtype is None else dtype
    if weights.largest * graph.num_vertices > float(np.finfo(value_type).max):
        raise InputError(f"weights of up to {weights.largest:g} could overflow {value_type.name}")
    cell = value_type.itemsize * (options.out is None) + 4 * options.predecessors
    require_memory(math.prod(shape) * cell, f"a result of {shape[0]:,} by {shape[1]:,}", WAYS_OUT)
    return replace(options, weights=weights, dtype=dtype, value_type=value_type)


@dataclass(eq=False)
class ApspResult(Result):
    graph: Graph = field(repr=False)
    options: ApspOptions = field(repr=False)
    distances: Array
    """One row a source and one column a vertex; inf where there is no path."""
    predecessors: Array | None = None
    """The position of the vertex before the last on each path; -1 where there is none."""
    details: dict[str, str] = field(default_factory=dict, repr=False)
    """How the variant went about it, for the summary."""

    def path(self, source: Any, target: Any) -> list[Any] | None:
        """The labels along a shortest path, or None if there is none."""
        if self.predecessors is None:
            raise InputError("path needs a run with predecessors=True")
        start, path = self.graph.position(source), [self.graph.position(target)]
        (rows,) = np.nonzero(self.options.rows(self.graph) == start)
        if len(rows) == 0:
            raise InputError(f"vertex {source!r} is not among this run's sources")
        if self.distances[rows[0], path[0]] == np.inf:
            return None
        while path[-1] != start:
            path.append(int(self.predecessors[rows[0], path[-1]]))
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
        rows, count = self.distances.shape
        pairs, total, diameter = -rows, 0.0, -math.inf
        sources = self.options.rows(self.graph)
        for span in spans(rows, max(2**18 // max(count, 1), 1)):
            block = np.array(self.distances[span])
            block[np.arange(len(block)), sources[span]] = np.inf
            finite = block[block < np.inf]
            pairs, total = pairs + len(block) + len(finite), total + finite.sum(dtype=np.float64)
            diameter = max(diameter, float(finite.max(initial=-math.inf)))
        return {
            "rows": rows,
            "dtype": self.distances.dtype.name,
            "reachable_pairs": pairs,
            "reachable_share": pairs / (rows * (count - 1)) if count > 1 else None,
            "diameter": diameter if pairs else None,
            "mean_distance": float(total / pairs) if pairs else None,
        }

    def summary(self) -> dict[str, str]:
        answer, (rows, count) = self.answer(), self.distances.shape
        lines = {**self.details, "result": f"{rows:,} by {count:,} distances, {answer['dtype']}"}
        if self.options.unweighted and self.graph.weighted:
            lines["result"] += "; weights were ignored"
        lines["reachable"] = f"{answer['reachable_pairs']:,} pairs"
        if answer["reachable_pairs"]:
            lines["reachable"] += f" ({answer['reachable_share']:.1%})"
            lines["diameter"] = f"{answer['diameter']:,.9g}"
            lines["mean"] = f"{answer['mean_distance']:,.6g}"
        return lines

    def _table(self, rows: slice) -> dict[str, Array]:
        labels, sources = self.graph.vertices, self.options.rows(self.graph)[rows]
        table = {
            "source": np.repeat(labels[sources], len(labels)),
            "target": np.tile(labels, len(sources)),
            "distance": np.asarray(self.distances[rows]).ravel(),
        }
        if self.predecessors is not None:
            before = self.predecessors[rows].ravel()
            table["predecessor"] = np.ma.masked_array(labels[before], before < 0)
        return table
