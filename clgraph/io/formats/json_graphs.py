"""JSON: the node-link form of NetworkX and D3, Cytoscape's elements, each vertex's neighbours, or a
table of edges.

NetworkX's `node_link_graph` is not used. It needs to be told what the list of edges is called,
keeps only the last of two parallel edges, and adds a vertex for an edge's mistyped end.
"""

import json
import re
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

from clgraph.graph.column_names import named_endpoints, paired_endpoints
from clgraph.graph.labels import given_labels, typed_labels
from clgraph.graph.rows import attribute_table, attributes_of
from clgraph.io.format import UNSAID, Parsed, from_table
from clgraph.io.formats.attributed import AttributedEdges
from clgraph.io.source import Source

_FORMS = "save it as networkx.node_link_data gives it, or as a list of edges"
_CX_ASPECTS = {"numberVerification", "metaData", "CXVersion"}


def recognises(source: Source) -> bool:
    return re.match(rb'\s*(?:\{\s*["}]|\[\s*[\[{\]])', source.text.view[:4096]) is not None


def read(source: Source) -> Parsed:
    document = _document(source)
    first = document[0] if isinstance(document, list) and document else None
    if isinstance(first, dict) and first.keys() & _CX_ASPECTS:
        advice = "open it in Cytoscape and export it as GraphML"
        raise source.error(f"this is CX, which clgraph does not read; {advice}")
    if isinstance(first, dict) and isinstance(first.get("data"), dict) and not source.columns:
        document = {"elements": document}
    if isinstance(document, dict) and isinstance(document.get("elements"), dict | list):
        document = document | _grouped(document["elements"])
    if isinstance(document, dict) and isinstance(document.get("nodes"), list):
        key = next((key for key in ("links", "edges") if key in document), None)
        if key is None or not isinstance(document[key], list):
            raise source.error(f"this JSON has nodes but no `links` or `edges`; {_FORMS}")
        return _node_link(source, document, document[key])
    return _neighbours(source, document) or _table(source, document)


def _document(source: Source) -> Any:
    text = source.text.data.decode()
    try:
        try:
            return json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
        # JSON Lines. The line ends stay, so that an error has the right line.
        return json.loads("[" + re.sub(r"\n\s*", r",\g<0>", text.strip()) + "]")
    except (ValueError, RecursionError) as error:
        line = getattr(error, "lineno", None)
        raise source.error(f"damaged or cut-off JSON: {error}", line) from None


def _grouped(elements: dict[str, Any] | list[Any]) -> dict[str, Any]:
    """Cytoscape.js may have nodes and edges in one list, in which an edge is what has a source."""
    if isinstance(elements, dict):
        return elements
    groups: dict[str, Any] = {"nodes": [], "edges": []}
    for element in elements:
        is_edge = isinstance(element, dict) and {"source", "target"} <= _fields(element).keys()
        groups["edges" if is_edge else "nodes"].append(element)
    return groups


def _node_link(source: Source, document: dict[str, Any], links: list[Any]) -> Parsed:
    nodes = [
        _fields(node) if isinstance(node, dict) else {"id": node} for node in document["nodes"]
    ]
    key = next((key for key in ("id", "key", "name") if all(key in node for node in nodes)), None)
    names = [_hashable(node[key]) if key else index for index, node in enumerate(nodes)]
    stated = document.get("directed")
    if isinstance(options := document.get("options"), dict) and stated is None:  # graphology's.
        stated = {"directed": True, "undirected": False}.get(str(options.get("type")))
    undirected, edges = stated is not None and not stated, AttributedEdges()
    for link in links:
        own = _fields(link) if isinstance(link, dict) else {}
        ends = next((e for e in (("source", "target"), ("from", "to")) if {*e} <= own.keys()), None)
        if ends is None:
            raise source.error(f"the edge {str(link)[:60]} has no `source` and `target`; {_FORMS}")
        tail, head = (_hashable(own.pop(end)) for end in ends)
        edges.add(tail, head, own, bool(own.pop("undirected", undirected)))
    ids = _as_referred_to(nodes, names, key, set(edges.ids))
    if len(set(names)) < len(names):
        names = ids
    if len(set(names)) < len(names):
        raise source.error("a node's id is repeated")
    texts = all(isinstance(name, str) for name in names)
    labels = typed_labels(names) if texts else given_labels(names)  # type: ignore[arg-type]
    of_nodes = {name: own for name, own in attributes_of(nodes).items() if name != key}
    parsed = edges.parsed(ids, labels, undirected, source, attribute_table(of_nodes, ()))
    return replace(parsed, why=parsed.why or UNSAID) if stated is None else parsed


