"""Other libraries' objects as an algorithm's input, and the check that nothing was lost."""

import re
from collections.abc import Callable, Hashable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from clgraph.arrays import Array
from clgraph.errors import InputError, VerificationError
from clgraph.graph import frames
from clgraph.graph.directions import Direction
from clgraph.graph.graph import Graph, assemble
from clgraph.graph.notes import warn_of_guesses
from clgraph.graph.roles import CHOOSE
from clgraph.graph.rows import BACKWARD, BOTH
from clgraph.graph.views import with_direction
from clgraph.wording import for_the_caller

Arc = tuple[Any, Any, Any]
"""Two labels, and a weight or None."""


def as_graph(data: Any, directed: bool | None = None, **keywords: Any) -> Graph:
    """`keywords` may have `weight`: a name, None for no weights, or what the library takes."""
    library = _library(data)
    if library is None:
        raise InputError(
            "this algorithm takes a clgraph, NetworkX, igraph or rustworkx graph, a SciPy sparse "
            f"matrix, a DataFrame or a path, not {type(data).__name__}; for arrays, use "
            "Graph.from_edges or Graph.from_dense"
        )
    weight, how = keywords.get("weight"), dict(keywords)
    takes: Any = {"pandas": str, "scipy": ()}.get(library, Hashable)
    afterwards = bool(keywords) and not isinstance(weight, takes)
    if afterwards:
        del how["weight"]
    if afterwards and library == "pandas":
        how["weight"] = ""
    if library == "pandas" and directed is not None:  # It overrules a column of directions.
        how["directed"] = directed
    graph = _CONVERTERS[library](data, **how)
    return with_direction(graph.with_weights(weight) if afterwards else graph, directed)


def verify_conversion(
    data: Any, graph: Graph, directed: bool | None = None, **keywords: Any
) -> None:
    """Compare a Graph with the object that it was made from, as that object's own library reads
    it. Weights that came from a function or an array have nothing there to be compared with."""
    library, graph = _library(data), graph._with_closed or graph
    if library is None:
        return
    weight = keywords.get("weight", "")
    if library == "scipy" and directed is not False and not keywords:
        _verify_matrix(data, graph)
        return
    is_named = isinstance(weight, str)
    expected: dict[tuple[Any, Any], float] = {}
    for source, target, own in _ARCS[library](data, (weight or None) if is_named else "", directed):
        value = 1.0 if own is None or not is_named else float(own)
        for ends in [(source, target), (target, source)][: 1 + (directed is False)]:
            expected[ends] = min(value, expected.get(ends, value))
    entries, labels = graph.to_scipy().tocoo(), graph.vertices
    arcs = zip(labels[entries.row].tolist(), labels[entries.col].tolist(), strict=True)
    found = dict(zip(arcs, entries.data.tolist() if is_named else [1.0] * entries.nnz, strict=True))
    for (source, target), _ in found.items() ^ expected.items():
        raise VerificationError(f"the edge from {source!r} to {target!r} was converted wrongly")


def _library(data: Any) -> str | None:
    packages = [kind.__module__.partition(".")[0] for kind in type(data).__mro__]
    marks = {
        "networkx": "is_multigraph",
        "igraph": "get_edgelist",
        "rustworkx": "weighted_edge_list",
        "scipy": "tocoo",
        "pandas": "columns",
    }
    return next(
        (name for name, mark in marks.items() if name in packages and hasattr(data, mark)), None
    )


def _from_frame(frame: Any, directed: bool | None = None, weight: str | None = None) -> Graph:
    try:
        edges, undirected, _ = frames.from_frame(frame, None, directed, weight)
    except InputError as error:
        raise InputError(_for_python(str(error))) from None
    notes = tuple(type(note)(_for_python(note)) for note in edges.notes)
    warn_of_guesses(notes)
    return assemble(replace(edges, notes=notes), not undirected if directed is None else directed)


def _for_python(message: str) -> str:
    """The way out for a DataFrame is to name its columns, where that for a file is a flag."""
    message = message.replace(
        CHOOSE, "name them in Graph.from_pandas(frame, source, target, weight)"
    )
    message = re.sub(r"--columns(?: [\d,]+)?", "Graph.from_pandas", message)
    return for_the_caller(
        message.replace("else: --two-mode; ", "").replace(" (else: --two-mode)", "")
    )


