"""GraphML and GML, through NetworkX, with checks on what it would pass over in silence."""

import re
import warnings
from collections.abc import Callable
from importlib.util import find_spec
from typing import Any

from clgraph.errors import InputError
from clgraph.formats.format import Parsed
from clgraph.formats.source import Source
from clgraph.graph.convert import Edges, from_columns
from clgraph.graph.labels import typed_labels
from clgraph.text import listed

_GML = re.compile(r'(?:\s*(?:#[^\n]*\n|\w+ +(?:"[^"]*"|[\d.]+)\s))*\s*graph\s*\[')
_WEIGHTS = ("weight", "value", "cost", "distance", "length")


def recognises_graphml(source: Source) -> bool:
    head = source.text.view[:4096].lstrip()
    return head.startswith(b"<") and b"<graphml" in head


def read_graphml(source: Source) -> Parsed:
    # Python's XML parser follows the file's own declaration, unless it has been recoded already.
    declared = source.data.startswith(b"<?xml") and b"\0" not in source.head
    document = source.data if declared else source.text.data.decode()
    plain = re.sub(rb"(?s)<!--.*?-->|<!\[CDATA\[.*?]]>", b"", source.text.data)
    if b"<!ENTITY" in plain:
        raise source.error("it defines XML entities, which can expand without limit")
    if len(re.findall(rb"<graph[\s>]", plain)) > 1:
        raise source.error("it holds several graphs, or one within another; save just one")
    graph = _parsed(source, lambda nx: nx.parse_graphml(document, force_multigraph=True))
    for tag, found in (("node", len(graph)), ("edge", graph.number_of_edges())):
        if (stated := len(re.findall(rf"<{tag}[\s/>]".encode(), plain))) != found:
            cause = (
                "an id is repeated" if stated > found else "an edge's end is missing, or is no node"
            )
            raise source.error(f"it lists {stated:,} {tag}s, but makes {found:,}: {cause}")
    return _edges(source, graph, list(graph), graph.graph.get("edge_default", {}))


def recognises_gml(source: Source) -> bool:
    return _GML.match(source.text.view[:4096].decode(errors="replace")) is not None


def read_gml(source: Source) -> Parsed:
    # Unless a file calls itself a multigraph, NetworkX refuses a repeated edge.
    text = re.sub(r"(?m)(^|\s)multigraph\s+[01]\b", r"\1", source.text.data.decode())
    start = _GML.match(text)
    text = text if start is None else f"{text[: start.end()]} multigraph 1 {text[start.end() :]}"
    graph = _parsed(source, lambda nx: nx.parse_gml(text, label=None))
    names = [str(data["label"]) for _, data in graph.nodes(data=True) if "label" in data]
    if len(set(names)) == len(graph):
        return _edges(source, graph, names, {})
    if names:
        source.notes.append("the labels are not one to a vertex, so the vertices go by their ids")
    return _edges(source, graph, list(map(str, graph)), {})


def _parsed(source: Source, parse: Callable[[Any], Any]) -> Any:
    if find_spec("networkx") is None:
        raise source.error(
            'this needs NetworkX; in clgraph\'s folder, run: pip install ".[networkx]"'
        )
    import networkx

    try:
        with warnings.catch_warnings(action="ignore"):
            return parse(networkx)
    except Exception as error:  # Its parsers fail in many ways.
        line = re.search(r"line (\d+)|at \((\d+),", str(error))
        raise source.error(
            f"damaged or cut off: {error}", line and int(line[1] or line[2])
        ) from None


def _edges(source: Source, graph: Any, names: list[str], defaults: dict[str, Any]) -> Parsed:
    position, edges = {node: i for i, node in enumerate(graph)}, list(graph.edges(data=True))
    keys = {str(key).lower(): key for _, _, data in edges for key in data}
    key = next((keys[name] for name in _WEIGHTS if name in keys), None)
    notes, weights = [], None
    if key is None and (others := sorted(keys.keys() - {"id", "label", "key"})):
        notes.append(
            f"no edge attribute is called weight, and these were not used: {listed(others)}"
        )
    elif key is not None:
        try:
            weights = [float(data.get(key, defaults.get(key, 1))) for _, _, data in edges]
        except (TypeError, ValueError, OverflowError) as error:
            raise InputError(f"an edge's {key} is not a number: {error}") from None
        notes += [f"the attribute {key!r} was read as the weight"] * (key.lower() != "weight")
        if key not in defaults and any(key not in data for _, _, data in edges):
            notes.append(f"edges with no {key} weigh 1")
    ends = ([position[edge[end]] for edge in edges] for end in (0, 1))
    found = from_columns(next(ends), next(ends), weights, len(names))
    coded = Edges(typed_labels(names), found.sources, found.targets, found.weights, tuple(notes))
    return Parsed(coded, not graph.is_directed())