def _as_referred_to(
    nodes: list[dict[str, Any]], names: list[Hashable], key: str | None, used: set[Hashable]
) -> list[Hashable]:
    """What the edges call each node."""
    numbers = all(type(end) is int for end in used)
    if key in ("id", "key") and all(isinstance(name, str) for name in names):
        # For Cytoscape, NetworkX writes a node's id as text, and an edge's ends as they were.
        as_text = {str(end): end for end in used}
        if len(as_text) == len(used) and as_text.keys() <= set(names):
            return [as_text.get(str(name), name) for name in names]
    if not numbers or (key == "id" and any(type(name) is int for name in names)):
        return names
    if key == "key" and used <= set(names):
        return names
    return list(range(len(nodes)))  # D3 refers to nodes by their place in the list.


def _neighbours(source: Source, document: Any) -> Parsed | None:
    """Read NetworkX's dict of dicts or dict of lists, or return None for anything else."""
    rows = list(document.values()) if isinstance(document, dict) else []
    if not any(rows) or not all(isinstance(row, dict | list) for row in rows):
        return None
    cells = (cell for row in rows for cell in (row.values() if isinstance(row, dict) else row))
    nested = isinstance(rows[0], dict) and isinstance(next(cells), dict)
    # pandas' columns look much the same, with a value for each row where this has attributes.
    even = len(set(map(len, rows))) == 1 and (len(rows) <= 3 or source.columns)
    if not nested and (even or _name_the_ends(list(document))):
        return None
    if not all(str(end) in document for row in rows for end in row):
        return None
    edges = AttributedEdges()
    for tail, row in document.items():
        for head in row:
            own = row[head] if isinstance(row, dict) else {}
            own = own if isinstance(own, dict) else {"weight": own}
            keyed = own and all(
                isinstance(value, dict) for value in own.values()
            )  # A multigraph's.
            for attributes in own.values() if keyed else [own]:
                edges.add(tail, str(head), attributes, two_way=False)
    names = list(document)
    return replace(edges.parsed(names, typed_labels(names), False, source), why=UNSAID)


def _table(source: Source, document: Any) -> Parsed:
    """Read a table whose rows are objects or lists, or which holds pandas' columns."""
    import pandas as pd

    def refusal() -> Exception:
        cause = "this JSON is not node-link data, and names no source and target"
        return source.error(f"{cause}; {_FORMS}, or choose among its fields with --columns")

    parts = document, None, None
    if isinstance(document, dict) and {"columns", "data"} <= document.keys():
        parts = document["data"], None, document["columns"]
    elif isinstance(document, dict):
        if not (source.columns or _name_the_ends(list(document))):
            raise refusal()  # As a table, its keys could make far more cells than it has values.
        if not any(isinstance(value, list | dict) for value in document.values()):
            parts = [document], None, None
    try:
        frame = pd.DataFrame(*parts, dtype=object)
    except (ValueError, TypeError, AttributeError):
        frame = pd.DataFrame()
    names = [str(name) for name in frame.columns]
    pairs = isinstance(document, list) and names == ["0", "1"]
    if frame.empty or not (source.columns or pairs or _name_the_ends(names)):
        raise refusal()
    return from_table(frame, source)


def _name_the_ends(names: list[str]) -> bool:
    return bool(named_endpoints(names) or paired_endpoints(names))


def _fields(element: dict[str, Any]) -> dict[str, Any]:
    """Return an element's attributes. Cytoscape keeps them under `data`, and graphology under
    `attributes`."""
    inner = [element[key] for key in ("attributes", "data") if isinstance(element.get(key), dict)]
    return {
        key: value
        for fields in (*inner, element)
        for key, value in fields.items()
        if value not in inner
    }


def _hashable(value: Any) -> Hashable:
    """Turn a list back into a tuple, since NetworkX writes a tuple as a list."""
    if isinstance(value, list):
        return tuple(map(_hashable, value))
    return json.dumps(value) if isinstance(value, dict) else value
