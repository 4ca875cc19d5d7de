"""The algorithm `sssp`: what it is asked and returns, its host reference and its verifier."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Annotated, Any

import numpy as np

import clgraph
from clgraph import ClgraphError, Graph, InputError, VerificationError
from clgraph.plugin import (
    Array,
    Column,
    FloatType,
    Vertex,
    VertexResult,
    Vertices,
    describe_sources,
    option,
    plain_values,
    search_sources,
)
from clgraph_shortest_paths.cycles import potentials_from
from clgraph_shortest_paths.host import HostRows, allowed_error, verify_trees
from clgraph_shortest_paths.precision import (
    MOST_EDGES,
    MOST_WITH_PARENTS,
    Exactness,
    exactly,
    first_type,
)
from clgraph_shortest_paths.weights import FLOAT32, Weights


@dataclass(frozen=True, eq=False)
class SsspOptions:
    """Holds the checked options of `sssp`, as a variant gets them."""

    source: Vertices | None = option(
        None, "Where to start: one label, or several. Default: the first vertex with an edge out."
    )
    target: Vertex | None = option(None, "Give the route to this vertex.")
    parents: bool = option(False, "Also return each vertex's parent on a shortest path.")
    dtype: FloatType | None = option(None, "Default: float32, or float64 where accuracy needs it.")
    default_source: bool = False
    weights: Weights = field(default_factory=Weights)
    value_type: np.dtype[Any] = FLOAT32
    nearest: bool = option(False, "Add each vertex's nearest source to the table.", since=3)

    @property
    def sources(self) -> Array:
        """The sources' distinct positions, as int32."""
        assert self.source is not None
        return self.source

    @property
    def most_edges(self) -> int:
        """The most edges that a route may have if float32 is to stay accurate on fractional
        weights."""
        return MOST_WITH_PARENTS if self.parents else MOST_EDGES


def complete(graph: Graph, options: SsspOptions) -> SsspOptions:
    weights = Weights.of(graph)
    return replace(
        options,
        source=search_sources(graph, options.source),
        parents=options.parents or options.nearest or options.target is not None,
        default_source=options.source is None,
        weights=weights,
        value_type=first_type(weights, graph.num_vertices, options.dtype),
    )


