"""A NetworkX graph as arrays, and the clgraph Graphs that are made from them on demand."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from itertools import chain, compress
from numbers import Integral
from typing import Any

import networkx as nx
import numpy as np

import clgraph
from clgraph import Graph
from clgraph.plugin import Array
from clgraph_networkx.calls import is_view


class _Cell(Enum):
    ABSENT = "the edge has no such attribute"


@dataclass(frozen=True)
class Weights:
    values: Array | None
    """None if every edge weighs 1."""
    integers: bool = True
    """Whether NetworkX's sums of them would be ints."""
    missing: bool = True
    """Whether some edge has no such attribute."""
    narrow: bool = False
    """Whether NetworkX would add some of them in float32 or less."""

    @cached_property
    def negative(self) -> bool:
        return self.values is not None and bool(self.values.min() < 0)

    @cached_property
    def whole(self) -> bool:
        return self.values is None or bool((self.values == np.rint(self.values)).all())


class Converted:
    """Holds a converted NetworkX graph. Vertices are positions in `nodes`, so any hashable node
    will do."""

    __networkx_backend__ = "clgraph"

    def __init__(self, graph: Any, attributes: Iterable[Hashable]) -> None:
        self.original, self.nodes = graph, list(graph)
        self.index = dict(zip(self.nodes, range(len(self.nodes)), strict=True))
        self.directed: bool = graph.is_directed()
        self.keys: list[Hashable] | None = None
        """For a multigraph, the key of each edge."""
        adjacent = graph._adj  # As NetworkX's own algorithms read it; its views are far slower.
        rows = [adjacent[node] for node in self.nodes]
        if view := is_view(graph):  # The length of a filtered row is not always that of its items.
            rows = [dict(row.items()) for row in rows]
            if graph.is_multigraph():
                rows = [{end: dict(keyed.items()) for end, keyed in row.items()} for row in rows]
        sources = np.repeat(np.arange(len(rows)), np.fromiter(map(len, rows), int, len(rows)))
        targets = np.fromiter(map(self.index.__getitem__, chain.from_iterable(rows)), int)
        names = [name for name in attributes if name is not None]
        data = (
            list(chain.from_iterable(row.values() for row in rows))
            if names or graph.is_multigraph()
            else []
        )
        if graph.is_multigraph():
            parallel = np.fromiter(map(len, data), int, len(data))
            sources, targets = np.repeat(sources, parallel), np.repeat(targets, parallel)
            self.keys = list(chain.from_iterable(data))
            data = list(chain.from_iterable(keyed.values() for keyed in data))
        self._as_given = {name: _cells(data, name) for name in names}
        if view and self.directed:
            _require_predecessors(graph, rows)
        elif view:
            _require_symmetry(
                sources, targets, [_weights(self._as_given[name], slice(None)) for name in names]
            )
        once: Any = slice(None) if self.directed else sources <= targets
        self.sources, self.targets = sources[once], targets[once]
        if self.keys is not None and not self.directed:
            self.keys = list(compress(self.keys, once))
        self._once, self._data = once, data if names else None
        self._weights = {name: _weights(self._as_given[name], once) for name in names}
        self._graphs: dict[tuple[Hashable, bool, bool], Graph] = {}

    def refresh(self, name: Hashable) -> None:
        """Read a weight again, since NetworkX is not told when an attribute is edited in place.

        Comparing takes about a twentieth of the time of one search in NetworkX.
        """
        if name is None:
            return
        if self._data is None or not self.has_weight(name):
            # For a function that returns a graph, NetworkX does not say which weight it will need.
            vars(self).update(vars(Converted(self.original, [*self._weights, name])))
        elif (cells := _cells(self._data, name)) != self._as_given[name]:
            self._weights[name] = _weights(cells, self._once)
            self._as_given[name] = cells
            self._graphs = {key: own for key, own in self._graphs.items() if key[0] != name}

    def __len__(self) -> int:
        return len(self.nodes)

    def __contains__(self, node: Any) -> bool:
        try:
            return node in self.index
        except TypeError:
            return False

    def position(self, node: Any, role: str = "Source") -> int:
        if node not in self:
            raise nx.NodeNotFound(f"{role} {node} is not in G")
        return self.index[node]

    def bunch(self, nodes: Any) -> list[Any]:
        """Read one node, several, or None for all. As in NetworkX, strangers are left out."""
        if nodes is None or nodes in self:
            return self.nodes if nodes is None else [nodes]
        try:
            return [node for node in nodes if node in self.index]
        except TypeError:
            message = f"Node {nodes} is not in the graph, nor a sequence of valid nodes."
            raise nx.NetworkXError(message) from None

    def named(self, positions: Array) -> list[Any]:
        return list(map(self.nodes.__getitem__, positions.tolist()))

    def by_node(self, values: Array) -> dict[Any, Any]:
        return dict(zip(self.nodes, values.tolist(), strict=True))

    def has_weight(self, name: Hashable) -> bool:
        return name is None or name in self._weights

    def least_reach(self, node: Any, reverse: bool) -> tuple[int, int, int]:
        """Return the nodes and the arcs that a search from a node is sure to meet, and how many
        levels they span. They are those of the best-connected vertex, if the node reaches it. None
        stands for searches that cover the graph."""
        graph = self.graph(None, reverse=reverse)

        def survey() -> tuple[Array, tuple[int, int, int]]:
            degrees = np.diff(graph.outgoing.offsets)
            hub = int(degrees.argmax())
            hops = back = clgraph.run("bfs", graph, source=hub).distances
            if self.directed:
                back = clgraph.run(
                    "bfs", self.graph(None, reverse=not reverse), source=hub
                ).distances
            met = hops >= 0
            return back >= 0, (int(met.sum()), int(degrees[met].sum()), int(hops.max()))

        reaches_hub, beyond = graph.derived("networkx.reach", survey)
        sure = node is None or (node in self and reaches_hub[self.index[node]])
        return beyond if sure else (0, 0, 0)

    def weights(self, name: Hashable) -> Weights:
        if name is None:
            return Weights(None)
        if not self.has_weight(name):
            raise NotImplementedError(f"the graph was converted without the weight {name!r}")
        return self._weights[name]

    def graph(self, weight: Hashable, summed: bool = False, reverse: bool = False) -> Graph:
        """Return it as a Graph. Parallel edges are added up if `summed`, and otherwise the lightest
        is kept."""
        values, reverse = self.weights(weight).values, reverse and self.directed
        key = (None if values is None else weight, summed, reverse)
        if key not in self._graphs:
            ends = (self.targets, self.sources) if reverse else (self.sources, self.targets)
            self._graphs[key] = Graph.from_edges(
                *ends, values, self.directed, len(self), duplicates="sum" if summed else "min"
            )
        return self._graphs[key]


