"""`GRAPH`, the input of every graph algorithm: how it is loaded, accepted and identified."""

import os
from dataclasses import dataclass
from typing import Any, TypeAlias

from clgraph.arrays import fingerprint
from clgraph.engine.graphs.cases import graph_cases
from clgraph.engine.graphs.reading import read_graph
from clgraph.engine.model import Input
from clgraph.engine.options import option
from clgraph.engine.registry import registry
from clgraph.errors import InputError
from clgraph.graph.csr import Duplicates
from clgraph.graph.generators import FAMILIES, generate
from clgraph.graph.graph import Graph
from clgraph.graph.objects import as_graph, verify_conversion
from clgraph.graph.spec import spec_name
from clgraph.io.read import read_file

GraphLike: TypeAlias = Graph | str | os.PathLike[str] | Any
"""What a graph algorithm takes: a Graph, a path, a generator spec, a NetworkX, igraph or rustworkx
graph, a SciPy sparse matrix, or a DataFrame of edges."""


@dataclass(frozen=True)
class Reading:
    directed: bool = option(False, "Read edges as one-way, whatever the file says.")
    undirected: bool = option(False, "Read every edge as going both ways.")
    duplicates: Duplicates = option("min", "What a repeated edge does to the weight.")
    input_format: str | None = option(None, "The file's format, if detection gets it wrong.")
    columns: str | None = option(None, "An edge list's from,to[,weight], by name or number.")
    header: bool | None = option(None, "Whether an edge list's first row names its columns.")
    sheet: str | None = option(None, "A workbook's sheet, by name or number.", since=2)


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
    return read_file(registry(), text, directed, *how, reading.sheet)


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
    sample="rmat:scale=14,seed=1",
    fingerprint=lambda graph: graph.derived("clgraph.fingerprint", lambda: _fingerprint(graph)),
)
"""The `Input` of a graph algorithm. It accepts any `GraphLike`, and variants get a `Graph`."""
