"""`routes`: the shortest route between each of some pairs of vertices."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Annotated, Any, TypeAlias

import numpy as np

from clgraph import Graph, InputError, VerificationError
from clgraph.plugin import Array, Column, Converter, Job, PairResult, Pairs, Progress, option
from clgraph_routing.automatic import index_repays, kept_hierarchy
from clgraph_routing.hierarchy import Hierarchy
from clgraph_routing.host import are_close, distance_rows, sampled, weights_between
from clgraph_routing.index import RouteIndex
from clgraph_routing.lengths import WeightRange, check_weights
from clgraph_routing.searches import Found, Searcher, in_order, unanswered, whole_search

# Past this share of the graph, one core's search is slower than a whole search by all of them.
_SHARE_FOR_ONE_CORE = 1 / 16
_TRIED_PAIRS = 32

_Index: TypeAlias = Annotated[RouteIndex, Converter("FILE", RouteIndex.checked)]


@dataclass(frozen=True, eq=False)
class RoutesOptions:
    """Holds the checked options of `routes`, as a variant gets them."""

    pairs: Pairs | None = option(None, "Each route's start and end.")
    paths: bool = option(False, "Also find the vertices along each route.")
    index: _Index | None = option(None, "An index of this graph, from route-index.")
    top: int = option(5, "How many of the longest routes the summary lists.", minimum=0)


def complete(graph: Graph, options: RoutesOptions) -> RoutesOptions:
    if options.pairs is None:
        raise InputError("give the `pairs` to find routes between: a file, or two labels")
    check_weights(graph, "routes")
    return options


@dataclass(eq=False)
class RoutesResult(PairResult):
    """The answer of `routes`."""

    options: RoutesOptions = field(repr=False)
    distances: Annotated[Array, Column("distance", missing=np.inf)]
    """Each route's length as float64, or inf if there is none."""
    path_offsets: Array | None = None
    path_vertices: Array | None = None
    """With `paths`, route i has the positions from `path_offsets[i]` up to the next offset."""
    _built_index = False

    def path(self, index: int) -> list[Any] | None:
        """Return the labels along the route of one pair, or None if there is no route."""
        if self.path_offsets is None or self.path_vertices is None:
            raise InputError("path needs a run with paths=True")
        index = range(len(self.pairs))[index]
        positions = self.path_vertices[self.path_offsets[index] : self.path_offsets[index + 1]]
        return self.graph.vertices[positions].tolist() or None

    def columns(self) -> dict[str, Array]:
        """A path is its labels, with " > " between them."""
        if self.path_offsets is None:
            return super().columns()
        texts = (" > ".join(map(str, self.path(i) or ())) for i in range(len(self.pairs)))
        return super().columns() | {"path": np.fromiter(texts, object, len(self.pairs))}

    def answer(self) -> dict[str, Any]:
        return {**super().answer(), "without a route": int(np.isinf(self.distances).sum())}

    def summary(self) -> dict[str, str]:
        lines = dict(super().summary())
        if self._built_index:
            lines["index"] = "one was built for so many far pairs; route-index can save one"
        return lines


def run(job: Job, graph: Graph, options: RoutesOptions) -> RoutesResult:
    pairs, parts = options.pairs, list[Found]()
    assert pairs is not None
    hierarchy = (
        _hierarchy_for(job, graph, pairs) if options.index is None else options.index._hierarchy
    )

    def search(source: int) -> tuple[Array, Array]:
        found = whole_search(job, graph, source, options.paths)
        return found.distances, found.parents

    with Progress("routes", len(pairs)) as progress:
        for part in _from_both_ends(job, graph, hierarchy, pairs, options.paths):
            parts.append(part)
            progress.advance(len(part.queries))
        for part in _by_source(options, unanswered(parts, len(pairs)), search):
            parts.append(part)
            progress.advance(len(part.queries))
    result = _result(graph, options, parts)
    result._built_index = hierarchy is not None and options.index is None
    return result


