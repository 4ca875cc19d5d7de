"""NetworkX's, igraph's and rustworkx's graphs as edges. None of them is imported here."""

import warnings
from collections import Counter
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from numbers import Number
from typing import Any, TypeAlias

import numpy as np

from clgraph.arrays import Array
from clgraph.errors import ClgraphWarning, InputError
from clgraph.graph.column_names import weight_rank
from clgraph.graph.convert import Edges, real_numbers
from clgraph.graph.labels import Labels, given_labels
from clgraph.graph.rows import attribute_table, attributes_of
from clgraph.text import counted, unknown

Weight: TypeAlias = Hashable | Callable[..., Any] | None
"""An edge attribute's name, a function that gives an edge's weight, or None for no weights."""

_DEFAULT = "weight"
_ABSENT = object()


def from_networkx(graph: Any, weight: Weight) -> tuple[Edges, bool]:
    """Return the edges, and whether they are directed."""
    if not hasattr(graph, "is_multigraph"):
        raise InputError(f"from_networkx takes a NetworkX graph, not {type(graph).__name__}")
    position = {node: i for i, node in enumerate(graph)}
    # A function or a view can give an undirected edge another weight each way.
    each_way = not graph.is_directed() and (callable(weight) or hasattr(graph, "_graph"))
    if callable(weight):
        rows = [(u, v, d, weight(u, v, d)) for u, row in graph.adjacency() for v, d in row.items()]
        rows = [row for row in rows if row[3] is not None]  # As in NetworkX, None hides an edge.
        weights, notes = _numbers([row[3] for row in rows])
    else:
        rows = list((graph.to_directed(as_view=True) if each_way else graph).edges(data=True))
        weights, notes = _attribute([row[2] for row in rows], weight)
    sources, targets = (np.array([position[row[end]] for row in rows], np.int32) for end in (0, 1))
    edges = Edges(given_labels(list(position)), sources, targets, weights, notes)
    keyed = callable(weight) and graph.is_multigraph()  # Its rows then stand for several edges.
    of_edges = attributes_of([] if keyed else [row[2] for row in rows])
    edges = _with_tables(edges, weight, of_edges, attributes_of(list(graph.nodes.values())))
    if not each_way:
        return edges, graph.is_directed()
    values = [None] * len(rows) if weights is None else weights.tolist()
    there, back = (
        Counter(zip(a.tolist(), b.tolist(), values, strict=True))
        for a, b in ((sources, targets), (targets, sources))
    )
    if there == back:
        return edges.once(), False
    note = "the two directions of an edge differ, so the graph is directed"
    return replace(edges, notes=(*notes, note)), True


def from_igraph(graph: Any, weight: Hashable | None) -> tuple[Edges, bool]:
    if not hasattr(graph, "get_edgelist"):
        raise InputError(f"from_igraph takes an igraph Graph, not {type(graph).__name__}")
    names = graph.es.attributes()
    if weight in names:
        weights, notes = _numbers([_ABSENT if w is None else w for w in graph.es[weight]])
    else:
        weights, notes = None, _without_weights(weight, names, graph.ecount())
    labels = Labels(range(graph.vcount()))
    of_vertices = {name: graph.vs[name] for name in graph.vs.attributes()}
    if "name" in of_vertices:
        given = of_vertices["name"]
        if None not in given and len(set(given)) == len(given):
            labels = given_labels(of_vertices.pop("name"))
        else:
            notes += ("the names are not one per vertex, so the vertices go by their numbers",)
    ends = np.array(graph.get_edgelist(), np.int32).reshape(-1, 2)
    edges = Edges(labels, ends[:, 0], ends[:, 1], weights, notes)
    of_edges = {name: graph.es[name] for name in names}
    return _with_tables(edges, weight, of_edges, of_vertices), graph.is_directed()


def from_rustworkx(graph: Any, weight: Weight) -> tuple[Edges, bool]:
    if not hasattr(graph, "weighted_edge_list"):
        raise InputError(f"from_rustworkx takes a rustworkx graph, not {type(graph).__name__}")
    labels, payloads = given_labels(sorted(graph.node_indices())), graph.edges()
    attributes = [_as_attributes(payload) for payload in payloads]
    if callable(weight):
        weights, notes = _numbers([weight(payload) for payload in payloads])
    else:
        weights, notes = _attribute(attributes, weight)
    ends = np.array(list(graph.edge_list()), np.int64).reshape(-1, 2)
    edges = Edges(
        labels, labels.positions(ends[:, 0]), labels.positions(ends[:, 1]), weights, notes
    )
    nodes = (graph[index] for index in labels.array.tolist())
    named = [own if own is None or isinstance(own, Mapping) else {"data": own} for own in nodes]
    of_vertices = attributes_of([own or {} for own in named])
    edges = _with_tables(edges, weight, attributes_of(attributes), of_vertices)
    return edges, hasattr(graph, "in_degree")


def _with_tables(
    edges: Edges, weight: Weight, of_edges: dict[Any, list[Any]], of_vertices: dict[Any, list[Any]]
) -> Edges:
    """Keep a library's attributes, and its edges in their order."""
    name = None if edges.weights is None else _DEFAULT if callable(weight) else str(weight)
    table = attribute_table(of_edges, ("source", "target"))
    if edges.weights is not None and (callable(weight) or weight not in of_edges):
        table = table.with_column(str(name), edges.weights)
    edges = edges.with_rows(table, name, has_attributes=True)
    return replace(edges, vertex_table=attribute_table(of_vertices, ()) if of_vertices else None)


def _as_attributes(payload: Any) -> Mapping[Any, Any]:
    """Turn a rustworkx edge's payload, which may be any object, into named attributes."""
    if payload is None or isinstance(payload, Mapping):
        return payload or {}
    if isinstance(payload, Number):
        return {_DEFAULT: payload}
    if hasattr(payload, "_asdict"):
        return dict(payload._asdict())
    if hasattr(payload, _DEFAULT):
        return {**getattr(payload, "__dict__", {}), _DEFAULT: payload.weight}
    return getattr(payload, "__dict__", {})


def _attribute(
    attributes: Sequence[Mapping[Any, Any]], name: Hashable | None
) -> tuple[Array | None, tuple[str, ...]]:
    if name is not None and any(name in own for own in attributes):
        return _numbers([own.get(name, _ABSENT) for own in attributes])
    others = dict.fromkeys(key for own in attributes[:1000] for key in own)
    return None, _without_weights(name, list(others), len(attributes))


def _numbers(values: list[Any]) -> tuple[Array | None, tuple[str, ...]]:
    """Numbers may be written as text, as OSMnx leaves them."""
    absent = sum(value is _ABSENT for value in values)
    if absent == len(values):
        return None, ()
    filled = np.fromiter((1 if value is _ABSENT else value for value in values), object)
    notes = (f"1 was used for {counted(absent, 'edge')} with no weight",) * bool(absent)
    return real_numbers(filled, "weights"), notes


def _without_weights(wanted: Hashable | None, present: list[Any], edges: int) -> tuple[str, ...]:
    """Make a note if the wanted weight is missing, or if another attribute looks like it."""
    names = [str(name) for name in present]
    if wanted is None or edges == 0:
        return ()
    if wanted != _DEFAULT:
        note = f"no edge has a weight, so each counts 1: {unknown('attribute', wanted, names)}"
    elif ranked := [(rank, name) for name in names if (rank := weight_rank(name))]:
        likely = min(ranked)[1]
        return (f"the attribute {likely!r} was not used (else: weight={likely!r})",)
    else:
        return ()
    warnings.warn(note, ClgraphWarning, stacklevel=5)
    return (note,)
