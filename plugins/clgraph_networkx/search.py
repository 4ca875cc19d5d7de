"""Searches by each of NetworkX's methods, and their outcomes in the shapes that it returns."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import networkx as nx
import numpy as np

import clgraph
from clgraph.plugin import Array
from clgraph_networkx import rows
from clgraph_networkx.converted import Converted


@dataclass
class Tree:
    """The shortest paths from the nearest of some roots, or with `reverse` those to it."""

    graph: Converted
    roots: list[int]
    distances: Array
    parents: Any
    """An array, if paths were asked for."""
    integers: bool
    cutoff: Any
    reverse: bool = False

    def lengths(self) -> dict[Any, Any]:
        values = self.distances[self._reached].astype(np.int64 if self.integers else np.float64)
        found = dict(zip(self.graph.named(self._reached), values.tolist(), strict=True))
        found.update((self.graph.nodes[root], 0) for root in self.roots)
        return found

    def paths(self) -> dict[Any, list[Any]]:
        nodes, others = self.graph.nodes, self._reached[len(self.roots) :]
        found = {nodes[root]: [nodes[root]] for root in self.roots}
        for node, parent in zip(
            *map(self.graph.named, (others, self.parents[others])), strict=True
        ):
            if (before := found.get(parent)) is None:  # The edge weighs zero or less.
                before = self._path(self.graph.index[parent])
            found[node] = [node, *before] if self.reverse else [*before, node]
        return found

    def length(self, target: Any) -> Any:
        return (int if self.integers else float)(self.distances[self._reach(target)])

    def path(self, target: Any) -> list[Any]:
        return self._path(self._reach(target))

    @cached_property
    def _reached(self) -> Array:
        """The roots first and then the nearest, as NetworkX lists them."""
        within = self._within(self.distances)
        within[self.roots] = False
        (others,) = np.nonzero(within)
        return np.append(self.roots, others[self.distances[others].argsort(kind="stable")])

    def _within(self, distances: Array) -> Array:
        if self.cutoff is not None and self.cutoff < 1e300:  # NetworkX ignores a cutoff of NaN.
            return distances <= np.float64(max(self.cutoff, -1))
        return distances < np.inf

    def _reach(self, target: Any) -> int:
        position = self.graph.index.get(target)
        if position is None or not self._within(self.distances[position]):
            roots = ", ".join(str(self.graph.nodes[root]) for root in self.roots[:3])
            raise nx.NetworkXNoPath(f"No path between {roots} and {target}.")
        return position

    def _path(self, vertex: int) -> list[Any]:
        back = [vertex]
        while (parent := self.parents.item(back[-1])) >= 0 and back[-1] != self.roots[0]:
            back.append(parent)
        return [self.graph.nodes[own] for own in (back if self.reverse else reversed(back))]


def roots_of(graph: Converted, nodes: Any) -> list[int]:
    if not nodes:
        raise ValueError("sources must not be empty")
    return list(dict.fromkeys(graph.position(node, "Node") for node in nodes))


class Search:
    """Searches by a method: "unweighted", "dijkstra" or "bellman-ford". It declines at once what
    NetworkX has to do itself."""

    def __init__(
        self,
        graph: Converted,
        method: str = "unweighted",
        weight: Any = None,
        cutoff: Any = None,
        paths: bool = False,
    ) -> None:
        self._graph, self._weight, self._paths = graph, weight, paths
        self._by_levels, self._cutoff = method == "unweighted", cutoff
        if method == "dijkstra":
            rows.require_dijkstra(graph, weight, cutoff)
        elif method == "bellman-ford":
            rows.require_clear_cycles(graph, weight)
        elif cutoff is not None:  # NetworkX goes a level further while the cutoff exceeds the last.
            self._cutoff = None if cutoff >= 2**31 else math.ceil(max(0, cutoff))

    def tree(self, node: Any, reverse: bool = False) -> Tree:
        root = self._graph.position(node, "Target" if reverse else "Source")
        if not self._by_levels:
            found = rows.one_row(self._graph, root, self._weight, reverse, self._paths)
            return self._tree([root], found.distances, found.parents, reverse)
        how = {"source": root, "max_depth": self._cutoff, "parents": self._paths}
        found = clgraph.run("bfs", self._graph.graph(None, reverse=reverse), **how)
        distances = np.where(found.distances < 0, np.inf, found.distances)
        return self._tree([root], distances, found.parents, reverse)

    def forest(self, nodes: Any) -> Tree:
        """Search by lengths from several nodes at once."""
        roots = roots_of(self._graph, nodes)
        found = rows.one_row(self._graph, roots, self._weight, parents=self._paths)
        return self._tree(roots, found.distances, found.parents)

    def pair(self, source: Any, target: Any) -> tuple[Any, Any]:
        """Return the length, and the path if paths were asked for."""
        if source == target and source in self._graph:
            return 0, [source]
        tree = self.tree(source)
        return tree.length(target), tree.path(target) if self._paths else None

    def trees(self) -> Iterator[tuple[Any, Tree]]:
        """Yield each node and its tree, which are computed as they are asked for."""
        root = 0
        for distances, parents in rows.trees(self._graph, self._weight, parents=self._paths):
            for index, row in enumerate(distances):
                node, tree = self._graph.nodes[root], self._tree([root], row, None)
                if self._paths:
                    tree.parents = parents[index]
                yield node, self.tree(node) if self._is_doubtful(row) else tree
                root += 1

    def _is_doubtful(self, row: Array) -> bool:
        """A dense method adds in another order, which can move a sum across the cutoff."""
        cutoff = self._cutoff
        if cutoff is None or not 0 < cutoff < 1e300 or self._graph.weights(self._weight).whole:
            return False
        return bool((abs(row - cutoff) < 1e-9 * cutoff).any())

    def _tree(
        self, roots: list[int], distances: Array, parents: Any, reverse: bool = False
    ) -> Tree:
        integers = self._graph.weights(self._weight).integers
        return Tree(self._graph, roots, distances, parents, integers, self._cutoff, reverse)