@dataclass(eq=False)
class SsspResult(VertexResult):
    """The answer of `sssp`: each vertex's distance from the nearest source, and its parent."""

    options: SsspOptions = field(repr=False)
    distances: Annotated[Array, Column("distance", missing=np.inf)]
    """Each vertex's distance from the nearest source, or inf where there is no path."""
    parents: Annotated[Array | None, Column("parent", positions=True)]
    """Each vertex's parent as a position, or -1 where a path starts and for an unreached vertex. It
    is None unless parents were asked for."""

    @cached_property
    def nearest(self) -> Array:
        """Each vertex's nearest source as a position, or -1 where there is no path. Of sources that
        tie it is any one. After a run without parents, finding it takes another search."""
        parents, graph = self.parents, self.graph
        if parents is None:
            sources = graph.vertices[self.options.sources] if graph.num_vertices else None
            parents = clgraph.run("sssp", graph, self.device, source=sources, parents=True).parents
        roots = np.where(parents < 0, np.arange(len(parents), dtype=np.int32), parents)
        for _ in range(len(roots).bit_length()):  # Each round doubles the steps that are taken.
            if np.array_equal(further := roots[roots], roots):
                break
            roots = further
        return np.where(self.distances < np.inf, roots, np.int32(-1))

    def columns(self) -> dict[str, Array]:
        if not self.options.nearest:
            return super().columns()
        labels = np.ma.masked_array(self.graph.vertices[self.nearest], self.nearest < 0)
        return super().columns() | {"nearest": labels}

    def path(self, target: Any = None) -> list[Any] | None:
        """Return the labels along a shortest path from a source, or None if there is none."""
        vertex = self.options.target if target is None else self.graph.position(target)
        if vertex is None or self.parents is None:
            raise InputError("path needs a target, and a run with parents=True")
        if self.distances[vertex] == np.inf:
            return None
        path = [vertex]
        while self.parents[path[-1]] >= 0:
            path.append(int(self.parents[path[-1]]))
            if len(path) > len(self.parents):
                raise ClgraphError(f"the parents of {self.graph.label(vertex)!r} form a loop")
        return [self.graph.label(position) for position in reversed(path)]

    def answer(self) -> dict[str, Any]:
        (reached,), target = np.nonzero(self.distances < np.inf), self.options.target
        answer = {
            "sources": [self.graph.label(position) for position in self.options.sources],
            "default_source": self.options.default_source,
            "dtype": self.distances.dtype.name,
            "reached": len(reached),
        }
        if len(reached):
            farthest = reached[self.distances[reached].argmax()]
            answer["farthest"] = self.graph.label(farthest)
            answer["farthest_distance"] = plain_values(self.distances[farthest])
        if target is not None:
            answer["target"], answer["path"] = self.graph.label(target), self.path()
            answer["distance"] = plain_values(self.distances[target])
        return answer

    def summary(self) -> dict[str, str]:
        answer, total = self.answer(), self.graph.num_vertices
        if total == 0:
            return {"reached": "nothing: the graph has no vertices"}
        digits = 16 if self.options.weights.whole else np.finfo(self.distances.dtype).precision
        lines = {
            "source": describe_sources(self.graph, answer["sources"], self.options.default_source)
        }
        if not self.graph.weighted:
            lines["weights"] = "there are none, so each edge counts 1"
        share = answer["reached"] / total
        lines["reached"] = f"{answer['reached']:,} of {total:,} vertices ({share:.1%})"
        lines["farthest"] = f"{answer['farthest']}, at {answer['farthest_distance']:,.{digits}g}"
        if answer.get("path"):
            lines["target"] = f"{answer['target']}, at distance {answer['distance']:,.{digits}g}"
            lines["path"] = " -> ".join(map(str, answer["path"]))
        elif self.options.target is not None:
            lines["target"] = f"there is no path to {answer['target']}"
        return lines


def _host(graph: Graph, options: SsspOptions) -> HostRows:
    heights = potentials_from(graph, options.sources) if options.weights.negative else None
    return HostRows(graph, options.weights, heights)


def reference(graph: Graph, options: SsspOptions) -> SsspResult:
    distances, parents = _host(graph, options).nearest(options.sources)

    def attempt(dtype: np.dtype[Any], exactness: Exactness) -> SsspResult:
        found = distances.astype(dtype)
        exactness.check(found, options.most_edges)
        return SsspResult(graph, options, found, parents if options.parents else None)

    return exactly(graph, options, attempt)


def verify(graph: Graph, options: SsspOptions, result: SsspResult) -> None:
    found, parents, shape = result.distances, result.parents, (graph.num_vertices,)
    if found.shape != shape or (options.parents and getattr(parents, "shape", None) != shape):
        raise VerificationError("there is not one distance, or one parent, for each vertex")
    if graph.num_vertices == 0:
        return
    host = _host(graph, options)
    expected, tree = host.nearest(options.sources)
    allowed, detour = allowed_error(options, expected[None], tree[None], found.dtype)
    with np.errstate(invalid="ignore"):
        wrong = ~((found == expected) | (np.abs(found - expected) <= allowed[0]))
    for vertex in np.flatnonzero(wrong)[:1]:
        raise VerificationError(
            f"the distance to {graph.label(vertex)!r} is {expected[vertex]}, not {found[vertex]}"
        )
    if parents is not None:
        roots = np.zeros((1, *shape), bool)
        roots[0, options.sources] = parents[options.sources] == -1
        verify_trees(graph, host, roots, parents[None], expected[None], detour)
