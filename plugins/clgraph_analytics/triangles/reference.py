"""Triangles on the host, by sparse matrix products."""

import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import Any

import numpy as np

from clgraph import Graph
from clgraph.plugin import Array
from clgraph_analytics.arcs import arc_sources
from clgraph_analytics.triangles.credit import Credit

_TERMS_PER_BLOCK, _MOST_THREADS = 2**23, 8


def multiplicities(graph: Graph) -> Any:
    """A symmetric matrix with the number of directed edges between each two distinct vertices.
    It holds int8, to save memory."""
    arcs = graph.to_scipy()
    arcs.data = (arc_sources(graph) != arcs.indices).astype(np.int8)
    sides = (arcs + arcs.T).tocsr()
    sides.eliminate_zeros()
    return sides


def tallies(sides: Any, credit: Credit) -> Array:
    """Each vertex's credit. `sides` is the matrix of `multiplicities`."""
    from scipy.sparse import tril

    order = np.argsort(-np.diff(sides.indptr), kind="stable")
    # Each edge leads to its end of higher degree.
    weighed = tril(sides[order][:, order]).tocsr().astype(np.int64)
    plain = weighed.sign()
    opposite = plain if credit == Credit.ONE else weighed
    others = weighed if credit == Credit.ALL_SIDES else plain

    # A triangle has the edges c -> b, b -> a and c -> a.
    found = np.zeros(len(order), np.int64)
    for rows, closed in _closed_paths(others, opposite, others):
        found[rows] += closed.sum(axis=1)  # For c.
        if opposite is others:  # Then the same product serves for a.
            found += closed.sum(axis=0)
    for rows, closed in _closed_paths(others.T.tocsr(), opposite, others):
        found[rows] += closed.sum(axis=1)  # For b.
    for _, closed in () if opposite is others else _closed_paths(opposite, others, others):
        found += closed.sum(axis=0)  # For a.
    return found[np.argsort(order)]


def _closed_paths(first: Any, second: Any, closing: Any) -> Iterator[tuple[slice, Any]]:
    """Yield `(first @ second) * closing`, in blocks of rows whose products fit in memory."""
    terms = np.cumsum(first.sign() @ np.diff(second.indptr).astype(np.int64))
    bounds = np.unique(terms.searchsorted(np.arange(0, terms.max(initial=0), _TERMS_PER_BLOCK)))
    blocks = [slice(*ends) for ends in pairwise([*bounds.tolist(), len(terms)])]

    def close(rows: slice) -> tuple[slice, Any]:
        return rows, (first[rows] @ second).multiply(closing[rows])

    with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS)) as pool:
        yield from pool.map(close, blocks)
