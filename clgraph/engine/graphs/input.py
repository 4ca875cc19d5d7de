"""Graphs as an algorithm's input: loading them, and options that name vertices."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated, Any, TypeAlias

import numpy as np

from clgraph.arrays import Array, fingerprint
from clgraph.engine.graphs.cases import graph_cases
from clgraph.engine.model import Input
from clgraph.engine.options import Converter, option
from clgraph.errors import InputError
from clgraph.graph.convert import real_numbers
from clgraph.graph.csr import Duplicates
from clgraph.graph.generators import FAMILIES, generate
from clgraph.graph.graph import Graph
from clgraph.graph.labels import label_array
from clgraph.graph.objects import as_graph, verify_conversion
from clgraph.graph.spec import spec_name
from clgraph.io.lists import read_vertex_values
from clgraph.io.read import read_graph, read_with_format

GraphLike: TypeAlias = Graph | str | os.PathLike[str] | Any
"""What a graph algorithm takes: a Graph, a path, a generator spec, a NetworkX, igraph or rustworkx
graph, a SciPy sparse matrix, or a DataFrame of edges."""


def traversed_edges(graph: Graph, reached: Array) -> int:
    """The edges out of the vertices that a search reached, as Graph500 counts them: whether or not
    it looked at them, and an undirected edge once."""

    def count_own() -> Array:
        csr = graph.outgoing
        if graph.directed:
            return np.diff(csr.offsets)
        owned = np.zeros(graph.num_vertices, np.int64)
        for sources, arcs in csr.blocks():
            np.add.at(owned, sources[sources <= csr.targets[arcs]], 1)
        return owned

    return int(graph.derived("clgraph.own_edges", count_own).sum(where=reached, dtype=np.int64))


def _check_vertices(value: Any, graph: Graph) -> Array:
    """One label, many, or a Path to a list. A tuple is one label if the graph has it."""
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
"""The user gives a mapping from labels, a file of them, or an array in the order of the vertices.
Variants get a float64 for each vertex, with 0 for those left out."""

Vertex: TypeAlias = Annotated[
    int, Converter("LABEL", lambda label, graph: graph.position(label), _parse_vertex)
]
"""The user gives a label, and variants get its position."""

Vertices: TypeAlias = Annotated[
    Array, Converter("LABELS|@FILE", _check_vertices, _parse_vertices, repeatable=True)
]
"""The user gives a label or a list, and variants get int32 positions in the order given."""


@dataclass(frozen=True)
class Reading:
    directed: bool = option(False, "Read edges as one-way, whatever the file says.")
    undirected: bool = option(False, "Read every edge as going both ways.")
    duplicates: Duplicates = option("min", "What a repeated edge does to the weight.")
    input_format: str | None = option(None, "The file's format, if detection gets it wrong.")
    columns: str | None = option(None, "An edge list's from,to[,weight], by name or number.")
    header: bool | None = option(None, "Whether an edge list's first row names its columns.")
    sheet: str | None = option(None, "A workbook's sheet, by name or number.")


def load_with_format(text: str, reading: Reading) -> tuple[Graph, str]:
    if reading.directed and reading.undirected:
        raise InputError("give --directed or --undirected, not both")
    directed = reading.directed if reading.directed or reading.undirected else None
    name = spec_name(text)
    if name is not None and (name in FAMILIES or "=" in text) and not os.path.isfile(text):
        if reading != Reading(reading.directed, reading.undirected):
            raise InputError(f"{text} is generated, so the flags for reading files do not apply")
        if directed is not None:
            text += f"{',' if ':' in text else ':'}directed={directed}"
        graph = generate(text)
        kind = "directed" if graph.directed else "undirected"
        graph._origin = {"direction": f"{kind}, since it was generated so"}
        return graph, "generated"

    how = (reading.input_format, reading.duplicates, reading.columns, reading.header)
    return read_with_format(text, directed, *how, reading.sheet)


def _accept(data: Any) -> Graph:
    if isinstance(data, Graph):
        return data
    if isinstance(data, str):
        return load_with_format(data, Reading())[0]
    return read_graph(data) if isinstance(data, os.PathLike) else as_graph(data)


def _fingerprint(graph: Graph) -> str:
    labels = graph.vertices
    names = repr(labels.tolist()) if labels.dtype == object else labels
    if graph.dense is not None:
        return fingerprint(names, graph.dense)
    csr = graph.outgoing
    weights = "" if csr.weights is None else csr.weights
    return fingerprint(names, str(graph.directed), csr.offsets, csr.targets, weights)


GRAPH: Input[Graph] = Input(
    name="graph",
    help="A graph file, - for standard input, or a generator spec such as rmat:scale=20.",
    accept=_accept,
    load=lambda text, reading: load_with_format(text, reading)[0],
    options=Reading,
    notes=lambda graph: graph.notes,
    details=lambda graph: graph._origin,
    verify_conversion=verify_conversion,
    cases=graph_cases,
    fingerprint=lambda graph: graph.derived("clgraph.fingerprint", lambda: _fingerprint(graph)),
)
