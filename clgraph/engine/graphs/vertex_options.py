"""Types for options that name vertices. Users give labels, and variants get positions."""

import os
from collections.abc import Iterable
from typing import Annotated, Any, TypeAlias

import numpy as np

from clgraph.arrays import Array
from clgraph.engine.options import Converter
from clgraph.errors import InputError
from clgraph.graph.convert import real_numbers
from clgraph.graph.graph import Graph
from clgraph.graph.labels import label_array
from clgraph.io.lists import read_vertex_values


def _check_vertices(value: Any, graph: Graph) -> Array:
    """Accept one label, several, or a Path to a list. A tuple is one label if the graph has it."""
    if type(value) is int:  # The usual case, without the slower tests for abstract types.
        return np.array([graph.position(value)], np.int32)
    if isinstance(value, os.PathLike) and graph._labels.find(value) is None:
        return read_vertex_values(value, graph, valued=False)[0]
    single = isinstance(value, str | bytes) or not isinstance(value, Iterable)
    if single or graph._labels.find(value) is not None:
        return np.array([graph.position(value)], np.int32)
    labels = label_array(value, "the list")
    if len(labels) == 0:
        raise InputError("the list of vertices is empty")
    return graph._labels.positions(labels)


def _parse_vertex(text: str, graph: Graph) -> Any:
    position = graph._labels.find_text(text)
    if position is not None:
        return graph.label(position)
    return int(text) if text.removeprefix("-").isdecimal() and str(int(text)) == text else text


def _parse_vertices(texts: list[str], graph: Graph) -> list[Any]:
    """Commas separate labels, unless the whole text is a label. @FILE is a file that lists them."""
    labels = []
    for text in texts:
        whole = graph._labels.find_text(text) is not None
        if not whole and (text.startswith("@") or (os.path.isfile(text) and "." in text)):
            positions, _ = read_vertex_values(text.removeprefix("@"), graph, valued=False)
            labels += graph.vertices[positions].tolist()
            continue
        parts = [text] if whole else [part.strip() for part in text.split(",")]
        labels += [_parse_vertex(part, graph) for part in parts]
    return labels


def _check_values(value: Any, graph: Graph) -> Array:
    if isinstance(value, str | os.PathLike):
        positions, numbers = read_vertex_values(value, graph)
    elif hasattr(value, "items"):  # A mapping, or a pandas Series.
        pairs = list(value.items())
        positions = graph._labels.positions(label_array([label for label, _ in pairs], "the keys"))
        numbers = real_numbers([number for _, number in pairs], "the values")
    else:
        positions, numbers = np.arange(graph.num_vertices), real_numbers(value, "the values")
    if numbers.shape != positions.shape:
        raise InputError(f"expected {len(positions):,} numbers, not the shape {numbers.shape}")
    if (repeats := np.bincount(positions, minlength=1)).max() > 1:
        raise InputError(f"vertex {graph.label(int(repeats.argmax()))!r} is listed more than once")
    values = np.zeros(graph.num_vertices)
    values[positions] = numbers
    return values


VertexValues: TypeAlias = Annotated[Array, Converter("FILE", _check_values)]
"""The type of an option that holds a number per vertex.

The user gives a mapping from labels, a file, or an array in the order of the vertices. Variants get
one float64 per vertex, with 0 for the vertices that were left out."""

Vertex: TypeAlias = Annotated[
    int, Converter("LABEL", lambda label, graph: graph.position(label), _parse_vertex)
]
"""The type of an option that names one vertex. The user gives a label, and variants get its
position."""

Vertices: TypeAlias = Annotated[
    Array, Converter("LABELS|@FILE", _check_vertices, _parse_vertices, repeatable=True)
]
"""The type of an option that names vertices. The user gives a label, a list or a file, and
variants get int32 positions in the order given."""