def _real_entries(matrix: Any) -> tuple[Array, Array, Array]:
    """Each entry that is not zero is an edge, and any other edge is a zero that was stored."""
    entries = matrix.tocoo()
    stored = matrix.dtype != bool and (matrix.format != "bsr" or matrix.blocksize == (1, 1))
    real = (entries.data != 0) | stored
    return entries.row[real], entries.col[real], entries.data[real].astype(np.float64)


def _verify_matrix(matrix: Any, graph: Graph) -> None:
    (rows, columns, values), ours = _real_entries(matrix), graph.to_scipy().tocoo()
    cells = rows.astype(np.int64) * matrix.shape[1] + columns
    order = np.lexsort((values, cells))
    cells, lightest = np.unique(cells[order], return_index=True)
    same_cells = np.array_equal(cells, ours.row.astype(np.int64) * matrix.shape[1] + ours.col)
    if not (same_cells and np.array_equal(values[order][lightest], ours.data)):
        raise VerificationError("the graph's edges are not the matrix's entries")


def _networkx_arcs(graph: Any, name: str | None, _: bool | None) -> Iterator[Arc]:
    for source, row in graph.adjacency():
        for target, data in row.items():
            for own in data.values() if graph.is_multigraph() else [data]:
                yield source, target, own.get(name or "weight")


def _igraph_arcs(graph: Any, name: str | None, _: bool | None) -> Iterator[Arc]:
    names = [vertex.attributes().get("name") for vertex in graph.vs]
    labels = names if len(set(names) - {None}) == len(names) else range(len(names))
    for edge in graph.es:
        for source, target in [edge.tuple, edge.tuple[::-1]][: 2 - graph.is_directed()]:
            yield labels[source], labels[target], edge.attributes().get(name or "weight")


def _rustworkx_arcs(graph: Any, name: str | None, _: bool | None) -> Iterator[Arc]:
    for vertex in graph.node_indices():
        for source, target, payload in graph.out_edges(vertex):
            if isinstance(payload, dict):
                yield source, target, payload.get(name or "weight")
            elif hasattr(payload, "__float__"):
                yield source, target, payload
            else:
                yield source, target, getattr(payload, name or "weight", None)


def _matrix_arcs(matrix: Any, name: str | None, _: bool | None) -> Iterator[Arc]:
    entries = _real_entries(matrix)
    return zip(*(own.tolist() for own in entries), strict=True)


def _frame_arcs(frame: Any, name: str | None, directed: bool | None) -> Iterator[Arc]:
    frame = frames.with_its_index(frame)
    roles, rows = (
        frames.roles_of(frame, None, directed, name),
        list(frame.itertuples(index=False, name=None)),
    )
    arcs = [
        (row[roles.source], row[roles.target], None if roles.weight is None else row[roles.weight])
        for row in rows
    ]
    if roles.direction is None:
        return iter(arcs)
    return _as_directed(arcs, [row[roles.direction.column] for row in rows], roles.direction)


def _as_directed(arcs: list[Arc], cells: list[Any], direction: Direction) -> Iterator[Arc]:
    """The rules for a column of directions, row by row."""
    if direction.kind == "costs":
        back = [(v, u, cost) for (u, v, _), cost in zip(arcs, cells, strict=True)]
        return (arc for arc in arcs + back if float(arc[2]) >= 0)
    ways = [direction.ways.get(str(cell).lower()) for cell in cells]
    pairs = list(zip(arcs, ways, strict=True))
    arcs = [(v, u, w) if way == BACKWARD else (u, v, w) for (u, v, w), way in pairs]
    back = [(v, u, w) for (u, v, w), way in pairs if way == BOTH and u != v]
    listed = {arc[:2] for arc in arcs}
    unlisted = [arc for arc in back if arc[:2] not in listed]
    if direction.kind == "streets" and 2 * len(unlisted) < len(back):
        return iter(arcs)
    all_undirected = direction.kind == "edges" and set(ways) == {BOTH}
    return iter(arcs + (back if all_undirected else unlisted))


_CONVERTERS: dict[str, Callable[..., Graph]] = {
    "networkx": Graph.from_networkx,
    "igraph": Graph.from_igraph,
    "rustworkx": Graph.from_rustworkx,
    "scipy": Graph.from_scipy,
    "pandas": _from_frame,
}
_ARCS: dict[str, Callable[[Any, str | None, bool | None], Iterator[Arc]]] = {
    "scipy": _matrix_arcs,
    "networkx": _networkx_arcs,
    "igraph": _igraph_arcs,
    "rustworkx": _rustworkx_arcs,
    "pandas": _frame_arcs,
}
