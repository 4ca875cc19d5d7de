"""The type of an option that puts each vertex in a group."""

import os
import re
from collections.abc import Collection, Iterable
from typing import Annotated, Any, TypeAlias

import numpy as np

from clgraph.arrays import Array
from clgraph.engine.graphs.result import VertexResult
from clgraph.engine.options import Converter
from clgraph.errors import InputError
from clgraph.graph.graph import Graph
from clgraph.graph.labels import label_array
from clgraph.io.lists import read_vertex_values
from clgraph.io.pairs import names_a_file
from clgraph.io.source import Source
from clgraph.io.tables import read_table_file
from clgraph.text import unknown

_WHOLE = r"-?[0-9]+(\.0*)?"
# pandas would otherwise make a hash table with room for a group per vertex, which misses the cache.
_EXPECTED_GROUPS = 1024


def _check_partition(value: Any, graph: Graph) -> Array:
    import pandas as pd

    positions, groups = _members_and_groups(value, graph)
    if len(groups) != (count := graph.num_vertices if positions is None else len(positions)):
        raise InputError(f"expected a group for each of {count:,} vertices, not {len(groups):,}")
    numbers: Array = pd.factorize(groups, size_hint=_EXPECTED_GROUPS)[0]
    if positions is None and numbers.min(initial=0) >= 0:
        return numbers.astype(np.int32)
    positions = np.arange(count) if positions is None else positions
    listings = np.bincount(positions[numbers >= 0], minlength=graph.num_vertices)
    for vertex in np.flatnonzero(listings != 1)[:1]:
        fault = "is listed more than once" if listings[vertex] else "is in no group"
        raise InputError(f"vertex {graph.label(vertex)!r} {fault}")
    result = np.empty(graph.num_vertices, np.int32)
    result[positions[numbers >= 0]] = numbers[numbers >= 0]
    in_order: Array = pd.factorize(result)[0].astype(np.int32)
    return in_order


def _members_and_groups(value: Any, graph: Graph) -> tuple[Array | None, Any]:
    """The members are None where the groups are in the order of the vertices."""
    if isinstance(value, VertexResult):
        return _positions(graph, value.graph.vertices), value.array()
    if isinstance(value, str) and value in (table := graph.vertex_table()).columns:
        return None, table[value]
    if isinstance(value, str) and not names_a_file(value):
        raise InputError(unknown("file or attribute of the vertices", value, table.columns))
    if isinstance(value, str | os.PathLike):
        return _from_file(value, graph)
    if hasattr(value, "keys"):  # A mapping, or a pandas Series.
        groups = [group for _, group in value.items()]
        return _positions(graph, value.keys()), np.fromiter(groups, object, len(groups))
    if getattr(value, "ndim", None) == 1 and getattr(value, "dtype", None) != np.dtype(object):
        return None, np.asarray(value)
    if not isinstance(value, Iterable):
        raise InputError(f"expected a group for each vertex, not {value!r}")
    items = list(value)
    if not all(isinstance(item, Collection) and not isinstance(item, str) for item in items):
        return None, np.fromiter(items, object, len(items))
    members = _positions(graph, [label for group in items for label in group])
    return members, np.arange(len(items)).repeat([len(group) for group in items])


def _from_file(path: str | os.PathLike[str], graph: Graph) -> tuple[Array, Any]:
    if os.path.isfile(path) and Source(path).head.startswith((b"PAR1", b"ARROW1\0")):
        frame = read_table_file(path, None)[0]
        if frame.shape[1] != 2:
            raise InputError(f"{path} must have two columns: the vertex, and its group")
        return _positions(graph, frame.iloc[:, 0]), frame.iloc[:, 1]
    positions, cells = read_vertex_values(path, graph, kind="text")
    if isinstance(cells, np.ndarray):
        raise InputError(f"{path} must have a vertex and its group in each row")
    column: Any = cells
    texts = np.array(column.to_pylist(), object)
    names, places = np.unique(texts.astype(str), return_inverse=True)
    is_whole = np.array([bool(re.fullmatch(_WHOLE, name)) for name in names])
    if 2 * np.count_nonzero(is_whole[places]) <= len(texts):
        return positions, texts
    for row in np.flatnonzero(~is_whole[places])[:1]:
        raise InputError(
            f"{path}: most groups are whole numbers, but that of vertex "
            f"{graph.label(positions[row])!r} is {texts[row]!r}"
        )
    return positions, np.array([int(name.partition(".")[0]) for name in names], object)[places]


def _positions(graph: Graph, labels: Any) -> Array:
    return graph._labels.positions(label_array(labels, "the vertices"))


Partition: TypeAlias = Annotated[Array, Converter("FILE|COLUMN", _check_partition)]
"""The type of an option that puts every vertex in one group.

The user gives a mapping from labels to groups, a group for each vertex in order, a list of sets of
labels, an attribute of the vertices, a file of vertices and groups, or an earlier result. Variants
get an int32 per vertex, and the groups are numbered from 0 in the order of their first vertices."""
