"""What algorithms need of a graph's table: whether it gave weights, and its rows."""

import warnings
from dataclasses import replace

import numpy as np

from clgraph.arrays import Array
from clgraph.errors import ClgraphWarning
from clgraph.graph.derived.wiring import lightest_rows
from clgraph.graph.graph import Graph
from clgraph.io.results.frames import FrameTable


def uses_weights(graph: Graph, asked: bool) -> bool:
    """Return whether a run with `weighted=asked` has weights to use.

    On a graph without weights every edge counts 1. That is a warning if the graph was made from a
    table that had columns to spare, since one of them was probably meant.
    """
    if asked and not graph.weighted:
        for note in [note for note in graph.notes if " not used" in note][:1]:
            message = f"the graph has no weights, so every edge counts 1; {note}"
            warnings.warn(message, ClgraphWarning, stacklevel=2)
    return asked and graph.weighted


def scores_by_row(graph: Graph, scores: Array) -> Array:
    """Spread a score for each stored edge over the rows of `graph.to_pandas()`.

    The edges are in ascending order, and an undirected one has its earlier end first. A merged
    edge's score goes to its lightest row, or in equal shares to those that tie. Other rows get 0.
    """
    whole = graph._parts()
    stored = replace(whole, csr=graph.outgoing, num_edges=graph.num_edges)
    edges, rows = lightest_rows(stored, whole)
    shares = scores[edges] / np.bincount(edges)[edges]
    return np.bincount(rows, shares, whole.num_rows).astype(np.float64, copy=False)


def row_columns(graph: Graph) -> dict[str, Array]:
    """Return the table of `graph.to_pandas()` in the form of `Result.columns`."""
    return next(FrameTable(graph.to_pandas()).batches())