def _hierarchy_for(job: Job, graph: Graph, pairs: Array) -> Hierarchy | None:
    """Build an index if enough of the pairs lie far apart. A few of them are tried to find out."""
    sources = len(np.unique(pairs[:, 0]))
    if not index_repays(graph, job.device, sources):
        return None
    if not index_repays(graph, job.device, 0):
        tried = pairs[:: len(pairs) // _TRIED_PAIRS + 1]
        near = Searcher.of_graph(job, graph, both_ways=True).routes(tried, paths=False)
        far_share = len(unanswered(near, len(tried))) / len(tried)
        if not index_repays(graph, job.device, far_share * sources):
            return None
    return kept_hierarchy(job, graph)


def _from_both_ends(
    job: Job, graph: Graph, hierarchy: Hierarchy | None, pairs: Array, paths: bool
) -> Iterator[Found]:
    if hierarchy is None:
        searcher = Searcher.of_graph(job, graph, both_ways=True)
    else:
        searcher, pairs = Searcher.of_hierarchy(job, graph, hierarchy), hierarchy.ranks[pairs]
    for part in searcher.up_to(_SHARE_FOR_ONE_CORE).routes(pairs, paths):
        found = part._replace(lengths=searcher.lengths.decoded(part.lengths))
        if paths and hierarchy is not None:
            found = found._replace(vertices=hierarchy.positions[found.vertices])
        yield _without_cycles(graph, found) if WeightRange.of(graph).lowest == 0 else found


def reference(graph: Graph, options: RoutesOptions) -> RoutesResult:
    assert options.pairs is not None

    def search(source: int) -> Any:
        return distance_rows(graph, source, return_predecessors=True)

    return _result(graph, options, list(_by_source(options, np.arange(len(options.pairs)), search)))


def _by_source(
    options: RoutesOptions, queries: Array, search: Callable[[int], tuple[Array, Array]]
) -> Iterator[Found]:
    """Answer some queries by one search of the whole graph from each of their sources."""
    assert options.pairs is not None
    queries = queries[options.pairs[queries, 0].argsort(kind="stable")]
    sources, firsts = np.unique(options.pairs[queries, 0], return_index=True)
    for source, own in zip(sources.tolist(), np.split(queries, firsts[1:]), strict=False):
        (distances, parents), targets = search(source), options.pairs[own, 1]
        paths = [
            _path(parents, source, target) if options.paths and distances[target] < np.inf else []
            for target in targets.tolist()
        ]
        vertices = np.array([vertex for path in paths for vertex in path], np.int32)
        yield Found(own, np.array([*map(len, paths)]), vertices, distances[targets].astype(float))


def _path(parents: Array, source: int, target: int) -> list[int]:
    path = [target]
    while path[-1] != source:
        path.append(parents.item(path[-1]))
    return path[::-1]


def _without_cycles(graph: Graph, found: Found) -> Found:
    """A path's two halves or its shortcuts may close a cycle of length zero, which is cut out."""
    owners = np.arange(len(found.sizes)).repeat(found.sizes)
    keys = np.sort(owners * graph.num_vertices + found.vertices)
    kept, starts = np.ones(len(owners), bool), found.sizes.cumsum() - found.sizes
    for path in np.unique(keys[1:][keys[1:] == keys[:-1]] // graph.num_vertices).tolist():
        own = found.vertices[starts[path] : starts[path] + found.sizes[path]].tolist()
        last, place = {vertex: place for place, vertex in enumerate(own)}, 0
        while place < len(own):
            kept[starts[path] + place : starts[path] + last[own[place]]] = False
            place = last[own[place]] + 1
    sizes = np.bincount(owners[kept], minlength=len(found.sizes))
    return found._replace(vertices=found.vertices[kept], sizes=sizes)


def _result(graph: Graph, options: RoutesOptions, parts: list[Found]) -> RoutesResult:
    found = in_order(parts, per_query=True)
    assert options.pairs is not None
    paths = (np.append(0, found.sizes.cumsum()), found.vertices) if options.paths else ()
    return RoutesResult(graph, options, options.pairs, found.lengths, *paths)


def verify(graph: Graph, options: RoutesOptions, result: RoutesResult) -> None:
    """A sample of the distances must be Dijkstra's, and every path must be a real one."""
    pairs, distances = options.pairs, result.distances
    assert pairs is not None

    def refuse(wrong: Array, fault: str) -> None:
        for index in wrong[:1]:
            source, target = map(graph.label, pairs[index])
            raise VerificationError(f"the route from {source!r} to {target!r} {fault}")

    if not np.array_equal(result.pairs, pairs):
        raise VerificationError("the pairs are not those that were asked for, in their order")
    for source in sampled(np.unique(pairs[:, 0]), graph):
        (own,) = np.nonzero(pairs[:, 0] == source)
        expected = distance_rows(graph, source)[pairs[own, 1]]
        refuse(own[~are_close(graph, distances[own], expected)], "has a wrong length")
    if not options.paths:
        return
    if result.path_offsets is None or result.path_vertices is None:
        raise VerificationError("the result has no paths")
    offsets, vertices = result.path_offsets, result.path_vertices
    sizes, (routed,) = np.diff(offsets), np.nonzero(distances < np.inf)
    refuse(
        np.flatnonzero((sizes > 0) != (distances < np.inf)), "has only one of a length and a path"
    )
    ends = np.c_[vertices[offsets[routed]], vertices[offsets[routed + 1] - 1]]
    refuse(routed[(ends != pairs[routed]).any(axis=1)], "has a path with other ends")
    owners = np.arange(len(pairs)).repeat(sizes)
    (steps,) = np.nonzero(owners[:-1] == owners[1:])
    weights = weights_between(graph, vertices[steps], vertices[steps + 1])
    refuse(owners[steps[np.isnan(weights)]], "uses an edge that does not exist")
    totals = np.bincount(owners[steps], weights, len(pairs))[routed]
    refuse(routed[~are_close(graph, totals, distances[routed])], "has a path of another length")
