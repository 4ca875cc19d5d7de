"""What a breadth-first search is asked, and what it returns."""

from dataclasses import dataclass, field, replace
from typing import Annotated, Any

import numpy as np

from clgraph import Graph, InputError
from clgraph.plugin import (
    Array,
    Column,
    Vertex,
    VertexResult,
    Vertices,
    describe_sources,
    listed,
    option,
    search_sources,
)


@dataclass(frozen=True, eq=False)
class BfsOptions:
    """Holds the checked options of `bfs`, as a variant gets them."""

    source: Vertices | None = option(
        None, "Where to start: one label, or several. Default: the first vertex with an edge out."
    )
    target: Vertex | None = option(None, "Stop at this vertex's level, and give its path.")
    max_depth: int | None = option(None, "Stop after this many levels.", minimum=0)
    parents: bool = option(False, "Also return each vertex's parent in the search tree.")
    default_source: bool = False

    @property
    def sources(self) -> Array:
        """The sources' distinct positions, as int32."""
        assert self.source is not None
        return self.source

    @property
    def last_level(self) -> int:
        """The deepest level to search, as a number that fits int32."""
        return min(2**31 - 1, 2**31 if self.max_depth is None else self.max_depth)

    @property
    def target_position(self) -> int:
        """The target's position, or -1 if there is none, so that kernels can compare any vertex
        with it."""
        return -1 if self.target is None else self.target


def complete(graph: Graph, options: BfsOptions) -> BfsOptions:
    sources = search_sources(graph, options.source)
    parents = options.parents or options.target is not None
    return replace(options, source=sources, parents=parents, default_source=options.source is None)


@dataclass(eq=False)
class BfsResult(VertexResult):
    """The answer of `bfs`: each vertex's distance from the nearest source, and its parent."""

    options: BfsOptions = field(repr=False)
    distances: Annotated[Array, Column("distance", missing=-1)]
    """Hops from the nearest source, as int32; -1 where the search did not reach."""
    parents: Annotated[Array | None, Column("parent", positions=True)]
    """Each vertex's parent as a position, or -1 for a source and an unreached vertex. It is None
    unless parents were asked for."""

    def path(self, target: Any = None) -> list[Any] | None:
        """Return the labels along a shortest path from a source, or None if `target` was not
        reached."""
        vertex = self.options.target if target is None else self.graph.position(target)
        if vertex is None:
            raise InputError("path needs a target")
        if self.distances[vertex] < 0:
            return None
        path = [vertex]
        for level in reversed(range(self.distances[vertex])):
            if self.parents is not None:
                path.append(int(self.parents[path[-1]]))
            else:
                neighbours = self.graph.incoming.row(path[-1])
                path.append(int(neighbours[self.distances[neighbours] == level][0]))
        return [self.graph.label(position) for position in reversed(path)]

    def answer(self) -> dict[str, Any]:
        levels = np.bincount(self.distances + 1)[1:].tolist()
        answer = {
            "sources": [self.graph.label(position) for position in self.options.sources],
            "default_source": self.options.default_source,
            "reached": sum(levels),
            "depth": len(levels) - 1 if levels else None,
            "levels": levels,
        }
        if self.options.target is not None:
            path = self.path()
            target, distance = self.graph.label(self.options.target), path and len(path) - 1
            answer |= {"target": target, "distance": distance, "path": path}
        return answer

    def summary(self) -> dict[str, str]:
        answer, options, total = self.answer(), self.options, self.graph.num_vertices
        if total == 0:
            return {"reached": "nothing: the graph has no vertices"}
        lines = {
            "source": describe_sources(self.graph, answer["sources"], self.options.default_source)
        }
        reach = f"{answer['reached']:,} of {total:,} vertices ({answer['reached'] / total:.1%})"
        limited = answer["depth"] == options.max_depth
        stop = "the target" if answer.get("path") else "the depth limit" if limited else None
        lines["reached"] = f"{reach}, to depth {answer['depth']:,}" + f", at {stop}" * bool(stop)
        lines["levels"] = listed(answer["levels"])
        if answer.get("path"):
            lines["target"] = f"{answer['target']}, at distance {answer['distance']}"
            lines["path"] = " -> ".join(map(str, answer["path"]))
        elif options.target is not None:
            within = f" within depth {options.max_depth}" if limited else ""
            lines["target"] = f"there is no path to {answer['target']}{within}"
        return lines
