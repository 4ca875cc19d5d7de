"""What algorithms need of a graph's table: whether it gave weights, and its edges' rows."""

import re
import warnings
from dataclasses import replace

import numpy as np

from clgraph.arrays import Array, frozen
from clgraph.errors import ClgraphWarning
from clgraph.graph.derived.parts import Parts, edge_keys
from clgraph.graph.derived.wiring import lightest_rows
from clgraph.graph.graph import Graph
from clgraph.io.results.frames import FrameTable
from clgraph.wording import parameter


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


def warn_of_merged_edges(graph: Graph) -> None:
    """Warn if repeated edges were merged without adding them up, for a measure that counts them.

    An undirected graph that listed every edge once in each direction has lost nothing.
    """
    for note in graph.notes:
        merged = re.match(r"merged ([\d,]+) repeated edges?($|, keeping)", note)
        crossing = len(graph.outgoing.targets) - graph.num_edges
        if merged and int(merged[1].replace(",", "")) != crossing:
            advice = f"set {parameter('duplicates')} to sum for each of them to count"
            warnings.warn(f"the graph {note}; {advice}", ClgraphWarning, stacklevel=2)


def edge_ends(graph: Graph) -> Array:
    """Return the positions of each edge's two ends, as a read-only int32 array of two columns.

    The edges are in ascending order, and an undirected one is listed once, with its earlier end
    first. Every array that has a value per edge is in this order.
    """
    return graph.derived(
        "clgraph.edge-ends", lambda: frozen(np.stack(open_parts(graph).edges()[:2], axis=1))
    )


def edge_weights(graph: Graph) -> Array:
    """Return each edge's weight as float64, in the order of `edge_ends`. It is 1 if it has none."""
    weights = open_parts(graph).edges()[2]
    return np.ones(graph.num_edges) if weights is None else weights.astype(np.float64)


def open_parts(graph: Graph) -> Parts:
    """The graph's rows, closed ones too, with the edges that algorithms see."""
    return replace(graph._parts(), csr=graph.outgoing, num_edges=graph.num_edges)


def find_pairs(known: Array, pairs: Array, directed: bool) -> Array:
    """Return where each pair first occurs among the rows of `known`, or -1."""
    keys, wanted = (edge_keys(own[:, 0], own[:, 1], directed) for own in (known, pairs))
    order = keys.argsort(kind="stable")
    places = np.append(order, -1)[keys[order].searchsorted(wanted)]
    return np.where(np.append(keys, -1)[places] == wanted, places, -1)


def shares_by_row(graph: Graph, amounts: Array) -> Array:
    """Give each edge's amount to its lightest row, or in equal shares to those that tie."""
    whole = graph._parts()
    edges, rows = lightest_rows(open_parts(graph), whole)
    shares = amounts[edges] / np.bincount(edges)[edges]
    return np.bincount(rows, shares, whole.num_rows).astype(np.float64, copy=False)


def pair_of_each_row(graph: Graph, pairs: Array) -> Array:
    """Return for each row the first of the pairs that has its ends, or -1. A row that goes both
    ways takes the way back only if its own is not there."""
    whole = graph._parts()
    rows, sources, targets, _ = whole.all_rows().listed(graph.directed)
    found, result = (
        find_pairs(pairs, np.c_[sources, targets], graph.directed),
        np.full(whole.num_rows, -1),
    )
    (present,) = np.nonzero(found >= 0)
    rows, firsts = np.unique(rows[present], return_index=True)
    result[rows] = found[present[firsts]]
    return result


def row_columns(graph: Graph) -> dict[str, Array]:
    """Return the table of `graph.to_pandas()` in the form of `Result.columns`."""
    return next(FrameTable(graph.to_pandas()).batches())
