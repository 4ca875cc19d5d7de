"""What `route-index` returns, and its verifier."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from clgraph import Graph, InputError, VerificationError
from clgraph.plugin import GRAPH, Array, Result, size_text, spans
from clgraph_routing import index_file
from clgraph_routing.hierarchy import Arcs, Hierarchy
from clgraph_routing.host import are_close, distance_rows, sampled, weights_between
from clgraph_routing.lengths import check_weights

_ARCS_PER_CHECK = 2**18


def complete(graph: Graph, options: Any) -> Any:
    check_weights(graph, "route-index")
    return options


@dataclass(eq=False)
class RouteIndex(Result):
    """The answer of `route-index`. `routes` and `apsp` take it, or its file, as their `index`."""

    graph: Graph = field(repr=False)
    _hierarchy: Hierarchy = field(repr=False)

    @classmethod
    def checked(cls, index: "RouteIndex | str | os.PathLike[str]", graph: Graph) -> "RouteIndex":
        """Take an index or open its file. Raise InputError unless it is whole, and this graph's."""
        if not isinstance(index, RouteIndex | str | os.PathLike):
            raise InputError(f"expected a result of route-index or its file, not {index!r}")
        hierarchy = index._hierarchy if isinstance(index, RouteIndex) else index_file.load(index)
        is_own = hierarchy.fingerprint == GRAPH.fingerprint(graph)
        if not is_own or len(hierarchy.ranks) != graph.num_vertices:
            raise InputError(
                "it was built for another graph, or for other weights or directions; "
                "read the graph in the same way, or build the index again"
            )
        return cls(graph, hierarchy)

    @property
    def core(self) -> int:
        """How many vertices were too densely joined to contract. A road network has none."""
        return self._hierarchy.core

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the index to a file, which takes its name only when it is complete."""
        try:
            index_file.save(self._hierarchy, Path(path))
        except OSError as error:
            raise InputError(f"cannot write {path}: {error.strerror}") from None

    def columns(self) -> dict[str, Array]:
        return {"vertex": self.graph.vertices, "rank": self.array()}

    def array(self) -> Array:
        return self._hierarchy.ranks

    def answer(self) -> dict[str, Any]:
        own = self._hierarchy
        return {
            "arcs": sum(len(side.targets) for side in own.sides),
            "shortcuts": sum(int(np.count_nonzero(side.middles >= 0)) for side in own.sides),
            "core": own.core,
            "bytes": own.ranks.nbytes + sum(array.nbytes for side in own.sides for array in side),
        }

    def summary(self) -> dict[str, str]:
        answer = self.answer()
        lines = {"arcs": f"{answer['arcs']:,}, of which {answer['shortcuts']:,} are shortcuts"}
        if self.core:
            lines["core"] = f"{self.core:,} vertices are too dense to contract; queries search them"
        return lines | {"size": size_text(answer["bytes"])}


def reference(graph: Graph, options: Any) -> RouteIndex:
    """The host contracts nothing, so the whole graph is the core."""
    sides = [
        Arcs(
            csr.offsets.astype(np.int32),
            csr.targets,
            np.ones(len(csr.targets)) if csr.weights is None else csr.weights.astype(np.float64),
            np.full(len(csr.targets), -1, np.int32),
        )
        for csr in (graph.outgoing, graph.incoming)[: 1 + graph.directed]
    ]
    ranks = np.arange(graph.num_vertices, dtype=np.int32)
    hierarchy = Hierarchy(GRAPH.fingerprint(graph), ranks, len(ranks), sides[0], sides[-1])
    return RouteIndex(graph, hierarchy)


def verify(graph: Graph, options: Any, result: RouteIndex) -> None:
    """Every arc must be a real path, and going up and then down must give Dijkstra's distances."""
    own, count = result._hierarchy, graph.num_vertices
    if not index_file.is_sound(own) or len(own.ranks) != count:
        raise VerificationError("the index's arrays do not fit together")
    for side in own.sides:
        ends = side.sources(), side.targets
        for arcs in spans(len(side.targets), _ARCS_PER_CHECK):
            tails, heads = (end[arcs] for end in (ends if side is own.out else ends[::-1]))
            _check_arcs(graph, own, tails, heads, side.middles[arcs], side.lengths[arcs])
    if count == 0:
        return
    sources = sampled(np.arange(count), graph)
    found = _up_and_down(own, own.ranks[sources])[:, own.ranks]
    for row, target in np.argwhere(~are_close(graph, found, distance_rows(graph, sources)))[:1]:
        ends_text = f"{graph.label(sources[row])!r} to {graph.label(target)!r}"
        raise VerificationError(f"the index lacks a shortest path from {ends_text}")


def _up_and_down(own: Hierarchy, starts: Array) -> Array:
    """Search two copies of the vertices: one with the upward arcs, and one with the downward."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    count, each = len(own.ranks), np.arange(len(own.ranks))
    tails = np.concatenate([own.out.sources(), each, count + own.into.targets])
    heads = np.concatenate([own.out.targets, count + each, count + own.into.sources()])
    lengths = np.concatenate([own.out.lengths, np.zeros(count), own.into.lengths])
    both = csr_array((lengths, (tails.astype(np.int32), heads.astype(np.int32))), (2 * count,) * 2)
    found: Array = dijkstra(both, indices=starts)[:, count:]
    return found


def _check_arcs(
    graph: Graph, own: Hierarchy, tails: Array, heads: Array, middles: Array, lengths: Array
) -> None:
    is_edge, expected = middles < 0, np.empty(len(tails))
    ends = own.positions[tails[is_edge]], own.positions[heads[is_edge]]
    expected[is_edge] = weights_between(graph, *ends)
    passed, starts, stops = middles[~is_edge], tails[~is_edge], heads[~is_edge]
    halves = own.into.length_to(passed, starts) + own.out.length_to(passed, stops)
    expected[~is_edge] = np.where(passed < np.minimum(starts, stops), halves, np.nan)
    for arc in np.flatnonzero(~are_close(graph, lengths, expected))[:1]:
        tail, head = (graph.label(own.positions[end[arc]]) for end in (tails, heads))
        raise VerificationError(f"the arc from {tail!r} to {head!r} is no path of its length")
