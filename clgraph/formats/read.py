"""`clgraph.read_graph`. The format is told by content, since extensions mislead."""

import os
from dataclasses import replace

import numpy as np

from clgraph.errors import InputError
from clgraph.formats import dimacs, edge_list, matrix_market
from clgraph.formats.source import open_text
from clgraph.graph.convert import Edges
from clgraph.graph.csr import Duplicates
from clgraph.graph.graph import Graph, assemble
from clgraph.text import unknown

_MARKED = {"matrix-market": matrix_market, "dimacs": dimacs}
_EDGE_LIST = "edge-list"
_ALIASES = {"mtx": "matrix-market", "gr": "dimacs"} | dict.fromkeys(
    ("edgelist", "snap", "csv", "tsv"), _EDGE_LIST
)


def read_graph(
    path: str | os.PathLike[str],
    directed: bool | None = None,
    format: str | None = None,
    *,
    duplicates: Duplicates = "min",
    columns: str | None = None,
    header: bool | None = None,
) -> Graph:
    """Read a graph file, or standard input for "-". `graph.notes` says what was assumed.

    The graph is directed unless its file says otherwise; `directed` overrides both. `format` is
    "edge-list", "matrix-market" or "dimacs". For an edge list, `columns` is "from,to[,weight]" by
    name or by number from 1, and `header` says whether the first row names the columns.
    """
    if format is not None:
        format = _ALIASES.get(format, format)
        if format not in (_EDGE_LIST, *_MARKED):
            raise InputError(unknown("format", format, (_EDGE_LIST, *_MARKED)))
    text = open_text(path)
    if format is None:
        format = next((name for name, m in _MARKED.items() if m.recognises(text)), _EDGE_LIST)
    if format == _EDGE_LIST:
        parsed = edge_list.read(text, columns, header)
    elif columns is not None or header is not None:
        raise text.error(f"columns and header apply to edge lists, and this is {format}")
    else:
        parsed = _MARKED[format].read(text)

    name, edges = text.name, replace(parsed.edges, notes=text.notes + parsed.edges.notes)
    del text  # As large as everything else together.
    if directed is None:
        directed = not parsed.undirected
    elif directed and parsed.undirected:
        edges = _both_ways(edges)
    try:
        return assemble(edges, directed, duplicates)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _both_ways(edges: Edges) -> Edges:
    crossing = edges.sources != edges.targets
    return replace(
        edges,
        sources=np.append(edges.sources, edges.targets[crossing]),
        targets=np.append(edges.targets, edges.sources[crossing]),
        weights=None
        if edges.weights is None
        else np.append(edges.weights, edges.weights[crossing]),
    )