def _require_predecessors(view: Any, rows: list[Any]) -> None:
    """Decline if a directed view has other edges backwards than forwards, as a filter can cause."""
    forwards = {(node, end) for node, row in zip(view, rows, strict=True) for end in row}
    if forwards != {(start, node) for node in view for start in view._pred[node]}:
        raise NotImplementedError("the successors and the predecessors of this view differ")


def _require_symmetry(sources: Array, targets: Array, weights: list[Weights]) -> None:
    """Decline if an undirected edge weighs differently each way. NetworkX's functions differ in
    which direction they look at."""
    for values in [np.ones(len(sources)), *(w.values for w in weights if w.values is not None)]:
        there, back = np.lexsort((values, targets, sources)), np.lexsort((values, sources, targets))
        pairs = ((sources, targets), (targets, sources), (values, values))
        if not all(np.array_equal(one[there], other[back]) for one, other in pairs):
            raise NotImplementedError("the two directions of this undirected view differ")


def _cells(data: list[dict[Hashable, Any]], name: Hashable) -> list[Any]:
    absent = _Cell.ABSENT
    return [edge.get(name, absent) for edge in data]


def _weights(cells: list[Any], once: Any) -> Weights:
    kinds = set(map(type, cells))
    missing = _Cell in kinds
    kinds.discard(_Cell)
    if not kinds:
        return Weights(None)
    if missing:
        cells = [1 if type(cell) is _Cell else cell for cell in cells]
    if not all(issubclass(kind, Integral | float | np.floating) for kind in kinds):
        raise NotImplementedError("weights must be ints or floats")
    try:
        values = np.array(cells, float)[once]
    except OverflowError:
        raise NotImplementedError("a weight is too large for a float") from None
    integers = all(issubclass(kind, Integral) for kind in kinds)
    with np.errstate(over="ignore"):
        if not np.abs(values).sum() < (2**51 if integers else 1e290):
            raise NotImplementedError("the weights must be finite, and have an exact sum")
    for kind in (kind for kind in kinds if issubclass(kind, np.integer)):
        if np.abs(values).sum() > np.iinfo(kind).max / 2:
            raise NotImplementedError(f"NetworkX's own sums could overflow {kind.__name__}")
    narrow = any(issubclass(kind, np.floating) and not issubclass(kind, float) for kind in kinds)
    return Weights(None if (values == 1).all() else values, integers, missing, narrow)
