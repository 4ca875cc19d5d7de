"""`GRAPH`, the input of every graph algorithm: how it is loaded, accepted and identified."""

import os
from dataclasses import dataclass, replace
from typing import Annotated, Any, TypeAlias

from clgraph.arrays import fingerprint
from clgraph.engine.graphs.cases import graph_cases
from clgraph.engine.graphs.components import largest_component
from clgraph.engine.graphs.reading import read_graph
from clgraph.engine.model import Input
from clgraph.engine.options import Converter, option
from clgraph.engine.registry import registry
from clgraph.errors import InputError
from clgraph.graph.csr import Duplicates
from clgraph.graph.generators import FAMILIES, generate
from clgraph.graph.graph import Graph
from clgraph.graph.objects import as_graph, verify_conversion
from clgraph.graph.spec import spec_name
from clgraph.graph.views import open_edges, with_direction
from clgraph.io.read import Asked, read_file

GraphLike: TypeAlias = Graph | str | os.PathLike[str] | Any
"""What a graph algorithm takes: a Graph, a path, a generator spec, a NetworkX, igraph or rustworkx
graph, a SciPy sparse matrix, or a DataFrame of edges."""


def _conditions(value: Any, _: Any) -> tuple[str, ...]:
    return (value,) if isinstance(value, str) else tuple(map(str, value))


Conditions: TypeAlias = Annotated[
    tuple[str, ...], Converter('"COLUMN OP VALUE"', _conditions, repeatable=True)
]


@dataclass(frozen=True)
class Reading:
    directed: bool = option(False, "Read edges as one-way, whatever the file says.")
    undirected: bool = option(False, "Read every edge as going both ways.")
    duplicates: Duplicates = option("min", "What a repeated edge does to the weight.")
    input_format: str | None = option(None, "The file's format, if detection gets it wrong.")
    columns: str | None = option(None, "An edge list's from,to[,weight], by name or number.")
    header: bool | None = option(None, "Whether an edge list's first row names its columns.")
    sheet: str | None = option(None, "A workbook's sheet, by name or number.", since=2)
    weight: str | None = option(None, "The column or attribute that is the weight.", since=3)
    two_mode: bool = option(False, "Keep the ids of the two columns apart.", since=3)
    nodes: str | None = option(
        None, "A table of the vertices' attributes: FILE or FILE:COLUMN.", since=3
    )
    where: Conditions | None = option(
        None, "Keep only the rows that pass. It may be repeated.", since=3
    )
    reverse: bool = option(False, "Turn every edge round.", since=3)
    largest_component: bool = option(False, "Keep only the largest weak component.", since=3)


def load_with_format(text: str, reading: Reading) -> tuple[Graph, str]:
    graph, format = _as_stored(text, reading)
    if reading.nodes is not None:
        graph = graph.with_vertices(reading.nodes)
    for condition in reading.where or ():
        graph = graph.where(condition)
    if reading.reverse:
        graph = graph.reversed()
    return largest_component(graph) if reading.largest_component else graph, format


def _as_stored(text: str, reading: Reading) -> tuple[Graph, str]:
    if reading.directed and reading.undirected:
        raise InputError("give --directed or --undirected, not both")
    directed = reading.directed if reading.directed or reading.undirected else None
    asked = Asked(
        format=reading.input_format,
        duplicates=reading.duplicates,
        columns=reading.columns,
        header=reading.header,
        sheet=reading.sheet,
        two_mode=reading.two_mode,
    )
    name = spec_name(text)
    if name is None or not (name in FAMILIES or "=" in text) or os.path.isfile(text):
        return read_file(registry(), text, replace(asked, directed=directed, weight=reading.weight))
    if asked != Asked():
        raise InputError(f"{text} is generated, so the flags for reading files do not apply")
    if directed is not None:
        text += f"{',' if ':' in text else ':'}directed={directed}"
    graph = generate(text)
    kind = "directed" if graph.directed else "undirected"
    graph._origin = {"direction": f"{kind}, since it was generated so"}
    if reading.weight is not None:
        graph = graph.with_weights(reading.weight or None)
    return graph, "generated"


def _convert(data: Any, directed: bool | None = None, **keywords: Any) -> Graph:
    """`keywords` may have `weight`. There None means no weights, and not the usual ones."""
    if directed not in (None, True, False):
        raise InputError(f"directed must be True or False, not {directed!r}")
    if isinstance(data, Graph):
        graph = data.with_weights(keywords["weight"]) if keywords else data
        return with_direction(graph, directed)
    if not isinstance(data, str | os.PathLike):
        return as_graph(data, directed, **keywords)
    weight = keywords.get("weight")
    name = weight if isinstance(weight, str) else None
    if keywords and name is None:
        name = ""  # The reader then drops the file's own weights.
    if isinstance(data, str):
        reading = Reading(directed=directed is True, undirected=directed is False, weight=name)
        graph = load_with_format(data, reading)[0]
    else:
        graph = read_graph(data, directed, weight=name)
    return graph.with_weights(weight) if name == "" and weight is not None else graph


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
    accept=lambda data: open_edges(data if isinstance(data, Graph) else _convert(data)),
    keywords=("weight", "directed"),
    convert=_convert,
    load=lambda text, reading: open_edges(load_with_format(text, reading)[0]),
    options=Reading,
    notes=lambda graph: graph.notes,
    details=lambda graph: graph._origin,
    verify_conversion=verify_conversion,
    cases=graph_cases,
    sample="rmat:scale=14,seed=1",
    fingerprint=lambda graph: graph.derived("clgraph.fingerprint", lambda: _fingerprint(graph)),
)
"""The `Input` of a graph algorithm. It accepts any `GraphLike`, and variants get a `Graph`."""
