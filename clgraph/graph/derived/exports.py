"""A graph and its tables as pandas, NetworkX and igraph hold them."""

from importlib import import_module
from typing import Any

import numpy as np

from clgraph.arrays import Array
from clgraph.errors import InputError
from clgraph.graph.derived.parts import Parts
from clgraph.graph.derived.wiring import lightest_rows
from clgraph.graph.rows import Columns, distinct_names, missing


def row_frame(parts: Parts) -> Any:
    import pandas as pd

    rows, labels = parts.all_rows(), parts.labels.array
    ends = {"source": labels[rows.sources], "target": labels[rows.targets]}
    return pd.DataFrame(ends | rows.table.columns, copy=True)


def vertex_frame(parts: Parts) -> Any:
    import pandas as pd

    index = pd.Index(parts.labels.array, name="vertex", tupleize_cols=False, copy=True)
    return pd.DataFrame(vertex_columns(parts), index, copy=True)


def vertex_columns(parts: Parts) -> Columns:
    return {} if parts.vertex_table is None else parts.vertex_table.columns


def edges_with_columns(parts: Parts) -> tuple[Array, Array, Columns]:
    """Return the stored edges, each with the columns of its lightest row.

    `weight` is the edge's weight. If a column has that name and is not the weight, it is renamed.
    """
    sources, targets, weights = parts.edges()
    columns: Columns = {} if weights is None else {"weight": weights.astype(np.float64)}
    if parts.rows is not None and parts.rows.table.columns:
        edges, rows = lightest_rows(parts, parts)
        own = parts.rows.table.take(rows[np.diff(edges, prepend=-1) != 0]).columns
        own = {
            name: cells
            for name, cells in own.items()
            if not name == "weight" == parts.rows.weight_name
        }
        columns |= zip(distinct_names(own, ["weight"]), own.values(), strict=True)
    return sources, targets, columns


def plain_cells(column: Any) -> list[Any]:
    """A column as Python values, with None for an empty cell."""
    cells: list[Any] = column.tolist()
    for row in np.flatnonzero(missing(column)).tolist():
        cells[row] = None
    return cells


def as_networkx(parts: Parts) -> Any:
    networkx = _library("networkx")
    graph, labels = networkx.DiGraph() if parts.directed else networkx.Graph(), parts.labels.array
    attributes = _mappings(vertex_columns(parts), len(labels))
    graph.add_nodes_from(zip(labels.tolist(), attributes, strict=True))
    sources, targets, columns = edges_with_columns(parts)
    ends = labels[sources].tolist(), labels[targets].tolist()
    graph.add_edges_from(zip(*ends, _mappings(columns, len(sources)), strict=True))
    return graph


def as_igraph(parts: Parts) -> Any:
    sources, targets, columns = edges_with_columns(parts)
    own = vertex_columns(parts)
    attributes = dict(
        zip(distinct_names(own, ["name"]), map(plain_cells, own.values()), strict=True)
    )
    return _library("igraph").Graph(
        len(parts.labels),
        list(zip(sources.tolist(), targets.tolist(), strict=True)),
        directed=parts.directed,
        vertex_attrs={"name": parts.labels.array.tolist(), **attributes},
        edge_attrs={name: plain_cells(column) for name, column in columns.items()},
    )


def _mappings(columns: Columns, count: int) -> list[dict[str, Any]]:
    mappings: list[dict[str, Any]] = [{} for _ in range(count)]
    for name, column in columns.items():
        for mapping, cell in zip(mappings, plain_cells(column), strict=True):
            if cell is not None:
                mapping[name] = cell
    return mappings


def _library(name: str) -> Any:
    try:
        return import_module(name)
    except ImportError:
        raise InputError(f"this needs {name}; install it with: pip install {name}") from None
