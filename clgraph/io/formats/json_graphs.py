"""JSON: the node-link form of NetworkX and D3, Cytoscape's elements, or a table of edges.

NetworkX's `node_link_graph` is not used. It needs to be told what the list of edges is called,
keeps only the last of two parallel edges, and adds a vertex for an edge's mistyped end.
"""

import json
import re
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

from clgraph.graph.labels import given_labels, typed_labels
from clgraph.graph.roles import named_endpoints
from clgraph.io.format import UNSAID, Parsed, from_table
from clgraph.io.formats.attributed import AttributedEdges
from clgraph.io.source import Source

_FORMS = "save it as networkx.node_link_data gives it, or as a list of edges"


def recognises(source: Source) -> bool:
    return re.match(rb'\s*(?:\{\s*["}]|\[\s*[\[{\]])', source.text.view[:4096]) is not None


def read(source: Source) -> Parsed:
    document = _document(source)
    if isinstance(document, dict) and isinstance(document.get("elements"), dict):
        document = document | document["elements"]
    if isinstance(document, dict) and isinstance(document.get("nodes"), list):
        key = next((key for key in ("links", "edges") if key in document), None)
        if key is None or not isinstance(document[key], list):
            raise source.error(f"this JSON has nodes but no `links` or `edges`; {_FORMS}")
        return _node_link(source, document, document[key])
    return _table(source, document)


def _document(source: Source) -> Any:
    text = source.text.data.decode()
    try:
        try:
            return json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
        return json.loads("[" + re.sub(r"\n(?=\s*\S)", ",\n", text.strip()) + "]")  # JSON Lines.
    except (ValueError, RecursionError) as error:
        line = getattr(error, "lineno", None)
        raise source.error(f"damaged or cut-off JSON: {error}", line) from None


def _node_link(source: Source, document: dict[str, Any], links: list[Any]) -> Parsed:
    nodes = [
        _fields(node) if isinstance(node, dict) else {"id": node} for node in document["nodes"]
    ]
    key = next((key for key in ("id", "key", "name") if all(key in node for node in nodes)), None)
    names = [_hashable(node[key]) if key else index for index, node in enumerate(nodes)]
    stated = document.get("directed")
    undirected, edges = stated is not None and not stated, AttributedEdges()
    for link in links:
        own = _fields(link) if isinstance(link, dict) else {}
        ends = next((e for e in (("source", "target"), ("from", "to")) if {*e} <= own.keys()), None)
        if ends is None:
            raise source.error(f"the edge {str(link)[:60]} has no `source` and `target`; {_FORMS}")
        tail, head = (_hashable(own.pop(end)) for end in ends)
        edges.add(tail, head, own, bool(own.pop("undirected", undirected)))
    # Where nodes have no `id`, D3 refers to them by their place in the list.
    used = {end for pair in edges.ends for end in pair}
    by_place = all(type(end) is int for end in used) and (key != "id" or not used <= {*names})
    if key == "id" and any(type(name) is int for name in names):
        by_place = False
    ids: list[Hashable] = list(range(len(nodes))) if by_place else names
    if by_place and len(set(names)) < len(names):
        names = ids
    if len(set(names)) < len(names):
        raise source.error("a node's id is repeated")
    texts = all(isinstance(name, str) for name in names)
    labels = typed_labels(names) if texts else given_labels(names)  # type: ignore[arg-type]
    parsed = edges.parsed(ids, labels, undirected, source.columns)
    return replace(parsed, why=parsed.why or UNSAID) if stated is None else parsed


def _table(source: Source, document: Any) -> Parsed:
    """Read a table whose rows are objects or lists, or which holds pandas' columns."""
    import pandas as pd

    if isinstance(document, dict) and {"columns", "data"} <= document.keys():
        parts = document["data"], None, document["columns"]
    elif isinstance(document, dict) and not any(
        isinstance(v, list | dict) for v in document.values()
    ):
        parts = [document], None, None
    else:
        parts = document, None, None
    try:
        frame = pd.DataFrame(*parts, dtype=object)
    except (ValueError, TypeError, AttributeError):
        frame = pd.DataFrame()
    names = [str(name) for name in frame.columns]
    pairs = isinstance(document, list) and names == ["0", "1"]
    if frame.empty or not (source.columns or pairs or named_endpoints(names)):
        cause = "this JSON is not node-link data, and names no source and target"
        raise source.error(f"{cause}; {_FORMS}, or choose among its fields with --columns")
    return from_table(frame, source.columns)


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
