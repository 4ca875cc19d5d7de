"""`clgraph.read_graph`: the file reader, given the formats of all installed plugins."""

import os

from clgraph.engine.registry import registry
from clgraph.graph.csr import Duplicates
from clgraph.graph.graph import Graph
from clgraph.io.read import Asked, read_file


def read_graph(
    path: str | os.PathLike[str],
    directed: bool | None = None,
    format: str | None = None,
    *,
    duplicates: Duplicates = "min",
    columns: str | None = None,
    header: bool | None = None,
    sheet: str | None = None,
    weight: str | None = None,
    two_mode: bool = False,
) -> Graph:
    """Read a graph file, or standard input for "-". `graph.notes` says what was assumed.

    The graph is directed unless its file says otherwise; `directed` overrides both. `format` is one
    of those that `clgraph plugins` lists. For an edge list, `columns` is "from,to[,weight]" by name
    or by number from 1, and `header` says whether the first row names the columns. `sheet` picks
    a workbook's sheet, by name or by number from 1. `weight` picks only the weight, among a table's
    columns or a file's attributes. With `two_mode`, an id in the first column and the same id in
    the second are two vertices, labelled COLUMN:ID.
    """
    asked = Asked(
        directed=directed,
        format=format,
        duplicates=duplicates,
        columns=columns,
        header=header,
        sheet=sheet,
        weight=None if weight is None else str(weight),
        two_mode=two_mode,
    )
    return read_file(registry(), path, asked)[0]
