"""`similarity` on the host, and its verifier. Both work in blocks of bounded size."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from clgraph import Graph, VerificationError
from clgraph.plugin import Array, edge_ends
from clgraph_analytics.similarity.problem import (
    SimilarityOptions,
    SimilarityResult,
    fixed_point_terms,
    scores_of,
)
from clgraph_analytics.triangles.reference import multiplicities

_TERMS_PER_BLOCK = 2**22
_TOLERANCE = 1e-8


def reference(graph: Graph, options: SimilarityOptions) -> SimilarityResult:
    if options.top_k is not None:
        return SimilarityResult(graph, options, *_best_matches(graph, options, options.top_k))
    pairs = edge_ends(graph) if options.pairs is None else options.pairs
    return SimilarityResult(graph, options, pairs, _scores(graph, options, pairs))


def verify(graph: Graph, options: SimilarityOptions, result: SimilarityResult) -> None:
    """Matches that tie may be any of those, but their scores must be the best."""
    expected, pairs = reference(graph, options), result.pairs
    fixed = 2 if options.top_k is None else 1
    if not np.array_equal(pairs[:, :fixed], expected.pairs[:, :fixed]):
        wanted = "that were asked for" if fixed == 2 else "that the vertices have, in their order"
        raise VerificationError(f"the pairs are not the {len(expected.pairs):,} {wanted}")
    if options.top_k is None:
        _compare(graph, result, expected.scores, "it should be")
        return
    if len(pairs) and not 0 <= pairs.min() <= pairs.max() < graph.num_vertices:
        raise VerificationError("a match is not a position of the graph")
    keys = np.sort(pairs[:, 0].astype(np.int64) << 32 | pairs[:, 1])
    if (pairs[:, 0] == pairs[:, 1]).any() or (keys[1:] == keys[:-1]).any():
        raise VerificationError("a vertex is matched with itself, or twice with another")
    _compare(graph, result, _scores(graph, options, pairs), "it should be")
    _compare(graph, result, expected.scores, "the match in that place should have")


def _compare(graph: Graph, result: SimilarityResult, expected: Array, wording: str) -> None:
    for index in np.flatnonzero(~np.isclose(result.scores, expected, _TOLERANCE, 0))[:1]:
        first, second = map(graph.label, result.pairs[index])
        raise VerificationError(
            f"the score of {first!r} and {second!r} is {result.scores[index]}, "
            f"and {wording} {expected[index]}"
        )


def _neighbours(graph: Graph, options: SimilarityOptions) -> tuple[Any, Array, Array, int]:
    """The simple undirected graph, its degrees, each vertex's term, and the term that means 1."""
    matrix = multiplicities(graph).sign().tocsr()
    matrix.eliminate_zeros()
    matrix.sort_indices()
    degrees = np.diff(matrix.indptr).astype(np.int64)
    if options.metric == "adamic-adar":
        return matrix, degrees, *fixed_point_terms(degrees)
    return matrix, degrees, np.ones(len(degrees), np.int64), 1


def _blocks(sizes: Array) -> Iterator[slice]:
    before = sizes.cumsum() - sizes
    starts = np.unique(before.searchsorted(np.arange(0, sizes.sum() + 1, _TERMS_PER_BLOCK)))
    yield from (slice(*ends) for ends in pairwise([*starts.tolist(), len(sizes)]))


def _scores(graph: Graph, options: SimilarityOptions, pairs: Array) -> Array:
    """Each neighbour of the end with fewer is looked up among the arcs of the other end."""
    matrix, degrees, terms, one = _neighbours(graph, options)
    count, swapped = graph.num_vertices, degrees[pairs[:, 0]] > degrees[pairs[:, 1]]
    fewer, more = np.where(swapped, pairs[:, ::-1].T, pairs.T).astype(np.int64)
    arcs = np.append(np.arange(count).repeat(degrees) * count + matrix.indices, count**2)
    sums = np.zeros(len(pairs), np.int64)
    for block in _blocks(degrees[fewer]):
        rows = matrix[fewer[block]]
        wanted = more[block].repeat(np.diff(rows.indptr)) * count + rows.indices
        rows.data = (arcs[arcs.searchsorted(wanted)] == wanted).astype(np.int64)
        sums[block] = rows @ terms
    return scores_of(options.metric, sums, pairs, degrees, one)


def _best_matches(graph: Graph, options: SimilarityOptions, most: int) -> tuple[Array, Array]:
    matrix, degrees, terms, one = _neighbours(graph, options)
    second_steps = matrix.astype(np.int64)
    second_steps.data = terms.repeat(degrees)
    all_pairs, all_scores = [np.empty((0, 2), np.int32)], [np.empty(0)]
    for block in _blocks(matrix @ degrees):
        walks = matrix[block] @ second_steps
        walks.sort_indices()
        firsts = np.arange(block.start, block.stop).repeat(np.diff(walks.indptr))
        pairs = np.c_[firsts, walks.indices][firsts != walks.indices]
        scores = scores_of(options.metric, walks.data[firsts != walks.indices], pairs, degrees, one)
        order = np.lexsort((-scores, pairs[:, 0]))
        places = np.arange(len(order)) - pairs[:, 0].searchsorted(pairs[:, 0])
        best = order[places < min(most, graph.num_vertices)]
        all_pairs.append(pairs[best].astype(np.int32))
        all_scores.append(scores[best])
    return np.concatenate(all_pairs), np.concatenate(all_scores)
