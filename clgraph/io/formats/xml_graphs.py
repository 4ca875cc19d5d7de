"""GraphML and GEXF.

NetworkX's readers are not used. They refuse a file that has both directed and undirected edges, add
a vertex for an edge's mistyped end, and fail on attributes that have no bearing on the graph.
"""

import re
from typing import Any

from clgraph.graph.labels import typed_labels
from clgraph.io.format import Parsed
from clgraph.io.formats.attributed import AttributedEdges
from clgraph.io.source import Source

_TWO_WAY = {"true": False, "1": False, "directed": False}
_TWO_WAY |= dict.fromkeys(("false", "0", "undirected", "mutual"), True)


def recognises_graphml(source: Source) -> bool:
    return _has_root(source, b"graphml")


def recognises_gexf(source: Source) -> bool:
    return _has_root(source, b"gexf")


def read_graphml(source: Source) -> Parsed:
    root, graph = _document(source)
    if graph.find("{*}hyperedge") is not None:
        raise source.error("it has hyperedges, and an edge here joins two vertices")
    keys = root.findall("{*}key")
    titles = {key.get("id"): key.get("attr.name") or key.get("id") for key in keys}
    defaults = {
        titles[key.get("id")]: default
        for key in keys
        if key.get("for", "all") in ("edge", "all") and (default := key.findtext("{*}default"))
    }

    def attributes(element: Any) -> dict[str, str]:
        filled = (data for data in element.iterfind("{*}data") if (data.text or "").strip())
        return {titles.get(data.get("key"), data.get("key")): data.text for data in filled}

    default, edges = graph.get("edgedefault", "undirected"), AttributedEdges()
    for edge in graph.iterfind("{*}edge"):
        two_way = _two_way(source, edge.get("directed", default))
        edges.add(edge.get("source"), edge.get("target"), defaults | attributes(edge), two_way)
    nodes = graph.findall("{*}node")
    ids = names = _ids(source, nodes)
    if ids == [f"n{index}" for index in range(len(ids))]:  # igraph's, beside the user's names.
        given = [name for node in nodes if (name := attributes(node).get("name"))]
        if given and len(set(given)) == len(ids):
            source.notes.append("the vertices go by their attribute 'name'")
            names = given
    return edges.parsed(ids, typed_labels(names), _two_way(source, default), source.columns)


def read_gexf(source: Source) -> Parsed:
    _, graph = _document(source)
    declared = graph.findall("{*}attributes[@class='edge']/{*}attribute")
    titles = {own.get("id"): own.get("title") or own.get("id") for own in declared}
    defaults = {
        titles[own.get("id")]: default
        for own in declared
        if (default := own.findtext("{*}default"))
    }
    default, edges = graph.get("defaultedgetype", "undirected"), AttributedEdges()
    for edge in graph.iterfind("{*}edges/{*}edge"):
        values = dict[str, Any]()
        for value in edge.iterfind("{*}attvalues/{*}attvalue"):
            title = titles.get(key := value.get("for", value.get("id")), key)
            values[title] = "one of several, over time" if title in values else value.get("value")
        values |= {"weight": edge.get("weight")} if edge.get("weight") else {}
        two_way = _two_way(source, edge.get("type", default))
        edges.add(edge.get("source"), edge.get("target"), defaults | values, two_way)
    nodes = graph.findall(".//{*}nodes/{*}node")
    ids = _ids(source, nodes)
    if any(node.get("label", name) != name for node, name in zip(nodes, ids, strict=True)):
        source.notes.append("the vertices go by their ids, and not by their labels")
    if graph.get("mode") == "dynamic":
        source.notes.append("the graph changes over time, and every edge that it ever has was read")
    return edges.parsed(ids, typed_labels(ids), _two_way(source, default), source.columns)


def _has_root(source: Source, name: bytes) -> bool:
    head = source.text.view[:4096].lstrip()
    return head.startswith(b"<") and re.search(rb"<(?:\w+:)?" + name, head) is not None


def _document(source: Source) -> tuple[Any, Any]:
    """The root element, and its one graph."""
    from xml.etree import ElementTree

    if b"<!ENTITY" in re.sub(rb"(?s)<!--.*?-->|<!\[CDATA\[.*?]]>", b"", source.text.data):
        raise source.error("it defines XML entities, which can expand without limit")
    # The parser follows the file's own declaration, unless the text has been recoded already.
    declared = re.match(rb"<\?xml[^>]*encoding=.(?!utf)", source.head, re.IGNORECASE)
    try:
        root = ElementTree.fromstring(
            source.data if declared else source.text.data.decode().lstrip()
        )
    except ElementTree.ParseError as error:
        raise source.error(f"damaged or cut off: {error}", error.position[0]) from None
    except (LookupError, ValueError) as error:
        raise source.error(f"its encoding cannot be read; save it as UTF-8: {error}") from None
    graphs = root.findall(".//{*}graph")
    if len(graphs) != 1:
        held = "several graphs, or one within another; save just one" if graphs else "no graph"
        raise source.error(f"it holds {held}")
    return root, graphs[0]


def _ids(source: Source, nodes: list[Any]) -> list[str]:
    ids = [node.get("id") for node in nodes]
    if None in ids or len(set(ids)) < len(ids):
        raise source.error("a node's id is missing or is repeated")
    return ids


def _two_way(source: Source, mark: str) -> bool:
    if mark.lower() not in _TWO_WAY:
        raise source.error(f"{mark!r} does not say whether an edge is directed")
    return _TWO_WAY[mark.lower()]
